// One incident, through the real recognizer: from the ECO's ruling to the review and the reports.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { after, test } from "node:test";
import { RADIO_CONFIG, goOnAir } from "./air.js";
import { BINARY, Gateway, PASSWORD, launchBrowser, press, see, waitFor } from "./harness.js";

const unit = "Medic 21";
const browser = await launchBrowser();
const gateway = await new Gateway({ config: RADIO_CONFIG }).start();
const radio = goOnAir(gateway);
after(() => {
  radio.stop();
  return Promise.all([browser.close(), gateway.remove()]);
});
const qa = await gateway.logIn(browser, "admin1");

/** @param {string[]} args */
const command = (...args) =>
  execFileSync(BINARY, [...args, "--config", "code15.toml"], { cwd: gateway.folder });

/** @param {string} text */
async function download(text) {
  const [file] = await Promise.all([qa.waitForEvent("download"), qa.getByText(text).click()]);
  return readFile(await file.path());
}

test("the ECO rules an unclear reply a Code 15, and closes a wrong one with nothing done", async () => {
  await gateway.cad({ type: "incident", id: "E1", location: "12 Example St" });
  for (const crew of [unit, "Medic 31"]) {
    await gateway.cad({ type: "unit_status", unit: crew, incident: "E1", status: "arrived" });
  }
  await gateway.cad({ type: "unit_contact", unit, by: "eco1" });
  radio.send("code-15-no-call-sign.wav");
  const { alert, reason } = (await gateway.event("alert.raised", unit)).data;
  assert.equal(reason, "unclear");
  await gateway.cad({ type: "overrule", alert, heard: "code_15", by: "eco1" });

  await gateway.cad({ type: "unit_contact", unit: "Medic 31", by: "eco1" });
  radio.send("we-are-fine.wav");
  const wrong = (await gateway.event("alert.raised", "Medic 31")).data.alert;
  await gateway.cad({ type: "close_alert", alert: wrong, by: "eco1", note: "<u>phoned</u>" });
  await gateway.event("alert.actions_skipped", "Medic 31");
});

test("numbers, call signs and addresses are found as people type them", async () => {
  await qa.goto("/qa");
  for (const words of ["code fifteen", "medic21"]) {
    await qa.getByLabel("Words").fill(words);
    await press(qa, "Enter");
    await qa.waitForURL((url) => url.searchParams.get("q") === words);
    await see(qa, "tbody", "? Unclear");
  }
  await qa.goto("/qa?q=example+street");
  await qa.getByRole("link", { name: "Incidents match too" }).click();
  await see(qa, "#incidents tbody", /E1\s+12 Example St\s+Medic 21, Medic 31/);
  await qa.getByRole("link", { name: "Alerts", exact: true }).click();
  await see(qa, "#alerts tbody", /Medic 31.*undone.*Medic 21.*Overruled by eco1/s);
});

test("the alert with actions undone comes first in the queue", async () => {
  await qa.goto("/qa/queue");
  await press(qa, "s");
  await see(qa, ".facts", /Closed by eco1: <u>phoned<\/u>.*Request law enforcement.*Undone/s);
  await qa.waitForLoadState();
  await press(qa, "3", "a");
  await qa.waitForURL(/transmission/);
  await qa.goto("/qa/queue");
  assert.equal(await qa.locator("#alerts").count(), 0);
});

