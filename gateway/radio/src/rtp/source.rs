//! One source's stream: where it pauses, where it stops, and what may be missing from it.
//!
//! A stream falls silent in the same way whether the talker has paused, the transmission is over or
//! the network has failed. Only the next packet tells which. Its sequence number shows a loss, and
//! its timestamp the length of the pause.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::dialling::{Dialling, KEYS_END};
use super::packet::{Packet, Payload};
use super::sequencer::{Fit, REORDER_WAIT, Sequencer};
use super::talk::{Sound, Talk};
use super::{News, Outbox, SAMPLE_RATE, Trouble, duration_of};
use crate::Settings;
use crate::receiver::Stop;

/// A transmission that could be whole, but shows no end, waits this long for the next packet.
const OUTAGE_WAIT: Duration = Duration::from_secs(3);

/// Senders that resample round their timestamps by a few ticks.
const TIMESTAMP_SLACK: i32 = 16;

/// How the last transmission was left when its stream stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Left {
    Finished,
    /// It was handed out as partial.
    InDoubt,
    /// It was handed out as whole, though nothing showed its end. Its last audio arrived then.
    Unproven(Instant),
}

pub(super) struct Source {
    from: SocketAddr,
    pub name: u32,
    settings: Settings,
    sequencer: Sequencer,
    dialling: Dialling,
    pub talk: Option<Talk>,
    /// Whether the sender's earlier streams began with a marker, and whether this one did.
    expects_marker: bool,
    began_with_marker: Option<bool>,
    /// Of the sample after the last one, and how many samples the last packet held.
    next_timestamp: Option<u32>,
    packet_samples: usize,
    /// Audio that arrives before this may be the rest of something that is missing.
    doubtful_until: Option<Instant>,
    /// When a packet without audio last showed that none had been lost since the last audio.
    vouched_at: Option<Instant>,
    /// What has come since the last audio: comfort noise, and anything else.
    has_stated_silence: bool,
    has_other_packets: bool,
    /// Packets were missed since the last audio, which explains a gap.
    is_loss_told: bool,
    /// How the audio stopped, once it has for the hang time.
    stop: Option<Stop>,
    left: Left,
}

impl Source {
    pub fn new(from: SocketAddr, first: &Packet, settings: Settings, expects_marker: bool) -> Self {
        Self {
            from,
            name: first.source,
            settings,
            sequencer: Sequencer::new(first.sequence),
            dialling: Dialling::default(),
            talk: None,
            expects_marker,
            began_with_marker: None,
            next_timestamp: None,
            packet_samples: 0,
            doubtful_until: None,
            vouched_at: None,
            has_stated_silence: false,
            has_other_packets: false,
            is_loss_told: false,
            stop: None,
            left: Left::Finished,
        }
    }

    /// `None` if the packet is another source's. A stream may move to another port of its sender.
    pub fn fit(&self, from: SocketAddr, packet: &Packet) -> Option<Fit> {
        let is_named = packet.source == self.name && from.ip() == self.from.ip();
        let fit = is_named.then(|| self.sequencer.fit(packet))?;
        (from == self.from || fit != Fit::Foreign).then_some(fit)
    }

    pub fn insert(&mut self, from: SocketAddr, packet: Packet) {
        self.from = from;
        self.sequencer.insert(packet);
    }

    pub fn marks_starts_from(&self, from: SocketAddr) -> bool {
        from == self.from && self.began_with_marker == Some(true)
    }

    pub fn is_in_mid_speech(&self) -> bool {
        self.vouched_at.is_none()
            && self.talk.as_ref().is_some_and(|talk| talk.receiver.stop() == Stop::MidSpeech)
    }

    /// Whether speech that began now could be the rest of this source's.
    pub fn may_go_on(&self, now: Instant) -> bool {
        let is_recent = |talk: &Talk| now < talk.played_until + self.settings.hang;
        self.talk.as_ref().is_some_and(|talk| is_recent(talk) && talk.may_go_on())
    }

    pub fn last_sound(&self) -> Option<Sound> {
        self.talk.as_ref()?.last_sound
    }

