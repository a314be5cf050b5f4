//! Whose speech is on the air. An ID alone can clear a check, so one that is in doubt names nobody.

use std::ops::Range;

use code15_phrasebook::RadioId;

use super::keying::LEAST_SOUND;
use super::{FADE, Receiver};
use crate::inband::Burst;
use crate::tape::frames;
use crate::{Reception, SignalKind};

/// The serial port may name the talker this long after their audio began.
const LATE_TALKER: u64 = frames(1_000);

impl Receiver {
    pub(super) fn hear_burst(&mut self, burst: Burst) {
        self.ready.push_back(Reception::Signal(burst.signal.clone()));
        let span = burst.span.clone();
        match (burst.signal.kind, burst.signal.radio_id.clone()) {
            (SignalKind::StartId, Some(id)) => self.start_talker(Some(id), span),
            (SignalKind::EndId, Some(id)) => {
                self.name_last_talker(id, span.start);
                self.end_transmission(span.end);
                self.announced = None;
                self.release_held();
            }
            (SignalKind::Id, Some(id)) => {
                if let Some(keying) = &mut self.on_air {
                    claim(&mut keying.radio_id, &mut keying.partial, id.clone());
                }
                self.announced = Some((id, span));
            }
            // It may go out over somebody else's speech, so it names no talker.
            (kind, _) => {
                if kind == SignalKind::Emergency {
                    self.doubtful_until = self.doubtful_until.max(span.end + FADE);
                }
                if let Some(keying) = &mut self.on_air {
                    keying.partial |= kind == SignalKind::Emergency;
                    keying.bursts.push(burst);
                }
            }
        }
    }

    /// The serial port says who has the floor.
    pub(super) fn hear_of_talker(&mut self, id: Option<RadioId>) {
        let now = self.tape.now();
        let is_another = |(last, _): &(RadioId, u64)| id.as_ref().is_some_and(|id| id != last);
        self.announced.take_if(|_| id.is_none());
        match &mut self.on_air {
            Some(keying) if now < keying.start + LATE_TALKER && keying.radio_id.is_none() => {
                keying.follows_fade &= !self.last_talker.as_ref().is_some_and(is_another);
                keying.radio_id = id;
            }
            // It may be the caller who was just announced, so the speech is not cut. Nothing proves it.
            Some(keying)
                if now < keying.start + LATE_TALKER
                    && id.is_none()
                    && !(keying.has_resumed || keying.partial) =>
            {
                keying.radio_id = None
            }
            _ => self.start_talker(id, now..now),
        }
    }

    /// The serial port says who has finished, perhaps after the next talker has begun.
    pub(super) fn hear_of_end(&mut self, id: RadioId) {
        let now = self.tape.now();
        let has_just_ended =
            |(last, end): &(RadioId, u64)| *last == id && now < end + self.end_id_wait;
        let on_air_id = self.on_air.as_ref().and_then(|keying| keying.radio_id.as_ref());
        let may_be_late = self.last_talker.as_ref().is_some_and(has_just_ended)
            || (self.held.is_some() && self.has_speech_before(now));
        if on_air_id == Some(&id) || !may_be_late {
            self.name_last_talker(id, now);
            self.on_air.iter_mut().for_each(|keying| keying.unkeyed = Some(now));
            self.announced = None;
        }
        self.release_held();
    }

    fn start_talker(&mut self, id: Option<RadioId>, span: Range<u64>) {
        if id.is_some() && self.on_air.as_ref().is_some_and(|keying| keying.radio_id == id) {
            return;
        }
        self.end_transmission(span.start);
        self.doubtful_until = self.doubtful_until.min(span.start);
        self.fade_until = self.fade_until.min(span.start);
        self.announced = id.map(|id| (id, span));
    }

    /// Gives an end ID to the speech before frame `before`.
    fn name_last_talker(&mut self, id: RadioId, before: u64) {
        let has_speech = self.has_speech_before(before);
        match (&mut self.on_air, &mut self.held) {
            (_, Some((held, _))) if !has_speech => claim(&mut held.radio_id, &mut held.partial, id),
            (Some(keying), _) => claim(&mut keying.radio_id, &mut keying.partial, id),
            (None, _) => {}
        }
    }

    fn has_speech_before(&self, frame: u64) -> bool {
        self.on_air.as_ref().is_some_and(|keying| {
            self.squelch.amount_of_sound(&self.tape, keying.piece_start..frame) >= LEAST_SOUND
        })
    }
}

/// Speech that two radios claim is nobody's.
fn claim(named: &mut Option<RadioId>, partial: &mut bool, id: RadioId) {
    if *named.get_or_insert(id.clone()) != id {
        (*named, *partial) = (None, true);
    }
}
