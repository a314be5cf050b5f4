// Alerts. One is open in full and takes the keys. Questions stand above it, and the others wait
// in a strip beneath.

import { card } from "./alert-card.js";
import { rank, toneOf, undone, whose } from "./alert-parts.js";
import { act } from "./controls.js";
import { byId, el, keyCap, sync, toast } from "./dom.js";
import { post } from "./link.js";
import { mustListenTo } from "./player.js";
import { showQuestions } from "./questions.js";
import { isMine } from "./seat.js";
import { Holder } from "./settling.js";
import { listAlerts, showStrip } from "./strip.js";

/** A slighter alert that the ECO opened stays on top for this long after their last key or click. */
const CHOICE_LASTS_MS = 30_000;

/** This desk's first, and within that the worst first. @type {Alert[]} */
let alerts = [];
/** @type {number | undefined} */
let openId;
/** The open alert, if this ECO acknowledged or chose it and it has not moved since. @type {number | undefined} */
let takenUp;
let chosenUntil = 0;
/** @type {Set<number>} */
let wasSounding = new Set();
const top = new Holder();
const acknowledgeKey = new Holder();
/** @type {Set<number>} */
const drillsShown = new Set();

/** @param {Alert} alert */
const isQuestion = (alert) => alert.question_until !== null && isMine(alert);
/** The alerts that may take the top by themselves. */
const alarms = () => alerts.filter((alert) => isMine(alert) && !isQuestion(alert));
const opened = () => alerts.find((alert) => alert.alert === openId);
const isChosen = () => performance.now() < chosenUntil;

/** The alarms that sound at this desk, worst first. */
export const sounding = () => alarms().filter((alert) => !alert.acknowledged);
export const questions = () => alerts.filter(isQuestion);

/** The most severe of a unit's alerts. @param {string} unit */
export const worstAlertOf = (unit) =>
  alerts.filter((alert) => alert.unit === unit).sort((one, other) => rank(other) - rank(one))[0];

/** @param {Alert[]} latest In the watch's order. */
export function showAlerts(latest) {
  const place = (/** @type {Alert} */ alert) => (isMine(alert) ? Number(alert.is_drill) : 2);
  const before = opened();
  const wasWaiting = before?.acknowledged === null;
  alerts = latest.toSorted((one, other) => place(one) - place(other));
  // It was opened only to be acknowledged, so a worse one need not wait for it.
  const current = opened();
  if (wasWaiting && current?.acknowledged && !current.actions.some((action) => action.done)) {
    chosenUntil = 0;
  }
  const soundsAgain = !wasWaiting || current?.escalated !== before?.escalated;
  if (soundsAgain && !current?.acknowledged) takenUp = undefined;
  const fresh = sounding().find((alert) => !wasSounding.has(alert.alert));
  wasSounding = new Set(sounding().map((alert) => alert.alert));
  takeTop(fresh);
  if (fresh) byId("alerts").scrollIntoView({ block: "nearest" });
  draw();
  for (const { alert } of alerts.filter((it) => it.is_drill && !drillsShown.has(it.alert))) {
    drillsShown.add(alert);
    post(`drill/${alert}`).catch(() => {});
  }
}

/** Gives the top to whatever needs it most. @param {Alert} [fresh] One that has begun to sound. */
function takeTop(fresh) {
  const open = opened();
  const needsWork = (/** @type {Alert} */ alert) => !alert.acknowledged || undone(alert).length > 0;
  let next = open;
  if (!open || !alarms().includes(open)) {
    next = fresh ?? (isChosen() ? open : undefined) ?? alarms().find(needsWork) ?? alarms()[0];
  } else if (fresh && rank(fresh) > rank(open)) next = fresh;
  else if (fresh && open.acknowledged && (rank(fresh) === rank(open) || !needsWork(open))) {
    next = fresh;
  }
  if (next !== open) chosenUntil = 0;
  const least = next && !isChosen() ? rank(next) : Infinity;
  openId = (alarms().find((alert) => rank(alert) > least && needsWork(alert)) ?? next)?.alert;
}

