//! A source's audio while it flows: takes it through a receiver, and times what comes out.

use std::time::{Duration, Instant};

use super::dialling::{KEYS_END, emergencies_in};
use super::upsampler::Upsampler;
use super::{News, Outbox, SAMPLE_RATE, duration_of};
use crate::receiver::Stop;
use crate::{Receiver, Reception, Settings, Signal, SignalKind, dtmf};

/// Silence before a stream teaches the receiver its floor, and silence after it is its margin.
const MARGIN: Duration = Duration::from_millis(300);

/// A stream may stop with a burst's last bit, which then lies in the filters. So when no packet has
/// come for this long, a copy of the end is decoded. Silence in the audio itself would spoil it
/// if more were to come.
const STALLED: Duration = Duration::from_millis(20);
const LONGEST_BURST: Duration = Duration::from_millis(700);
const LONGEST_DIALLING: Duration = Duration::from_secs(5);
/// Two decodings of one signal end within this much of each other.
const SAME_SIGNAL: Duration = Duration::from_millis(100);

/// A sender that sends in bursts is believed to be at most this far ahead of the time.
const LONGEST_LEAD: Duration = Duration::from_secs(10);

/// A packet that held sound.
#[derive(Clone, Copy)]
pub(super) struct Sound {
    /// Among those of all the feed's sources.
    pub number: u64,
    /// Tells its transmission from the source's others.
    pub keyed_since: Duration,
}

pub(super) struct Talk {
    pub receiver: Receiver,
    upsampler: Upsampler,
    /// When the newest audio arrived.
    pub arrived: Instant,
    /// When a loudspeaker would run out of audio.
    pub played_until: Instant,
    pub last_sound: Option<Sound>,
    /// When the first sound of the transmission on the air arrived.
    keyed_at: Option<Instant>,
    has_sought_burst: bool,
    has_sought_keys: bool,
    /// Recent emergencies, so that one that was found early is not told again.
    told: Vec<Signal>,
}

impl Talk {
    pub fn new(settings: Settings, now: Instant) -> Self {
        let mut talk = Self {
            receiver: Receiver::new(settings),
            upsampler: Upsampler::new(),
            arrived: now,
            played_until: now,
            last_sound: None,
            keyed_at: None,
            has_sought_burst: false,
            has_sought_keys: false,
            told: Vec::new(),
        };
        talk.pause(MARGIN);
        talk
    }

    pub fn hear(&mut self, samples: &[f32], arrived: Instant, outbox: &mut Outbox) {
        let length = duration_of(samples.len());
        self.arrived = self.arrived.max(arrived);
        self.played_until = (self.played_until.max(arrived) + length).min(arrived + LONGEST_LEAD);
        (self.has_sought_burst, self.has_sought_keys) = (false, false);
        self.receiver.push(&self.upsampler.push(samples));
        self.pass_on(self.arrived, outbox);

        let keyed_since = self.receiver.keyed_since();
        self.keyed_at = keyed_since.and(self.keyed_at.or(Some(arrived)));
        if self.receiver.quiet_for() <= length {
            outbox.last_sound = outbox.last_sound.max(arrived);
            if let Some(keyed_since) = keyed_since {
                outbox.sounds += 1;
                self.last_sound = Some(Sound { number: outbox.sounds, keyed_since });
            }
        }
    }

    /// Puts silence where the sender sent nothing.
    pub fn pause(&mut self, length: Duration) {
        if !length.is_zero() {
            let silence = vec![0.0; (length * SAMPLE_RATE).as_secs() as usize];
            self.receiver.push_unsent(&self.upsampler.push(&silence));
        }
    }

    /// Hands out what is on the air, and says whether that was a whole transmission.
    pub fn end(mut self, outbox: &mut Outbox) -> bool {
        self.pause(MARGIN);
        self.receiver.finish();
        self.pass_on(self.arrived + MARGIN, outbox)
    }

    /// Whether the talker may have more to say.
    pub fn may_go_on(&self) -> bool {
        matches!(self.receiver.stop(), Stop::Lull | Stop::MidSpeech)
    }

    /// Looks for an emergency that only the silence after a stalled stream would bring out.
    pub fn seek_emergency(&mut self, now: Instant, settings: &Settings, outbox: &mut Outbox) {
        if now >= self.arrived + STALLED
            && !std::mem::replace(&mut self.has_sought_burst, true)
            && self.receiver.ends_in_modem_band()
        {
            self.decode_end(LONGEST_BURST, Vec::new(), outbox);
        }
        if now >= self.played_until + KEYS_END
            && !std::mem::replace(&mut self.has_sought_keys, true)
            && !settings.dtmf_emergency.is_empty()
        {
            self.decode_end(LONGEST_DIALLING, settings.dtmf_emergency.clone(), outbox);
        }
    }

    fn decode_end(&mut self, length: Duration, patterns: Vec<dtmf::Pattern>, outbox: &mut Outbox) {
        let (start, mut audio) = self.receiver.latest_audio(length);
        audio.extend(self.upsampler.rest());
        for signal in emergencies_in(&audio, patterns) {
            let at = start + signal.at;
            // An earlier one has been told, or is only the part of a sequence that was copied.
            if at + KEYS_END >= self.receiver.position() {
                self.tell(Signal { at, ..signal }, self.arrived, outbox);
            }
        }
    }

    /// The receiver's position is the time `now`. Says whether a whole transmission came out.
    fn pass_on(&mut self, now: Instant, outbox: &mut Outbox) -> bool {
        let (position, arrived, mut was_whole) = (self.receiver.position(), self.arrived, false);
        let instant_of = |offset| {
            now.checked_sub(position.saturating_sub(offset)).map_or(arrived, |at| at.min(arrived))
        };
        while let Some(reception) = self.receiver.poll() {
            match reception {
                Reception::Signal(signal) => {
                    let at = instant_of(signal.at);
                    self.tell(signal, at, outbox);
                }
                Reception::Transmission(transmission) => {
                    // A sender may run faster than time, and a reply must still follow its question.
                    let keyed_at = self.keyed_at.take().unwrap_or(arrived);
                    let counted = instant_of(transmission.start);
                    let started = outbox.last_ended.map_or(counted, |ended| {
                        if ended <= keyed_at { counted.max(ended) } else { counted }
                    });
                    was_whole = !transmission.partial;
                    let ended = arrived.min(started + transmission.duration());
                    outbox.last_ended = was_whole.then_some(ended);
                    outbox.news.push_back(News::Transmission { started, transmission });
                }
            }
        }
        was_whole
    }

    fn tell(&mut self, signal: Signal, at: Instant, outbox: &mut Outbox) {
        if signal.kind == SignalKind::Emergency {
            self.told.retain(|told| told.at + LONGEST_DIALLING > signal.at);
            let is_same =
                |told: &Signal| told.raw == signal.raw && told.at.abs_diff(signal.at) < SAME_SIGNAL;
            if self.told.iter().any(is_same) {
                return;
            }
            self.told.push(signal.clone());
        }
        outbox.news.push_back(News::Signal { at, signal });
    }
}
