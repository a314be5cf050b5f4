// This board's desk: the channels and areas that it hears. The choice stays with the browser,
// because it belongs to the seat in the room and not to whoever is logged in.

import { audio } from "./alarm.js";
import { openDialog } from "./controls.js";
import { byId, el, inWords, keyCap, reasonOf, setText, toast } from "./dom.js";
import { isSameLogin, post } from "./link.js";

const REPORT_MS = 2000;
const STORED_AS = "desk";

let desk = restore();
let seat = "";
let reportedAt = -Infinity;
let isReporting = false;
let isStale = false;

/** @returns {Desk} */
function restore() {
  try {
    const { channels, areas } = JSON.parse(localStorage.getItem(STORED_AS) ?? "");
    return { channels: channels.map(String), areas: areas.map(String) };
  } catch {
    return { channels: [], areas: [] };
  }
}

/** Whether this desk hears it. What no desk covers is everybody's. @param {{coverage: Coverage, is_drill?: boolean}} thing */
export function isMine({ coverage: { channel, area, is_covered }, is_drill }) {
  const hearsAll = desk.channels.length + desk.areas.length === 0;
  return (
    hearsAll ||
    is_drill === true ||
    !is_covered ||
    desk.channels.includes(channel ?? "") ||
    desk.areas.includes(area ?? "")
  );
}

/** @param {string} name What the gateway calls this connection. */
export function takeSeat(name) {
  seat = name;
  reportSoon();
}

function reportSoon() {
  isStale = true;
  void reportIfDue();
}

/** Call it on each pulse: those still arrive while a hidden tab's timers are slowed. */
export async function reportIfDue() {
  if (!seat || isReporting || (!isStale && performance.now() < reportedAt + REPORT_MS)) return;
  [isReporting, isStale, reportedAt] = [true, false, performance.now()];
  try {
    await post("desk", { seat, desk, is_audible: audio.state === "running" });
  } catch {
    // Somebody may have logged in afresh in another tab. Meanwhile the other desks hear for this.
    if (!(await isSameLogin().catch(() => true))) location.reload();
  }
  isReporting = false;
}

function showName() {
  const chosen = [...desk.channels, ...desk.areas.map(inWords)];
  setText(byId("desk-name"), chosen.join(" + ") || "All traffic");
}

/** As the gateway spells an area. @param {string} name */
const areaKey = (name) => name.toLowerCase().replaceAll(/[ -]/g, "_");

/** @param {Desk} known What there is to choose from. @param {() => void} onChange */
export function chooseDesk(known, onChange) {
  /** @param {keyof Desk} name @param {(value: string) => string} label */
  const group = (name, label) => {
    const box = (/** @type {string} */ value) =>
      el(
        "label",
        {},
        el("input", { type: "checkbox", name, value, checked: desk[name].includes(value) }),
        ` ${label(value)}`,
      );
    const boxes = [...new Set([...known[name], ...desk[name]])].sort().map(box);
    const others = `Other ${name}, separated by commas`;
    return el(
      "fieldset",
      { class: "choices" },
      el("legend", {}, inWords(name)),
      ...boxes,
      el("input", { name: `other-${name}`, "aria-label": others, placeholder: others }),
    );
  };
  const form = el(
    "form",
    { class: "stack" },
    el(
      "p",
      {},
      "This board sounds for what you tick, and for whatever no other desk covers. Tick nothing to hear everything.",
    ),
    group("channels", String),
    group("areas", inWords),
    el("div", { class: "row" }, el("button", { class: "primary" }, "Confirm", keyCap("Enter"))),
  );
  const dialog = openDialog("This desk", form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const data = new FormData(form);
    const chosen = (/** @type {keyof Desk} */ name) => {
      const typed = String(data.get(`other-${name}`)).split(",");
      return [...data.getAll(name).map(String), ...typed.map((it) => it.trim()).filter(Boolean)];
    };
    const next = { channels: chosen("channels"), areas: chosen("areas").map(areaKey) };
    try {
      await post("desk", { seat, desk: next, is_audible: audio.state === "running" });
    } catch (error) {
      return toast(reasonOf(error), "danger");
    }
    desk = next;
    localStorage.setItem(STORED_AS, JSON.stringify(desk));
    dialog.close();
    showName();
    reportSoon();
    onChange();
  });
}

audio.addEventListener("statechange", reportSoon);
showName();
