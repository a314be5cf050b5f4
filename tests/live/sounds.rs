//! What the simulated radios play, at 16 kHz.

use std::time::Duration;

use code15_asr::audio::{SAMPLE_RATE, read_clip};

use crate::harness::fixture;

/// A spoken fixture, which has a carrier's hiss and a squelch tail.
pub fn clip(name: &str) -> Vec<f32> {
    read_clip(fixture(&format!("clips/{name}.wav")), Duration::MAX).unwrap()
}

pub fn silence(seconds: f32) -> Vec<f32> {
    vec![0.0; (seconds * SAMPLE_RATE as f32) as usize]
}

pub fn s16le(samples: &[f32]) -> Vec<u8> {
    samples.iter().flat_map(|sample| ((sample * 32_767.0) as i16).to_le_bytes()).collect()
}

pub fn roster() -> String {
    std::fs::read_to_string(fixture("roster.csv")).unwrap()
}