    /// Plays a packet if it is the turn of one, and says when it had arrived.
    pub fn play_next(&mut self, now: Option<Instant>, outbox: &mut Outbox) -> Option<Instant> {
        let (packet, mut missing) = self.sequencer.pop(now)?;
        let Packet { arrived, timestamp, marker, .. } = packet;
        if self.began_with_marker.is_none() {
            let is_audio = matches!(packet.payload, Payload::Audio(_));
            self.began_with_marker = Some(is_audio && marker);
            missing += u16::from(is_audio && self.expects_marker && !marker);
        }
        if missing > 0 {
            self.miss(missing, arrived, outbox);
        }
        self.is_loss_told |= missing > 0;
        match packet.payload {
            Payload::Audio(samples) => {
                self.hear(&samples, timestamp, marker, arrived, outbox);
                outbox.news.push_back(News::Audio(samples));
            }
            Payload::Key(key) => {
                self.has_other_packets = true;
                self.dialling.hear(key, timestamp, arrived);
            }
            Payload::ComfortNoise => {
                (self.vouched_at, self.left) = (Some(arrived), Left::Finished);
                self.has_stated_silence = true;
            }
            Payload::Blank => {
                self.has_other_packets = true;
                // It shows that nothing was lost, but not that the talker has stopped.
                if !self.is_in_mid_speech() {
                    (self.vouched_at, self.left) = (Some(arrived), Left::Finished);
                }
            }
            Payload::MissingAudio | Payload::Unknown(_) => self.doubt(arrived),
        }
        Some(arrived)
    }

    /// Packets are missing. Nothing says whether they ended one transmission or began the next.
    pub fn miss(&mut self, packets: u16, now: Instant, outbox: &mut Outbox) {
        outbox.complain(Trouble::Lost(u64::from(packets) * self.packet_samples as u64));
        self.doubt(now);
        self.doubt_last_transmission(now, outbox);
    }

    /// What is on the air, and what begins within the hang time, may not be taken as whole.
    pub fn doubt(&mut self, now: Instant) {
        self.doubtful_until = self.doubtful_until.max(Some(now + self.settings.hang));
        self.talk.iter_mut().for_each(|talk| talk.receiver.doubt());
    }

    pub fn handle_time(&mut self, now: Instant, outbox: &mut Outbox) {
        self.end_dialling(now, outbox);
        let Some(talk) = &mut self.talk else {
            return;
        };
        talk.seek_emergency(now, &self.settings, outbox);
        let hang_ends = talk.played_until + self.settings.hang;
        if now < hang_ends + REORDER_WAIT || self.sequencer.is_waiting() {
            return;
        }
        let is_proven_silent = self.vouched_at.is_some_and(|at| at >= hang_ends);
        let stop = *self.stop.get_or_insert_with(|| talk.receiver.stop());
        let is_cut_off = stop == Stop::MidSpeech && self.vouched_at.is_none();
        let is_finished = stop == Stop::Tail || (stop != Stop::Idle && is_proven_silent);
        if is_cut_off {
            talk.receiver.doubt();
        } else if !is_finished && now < talk.played_until + OUTAGE_WAIT {
            return;
        }
        let arrived = talk.arrived;
        let was_whole = self.talk.take().is_some_and(|talk| talk.end(outbox));
        self.left = match was_whole {
            _ if is_finished || stop == Stop::Idle => Left::Finished,
            true => Left::Unproven(arrived),
            false => Left::InDoubt,
        };
    }

    /// No more of this stream will be heard. Says whether the talker may still be speaking.
    pub fn abandon(mut self, now: Instant, outbox: &mut Outbox) -> bool {
        if let Some(last_key) = self.dialling.last_key() {
            self.end_dialling(last_key + KEYS_END, outbox);
        }
        let Some(mut talk) = self.talk else {
            return false;
        };
        let is_cut_off = talk.may_go_on();
        if is_cut_off {
            talk.receiver.doubt();
        }
        let is_recent = now < talk.played_until + self.settings.hang;
        talk.end(outbox);
        is_cut_off && is_recent
    }

