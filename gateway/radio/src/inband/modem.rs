//! The 1200 bit/s modem that MDC-1200 and FleetSync share.
//!
//! A bit is one cycle of 1200 Hz or one and a half of 1800 Hz, so the wave's sign at the end of
//! a bit flips with each 1800 Hz bit and stays with each 1200 Hz one. A matched filter recovers
//! that sign, the *symbol*, up to a rotation which the sync word reveals. Unlike deciding each
//! tone, this keeps one error from inverting all that follows.

use std::array;
use std::f32::consts::{PI, TAU};

use num_complex::Complex32;

use crate::SAMPLE_RATE;
use crate::tape::FRAME_SAMPLES;

pub(super) const BIT_RATE: u32 = 1_200;
const LOW_TONE_HZ: f32 = 1_200.0;
const HIGH_TONE_HZ: f32 = 1_800.0;

/// There is no clock recovery: this many timings of the bit are all tried at once.
pub(super) const TIMINGS: usize = 8;

/// Three symbols fall in every five samples (9600 against 16000 a second).
const SYMBOLS_PER_GROUP: usize = 3;
const SAMPLES_PER_GROUP: usize = 5;
const FRAME_SYMBOLS: usize = FRAME_SAMPLES / SAMPLES_PER_GROUP * SYMBOLS_PER_GROUP;

/// Two bits, rounded up to a length that vectorises.
const TAPS: usize = 32;
const HISTORY: usize = TAPS + SAMPLES_PER_GROUP;

const AMPLITUDE: f32 = 0.5;

pub(super) struct Demodulator {
    /// The real and the imaginary taps for each symbol of a group.
    filters: [[[f32; TAPS]; 2]; SYMBOLS_PER_GROUP],
    samples: [f32; HISTORY + FRAME_SAMPLES],
}

impl Demodulator {
    pub fn new() -> Self {
        let filters = array::from_fn(|symbol| {
            let fraction = (symbol * SAMPLES_PER_GROUP % SYMBOLS_PER_GROUP) as f32;
            let centre = (TAPS / 2) as f32 + fraction / SYMBOLS_PER_GROUP as f32;
            let taps: [_; TAPS] =
                array::from_fn(|tap| matched((tap as f32 - centre) / SAMPLE_RATE as f32));
            [taps.map(|tap| tap.re), taps.map(|tap| tap.im)]
        });
        Self { filters, samples: [0.0; _] }
    }

    pub fn demodulate(&mut self, frame: &[f32; FRAME_SAMPLES]) -> [Complex32; FRAME_SYMBOLS] {
        self.samples.copy_within(FRAME_SAMPLES.., 0);
        self.samples[HISTORY..].copy_from_slice(frame);
        array::from_fn(|symbol| {
            let start = SAMPLES_PER_GROUP + symbol * SAMPLES_PER_GROUP / SYMBOLS_PER_GROUP;
            let window = &self.samples[start..start + TAPS];
            let [re, im] = &self.filters[symbol % SYMBOLS_PER_GROUP];
            Complex32::new(dot(window, re), dot(window, im))
        })
    }
}

/// The shape of one symbol, `seconds` from its middle.
fn matched(seconds: f32) -> Complex32 {
    if seconds.abs() > 1.0 / BIT_RATE as f32 {
        return Complex32::ZERO;
    }
    let envelope = (PI * (HIGH_TONE_HZ - LOW_TONE_HZ) * seconds).cos();
    Complex32::from_polar(envelope, PI * (HIGH_TONE_HZ + LOW_TONE_HZ) * seconds)
}

/// For lengths that are multiples of eight. Separate sums let the compiler use vectors.
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        sums = array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum()
}

/// The audio of a run of tones, where `true` is the high one.
pub(super) fn modulate(tones: impl IntoIterator<Item = bool>, rate: u32) -> Vec<f32> {
    let (rate, bit_rate) = (u64::from(rate), u64::from(BIT_RATE));
    let mut audio = Vec::new();
    let mut sign = AMPLITUDE;
    for (bit, is_high) in (0..).zip(tones) {
        let cycles = if is_high { HIGH_TONE_HZ } else { LOW_TONE_HZ } / BIT_RATE as f32;
        // Counted in whole numbers, because a bit is not a whole number of samples.
        while audio.len() as u64 * bit_rate < (bit + 1) * rate {
            let into_bit = (audio.len() as u64 * bit_rate - bit * rate) as f32 / rate as f32;
            audio.push(sign * (TAU * cycles * into_bit).sin());
        }
        if is_high {
            sign = -sign;
        }
    }
    audio
}
