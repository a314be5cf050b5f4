//! The last stretch of a channel's audio, in frames of 10 ms that are numbered from the start.

use std::array;
use std::collections::VecDeque;
use std::f32::consts::{FRAC_1_SQRT_2, TAU};
use std::ops::Range;
use std::time::Duration;

use crate::SAMPLE_RATE;

const FRAME_MS: u64 = 10;
pub(crate) const FRAME_SAMPLES: usize = SAMPLE_RATE as usize * FRAME_MS as usize / 1_000;

/// Below the voice band lie offset, mains hum and CTCSS tones. Above it there is only hiss.
const VOICE_BAND_HZ: Range<f32> = 300.0..3_400.0;

/// A level is the mean of this many frames, which steadies hiss to about a decibel.
const LEVEL_FRAMES: u64 = 3;

pub(crate) const fn frames(milliseconds: u64) -> u64 {
    milliseconds / FRAME_MS
}

pub(crate) fn frames_in(duration: Duration) -> u64 {
    frames(duration.as_millis() as u64)
}

pub(crate) fn time_of(frame: u64) -> Duration {
    Duration::from_millis(frame * FRAME_MS)
}

/// Power in decibels from full scale. Digital silence is -120.
pub(crate) fn decibels(power: f32) -> f32 {
    10.0 * (power + 1e-12).log10()
}

pub(crate) struct Frame {
    pub samples: [f32; FRAME_SAMPLES],
    /// The samples in the voice band alone.
    pub voice: [f32; FRAME_SAMPLES],
    pub power: f32,
    pub level_db: f32,
    /// Part of a data burst, which is kept from the recognizer.
    pub is_data: bool,
}

pub(crate) struct Tape {
    frames: VecDeque<Frame>,
    first: u64,
    filters: [Biquad; 3],
    /// Where the latest silence ends that stands for audio which a stream never sent.
    pub unsent_until: u64,
}

impl Tape {
    pub fn new() -> Self {
        let high_pass = Biquad::high_pass(VOICE_BAND_HZ.start);
        let filters = [high_pass, high_pass, Biquad::low_pass(VOICE_BAND_HZ.end)];
        Self { frames: VecDeque::new(), first: 0, filters, unsent_until: 0 }
    }

    pub fn record(&mut self, samples: [f32; FRAME_SAMPLES]) {
        let samples = samples.map(|sample| if sample.is_finite() { sample } else { 0.0 });
        let voice = samples.map(|sample| self.filters.iter_mut().fold(sample, |x, f| f.next(x)));
        self.filters.iter_mut().for_each(Biquad::settle);
        let power = voice.iter().map(|sample| sample * sample).sum::<f32>() / FRAME_SAMPLES as f32;
        self.frames.push_back(Frame { samples, voice, power, level_db: 0.0, is_data: false });
        let level_db = self.mean_db(self.last(LEVEL_FRAMES));
        self.frames.back_mut().expect("a frame was just added").level_db = level_db;
    }

    /// The number that the next frame will have.
    pub fn now(&self) -> u64 {
        self.first + self.frames.len() as u64
    }

    pub fn last(&self, count: u64) -> Range<u64> {
        self.now().saturating_sub(count)..self.now()
    }

    pub fn forget_before(&mut self, frame: u64) {
        let count = self.indices(self.first..frame).len();
        self.frames.drain(..count);
        self.first += count as u64;
    }

    /// The frames of `span` that are on the tape, with their numbers.
    pub fn span(&self, span: Range<u64>) -> impl DoubleEndedIterator<Item = (u64, &Frame)> + Clone {
        self.indices(span).map(|index| (self.first + index as u64, &self.frames[index]))
    }

    pub fn mark_data(&mut self, span: Range<u64>) {
        self.frames.range_mut(self.indices(span)).for_each(|frame| frame.is_data = true);
    }

    pub fn mean_db(&self, span: Range<u64>) -> f32 {
        let count = self.indices(span.clone()).len().max(1);
        decibels(self.span(span).map(|(_, frame)| frame.power).sum::<f32>() / count as f32)
    }

    /// The lowest and the highest level.
    pub fn level_range(&self, span: Range<u64>) -> (f32, f32) {
        self.span(span).fold((f32::MAX, f32::MIN), |(low, high), (_, frame)| {
            (low.min(frame.level_db), high.max(frame.level_db))
        })
    }

    pub fn as_heard(&self, span: Range<u64>) -> Vec<f32> {
        self.span(span).flat_map(|(_, frame)| frame.samples).collect()
    }

    pub fn without_data(&self, span: Range<u64>) -> Vec<f32> {
        let blanked =
            |frame: &Frame| if frame.is_data { [0.0; FRAME_SAMPLES] } else { frame.samples };
        self.span(span).flat_map(|(_, frame)| blanked(frame)).collect()
    }

    fn indices(&self, span: Range<u64>) -> Range<usize> {
        let index = |frame: u64| (frame.clamp(self.first, self.now()) - self.first) as usize;
        index(span.start)..index(span.end.max(span.start))
    }
}

/// The power of `samples` at each frequency, on the scale of their mean square (Goertzel).
pub(crate) fn power_at<const N: usize>(hertz: [f32; N], samples: &[f32]) -> [f32; N] {
    let gains = hertz.map(|hertz| 2.0 * (TAU * hertz / SAMPLE_RATE as f32).cos());
    let (a, b) = samples.iter().fold(([0.0; N], [0.0; N]), |(a, b), sample| {
        (array::from_fn(|n| sample + gains[n] * a[n] - b[n]), a)
    });
    let scale = 2.0 / (samples.len() * samples.len()) as f32;
    array::from_fn(|n| scale * (a[n] * a[n] + b[n] * b[n] - gains[n] * a[n] * b[n]))
}

/// A second-order Butterworth section.
#[derive(Clone, Copy)]
struct Biquad {
    forward: [f32; 3],
    back: [f32; 2],
    state: [f32; 2],
}

impl Biquad {
    fn low_pass(hertz: f32) -> Self {
        Self::new(hertz, |cos| [(1.0 - cos) / 2.0, 1.0 - cos, (1.0 - cos) / 2.0])
    }

    fn high_pass(hertz: f32) -> Self {
        Self::new(hertz, |cos| [(1.0 + cos) / 2.0, -1.0 - cos, (1.0 + cos) / 2.0])
    }

    fn new(hertz: f32, zeros: impl Fn(f32) -> [f32; 3]) -> Self {
        let (sin, cos) = (TAU * hertz / SAMPLE_RATE as f32).sin_cos();
        let damping = sin * FRAC_1_SQRT_2;
        let scaled = |coefficient| coefficient / (1.0 + damping);
        let back = [-2.0 * cos, 1.0 - damping].map(scaled);
        Self { forward: zeros(cos).map(scaled), back, state: [0.0; 2] }
    }

    fn next(&mut self, input: f32) -> f32 {
        let output = self.forward[0] * input + self.state[0];
        self.state = [
            self.forward[1] * input - self.back[0] * output + self.state[1],
            self.forward[2] * input - self.back[1] * output,
        ];
        output
    }

    /// In silence the state would decay into subnormal numbers, which are very slow, and after
    /// an absurd sample it would stay infinite.
    fn settle(&mut self) {
        if !(1e-12..1e18).contains(&(self.state[0].abs() + self.state[1].abs())) {
            self.state = [0.0; 2];
        }
    }
}
