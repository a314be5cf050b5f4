//! Tones and dropouts inside speech. Either may stand where a word was, and the word may be "not".

use super::frames::{Frame, HOP, mean};
use super::{lasting, runs};
use std::ops::Range;

/// In frames. A frame is longer than its hop, so this is a tone of about a tenth of a second.
const SHORTEST_TONE: usize = 4;
const SHORTEST_DROPOUT: usize = 6;
/// Frames of speech that must stand on each side: a click or the edge of a squelch tail has fewer.
const SHORTEST_WORD: usize = 10;
/// Of the transmission's mean power. A fainter tone is behind the crew, and hides nothing.
const FAINTEST_TONE: f32 = 0.01;
/// Of the same. Under the first, nothing is being received. A talker fades through the second on
/// the way into a pause and out of it; a dropout does not.
const DEAD: f32 = 3e-5;
const ALIVE: f32 = 1e-3;

/// Of power: how even a gap is, and how far under everything else it lies, if the hiss has gone too.
const EVEN: f32 = 6.0;
const UNDER_THE_HISS: f32 = 8.0;

/// `is_spoken` marks the frames that are certainly speech.
pub(super) fn is_broken(samples: &[f32], frames: &[Frame], is_spoken: &[bool]) -> bool {
    let is_inside = |fault: &Range<usize>| {
        let has_word = |side: &[bool]| side.iter().filter(|&&is| is).count() >= SHORTEST_WORD;
        has_word(&is_spoken[..fault.start]) && has_word(&is_spoken[fault.end..])
    };
    let powers = powers(samples);
    [tones(frames), dropouts(&powers), holes_in_hiss(&powers, is_spoken)]
        .iter()
        .flatten()
        .any(is_inside)
}

/// A voice or a siren always drifts in pitch, and its spectrum with it.
pub(super) fn tones(frames: &[Frame]) -> Vec<Range<usize>> {
    let faintest =
        FAINTEST_TONE * mean(&frames.iter().map(|frame| frame.power).collect::<Vec<_>>());
    let is_steady = |near: &[Frame]| {
        near[0].power > faintest
            && near[0].remainder < 0.15
            && near[0].likeness(&near[4]) > 0.985
            && {
                let change = near[0].power / near[4].power;
                (0.85..1.18).contains(&change)
            }
    };
    runs(&lasting(&frames.windows(5).map(is_steady).collect::<Vec<_>>(), SHORTEST_TONE))
}

/// Of each 10 ms, as a share of the mean.
fn powers(samples: &[f32]) -> Vec<f32> {
    let variance = |block: &[f32]| {
        let centre = mean(block);
        block.iter().map(|sample| (sample - centre).powi(2)).sum::<f32>() / block.len() as f32
    };
    let whole = variance(samples);
    samples.chunks(HOP).map(|block| variance(block) / whole).collect()
}

fn dropouts(powers: &[f32]) -> Vec<Range<usize>> {
    let is_dead: Vec<bool> = powers.iter().map(|&power| power < DEAD).collect();
    let is_alive = |start: usize| powers.iter().skip(start).take(3).all(|&power| power >= ALIVE);
    // The block on each side of the gap is left out, because the cut falls in it.
    let is_sudden =
        |gap: &Range<usize>| is_alive(gap.start.saturating_sub(4)) && is_alive(gap.end + 1);
    runs(&lasting(&is_dead, SHORTEST_DROPOUT)).into_iter().filter(is_sudden).collect()
}

/// A dropout need not be silent. A pause keeps the hiss that is behind the words, and this does not.
fn holes_in_hiss(powers: &[f32], is_spoken: &[bool]) -> Vec<Range<usize>> {
    let first = is_spoken.iter().position(|&is| is).unwrap_or(0);
    let last = is_spoken.iter().rposition(|&is| is).unwrap_or(0).min(powers.len());
    let floor = |part: &[f32]| part.windows(3).map(mean).fold(f32::INFINITY, f32::min);
    let deepest = floor(&powers[first.min(last)..last]);
    let is_deep = |(at, &power)| (first..last).contains(&at) && power < EVEN * deepest;
    let deep: Vec<bool> = powers.iter().enumerate().map(is_deep).collect();
    let holes = runs(&lasting(&deep, 2 * SHORTEST_DROPOUT));
    let is_hole = |hole: &Range<usize>| {
        let before = &powers[first..hole.start.saturating_sub(1).max(first)];
        let after = &powers[(hole.end + 1).min(last)..last];
        floor(before).min(floor(after)) > UNDER_THE_HISS * mean(&powers[hole.clone()])
    };
    holes.into_iter().filter(is_hole).collect()
}
