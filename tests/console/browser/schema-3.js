// Makes tests/fixtures/schema-3/journal.db. Set CODE15_BINARY to release 0.1.0 and run it once.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { RADIO_CONFIG, goOnAir } from "./air.js";
import { BINARY, Gateway, PASSWORD, ROOT } from "./harness.js";

const gateway = await new Gateway({ config: RADIO_CONFIG }).start();
const radio = goOnAir(gateway);

/** Returns a way to post as this user. @param {string} name */
async function logIn(name) {
  const body = new URLSearchParams({ name, password: PASSWORD });
  const door = await fetch(`${gateway.url}/login`, { method: "POST", body, redirect: "manual" });
  const cookie = door.headers.get("set-cookie")?.split(";")[0] ?? "";
  const page = await (await fetch(`${gateway.url}/password`, { headers: { cookie } })).text();
  const csrf = /name="csrf" value="(\w+)"/.exec(page)?.[1] ?? "";
  return async (/** @type {string} */ path, /** @type {object | undefined} */ message) => {
    const type = message ? "application/json" : "application/x-www-form-urlencoded";
    const headers = { cookie, "x-csrf-token": csrf, "content-type": type };
    const body = message ? JSON.stringify(message) : `csrf=${csrf}&verdict=code_200`;
    assert((await fetch(gateway.url + path, { method: "POST", headers, body })).ok);
  };
}

const unit = "Medic 21";
await gateway.cad({ type: "incident", id: "E1", location: "12 Example St" });
await gateway.cad({ type: "unit_status", unit, incident: "E1", status: "arrived" });
await gateway.cad({ type: "unit_contact", unit });
radio.send("code-15-no-call-sign.wav");
const { alert, transmission } = (await gateway.event("alert.raised", unit)).data;
const [eco, qa] = [await logIn("eco1"), await logIn("qa1")];
await eco("/console/action", { type: "overrule", alert, heard: "code_15" });
await qa(`/qa/transmission/${transmission}`, undefined);

const target = join(ROOT, "tests/fixtures/schema-3");
execFileSync(BINARY, ["journal", "backup", target, "--data", join(gateway.folder, "data")]);
radio.stop();
await gateway.remove();
