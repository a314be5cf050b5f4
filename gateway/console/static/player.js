// Plays transmissions. Each play fetches the audio again, so that each is audited.

import { audio, duck } from "./alarm.js";
import { el, keyCap, reasonOf, toast } from "./dom.js";

/** A weak signal is raised, by at most this much, to a level that can be judged. */
const MAX_GAIN = 20;

/** @type {{clip: HTMLElement, stop: () => void} | null} */
let playing = null;

/** The transmissions that were played here to their end. @type {Set<string>} */
export const listenedTo = new Set();

/**
 * A play button, as `clip` in parts.html draws it.
 * @param {string} id
 * @param {boolean} prominent With its waveform and the P key.
 */
export function clip(id, prominent) {
  const wave = `/console/wave/${encodeURIComponent(id)}`;
  return el(
    "div",
    { class: "clip", "data-clip": id },
    prominent
      ? el("button", { "data-key": "p", "data-focus": "play" }, "Play", keyCap("P"))
      : el("button", { "aria-label": "Play" }),
    prominent && el("div", { class: "wave" }, el("img", { src: wave, alt: "" })),
  );
}

/** @param {string} id */
async function load(id) {
  const response = await fetch(`/console/audio/${encodeURIComponent(id)}`);
  if (!response.ok) throw new Error(await response.text());
  return audio.decodeAudioData(await response.arrayBuffer());
}

/** @param {HTMLElement} clip @param {number} from The share of the clip to skip. */
async function play(clip, from) {
  const id = clip.dataset.clip ?? "";
  const source = new AudioBufferSourceNode(audio);
  /** @type {Animation | undefined} */
  let sweep;
  const stop = () => {
    source.onended = null;
    if (source.buffer) source.stop();
    sweep?.cancel();
    delete clip.dataset.playing;
    duck(false);
    playing = null;
  };
  playing = { clip, stop };
  clip.dataset.playing = "";
  try {
    const [buffer] = await Promise.all([load(id), audio.resume()]);
    if (playing?.stop !== stop) return;
    const peak = buffer.getChannelData(0).reduce((most, at) => Math.max(most, Math.abs(at)), 0);
    const gain = new GainNode(audio, { gain: Math.min(MAX_GAIN, 0.9 / peak) });
    source.buffer = buffer;
    source.connect(gain).connect(audio.destination);
    source.onended = () => {
      stop();
      if (from === 0) listenedTo.add(id);
      dispatchEvent(new Event("listened"));
    };
    duck(true);
    source.start(0, from * buffer.duration);
    const backgroundSize = [`${from * 100}% 100%`, "100% 100%"];
    sweep = clip
      .querySelector(".wave")
      ?.animate({ backgroundSize }, (1 - from) * buffer.duration * 1000);
  } catch (error) {
    if (playing?.stop === stop) stop();
    toast(`Cannot play: ${reasonOf(error)}`, "danger");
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
