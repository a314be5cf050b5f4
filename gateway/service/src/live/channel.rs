//! One radio: puts its audio and its serial port's news through a receiver, and watches its health.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use code15_asr::audio::{AudioError, Resampler, SAMPLE_RATE};
use code15_engine::{PartKind, Report};
use code15_radio::capture::{Capture, Meter, Side};
use code15_radio::{Control, Receiver, Reception};

use super::health::{Health, Symptoms};
use super::status::Reporter;
use crate::capture::Entry;
use crate::channel_config::ChannelConfig;

/// How long the fault stays up after the last overrun, so that it does not flicker.
const OVERRUN_SHOWN: Duration = Duration::from_secs(10);

pub struct Channel {
    pub reporter: Arc<Reporter>,
    side: Option<Side>,
    health: Health,
    controls: mpsc::Receiver<(Instant, Control)>,
    receiver: Receiver,
    rate: u32,
    resampler: Resampler,
    meter: Meter,
    is_keyed: bool,
    last_ended: Option<Instant>,
    last_overrun: Option<Instant>,
}

impl Channel {
    pub fn new(
        config: &ChannelConfig,
        reporter: Arc<Reporter>,
        controls: mpsc::Receiver<(Instant, Control)>,
    ) -> Self {
        Self {
            reporter,
            side: config.side,
            health: Health::new(
                config.silence_limit,
                "the donor's power, channel, volume and audio cable",
            ),
            controls,
            receiver: Receiver::new(config.receiver_settings()),
            rate: SAMPLE_RATE,
            resampler: Resampler::new(SAMPLE_RATE).expect("16 kHz needs no resampling"),
            meter: Meter::new(SAMPLE_RATE),
            is_keyed: false,
            last_ended: None,
            last_overrun: None,
        }
    }

    pub fn set_rate(&mut self, rate: u32) -> Result<(), AudioError> {
        (self.resampler, self.meter, self.rate) = (Resampler::new(rate)?, Meter::new(rate), rate);
        Ok(())
    }

    /// Hears what `capture` has just read. Beside it, `lost` frames never arrived.
    pub fn hear(&mut self, capture: &Capture, lost: u64) {
        let now = Instant::now();
        let samples = capture.side(self.side);
        let mut audio = Vec::new();
        self.meter.push(&samples);
        self.resampler.push(&samples, &mut audio);

        // A card loses samples before those it delivers, and a full ring after those it holds.
        if lost > 0 {
            self.last_overrun = Some(now);
            self.note_gap();
        }
        self.push_with_controls(&audio, now);
        if lost > 0 {
            self.note_gap();
        }
        self.pass_on(now);
        self.reporter.report_keying(&mut self.is_keyed, self.receiver.keyed_since().is_some());
        if let Some(samples) = self.receiver.draft() {
            self.reporter.send(|channel| Report::Draft { channel, samples });
        }

        self.reporter.update(|status| {
            (status.level_db, status.clipping) = (self.meter.level_db(), self.meter.is_clipping());
            status.busy = self.is_keyed;
            status.lost_samples += lost;
            status.received_seconds += samples.len() as f64 / f64::from(self.rate);
        });
        self.check_health(now);
    }

    /// Keeps up with the serial port while there is no audio.
    pub fn follow_controls(&mut self) {
        self.push_with_controls(&[], Instant::now());
    }

    /// Some audio is missing here, so the speech around it must not be taken as whole.
    pub fn note_gap(&mut self) {
        self.reporter.record(Instant::now(), || Entry::AudioLost);
        self.receiver.handle(Control::AudioLost);
    }

    /// The audio has stopped: reports what was being said.
    pub fn finish(&mut self) {
        let fresh = Resampler::new(self.rate).expect("this rate was accepted before");
        let mut rest = Vec::new();
        std::mem::replace(&mut self.resampler, fresh).finish(&mut rest);
        self.push_with_controls(&rest, Instant::now());
        if self.receiver.is_in_mid_speech() {
            self.note_gap();
        }
        self.reporter.record(Instant::now(), || Entry::AudioStopped);
        self.receiver.finish();
        self.pass_on(Instant::now());
        self.reporter.report_keying(&mut self.is_keyed, false);
        self.reporter.update(|status| status.busy = false);
    }

    /// `audio` ends at `now`.
    fn push_with_controls(&mut self, audio: &[f32], now: Instant) {
        let ages = self.controls.try_iter().map(|(at, control)| (now.duration_since(at), control));
        let mut ages = ages.peekable();
        // Even with no audio, a capture must show that the controls took effect here.
        let is_news = ages.peek().is_some() || !audio.is_empty();
        push_with_controls(&mut self.receiver, audio, ages);
        if is_news {
            self.reporter.record(now, || Entry::Audio { samples: audio.to_vec() });
        }
    }

    /// Times are counted back from `now`, because a sound card's clock drifts from the gateway's.
    fn pass_on(&mut self, now: Instant) {
        let position = self.receiver.position();
        let instant_of = |offset| now.checked_sub(position.saturating_sub(offset)).unwrap_or(now);
        while let Some(reception) = self.receiver.poll() {
            match reception {
                Reception::Signal(signal) => {
                    let at = instant_of(signal.at);
                    self.reporter.send(|channel| Report::Signal { channel, at, signal });
                }
                Reception::Transmission(transmission) => {
                    // A pipe may run faster than time, and a reply must still follow its question.
                    let started = instant_of(transmission.start);
                    let started = self.last_ended.map_or(started, |ended| started.max(ended));
                    let ended = now.min(started + transmission.duration());
                    self.last_ended = Some(ended).filter(|_| !transmission.partial);
                    self.reporter.send(|channel| Report::Transmission {
                        channel,
                        started,
                        transmission,
                    });
                    self.is_keyed = false;
                }
            }
        }
    }

    fn check_health(&mut self, now: Instant) {
        self.reporter.clear(PartKind::Audio);
        let has_overrun = self.last_overrun.is_some_and(|last| now < last + OVERRUN_SHOWN);
        self.reporter.raise_while(has_overrun, PartKind::Overrun, || {
            "samples were lost because the machine fell behind: give it less to do, or raise the \
             channel's `period`"
                .into()
        });
        let symptoms = Symptoms {
            quiet_for: self.receiver.quiet_for(),
            is_stuck: self.receiver.is_stuck(),
            is_clipping: self.meter.is_clipping(),
        };
        self.health.check(symptoms, now, &self.reporter);
    }
}

/// Each control comes with how long before the end of `audio` it arrived. After a delay the audio
/// is long, and each belongs at its own place in it.
pub fn push_with_controls(
    receiver: &mut Receiver,
    mut audio: &[f32],
    controls: impl Iterator<Item = (Duration, Control)>,
) {
    for (age, control) in controls {
        let later = (age.as_secs_f32() * SAMPLE_RATE as f32) as usize;
        let (before, after) = audio.split_at(audio.len().saturating_sub(later));
        receiver.push(before);
        receiver.handle(control);
        audio = after;
    }
    receiver.push(audio);
}
