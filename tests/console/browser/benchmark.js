// Times an event from CAD to the screen, and the smoothness of a busy board of 200 units.
// Usage: node tests/console/browser/benchmark.js

import { setTimeout as sleep } from "node:timers/promises";
import { Gateway, launchBrowser } from "./harness.js";

const UNITS = 200;
const ALERTS = 40;
const BUSY_SECONDS = 10;
const CHANGES_PER_SECOND = 20;

/** @param {string} what @param {number[]} times */
function report(what, times) {
  times.sort((one, other) => one - other);
  const at = (/** @type {number} */ share) =>
    times[Math.ceil(times.length * share) - 1]?.toFixed(0);
  console.log(
    `${what}: median ${at(0.5)} ms, p95 ${at(0.95)} ms, worst ${at(1)} ms (${times.length} samples)`,
  );
}

/** In the page: the time just after the frame that first shows `unit` among the alerts. @param {string} unit */
function whenPainted(unit) {
  const alerts = /** @type {HTMLElement} */ (document.getElementById("alerts"));
  const painted = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (!alerts.textContent?.includes(unit)) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
    });
    observer.observe(alerts, { childList: true, subtree: true });
  });
  return { painted };
}

/** In the page: the gaps between frames. @param {number} seconds */
async function frameGaps(seconds) {
  const frame = () => new Promise(requestAnimationFrame);
  const gaps = [];
  for (let last = await frame(), end = last + seconds * 1000; last < end;) {
    const now = await frame();
    gaps.push(now - last);
    last = now;
  }
  return gaps;
}

const units = Array.from({ length: UNITS }, (_, place) => `Medic ${place + 100}`);
const gateway = await new Gateway({ roster: `unit\n${units.join("\n")}\n` }).start();
const browser = await launchBrowser();
try {
  for (const unit of units) {
    await gateway.cad({ type: "unit_status", unit, status: "arrived", location: "12 Example St" });
  }
  const page = await gateway.logIn(browser, "eco1");
  await sleep(3000);

  const gaps = page.evaluate(frameGaps, BUSY_SECONDS);
  for (let change = 0; change < BUSY_SECONDS * CHANGES_PER_SECOND; change++) {
    const sent = gateway.cad({
      type: "mdt_message",
      unit: units[(change * 37) % UNITS],
      text: "Code 15",
    });
    await Promise.all([sent, sleep(1000 / CHANGES_PER_SECOND)]);
  }
  report(`Between frames, ${UNITS} timers and ${CHANGES_PER_SECOND} changes a second`, await gaps);

  const delays = [];
  for (const unit of units.slice(0, ALERTS)) {
    const watching = await page.evaluateHandle(whenPainted, unit);
    const sent = Date.now();
    await gateway.cad({ type: "mdt_emergency", unit });
    delays.push((await watching.evaluate(({ painted }) => painted)) - sent);
    await sleep(100);
  }
  report("MDT emergency to screen", delays);
} finally {
  await Promise.all([browser.close(), gateway.remove()]);
}
