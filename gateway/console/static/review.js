// A review form. What is typed stays in this tab until the journal has it, so that an ended
// login, a lost connection or a reload loses none of it.

import { byId, el } from "./dom.js";

const KEPT_FIELDS = ["transcript", "verdict", "note", "played"];

/** @param {HTMLFormElement} form */
export function watchReview(form) {
  const key = `review ${form.dataset.reviewer} ${location.pathname}`;
  const fields = KEPT_FIELDS.flatMap((name) => {
    const field = form.elements.namedItem(name);
    return field && "value" in field ? [{ name, field }] : [];
  });
  const keep = () => {
    const draft = Object.fromEntries(fields.map(({ name, field }) => [name, field.value]));
    sessionStorage.setItem(key, JSON.stringify(draft));
    form.toggleAttribute("data-played", draft.played === "true");
  };

  const kept = sessionStorage.getItem(key);
  if (kept) {
    /** @type {Record<string, string>} */
    const draft = JSON.parse(kept);
    for (const { name, field } of fields) field.value = draft[name] ?? field.value;
    keep();
    tell("info", "Your unsaved review is back. Check it, then save it.");
  }
  form.addEventListener("input", keep);
  addEventListener("listened", () => {
    const played = fields.find(({ name }) => name === "played");
    if (played) played.field.value = "true";
    keep();
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.target instanceof HTMLTextAreaElement)) return;
    event.preventDefault();
    form.requestSubmit();
  });

  // The browser's own bubble would take the keyboard into the list of verdicts.
  form.noValidate = true;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (!form.checkValidity()) return tell("caution", "Choose a verdict first: 1, 2, 3…");
    if (form.ariaBusy) return;
    keep();
    form.ariaBusy = "true";
    const next = await send(form);
    if (!next) return void (form.ariaBusy = null);
    sessionStorage.removeItem(key);
    location.assign(next);
  });
}

/** Returns the page that follows, if the review was saved. @param {HTMLFormElement} form */
async function send(form) {
  const body = new URLSearchParams();
  new FormData(form).forEach((value, name) => body.append(name, String(value)));
  const response = await fetch(form.action, { method: "POST", body }).catch(() => null);
  const here = location.pathname + location.search;
  // A redirect means that it was saved, whatever became of the next page.
  if (response?.redirected) return response.url;
  if (!response) {
    tell("danger", "There is no connection to the gateway. Your review is kept: save it again.");
  } else if (response.status === 401) {
    const logIn = el("a", { href: `/login?next=${encodeURIComponent(here)}` }, "Log in again");
    tell("danger", "Your login has ended. Your review is kept in this tab. ", logIn);
  } else {
    const reload = [403, 409].includes(response.status) && el("a", { href: here }, "Reload");
    tell("danger", `${await response.text()} Your review is kept. `, reload);
  }
  return null;
}

/** @param {string} tone @param {import("./dom.js").Child[]} words */
function tell(tone, ...words) {
  byId("review-news").replaceChildren(el("p", { class: `message ${tone}` }, ...words));
}
