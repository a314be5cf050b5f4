import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { test } from "node:test";
import { promisify } from "node:util";
import { BINARY, Gateway, launchBrowser, see } from "./harness.js";

test("a drill is labelled on the board, and the command says how long that took", async (t) => {
  const [gateway, browser] = [await new Gateway().start(), await launchBrowser()];
  t.after(() => Promise.all([browser.close(), gateway.remove()]));
  const page = await gateway.logIn(browser, "eco1");

  const args = ["drill", "--config", "code15.toml", "--wait", "100"];
  const { stdout } = await promisify(execFile)(BINARY, args, { cwd: gateway.folder });
  assert.match(stdout, /shown to eco1 in \d+ ms/);
  assert.match(stdout, /The drill passed/);
  await see(page, "body", "DRILL: Code 200");
  await see(page, "body", "no crew is in danger");
  assert.deepEqual(gateway.troubles, []);
});
