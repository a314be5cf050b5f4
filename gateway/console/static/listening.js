// The QA desk's player: one clip or a whole incident, at a chosen speed, once or in a loop.
// Each play fetches the audio again, so that each is audited.

import { reasonOf, toast } from "./dom.js";

/** A weak signal is raised, by at most this much, to a level that can be judged. */
const MAX_GAIN = 20;
const LOUDEST_SAMPLE = 0.9 * 32767;
const WAV_HEADER_BYTES = 44;
/** The share of a clip that must have sounded for it to count as played. */
const WHOLE = 0.95;

// An element, rather than Web Audio, because it keeps a voice's pitch at any speed.
const sound = document.body.appendChild(new Audio());
const speed = document.querySelector("select#speed");
const loop = document.getElementById("loop");
const through = document.getElementById("play-through");

/** @type {{clip: HTMLElement, goesOn: boolean} | null} */
let playing = null;

const clips = () => [...document.querySelectorAll("div.clip")].filter(isElement);
const isLooping = () => loop?.ariaPressed === "true";

/** @param {Element} element @returns {element is HTMLElement} */
function isElement(element) {
  return element instanceof HTMLElement;
}

/** @param {string} id */
async function load(id) {
  const response = await fetch(`/console/audio/${encodeURIComponent(id)}`);
  if (response.status === 401) throw new Error("your login has ended. Reload to log in again.");
  if (!response.ok) throw new Error(await response.text());
  const wav = await response.arrayBuffer();
  const samples = new Int16Array(wav, WAV_HEADER_BYTES);
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1);
  const gain = Math.min(MAX_GAIN, LOUDEST_SAMPLE / peak);
  samples.forEach((sample, at) => (samples[at] = sample * gain));
  return new Blob([wav], { type: "audio/wav" });
}

function stop() {
  sound.pause();
  if (playing) {
    delete playing.clip.dataset.playing;
    playing.clip.style.removeProperty("--played");
  }
  through?.setAttribute("aria-pressed", "false");
  playing = null;
}

/**
 * @param {HTMLElement} clip
 * @param {number} from The share of the clip to skip.
 * @param {boolean} goesOn Whether the page's next clip follows it.
 */
async function play(clip, from, goesOn) {
  stop();
  const turn = (playing = { clip, goesOn });
  clip.dataset.playing = "";
  through?.setAttribute("aria-pressed", String(goesOn));
  if (goesOn) clip.scrollIntoView({ block: "nearest" });
  try {
    const wav = await load(clip.dataset.clip ?? "");
    if (playing !== turn) return;
    URL.revokeObjectURL(sound.src);
    sound.onloadedmetadata = () => (sound.currentTime = from * sound.duration);
    sound.src = URL.createObjectURL(wav);
    await sound.play();
    sweep(turn);
  } catch (error) {
    if (playing !== turn) return;
    stop();
    toast(`Cannot play: ${reasonOf(error)}`, "danger");
  }
}

/** @param {NonNullable<typeof playing>} turn */
function sweep(turn) {
  if (playing !== turn) return;
  turn.clip.style.setProperty("--played", `${(100 * sound.currentTime) / sound.duration}%`);
  requestAnimationFrame(() => sweep(turn));
}

function secondsSounded() {
  let seconds = 0;
  for (let at = 0; at < sound.played.length; at++) {
    seconds += sound.played.end(at) - sound.played.start(at);
  }
  return seconds;
}

sound.addEventListener("ended", () => {
  if (!playing) return;
  const { clip, goesOn } = playing;
  if (secondsSounded() >= WHOLE * sound.duration) dispatchEvent(new Event("listened"));
  if (!goesOn && isLooping()) return void sound.play().catch(stop);
  const all = clips();
  const next = all[all.indexOf(clip) + 1] ?? (isLooping() ? all[0] : undefined);
  if (goesOn && next) void play(next, 0, true);
  else stop();
});

if (speed instanceof HTMLSelectElement) {
  const apply = () => (sound.defaultPlaybackRate = sound.playbackRate = Number(speed.value));
  speed.addEventListener("change", apply);
  apply();
}

/** Chooses the next slower or faster speed. @param {number} step */
export function changeSpeed(step) {
  if (!(speed instanceof HTMLSelectElement)) return;
  speed.selectedIndex = Math.max(0, Math.min(speed.length - 1, speed.selectedIndex + step));
  speed.dispatchEvent(new Event("change"));
}

loop?.addEventListener("click", () => (loop.ariaPressed = String(!isLooping())));

through?.addEventListener("click", () => {
  const first = playing?.clip ?? clips()[0];
  if (playing?.goesOn) stop();
  else if (first) void play(first, 0, true);
});

addEventListener("click", ({ target, clientX }) => {
  if (!(target instanceof Element) || !target.closest("button, .wave")) return;
  const clip = target.closest(".clip");
  if (!clip || !isElement(clip)) return;
  const wave = target.closest(".wave")?.getBoundingClientRect();
  const goesOn = playing?.goesOn ?? false;
  if (wave) void play(clip, Math.max(0, (clientX - wave.left) / wave.width), goesOn);
  else if (playing?.clip === clip) stop();
  else void play(clip, 0, goesOn);
});
