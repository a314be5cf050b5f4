//! A level meter with a clipping light.

use crate::tape::decibels;

const WINDOWS_PER_SECOND: usize = 10;

const FULL_SCALE: f32 = 0.98;
const CLIPPED_SHARE: f32 = 0.005;

/// A squelch tail may clip for a moment and harm nothing. Half a second in five is speech.
const RECENT_WINDOWS: u32 = 50;
const CLIPPED_WINDOWS: u32 = 5;

pub struct Meter {
    window: Vec<f32>,
    window_length: usize,
    level_db: f32,
    /// A bit for each recent window, set if it clipped.
    clipped: u64,
}

impl Meter {
    /// For samples at `rate` Hz, before resampling rounds their peaks.
    pub fn new(rate: u32) -> Self {
        let window_length = (rate as usize).div_ceil(WINDOWS_PER_SECOND);
        Self { window: Vec::new(), window_length, level_db: decibels(0.0), clipped: 0 }
    }

    pub fn push(&mut self, samples: &[f32]) {
        self.window.extend_from_slice(samples);
        let length = self.window_length as f32;
        for window in self.window.chunks_exact(self.window_length) {
            let offset = window.iter().sum::<f32>() / length;
            let energy: f32 = window.iter().map(|sample| (sample - offset).powi(2)).sum();
            self.level_db = decibels(energy / length).min(0.0);
            let at_limit = window.iter().filter(|sample| sample.abs() >= FULL_SCALE).count();
            self.clipped = self.clipped << 1 | u64::from(at_limit as f32 > CLIPPED_SHARE * length);
        }
        self.window.drain(..self.window.len() / self.window_length * self.window_length);
    }

    /// The mean level of the last 100 ms, from -120 for silence to 0 at full scale.
    pub fn level_db(&self) -> f32 {
        self.level_db
    }

    pub fn is_clipping(&self) -> bool {
        (self.clipped << (u64::BITS - RECENT_WINDOWS)).count_ones() >= CLIPPED_WINDOWS
    }
}

#[cfg(test)]
#[test]
fn sustained_clipping_lights_the_warning_and_a_moment_of_it_does_not() {
    use crate::testing::*;
    let mut meter = Meter::new(crate::SAMPLE_RATE);
    meter.push(&[hiss(0.2, 1.0, 1), hiss(1.0, 0.1, 1)].concat());
    assert!((meter.level_db() + 20.0).abs() < 1.0 && !meter.is_clipping());
    meter.push(&scaled(&speech(1.0), 10.0));
    assert!(meter.is_clipping());
    meter.push(&silence(5.0));
    assert_eq!((meter.level_db(), meter.is_clipping()), (-120.0, false));
}
