//! Several channels to one, without losing the speech.
//!
//! A plain average fails twice: channels wired in opposite phase cancel, and an unused input adds
//! its hiss. So a channel that has only ever been steady is left out, and one that opposes the
//! loudest is inverted. Channels that carry different talkers are all kept.

use super::Layout;

/// The channels are compared over this long before any of it is mixed.
const LOOK_AHEAD_SECONDS: usize = 30;
const MAX_LOOK_AHEAD_SAMPLES: usize = 4_000_000;

pub(super) const FRAMES_PER_SECOND: usize = 50;

/// Steady hiss never rises to this multiple of its quiet frames' power; speech and data do.
const LIVELY_RISE: f64 = 2.5;
const LIVELY_FRAMES: usize = 3;

/// Channels with a correlation weaker than this say nothing about each other's phase.
pub(super) const RELATED: f64 = 0.3;

pub(super) struct Mixdown {
    layout: Layout,
    channels: Vec<Channel>,
    waiting: Vec<f32>,
    mono: Vec<f32>,
}

#[derive(Clone, Default)]
struct Channel {
    has_been_lively: bool,
    inverted: bool,
}

impl Mixdown {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            layout,
            channels: vec![Channel::default(); layout.channels],
            waiting: Vec::new(),
            mono: Vec::new(),
        }
    }

    /// Takes whole interleaved frames, and returns whatever is now mixed.
    pub(super) fn push<'a>(&'a mut self, interleaved: &'a [f32]) -> &'a [f32] {
        if self.layout.channels == 1 {
            return interleaved;
        }
        self.waiting.extend_from_slice(interleaved);
        if self.waiting.len() < look_ahead(self.layout) {
            return &[];
        }
        self.flush()
    }

    pub(super) fn flush(&mut self) -> &[f32] {
        self.compare_channels();
        let weights = self.weights();
        self.mono.clear();
        self.mono.extend(
            self.waiting
                .chunks_exact(weights.len())
                .map(|frame| frame.iter().zip(&weights).map(|(s, w)| s * w).sum::<f32>()),
        );
        self.waiting.clear();
        &self.mono
    }

    fn compare_channels(&mut self) {
        let frame = self.layout.rate as usize / FRAMES_PER_SECOND;
        let voices: Vec<_> =
            (0..self.channels.len()).map(|c| voice_band(&self.waiting, self.layout, c)).collect();
        for (channel, voice) in self.channels.iter_mut().zip(&voices) {
            channel.has_been_lively |= is_lively(voice, frame);
        }
        let energies: Vec<_> = voices.iter().map(|voice| dot(voice, voice)).collect();
        let lively = |index: usize| self.channels[index].has_been_lively;
        let loudest = (0..voices.len())
            .max_by(|&a, &b| lively(a).cmp(&lively(b)).then(energies[a].total_cmp(&energies[b])))
            .unwrap_or(0);
        let loudest_inverted = self.channels[loudest].inverted;
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let shared = dot(&voices[index], &voices[loudest]);
            if shared.abs() > RELATED * (energies[index] * energies[loudest]).sqrt() {
                channel.inverted = loudest_inverted ^ (shared < 0.0);
            }
        }
    }

    fn weights(&self) -> Vec<f32> {
        let all_steady = self.channels.iter().all(|channel| !channel.has_been_lively);
        let is_used = |channel: &Channel| all_steady || channel.has_been_lively;
        let share = 1.0 / self.channels.iter().filter(|channel| is_used(channel)).count() as f32;
        let weight = |channel: &Channel| match (is_used(channel), channel.inverted) {
            (false, _) => 0.0,
            (true, false) => share,
            (true, true) => -share,
        };
        self.channels.iter().map(weight).collect()
    }
}

/// How many interleaved samples are compared at once.
pub(super) fn look_ahead(Layout { rate, channels }: Layout) -> usize {
    (LOOK_AHEAD_SECONDS * rate as usize * channels).min(MAX_LOOK_AHEAD_SAMPLES)
}

/// One channel without its offset and rumble: a difference over 1/4000 s peaks at 2 kHz.
pub(super) fn voice_band(interleaved: &[f32], layout: Layout, channel: usize) -> Vec<f32> {
    let lag = (layout.rate as usize / 4_000).max(1);
    let samples = interleaved.iter().skip(channel).step_by(layout.channels);
    samples.clone().skip(lag).zip(samples).map(|(now, before)| now - before).collect()
}

fn is_lively(voice: &[f32], frame: usize) -> bool {
    let mut powers: Vec<_> = voice.chunks_exact(frame).map(|frame| dot(frame, frame)).collect();
    powers.sort_by(f64::total_cmp);
    powers.len() > LIVELY_FRAMES
        && powers[powers.len() - LIVELY_FRAMES] > LIVELY_RISE * powers[powers.len() / 10]
}

pub(super) fn dot(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum()
}
