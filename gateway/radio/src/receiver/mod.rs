//! Cuts a channel's audio into transmissions, and says whose each one is.

mod carrier;
mod floor;
mod keying;
mod squelch;
mod stream;
mod talkers;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use code15_phrasebook::RadioId;

use crate::inband::{Decoders, dtmf};
use crate::tape::{FRAME_SAMPLES, Tape, frames, frames_in, time_of};
use crate::{Reception, Transmission};
use keying::{Keying, PRE_ROLL};
use squelch::{CONFIRMATION, Ending, LOOK_BACK, Squelch};
pub(crate) use stream::Stop;

/// A long transmission is cut into pieces that fit whisper's window, and that overlap by more
/// than any phrase, so that a Code 200 is whole in at least one of them.
const LONGEST_PIECE: u64 = frames(29_000);
const OVERLAP: u64 = frames(3_000);

/// A crew may wait this long after keying, for the radio's go-ahead tone.
const START_ID_LASTS: u64 = frames(2_000);

/// Nobody answers this soon after a carrier drops. It is the same carrier, back from a fade.
const FADE: u64 = frames(200);

/// Speech that starts this soon after lost audio may have begun in it.
const AFTER_LOSS: u64 = frames(500);

/// A reply is shorter, and only a reply is worth recognising before it has ended.
const LONGEST_DRAFT: u64 = frames(8_000);
const SHORTEST_DRAFT: u64 = frames(700);
const SHORTEST_WORD: u64 = frames(150);

#[derive(Debug, Clone)]
pub struct Settings {
    /// The silence that ends a transmission when its carrier was not heard or seen to drop.
    pub hang: Duration,
    /// How long after its last sound a nameless transmission is held for an end ID. A live radio
    /// sends the ID before its carrier drops; an edited recording may have a gap there.
    pub end_id_wait: Duration,
    /// A transmission that lasts this long is a stuck microphone.
    pub stuck_after: Duration,
    pub dtmf_emergency: Vec<dtmf::Pattern>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            hang: Duration::from_secs(1),
            end_id_wait: Duration::from_millis(750),
            stuck_after: Duration::from_secs(60),
            dtmf_emergency: Vec::new(),
        }
    }
}

/// What the receiver is told beside the audio. It takes effect at the current position.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Control {
    /// Whether the radio is receiving a carrier.
    Busy(bool),
    /// The radio will not say when this carrier ends, so the audio must decide.
    BusyUnknown,
    TalkerStarted(RadioId),
    /// The floor has gone to somebody whom the radio does not name.
    TalkerChanged,
    TalkerEnded(RadioId),
    /// Some audio was lost here.
    AudioLost,
}

/// One channel's receiver. It holds about half a minute of audio at most.
pub struct Receiver {
    tape: Tape,
    incomplete_frame: Vec<f32>,
    decoders: Decoders,
    squelch: Squelch,
    end_id_wait: u64,
    stuck_after: u64,
    is_busy: bool,
    on_air: Option<Keying>,
    /// Frames before this one have been dealt with.
    settled: u64,
    /// A transmission that starts before this frame may have lost its start.
    doubtful_until: u64,
    /// One that starts before this frame may be the last one, back from a fade.
    fade_until: u64,
    /// Where a stream started that may have lost its first packets.
    unmarked_start: Option<u64>,
    /// Who sent the last transmission, and the frame at which it ended.
    last_talker: Option<(RadioId, u64)>,
    /// Where the latest lull that was drafted began.
    drafted: u64,
    /// An ID that no speech has followed yet, and the frames that it came in.
    announced: Option<(RadioId, Range<u64>)>,
    /// A transmission that waits, until the frame given, for an end ID.
    held: Option<(Transmission, u64)>,
    ready: VecDeque<Reception>,
}

impl Receiver {
    pub fn new(settings: Settings) -> Self {
        Self {
            tape: Tape::new(),
            incomplete_frame: Vec::with_capacity(FRAME_SAMPLES),
            decoders: Decoders::new(settings.dtmf_emergency),
            squelch: Squelch::new(frames_in(settings.hang)),
            end_id_wait: frames_in(settings.end_id_wait),
            stuck_after: frames_in(settings.stuck_after),
            is_busy: false,
            on_air: None,
            settled: 0,
            doubtful_until: 0,
            fade_until: 0,
            unmarked_start: None,
            last_talker: None,
            drafted: 0,
            announced: None,
            held: None,
            ready: VecDeque::new(),
        }
    }

