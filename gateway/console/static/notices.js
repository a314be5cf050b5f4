// Suggestions, and the advice, questions, prompts and held events of the profiles.

import { chime } from "./alarm.js";
import { countdown } from "./clock.js";
import { act, openControl } from "./controls.js";
import { byId, el, inWords, keyCap, setText, sync, tag } from "./dom.js";

/** When another suggestion takes the key, a press or click meant for the last one is dropped. */
const SETTLE_MS = 700;

let urgent = new Set();
/** The suggestion that Y accepts. @type {string | undefined} */
let keyed;
let settledAt = 0;

/** @param {Notice} notice */
const isSuggestion = (notice) => notice.id.startsWith("suggestion/");

/** @param {Notice[]} notices */
export function showNotices(notices) {
  const known = urgent;
  urgent = new Set(notices.filter((notice) => notice.urgent).map((notice) => notice.id));
  if ([...urgent].some((id) => !known.has(id))) chime();
  byId("notices-panel").hidden = notices.length === 0;
  setText(byId("notices-tally"), `${urgent.size} to do now · ${notices.length} in all`);
  const first = notices.find(isSuggestion)?.id;
  if (first !== keyed) settledAt = performance.now() + SETTLE_MS;
  keyed = first;
  sync(
    byId("notices"),
    notices.map((notice) => ({ ...notice, hasKey: notice.id === keyed })),
    (notice) => `${notice.id} ${notice.text}`,
    (notice) => (isSuggestion(notice) ? suggestion(notice) : item(notice)),
  );
}

/** @param {Notice & {hasKey: boolean}} notice */
function suggestion({ id, text, lines, controls, hasKey }) {
  const buttons = controls.map(({ label, message }) => {
    const key = hasKey && message.type === "accept_suggestion" && "y";
    const click = () =>
      performance.now() < settledAt || act(message, `Recorded. ${label}: ${text}`);
    const attributes = { click, "data-key": key, "data-focus": `${id} ${label}` };
    return el("button", attributes, label, key && keyCap("Y"));
  });
  const heard = el("div", { class: "quiet" }, el("small", {}, lines.join(" · ")));
  const words = el("div", { class: "words" }, el("b", {}, text), heard);
  return el("li", { class: "notice" }, tag("Suggestion", "info"), words, ...buttons);
}

/** @param {Notice} notice */
function item(notice) {
  const about = notice.incident ?? notice.area ?? "";
  const buttons = notice.controls.map((control) =>
    el(
      "button",
      {
        "data-focus": `${notice.id} ${control.label}`,
        click: () => openControl(control, about, notice.text),
      },
      control.label,
    ),
  );
  return el(
    "li",
    { class: `notice ${notice.urgent ? "caution" : ""}` },
    tag(
      notice.urgent ? `! ${inWords(notice.kind)}` : inWords(notice.kind),
      notice.urgent ? "caution" : "info",
    ),
    el(
      "div",
      { class: "words" },
      !notice.text.startsWith(about) && el("b", {}, `${about}:`),
      ` ${notice.text} `,
      el("small", { class: "quiet" }, `(${notice.section})`),
      notice.lines.length > 0 &&
        el("div", { class: "quiet" }, el("small", {}, notice.lines.join(" · "))),
    ),
    notice.due && el("b", {}, countdown(notice.due)),
    ...buttons,
  );
}
