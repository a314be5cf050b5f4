//! What can be asked of a crew. Asking changes nothing.

use jiff::Timestamp;

use super::call::{Call, Deferral, Duty, Phase};
use super::check::{OUT_OF_RANGE_ATTEMPTS, is_since};
use super::timers::{MOST_EXTRA, Routine};
use super::{Crew, Due, Input, Owed, Plan};
use crate::words::{Cause, Status, Urgency, Word, spaced};
use crate::{Refusal, Settings, UnitView};

impl Crew {
    pub fn unit(&self) -> &str {
        &self.unit
    }

    pub fn status(&self) -> Option<Status> {
        self.calls.status
    }

    /// The incident that it is assigned to.
    pub fn incident(&self) -> Option<&str> {
        self.calls.present.as_ref()?.incident.as_deref()
    }

    /// Each incident that it may still be on, and what that was last known to be.
    pub fn plans(&self) -> impl Iterator<Item = (&str, Plan)> {
        self.calls.unfinished().filter_map(|call| Some((call.incident.as_deref()?, call.plan)))
    }

    /// The incident of each call that it may still be on, where that is known.
    pub fn incidents(&self) -> impl Iterator<Item = Option<&str>> {
        self.calls.unfinished().map(|call| call.incident.as_deref())
    }

    /// The incident to send help to: the same, unless the crew has yet to leave its last scene.
    pub fn whereabouts(&self) -> Option<&str> {
        self.calls.whereabouts()?.incident.as_deref()
    }

    /// Its own last known location, if that is not just its incident's.
    pub fn location(&self) -> Option<&str> {
        self.calls.whereabouts().map_or(&self.calls.location, |call| &call.location).as_deref()
    }

    pub fn last_code_15(&self) -> Option<Timestamp> {
        self.last_code_15
    }

    pub fn owes_code_15(&self) -> bool {
        self.owed.check().is_some()
    }

    pub fn is_checked(&self) -> bool {
        self.owes_code_15() || !self.timers.is_empty()
    }

    /// Whether a spoken "transporting" or "clear of scene" from that time would stop its checks,
    /// and no emergency casts doubt on it.
    pub fn could_leave_scene(&self, at: Timestamp) -> bool {
        self.duty().is_some_and(|duty| duty != Duty::Transfer)
            && self.calls.changed <= Some(at)
            && !matches!(self.owed, Owed::Code15(_) | Owed::Alerted { .. })
    }

    /// When each Unit Contact of the open check was made (4.3a).
    pub fn attempts(&self) -> Vec<Timestamp> {
        self.owed.check().map(|check| check.asks.clone()).unwrap_or_default()
    }

    /// Whether it has one that a person may still cancel.
    pub fn has_extra_check(&self) -> bool {
        match &self.owed {
            Owed::Nothing => !self.timers.extra.is_empty(),
            Owed::Check(check) => check.cause == Cause::Extra,
            Owed::Answer(_) | Owed::Code15(_) | Owed::Alerted { .. } => false,
        }
    }

    pub fn next_check(&self) -> Option<Timestamp> {
        match &self.owed {
            Owed::Nothing | Owed::Alerted { .. } => self.next_timer().map(|(due, _)| due),
            Owed::Check(check) | Owed::Answer(check) | Owed::Code15(check) => Some(check.due),
        }
    }

    /// The crew's next deadline.
    pub fn next_due(&self, settings: &Settings) -> Option<(Timestamp, Due)> {
        let deferral = self.deferral_end().map(|until| (until, Due::DeferralEnds));
        let timer = self.next_timer().map(|(due, cause)| (due, Due::Timer(cause)));
        let step = match &self.owed {
            Owed::Nothing => None,
            Owed::Check(check) | Owed::Answer(check) | Owed::Code15(check) => {
                Some(check.next_step(settings))
            }
            Owed::Alerted { check, .. } => check.next_miss(),
        };
        deferral.into_iter().chain(timer).chain(step).min()
    }

    fn deferral_end(&self) -> Option<Timestamp> {
        self.calls.open().filter_map(|call| call.deferral.as_ref()?.until).min()
    }

    fn next_timer(&self) -> Option<(Timestamp, Cause)> {
        let runs = |routine: &Routine| match self.owed {
            _ if self.timers.waiting_for(&self.calls).is_some() => false,
            Owed::Nothing => true,
            // An old alert that was left open is no cover for a new scene.
            Owed::Alerted { at, .. } => routine.since > at,
            Owed::Check(_) | Owed::Answer(_) | Owed::Code15(_) => false,
        };
        let routine = self.timers.routine.filter(runs).map(|routine| (routine.due, routine.cause));
        self.timers.next_set().into_iter().chain(routine).min_by_key(|(due, _)| *due)
    }