/** Lets a worse alert back to the top once the ECO has left the one that they chose. */
export function reviewTop() {
  if (chosenUntil === 0 || isChosen() || document.querySelector("dialog[open]")) return;
  chosenUntil = 0;
  takeTop();
  draw();
}

/** @param {Alert | undefined} alert */
function open(alert) {
  if (!alert || !alerts.some((it) => it.alert === alert.alert)) return;
  openId = takenUp = alert.alert;
  chosenUntil = performance.now() + CHOICE_LASTS_MS;
  draw(true);
}

/** @param {number} step */
export function openAnother(step) {
  const at = alerts.findIndex((alert) => alert.alert === openId);
  open(alerts.at(at < 0 ? 0 : (at + step) % alerts.length));
}

export const listAll = () => listAlerts(alerts, open);

/** What the key acknowledges: the open alert, unless a worse one sounds. */
function nextToAcknowledge() {
  const [current, [worst]] = [opened(), sounding()];
  const isOpenNext = current && !current.acknowledged;
  return isOpenNext && (!worst || rank(worst) <= rank(current)) ? current : worst;
}

/** @param {boolean} atOnce Whether to acknowledge one that is not open yet, or only open it. */
export function acknowledge(atOnce) {
  const next = nextToAcknowledge();
  if (!next && top.isSettled) takenUp = openId;
  if (!next) return;
  if (next.alert !== openId && !atOnce) return open(next);
  if (!acknowledgeKey.isSettled) return;
  if (next.alert !== openId) open(next);
  takenUp = next.alert;
  void act({ type: "acknowledge", alert: next.alert });
}

/** Whether the action keys are the open alert's. If not, it tells the ECO why. */
export function hasActionKeys() {
  const current = opened();
  if (!current || current.alert === takenUp) return true;
  toast(`Nothing was recorded. Take up ${whose(current)} first: press A, or click it.`, "caution");
  return false;
}

function draw(byChoice = false) {
  const current = opened();
  if (takenUp !== openId) takenUp = undefined;
  top.set(openId, byChoice);
  acknowledgeKey.set(nextToAcknowledge()?.alert, byChoice);
  const asked = questions().filter((alert) => alert !== current);
  const canSettle = current?.is_repeated === true && asked.length === 0;
  showQuestions(asked, canSettle ? current : undefined, open);
  sync(
    byId("open-alert"),
    current ? [{ ...current, canSettle, unheard: mustListenTo(current.heard?.transmission) }] : [],
    (alert) => String(alert.alert),
    card,
  );
  showStrip(
    alerts.filter((alert) => alert !== current && !asked.includes(alert)),
    open,
    listAll,
  );
  interruptDialog();
}

/** A dialog may cover the alert, and blocks its buttons. */
function interruptDialog() {
  const place = document.querySelector("dialog[open] .interruption");
  const next = nextToAcknowledge();
  if (!place) return;
  sync(
    place,
    next ? [next] : [],
    (alert) => String(alert.alert),
    (alert) =>
      el(
        "button",
        { class: `alert ${toneOf(alert)} sounding`, click: () => acknowledge(true) },
        el("b", { class: "name" }, whose(alert)),
        el("span", { class: "what" }, alert.title),
        "Acknowledge",
        keyCap("F2"),
      ),
  );
}

byId("open-alert").addEventListener(
  "click",
  (event) => {
    const isHarmless = event.target instanceof Element && event.target.closest(".clip");
    if (!top.isSettled && !isHarmless) event.stopPropagation();
    if (top.isSettled && event.isTrusted) takenUp = openId;
    if (isChosen()) chosenUntil = performance.now() + CHOICE_LASTS_MS;
  },
  { capture: true },
);
addEventListener("listened", () => draw());
addEventListener("resize", () => draw());
addEventListener("dialog", interruptDialog);
