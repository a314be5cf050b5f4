//! Made-up audio for the tests.

use std::f32::consts::TAU;

use crate::SAMPLE_RATE;

pub fn samples_in(seconds: f32) -> usize {
    (seconds * SAMPLE_RATE as f32).round() as usize
}

pub fn silence(seconds: f32) -> Vec<f32> {
    vec![0.0; samples_in(seconds)]
}

/// White noise with this standard deviation.
pub fn hiss(seconds: f32, level: f32, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut gaussian = || (0..12).map(|_| random.f32()).sum::<f32>() - 6.0;
    (0..samples_in(seconds)).map(|_| level * gaussian()).collect()
}

/// A buzz in syllables of 250 ms, each of which swells and fades.
pub fn speech(seconds: f32) -> Vec<f32> {
    let sample = |n: usize| {
        let t = n as f32 / SAMPLE_RATE as f32;
        let cycles = 130.0 * t + 3.0 * (TAU * t).sin();
        let buzz: f32 = (3..14).map(|k| (TAU * (k as f32 * cycles).fract()).sin() / k as f32).sum();
        0.3 * (TAU * 2.0 * t).sin().abs() * buzz
    };
    (0..samples_in(seconds)).map(sample).collect()
}

pub fn with_hiss(audio: &[f32], level: f32, seed: u64) -> Vec<f32> {
    let hiss = hiss(audio.len() as f32 / SAMPLE_RATE as f32 + 0.1, level, seed);
    audio.iter().zip(hiss).map(|(sample, hiss)| sample + hiss).collect()
}

pub fn scaled(audio: &[f32], gain: f32) -> Vec<f32> {
    audio.iter().map(|sample| sample * gain).collect()
}

/// As an analogue radio delivers it: hiss from end to end, then the squelch tail.
pub fn over_radio(audio: &[f32]) -> Vec<f32> {
    let keyed = [&silence(0.2), audio, &silence(0.2)].concat();
    [with_hiss(&keyed, 0.006, 1), hiss(0.12, 0.2, 2)].concat()
}

pub fn energy(audio: &[f32]) -> f32 {
    audio.iter().map(|sample| sample * sample).sum()
}
