// Alerts. One is open in full and takes the keys; the others wait in a strip under it.

import { countdown, timeOfDay } from "./clock.js";
import { act, openControl } from "./controls.js";
import { byId, el, keyCap, sync, toast } from "./dom.js";
import { clip, listenedTo } from "./player.js";

/** When another alert takes the top by itself, a key or click meant for the last one is dropped. */
const SETTLE_MS = 700;
const SEVERITIES = ["notice", "urgent", "emergency"];
/** What law enforcement will ask for, by field. */
const DETAILS = {
  exact_location: "Exact location",
  who: "Who is involved",
  what: "What is happening",
  how_many: "How many people",
  injuries: "Injuries",
  weapons: "Weapons",
};

const section = byId("alerts");
/** @type {Alert[]} */
let alerts = [];
/** @type {number | undefined} */
let openId;
let settledAt = 0;

section.addEventListener(
  "click",
  (event) => performance.now() < settledAt && event.stopPropagation(),
  { capture: true },
);
addEventListener("listened", () => draw());

/** @param {Alert} alert */
const isUnclear = (alert) => alert.reason === "unclear";
/** @param {Alert} alert */
const rank = (alert) => SEVERITIES.indexOf(alert.severity);
/** @param {Alert} alert */
const mark = (alert) =>
  el("span", { class: "mark", "aria-hidden": "true" }, isUnclear(alert) ? "?" : "!");
/** @param {Alert} alert */
export const whose = (alert) => alert.unit ?? alert.incident ?? "Unknown unit";

/** @param {Alert} alert */
export const toneOf = (alert) =>
  isUnclear(alert) ? "doubt" : alert.severity === "emergency" ? "danger" : "caution";
/** @param {Alert} alert */
const classes = (alert) => `alert ${toneOf(alert)} ${alert.acknowledged ? "" : "sounding"}`;

/** The most severe of a unit's alerts. @param {string} unit */
export const worstAlertOf = (unit) =>
  alerts.filter((alert) => alert.unit === unit).sort((one, other) => rank(other) - rank(one))[0];

/** @param {Alert[]} latest Worst first. */
export function showAlerts(latest) {
  const wasSounding = new Set(alerts.filter((old) => !old.acknowledged).map((old) => old.alert));
  alerts = latest;
  const open = alerts.find((alert) => alert.alert === openId);
  const sounding = alerts.filter((alert) => !alert.acknowledged);
  const fresh = sounding.find((alert) => !wasSounding.has(alert.alert));
  const outranks = open && fresh && (open.acknowledged || rank(fresh) > rank(open));
  const next = outranks ? fresh : (open ?? sounding[0] ?? alerts[0]);
  if (next && next.alert !== openId && openId !== undefined)
    settledAt = performance.now() + SETTLE_MS;
  openId = next?.alert;
  if (fresh) section.scrollIntoView({ block: "nearest" });
  draw();
}

/** @param {number} step */
export function openAnother(step) {
  const at = alerts.findIndex((alert) => alert.alert === openId);
  open(alerts.at((at + step) % alerts.length));
}

/** Opens the worst alert that still sounds. */
export function openSounding() {
  open(alerts.find((alert) => !alert.acknowledged));
}

/** @param {Alert | undefined} alert */
function open(alert) {
  openId = alert?.alert ?? openId;
  draw();
}

function draw() {
  const key = (/** @type {Alert} */ alert) => String(alert.alert);
  const top = alerts.filter((alert) => alert.alert === openId);
  const others = alerts.filter((alert) => alert.alert !== openId);
  others.sort((one, other) => Number(!!one.acknowledged) - Number(!!other.acknowledged));
  const mustListen = (/** @type {Alert} */ alert) =>
    alert.has_audio && !listenedTo.has(alert.heard?.transmission ?? "");
  sync(
    byId("open-alert"),
    top.map((alert) => ({ ...alert, unheard: mustListen(alert) })),
    key,
    inFull,
  );
  sync(byId("other-alerts"), others, key, inBrief);
}

/** @param {Alert} alert */
function inBrief(alert) {
  return el(
    "button",
    { class: classes(alert), "data-focus": `open ${alert.alert}`, click: () => open(alert) },
    mark(alert),
    el("b", {}, whose(alert)),
    alert.title,
    el(
      "span",
      { class: "push" },
      alert.acknowledged ? "Open " : "NEW ",
      countdown(alert.raised_at),
    ),
  );
}

