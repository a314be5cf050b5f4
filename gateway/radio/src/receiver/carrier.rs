//! Hearing a carrier drop in the audio alone.
//!
//! An analogue transmission carries noise from end to end, and the receiver's squelch cuts that
//! noise off abruptly, often after a loud burst: the tail. Speech never ends that way. Where this
//! is not heard, silence may be only a pause, and the receiver waits out its hang time.

use std::ops::Range;

use crate::tape::{Frame, Tape, decibels, frames};

/// The noise must be steady for this long before the edge.
const NOISE: u64 = frames(40);
const STEADY_DB: f32 = 6.0;

/// At the edge the level falls this far within two frames. Filters may ring on a little.
const EDGE_DB: f32 = 10.0;
const RINGING: u64 = frames(80);

/// A carrier's noise keeps the whole transmission above the floor, and near the speech. The
/// faint noise around clean synthetic speech does neither.
const ABOVE_FLOOR_DB: f32 = 8.0;
const BELOW_PEAK_DB: f32 = 48.0;
const SHORTEST_TRANSMISSION: u64 = frames(1_000);

const LONGEST_TAIL: u64 = frames(350);
const TAIL_RISE_DB: f32 = 4.0;

/// Pitch periods of 400 Hz down to 70 Hz, in samples.
const PITCH_PERIODS: Range<usize> = 40..230;
const MOST_PERIODIC_NOISE: f32 = 0.45;

/// Neighbouring samples of flat noise in the voice band correlate by 0.6 to 0.7, and those of
/// an "s" by 0.3 or less.
const LEAST_SMOOTH_NOISE: f32 = 0.48;

/// Whether `sound`, which has just fallen to the floor, ended with its carrier.
pub(super) fn has_dropped(tape: &Tape, sound: Range<u64>, floor_db: f32) -> bool {
    let Some(edge) = noisy_edge(tape, sound.end) else {
        return false;
    };
    let is_carried = |(_, frame): &(u64, &Frame)| frame.level_db > floor_db + ABOVE_FLOOR_DB;
    let carried = tape.span(sound.start..edge).rev().take_while(is_carried).count() as u64;
    if carried < SHORTEST_TRANSMISSION {
        return false;
    }
    // The first frames may hold the start of the carrier and little of its noise.
    let (low, high) = tape.level_range(edge - carried + frames(50)..edge);
    low > high - BELOW_PEAK_DB
}

/// Where the squelch tail begins, if the sound that lasts until `end` has one.
pub(super) fn tail_start(tape: &Tape, end: u64) -> Option<u64> {
    let edge = noisy_edge(tape, end)?;
    let tail_db = tape.mean_db(edge - NOISE..edge);
    let before = tape.span(edge.saturating_sub(LONGEST_TAIL)..edge);
    let (last, frame) = before.rev().find(|(_, f)| (f.level_db - tail_db).abs() > TAIL_RISE_DB)?;
    // A level is the mean of three frames, so it rises that much after the tail begins.
    (frame.level_db < tail_db && is_noise(tape, last + 1..edge)).then_some(last.saturating_sub(1))
}

pub(super) fn ends_in_noise(tape: &Tape) -> bool {
    is_noise(tape, tape.last(NOISE))
}

/// The frame, shortly before `end`, at which steady noise was cut off.
fn noisy_edge(tape: &Tape, end: u64) -> Option<u64> {
    let is_edge = |&edge: &u64| {
        let noise = edge - NOISE..edge;
        let noise_db = tape.mean_db(noise.clone());
        let is_steady = |power| (decibels(power) - noise_db).abs() < STEADY_DB / 2.0;
        tape.span(noise.clone()).all(|(_, frame)| is_steady(frame.power))
            && tape.mean_db(edge + 1..edge + 3) < noise_db - EDGE_DB
            && is_noise(tape, noise)
    };
    (end.saturating_sub(RINGING).max(NOISE)..=end).find(is_edge)
}

/// Vowels and tones repeat themselves, and sibilants are all treble. Radio noise is neither.
pub(super) fn is_noise(tape: &Tape, span: Range<u64>) -> bool {
    let samples: Vec<f32> = tape.span(span).flat_map(|(_, frame)| frame.voice).collect();
    let likeness = |lag: usize| samples.iter().zip(samples.iter().skip(lag)).map(|(a, b)| a * b);
    let energy: f32 = likeness(0).sum();
    likeness(1).sum::<f32>() > LEAST_SMOOTH_NOISE * energy
        && PITCH_PERIODS
            .into_iter()
            .all(|lag| likeness(lag).sum::<f32>() < MOST_PERIODIC_NOISE * energy)
}