    /// Takes any number of samples at 16 kHz. [`poll`](Self::poll) after each call.
    pub fn push(&mut self, mut samples: &[f32]) {
        while let Some((rest_of_frame, later)) =
            samples.split_at_checked(FRAME_SAMPLES - self.incomplete_frame.len())
        {
            let mut frame = [0.0; FRAME_SAMPLES];
            let (old, new) = frame.split_at_mut(self.incomplete_frame.len());
            old.copy_from_slice(&self.incomplete_frame);
            new.copy_from_slice(rest_of_frame);
            self.incomplete_frame.clear();
            self.hear_frame(frame);
            samples = later;
        }
        self.incomplete_frame.extend_from_slice(samples);
    }

    pub fn handle(&mut self, control: Control) {
        let now = self.tape.now();
        match control {
            Control::Busy(is_busy) => self.set_busy(is_busy),
            Control::BusyUnknown => self.is_busy = false,
            Control::TalkerStarted(id) => self.hear_of_talker(Some(id)),
            Control::TalkerChanged => self.hear_of_talker(None),
            Control::TalkerEnded(id) => self.hear_of_end(id),
            Control::AudioLost => {
                self.on_air.iter_mut().for_each(|keying| keying.partial = true);
                self.doubtful_until = now + AFTER_LOSS;
                self.announced = None;
            }
        }
    }

    /// The audio has ended: hands out whatever is still on the air.
    pub fn finish(&mut self) {
        // One frame more, because the demodulator runs a bit behind.
        self.push(&vec![0.0; 2 * FRAME_SAMPLES - self.incomplete_frame.len()]);
        self.end_transmission(self.tape.now());
        self.release_held();
        // The tape stands still until audio returns, so an ID would never grow old.
        self.announced = None;
    }

    pub fn poll(&mut self) -> Option<Reception> {
        self.ready.pop_front()
    }

    /// The transmission on the air so far, once in each lull. It is what the transmission's samples
    /// will start with, so recognition can begin before the carrier drops.
    pub fn draft(&mut self) -> Option<Vec<f32>> {
        let now = self.tape.now();
        let is_like_reply =
            |keying: &&Keying| (SHORTEST_DRAFT..LONGEST_DRAFT).contains(&(now - keying.start));
        let keying = self.on_air.as_ref().filter(is_like_reply)?;
        self.drafted = self
            .squelch
            .lull(&self.tape, keying.start)
            .filter(|&at| at > self.drafted + SHORTEST_WORD)?;
        keying.clone().cut(&self.tape, &self.squelch, now).map(|(so_far, _)| so_far.samples)
    }

    /// Whether audio that stopped here would stop in the middle of speech.
    pub fn is_in_mid_speech(&self) -> bool {
        self.on_air
            .as_ref()
            .is_some_and(|keying| self.squelch.lull(&self.tape, keying.piece_start).is_none())
            && !carrier::ends_in_noise(&self.tape)
    }

    /// How much audio has been heard.
    pub fn position(&self) -> Duration {
        time_of(self.tape.now())
    }

    /// When the earliest transmission that has not been handed out began.
    pub fn keyed_since(&self) -> Option<Duration> {
        let held = self.held.as_ref().map(|(transmission, _)| transmission.start);
        held.or_else(|| self.on_air.as_ref().map(|keying| time_of(keying.first_frame())))
    }

    /// Whether one transmission, or one open carrier, has gone on for too long.
    pub fn is_stuck(&self) -> bool {
        let keyed_for = self.on_air.as_ref().map_or(0, |keying| self.tape.now() - keying.start);
        keyed_for.max(self.squelch.floor.raised_for()) >= self.stuck_after
    }

    /// For how long the audio has held nothing but its floor, whatever the radio says.
    pub fn quiet_for(&self) -> Duration {
        time_of(self.tape.now() - self.squelch.floor.last_sound())
    }