/** @param {Alert & {unheard: boolean}} alert */
function inFull(alert) {
  return el(
    "article",
    { class: classes(alert), "data-alert": String(alert.alert) },
    heading(alert),
    el("div", { class: "alert-body" }, evidence(alert), whereabouts(alert), checklist(alert)),
    outcomes(alert),
  );
}

/** @param {Alert} alert @param {string} key @param {string} label @param {() => unknown} click */
function button(alert, key, label, click, look = "") {
  const attributes = {
    class: look,
    click,
    "data-key": key.toLowerCase(),
    "data-focus": `${key} ${alert.alert}`,
  };
  return el("button", attributes, label, keyCap(key));
}

/** @param {Alert} alert */
function heading(alert) {
  const { acknowledged } = alert;
  const acknowledge = () => act({ type: "acknowledge", alert: alert.alert });
  return el(
    "header",
    {},
    mark(alert),
    el("h2", {}, alert.title),
    el("span", { class: "who" }, whose(alert)),
    alert.count > 1 && el("b", {}, `${alert.count} times`),
    alert.escalated && el("b", {}, "Escalated to the supervisor"),
    el(
      "span",
      { class: "push" },
      `Raised ${timeOfDay(alert.raised_at)} `,
      el("b", {}, countdown(alert.raised_at)),
    ),
    acknowledged
      ? el("span", {}, `✓ Acknowledged by ${acknowledged.by}`)
      : button(alert, "A", "Acknowledge", acknowledge, "acknowledge"),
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
function evidence({ heard, expected, why, section, has_audio }) {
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
    has_audio && heard?.transmission && clip(heard.transmission, true),
  );
}

/** @param {Alert} alert */
function whereabouts(alert) {
  /** @type {[string, string | undefined][]} */
  const details = Object.entries(DETAILS).map(([field, label]) => [label, alert.details[field]]);
  return facts([
    ["Location", alert.location ?? "Not known", "big"],
    ["Incident", alert.incident],
    ["Phone", alert.phone],
    ["Channel", alert.heard?.channel],
    ["Attempts", alert.attempts.map(timeOfDay).join(", ")],
    ["Code 15", alert.code_15_at && `Given since, at ${timeOfDay(alert.code_15_at)}`],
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
    el("p", { class: "label" }, "Do now, in order"),
    el("ol", { class: "steps" }, ...steps),
  );
}

/** @param {Alert & {unheard: boolean}} alert */
function outcomes(alert) {
  /** @param {string} label @param {object} message @param {Input[]} inputs */
  const ask = (label, message, inputs = []) =>
    openControl({ label, message: { ...message, alert: alert.alert }, inputs }, whose(alert));
  /** @param {string} key @param {string} label @param {string} heard */
  const overrule = (key, label, heard) =>
    button(alert, key, label, () =>
      // Raising the alarm never waits; standing it down needs the recording heard to its end.
      alert.unheard && heard !== "code_200"
        ? toast("Listen to the whole reply first: press P.", "caution")
        : ask(label, { type: "overrule", heard }),
    );
  /** @type {Input[]} */
  const details = Object.entries(DETAILS).map(([field, label]) => ({
    field,
    label,
    kind: "text",
    value: alert.details[field],
  }));
  const undone = alert.actions.filter((action) => !action.done).length;
  const closing = undone
    ? `Close with ${undone} of ${alert.actions.length} actions NOT done`
    : "Close the alert";
  const close = () =>
    alert.can_close
      ? ask(closing, { type: "close_alert" }, [{ field: "note", label: "Note", kind: "text" }])
      : toast("Record each action before closing this alert.", "caution");
  const question = alert.unheard ? "Listen, then settle it:" : "What did you hear?";
  const settling = [
    el("b", {}, isUnclear(alert) ? question : "If it was misheard:"),
    overrule("S", "It was Code 15", "code_15"),
    overrule("D", "It was Code 200", "code_200"),
    overrule("X", "Not this crew’s reply", "not_a_reply"),
  ];
  return el(
    "footer",
    { class: "row" },
    ...(alert.can_overrule ? settling : []),
    button(
      alert,
      "E",
      "Details for police",
      () => ask("Details for police", { type: "alert_details" }, details),
      "push",
    ),
    button(alert, "C", "Close alert", close, undone === 0 ? "primary" : ""),
  );
}
