import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, test } from "node:test";
import { BINARY, Gateway, launchBrowser, press, see, waitFor } from "./harness.js";

const browser = await launchBrowser("--autoplay-policy=document-user-activation-required");
const gateway = await new Gateway({ config: `profiles = ["holdbacks"]` }).start();
after(() => Promise.all([browser.close(), gateway.remove()]));
const eco = await gateway.logIn(browser, "eco1");
const supervisor = await gateway.logIn(browser, "supervisor1");

/** @param {string} sound */
const alarmIs = (sound) => eco.locator(`body[data-alarm="${sound}"]`).waitFor();
const dialogCloses = () => eco.locator("dialog").waitFor({ state: "detached" });

/** Opens a unit's menu by keyboard, and picks from it. @param {string} unit @param {string} key */
async function choose(unit, key) {
  await press(eco, "/");
  await eco.keyboard.type(unit);
  await press(eco, "Enter", "Enter", key);
}

test("an alert sounds until acknowledged, and closes only once its actions are ticked", async () => {
  await gateway.cad({ type: "incident", id: "E1", location: "12 Example St" });
  await gateway.cad({ type: "unit_status", unit: "Medic 31", incident: "E1", status: "arrived" });
  await gateway.cad({ type: "mdt_emergency", unit: "Medic 31" });
  await see(eco, "#open-alert", /Emergency button.*Medic 31.*12 Example St/);
  await see(eco, "#units tr:first-child", /Medic 31, Unit Contact.*Attempt 1 of 3/);
  await alarmIs("emergency");

  await press(eco, "a");
  await alarmIs("");
  await see(supervisor, "#open-alert", "Acknowledged by eco1");
  await press(eco, "c");
  await see(eco, "#toast", "Record each action");
  await press(eco, "1", "2");
  await press(supervisor, "a", "3");
  await eco.locator("#open-alert .primary").waitFor();
  await press(eco, "c", "Enter");
  await supervisor.locator("#alerts").waitFor({ state: "hidden" });
  assert.equal((await gateway.event("alert.closed", "Medic 31")).data.by, "eco1");
  await dialogCloses();
});

test("a centre with no CAD runs a call from the keyboard", async () => {
  await choose("Medic 21", "1");
  await eco.keyboard.type("Arr");
  await press(eco, "Tab");
  await eco.keyboard.type("E2");
  await press(eco, "Enter", "Enter");
  await see(eco, "#units tr", /Medic 21Arrived.*E2.*(10:00|9:\d\d)/);
  await dialogCloses();

  await choose("Medic 21", "3");
  await press(eco, "Enter");
  const { data } = await gateway.event("check.confirmed", "Medic 21");
  assert.deepEqual([data.how, data.by], ["phone", "eco1"]);
  await dialogCloses();

  await choose("Medic 21", "6");
  await eco.keyboard.type("Uni");
  await press(eco, "Control+Enter");
  await see(eco, "dialog [role=alert]", "Supervisor is missing");
  await press(eco, "Enter", "s", "Control+Enter");
  await see(supervisor, "#units", "Deferred: unique circumstances");
  await dialogCloses();
  await press(eco, "/", "Escape");
});

test("a profile's prompt is on the board, in the timeline and in the report", async () => {
  await gateway.cad({ type: "incident", id: "E3", location: "3 Sample Ave", hazards: ["weapons"] });
  await gateway.cad({ type: "unit_status", unit: "Medic 4", incident: "E3", status: "enroute" });
  await see(eco, "#notices", /E3.*hold back/i);
  await gateway.cad({ type: "unit_status", unit: "Medic 4", status: "available" });

  await supervisor.goto("/qa/incident?id=E3");
  await see(supervisor, ".timeline", /412/);
  await supervisor.goto("/qa/report");
  await see(supervisor, "#procedures", "Holdbacks");
  await supervisor.goto("/");
});

