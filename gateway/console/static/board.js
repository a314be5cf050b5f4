// The ECO board: joins its parts to the gateway and to the keyboard.

import { setAlarm, warnWhenMuted } from "./alarm.js";
import { openAnother, openSounding, showAlerts, whose } from "./alerts.js";
import { now, setClock, tick, timeOfDay } from "./clock.js";
import { openDialog, openMenu } from "./controls.js";
import { byId, moveFocus, onShortcut, press, setText } from "./dom.js";
import { connect, isSameLogin } from "./link.js";
import { BOARD_CONTROLS } from "./manual.js";
import { showNotices } from "./notices.js";
import { addLine, showHealth } from "./radio.js";
import { showUnits, unitKey } from "./units.js";

const TICK_MS = 250;

/** @type {Board} */
let board = { units: [], alerts: [], notices: [], controls: [] };
let lost = false;
let lossSilenced = false;
/** Faults sound until someone has seen them. @type {Map<string, boolean>} */
let faultSeen = new Map();

function sound() {
  const waiting = board.alerts.filter((alert) => !alert.acknowledged);
  const [worst] = waiting;
  const newFault = [...faultSeen.values()].includes(false);
  if (lost) setAlarm(lossSilenced && !worst ? null : "lost");
  else if (waiting.some((alert) => alert.severity === "emergency")) setAlarm("emergency");
  else setAlarm(worst ? "attention" : newFault ? "lost" : null);
  byId("silence").hidden = lossSilenced;
  byId("new-fault").hidden = !newFault || lost;
  const headline = lost ? "NO CONNECTION" : worst && `${whose(worst)}: ${worst.title}`;
  setText(byId("announce"), headline ?? "");
  document.title = headline ? `(!) ${headline}` : "Board · Code15";
}

function silence() {
  lossSilenced = lost;
  for (const part of faultSeen.keys()) faultSeen.set(part, true);
  sound();
}

/** @param {import("./link.js").LinkState} state */
function showLink(state) {
  const wasLost = lost;
  lost = state !== "live";
  if (lost && !wasLost) setText(byId("lost-at"), timeOfDay(now()));
  // Someone logged in again, in another tab: this page still bears the last person's name.
  if (wasLost && !lost) void isSameLogin().then((same) => same || location.reload());
  lossSilenced &&= lost;
  document.body.dataset.link = lost ? "lost" : "live";
  byId("lost").hidden = !lost;
  if (state !== "lost") byId("logged-out").hidden = !lost;
  setText(byId("link"), lost ? "✕ Offline" : "● Live");
  byId("link").className = `tag ${lost ? "danger" : "safe"}`;
  sound();
}

connect({
  board(latest) {
    board = latest;
    showAlerts(board.alerts);
    showUnits(board.units);
    showNotices(board.notices);
  },
  pulse(pulse) {
    setClock(pulse);
    showHealth(pulse);
    faultSeen = new Map(pulse.faults.map(({ part }) => [part, faultSeen.get(part) ?? false]));
    sound();
  },
  line: addLine,
  state: showLink,
});

setInterval(() => {
  setText(byId("clock"), timeOfDay(now()));
  tick();
}, TICK_MS);

warnWhenMuted(byId("muted"));
byId("silence").addEventListener("click", silence);
byId("new-fault").addEventListener("click", silence);
byId("new").addEventListener("click", () => openMenu("", [...BOARD_CONTROLS, ...board.controls]));
byId("help").addEventListener("click", () => {
  openDialog("Keys", /** @type {HTMLTemplateElement} */ (byId("keys")).content.cloneNode(true));
});

onShortcut((key) => {
  const buttonsOf = (/** @type {string} */ id) => [
    ...byId(id).querySelectorAll("li:not([hidden]) button"),
  ];
  if (press(key) || unitKey(key)) return true;
  if (key === "a") openSounding();
  else if (key === "]" || key === "arrowright") openAnother(1);
  else if (key === "[" || key === "arrowleft") openAnother(-1);
  else if (key === "o") moveFocus(buttonsOf("notices"), 1);
  else if (key === "r") moveFocus(buttonsOf("feed"), 1);
  else return false;
  return true;
});
