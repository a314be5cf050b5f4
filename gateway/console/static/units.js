// The table of units, most urgent first.

import { chime } from "./alarm.js";
import { toneOf } from "./alert-parts.js";
import { worstAlertOf } from "./alerts.js";
import { countdown, timeOfDay } from "./clock.js";
import { act, openMenu } from "./controls.js";
import { byId, el, inWords, moveFocus, setText, sync, tag } from "./dom.js";
import { unitControls } from "./manual.js";
import { own } from "./names.js";
import { isMine } from "./seat.js";

const body = byId("units");
const filter = /** @type {HTMLInputElement} */ (byId("filter"));
/** @type {Unit[]} */
let units = [];
/** @type {string[]} */
let deferralReasons = [];

filter.addEventListener("input", draw);
filter.addEventListener("focus", () => filter.select());
filter.addEventListener("keydown", (event) => {
  if (event.key === "Escape") filter.value = "";
  if (!["Enter", "ArrowDown", "Escape"].includes(event.key)) return;
  event.preventDefault();
  draw();
  filter.blur();
  const first = rows().find((row) => matches(row.textContent ?? ""));
  if (first instanceof HTMLElement) first.focus();
});

const rows = () => [...body.children];
/** @param {string} text */
const matches = (text) => text.toLowerCase().includes(filter.value.trim().toLowerCase());
/** @param {Unit} unit */
const isDue = (unit) => unit.say !== null;
/** The reply window can outlast a check that a person has cleared. @param {Unit} unit */
const isAwaited = (unit) => unit.reply_by !== null && unit.attempt !== null && !isDue(unit);
/** @param {Unit} unit */
const attemptOf = (unit) => `${unit.unit} ${unit.attempt}`;

/** The attempts that have chimed here. @type {Set<string>} */
let known = new Set();

/** @param {Unit[]} latest @param {string[]} reasons For which checks may be deferred. */
export function showUnits(latest, reasons) {
  [units, deferralReasons] = [latest, reasons];
  const mine = units.filter(isMine);
  const due = mine.filter(isDue);
  if (due.some((unit) => !known.has(attemptOf(unit)))) chime();
  known = new Set(due.map(attemptOf));
  const watched = mine.filter((unit) => unit.next_check || unit.say).length;
  const elsewhere = units.length - mine.length;
  const all = elsewhere
    ? `${mine.length} here · ${elsewhere} at other desks`
    : `${mine.length} in all`;
  setText(byId("tally"), `${due.length} due · ${watched} on watch · ${all}`);
  draw();
}

function draw() {
  // A forgotten search must not hide a crew that needs attention. It finds other desks' units too.
  const isSearch = filter.value.trim() !== "";
  const shown = units.filter(
    (unit) =>
      (isMine(unit) && (!isSearch || unit.urgency === "alert" || unit.say)) ||
      (isSearch && matches(`${unit.unit} ${unit.incident ?? ""} ${unit.location ?? ""}`)),
  );
  const flagged = shown.map((unit) => {
    const alert = worstAlertOf(unit.unit);
    return { ...unit, flag: alert && { text: alert.title, tone: toneOf(alert) } };
  });
  sync(body, flagged, (unit) => unit.unit, row);
  byId("no-units").hidden = shown.length > 0;
}

/** @param {Unit & {flag?: Label}} unit */
function row(unit) {
  const tone = unit.flag?.tone ?? (isAwaited(unit) ? "info" : unit.attempt ? "caution" : "plain");
  const deadline = isAwaited(unit) ? unit.reply_by : unit.next_check;
  return el(
    "tr",
    { class: tone, tabindex: "-1", "data-focus": unit.unit, click: () => openUnit(unit.unit) },
    el("td", {}, unit.unit),
    el(
      "td",
      { class: unit.status ? "" : "quiet" },
      unit.status ? inWords(unit.status) : "No status",
    ),
    el(
      "td",
      {},
      el("span", { class: "quiet" }, unit.incident),
      unit.incident && unit.location && " · ",
      unit.location,
    ),
    el("td", {}, unit.flag && tag(unit.flag.text, tone), " ", ...check(unit)),
    el("td", {}, deadline && countdown(deadline)),
  );
}

/** @param {Unit} unit */
function check(unit) {
  const counted = unit.attempt && unit.attempt <= unit.attempts;
  const about = [counted && `Attempt ${unit.attempt} of ${unit.attempts}`, unit.note];
  const below = el("div", {}, el("small", {}, about.filter(Boolean).join(" · ")));
  if (unit.say)
    return [tag("SAY", "caution"), " ", el("b", { class: "say" }, `“${unit.say}”`), below];
  if (isAwaited(unit)) return ["Waiting for the reply", below];
  if (unit.attempt) return [own("No Code 15 yet"), below];
  const last = unit.last_code_15 && `${own("✓ Code 15")} at ${timeOfDay(unit.last_code_15)}`;
  return [el("span", { class: "quiet" }, unit.note ?? last)];
}

/** @param {string} name */
function openUnit(name) {
  const unit = units.find((unit) => unit.unit === name);
  if (unit) openMenu(name, unitControls(unit, deferralReasons));
}

/** @param {string} key @returns {boolean} Whether the key was one of the table's. */
export function unitKey(key) {
  const focused = document.activeElement;
  const name = focused?.parentElement === body && focused.getAttribute("data-focus");
  const step = { arrowdown: 1, j: 1, arrowup: -1, k: -1 }[key];
  if (step) moveFocus(rows(), step);
  else if (key === "/") filter.focus();
  else if (key === "enter" && name) openUnit(name);
  else if (key === "u" && name)
    void act({ type: "unit_contact", unit: name }, `Recorded. ${name}: ${own("Unit Contact")}`);
  else return false;
  return true;
}
