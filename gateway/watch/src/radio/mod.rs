//! What comes from the radio. Speech is judged by when it was spoken, whenever its transcript comes.

mod about;
mod answers;
mod codes;
mod objections;
mod read_back;
mod replies;
mod speech;
mod withdrawals;

use code15_phrasebook::{Heard, RadioId, Role};
use jiff::Timestamp;

use crate::Watch;
use crate::alerts::Raise;
use crate::crew::{Crew, Input};
use crate::records::{Moment, Pending, Speech, Transmission};
use crate::words::Severity;
pub(crate) use replies::Question;

const LONGEST_TRANSMISSION_SECONDS: f64 = 3600.0;

#[derive(Clone, Debug)]
pub enum Radio {
    /// It has begun, or is queued. This is optional: it lets replies be judged in spoken order.
    Started(Transmission),
    /// Its transcript, or the finding that it holds no speech.
    Heard(Transmission, Heard),
    /// The recognizer failed on it.
    Unreadable(Transmission),
    /// A later, closer listen. It may raise an alert that the first missed, and never clears.
    Reheard { transmission: Transmission, first: Heard, thorough: Heard },
    /// An emergency button. Repeats of one press are folded.
    Emergency { channel: String, radio_id: Option<RadioId>, at: Timestamp, raw: Option<String> },
}

impl Watch {
    /// Whether a transmission should be recognised ahead of others: a reply is awaited on its
    /// channel or from its radio, or that radio is in emergency.
    pub fn is_urgent(&self, channel: &str, radio_id: Option<&RadioId>) -> bool {
        let subject = radio_id.map(|id| self.subject_of(id));
        let subject = subject.as_deref();
        let mut alerts = subject.into_iter().flat_map(|subject| self.open_alerts(Some(subject)));
        alerts.any(|alert| alert.view.severity == Severity::Emergency)
            || subject.and_then(|unit| self.crews.get(unit)).is_some_and(Crew::owes_code_15)
            || (self.asked.values().flat_map(|asked| &asked.asks))
                .any(|ask| ask.is_awaited(self.now) && ask.is_on(channel))
    }

    pub(crate) fn receive(&mut self, input: Radio) {
        match input {
            Radio::Started(transmission) => {
                let Speech { moment, transmission, .. } =
                    self.speech(transmission, Heard::no_speech());
                self.pending.insert(Pending { moment, transmission });
            }
            Radio::Heard(transmission, heard) => {
                let speech = self.speech(transmission, heard);
                let was_pending = self.pending.remove(&speech.transmission.id).is_some();
                self.hear(speech, was_pending);
            }
            Radio::Unreadable(transmission) => {
                self.receive(Radio::Heard(transmission, Heard::unintelligible()));
            }
            Radio::Reheard { transmission, first, thorough } => {
                let speech = self.speech(transmission, thorough);
                self.hear_again(&speech, &first);
            }
            Radio::Emergency { channel, radio_id, at, raw } => {
                self.press_button(channel, radio_id, at.min(self.now), raw);
            }
        }
    }

    /// A recorder whose clock runs fast must not put a check off into its future.
    fn sound(&self, transmission: Transmission) -> Transmission {
        let seconds = transmission.seconds.max(0.0).clamp(0.0, LONGEST_TRANSMISSION_SECONDS);
        let started = transmission.started.clamp(Timestamp::UNIX_EPOCH.min(self.now), self.now);
        Transmission { started, seconds, ..transmission }
    }

    fn speech(&mut self, transmission: Transmission, heard: Heard) -> Speech {
        let transmission = self.sound(transmission);
        // It keeps the place that it was given on arrival, however long recognition took.
        let moment = match self.pending.get(&transmission.id) {
            Some(Pending { moment, .. }) => {
                Moment { at: moment.at.min(transmission.started), ..*moment }
            }
            None => self.moment(transmission.started),
        };
        Speech { moment, transmission, heard, ruled_for: None }
    }

    pub(crate) fn moment(&mut self, at: Timestamp) -> Moment {
        self.counters_mut().inputs += 1;
        Moment { at, input: self.counters().inputs }
    }

    /// The radio's unit, or its ID when the roster lacks it.
    fn subject_of(&self, id: &RadioId) -> String {
        self.roster.by_radio(id).map_or_else(|| id.to_string(), |unit| unit.name.clone())
    }

    /// 2.8. A radio sends its emergency over and over until it is answered.
    fn press_button(
        &mut self,
        channel: String,
        radio_id: Option<RadioId>,
        at: Timestamp,
        raw: Option<String>,
    ) {
        let subject = radio_id.as_ref().map(|id| self.subject_of(id));
        let same_press = self.open_alerts(subject.as_deref()).find(|alert| {
            alert.rule == "radio_button"
                && alert.view.radio_id == radio_id
                && (radio_id.is_some() || alert.view.channel.as_ref() == Some(&channel))
                && alert.view.code_15_at.is_none_or(|safe| safe > at)
                && at.duration_since(alert.last_at).abs() <= self.settings.emergency_repeat
        });
        let is_crew = (radio_id.as_ref().and_then(|id| self.roster.by_radio(id)))
            .is_some_and(|unit| unit.role == Role::Crew);
        let crew = subject.as_deref().filter(|_| is_crew);
        let id = match same_press.map(|alert| alert.view.alert) {
            Some(id) => {
                if let Some(unit) = crew {
                    self.tell_crew(unit, Input::StillInDanger { at }, None);
                }
                id
            }
            None => {
                let raise = Raise::new("radio_button", subject.as_deref());
                let id = self.raise(Raise { channel: Some(channel), radio_id, raw, ..raise });
                if let Some(unit) = crew {
                    self.tell_crew(unit, Input::Emergency { at }, None);
                }
                id
            }
        };
        if let Some(alert) = self.alerts.get_mut(&id) {
            alert.last_at = at;
        }
    }
}
