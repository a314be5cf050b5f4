//! Messages from CAD and from people at the console. `docs/events.md` lists them.

mod dialect;
mod fact_update;
mod place;
mod profile;
mod schema;
mod status;
mod time;
mod wordings;

use std::collections::BTreeMap;

use code15_phrasebook::{Level, RadioId, Role, Unit};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use crate::Refusal;
use crate::facts::Owner;
use crate::fields::{Fields, count, id, list, minutes, name, one_of, plain, squashed, text, word};
use crate::words::{Detail, How, Ruling, Word};
pub use dialect::Dialect;
pub(crate) use fact_update::FactUpdate;
pub(crate) use place::Place;
pub use place::Position;
pub(crate) use profile::{HeldReview, ProfileCommand};
pub(crate) use status::StatusReport;
use status::{arrival_at, emergency, is_pressed, status};
use time::Stamp;
pub(crate) use time::{CLOCK_SLACK, Happened};

/// A well-formed message. Whether the procedure allows it is for [`Watch::handle_cad`] to say.
///
/// [`Watch::handle_cad`]: crate::Watch::handle_cad
#[derive(Clone, Debug)]
pub struct CadMessage {
    /// The person who acted.
    pub by: Option<String>,
    /// Fields that are not built in, or were malformed and could be done without.
    pub ignored: Vec<String>,
    pub(crate) command: Command,
    /// A unit's arrival that came with an incident's facts.
    pub(crate) arrival: Option<(String, UnitCommand)>,
    pub(crate) time: Option<Stamp>,
    malformed: Vec<Refusal>,
}

