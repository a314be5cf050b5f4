//! What the API and the board show. Looking changes nothing.

use code15_phrasebook::Role;
use jiff::Timestamp;
use serde::Serialize;
use serde_json::Value;

use crate::checks::{Crew, Duty};
use crate::summary::spaced;
use crate::words::{Cause, InputKind, NoticeKind, Status, Urgency, Word};
use crate::{AlertView, Watch};

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct UnitView {
    pub unit: String,
    pub status: Option<Status>,
    pub incident: Option<String>,
    pub location: Option<String>,
    pub urgency: Urgency,
    /// When the coming check, or the present attempt, is due.
    pub next_check: Option<Timestamp>,
    /// The attempt that is due now, from 1.
    pub attempt: Option<u32>,
    pub attempts: u32,
    /// The words to transmit, until they have been heard.
    pub say: Option<String>,
    /// The end of the reply window, while it is open.
    pub reply_by: Option<Timestamp>,
    /// Why the checks are not the usual ones.
    pub note: Option<String>,
    pub last_code_15: Option<Timestamp>,
    /// What can be done for this unit beyond the standing messages.
    pub controls: Vec<Control>,
}

/// Something that a profile wants people to know, answer or do.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Notice {
    /// The same for as long as the notice stands.
    pub id: String,
    pub profile: String,
    pub kind: NoticeKind,
    pub incident: Option<String>,
    pub area: Option<String>,
    pub text: String,
    pub section: String,
    pub due: Option<Timestamp>,
    pub urgent: bool,
    pub lines: Vec<String>,
    pub controls: Vec<Control>,
}

/// A button or a form. Put its inputs into `message`, and send that as a CAD message.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Control {
    pub label: String,
    pub message: Value,
    pub inputs: Vec<Input>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Input {
    pub field: String,
    pub label: String,
    pub kind: InputKind,
    pub choices: Vec<String>,
    pub required: bool,
}

impl Watch {
    /// Every crew on the roster or on watch, the most urgent first.
    pub fn units(&self) -> Vec<UnitView> {
        let unheard = (self.roster.units().iter())
            .filter(|unit| unit.role == Role::Crew && self.crews.get(&unit.name).is_none());
        let names =
            self.crews.values().map(|crew| &crew.unit).chain(unheard.map(|unit| &unit.name));
        let mut units: Vec<UnitView> = names.filter_map(|name| self.unit(name)).collect();
        units.sort_by_cached_key(|view| {
            let worst = self.open_alerts(Some(&view.unit)).map(|alert| alert.view.severity).min();
            let free = view.status.is_none_or(Status::ends_call);
            (view.urgency, worst, view.next_check, free, natural_order(&view.unit))
        });
        units
    }

    pub fn unit(&self, name: &str) -> Option<UnitView> {
        let unit = self.unit_name(name);
        let unheard = Crew::default();
        let crew = self.crews.get(&unit).or(self.roster.unit(&unit).map(|_| &unheard))?;
        let running = crew.check.as_ref().filter(|check| check.halted_by.is_none());
        let open = running.filter(|check| check.is_open());
        let to_ask = open.filter(|check| check.asked < check.attempt);
        let awaited = crew.asks.last().filter(|ask| ask.is_awaited(self.now));
        let urgency = match running {
            _ if self.open_alerts(Some(&unit)).next().is_some() => Urgency::Alert,
            Some(check) if check.is_open() => Urgency::Due,
            Some(check) if check.cause == Cause::OutOfRange => Urgency::Deferred,
            Some(_) => Urgency::Waiting,
            None if crew.deferral.is_some() => Urgency::Deferred,
            None => Urgency::Idle,
        };
        let next_check = running.map(|check| {
            let made = check.is_open() && check.asked >= check.attempt;
            let coming = (check.attempt + u32::from(made)).min(check.attempts(&self.settings));
            check.due_of(coming, &self.settings)
        });
        Some(UnitView {
            status: crew.status,
            incident: crew.incident.clone(),
            location: self.location_of(&unit),
            urgency,
            next_check: next_check.or_else(|| crew.deferral.as_ref()?.until),
            attempt: open.map(|check| check.attempt),
            attempts: running
                .map_or(self.settings.attempts, |check| check.attempts(&self.settings)),
            say: to_ask.map(|check| check.words(&unit, &self.settings)),
            reply_by: awaited.map(|ask| ask.reply_by),
            note: note(crew, self.roster.unit(&unit).is_some()),
            last_code_15: crew.last_code_15,
            controls: self.unit_controls(&unit, crew.incident.as_deref()),
            unit,
        })
    }

    /// The open alerts: those that nobody has acknowledged first, then the worst, then the oldest.
    pub fn alerts(&self) -> Vec<AlertView> {
        let mut alerts: Vec<_> = self.alerts.values().map(|alert| alert.view.clone()).collect();
        alerts.sort_by_key(|view| (view.acknowledged.is_some(), view.severity, view.alert));
        alerts
    }
}

fn note(crew: &Crew, on_roster: bool) -> Option<String> {
    let check = crew.check.as_ref();
    let note = match (check.map(|check| check.cause), &crew.deferral) {
        _ if check.is_some_and(|check| check.halted_by.is_some()) => "No Code 15 since the alert",
        (Some(Cause::OutOfRange), _) => "Out of radio range",
        (Some(Cause::Emergency), _) => "Check after an emergency",
        (Some(Cause::Extra), _) => "Extra check",
        (_, Some(deferral)) => {
            return Some(format!("Deferred: {}", spaced(deferral.reason.word())));
        }
        _ if !on_roster => "Not on the roster: its speech cannot be recognised",
        (Some(Cause::Transfer), _) => "Transfer",
        _ if crew.duty == Some(Duty::PresumedScene) => "Taken to be on scene from its Code 15",
        _ => return None,
    };
    Some(note.into())
}

/// Puts Medic 4 before Medic 21.
fn natural_order(name: &str) -> (String, usize, String) {
    (name.replace(|letter: char| letter.is_ascii_digit(), ""), name.len(), name.into())
}
