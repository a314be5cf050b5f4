//! From G.711's 8 kHz to the receiver's 16 kHz.
//!
//! A general resampler works in blocks. It would keep the end of an emergency burst to itself when
//! a stream stops, and could not say what it holds.

use std::array;
use std::f32::consts::{PI, TAU};

/// Flat to 3.4 kHz, for a delay of 2 ms.
const TAPS: usize = 32;

#[derive(Clone)]
pub(super) struct Upsampler {
    /// A sinc under a Blackman window, centred between two samples.
    weights: [f32; TAPS],
    /// The last `TAPS - 1` samples.
    history: Vec<f32>,
}

impl Upsampler {
    pub fn new() -> Self {
        let weight = |tap: usize| {
            let offset = tap as f32 - (TAPS - 1) as f32 / 2.0;
            let angle = TAU * offset / TAPS as f32;
            let window = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
            window * (PI * offset).sin() / (PI * offset)
        };
        Self { weights: array::from_fn(weight), history: vec![0.0; TAPS - 1] }
    }

    pub fn push(&mut self, samples: &[f32]) -> Vec<f32> {
        self.history.extend_from_slice(samples);
        let pair = |near: &[f32]| {
            [near[TAPS / 2 - 1], near.iter().zip(&self.weights).map(|(a, b)| a * b).sum()]
        };
        let doubled = self.history.windows(TAPS).flat_map(pair).collect();
        self.history.drain(..samples.len());
        doubled
    }

    /// What it still holds, as it would come out if silence followed.
    pub fn rest(&self) -> Vec<f32> {
        self.clone().push(&[0.0; TAPS / 2])
    }
}

#[cfg(test)]
#[test]
fn the_voice_band_comes_through_whole_however_it_is_cut() {
    for (hertz, piece) in [(300.0, 1), (1_800.0, 160), (3_300.0, 333)] {
        let tone = |rate: usize| -> Vec<f32> {
            (0..rate / 10).map(|n| (TAU * hertz * n as f32 / rate as f32).sin()).collect()
        };
        let mut upsampler = Upsampler::new();
        let mut output: Vec<_> =
            tone(8_000).chunks(piece).flat_map(|p| upsampler.push(p)).collect();
        output.extend(upsampler.rest());
        assert_eq!(output.len(), TAPS + 1_600);
        let errors = output[TAPS..].iter().zip(tone(16_000)).map(|(got, wanted)| got - wanted);
        let worst = errors.take(1_600 - TAPS).skip(TAPS).map(f32::abs).fold(0.0, f32::max);
        assert!(worst < 0.01, "{hertz} Hz: off by {worst}");
    }
}
