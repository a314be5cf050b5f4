// Where in a recording its code was spoken. The words say how far through the speech that is, and
// the loudness says where the speech is. Both are estimates, so the excerpt is cut wide.

const FRAME_SECONDS = 0.02;
/** A frame this loud, against the loud end of the recording, is taken for speech. */
const SPEECH_SHARE = 0.25;
const LEAST_MARGIN_SECONDS = 0.45;
/** The error grows with the length of the speech. */
const MARGIN_SHARE = 0.15;
/** How much further to look for a pause to cut in. */
const PAUSE_FRAMES = 12;

/**
 * @param {Float32Array} samples
 * @param {number} rate Samples a second.
 * @param {[number, number]} shares The code's start and end, as shares of the speech.
 * @returns {[number, number]} The excerpt's start and end, in seconds.
 */
export function excerpt(samples, rate, [from, to]) {
  const size = Math.round(rate * FRAME_SECONDS);
  const levels = Array.from({ length: Math.floor(samples.length / size) }, (_, frame) =>
    Math.hypot(...samples.subarray(frame * size, (frame + 1) * size)),
  );
  const loud = levels.toSorted((one, other) => one - other)[Math.floor(levels.length * 0.9)] ?? 0;
  const isSpeech = (/** @type {number} */ level) => level > loud * SPEECH_SHARE;
  const [first, last] = [levels.findIndex(isSpeech), levels.findLastIndex(isSpeech)];
  const whole = samples.length / rate;
  if (first < 0) return [0, whole];
  const margin = Math.max(LEAST_MARGIN_SECONDS / FRAME_SECONDS, (last - first) * MARGIN_SHARE);
  /** @param {number} share @param {1 | -1} outwards */
  const cut = (share, outwards) => {
    const nearest = Math.round(first + share * (last - first) + outwards * margin);
    const frames = Array.from({ length: PAUSE_FRAMES }, (_, step) => nearest + outwards * step);
    const quietest = frames.reduce((best, at) =>
      (levels[at] ?? 0) < (levels[best] ?? 0) ? at : best,
    );
    return Math.max(0, Math.min(whole, quietest * FRAME_SECONDS));
  };
  return [cut(from, -1), cut(to, 1)];
}
