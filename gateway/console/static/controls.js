// Dialogs for what a person can tell the gateway. The watch says which controls there are.

import { el, inWords, keyCap, moveFocus, press, reasonOf, toast } from "./dom.js";
import { send } from "./link.js";

/** No A: a hand that reaches to acknowledge an alert must not choose something here. */
const MENU_KEYS = "1234567890bcdefghijklmn";

/** Sends at once, and says so if that fails. @param {object} message @param {string} [done] */
export async function act(message, done) {
  try {
    await send(message);
    if (done) toast(done, "safe");
  } catch (error) {
    toast(reasonOf(error), "danger");
  }
}

/** @param {string} title @param {import("./dom.js").Child[]} children */
export function openDialog(title, ...children) {
  document.querySelectorAll("dialog").forEach((earlier) => earlier.close());
  const body = el("div", { class: "stack" }, el("h2", {}, title), ...children);
  const interruption = el("div", { class: "interruption" });
  const dialog = el("dialog", { "aria-label": title }, interruption, body);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  dispatchEvent(new Event("dialog"));
  return dialog;
}

/** @param {Input} input */
function field({ field: name, label, kind, choices = [], required, value }) {
  if (kind === "list" && choices.length > 0) {
    const box = (/** @type {string} */ value) =>
      el("label", {}, el("input", { type: "checkbox", name, value }), ` ${inWords(value)}`);
    return el("fieldset", { class: "row" }, el("legend", {}, label), ...choices.map(box));
  }
  const options = kind === "yes_no" ? ["yes", "no"] : choices;
  const control =
    kind === "yes_no" || kind === "choice"
      ? el(
          "select",
          { name, required },
          el("option", { value: "" }),
          ...options.map((value) => el("option", { value }, inWords(value))),
        )
      : el("input", {
          name,
          required,
          value,
          autocomplete: "off",
          ...(kind === "number" && { type: "number", step: "any" }),
        });
  const hint = [kind === "list" && "separated by commas", !required && "optional"]
    .filter(Boolean)
    .join(", ");
  return el("label", { class: "field" }, hint ? `${label} (${hint})` : label, control);
}

/** The answer as the message needs it, or nothing if it was left empty. @param {Input} input @param {FormData} form */
function answer({ field, kind, required }, form) {
  const text = form.getAll(field).join(",").trim();
  if (kind === "list" && (text || required)) {
    return text
      .split(",")
      .map((item) => item.trim())
      .filter(Boolean);
  }
  if (!text) return undefined;
  if (kind === "number") return Number(text);
  return kind === "yes_no" ? text === "yes" : text;
}

/**
 * Asks for a control's inputs, or just for confirmation, and sends it. Enter goes to the next
 * field, and confirms from the last.
 * @param {Control} control
 * @param {string} about Whom or what it concerns, shown so that it cannot go to the wrong crew.
 * @param {string} [context] The prompt or question that it answers.
 */
export function openControl({ label, message, inputs }, about, context) {
  const title = about ? `${about}: ${label}` : label;
  const error = el("p", { class: "message danger", role: "alert", hidden: true });
  const confirm = el(
    "button",
    { class: "primary" },
    "Confirm",
    keyCap(inputs.length > 1 ? "Ctrl+Enter" : "Enter"),
  );
  const cancel = el(
    "button",
    { type: "button", click: () => dialog.close() },
    "Cancel",
    keyCap("Esc"),
  );
  const form = el(
    "form",
    { class: "stack" },
    ...inputs.map(field),
    error,
    el("div", { class: "row" }, confirm, cancel),
  );
  const dialog = openDialog(title, context && el("p", { class: "context" }, context), form);
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    const fields = [...form.querySelectorAll("input, select")];
    const at = fields.findIndex((it) => it === event.target);
    if (event.repeat || at >= 0) event.preventDefault();
    if (event.repeat || at < 0) return;
    const isLast = inputs.length === 1 || at === fields.length - 1;
    if (isLast || event.ctrlKey || event.metaKey) form.requestSubmit();
    else moveFocus(fields, 1);
  });
  let sending = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (sending) return;
    sending = true;
    const data = new FormData(form);
    const answers = inputs.map((input) => [input.field, answer(input, data)]);
    try {
      await send({
        ...message,
        ...Object.fromEntries(answers.filter(([, value]) => value !== undefined)),
      });
      dialog.close();
      toast(`Recorded. ${title}`, "safe");
    } catch (problem) {
      error.textContent = reasonOf(problem);
      error.hidden = false;
      if (!dialog.open) toast(reasonOf(problem), "danger");
    }
    sending = false;
  });
}

/** @param {string} about @param {Control[]} controls */
export function openMenu(about, controls) {
  const buttons = controls.map((control, place) => {
    const key = MENU_KEYS[place];
    const click = () => openControl(control, about);
    return el(
      "button",
      { click, "data-key": key },
      key && keyCap(key.toUpperCase()),
      control.label,
    );
  });
  const dialog = openDialog(about || "New", el("div", { class: "menu" }, ...buttons));
  dialog.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) moveFocus(buttons, step);
    if (step || event.repeat || press(event.key.toLowerCase(), dialog)) event.preventDefault();
  });
}
