// An emergency must not slip: in a flood, behind a dialog, between desks, or on a locked disk.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { after, test } from "node:test";
import { Gateway, launchBrowser, press, see, typingEnds, waitFor } from "./harness.js";

/** @typedef {import("./harness.js").Page} Page */

const browser = await launchBrowser();
after(() => browser.close());

/** @param {string} name @param {string} config @param {(gateway: Gateway, eco: Page) => Promise<void>} body */
const onBoard = (name, config, body) =>
  test(name, async (context) => {
    const gateway = await new Gateway({ config }).start();
    const eco = await gateway.logIn(browser, "eco1");
    context.after(() => eco.close().then(() => gateway.remove()));
    await eco.setViewportSize({ width: 1366, height: 768 });
    await body(gateway, eco);
    assert.deepEqual(gateway.troubles, []);
  });

/** @param {Page} page @param {string} sound */
const alarmIs = (page, sound) =>
  waitFor(`the sound "${sound}"`, async () => {
    return ((await page.locator("body").getAttribute("data-alarm")) ?? "") === sound;
  });
/** A key is dropped for a moment after its holder changes. @param {Page} page @param {string} key @param {() => Promise<unknown>} isDone */
const pressUntil = (page, key, isDone) =>
  waitFor(`${key} to be taken`, async () => (await isDone()) || void (await press(page, key)));
/** @param {Page} page @param {string} selector @param {string} text */
const shows = (page, selector, text) => () => page.locator(selector, { hasText: text }).count();

onBoard(
  "in a flood the worst stays on top, and every row can be read",
  "",
  async (gateway, eco) => {
    await gateway.cad({ type: "mdt_message", unit: "Medic 31", text: "Code 69 cold" });
    for (let alert = 2; alert <= 40; alert++) {
      await gateway.cad({ type: "mdt_emergency", unit: `Medic ${100 + alert}` });
      await gateway.cad({ type: "acknowledge", alert, by: "cad" });
    }
    await gateway.cad({ type: "alert_action", alert: 3, action: "law_enforcement", by: "cad" });
    await see(eco, "#more-alerts", /31 more.*31 emergencies/);
    await see(eco, "#open-alert", "Emergency button");
    await see(eco, "#other-alerts .sounding", /Medic 31.*Code 69 Cold.*NEW.*0\/1/);
    const clipped = await eco.locator("#other-alerts, #other-alerts *, main").evaluateAll((all) =>
      all
        .filter((it) => it.clientWidth > 0 && !it.matches(".mark, .push"))
        .filter((it) => it.scrollWidth > it.clientWidth || it.scrollHeight > it.clientHeight + 1)
        .map((it) => it.textContent),
    );
    assert.deepEqual(clipped, []);

    await press(eco, "a");
    await see(eco, "#open-alert", "Code 69 Cold");
    await press(eco, "a");
    await see(eco, "#open-alert", "Emergency button");
    await press(eco, "l");
    await see(eco, "dialog .alert:nth-last-child(2)", /Medic 103.*1\/3/);
    await see(eco, "dialog .alert:last-child", "Code 69 Cold");

    await press(eco, "Escape");
    for (let unit = 200; unit <= 212; unit++) {
      await gateway.cad({ type: "mdt_emergency", unit: `Medic ${unit}` });
    }
    await see(eco, "#other-alerts .sounding", "Medic 212");
  },
);

onBoard(
  "it comes back until its first action is done",
  `[watch]\nescalate_after = "3s"`,
  async (gateway, eco) => {
    await gateway.cad({
      type: "mdt_emergency",
      unit: "Medic 21",
      latitude: 53.5,
      longitude: -113.5,
    });
    await gateway.cad({ type: "acknowledge", alert: 1, by: "cad" });
    await see(eco, "#open-alert .sounding", /First action NOT done.*53.50000, -113.50000/);
    await alarmIs(eco, "emergency");
    await press(eco, "1");
    await see(eco, "#toast", "Take up Medic 21 first");
    await press(eco, "a", "1");
    await see(eco, "#open-alert", "1/3");
    await alarmIs(eco, "");
  },
);

onBoard("an action key does not follow the top to another crew", "", async (gateway, eco) => {
  await gateway.cad({ type: "mdt_emergency", unit: "Medic 75" });
  await see(eco, "#open-alert", "Medic 75");
  await press(eco, "a");
  await see(eco, "#open-alert", "Acknowledged by eco1");
  await gateway.cad({ type: "mdt_emergency", unit: "Medic 76" });
  await see(eco, "#open-alert .sounding", "Medic 76");
  await press(eco, "1");
  await see(eco, "#toast", "Take up Medic 76 first");
  await typingEnds(eco);
  await see(eco, "#open-alert .sounding", /Medic 76.*0\/3/);
  await press(eco, "ArrowRight", "1");
  await see(eco, "#open-alert", /Medic 75.*1\/3/);
});

