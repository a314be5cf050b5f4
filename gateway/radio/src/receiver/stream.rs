//! What the receiver needs for audio that comes in packets, and may pause or stop at any moment.

use std::ops::Range;
use std::time::Duration;

use super::squelch::LULL;
use super::{Receiver, carrier};
use crate::tape::{FRAME_SAMPLES, frames, frames_in, power_at, time_of};

/// Speech this close to the start of a stream may have begun before it.
const LEAD_IN: u64 = frames(50);

/// What lies this far under the speech is the scene behind the talker, however it wanders.
const BACKGROUND_DB: f32 = 20.0;

/// A squelch tail is about as loud as the mean of its transmission.
const SOFTEST_TAIL_DB: f32 = 6.0;

/// Where a stream would be cut if it stopped now.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Nobody is on the air.
    Idle,
    /// After a squelch tail, so the transmission is over.
    Tail,
    /// After the talker's last word, or between two.
    Lull,
    MidSpeech,
}

impl Receiver {
    /// Takes silence that stands for audio which was never sent. It cuts a carrier's noise off as
    /// a squelch does, but may be a pause in a sentence, so it ends one quickly only after a tail.
    pub(crate) fn push_unsent(&mut self, silence: &[f32]) {
        if self.stop() != Stop::Tail {
            self.tape.unsent_until = self.tape.now() + 1 + (silence.len() / FRAME_SAMPLES) as u64;
        }
        self.push(silence);
    }

    /// Words may be missing here. Speech that starts within the hang time may be their sequel.
    pub(crate) fn doubt(&mut self) {
        self.on_air.iter_mut().for_each(|keying| keying.partial = true);
        self.doubtful_until = self.doubtful_until.max(self.tape.now() + self.squelch.hang);
    }

    /// A stream starts here, and does not say whether this is its first packet.
    pub(crate) fn note_unmarked_start(&mut self) {
        self.unmarked_start = Some(self.tape.now());
    }

    pub(crate) fn stop(&self) -> Stop {
        let (tape, now) = (&self.tape, self.tape.now());
        let Some(keying) = &self.on_air else {
            return Stop::Idle;
        };
        let whole = keying.piece_start..now;
        let tail = self.squelch.sound(tape, whole.clone()).and_then(|sound| {
            let tail = carrier::tail_start(tape, sound.end)?..sound.end;
            carrier::has_dropped(tape, sound, self.squelch.floor.level_db()).then_some(tail)
        });
        match tail {
            Some(tail) if self.is_surely_tail(tail.clone(), whole.start) => Stop::Tail,
            None if self.is_speech(tape.last(LULL), whole)
                && !carrier::is_noise(tape, tape.last(LULL)) =>
            {
                Stop::MidSpeech
            }
            _ => Stop::Lull,
        }
    }

    /// A consonant that is cut off sounds like a tail too. But it is softer, or follows a vowel.
    fn is_surely_tail(&self, tail: Range<u64>, start: u64) -> bool {
        let (before, lull) = (start..tail.start, tail.start.saturating_sub(LULL)..tail.start);
        let loudest_db = self.tape.level_range(lull).1;
        self.tape.mean_db(tail) > self.tape.mean_db(before.clone()) - SOFTEST_TAIL_DB
            && self.squelch.levels(&self.tape, before).is_some_and(|it| loudest_db <= it.quiet_db)
    }

    /// Whether the transmission in `start..end` was in mid-speech when its stream started.
    pub(super) fn lacks_its_start(&self, start: u64, end: u64) -> bool {
        self.unmarked_start.filter(|at| start < at + LEAD_IN).is_some_and(|at| {
            self.is_speech(at..at + LEAD_IN, at..end)
                && !carrier::is_noise(&self.tape, at..at + LULL)
        })
    }

    /// Whether any of `moment` is as loud as the speech in `whole`.
    fn is_speech(&self, moment: Range<u64>, whole: Range<u64>) -> bool {
        self.squelch.levels(&self.tape, whole).is_some_and(|levels| {
            let background_db = levels.quiet_db.max(levels.speech_db - BACKGROUND_DB);
            self.tape
                .span(moment)
                .any(|(_, frame)| !frame.is_data && frame.level_db > background_db)
        })
    }

    /// Whether the last moment is worth searching for the end of a data burst.
    pub(crate) fn ends_in_modem_band(&self) -> bool {
        // A frame resolves 100 Hz, and the modem's tones are 1200 and 1800 Hz.
        let band: [_; 11] = std::array::from_fn(|step| 1_000.0 + 100.0 * step as f32);
        self.tape
            .span(self.tape.last(frames(30)))
            .any(|(_, frame)| power_at(band, &frame.voice).iter().sum::<f32>() > 0.5 * frame.power)
    }

    /// At most the last `length` of what was pushed, and the position at which that starts.
    pub(crate) fn latest_audio(&self, length: Duration) -> (Duration, Vec<f32>) {
        let mut audio = self.tape.as_heard(self.tape.last(frames_in(length)));
        let start = self.tape.now() - (audio.len() / FRAME_SAMPLES) as u64;
        audio.extend(&self.incomplete_frame);
        (time_of(start), audio)
    }
}