test("words that nearly end the checks are accepted with one key", async () => {
  await gateway.cad({ type: "unit_status", unit: "Medic 8", incident: "E5", status: "arrived" });
  await gateway.cad({ type: "mdt_message", unit: "Medic 8", text: "transporting shortly" });
  await see(eco, "#notices", /Medic 8 may be transporting.*transporting shortly/);
  await see(eco, "#units tr", /Medic 8Arrived/);
  // A key that is pressed just as the suggestion appears is dropped.
  await waitFor("the key to be taken", async () => {
    await press(eco, "y");
    return JSON.parse(await gateway.api("/api/v1/units/Medic%208")).next_check === null;
  });
  await see(supervisor, "#feed", "Medic 8: transporting, heard on the radio (eco1)");
});

test("a lost connection is unmissable, and nothing is missed on reconnecting", async () => {
  await eco.route("**/console/stream*", (route) => route.abort());
  await gateway.kill();
  await see(eco, "#lost:visible", "NO CONNECTION");
  await alarmIs("lost");

  await gateway.start();
  await gateway.cad({ type: "mdt_emergency", unit: "Medic 21" });
  await eco.unrouteAll();
  await see(eco, "#open-alert", "Medic 21");
  await see(eco, "#feed", "Medic 21: ALERT");
  await alarmIs("emergency");
  assert(await eco.locator("#lost").isHidden());
  assert.equal(await eco.locator("#feed li", { hasText: "Medic 31: ALERT" }).count(), 1);
});

test("a gateway that hangs, with its connection still open, counts as lost", async () => {
  gateway.process?.kill("SIGSTOP");
  await see(eco, "#lost:visible", "NO CONNECTION");
  gateway.process?.kill("SIGCONT");
  await eco.locator("#lost").waitFor({ state: "hidden" });
});

test("sound that the browser holds back is unmissable", async () => {
  const page = await browser.newPage({ storageState: await eco.context().storageState() });
  await page.goto(gateway.url);
  await see(page, "#muted:visible", "SOUND IS OFF");
  await press(page, "z");
  await page.locator("#muted").waitFor({ state: "hidden" });
  await page.close();
});

test("markup in a unit, a location or a reply stays text", async () => {
  const [unit, location, text] = [
    "<i>Medic 9</i>",
    `<img src=x onerror="alert(1)">`,
    "<u>fine</u>",
  ];
  const incident = `"><s>E4</s>`;
  await gateway.cad({ type: "incident", id: incident, location });
  await gateway.cad({ type: "unit_status", unit, incident, status: "arrived" });
  await gateway.cad({ type: "unit_contact", unit, by: "cad" });
  await gateway.cad({ type: "mdt_message", unit, text: `Code 200 ${text}` });
  await supervisor.reload();
  await supervisor.locator("#other-alerts button", { hasText: unit }).click();
  for (const shown of [unit, location, text]) await see(supervisor, "#open-alert", shown);

  for (const path of ["", `/qa/incident?id=${encodeURIComponent(incident)}`, "/qa/report"]) {
    if (path) await supervisor.goto(path);
    await see(supervisor, "main", unit);
    assert.equal(await supervisor.locator("i, u, s, img[src=x]").count(), 0, path);
  }
});

test("each role sees its own pages, and a disabled user's board goes dark", async () => {
  const [qa, admin] = [await gateway.logIn(browser, "qa1"), await gateway.logIn(browser, "admin1")];
  const menus = await Promise.all(
    [eco, supervisor, qa, admin].map((page) => page.locator(".bar nav a").allTextContents()),
  );
  assert.deepEqual(menus.map(String), [
    "Board",
    "Board,Search,Review,Report,Trial,Roster",
    "Search,Review,Report,Trial,Roster",
    "Board,Search,Review,Report,Trial,Roster,Users,Audit",
  ]);
  await admin.setViewportSize({ width: 1366, height: 768 });
  const bar = await admin.locator(".bar").boundingBox();
  assert(bar && bar.height < 55, `the header is ${bar?.height} px high`);
  await qa.goto("/users");
  await see(qa, "main", "Not allowed");

  execFileSync(BINARY, ["users", "disable", "eco1", "--data", "data"], { cwd: gateway.folder });
  await see(eco, "#lost a:visible", "Log in again");
  assert.match(await eco.locator("#lost").innerText(), /^YOUR LOGIN ENDED at/);
});

test("no page threw, broke its content policy or reached elsewhere", () => {
  assert.deepEqual(gateway.troubles, []);
});
