//! A transmission that is still on the air, and how it is cut from the tape.

use std::ops::Range;

use code15_phrasebook::RadioId;

use super::carrier;
use super::squelch::Squelch;
use crate::Transmission;
use crate::inband::Burst;
use crate::tape::{Tape, frames, time_of};

/// Soft first and last sounds lie under the squelch's threshold, so a margin is kept.
pub(super) const PRE_ROLL: u64 = frames(250);
const POST_ROLL: u64 = frames(300);

/// Less than any word.
pub(super) const LEAST_SOUND: u64 = frames(120);

/// When the radio says it was busy this long, the audio is kept even if it seems quiet.
const LEAST_BUSY: u64 = frames(400);

#[derive(Clone)]
pub(super) struct Keying {
    /// Where the sound, the ID or the carrier began.
    pub start: u64,
    /// Where this piece begins. Later than `start` only for a stuck microphone.
    pub piece_start: u64,
    /// The pre-roll may not reach back past this, into the transmission before.
    pub earliest: u64,
    pub radio_id: Option<RadioId>,
    pub partial: bool,
    /// It began so soon after another's carrier dropped that it may be the rest of that one.
    pub follows_fade: bool,
    /// Data that was not an ID, and may lie over words.
    pub bursts: Vec<Burst>,
    /// Whether the radio said that it was busy.
    pub was_busy: bool,
    /// When the radio said that the carrier had gone.
    pub unkeyed: Option<u64>,
    /// The radio said so, and then that it was busy again.
    pub has_resumed: bool,
}

impl Keying {
    pub fn new(start: u64, earliest: u64) -> Self {
        Self {
            start,
            piece_start: start,
            earliest,
            radio_id: None,
            partial: false,
            follows_fade: false,
            bursts: Vec::new(),
            was_busy: false,
            unkeyed: None,
            has_resumed: false,
        }
    }

    pub fn first_frame(&self) -> u64 {
        self.piece_start.saturating_sub(PRE_ROLL).max(self.earliest)
    }

    /// The transmission up to frame `end`, and where its sound ended. `None` if it is empty.
    pub fn cut(self, tape: &Tape, squelch: &Squelch, end: u64) -> Option<(Transmission, u64)> {
        let whole = self.piece_start..end.max(self.piece_start);
        let busy_until = self.unkeyed.unwrap_or(end).clamp(whole.start, whole.end);
        let mut busy = tape.span(whole.start..busy_until).filter(|(_, frame)| !frame.is_data);
        let sound = match squelch.sound(tape, whole.clone()) {
            Some(sound) if squelch.amount_of_sound(tape, whole.clone()) >= LEAST_SOUND => sound,
            _ if self.was_busy && busy.nth(LEAST_BUSY as usize).is_some() => {
                whole.start..busy_until
            }
            _ => return None,
        };
        let last_data = tape.span(whole).rev().find(|(_, frame)| frame.is_data);
        let recorded_end = (sound.end + POST_ROLL).max(last_data.map_or(0, |(last, _)| last + 1));
        let recorded = self.first_frame()..recorded_end.min(end);

        let may_have_tail =
            self.was_busy || carrier::has_dropped(tape, sound.clone(), squelch.floor.level_db());
        let tail = carrier::tail_start(tape, sound.end).filter(|_| may_have_tail);
        let speech_end = tail.unwrap_or(sound.end + POST_ROLL);
        let speech = sound.start.saturating_sub(PRE_ROLL).max(recorded.start)..speech_end.min(end);
        let sound_in = |span| squelch.amount_of_sound(tape, span);
        let is_interrupted =
            self.bursts.iter().any(|burst| burst.interrupts(speech.clone(), sound_in));
        let transmission = Transmission {
            start: time_of(recorded.start),
            samples: tape.without_data(inside_data(tape, speech)),
            recorded: tape.as_heard(recorded),
            radio_id: self.radio_id,
            partial: self.partial || self.follows_fade || is_interrupted,
        };
        Some((transmission, sound.end))
    }
}

/// `span` without the data at either end.
fn inside_data(tape: &Tape, span: Range<u64>) -> Range<u64> {
    let is_data = |(_, frame): &(u64, &crate::tape::Frame)| frame.is_data;
    let leading = tape.span(span.clone()).take_while(is_data).count() as u64;
    let trailing = tape.span(span.clone()).rev().take_while(is_data).count() as u64;
    span.start + leading..span.end - trailing
}
