// The board's sounds. They loop in the audio engine, because a hidden tab's timers are slowed.

/** @typedef {"emergency" | "attention" | "question" | "lost"} Sound */

/** Notes in hertz, with 0 for a rest. Each differs in rhythm as well as pitch. */
const TUNES = {
  emergency: [988, 740, 988, 740, 988, 740, 0, 0],
  attention: [659, 880, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
  question: [523, 587, ...Array(18).fill(0)],
  lost: [392, 392, 392, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
  chime: [784],
};
const NOTE_SECONDS = 0.2;
const VOLUME = 0.35;
/** A question is softer than any alarm. */
const QUESTION_LOUDNESS = 0.4;

export const audio = new AudioContext();
const volume = new GainNode(audio, { gain: VOLUME });
volume.connect(audio.destination);

/** @type {{sound: Sound, source: AudioBufferSourceNode} | null} */
let sounding = null;

/** @param {number[]} tune @param {boolean} loop */
function start(tune, loop) {
  const loudness = tune === TUNES.question ? QUESTION_LOUDNESS : 1;
  const length = Math.round(NOTE_SECONDS * audio.sampleRate);
  const buffer = audio.createBuffer(1, length * tune.length, audio.sampleRate);
  const samples = buffer.getChannelData(0);
  tune.forEach((hertz, note) => {
    for (let at = 0; at < length; at++) {
      const fade = loudness * Math.min(1, (20 * at) / length, (5 * (length - at)) / length);
      samples[note * length + at] = fade * Math.sin((2 * Math.PI * hertz * at) / audio.sampleRate);
    }
  });
  const source = new AudioBufferSourceNode(audio, { buffer, loop });
  source.connect(volume);
  source.start();
  return source;
}

/** Repeats `sound` until it is replaced. @param {Sound | null} sound */
export function setAlarm(sound) {
  if (sound === (sounding?.sound ?? null)) return;
  sounding?.source.stop();
  sounding = sound && { sound, source: start(TUNES[sound], true) };
  document.body.dataset.alarm = sound ?? "";
}

export function chime() {
  if (!sounding && audio.state === "running") start(TUNES.chime, false);
}

/** Lowers the alarm, without ever silencing it, while a recording plays. @param {boolean} low */
export function duck(low) {
  volume.gain.value = low ? VOLUME / 12 : VOLUME;
}

/** Shows `banner` whenever the browser will not let the page sound. @param {HTMLElement} banner */
export function warnWhenMuted(banner) {
  const show = () => (banner.hidden = audio.state === "running");
  audio.addEventListener("statechange", show);
  // After the click, not before: the banner's going moves whatever is under the pointer.
  for (const gesture of ["click", "keydown"]) {
    addEventListener(gesture, () => void audio.resume(), { capture: true });
  }
  show();
}
