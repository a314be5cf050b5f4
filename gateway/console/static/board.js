// The ECO board: joins its parts to the gateway and to the keyboard.

import { setAlarm, warnWhenMuted } from "./alarm.js";
import { whose } from "./alert-parts.js";
import * as alerts from "./alerts.js";
import { now, setClock, tick, timeOfDay } from "./clock.js";
import { openDialog, openMenu } from "./controls.js";
import { byId, moveFocus, onShortcut, press, setText, toast } from "./dom.js";
import { hasNewFault, showFaults, silenceFaults } from "./faults.js";
import { connect, isSameLogin } from "./link.js";
import { BOARD_CONTROLS } from "./manual.js";
import { own } from "./names.js";
import { showNotices } from "./notices.js";
import { addLine, showChannels } from "./radio.js";
import { chooseDesk, isMine, reportIfDue, takeSeat } from "./seat.js";
import { isTyped, unlessTyped } from "./typing.js";
import { showUnits, unitKey } from "./units.js";

const TICK_MS = 250;
/** These record something with no dialog to confirm it. */
const RECORDING_KEY = /^[1-9fwyug]$/;
/** These open a dialog in which Enter alone ends an alert. */
const ENDING_KEY = /^[sdxc]$/;
const LINK_LABELS = { live: "● Live", lost: "✕ Offline", "logged-out": "✕ Logged out" };

/** @type {Board} */
let board = {
  units: [],
  alerts: [],
  notices: [],
  controls: [],
  desk_choices: { channels: [], areas: [] },
  deferral_reasons: [],
};
/** @type {import("./link.js").LinkState} */
let link = "live";
let lossSilenced = false;

/** The sound that matters most now, and the same in words. @returns {[import("./alarm.js").Sound | null, string?]} */
function loudest() {
  const [[worst], [question]] = [alerts.sounding(), alerts.questions()];
  if (link !== "live") {
    const isSilent = lossSilenced && !worst && !question;
    return [isSilent ? null : "lost", link === "lost" ? "NO CONNECTION" : "LOGIN ENDED"];
  }
  if (worst) {
    const isEmergency = alerts.sounding().some((alert) => alert.severity === "emergency");
    return [isEmergency ? "emergency" : "attention", `${whose(worst)}: ${worst.title}`];
  }
  if (question) return ["question", `${whose(question)}: ${own("was that Code 15?")}`];
  return [hasNewFault() ? "lost" : null];
}

function sound() {
  const [alarm, headline] = loudest();
  setAlarm(alarm);
  byId("silence").hidden = lossSilenced;
  byId("new-fault").hidden = !hasNewFault() || link !== "live";
  setText(byId("announce"), headline ?? "");
  document.title = headline ? `(!) ${headline}` : "Board · Code15";
}

function silence() {
  lossSilenced = link !== "live";
  silenceFaults();
  sound();
}

/** @param {import("./link.js").LinkState} state */
function showLink(state) {
  const [wasLost, lost] = [link !== "live", state !== "live"];
  link = state;
  if (lost && !wasLost) setText(byId("lost-at"), timeOfDay(now()));
  // Someone logged in again, in another tab: this page still bears the last person's name.
  if (wasLost && !lost) void isSameLogin().then((same) => same || location.reload());
  lossSilenced &&= lost;
  document.body.dataset.link = lost ? "lost" : "live";
  byId("lost").hidden = !lost;
  const isLoggedOut = state === "logged-out";
  setText(
    byId("lost-why"),
    isLoggedOut ? "YOUR LOGIN ENDED at" : "NO CONNECTION TO THE GATEWAY since",
  );
  byId("logged-out").hidden = !isLoggedOut;
  setText(byId("link"), LINK_LABELS[state]);
  byId("link").className = `tag ${lost ? "danger" : "safe"}`;
  sound();
}

function showBoard() {
  alerts.showAlerts(board.alerts);
  showUnits(board.units, board.deferral_reasons);
  showNotices(board.notices.filter(isMine));
  sound();
}

connect({
  seat: takeSeat,
  board(latest) {
    board = latest;
    showBoard();
  },
  pulse(pulse) {
    setClock(pulse);
    showChannels(pulse.channels);
    showFaults(pulse.faults);
    sound();
    void reportIfDue();
  },
  line: addLine,
  state: showLink,
});

setInterval(() => {
  setText(byId("clock"), timeOfDay(now()));
  tick();
  alerts.reviewTop();
}, TICK_MS);

warnWhenMuted(byId("muted"));
byId("silence").addEventListener("click", silence);
byId("new-fault").addEventListener("click", silence);
byId("new").addEventListener("click", () => openMenu("", [...BOARD_CONTROLS, ...board.controls]));
byId("desk").addEventListener("click", () => {
  const live = [.../** @type {HTMLSelectElement} */ (byId("channel")).options];
  const channels = [...board.desk_choices.channels, ...live.map((option) => option.value)];
  chooseDesk({ ...board.desk_choices, channels: channels.filter(Boolean) }, showBoard);
});
byId("help").addEventListener("click", () => {
  openDialog("Keys", /** @type {HTMLTemplateElement} */ (byId("keys")).content.cloneNode(true));
});

// Ahead of dialogs and fields. Where A would be a letter, F2 and Alt+A stand in for it.
addEventListener(
  "keydown",
  (event) => {
    if (event.ctrlKey || event.metaKey || event.repeat) return;
    const field = "input:not([type=checkbox], [type=radio]), textarea, select";
    const isTyping = event.target instanceof Element && event.target.matches(field);
    const isAnywhereKey = event.key === "F2" || (event.altKey && event.code === "KeyA");
    if (!isAnywhereKey && (isTyping || event.altKey || event.key.toLowerCase() !== "a")) return;
    event.preventDefault();
    if (!isAnywhereKey && isTyped()) return;
    alerts.acknowledge(isAnywhereKey || document.querySelector("dialog[open]") !== null);
  },
  { capture: true },
);

/** @param {string} key */
function record(key) {
  const holder = () =>
    (key === "u"
      ? document.activeElement
      : document.querySelector(`[data-key="${key}"]`)
    )?.getAttribute("data-focus");
  const mayAct = () => !/\d/.test(key) || alerts.hasActionKeys();
  const meant = holder();
  if (!meant || !mayAct()) return;
  unlessTyped(() => {
    if (holder() !== meant) toast("The board changed, so nothing was recorded.", "caution");
    else if (mayAct() && !press(key)) unitKey(key);
  });
}

onShortcut((key) => {
  const buttonsOf = (/** @type {string} */ id) => [
    ...byId(id).querySelectorAll("li:not([hidden]) button"),
  ];
  // The focus falls back to the page when the field that had it in a dialog goes.
  if (document.querySelector("dialog[open]")) return false;
  if (RECORDING_KEY.test(key)) record(key);
  else if ((ENDING_KEY.test(key) && isTyped()) || press(key) || unitKey(key)) return true;
  else if (key === "]" || key === "arrowright") alerts.openAnother(1);
  else if (key === "[" || key === "arrowleft") alerts.openAnother(-1);
  else if (key === "l") alerts.listAll();
  else if (key === "o") moveFocus(buttonsOf("notices"), 1);
  else if (key === "r") moveFocus(buttonsOf("feed"), 1);
  else return false;
  return true;
});
