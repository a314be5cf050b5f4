//! Where a voice sounds. Its harmonics show through hiss that hides its formants, so this finds
//! words that are too faint for the rest of the gate, and for whisper.

use super::{lasting, mean, runs};

use crate::hann::hann;
use realfft::RealFftPlanner;
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

/// In samples: 64 ms, which parts the harmonics of a low voice, every 20 ms.
const WINDOW: usize = 1024;
const HOP: usize = 320;
/// 250 to 1,625 Hz, where harmonics are strongest.
const BINS: Range<usize> = 16..104;
/// In samples. A voice's periods are those from 330 down to 70 Hz. Shorter ones are of sirens,
/// beeps and dogs.
const PERIODS: Range<usize> = 24..232;
const SHORTEST_PERIOD: usize = 48;
/// How well a comb must fit the spectrum, for this many frames. Hiss reaches about 10.
const HARMONIC: f32 = 14.0;
const SHORTEST_VOWEL: usize = 3;

/// For every second period, the weight of each bin.
static COMBS: LazyLock<Vec<Vec<f32>>> = LazyLock::new(|| {
    let teeth = |bin| {
        let tooth = move |period| (TAU * (bin * period) as f32 / WINDOW as f32).cos();
        PERIODS.step_by(2).map(tooth).collect()
    };
    BINS.map(teeth).collect()
});

/// The samples of each vowel, or run of voiced sounds.
pub(super) fn vowels(samples: &[f32]) -> Vec<Range<usize>> {
    let spectra = spectra(samples);
    let whole = spectra.iter().flatten().sum::<f32>() / (spectra.len() * BINS.len()) as f32;
    // Each bin is measured against its own background, so that a hum counts for nothing.
    let background =
        |bin| noise_in(spectra.iter().map(|spectrum| spectrum[bin]).collect()) + whole * 1e-4;
    let backgrounds: Vec<f32> = (0..BINS.len()).map(background).collect();
    let fits: Vec<_> = spectra.iter().map(|spectrum| fits(spectrum, &backgrounds)).collect();
    let is_voiced = |near: &[Vec<f32>]| {
        let best = |periods: Range<usize>| {
            let steadied = |at: usize| (near[0][at] + near[1][at] + near[2][at]) / 3.0;
            periods.step_by(2).map(|it| steadied((it - PERIODS.start) / 2)).fold(0.0, f32::max)
        };
        best(SHORTEST_PERIOD..PERIODS.end) > best(PERIODS.start..SHORTEST_PERIOD).max(HARMONIC)
    };
    let voiced = lasting(&fits.windows(3).map(is_voiced).collect::<Vec<_>>(), SHORTEST_VOWEL);
    runs(&voiced)
        .into_iter()
        .map(|run| run.start * HOP + HOP / 2..run.end * HOP + HOP / 2)
        .collect()
}

fn spectra(samples: &[f32]) -> Vec<Vec<f32>> {
    let transform = RealFftPlanner::new().plan_fft_forward(WINDOW);
    let (hann, padded) = (hann(WINDOW), [&[0.0; WINDOW / 2], samples, &[0.0; WINDOW / 2]].concat());
    let mut spectrum = transform.make_output_vec();
    let powers = |window: &[f32]| {
        let mut shaped: Vec<f32> = window.iter().zip(&hann).map(|(a, b)| a * b).collect();
        transform.process(&mut shaped, &mut spectrum).expect("the buffers fit the plan");
        spectrum[BINS].iter().map(|bin| bin.norm_sqr()).collect()
    };
    padded.windows(WINDOW).step_by(HOP).map(powers).collect()
}

/// The mean power of the noise among `powers`, which is about three times their lower quartile.
fn noise_in(mut powers: Vec<f32>) -> f32 {
    let quartile = powers.len() / 4;
    3.0 * *powers.select_nth_unstable_by(quartile, f32::total_cmp).1
}

/// How well each comb fits. The logarithm lets several weak harmonics outweigh one loud tone.
fn fits(spectrum: &[f32], backgrounds: &[f32]) -> Vec<f32> {
    let over: Vec<f32> = spectrum.iter().zip(backgrounds).map(|(a, b)| a / b).collect();
    // A squelch tail is loud in every bin, and a voice has valleys between its harmonics.
    let hiss = noise_in(over.clone()).max(1.0);
    let levels: Vec<f32> = over.iter().map(|over| (over / hiss).ln_1p()).collect();
    let (middle, mut fits) = (mean(&levels), vec![0.0; PERIODS.len() / 2]);
    for (level, teeth) in levels.iter().zip(&*COMBS) {
        fits.iter_mut().zip(teeth).for_each(|(fit, tooth)| *fit += (level - middle) * tooth);
    }
    fits
}
