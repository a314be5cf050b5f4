// Plays transmissions on the board. Each play fetches the audio again, so that each is audited.
//
// A browser opens only six connections to the gateway. Every request here is given up in time,
// so that a hung disk never leaves an acknowledgement waiting behind recordings.

import { audio, duck } from "./alarm.js";
import { el, keyCap, reasonOf, toast } from "./dom.js";
import { excerpt } from "./excerpt.js";

/** A weak signal is raised, by at most this much, to a level that can be judged. */
const MAX_GAIN = 20;
const FETCH_TIMEOUT_MS = 8000;

/** @type {{clip: HTMLElement, stop: () => void} | null} */
let playing = null;
/** The transmissions that were played here to their end, or that cannot be. @type {Set<string>} */
const listenedTo = new Set();
/** The latest waveform, which is drawn again at each change to its alert. @type {{id: string, svg: Promise<string>, abandon: AbortController} | undefined} */
let latestWave;

/** @param {string | null | undefined} id */
export const mustListenTo = (id) => !!id && !listenedTo.has(id);

/**
 * @param {string} id
 * @param {object} [options]
 * @param {string} [options.label]
 * @param {string | null} [options.key]
 * @param {[number, number] | null} [options.part] The shares of its speech to play.
 */
export function playButton(id, { label, key, part } = {}) {
  const attributes = {
    "aria-label": label ? null : "Play",
    "data-key": key?.toLowerCase(),
    "data-focus": `play ${id}`,
  };
  return el(
    "div",
    { class: "clip", "data-clip": id, "data-part": part && JSON.stringify(part) },
    el("button", attributes, label, key && keyCap(key)),
  );
}

/** A play button on the P key, with the waveform. @param {string} id */
export function clip(id) {
  const [player, wave] = [
    playButton(id, { label: "Play", key: "P" }),
    el("div", { class: "wave" }),
  ];
  if (latestWave?.id !== id) {
    latestWave?.abandon.abort();
    const abandon = new AbortController();
    latestWave = { id, abandon, svg: load("wave", id, abandon.signal).then((it) => it.text()) };
  }
  latestWave.svg.then(
    (svg) => wave.append(new DOMParser().parseFromString(svg, "image/svg+xml").documentElement),
    // Play says why, if it is pressed.
    () => {},
  );
  player.append(wave);
  return player;
}

/** @param {"audio" | "wave"} what @param {string} id @param {AbortSignal} abandoned */
async function load(what, id, abandoned) {
  const signal = AbortSignal.any([abandoned, AbortSignal.timeout(FETCH_TIMEOUT_MS)]);
  const response = await fetch(`/console/${what}/${encodeURIComponent(id)}`, { signal });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @param {string} id */
function markListened(id) {
  listenedTo.add(id);
  dispatchEvent(new Event("listened"));
}

/** @param {HTMLElement} clip @param {number} skipped The share of the clip to skip. */
async function play(clip, skipped) {
  const { clip: id = "", part } = clip.dataset;
  const [source, abandon] = [new AudioBufferSourceNode(audio), new AbortController()];
  /** @type {Animation | undefined} */
  let sweep;
  const stop = () => {
    source.onended = null;
    if (source.buffer) source.stop();
    abandon.abort();
    sweep?.cancel();
    delete clip.dataset.playing;
    duck(false);
    playing = null;
  };
  playing = { clip, stop };
  clip.dataset.playing = "";
  try {
    const [response] = await Promise.all([load("audio", id, abandon.signal), audio.resume()]);
    const buffer = await audio.decodeAudioData(await response.arrayBuffer());
    if (abandon.signal.aborted) return;
    const samples = buffer.getChannelData(0);
    const peak = samples.reduce((most, at) => Math.max(most, Math.abs(at)), 0);
    const gain = new GainNode(audio, { gain: Math.min(MAX_GAIN, 0.9 / peak) });
    const [from, to] = part
      ? excerpt(samples, buffer.sampleRate, JSON.parse(part))
      : [skipped * buffer.duration, buffer.duration];
    source.buffer = buffer;
    source.connect(gain).connect(audio.destination);
    source.onended = () => {
      stop();
      if (from === 0 && to === buffer.duration) markListened(id);
    };
    duck(true);
    source.start(0, from, to - from);
    const backgroundSize = [`${skipped * 100}% 100%`, "100% 100%"];
    sweep = clip.querySelector(".wave")?.animate({ backgroundSize }, (to - from) * 1000);
  } catch (error) {
    if (abandon.signal.aborted) return;
    stop();
    toast(`Cannot play: ${reasonOf(error)}`, "danger");
    // The ECO heard it live, and must still be able to rule on it.
    markListened(id);
  }
}

addEventListener("click", ({ target, clientX }) => {
  const clip = target instanceof Element && target.closest(".clip");
  if (!(clip instanceof HTMLElement) || !(target instanceof Element)) return;
  const wave = target.closest(".wave")?.getBoundingClientRect();
  const wasPlaying = playing?.clip === clip;
  playing?.stop();
  if (wave) void play(clip, Math.max(0, (clientX - wave.left) / wave.width));
  else if (!wasPlaying) void play(clip, 0);
});