test("a review shows the ruling, preselects nothing, and survives the end of a login", async () => {
  await qa.goto("/qa?unit=medic21&verdict=unclear");
  const original = await qa.locator(".words > a").innerText();
  await qa.locator(".words > a").click();
  await see(qa, ".ruling", "Overruled by eco1: heard as Code 15");
  await qa.waitForLoadState();
  assert.equal(await qa.locator("input:checked").count(), 0);
  await press(qa, "a");
  await see(qa, "#review-news", "Choose a verdict first");

  await press(qa, "p");
  await qa.getByText("✓ Played").waitFor();
  await qa.getByLabel("What was said").fill("<u>mumbled</u> code fifteen");
  await qa.getByLabel("Note").fill("siren behind it");
  await qa.context().clearCookies();
  await press(qa, "Escape", "1", "a");
  await see(qa, "#review-news", "Your login has ended");
  await qa.getByRole("link", { name: "Log in again" }).click();
  await qa.getByLabel("Name").fill("admin1");
  await qa.getByLabel("Password").fill(PASSWORD);
  await press(qa, "Enter");
  await see(qa, "#review-news", "Your unsaved review is back");
  await press(qa, "a");

  const saved = /after playing it.*“<u>mumbled<\/u> code fifteen”.*✓ Code 15.*siren behind it/s;
  await see(qa, ".facts", saved);
  assert.equal(await qa.locator(".spoken").innerText(), original);
  assert.equal(await qa.locator("u, #review-news p").count(), 0);
  command("export", "reviewed");
  const label = JSON.parse(await readFile(join(gateway.folder, "reviewed/manifest.jsonl"), "utf8"));
  assert.deepEqual([label.clears, label.played, label.asked], [true, true, unit]);
});

test("a review without listening is recorded as that", async () => {
  await qa.goto("/qa?unit=Medic+31&verdict=code_200");
  await qa.locator(".words > a").click();
  await qa.waitForURL(/transmission/);
  await press(qa, "2", "a");
  await see(qa, ".facts", "without playing it");
});

test("an incident plays through, faster and in a loop, and exports as one file", async () => {
  await qa.goto("/qa/incident?id=E1");
  await see(qa, ".timeline", /asked Unit Contact.*Unclear.*overruled/s);
  const clips = await qa.locator(".clip").evaluateAll((all) => all.map((it) => it.dataset.clip));
  assert.equal(clips.length, 2);
  /** @type {(string | undefined)[]} */
  const fetched = [];
  qa.on("request", (it) => it.url().includes("/audio/") && fetched.push(it.url().split("/").pop()));
  await press(qa, "]", "]", "]", "l", "p");
  await waitFor("the loop to come round", () => fetched.length >= 3);
  assert.deepEqual(fetched.slice(0, 3), [...clips, clips[0]]);
  assert.equal(await qa.evaluate(() => document.querySelector("audio")?.playbackRate), 2);
  await press(qa, "p");
  assert.equal(await qa.locator("[data-playing]").count(), 0);

  assert.equal((await download("Export as one audio file")).toString("latin1", 8, 12), "WAVE");
  assert((await download("Export with audio")).includes("SHA256SUMS"));
});

test("the reports lead to their rows, and the audit trail is in words", async () => {
  await qa.goto("/qa/report");
  await see(qa, "#by-dispatcher tbody", "eco1");
  await see(qa, ".figures", "in 1 reviewed; false alarms: 1");
  await qa.goto("/qa/report/trial");
  await see(qa, "#answer", /too early to say.*1 reviewed without being played/s);
  await qa.locator("li", { hasText: "actions undone" }).getByRole("link").click();
  await see(qa, "tbody", /Medic 31.*Undone: .*Request law enforcement/s);

  await qa.goto("/audit");
  await see(qa, "h2", /^\w+day \d+ \w+ \d{4}$/);
  const told = [
    "Exported an incident as one audio file: 2 transmissions, incident E1",
    "Reviewed the transmission of .* on EMS 1, heard on \\d+ \\w+ \\d{4}",
    "Played the transmission of",
    "Reviewed alert 2 \\(.*Medic 31\\)",
  ];
  await see(qa, "main", new RegExp(told.join(".*"), "s"));
  // The player hands each clip to its audio element from the page's own memory.
  const troubles = gateway.troubles.filter((it) => !it.startsWith(`blob:${gateway.url}/`));
  assert.deepEqual(troubles, []);
});
