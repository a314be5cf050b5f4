//! Decides when a transmission has begun and when it is over.
//!
//! Cutting a reply at a pause could turn "negative … Code 15" into a clear, so a transmission
//! ends quickly only on evidence that the carrier has gone, and otherwise after the hang time.
//! The tape is always judged against the floor as it is now, because the floor is learnt late
//! when a recording starts in mid-speech.

use std::ops::Range;

use super::carrier;
use super::floor::Floor;
use crate::tape::{Frame, Tape, frames};

/// It takes this much over the floor to open the squelch, and less to hold it open.
const OPEN_DB: f32 = 6.0;
const HOLD_DB: f32 = 4.0;

/// Longer than a click.
const OPEN_FOR: usize = frames(60) as usize;

/// How far back the start of a transmission is looked for.
pub(super) const LOOK_BACK: u64 = frames(2_000);

/// The quiet that confirms a carrier drop, which also rides out a fluttering busy line.
pub(super) const CONFIRMATION: u64 = frames(80);

/// Audio reaches us later than the serial port's news. Within this much, the two agree.
const AUDIO_LAG: u64 = frames(250);

/// Sound that goes on this long after the radio said "idle" is something else.
const LONGEST_AUDIO_LAG: u64 = frames(2_000);

/// Speech rises and falls by more than this, and the noise of an open carrier by less.
const SYLLABLE_DB: f32 = 10.0;

/// A lull lasts longer than the silence inside most words, and lies this far under the speech.
pub(super) const LULL: u64 = frames(120);
const LULL_DB: f32 = 12.0;
/// It is as quiet as the transmission has ever been, give or take this much.
const LULL_ABOVE_NOISE_DB: f32 = 8.0;

pub(super) struct Squelch {
    pub floor: Floor,
    pub hang: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// The radio said so, or it could be heard.
    CarrierDropped,
    /// The radio said so long ago, but somebody is still talking.
    Overdue,
    Silence,
}

/// Of one transmission.
pub(super) struct Levels {
    pub speech_db: f32,
    /// Under this, the talker is not speaking.
    pub quiet_db: f32,
}

impl Squelch {
    pub fn new(hang: u64) -> Self {
        Self { floor: Floor::new(), hang }
    }

    /// Where sound began, if there has been enough of it since frame `from`.
    pub fn opening(&self, tape: &Tape, from: u64) -> Option<u64> {
        let recent = from.max(tape.now().saturating_sub(LOOK_BACK))..tape.now();
        let mut loud = tape.span(recent.clone()).filter(|(_, f)| self.is_above(f, OPEN_DB));
        loud.nth(OPEN_FOR - 1)?;
        let (first_loud, _) = tape.span(recent.clone()).find(|(_, f)| self.is_above(f, OPEN_DB))?;
        let soft_start = tape.span(recent.start..first_loud).rev();
        Some(first_loud - soft_start.take_while(|(_, f)| self.is_above(f, HOLD_DB)).count() as u64)
    }

    /// Whether a transmission that began at `start` is over. `unkeyed` is when the radio said so.
    pub fn ending(&self, tape: &Tape, start: u64, unkeyed: Option<u64>) -> Option<Ending> {
        let now = tape.now();
        let mut frames = tape.span(start..now).rev();
        let last_sound = frames.find(|(_, frame)| frame.is_data || self.is_above(frame, HOLD_DB));
        let sound_end = last_sound.map_or(start, |(last, _)| last + 1);
        let quiet = now - sound_end;

        let has_dropped = match unkeyed {
            Some(at) if now < at + CONFIRMATION => return None,
            Some(at) if now >= at + LONGEST_AUDIO_LAG => {
                let (low, high) = tape.level_range(tape.last(LONGEST_AUDIO_LAG / 2));
                let is_speech = high - low > SYLLABLE_DB;
                if is_speech && quiet == 0 {
                    return Some(Ending::Overdue);
                }
                !is_speech
            }
            Some(at) if sound_end <= at + AUDIO_LAG => quiet >= CONFIRMATION,
            // Audio that was not sent shows nothing of the carrier. The filters ring on into it.
            _ if sound_end < tape.unsent_until + CONFIRMATION => false,
            // Asked again as the quiet goes on, because the floor may have had to fall first.
            _ => {
                (quiet > 0 && quiet.is_multiple_of(CONFIRMATION))
                    && self.sound(tape, start..now).is_some_and(|sound| {
                        carrier::has_dropped(tape, sound, self.floor.level_db())
                    })
            }
        };
        if has_dropped {
            return Some(Ending::CarrierDropped);
        }
        (quiet >= self.hang).then_some(Ending::Silence)
    }

    /// When the talker fell quiet, if they have spoken since frame `start` and are quiet now.
    pub fn lull(&self, tape: &Tape, start: u64) -> Option<u64> {
        let quiet_db = self.levels(tape, start..tape.now())?.quiet_db;
        let since = || tape.span(start..tape.now()).filter(|(_, frame)| !frame.is_data);
        let (last_word, _) = since().rfind(|(_, frame)| frame.level_db > quiet_db)?;
        let has_quiet = since().any(|(_, frame)| frame.level_db <= quiet_db);
        (tape.now() > last_word + LULL && has_quiet).then_some(last_word + 1)
    }

    /// `None` if `span` is too short to tell.
    pub fn levels(&self, tape: &Tape, span: Range<u64>) -> Option<Levels> {
        let heard = tape.span(span).filter(|(_, frame)| !frame.is_data);
        let mut levels: Vec<f32> = heard.map(|(_, frame)| frame.level_db).collect();
        levels.sort_by(f32::total_cmp);
        let (noise_db, speech_db) =
            (*levels.get(LULL as usize / 2)?, levels[levels.len() * 9 / 10]);
        let near_noise_db = noise_db.max(speech_db - 3.0 * LULL_DB) + LULL_ABOVE_NOISE_DB;
        Some(Levels { speech_db, quiet_db: near_noise_db.min(speech_db - LULL_DB) })
    }

    /// From the first to the last frame of `span` that is neither quiet nor data.
    pub fn sound(&self, tape: &Tape, span: Range<u64>) -> Option<Range<u64>> {
        let mut sound = tape.span(span).filter(|(_, frame)| self.is_above(frame, HOLD_DB));
        let (first, _) = sound.next()?;
        Some(first..sound.next_back().map_or(first, |(last, _)| last) + 1)
    }

    /// How many frames of `span` are neither quiet nor data.
    pub fn amount_of_sound(&self, tape: &Tape, span: Range<u64>) -> u64 {
        tape.span(span).filter(|(_, frame)| self.is_above(frame, HOLD_DB)).count() as u64
    }

    fn is_above(&self, frame: &Frame, margin_db: f32) -> bool {
        !frame.is_data && frame.level_db - margin_db > self.floor.level_db()
    }
}
