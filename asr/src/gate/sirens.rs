//! Speech under a steady or two-tone siren, which the gate would take for the siren alone.

use super::{HOP, around, power, voice::vowels};
use crate::hann::hann;
use realfft::RealFftPlanner;
use std::ops::Range;

/// In samples: 64 ms, so that a notch is about 80 Hz wide.
const WINDOW: usize = 1024;
const STEP: usize = WINDOW / 4;
/// Up to 4 kHz.
const BINS: usize = WINDOW / 4;
/// Steps on each side. A note lasts longer than this, and a voice's harmonic does not.
const NOTE: usize = 16;
/// Bins on each side that a tone must stand over, and by how much power.
const BESIDE: usize = 12;
const PROMINENT: f32 = 6.0;
/// Of the power. With less than this left, the siren was louder than the voice.
const DROWNED: f32 = 0.4;
/// The splash of a tone's start or end leaves less than the first, and is shorter than a phrase.
/// Under the second, nothing can be made out.
const SPLASH: f32 = 0.04;
const FAINTEST: f32 = 0.008;
/// In samples: the pause that parts two phrases, and the least voice that makes one.
const PAUSE: usize = 40 * HOP;
const SHORTEST_PHRASE: usize = 14 * HOP;

/// The samples without their steady tones, if those drowned a phrase, or if any phrase lies in
/// what `seems_wordless`.
pub(super) fn uncovered(samples: &[f32], seems_wordless: bool) -> Option<Vec<f32>> {
    let rest = without_tones(samples);
    let is_drowned = |phrase: &[Range<usize>]| {
        let of = |all: &[f32]| -> Vec<f32> {
            phrase.iter().flat_map(|vowel| &all[vowel.clone()]).copied().collect()
        };
        let voice = of(&rest);
        let left = power(&voice) / power(&of(samples));
        let outlasts_a_splash = phrase.iter().any(|vowel| vowel.len() >= SHORTEST_PHRASE);
        let least = if outlasts_a_splash { FAINTEST } else { SPLASH };
        voice.len() >= SHORTEST_PHRASE && left > least && (left < DROWNED || seems_wordless)
    };
    let vowels = vowels(&rest);
    vowels.chunk_by(|a, b| b.start - a.end < PAUSE).any(is_drowned).then_some(rest)
}

fn without_tones(samples: &[f32]) -> Vec<f32> {
    let mut planner = RealFftPlanner::new();
    let (forward, back) = (planner.plan_fft_forward(WINDOW), planner.plan_fft_inverse(WINDOW));
    let (hann, padded) = (hann(WINDOW), [&[0.0; WINDOW], samples, &[0.0; WINDOW]].concat());
    let spectrum = |window: &[f32]| {
        let mut shaped: Vec<f32> = window.iter().zip(&hann).map(|(a, b)| a * b).collect();
        let mut spectrum = forward.make_output_vec();
        forward.process(&mut shaped, &mut spectrum).expect("the buffers fit the plan");
        spectrum
    };
    let spectra: Vec<_> = padded.windows(WINDOW).step_by(STEP).map(spectrum).collect();
    let (mut rest, mut window) = (vec![0.0; padded.len()], back.make_output_vec());
    for (at, spectrum) in spectra.iter().enumerate() {
        let near = around(&spectra, at, NOTE);
        let steady: Vec<f32> =
            (0..BINS).map(|bin| median(near.iter().map(|it| it[bin].norm_sqr()))).collect();
        let mut spectrum = spectrum.clone();
        for (bin, value) in spectrum[..BINS].iter_mut().enumerate() {
            let beside = median(around(&steady, bin, BESIDE).iter().copied());
            if steady[bin] > PROMINENT * beside {
                *value *= (beside / value.norm_sqr()).min(1.0).sqrt();
            }
        }
        back.process(&mut spectrum, &mut window).expect("the spectrum is of real samples");
        // The squares of four overlapping windows add up to 1.5.
        for ((sum, sample), weight) in rest[at * STEP..].iter_mut().zip(&window).zip(&hann) {
            *sum += sample * weight / (1.5 * WINDOW as f32);
        }
    }
    rest[WINDOW..][..samples.len()].to_vec()
}

fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f32::total_cmp).1
}
