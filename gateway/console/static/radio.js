// The channels' levels and health, and the running log.

import { timeOfDay } from "./clock.js";
import { byId, el, setText, sync, tag } from "./dom.js";
import { playButton } from "./player.js";

const MAX_LINES = 300;

const feed = byId("feed");
const choice = /** @type {HTMLSelectElement} */ (byId("channel"));

choice.addEventListener("change", () => {
  for (const line of feed.children) if (line instanceof HTMLElement) applyChoice(line);
});

/** @param {HTMLElement} line */
function applyChoice(line) {
  line.hidden = choice.value !== "" && line.dataset.channel !== choice.value;
}

/** @param {string} name */
function offer(name) {
  if (![...choice.options].some((option) => option.value === name))
    choice.add(new Option(name, name));
}

/** @param {Channel[]} channels */
export function showChannels(channels) {
  const list = byId("channels");
  const names = channels.map((channel) => channel.name);
  names.forEach(offer);
  sync(list, names, String, (name) =>
    el(
      "li",
      {},
      el("b", {}, name),
      el("div", { class: "meter", "aria-hidden": "true" }, el("div")),
      el("span"),
    ),
  );
  channels.forEach(({ level, state, tone }, place) => {
    const [bar, label] = [".meter div", "span"].map((part) =>
      list.children[place]?.querySelector(part),
    );
    if (!(bar instanceof HTMLElement) || !label) return;
    bar.style.scale = `${level} 1`;
    label.className = `tag ${tone}`;
    setText(label, state);
  });
  byId("no-channels").hidden = channels.length > 0;
}

/** @param {Line} line */
export function addLine({ time, unit, channel, text, tone, speech, verdict, audio }) {
  const words = speech
    ? el(
        "div",
        {},
        el(
          "div",
          { class: "about" },
          el("b", {}, unit ?? "Unknown"),
          channel && ` · ${channel} `,
          verdict && tag(verdict.text, verdict.tone),
        ),
        text,
      )
    : el("div", { class: `happening ${tone}` }, text);
  const line = el(
    "li",
    { "data-channel": channel },
    el("time", {}, timeOfDay(time)),
    words,
    audio && playButton(audio),
  );
  if (channel) offer(channel);
  applyChoice(line);
  feed.prepend(line);
  if (feed.childElementCount > MAX_LINES) feed.lastElementChild?.remove();
}
