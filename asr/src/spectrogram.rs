//! What a tuned model is given in place of samples. It is whisper's own log-mel spectrogram, of
//! only the band that a radio passes, and without 30 s of padding.

use crate::hann::hann;
use crate::models::mel_filters;
use realfft::RealFftPlanner;
use std::ops::Range;
use std::sync::LazyLock;

/// In samples.
const WINDOW: usize = 400;
const HOP: usize = 160;
/// Up to 3,800 Hz, as in tuning: above that, recordings differ only by their resamplers.
const BINS: usize = 96;
/// Whatever is this many powers of ten under the loudest is silence.
const RANGE: f32 = 8.0;

/// For each band, the bins that it covers, and the weights of all of them.
static FILTERS: LazyLock<Vec<(Range<usize>, Vec<f32>)>> = LazyLock::new(|| {
    let covering = |weights: &[f32]| {
        let start = weights.iter().take_while(|&&weight| weight <= 0.0).count();
        let length = weights[start..].iter().take_while(|&&weight| weight > 0.0).count();
        (start..start + length, weights.to_vec())
    };
    mel_filters::filters().chunks(WINDOW / 2 + 1).map(|band| covering(&band[..BINS])).collect()
});

/// Band after band, each `frames` long.
pub(crate) fn of_radio_band(samples: &[f32], frames: usize) -> Vec<f32> {
    let transform = RealFftPlanner::new().plan_fft_forward(WINDOW);
    let (mut input, mut spectrum) = (transform.make_input_vec(), transform.make_output_vec());
    let (hann, padded) = (hann(WINDOW), [&[0.0; WINDOW / 2], samples, &[0.0; WINDOW / 2]].concat());
    let mut levels = vec![f32::NEG_INFINITY; FILTERS.len() * frames];
    for (frame, window) in padded.windows(WINDOW).step_by(HOP).take(frames).enumerate() {
        for ((shaped, sample), weight) in input.iter_mut().zip(window).zip(&hann) {
            *shaped = sample * weight;
        }
        transform.process(&mut input, &mut spectrum).expect("the plan made both buffers");
        for (band, (bins, weights)) in FILTERS.iter().enumerate() {
            let power: f32 = bins.clone().map(|bin| weights[bin] * spectrum[bin].norm_sqr()).sum();
            levels[band * frames + frame] = power.max(1e-10).log10();
        }
    }
    let silence = levels.iter().copied().fold(f32::NEG_INFINITY, f32::max) - RANGE;
    levels.into_iter().map(|level| (level.max(silence) + 4.0) / 4.0).collect()
}
