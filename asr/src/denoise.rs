//! A mild Wiener filter. It helps whisper no more than it hurts, but it makes other mistakes, so
//! it is used for the second view of a doubtful clip.

use crate::hann::hann;
use realfft::RealFftPlanner;

const WINDOW: usize = 512;
const HOP: usize = WINDOW / 4;
/// No bin is turned down by more than 9 dB: deeper cuts take weak consonants with them.
const LEAST_GAIN: f32 = 0.35;
/// The noise in a bin is this many times the power that 30% of its frames stay under.
const NOISE_PER_QUIET_POWER: f32 = 2.2;

pub(crate) fn denoised(samples: &[f32]) -> Vec<f32> {
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(WINDOW), planner.plan_fft_inverse(WINDOW));
    let hann = hann(WINDOW);
    let padded = [&[0.0; WINDOW], samples, &[0.0; WINDOW]].concat();
    let mut spectra: Vec<_> = (padded.windows(WINDOW).step_by(HOP))
        .map(|frame| {
            let mut shaped: Vec<f32> =
                frame.iter().zip(&hann).map(|(sample, weight)| sample * weight).collect();
            let mut spectrum = forward.make_output_vec();
            forward.process(&mut shaped, &mut spectrum).expect("the buffers fit the plan");
            spectrum
        })
        .collect();
    let powers: Vec<Vec<f32>> = (0..=WINDOW / 2)
        .map(|bin| spectra.iter().map(|spectrum| spectrum[bin].norm_sqr()).collect())
        .collect();
    let around = |at: usize, length: usize| at.saturating_sub(1)..length.min(at + 2);
    for (bin, over_time) in powers.iter().enumerate() {
        let quiet =
            *over_time.clone().select_nth_unstable_by(over_time.len() * 3 / 10, f32::total_cmp).1;
        for (frame, spectrum) in spectra.iter_mut().enumerate() {
            let near = powers[around(bin, powers.len())]
                .iter()
                .flat_map(|row| &row[around(frame, row.len())]);
            let power = near.sum::<f32>() / 9.0 + f32::MIN_POSITIVE;
            spectrum[bin] *= (1.0 - NOISE_PER_QUIET_POWER * quiet / power).max(LEAST_GAIN);
        }
    }
    // Hann windows, applied twice a quarter apart, add up to 1.5; the transform adds its length.
    let scale = 1.0 / (1.5 * WINDOW as f32);
    let (mut out, mut frame) = (vec![0.0; padded.len()], inverse.make_output_vec());
    for (spectrum, start) in spectra.iter_mut().zip((0..).step_by(HOP)) {
        inverse.process(spectrum, &mut frame).expect("real gains keep the spectrum valid");
        for ((sum, sample), weight) in out[start..].iter_mut().zip(&frame).zip(&hann) {
            *sum += sample * weight * scale;
        }
    }
    out[WINDOW..][..samples.len()].to_vec()
}
