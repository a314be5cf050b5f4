//! What each 10 ms of a transmission looks like, once its two strongest tones are set aside.

use crate::hann::hann;
use realfft::RealFftPlanner;
use std::ops::Range;

/// Samples from one frame to the next: 10 ms.
pub(super) const HOP: usize = 160;
/// 32 ms, so a bin is 31.25 Hz.
const WINDOW: usize = 512;
/// 250 to 3440 Hz: what a radio passes.
const VOICE_BINS: Range<usize> = 8..110;
/// 810 to 2500 Hz: where the audio modems sit.
const MODEM_BINS: Range<usize> = 26..80;
/// From 280 to 2900 Hz, each band about as wide as a formant.
const BAND_EDGES: [usize; BANDS + 1] = [9, 17, 25, 35, 44, 56, 67, 80, 92];
pub(super) const BANDS: usize = 8;
/// Bins on each side that a tone spreads over under a Hann window.
const TONE_SPREAD: usize = 3;

pub(super) struct Frame {
    /// Power in each band, without the two strongest tones.
    pub bands: [f32; BANDS],
    /// In the whole voice band.
    pub power: f32,
    /// The share of the power that is left without them.
    pub remainder: f32,
    /// A modem has a constant envelope, and keeps to the middle of the band.
    pub is_data: bool,
    /// One sine wave, though it may sweep too fast to show as a peak.
    pub is_sine: bool,
    /// Magnitudes, scaled to length 1.
    direction: Vec<f32>,
}

impl Frame {
    /// 1 for spectra of the same shape.
    pub fn likeness(&self, other: &Frame) -> f32 {
        self.direction.iter().zip(&other.direction).map(|(a, b)| a * b).sum()
    }
}

/// Frame `n` is centred on sample `n * HOP`.
pub(super) fn frames(samples: &[f32]) -> Vec<Frame> {
    let transform = RealFftPlanner::new().plan_fft_forward(WINDOW);
    let hann = hann(WINDOW);
    let padded = [&[0.0; WINDOW / 2], samples, &[0.0; WINDOW / 2]].concat();
    let (mut input, mut spectrum) = (transform.make_input_vec(), transform.make_output_vec());
    let frame = |window: &[f32]| {
        for ((shaped, sample), weight) in input.iter_mut().zip(window).zip(&hann) {
            *shaped = sample * weight;
        }
        transform.process(&mut input, &mut spectrum).expect("the plan made both buffers");
        let mut power: Vec<f32> = spectrum[..WINDOW / 4].iter().map(|bin| bin.norm_sqr()).collect();
        let total = power[VOICE_BINS].iter().sum::<f32>() + f32::MIN_POSITIVE;
        let modem_share = power[MODEM_BINS].iter().sum::<f32>() / total;
        let direction = power[VOICE_BINS].iter().map(|bin| (bin / total).sqrt()).collect();
        flatten_peak(&mut power);
        flatten_peak(&mut power);
        let remainder = power[VOICE_BINS].iter().sum::<f32>() / total;
        let bands =
            std::array::from_fn(|band| mean(&power[BAND_EDGES[band]..BAND_EDGES[band + 1]]));
        // Kurtosis is 1.5 for a sine wave and 3 for hiss; speech is mostly higher still.
        let kurtosis = kurtosis(window);
        let is_data = modem_share > 0.85 && remainder > 0.03 && kurtosis < 2.0;
        Frame { bands, power: total, remainder, is_data, is_sine: kurtosis < 1.6, direction }
    };
    padded.windows(WINDOW).step_by(HOP).map(frame).collect()
}

fn flatten_peak(power: &mut [f32]) {
    let peak =
        VOICE_BINS.max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap_or(VOICE_BINS.start);
    let beside = power[peak - TONE_SPREAD - 1].min(power[peak + TONE_SPREAD + 1]);
    for bin in &mut power[peak - TONE_SPREAD..=peak + TONE_SPREAD] {
        *bin = bin.min(beside);
    }
}

fn kurtosis(window: &[f32]) -> f32 {
    let centre = mean(window);
    let moment = |order| window.iter().map(|sample| (sample - centre).powi(order)).sum::<f32>();
    moment(4) * window.len() as f32 / moment(2).powi(2)
}

pub(super) fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}
