// A real gateway in a temporary folder, with a radio on its standard input, and Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const BINARY = process.env.CODE15_BINARY ?? join(ROOT, "target/release/code15");
export const PASSWORD = "a password for tests";
/** Long enough for a loaded machine. Only a failing test waits this long. */
export const PATIENCE_MS = Number(process.env.CODE15_PATIENCE_MS ?? 120_000);

const API_KEY = "a-key-for-the-tests-only";
const ROSTER =
  "unit,radio_id,role\nDispatch,0001,dispatch\nMedic 21,0021,crew\nMedic 31,0031,crew\n";

/** @param {string[]} args */
export function launchBrowser(...args) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const paths = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const executablePath = paths.find(existsSync);
  assert(executablePath, "the console's tests need chromium on the PATH");
  return chromium.launch({ executablePath, args });
}

/**
 * Polls until `probe` finds something.
 * @template T
 * @param {string} what
 * @param {() => T | Promise<T>} probe
 * @returns {Promise<NonNullable<T>>}
 */
export async function waitFor(what, probe) {
  for (const began = Date.now(); Date.now() - began < PATIENCE_MS; await sleep(25)) {
    const found = await probe();
    if (found) return found;
  }
  assert.fail(`gave up waiting for ${what}`);
}

export class Gateway {
  folder = mkdtempSync(join(tmpdir(), "code15-console-"));
  url = "";
  /** @type {import("node:child_process").ChildProcessWithoutNullStreams | undefined} */
  process;
  /** What went wrong in any page: an exception, a refused resource, a request to elsewhere. @type {string[]} */
  troubles = [];

  constructor({ config = "", roster = ROSTER } = {}) {
    writeFileSync(join(this.folder, "roster.csv"), roster);
    writeFileSync(
      join(this.folder, "code15.toml"),
      `roster = "roster.csv"\ndata = "data"\n${config}\n[recognition]\nthorough = false\n`,
    );
    for (const role of ["eco", "supervisor", "qa", "admin"]) {
      const args = ["users", "add", `${role}1`, "--role", role, "--config", "code15.toml"];
      execFileSync(BINARY, args, { cwd: this.folder, input: PASSWORD });
    }
  }

  /** Starts it, on the same port as before if there was one. */
  async start() {
    const listen = this.url ? new URL(this.url).host : "127.0.0.1:0";
    const env = {
      ...process.env,
      CODE15_API_KEY: API_KEY,
      CODE15_THREADS: "1",
      CODE15_MODEL_SOURCE: "package",
    };
    const child = spawn(BINARY, ["run", "--config", "code15.toml", "--listen", listen], {
      cwd: this.folder,
      env,
    });
    this.process = child;
    let log = "";
    child.stderr.on("data", (text) => (log += text));
    this.url = await waitFor("the gateway to listen", () => {
      assert.equal(child.exitCode, null, log);
      return /listening on (\S+)\n/.exec(log)?.[1];
    });
    return this;
  }

  async kill() {
    if (this.process?.kill("SIGKILL")) await once(this.process, "exit");
  }

  async remove() {
    await this.kill();
    rmSync(this.folder, { recursive: true });
  }

  /** @param {string} path @param {RequestInit} init */
  async api(path, init = {}) {
    const headers = { authorization: `Bearer ${API_KEY}`, ...init.headers };
    const response = await fetch(this.url + path, { ...init, headers });
    const text = await response.text();
    assert(response.ok, text);
    return text;
  }

  /** @param {object} message */
  cad(message) {
    const headers = { "content-type": "application/json" };
    return this.api("/api/v1/cad", { method: "POST", headers, body: JSON.stringify(message) });
  }

  /** The first event of a type, named without `code15.`, about `subject`. @param {string} type @param {string} subject */
  event(type, subject) {
    return waitFor(`${type} for ${subject}`, async () => {
      /** @type {{type: string, subject: string, data: any}[]} */
      const events = JSON.parse(await this.api("/api/v1/events?after=0&limit=1000"));
      return events.find((event) => event.type === `code15.${type}` && event.subject === subject);
    });
  }

  /** A new browser profile, logged in. @param {import("playwright-core").Browser} browser @param {string} name */
  async logIn(browser, name) {
    const page = await browser.newPage({
      viewport: { width: 1440, height: 900 },
      baseURL: this.url,
    });
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => this.troubles.push(String(error)));
    page.on(
      "console",
      (line) => line.text().includes("Content Security") && this.troubles.push(line.text()),
    );
    page.on(
      "request",
      (request) => request.url().startsWith(this.url) || this.troubles.push(request.url()),
    );
    await page.goto("/");
    await page.getByLabel("Name").fill(name);
    await page.getByLabel("Password").fill(PASSWORD);
    await page.keyboard.press("Enter");
    await page.locator(name.startsWith("qa") ? "body.desk" : "body[data-link=live]").waitFor();
    return page;
  }
}

/** Waits until `selector` shows `text`. @param {Page} page @param {string} selector @param {string | RegExp} text */
export const see = (page, selector, text) =>
  page.locator(selector, { hasText: text }).first().waitFor();

/** As commands: the board ignores a key that records if it follows others closely. @param {Page} page @param {string[]} keys */
export async function press(page, ...keys) {
  for (const key of keys) {
    if (/^[1-9acdfgsuwxy]$/.test(key)) await typingEnds(page);
    await page.keyboard.press(key);
  }
}

/** @param {Page} page */
export const typingEnds = (page) =>
  page.locator("body:not([data-typing])").waitFor({ state: "attached" });
