// The open alert: what was heard, where the crew is, what to do, and how to end it.

import { button, isUnclear, mark, progress, toneOf, undone, whose } from "./alert-parts.js";
import { countdown, timeOfDay } from "./clock.js";
import { act, openControl } from "./controls.js";
import { el, keyCap, toast } from "./dom.js";
import { own } from "./names.js";
import { clip } from "./player.js";
import { answer } from "./questions.js";

/** @typedef {Alert & {unheard: boolean, canSettle: boolean}} OpenAlert */

/** What law enforcement will ask for, by field. */
const DETAILS = {
  exact_location: "Exact location",
  who: "Who is involved",
  what: "What is happening",
  how_many: "How many people",
  injuries: "Injuries",
  weapons: "Weapons",
};

/** @param {OpenAlert} alert */
export function card(alert) {
  const look = [toneOf(alert), !alert.acknowledged && "sounding", alert.is_drill && "drill"];
  return el(
    "article",
    { class: `alert ${look.filter(Boolean).join(" ")}`, "data-alert": String(alert.alert) },
    heading(alert),
    el("div", { class: "alert-body" }, evidence(alert), whereabouts(alert), checklist(alert)),
    outcomes(alert),
  );
}

/** @param {Alert} alert */
function heading(alert) {
  const { acknowledged, left_by } = alert;
  const click = () => act({ type: "acknowledge", alert: alert.alert });
  const escalation = left_by && !acknowledged ? "First action NOT done" : "Escalated";
  return el(
    "header",
    {},
    mark(alert),
    el("h2", {}, alert.title),
    el("span", { class: "who" }, whose(alert)),
    alert.count > 1 && el("b", {}, `${alert.count} times`),
    alert.escalated && el("b", {}, escalation),
    el(
      "span",
      { class: "push" },
      `Raised ${timeOfDay(alert.raised_at)} `,
      el("b", {}, countdown(alert.raised_at)),
    ),
    acknowledged
      ? el("span", {}, `✓ Acknowledged by ${acknowledged.by}`)
      : el(
          "button",
          { class: "acknowledge", click, "data-focus": `acknowledge ${alert.alert}` },
          "Acknowledge",
          keyCap("A"),
          keyCap("F2"),
        ),
  );
}

/** Leaves out the rows that have no value. @param {[string, string | null | undefined, string?][]} rows */
function facts(rows) {
  const known = rows.filter(([, value]) => value);
  return el(
    "dl",
    {},
    ...known.flatMap(([name, value, look]) => [
      el("dt", {}, name),
      el("dd", { class: look }, value),
    ]),
  );
}

/** @param {Alert} alert */
function evidence({ heard, expected, why, section }) {
  return el(
    "div",
    { class: "stack" },
    facts([
      [
        "Heard",
        heard && (heard.transcript ? `“${heard.transcript}”` : "No words could be made out"),
        "big",
      ],
      ["Expected", expected && `“${expected}”`],
      ["Why", section ? `${why} (${section})` : why],
    ]),
    heard?.transmission && clip(heard.transmission),
  );
}

/** @param {Alert} alert */
function whereabouts(alert) {
  const { latitude, longitude, left_by } = alert;
  /** @type {[string, string | undefined][]} */
  const details = Object.entries(DETAILS).map(([field, label]) => [label, alert.details[field]]);
  // Five places are about a metre.
  const position = latitude?.toFixed(5).concat(`, ${longitude?.toFixed(5)}`);
  return facts([
    ["Location", alert.location ?? position ?? "Not known", "big"],
    ["Lat, long", alert.location && position],
    ["Incident", alert.incident],
    ["Phone", alert.phone],
    ["Channel", alert.coverage.channel],
    ["Attempts", alert.attempts.map(timeOfDay).join(", ")],
    [own("Code 15"), alert.code_15_at && `Given since, at ${timeOfDay(alert.code_15_at)}`],
    ["Seen by", left_by && `${left_by.by} at ${timeOfDay(left_by.at)}`],
    ...details,
  ]);
}

/** @param {Alert} alert */
function checklist(alert) {
  const steps = alert.actions.map(({ id, text, done }, place) => {
    const key = String(place + 1);
    const click = () => done || act({ type: "alert_action", alert: alert.alert, action: id });
    const step = el(
      "button",
      {
        role: "checkbox",
        "aria-checked": String(!!done),
        click,
        "data-key": key,
        "data-focus": `${id} ${alert.alert}`,
      },
      text,
      el("small", { class: "push quiet" }, done ? `${done.by} ${timeOfDay(done.at)}` : keyCap(key)),
    );
    return el("li", {}, step);
  });
  return el(
    "div",
    { class: "stack" },
    el("p", { class: "label row" }, "Do now, in order", progress(alert)),
    el("ol", { class: "steps" }, ...steps),
  );
}

/** @param {Alert} alert @param {string} label @param {object} message @param {Input[]} inputs @param {string} [context] */
function ask(alert, label, message, inputs = [], context) {
  const control = { label, message: { ...message, alert: alert.alert }, inputs };
  openControl(control, whose(alert), context);
}

/** @param {OpenAlert} alert */
function rulings(alert) {
  /** @param {string} key @param {string} label @param {string} heard */
  const overrule = (key, label, heard) =>
    button(alert, key, label, () =>
      // Raising the alarm never waits; standing it down needs the recording heard to its end.
      alert.unheard && heard !== "code_200"
        ? toast("Listen to the whole reply first: press P.", "caution")
        : ask(alert, label, { type: "overrule", heard }),
    );
  const question = alert.unheard ? "Listen, then settle it:" : "What did you hear?";
  const settle = () => answer(alert, "code_15");
  const asCode15 = alert.canSettle
    ? [
        el("b", {}, own("The crew has since given Code 15:")),
        button(alert, "F", "Settle", settle, "primary"),
      ]
    : [
        el("b", {}, isUnclear(alert) ? question : "If it was misheard:"),
        overrule("S", own("It was Code 15"), "code_15"),
      ];
  return [
    ...asCode15,
    overrule("D", own("It was Code 200"), "code_200"),
    overrule("X", "Not this crew’s reply", "not_a_reply"),
  ];
}

/** @param {OpenAlert} alert */
function close(alert) {
  const skipped = undone(alert).map((action) => action.text);
  const message = { type: "close_alert" };
  if (!alert.can_close) return toast("Record each action before closing this alert.", "caution");
  if (skipped.length === 0) {
    return ask(alert, "Close the alert", message, [{ field: "note", label: "Note", kind: "text" }]);
  }
  const warning = [
    `Not done: ${skipped.join(". ")}.`,
    alert.unheard && "You have not played the recording.",
    "Closing it now goes to review, with your reason.",
  ];
  ask(
    alert,
    `Close with ${skipped.length} of ${alert.actions.length} actions NOT done`,
    message,
    [{ field: "note", label: "Reason", kind: "text", required: true }],
    warning.filter(Boolean).join("\n"),
  );
}

/** @param {OpenAlert} alert */
function outcomes(alert) {
  /** @type {Input[]} */
  const details = Object.entries(DETAILS).map(([field, label]) => ({
    field,
    label,
    kind: "text",
    value: alert.details[field],
  }));
  const label = "Details for police";
  const askDetails = () => ask(alert, label, { type: "alert_details" }, details);
  return el(
    "footer",
    { class: "row" },
    ...(alert.can_overrule ? rulings(alert) : []),
    el("span", { class: "push" }),
    !alert.is_drill && button(alert, "E", label, askDetails),
    button(alert, "C", "Close alert", () => close(alert), undone(alert).length ? "" : "primary"),
  );
}
