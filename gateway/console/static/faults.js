// The gateway's own faults. Most end by themselves; those that tell of something past, such as an
// outage or speech that was not recognised, wait for a person.

import { timeOfDay } from "./clock.js";
import { byId, el, keyCap, reasonOf, sync, tag, toast } from "./dom.js";
import { post } from "./link.js";
import { playButton } from "./player.js";
import { Holder } from "./settling.js";

const keys = new Holder();
/** Each sounds until somebody has seen it. @type {Map<string, boolean>} */
let seen = new Map();

/** One that waits for a person is news each time that it happens. @param {Fault} fault */
const identity = (fault) =>
  fault.needs_acknowledgement ? `${fault.part} ${fault.message}` : fault.part;

export const hasNewFault = () => [...seen.values()].includes(false);

export function silenceFaults() {
  for (const fault of seen.keys()) seen.set(fault, true);
}

/** @param {Fault[]} faults Oldest first. */
export function showFaults(faults) {
  seen = new Map(faults.map(identity).map((fault) => [fault, seen.get(fault) ?? false]));
  const keyed = faults.find((fault) => fault.needs_acknowledgement);
  keys.set(keyed && identity(keyed));
  const inOrder = keyed ? [keyed, ...faults.filter((fault) => fault !== keyed)] : faults;
  sync(
    byId("faults"),
    inOrder.map((fault) => ({ ...fault, hasKeys: fault === keyed })),
    (fault) => fault.part,
    row,
  );
}

/** @param {Fault} fault */
function acknowledge({ part, message }) {
  if (!keys.isSettled) return;
  post("fault", { part, message }).catch((error) => toast(reasonOf(error), "danger"));
}

/** @param {Fault & {hasKeys: boolean}} fault */
function row(fault) {
  const { part, message, since, earlier, transmission, needs_acknowledgement, hasKeys } = fault;
  const tone = needs_acknowledgement ? "caution" : "danger";
  const acknowledging = {
    click: () => acknowledge(fault),
    "data-key": hasKeys && "g",
    "data-focus": part,
  };
  return el(
    "li",
    { class: `message ${tone}` },
    tag("! FAULT", tone),
    el(
      "div",
      { class: "words" },
      el("b", {}, `${transmission ? part.split(":")[0] : part}: `),
      message,
      el("span", { class: "quiet" }, ` since ${timeOfDay(since)}`),
      earlier.length > 0 &&
        el("details", {}, el("summary", {}, `${earlier.length} earlier`), earlier.join("\n")),
    ),
    transmission && playButton(transmission, { label: "Listen", key: hasKeys ? "I" : null }),
    needs_acknowledgement && el("button", acknowledging, "Acknowledge", hasKeys && keyCap("G")),
  );
}
