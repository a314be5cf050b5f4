//! Makes speech in noise easier for whisper to hear.
//!
//! What tells 15 from 50 and 16 is faint, and comes last. So noise is turned down, even as it
//! flutters; the bass that the radio cut, where a final "n" lies, is put back; and weak syllables
//! are turned up.

use crate::hann::hann;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex;
use std::ops::Range;

/// 32 ms, so a bin is 31.25 Hz.
const WINDOW: usize = 512;
const HOP: usize = WINDOW / 4;
const BINS: usize = WINDOW / 2 + 1;
/// 375 to 2875 Hz, where every radio passes its noise.
const NOISE_BINS: Range<usize> = 12..92;
/// 190 to 940 Hz, where every vowel is.
const VOWEL_BINS: Range<usize> = 6..30;
/// The bass lies under 330 Hz, and is never made louder than what lies just above it.
const BASS_BINS: Range<usize> = 5..10;
const ABOVE_BASS_BINS: Range<usize> = 10..15;
const MOST_BASS_GAIN: f32 = 5.6;
/// Noise has this many times the power that 30% of its frames stay under.
const NOISE_PER_QUIET_POWER: f32 = 3.1;
/// Noise is turned down by 15 dB at most: deeper cuts take weak consonants with them.
const LEAST_GAIN: f32 = 0.18;
/// A syllable up to 20 dB under the loudest is turned up by two fifths of the difference.
const WEAKEST_SYLLABLE: f32 = 0.01;
const COMPRESSION: f32 = -0.2;

/// A value for each bin of each frame.
type Grid = Vec<[f32; BINS]>;

pub(crate) fn denoised(samples: &[f32]) -> Vec<f32> {
    let mut spectra = spectra(samples);
    let powers: Grid = spectra
        .iter()
        .map(|spectrum| std::array::from_fn(|bin| spectrum[bin].norm_sqr()))
        .collect();
    let flutter = flutter(&powers);
    let noise = quiet_powers(&powers, &flutter).map(|power| NOISE_PER_QUIET_POWER * power);
    let mut gains = wiener_gains(&powers, &noise, &flutter);
    even_out_syllables(&mut gains, &powers);
    restore_bass(&mut gains, &powers);
    for (spectrum, gains) in spectra.iter_mut().zip(&gains) {
        spectrum.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain);
    }
    overlapped(spectra)[WINDOW..][..samples.len()].to_vec()
}

/// The noise's power in each frame, against its usual power. Speech fills too few bins to move it.
fn flutter(powers: &Grid) -> Vec<f32> {
    let usual = quiet_powers(powers, &vec![1.0; powers.len()]);
    let level = |frame: &[f32; BINS]| percentile(NOISE_BINS.map(|bin| frame[bin] / usual[bin]), 35);
    let levels = smoothed(&powers.iter().map(level).collect::<Vec<_>>(), 1);
    let median = percentile(levels.iter().copied(), 50) + f32::MIN_POSITIVE;
    levels.iter().map(|level| (level / median).clamp(1e-3, 1e3)).collect()
}

fn quiet_powers(powers: &Grid, flutter: &[f32]) -> [f32; BINS] {
    const FAINTEST: f32 = 1e-12;
    std::array::from_fn(|bin| {
        percentile(powers.iter().zip(flutter).map(|(frame, level)| frame[bin] / level), 30)
            + FAINTEST
    })
}

fn wiener_gains(powers: &Grid, noise: &[f32; BINS], flutter: &[f32]) -> Grid {
    let above_noise = |(frame, level): (&[f32; BINS], &f32)| {
        smoothed(&std::array::from_fn::<_, BINS, _>(|bin| frame[bin] / (noise[bin] * level)), 1)
    };
    let ratios: Vec<_> = powers.iter().zip(flutter).map(above_noise).collect();
    let gains = |at: usize| {
        let near = &ratios[around(at, 2, ratios.len())];
        // What is left of the noise is steady.
        let least = LEAST_GAIN / flutter[at].max(0.3).sqrt();
        std::array::from_fn(|bin| {
            least.max(1.0 - near.len() as f32 / near.iter().map(|frame| frame[bin]).sum::<f32>())
        })
    };
    (0..powers.len()).map(gains).collect()
}