    /// Whether a Code 15 spoken at that time still says anything about the crew.
    pub fn is_fresh(&self, spoken: Timestamp, now: Timestamp, settings: &Settings) -> bool {
        let since = (self.owed.check().map(|check| check.since))
            .or(self.timers.routine.map(|routine| routine.since))
            .or(self.calls.changed)
            .max(self.last_code_15);
        let next = self.duty().map(|duty| Routine::after_code_15(duty, spoken, settings));
        since.is_none_or(|since| is_since(spoken, since)) && next.is_none_or(|next| next.due > now)
    }

    /// Why a person's input cannot be taken, if it cannot.
    pub fn objection(&self, input: &Input) -> Option<Refusal> {
        let (unit, extra) = (&self.unit, &self.timers.extra);
        let problem = match input {
            Input::Resume if self.deferral().is_none() && self.timers.away.is_none() => {
                "is neither deferred nor out of range"
            }
            Input::CancelExtraCheck if !self.has_extra_check() => {
                "has no extra check, or owes a Code 15 first"
            }
            Input::ExtraCheck { due } if extra.len() >= MOST_EXTRA && extra[0] < *due => {
                "has too many extra checks waiting already"
            }
            Input::Defer(deferring) => match self.call_to_defer(deferring.incident) {
                None if deferring.incident.is_some() => {
                    return Some(Refusal::conflict("incident", format!("is not that of {unit:?}")));
                }
                Some(call) if call.phase == Phase::Transporting && call.duty().is_some() => {
                    "is driving a transfer, and a deferral covers only a scene"
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(Refusal::conflict("unit", format!("{unit:?} {problem}")))
    }

    pub(super) fn call_to_defer(&self, incident: Option<&str>) -> Option<&Call> {
        match incident {
            Some(_) => (self.calls.open().find(|call| call.incident.as_deref() == incident))
                .or(self.calls.present.as_ref().filter(|call| call.incident.is_none())),
            None => self.calls.whereabouts(),
        }
    }

    /// The one with the shortest interval.
    pub(super) fn duty(&self) -> Option<Duty> {
        self.calls.duties().map(|(_, duty)| duty).min()
    }

    pub(super) fn deferral(&self) -> Option<&Deferral> {
        self.calls.open().find_map(|call| call.deferral.as_ref())
    }

    /// The crew's own part of its row on the board.
    pub fn view(&self, on_roster: bool, settings: &Settings) -> UnitView {
        let open = self.owed.check().filter(|_| !matches!(self.owed, Owed::Alerted { .. }));
        let timer = self.next_timer();
        let cause = open.map(|check| check.cause).or(timer.map(|(_, cause)| cause));
        let urgency = match cause {
            _ if open.is_some() => Urgency::Due,
            Some(Cause::OutOfRange) => Urgency::Deferred,
            Some(_) => Urgency::Waiting,
            None if self.deferral().is_some() => Urgency::Deferred,
            None => Urgency::Idle,
        };
        let coming = open.map(|check| {
            let made = check.asked >= check.attempt;
            check.due_of((check.attempt + u32::from(made)).min(check.attempts(settings)), settings)
        });
        let to_ask = open.filter(|check| check.asked < check.attempt);
        UnitView {
            unit: self.unit.clone(),
            status: self.status(),
            incident: self.incident().map(Into::into),
            location: None,
            urgency,
            next_check: coming.or(timer
                .map(|(due, _)| due)
                .into_iter()
                .chain(self.deferral_end())
                .min()),
            attempt: open.map(|check| check.attempt),
            attempts: match open {
                Some(check) => check.attempts(settings),
                None if cause == Some(Cause::OutOfRange) => OUT_OF_RANGE_ATTEMPTS,
                None => settings.attempts,
            },
            say: to_ask.map(|check| check.words(&self.unit, settings)),
            reply_by: None,
            note: self.note(cause, on_roster),
            last_code_15: self.last_code_15,
            controls: Vec::new(),
        }
    }

    fn note(&self, cause: Option<Cause>, on_roster: bool) -> Option<String> {
        let unfinished = self.calls.others.iter().find(|call| call.holds());
        let note = match (cause, self.deferral(), unfinished) {
            _ if matches!(self.owed, Owed::Alerted { .. }) => "No Code 15 since the alert",
            (Some(Cause::OutOfRange), ..) => "Out of radio range",
            (Some(Cause::Emergency), ..) => "Check after an emergency",
            (Some(Cause::Extra), ..) => "Extra check",
            (_, Some(deferral), _) => {
                let reason = deferral.own_name.as_deref().unwrap_or(deferral.reason.word());
                return Some(format!("Deferred: {}", spaced(reason)));
            }
            _ if !on_roster => "Not on the roster: its speech cannot be recognised",
            (.., Some(Call { incident: Some(id), .. })) => {
                return Some(format!("Not yet clear of {id}"));
            }
            (Some(Cause::Transfer), ..) => "Transfer",
            _ if self.duty() == Some(Duty::PresumedScene) => {
                "Taken to be on scene from its Code 15"
            }
            _ => return None,
        };
        Some(note.into())
    }
}
