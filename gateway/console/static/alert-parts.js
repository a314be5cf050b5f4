// How an alert is named, ranked and coloured, wherever the board shows it.

import { el, keyCap } from "./dom.js";

const SEVERITIES = ["notice", "urgent", "emergency"];

/** @param {Alert} alert */
export const isUnclear = (alert) => alert.reason === "unclear";
/** A drill comes after everything that is real. @param {Alert} alert */
export const rank = (alert) => (alert.is_drill ? -1 : SEVERITIES.indexOf(alert.severity));
/** @param {Alert} alert */
export const whose = (alert) => alert.unit ?? alert.incident ?? "Unknown unit";
/** @param {Alert} alert */
export const undone = (alert) => alert.actions.filter((action) => !action.done);

/** @param {Alert} alert */
export function toneOf(alert) {
  if (alert.is_drill) return "info";
  if (isUnclear(alert)) return "doubt";
  return alert.severity === "emergency" ? "danger" : "caution";
}

/** @param {Alert} alert */
export const mark = (alert) =>
  el("span", { class: "mark", "aria-hidden": "true" }, isUnclear(alert) ? "?" : "!");

/** A box for each action, filled once it is recorded. @param {Alert} alert */
export function progress(alert) {
  const { actions } = alert;
  const done = actions.length - undone(alert).length;
  const boxes = actions.map((action) => el("span", { class: action.done && "done" }));
  return el(
    "span",
    { class: "progress", title: `${done} of ${actions.length} actions done` },
    el("span", { class: "boxes", "aria-hidden": "true" }, ...boxes),
    `${done}/${actions.length}`,
  );
}

/**
 * @param {Alert} alert
 * @param {string | null} key
 * @param {string} label
 * @param {() => unknown} click
 */
export function button(alert, key, label, click, look = "") {
  const attributes = {
    class: look,
    click,
    "data-key": key?.toLowerCase(),
    "data-focus": `${label} ${alert.alert}`,
  };
  return el("button", attributes, label, key && keyCap(key));
}
