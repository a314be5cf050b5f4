//! Whether a message had any effect, and if not, why.

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::message::{AlertCommand, Command, ProfileCommand, UnitCommand};
use crate::words::{Word, spaced};
use crate::{CadMessage, Refusal, Watch, What};

/// What came of a message that was not refused.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Taken {
    /// Why nothing changed, if nothing did.
    pub no_effect: Option<String>,
}

impl Watch {
    /// [`Watch::handle_cad`], for a sender who is to be told what came of its message.
    pub fn take_cad(&mut self, now: Timestamp, message: &CadMessage) -> Result<Taken, Refusal> {
        self.handle_timeout(now);
        let (earlier, before) = (self.events.len(), self.quiet_state(&message.command));
        self.handle_cad(now, message)?;
        let no_effect = match self.events.get(earlier).map(|event| &event.what) {
            Some(What::UnitStatusDropped { latest, latest_at, .. }) => Some(format!(
                "it is older than the unit's status `{latest}` of {}, so it was dropped",
                latest_at.to_zoned_datetime(self.time_zone.clone()).strftime("%F %T %Z"),
            )),
            None if before == self.quiet_state(&message.command) => why_not(&message.command),
            _ => None,
        };
        Ok(Taken { no_effect: no_effect.map(|why: String| self.names().reword(&why)) })
    }

    /// What a message of this kind can change with no event to show for it.
    fn quiet_state(&self, command: &Command) -> Value {
        let response = |unit: &str| {
            let incident = self.incident_of(self.crews.get(unit)?)?;
            incident.units.get(unit)
        };
        match command {
            Command::Incident(id, _) => {
                json!(self.incidents.get(id).map(|it| (it.announced, &it.facts, it.position)))
            }
            Command::Unit(unit, UnitCommand::Status(report)) => {
                let unit = self.unit_name(unit);
                let next_check = self.crews.get(&unit).map(|crew| crew.next_check());
                let is_counted = (report.area.as_ref()).and_then(|area| self.area(area));
                let is_counted = is_counted.map(|area| area.counts(&unit));
                let place = (self.location_of(&unit), self.position_of(&unit));
                json!((next_check, place, response(&unit), is_counted))
            }
            Command::Profile(ProfileCommand::Responder { unit, .. }) => {
                json!(response(&self.unit_name(unit)))
            }
            Command::Profile(ProfileCommand::Capacity { area, .. }) => json!(self.area(area)),
            Command::Profile(ProfileCommand::HeldReview { incident, .. }) => {
                json!(self.incidents.get(incident).map(|incident| &incident.hold))
            }
            Command::Profile(ProfileCommand::Order { unit, .. }) => {
                let incident = self.assignment(&self.unit_name(unit));
                json!(incident.and_then(|id| self.incidents.get(&id)).map(|it| &it.orders))
            }
            _ => Value::Null,
        }
    }
}

/// `None` for the kinds that always change something.
fn why_not(command: &Command) -> Option<String> {
    let why = match command {
        Command::Nothing(why) => why,
        Command::Unit(_, UnitCommand::Status(report)) => {
            return Some(format!("the unit is {} already", spaced(report.status.word())));
        }
        Command::Unit(_, UnitCommand::Code15(_)) => {
            "by its `time`, it was given before the unit's latest arrival, Unit Contact, emergency \
             or Code 15, or too long ago, so it clears nothing"
        }
        Command::Unit(_, UnitCommand::MdtMessage(_)) => {
            "its text has no code that the gateway acts on, or a Code 15 that answers no check"
        }
        Command::Alert(_, AlertCommand::Acknowledge) => "the alert is acknowledged already",
        Command::Alert(_, AlertCommand::Action(_)) => "that action is recorded already",
        Command::Incident(..)
        | Command::Profile(ProfileCommand::Responder { .. } | ProfileCommand::Capacity { .. }) => {
            "it has no fact that was not known already"
        }
        Command::Profile(ProfileCommand::SceneSecure { .. }) => "the scene is secure already",
        Command::Profile(ProfileCommand::Order { .. }) => "no rule applies to that order",
        Command::Profile(ProfileCommand::HeldReview { .. }) => "the event stands as it did",
        _ => return None,
    };
    Some(why.into())
}
