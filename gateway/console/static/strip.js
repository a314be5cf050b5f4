// The alerts that are not open: as many whole rows as fit, and a count of the rest.

import { mark, progress, toneOf, whose } from "./alert-parts.js";
import { countdown } from "./clock.js";
import { openDialog } from "./controls.js";
import { byId, el, keyCap, moveFocus, sync } from "./dom.js";
import { isMine } from "./seat.js";

const COLUMN_REM = 28;
/** A row of the strip for each this many pixels of the window's height. */
const WINDOW_PX_PER_ROW = 250;

const strip = byId("other-alerts");

/** @param {Alert} alert */
const sounds = (alert) => !alert.acknowledged && isMine(alert);

/** @param {Alert[]} others In order. @param {(alert: Alert) => void} open @param {() => void} listAll */
export function showStrip(others, open, listAll) {
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const columns = Math.max(1, Math.floor(innerWidth / (COLUMN_REM * rem)));
  const places = columns * Math.max(2, Math.floor(innerHeight / WINDOW_PX_PER_ROW));
  strip.style.setProperty("--columns", String(columns));
  // Whatever sounds must be seen, even if it is slighter than the rest, and the newest above all.
  const newest = others.filter(sounds).sort((one, other) => other.alert - one.alert)[0];
  const need = (/** @type {Alert} */ alert) => Number(sounds(alert)) + Number(alert === newest);
  const byNeed = others.toSorted((one, other) => need(other) - need(one));
  const rest = byNeed.slice(others.length > places ? places - 1 : places);
  const shown = others.filter((alert) => !rest.includes(alert));
  const rows = shown.map((alert) => ({ alert, mine: isMine(alert) }));
  sync(
    strip,
    [...rows, ...(rest.length > 0 ? [tally(rest)] : [])],
    (item) => ("alert" in item ? String(item.alert.alert) : "rest"),
    (item) => ("alert" in item ? row(item.alert, open) : restRow(item, listAll)),
  );
}

/** @param {Alert[]} rest */
function tally(rest) {
  const emergencies = rest.filter((alert) => alert.severity === "emergency").length;
  return { count: rest.length, emergencies, sounding: rest.filter(sounds).length };
}

/** @param {ReturnType<typeof tally>} rest @param {() => void} click */
function restRow({ count, emergencies, sounding }, click) {
  const among = [
    emergencies > 0 && `${emergencies} ${emergencies > 1 ? "emergencies" : "emergency"}`,
    sounding > 0 && `${sounding} new`,
  ];
  return el(
    "button",
    { id: "more-alerts", class: emergencies ? "danger" : "plain", "data-focus": "rest", click },
    el("b", {}, `${count} more${emergencies + sounding > 0 ? ":" : ""}`),
    among.filter(Boolean).join(", "),
    el("span", { class: "push" }, "List all ", keyCap("L")),
  );
}

/** @param {Alert} alert @param {(alert: Alert) => void} open */
function row(alert, open) {
  const look = isMine(alert) ? sounds(alert) && "sounding" : "elsewhere";
  const state = isMine(alert) ? sounds(alert) && (alert.left_by ? "AGAIN" : "NEW") : "Other desk";
  return el(
    "button",
    {
      class: `alert ${toneOf(alert)} ${look || ""}`,
      title: `${whose(alert)}: ${alert.title}`,
      "data-focus": `open ${alert.alert}`,
      click: () => open(alert),
    },
    mark(alert),
    el("b", { class: "name" }, whose(alert)),
    el("span", { class: "what" }, alert.title),
    state && el("small", {}, state),
    progress(alert),
    countdown(alert.raised_at),
  );
}

/** @param {Alert[]} alerts @param {(alert: Alert) => void} open */
export function listAlerts(alerts, open) {
  const choose = (/** @type {Alert} */ alert) => {
    dialog.close();
    open(alert);
  };
  const rows = alerts.map((alert) => row(alert, choose));
  const title = `${alerts.length} open ${alerts.length === 1 ? "alert" : "alerts"}`;
  const dialog = openDialog(title, el("div", { class: "all-alerts" }, ...rows));
  dialog.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    moveFocus(rows, step);
  });
}
