// The gateway's time and time zone. The desk's own clock may be wrong, so it is never used.

import { el, setText } from "./dom.js";

let gatewayMsAtPageLoad = Date.now() - performance.now();
let utcOffsetMs = 0;

/** @param {Pulse} pulse */
export function setClock(pulse) {
  gatewayMsAtPageLoad = Date.parse(pulse.now) - performance.now();
  utcOffsetMs = pulse.utc_offset_seconds * 1000;
}

export const now = () => gatewayMsAtPageLoad + performance.now();

/** As "14:05:09". @param {string | number} time */
export const timeOfDay = (time) =>
  new Date(new Date(time).getTime() + utcOffsetMs).toISOString().slice(11, 19);

/** As "4:05" or "1:04:05". @param {number} seconds */
function span(seconds) {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (/** @type {number} */ number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}

/** @param {HTMLElement} timer */
function update(timer) {
  const left = Math.ceil((Number(timer.dataset.until) - now()) / 1000);
  setText(timer, left > 0 ? span(left) : `+${span(-left)}`);
}

/** Counts down to `time`, and then up from it with a plus sign. @param {string} time */
export function countdown(time) {
  const timer = el("span", { "data-until": String(Date.parse(time)) });
  update(timer);
  return timer;
}

export function tick() {
  for (const timer of document.querySelectorAll("[data-until]")) {
    if (timer instanceof HTMLElement) update(timer);
  }
}