onBoard(
  "a key acknowledges it over Find and over a dialog, and closing needs a reason",
  "",
  async (gateway, eco) => {
    await press(eco, "/", "M");
    await gateway.cad({ type: "unit_contact", unit: "Medic 21", by: "cad" });
    await gateway.cad({ type: "mdt_message", unit: "Medic 21", text: "we are fine" });
    await alarmIs(eco, "emergency");
    await press(eco, "F2");
    await alarmIs(eco, "");
    assert.equal(await eco.locator("#filter").inputValue(), "M");

    await press(eco, "Escape", "c", "Enter");
    await see(eco, "dialog", /3 of 3 actions NOT done.*Request law enforcement/s);
    await press(eco, " ", "Enter");
    await see(eco, "dialog [role=alert]", "Give a reason");
    await gateway.cad({ type: "mdt_emergency", unit: "Medic 31" });
    await see(eco, "dialog .interruption", /Medic 31.*Acknowledge/);
    await eco.keyboard.type("a false alarm");
    await alarmIs(eco, "emergency");
    await pressUntil(eco, "Alt+a", shows(eco, "#open-alert", "Acknowledged"));
    await press(eco, "Enter");
    const { data } = await gateway.event("alert.actions_skipped", "Medic 21");
    assert.deepEqual([data.action_ids.length, data.note, data.by], [3, "a false alarm", "eco1"]);
  },
);

onBoard("each desk hears its own, and all hear what no desk covers", "", async (gateway, north) => {
  const units = { "Medic 1": "North", "Medic 2": "South", "Medic 3": "East" };
  for (const [unit, area] of Object.entries(units)) {
    await gateway.cad({ type: "unit_status", unit, status: "arrived", area });
  }
  const south = await gateway.logIn(browser, "supervisor1");
  await see(north, "#units", "Medic 3");
  for (const [page, area] of /** @type {const} */ ([
    [north, "North"],
    [south, "South"],
  ])) {
    await press(page, "v");
    await page.getByLabel(area, { exact: true }).check();
    await press(page, "Enter");
    await see(page, "#desk", area);
  }
  await south.reload();
  await press(south, "z");
  await see(north, "#tally", "1 at other desks");
  await see(south, "#tally", "1 at other desks");

  await gateway.cad({ type: "mdt_emergency", unit: "Medic 2" });
  await alarmIs(south, "emergency");
  await see(north, "#other-alerts", /Medic 2.*Other desk/);
  await alarmIs(north, "");
  assert.deepEqual((await gateway.event("desk.alerted", "Medic 2")).data.desks, ["south area"]);

  await gateway.cad({ type: "mdt_emergency", unit: "Medic 3" });
  await see(north, "#open-alert .sounding", "Medic 3");
  await see(south, "#alerts .sounding", "Medic 3");
  await press(north, "a");
  await alarmIs(north, "");

  // Its connection stays open, as that of a computer whose cable is pulled does.
  await south.route("**/console/desk", (route) => route.abort());
  await see(north, "#open-alert .sounding", "Medic 2");
  await south.close();
});

onBoard("alerts are shown and worked while the journal is locked", "", async (gateway, eco) => {
  const lock = `import sqlite3, sys
db = sqlite3.connect("data/journal.db", timeout=60); db.execute("BEGIN EXCLUSIVE")
print(flush=True); sys.stdin.read()`;
  const holder = spawn("python3", ["-c", lock], { cwd: gateway.folder });
  try {
    await once(holder.stdout, "data");
    const sent = gateway.cad({ type: "mdt_emergency", unit: "Medic 21" });
    await alarmIs(eco, "emergency");
    // A write waits 5 s for a lock, so an answer that waited for one would take at least that.
    const [answer] = await Promise.all([eco.waitForResponse(/console\/action/), press(eco, "a")]);
    assert(answer.ok() && answer.request().timing().responseStart < 3000);
    await eco.reload();
    await see(eco, "#open-alert", "Acknowledged by eco1");
    await sent;
  } finally {
    holder.stdin.end();
  }
  const admin = await gateway.logIn(browser, "admin1");
  await waitFor("the audit to catch up", async () => {
    await admin.goto("/audit?user=eco1");
    return shows(admin, "tbody", "acknowledge")();
  });
  await admin.close();
});

onBoard("faults wait for a person, and an unwatched crew is one", "", async (gateway, eco) => {
  await gateway.cad({ type: "unit_status", unit: "Medic 21", status: "arrived" });
  await eco.goto("about:blank");
  await gateway.event("fault.raised", "unwatched");
  assert.equal(JSON.parse(await gateway.api("/healthz")).status, "degraded");
  await eco.goto("/");
  await gateway.event("fault.cleared", "unwatched");

  await gateway.kill();
  await gateway.start();
  await see(eco, "#faults", /outage.*Acknowledge/s);
  await assert.rejects(gateway.cad({ type: "unit_status", unit: "Medic 21", status: "<i>lost" }));
  await see(eco, "#faults", /cad.*<i>lost/s);
  await pressUntil(eco, "g", async () => !(await eco.locator("#faults li").count()));
  assert.equal((await gateway.event("fault.cleared", "outage")).data.by, "eco1");
});