fn even_out_syllables(gains: &mut Grid, powers: &Grid) {
    let vowels: Vec<f32> = powers
        .iter()
        .zip(&*gains)
        .map(|(frame, gains)| power_in(VOWEL_BINS, frame, gains))
        .collect();
    let vowels = smoothed(&vowels, 5);
    let loudest = vowels.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    for (gains, vowel) in gains.iter_mut().zip(vowels) {
        let lift = (vowel / loudest).max(WEAKEST_SYLLABLE).powf(COMPRESSION);
        gains.iter_mut().for_each(|gain| *gain *= lift);
    }
}

fn restore_bass(gains: &mut Grid, powers: &Grid) {
    let total = |bins: Range<usize>| {
        powers
            .iter()
            .zip(&*gains)
            .map(|(frame, gains)| power_in(bins.clone(), frame, gains))
            .sum::<f32>()
    };
    let ceiling = total(ABOVE_BASS_BINS) / ABOVE_BASS_BINS.len() as f32;
    let lifts: Vec<f32> = BASS_BINS
        .map(|bin| {
            let ramp = (BASS_BINS.end - bin) as f32 / BASS_BINS.len() as f32;
            (ceiling / total(bin..bin + 1)).sqrt().min(MOST_BASS_GAIN.powf(ramp)).max(1.0)
        })
        .collect();
    for gains in gains {
        gains[BASS_BINS].iter_mut().zip(&lifts).for_each(|(gain, lift)| *gain *= lift);
    }
}

fn power_in(bins: Range<usize>, powers: &[f32; BINS], gains: &[f32; BINS]) -> f32 {
    bins.map(|bin| powers[bin] * gains[bin] * gains[bin]).sum()
}

fn percentile(values: impl Iterator<Item = f32>, percent: usize) -> f32 {
    let mut values: Vec<f32> = values.collect();
    let place = values.len() * percent / 100;
    *values.select_nth_unstable_by(place, f32::total_cmp).1
}

fn around(at: usize, reach: usize, length: usize) -> Range<usize> {
    at.saturating_sub(reach)..length.min(at + reach + 1)
}

fn smoothed(values: &[f32], reach: usize) -> Vec<f32> {
    let mean = |near: &[f32]| near.iter().sum::<f32>() / near.len() as f32;
    (0..values.len()).map(|at| mean(&values[around(at, reach, values.len())])).collect()
}

/// With a window of silence at each end.
fn spectra(samples: &[f32]) -> Vec<Vec<Complex<f32>>> {
    let (forward, hann) = (RealFftPlanner::new().plan_fft_forward(WINDOW), hann(WINDOW));
    let spectrum = |frame: &[f32]| {
        let mut shaped: Vec<f32> =
            frame.iter().zip(&hann).map(|(sample, weight)| sample * weight).collect();
        let mut spectrum = forward.make_output_vec();
        forward.process(&mut shaped, &mut spectrum).expect("the buffers fit the plan");
        spectrum
    };
    [&[0.0; WINDOW], samples, &[0.0; WINDOW]]
        .concat()
        .windows(WINDOW)
        .step_by(HOP)
        .map(spectrum)
        .collect()
}

fn overlapped(spectra: Vec<Vec<Complex<f32>>>) -> Vec<f32> {
    // Hann windows, applied twice a quarter apart, add up to 1.5; the transform adds its length.
    const SCALE: f32 = 1.0 / (1.5 * WINDOW as f32);
    let (inverse, hann) = (RealFftPlanner::new().plan_fft_inverse(WINDOW), hann(WINDOW));
    let (mut out, mut frame) = (vec![0.0; spectra.len() * HOP + WINDOW], inverse.make_output_vec());
    for (mut spectrum, start) in spectra.into_iter().zip((0..).step_by(HOP)) {
        inverse.process(&mut spectrum, &mut frame).expect("real gains keep the spectrum valid");
        for ((sum, sample), weight) in out[start..].iter_mut().zip(&frame).zip(&hann) {
            *sum += sample * weight * SCALE;
        }
    }
    out
}
