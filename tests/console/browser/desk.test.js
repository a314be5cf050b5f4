// One doubtful reply, through the real recognizer: from the board to the review and the report.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { after, test } from "node:test";
import { Gateway, ROOT, launchBrowser, press, see } from "./harness.js";

const BYTES_PER_MS = 32;
// A window longer than the test's patience, so that nothing passes by waiting it out.
const config = `[watch]\nreply_window = "4m"\n[[channel]]\nname = "EMS 1"\ndevice = "stdin"\nsample_rate = 16000\n`;
const browser = await launchBrowser();
const gateway = await new Gateway({ config }).start();

/** Audio waiting to go on the air. Silence follows it, as from a radio. */
let onAir = Buffer.alloc(0);
let sentUntil = Date.now();
const radio = setInterval(() => {
  const packet = Buffer.alloc((Date.now() - sentUntil) * BYTES_PER_MS);
  sentUntil += packet.length / BYTES_PER_MS;
  onAir = onAir.subarray(onAir.copy(packet));
  gateway.process?.stdin.write(packet);
}, 20);
after(() => {
  clearInterval(radio);
  return Promise.all([browser.close(), gateway.remove()]);
});
const eco = await gateway.logIn(browser, "eco1");
const qa = await gateway.logIn(browser, "admin1");

test("an unclear reply is settled in two keystrokes, but only after listening", async () => {
  await gateway.cad({ type: "unit_status", unit: "Medic 21", incident: "E1", status: "arrived" });
  await gateway.cad({ type: "extra_check", unit: "Medic 21" });
  await see(eco, "#units", "Medic 21, Unit Contact");
  await press(eco, "ArrowDown", "u");
  await see(eco, "#units", "Waiting for the reply");
  const clip = join(ROOT, "audio-fixtures/clips/code-15-no-call-sign.wav");
  onAir = execFileSync("sox", [clip, ..."-t raw -e signed -b 16 -r 16000 - pad 1 0".split(" ")]);
  await see(eco, "#open-alert .doubt", /Unclear reply.*Heard.*Expected.*Code 15/);
  await see(eco, "#channels", "EMS 1");
  await see(eco, "#feed", "? Unclear");

  await press(eco, "s");
  await see(eco, "#toast", "Listen to the whole reply first");
  await press(eco, "p");
  await see(eco, "#open-alert", "What did you hear?");
  await press(eco, "s", "Enter");
  assert.equal((await gateway.event("alert.closed", "Medic 21")).data.overruled, true);
  await see(eco, "#units", "✓ Code 15");
});

test("QA finds it, corrects it, and the original stays", async () => {
  await qa.goto("/qa");
  await qa.getByLabel("Words").fill("code");
  await qa.getByLabel("Verdict").selectOption("unclear");
  await qa.getByRole("button", { name: "Search" }).click();
  await qa.waitForURL(/verdict=unclear/);
  const original = await qa.locator(".words > a").innerText();

  await qa.goto("/qa/queue");
  await press(qa, "s");
  await qa.waitForURL(/transmission/);
  await qa.getByLabel("What was said").fill("<u>mumbled</u> code fifteen");
  await press(qa, "Escape", "1");
  await see(qa, "#save", "Save correction");
  await press(qa, "a");
  await see(qa, "main", "Nothing is waiting for review");

  await qa.goto("/qa?q=mumbled");
  await qa.getByRole("link", { name: original }).click();
  await see(qa, ".facts", "Corrected to “<u>mumbled</u> code fifteen”");
  assert.equal(await qa.locator(".spoken").innerText(), original);
  assert.equal(await qa.locator("u").count(), 0);
});

test("the timeline, the report, the export and the audit all show it", async () => {
  await qa.getByRole("link", { name: "E1", exact: true }).click();
  await see(qa, ".timeline", /asked Unit Contact.*Unclear.*overruled/s);
  assert((await qa.locator(".wave img").getAttribute("src"))?.startsWith("/console/wave/"));
  const [download] = await Promise.all([
    qa.waitForEvent("download"),
    qa.getByText("Export with audio").click(),
  ]);
  assert((await readFile(await download.path())).includes("SHA256SUMS"));

  await qa.goto("/qa/report");
  const cells = await qa.locator("#by-unit tbody tr").first().locator("td").allInnerTexts();
  assert.deepEqual([cells[0], cells[1], ...cells.slice(-3)], ["Medic 21", "1", "1", "1", "1"]);
  await see(qa, ".figures", "in 1 reviewed; false alarms: 1");

  await qa.goto("/audit");
  await see(qa, "tbody", /admin1\s+Export.*admin1\s+Review.*eco1\s+Playback/s);
  assert.deepEqual(gateway.troubles, []);
});