#[derive(Clone, Debug)]
pub(crate) enum Command {
    Incident(String, FactUpdate),
    CloseIncident(String),
    Unit(String, UnitCommand),
    Alert(u64, AlertCommand),
    Suggestion {
        number: u64,
        accept: bool,
    },
    RosterUnit(Unit),
    RosterRemove(String),
    Profile(ProfileCommand),
    /// With the reason why it asks for nothing.
    Nothing(&'static str),
}

#[derive(Clone, Debug)]
pub(crate) enum UnitCommand {
    Status(StatusReport),
    MdtEmergency(Place),
    MdtMessage(String),
    Defer {
        reason: String,
        supervisor: Option<String>,
        lasting: Option<SignedDuration>,
        incident: Option<String>,
    },
    Resume,
    OutOfRange(SignedDuration),
    ExtraCheck(Option<SignedDuration>),
    CancelExtraCheck,
    UnitContact,
    Code15(How),
    Code200(Place),
    RadioCheck,
}

#[derive(Clone, Debug)]
pub(crate) enum AlertCommand {
    Acknowledge,
    Action(String),
    Details(BTreeMap<Detail, String>),
    Overrule(Ruling),
    Close { note: Option<String> },
}

pub(crate) type Parser = fn(&mut Fields) -> Result<Command, Refusal>;

const TYPES: &[(&str, Parser)] = &[
    ("incident", |fields| {
        Ok(Command::Incident(incident_id(fields)?, FactUpdate::read(fields, Owner::Incident)?))
    }),
    ("close_incident", |fields| incident_id(fields).map(Command::CloseIncident)),
    ("unit_status", |fields| for_unit(fields, status)),
    ("mdt_emergency", |fields| for_unit(fields, emergency)),
    ("mdt_message", |fields| {
        for_unit(fields, |fields| fields.required("text", text).map(UnitCommand::MdtMessage))
    }),
    ("defer", |fields| for_unit(fields, defer)),
    ("resume", |fields| for_unit(fields, |_| Ok(UnitCommand::Resume))),
    ("out_of_range", |fields| {
        for_unit(fields, |fields| fields.required("minutes", minutes).map(UnitCommand::OutOfRange))
    }),
    ("extra_check", |fields| {
        for_unit(fields, |fields| Ok(UnitCommand::ExtraCheck(fields.if_valid("minutes", minutes))))
    }),
    ("cancel_extra_check", |fields| for_unit(fields, |_| Ok(UnitCommand::CancelExtraCheck))),
    ("unit_contact", |fields| for_unit(fields, |_| Ok(UnitCommand::UnitContact))),
    ("code_15", |fields| for_unit(fields, code_15)),
    ("code_200", |fields| for_unit(fields, |fields| Ok(UnitCommand::Code200(Place::read(fields))))),
    ("radio_check", |fields| for_unit(fields, |_| Ok(UnitCommand::RadioCheck))),
    ("acknowledge", |fields| for_alert(fields, |_| Ok(AlertCommand::Acknowledge))),
    ("alert_action", |fields| {
        for_alert(fields, |fields| fields.required("action", name).map(AlertCommand::Action))
    }),
    ("alert_details", |fields| for_alert(fields, details)),
    ("overrule", |fields| {
        for_alert(fields, |fields| fields.required("heard", word).map(AlertCommand::Overrule))
    }),
    ("close_alert", |fields| {
        for_alert(fields, |fields| Ok(AlertCommand::Close { note: fields.optional("note", text)? }))
    }),
    ("accept_suggestion", |fields| for_suggestion(fields, true)),
    ("dismiss_suggestion", |fields| for_suggestion(fields, false)),
    ("roster_unit", roster_unit),
    ("roster_remove", |fields| fields.required("unit", id).map(Command::RosterRemove)),
    ("heartbeat", |_| Ok(Command::Nothing("a heartbeat only shows that the link is alive"))),
];

impl CadMessage {
    pub fn from_json(message: &Value) -> Result<Self, Refusal> {
        let mut fields = Fields::of(message)?;
        let given = fields.required("type", name)?;
        let known = || TYPES.iter().chain(profile::TYPES);
        let reworded = || known().find(|(known, _)| squashed(known) == squashed(&given));
        let Some((_, parse)) = known().find(|(known, _)| *known == given).or_else(reworded) else {
            let problem = format!("is {given:?}, but {}", one_of(&Self::types()));
            return Err(Refusal::invalid("type", problem));
        };
        let command = parse(&mut fields)?;
        let arrival = match &command {
            Command::Incident(incident, _) => arrival_at(incident, &mut fields),
            _ => None,
        };
        let by = match command {
            Command::Unit(_, UnitCommand::Code15(_) | UnitCommand::CancelExtraCheck)
            | Command::Alert(..)
            | Command::Suggestion { .. } => fields.optional("by", id)?,
            _ => fields.if_valid("by", id),
        };
        let time = fields.if_valid("time", Stamp::read);
        // Idempotency is the sender's and the service's affair.
        fields.raw("key");
        fields.raw("idempotency_key");
        let malformed = fields.malformed().to_vec();
        Ok(Self { by, ignored: fields.ignored(), command, arrival, time, malformed })
    }

    fn of(command: Command) -> Self {
        Self {
            by: None,
            ignored: Vec::new(),
            command,
            arrival: None,
            time: None,
            malformed: Vec::new(),
        }
    }

    /// What is wrong with each optional field that the message is taken without.
    pub fn malformed(&self) -> &[Refusal] {
        &self.malformed
    }

    /// Whether it is an emergency, or a crew's own words, which may be one.
    pub fn may_call_for_help(&self) -> bool {
        use UnitCommand::{Code200, MdtEmergency, MdtMessage, Status};
        match &self.command {
            Command::Unit(_, Status(report)) => report.is_emergency,
            command => {
                matches!(command, Command::Unit(_, MdtEmergency(_) | Code200(_) | MdtMessage(_)))
            }
        }
    }

    /// Whether it gives a unit's status, which nothing optional may keep from counting.
    pub fn is_status(&self) -> bool {
        self.arrival.is_some() || matches!(self.command, Command::Unit(_, UnitCommand::Status(_)))
    }

    /// Its `time`, with a local one read in `zone`. In a repeated hour, it is the earlier.
    pub fn time_in(&self, zone: &TimeZone) -> Option<Timestamp> {
        Some(self.time?.readings(zone)?.earliest)
    }

