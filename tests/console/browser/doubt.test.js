// Replies that sounded like Code 15, through the real recognizer: the question and its answers.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { RADIO_CONFIG, goOnAir } from "./air.js";
import { Gateway, launchBrowser, press, see, typingEnds, waitFor } from "./harness.js";

const browser = await launchBrowser();
const gateway = await new Gateway({ config: RADIO_CONFIG }).start();
const radio = goOnAir(gateway);
after(() => {
  radio.stop();
  return Promise.all([browser.close(), gateway.remove()]);
});
const eco = await gateway.logIn(browser, "eco1");

/** The crew is asked, and its Code 15 comes with no call sign and no radio ID. @param {string} unit */
async function doubt(unit) {
  await gateway.cad({ type: "unit_status", unit, incident: `E ${unit}`, status: "arrived" });
  await gateway.cad({ type: "unit_contact", unit, by: "cad" });
  radio.send("code-15-no-call-sign.wav");
  await see(eco, "#questions li", `${unit}: was that Code 15?`);
}

/** @param {string} sound */
const alarmIs = (sound) => eco.locator(`body[data-alarm="${sound}"]`).waitFor();
const boardClears = () => eco.locator("#alerts").waitFor({ state: "hidden" });

test("it is one row with its own sound, one key replays it and one confirms it", async () => {
  await doubt("Medic 1");
  await alarmIs("question");
  const { data } = await gateway.event("alert.raised", "Medic 1");
  assert.deepEqual([data.kind, data.reason], ["code_200", "unclear"]);
  const box = await eco.locator("#alerts").boundingBox();
  assert(box && box.height < 50, `it is ${box?.height} px high`);

  await Promise.all([eco.waitForResponse(/console\/audio/), press(eco, "h")]);
  // None of these answers it.
  await press(eco, "a", "s", "y", "Enter");
  await alarmIs("question");
  await press(eco, "f");
  const confirmed = await gateway.event("check.confirmed", "Medic 1");
  assert.deepEqual([confirmed.data.how, confirmed.data.by], ["overruled", "eco1"]);
  assert.equal((await gateway.event("desk.alerted", "Medic 1")).data.sound, "question");
  await boardClears();
});

test("when the crew repeats a verified Code 15, one key settles it", async () => {
  await doubt("Medic 21");
  radio.send("code-15.wav");
  await see(eco, "#alerts", /has since given Code 15.*Settle/);
  await press(eco, "f");
  assert.match((await gateway.event("alert.closed", "Medic 21")).data.note, /then repeated/);
  assert.equal((await gateway.event("check.confirmed", "Medic 21")).data.how, "radio");
  await boardClears();
});

test("unanswered, it becomes the full alarm, which needs the whole reply heard", async () => {
  await doubt("Medic 3");
  await see(eco, "#open-alert .doubt", /Unclear reply.*Medic 3.*Heard.*Expected.*law enforcement/);
  await alarmIs("attention");
  await eco.locator("#open-alert .wave svg").waitFor();
  await press(eco, "f", "s");
  await see(eco, "#toast", "Listen to the whole reply first");
  await press(eco, "p");
  await see(eco, "#open-alert", "What did you hear?");
  await press(eco, "s", "Enter");
  assert.equal((await gateway.event("alert.closed", "Medic 3")).data.overruled, true);
  await boardClears();
});

test("one key denies it, and it is then a Code 200", async () => {
  await doubt("Medic 4");
  await press(eco, "w");
  await see(eco, "#open-alert .danger", /Code 200.*Medic 4.*Acknowledged by eco1/);
  await waitFor("the question to go", async () => !(await eco.locator("#questions li").count()));
  assert.deepEqual(gateway.troubles, []);
});

test("typing that misses its field records nothing and clears nobody", async () => {
  await eco.locator("#open-alert h2").click();
  await doubt("Medic 5");
  await press(eco, "e");
  await eco.keyboard.type("kitchen\n1 female");
  assert.equal(await eco.getByLabel("Who is involved").inputValue(), "1 female");
  await press(eco, "Control+Enter");
  await eco.locator("dialog").waitFor({ state: "detached" });
  await eco.keyboard.type("1 f");
  for (const words of ["1 f", "f1", "of 2 cs\n"]) {
    await typingEnds(eco);
    await eco.keyboard.type(words, { delay: 30 });
  }
  await typingEnds(eco);
  await see(eco, "#toast", "looked like typing");
  assert.match(await eco.locator("#alerts").innerText(), /Medic 5/);
  await see(eco, "#open-alert", /Medic 4.*kitchen.*1 female.*0\/\d/);
  assert.equal(JSON.parse(await gateway.api("/api/v1/units/Medic%205")).last_code_15, null);
});

test("the excerpt holds all of the code, with a margin, and not the call sign", async () => {
  const { excerpt } = await import("../../../gateway/console/static/excerpt.js");
  // Hiss, with speech from 1 s to 4 s, whose last third is the code.
  const rate = 8000;
  const samples = Float32Array.from({ length: 5 * rate }, (_, at) =>
    at > rate && at < 4 * rate ? Math.sin(at) : Math.sin(at) / 20,
  );
  const [from, to] = excerpt(samples, rate, [2 / 3, 1]);
  assert(from > 2.2 && from < 2.6 && to > 4.4, `${from} to ${to}`);
  assert.deepEqual(excerpt(new Float32Array(rate), rate, [0.5, 1]), [0, 1]);
});
