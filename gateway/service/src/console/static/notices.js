// Advice, questions, prompts and held events from the profiles that are switched on.

import { chime } from "./alarm.js";
import { countdown } from "./clock.js";
import { openControl } from "./controls.js";
import { byId, el, inWords, setText, sync, tag } from "./dom.js";

let urgent = new Set();

/** @param {Notice[]} notices */
export function showNotices(notices) {
  const known = urgent;
  urgent = new Set(notices.filter((notice) => notice.urgent).map((notice) => notice.id));
  if ([...urgent].some((id) => !known.has(id))) chime();
  byId("notices-panel").hidden = notices.length === 0;
  setText(byId("notices-tally"), `${urgent.size} to do now · ${notices.length} in all`);
  sync(byId("notices"), notices, (notice) => `${notice.id} ${notice.text}`, item);
}

/** @param {Notice} notice */
function item(notice) {
  const about = notice.incident ?? notice.area ?? "";
  const buttons = notice.controls.map((control) =>
    el(
      "button",
      {
        "data-focus": `${notice.id} ${control.label}`,
        click: () => openControl(control, about, notice.text),
      },
      control.label,
    ),
  );
  return el(
    "li",
    { class: `notice ${notice.urgent ? "caution" : ""}` },
    tag(
      notice.urgent ? `! ${inWords(notice.kind)}` : inWords(notice.kind),
      notice.urgent ? "caution" : "info",
    ),
    el(
      "div",
      { class: "words" },
      !notice.text.startsWith(about) && el("b", {}, `${about}:`),
      ` ${notice.text} `,
      el("small", { class: "quiet" }, `(${notice.section})`),
      notice.lines.length > 0 &&
        el("div", { class: "quiet" }, el("small", {}, notice.lines.join(" · "))),
    ),
    notice.due && el("b", {}, countdown(notice.due)),
    ...buttons,
  );
}