    /// Every value of `type`.
    pub fn types() -> Vec<&'static str> {
        TYPES.iter().chain(profile::TYPES).map(|(name, _)| *name).collect()
    }

    /// The sender's name, for what only a named person may do.
    pub(crate) fn person(&self) -> Result<&str, Refusal> {
        let problem = "is missing: the record needs the name of the person who did this";
        self.by.as_deref().ok_or_else(|| Refusal::invalid("by", problem))
    }
}

fn for_unit(
    fields: &mut Fields,
    rest: impl FnOnce(&mut Fields) -> Result<UnitCommand, Refusal>,
) -> Result<Command, Refusal> {
    Ok(Command::Unit(fields.required("unit", id)?, rest(fields)?))
}

fn for_alert(
    fields: &mut Fields,
    rest: impl FnOnce(&mut Fields) -> Result<AlertCommand, Refusal>,
) -> Result<Command, Refusal> {
    Ok(Command::Alert(fields.required("alert", count)?, rest(fields)?))
}

fn for_suggestion(fields: &mut Fields, accept: bool) -> Result<Command, Refusal> {
    Ok(Command::Suggestion { number: fields.required("suggestion", count)?, accept })
}

/// An incident's own messages may name it as a status does.
fn incident_id(fields: &mut Fields) -> Result<String, Refusal> {
    match fields.optional("id", id)? {
        Some(given) => Ok(given),
        None => {
            fields.optional("incident", id)?.ok_or_else(|| Refusal::invalid("id", "is missing"))
        }
    }
}

fn defer(fields: &mut Fields) -> Result<UnitCommand, Refusal> {
    Ok(UnitCommand::Defer {
        reason: fields.required("reason", id)?,
        supervisor: fields.optional("supervisor", name)?,
        lasting: fields.optional("minutes", minutes)?,
        incident: fields.optional("incident", id)?,
    })
}

fn code_15(fields: &mut Fields) -> Result<UnitCommand, Refusal> {
    let via = fields.optional("via", |value| match word(value) {
        Ok(how @ (How::Phone | How::Radio | How::Mdt)) => Ok(how),
        _ => Err(one_of(&["phone", "radio", "mdt"])),
    })?;
    Ok(UnitCommand::Code15(via.unwrap_or(How::Phone)))
}

fn details(fields: &mut Fields) -> Result<AlertCommand, Refusal> {
    let mut details = BTreeMap::new();
    for &detail in Detail::ALL {
        let read = |value: &Value| value.as_u64().map_or_else(|| text(value), |_| id(value));
        details.extend(fields.optional(detail.word(), read)?.map(|said| (detail, said)));
    }
    Ok(AlertCommand::Details(details))
}

fn roster_unit(fields: &mut Fields) -> Result<Command, Refusal> {
    let role = |value: &Value| match plain(&name(value)?).as_str() {
        "crew" => Ok(Role::Crew),
        "dispatch" => Ok(Role::Dispatch),
        _ => Err(one_of(&["crew", "dispatch"])),
    };
    let level = |value: &Value| match plain(&name(value)?).as_str() {
        "als" => Ok(Level::Als),
        "bls" => Ok(Level::Bls),
        _ => Err(one_of(&["ALS", "BLS"])),
    };
    Ok(Command::RosterUnit(Unit {
        name: fields.required("unit", id)?,
        radio_ids: fields.optional("radio_id", radio_ids)?.unwrap_or_default(),
        role: fields.optional("role", role)?.unwrap_or_default(),
        spoken: fields.optional("spoken", |value| list(value, name))?.unwrap_or_default(),
        level: fields.optional("level", level)?,
    }))
}

/// A list, or one text with spaces between the IDs, as in the roster file.
fn radio_ids(value: &Value) -> Result<Vec<RadioId>, String> {
    let texts = list(value, |item| item.as_u64().map_or_else(|| text(item), |_| id(item)))?;
    let ids = texts.iter().flat_map(|text| text.split_whitespace());
    ids.map(|id| id.parse().map_err(|error| format!("is wrong: {error}"))).collect()
}