    fn hear(
        &mut self,
        samples: &[f32],
        timestamp: u32,
        marker: bool,
        arrived: Instant,
        outbox: &mut Outbox,
    ) {
        let expected = self.next_timestamp.replace(timestamp.wrapping_add(samples.len() as u32));
        let stated_pause = expected.and_then(|expected| pause_between(expected, timestamp));
        if let Some(gap) = stated_pause.filter(|&pause| self.is_unexplained(pause, marker)) {
            if !self.is_loss_told {
                outbox.complain(Trouble::Lost((gap * SAMPLE_RATE).as_secs()));
            }
            self.doubt(arrived);
        }
        (self.has_stated_silence, self.has_other_packets, self.is_loss_told) = Default::default();
        let mut talk = match self.talk.take() {
            Some(mut talk) => {
                talk.pause(self.pause_before(&talk, stated_pause, marker, arrived));
                talk
            }
            None => self.resume(stated_pause, marker, arrived, outbox),
        };
        if self.doubtful_until.take().is_some_and(|until| arrived < until) {
            talk.receiver.doubt();
        }
        talk.hear(samples, arrived, outbox);
        self.talk = Some(talk);
        (self.packet_samples, self.vouched_at, self.stop) = (samples.len(), None, None);
        self.left = Left::Finished;
    }

    /// Time that no audio covers is silence only if the sender says so, by comfort noise before it
    /// or a marker after it, and has sent nothing else in its place.
    fn is_unexplained(&self, pause: Duration, marker: bool) -> bool {
        let Some(talk) =
            self.talk.as_ref().filter(|_| !pause.is_zero() && pause < self.settings.hang)
        else {
            return false;
        };
        let is_stated = marker || self.has_stated_silence;
        match talk.receiver.stop() {
            Stop::Tail => false,
            Stop::Idle => !is_stated,
            Stop::Lull | Stop::MidSpeech => !is_stated || self.has_other_packets,
        }
    }

    /// The timestamps are believed over the time of arrival, which bursts and jitter disturb.
    fn pause_before(
        &self,
        talk: &Talk,
        stated: Option<Duration>,
        marker: bool,
        arrived: Instant,
    ) -> Duration {
        let hang = self.settings.hang;
        let waited = arrived.saturating_duration_since(talk.arrived);
        let overdue = arrived.saturating_duration_since(talk.played_until);
        let pause = match stated {
            None => overdue,
            // Some senders' clocks stand still between transmissions.
            Some(Duration::ZERO) if marker && overdue >= hang => overdue,
            // A clock that jumps must not cut a sentence in two.
            Some(stated) if stated >= hang && waited < hang / 2 && talk.may_go_on() => overdue,
            Some(stated) => stated.min(waited + hang + REORDER_WAIT),
        };
        pause.min(hang + OUTAGE_WAIT)
    }

    /// The first audio of a stream, or the first since it stopped.
    fn resume(
        &mut self,
        stated_pause: Option<Duration>,
        marker: bool,
        arrived: Instant,
        outbox: &mut Outbox,
    ) -> Talk {
        let hang = self.settings.hang;
        let was_held_up =
            stated_pause.is_some_and(|pause| pause < hang && !(marker && pause.is_zero()));
        if was_held_up && self.left != Left::Finished {
            outbox.complain(Trouble::Interrupted);
            self.doubt(arrived);
            self.doubt_last_transmission(arrived, outbox);
        }
        let mut talk = Talk::new(self.settings.clone(), arrived);
        if !marker && stated_pause.is_none_or(|pause| pause < hang) {
            talk.receiver.note_unmarked_start();
        }
        talk
    }

    fn doubt_last_transmission(&mut self, now: Instant, outbox: &mut Outbox) {
        if let Left::Unproven(stopped) = std::mem::replace(&mut self.left, Left::Finished) {
            outbox.complain(Trouble::CutShort(now.saturating_duration_since(stopped)));
        }
    }

    fn end_dialling(&mut self, now: Instant, outbox: &mut Outbox) {
        if let Some((at, signal)) = self.dialling.take_emergency(now, &self.settings) {
            self.doubt(at);
            outbox.news.push_back(News::Signal { at, signal });
        }
    }
}

/// `None` if the clock has gone back.
fn pause_between(expected: u32, timestamp: u32) -> Option<Duration> {
    match timestamp.wrapping_sub(expected) as i32 {
        ticks if ticks > TIMESTAMP_SLACK => Some(duration_of(ticks as usize)),
        ticks => (ticks >= -TIMESTAMP_SLACK).then_some(Duration::ZERO),
    }
}
