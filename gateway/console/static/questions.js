// Replies that sounded like Code 15 and were not verified. Each is one row, until it is answered
// or becomes the full alarm.
//
// Their keys are not those of the open alert, so that a ruling on one crew cannot clear another.

import { button, mark, whose } from "./alert-parts.js";
import { countdown } from "./clock.js";
import { act } from "./controls.js";
import { byId, el, sync } from "./dom.js";
import { own } from "./names.js";
import { playButton } from "./player.js";
import { Holder } from "./settling.js";

const MOST_ROWS = 3;

const keys = new Holder();

/** @param {Alert} alert @param {"code_15" | "code_200"} heard */
export function answer(alert, heard) {
  if (!keys.isSettled) return;
  const done = heard === "code_15" ? `Recorded. ${whose(alert)}: ${own("Code 15")}` : undefined;
  void act({ type: "overrule", alert: alert.alert, heard }, done);
}

/**
 * @param {Alert[]} questions Oldest first. The first has the keys.
 * @param {Alert | undefined} repeated The open alert, if one key can settle it.
 * @param {(alert: Alert) => void} open
 */
export function showQuestions(questions, repeated, open) {
  keys.set((questions[0] ?? repeated)?.alert);
  const rows = questions.slice(0, MOST_ROWS).map((alert, place) => ({
    alert,
    hasKeys: place === 0,
    more: place === MOST_ROWS - 1 ? questions.length - MOST_ROWS : 0,
  }));
  sync(
    byId("questions"),
    rows,
    ({ alert }) => String(alert.alert),
    ({ alert, hasKeys, more }) => row(alert, hasKeys, more, open),
  );
}

/** @param {Alert} alert @param {boolean} hasKeys @param {number} more @param {(alert: Alert) => void} open */
function row(alert, hasKeys, more, open) {
  const { heard, is_repeated, question_until, code_shares } = alert;
  const key = (/** @type {string} */ letter) => (hasKeys ? letter : null);
  const question = is_repeated ? "has since given Code 15" : "was that Code 15?";
  const yes = is_repeated ? "Settle" : own("Yes, Code 15");
  return el(
    "li",
    { class: "alert doubt question", "data-alert": String(alert.alert) },
    mark(alert),
    el("b", {}, `${whose(alert)}${is_repeated ? "" : ":"}${own(` ${question}`)}`),
    el(
      "button",
      { class: "said", title: "Open in full", click: () => open(alert) },
      el("span", {}, `“${heard?.transcript}”`),
    ),
    more > 0 && el("b", {}, `and ${more} more`),
    question_until && el("span", { class: "left" }, "Alarm in ", countdown(question_until)),
    heard?.transmission &&
      playButton(heard.transmission, { label: "Hear the code", key: key("H"), part: code_shares }),
    button(alert, key("F"), yes, () => answer(alert, "code_15"), "primary"),
    button(alert, key("W"), own("No, Code 200"), () => answer(alert, "code_200")),
  );
}
