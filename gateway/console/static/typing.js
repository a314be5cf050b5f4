// Words that miss their field must not be taken as commands: "1 female" holds the key of an action
// and that of Code 15. So a key that records anything counts only when it is pressed by itself.

import { toast } from "./dom.js";

/** A run of typing lasts this long after each of its keys. */
const RUN_MS = 800;
/** The hands may not have noticed yet that their field or dialog has gone. */
const LEFT_MS = 1500;
/** The first key of a run looks like a command until the second comes. */
const HOLD_MS = 350;
const FIELD = "input, textarea, select";

let runEnds = 0;
let runTimer = 0;
let held = 0;
let isInRun = false;
let lastCommand = "";

const isDialogOpen = () => document.querySelector("dialog[open]") !== null;
const warn = () => toast("That looked like typing, so nothing was recorded.", "caution");

function endRun() {
  runEnds = 0;
  delete document.body.dataset.typing;
}

/** @param {number} ms */
function prolongRun(ms) {
  if (held) warn();
  clearTimeout(held);
  held = 0;
  runEnds = Math.max(runEnds, performance.now() + ms);
  document.body.dataset.typing = "";
  clearTimeout(runTimer);
  runTimer = window.setTimeout(endRun, runEnds - performance.now());
}

/** Whether the key now being pressed is part of a run of typing. If so, it tells the ECO. */
export function isTyped() {
  if (isInRun) warn();
  return isInRun;
}

/** Acts in a moment, unless the key now being pressed proves to be typing. @param {() => void} act */
export function unlessTyped(act) {
  if (isTyped()) return;
  held = window.setTimeout(() => {
    held = 0;
    act();
  }, HOLD_MS);
}

addEventListener(
  "keydown",
  (event) => {
    const key = event.key.toLowerCase();
    // One A opens an alert, and the next acknowledges it.
    isInRun = runEnds > 0 && !(key === "a" && lastCommand === "a");
    lastCommand = isInRun ? "" : key;
    const isInForm =
      event.target instanceof Element && event.target.matches(`dialog :is(${FIELD})`);
    const isChord = event.ctrlKey || event.metaKey || event.altKey;
    if (isInForm) isInRun = false;
    else if (!isChord && (key.length === 1 || key === "backspace")) prolongRun(RUN_MS);
  },
  { capture: true },
);

// Space and Enter press whichever button has the focus.
addEventListener(
  "click",
  (event) => {
    const isByKey = event.isTrusted && event.detail === 0;
    const matters = event.target instanceof Element && event.target.matches("button:not(#feed *)");
    if (!isByKey || !matters || runEnds === 0 || !isTyped()) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);

addEventListener("focusout", (event) => {
  const isField = event.target instanceof Element && event.target.matches(FIELD);
  if (isField && !isDialogOpen()) prolongRun(LEFT_MS);
});
addEventListener("close", () => isDialogOpen() || prolongRun(LEFT_MS), { capture: true });
// The key that opened a dialog was a command, so Enter may follow it at once.
addEventListener("dialog", endRun);
