//! Cuts a channel's audio into transmissions, and says whose each one is.

mod carrier;
mod floor;
mod keying;
mod squelch;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use code15_phrasebook::RadioId;

use crate::inband::{Burst, Decoders, dtmf};
use crate::tape::{FRAME_SAMPLES, Tape, frames, frames_in, time_of};
use crate::{Reception, SignalKind, Transmission};
use keying::{Keying, LEAST_SOUND, PRE_ROLL};
use squelch::{CONFIRMATION, Ending, LOOK_BACK, Squelch};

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

/// The serial port may name the talker this long after their audio began.
const LATE_TALKER: u64 = frames(1_000);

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
    TalkerStarted(RadioId),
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
    /// A transmission that starts before this frame may be the rest of another.
    doubtful_until: u64,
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
            Control::TalkerStarted(id) => match &mut self.on_air {
                Some(keying) if keying.radio_id.is_none() && now < keying.start + LATE_TALKER => {
                    keying.radio_id = Some(id);
                }
                _ => self.start_talker(id, now..now),
            },
            Control::TalkerEnded(id) => {
                self.name_last_talker(id, now);
                self.on_air.iter_mut().for_each(|keying| keying.unkeyed = Some(now));
                self.announced = None;
                self.release_held();
            }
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
    }

    pub fn poll(&mut self) -> Option<Reception> {
        self.ready.pop_front()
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
        let unkeyed = keying.unkeyed;
        if let Some(ending) = self.squelch.ending(&self.tape, keying.piece_start, unkeyed) {
            let held_anything = self.end_transmission(now);
            if held_anything && ending == Ending::CarrierDropped && unkeyed.is_none() {
                self.doubtful_until = self.doubtful_until.max(now + FADE - CONFIRMATION);
            }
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
                keying.unkeyed = (!is_busy).then_some(now);
            }
            None => self.open_if_keyed(),
        }
    }

    fn hear_burst(&mut self, Burst { signal, span }: Burst) {
        self.ready.push_back(Reception::Signal(signal.clone()));
        match (signal.kind, signal.radio_id) {
            (SignalKind::StartId, Some(id)) => self.start_talker(id, span),
            (SignalKind::EndId, Some(id)) => {
                self.name_last_talker(id, span.start);
                self.end_transmission(span.end);
                self.announced = None;
                self.release_held();
            }
            (SignalKind::Id, Some(id)) => {
                if let Some(keying) = &mut self.on_air {
                    keying.radio_id.get_or_insert(id.clone());
                }
                self.announced = Some((id, span));
            }
            // An emergency burst may go out over somebody else's speech, so it names no talker.
            _ => {}
        }
    }

    fn start_talker(&mut self, id: RadioId, span: Range<u64>) {
        if self.on_air.as_ref().is_some_and(|keying| keying.radio_id.as_ref() == Some(&id)) {
            return;
        }
        self.end_transmission(span.start);
        self.doubtful_until = self.doubtful_until.min(span.start);
        self.announced = Some((id, span));
    }

    /// Gives an end ID to the speech before frame `before`.
    fn name_last_talker(&mut self, id: RadioId, before: u64) {
        let has_speech = self.on_air.as_ref().is_some_and(|keying| {
            self.squelch.amount_of_sound(&self.tape, keying.piece_start..before) >= LEAST_SOUND
        });
        let (named, partial) = match (&mut self.on_air, &mut self.held) {
            (_, Some((held, _))) if !has_speech => (&mut held.radio_id, &mut held.partial),
            (Some(keying), _) => (&mut keying.radio_id, &mut keying.partial),
            (None, _) => return,
        };
        if *named.get_or_insert(id.clone()) != id {
            (*named, *partial) = (None, true);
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

    fn hand_out(&mut self, keying: Keying, end: u64) -> bool {
        let Some((transmission, sound_end)) = keying.cut(&self.tape, &self.squelch, end) else {
            return false;
        };
        self.release_held();
        let wait = if transmission.radio_id.is_none() { self.end_id_wait } else { 0 };
        self.held = Some((transmission, sound_end + wait));
        true
    }

    fn release_held(&mut self) {
        self.ready.extend(self.held.take().map(|(held, _)| Reception::Transmission(held)));
    }
}