    fn hear_frame(&mut self, frame: [f32; FRAME_SAMPLES]) {
        self.tape.record(frame);
        self.squelch.floor.follow(&self.tape);
        for burst in self.decoders.listen(&mut self.tape) {
            self.hear_burst(burst);
        }
        if self.on_air.is_none() {
            self.open_if_keyed();
        }
        self.close_if_over();

        let now = self.tape.now();
        if self.held.as_ref().is_some_and(|(_, until)| now >= *until) {
            self.release_held();
        }
        let keep_from = self.on_air.as_ref().map_or(now, Keying::first_frame);
        self.tape.forget_before(keep_from.min(now.saturating_sub(LOOK_BACK + PRE_ROLL)));
    }

    fn open_if_keyed(&mut self) {
        let now = self.tape.now();
        let heard = self.squelch.opening(&self.tape, self.settled);
        let Some(start) = heard.or(self.is_busy.then_some(now)) else {
            return;
        };
        let mut keying = Keying::new(start, self.settled);
        keying.was_busy = self.is_busy;
        keying.partial = start < self.doubtful_until;
        keying.follows_fade = start < self.fade_until;
        if let Some((id, span)) = &self.announced
            && start <= span.end + START_ID_LASTS
        {
            keying.radio_id = Some(id.clone());
            // The record includes the ID, if it is close.
            if span.end + PRE_ROLL >= start {
                keying.piece_start = span.start.clamp(self.settled, start);
            }
        }
        self.on_air = Some(keying);
    }

    fn close_if_over(&mut self) {
        let now = self.tape.now();
        let Some(keying) = &mut self.on_air else {
            return;
        };
        if now - keying.piece_start >= LONGEST_PIECE {
            keying.partial = true;
            let piece = keying.clone();
            keying.piece_start = now - OVERLAP;
            self.hand_out(piece, now);
            return self.release_held();
        }
        if self.is_busy {
            return;
        }
        let Some(ending) = self.squelch.ending(&self.tape, keying.piece_start, keying.unkeyed)
        else {
            return;
        };
        if ending == Ending::Overdue {
            keying.partial = true;
            self.doubtful_until = now + AFTER_LOSS;
        }
        if self.end_transmission(now) && ending == Ending::CarrierDropped {
            self.fade_until = now + FADE - CONFIRMATION;
        }
    }

    fn set_busy(&mut self, is_busy: bool) {
        if std::mem::replace(&mut self.is_busy, is_busy) == is_busy {
            return;
        }
        let now = self.tape.now();
        self.announced.take_if(|_| !is_busy);
        let unkeyed = self.on_air.as_ref().and_then(|keying| keying.unkeyed);
        if is_busy && unkeyed.is_some_and(|at| now >= at + FADE) {
            self.end_transmission(now);
        }
        match &mut self.on_air {
            Some(keying) => {
                keying.was_busy = true;
                keying.has_resumed |= is_busy && unkeyed.is_some();
                keying.unkeyed = (!is_busy).then_some(now);
            }
            None => self.open_if_keyed(),
        }
    }

    /// Ends what is on the air at frame `end`, and says whether it held anything.
    fn end_transmission(&mut self, end: u64) -> bool {
        if let Some(burst) = self.decoders.end_dtmf(&mut self.tape) {
            self.hear_burst(burst);
        }
        let held_anything = self.on_air.take().is_some_and(|keying| self.hand_out(keying, end));
        if held_anything {
            self.announced = None;
        }
        self.settled = self.settled.max(end);
        held_anything
    }

    fn hand_out(&mut self, mut keying: Keying, end: u64) -> bool {
        keying.partial |= self.lacks_its_start(keying.start, end);
        let Some((transmission, sound_end)) = keying.cut(&self.tape, &self.squelch, end) else {
            return false;
        };
        self.release_held();
        self.last_talker = transmission.radio_id.clone().map(|id| (id, end));
        let wait = if transmission.radio_id.is_none() { self.end_id_wait } else { 0 };
        self.held = Some((transmission, sound_end + wait));
        true
    }

    fn release_held(&mut self) {
        self.ready.extend(self.held.take().map(|(held, _)| Reception::Transmission(held)));
    }
}
