//! A unit's status, and its emergency button, which some systems send with one.

use serde_json::Value;

use super::{Place, UnitCommand, wordings};
use crate::Refusal;
use crate::facts::{BUILTIN, Facts, Owner, valid_facts};
use crate::fields::{Fields, id, is_blank, yes_no};
use crate::words::Status;

#[derive(Clone, Debug)]
pub(crate) struct StatusReport {
    pub status: Status,
    pub incident: Option<String>,
    pub place: Place,
    pub area: Option<String>,
    pub facts: Facts,
    /// The emergency button is pressed as well.
    pub is_emergency: bool,
}

impl From<Status> for StatusReport {
    fn from(status: Status) -> Self {
        let (place, facts) = (Place::default(), Facts::new());
        Self { status, incident: None, place, area: None, facts, is_emergency: false }
    }
}

/// A refused arrival would be a crew with no timer, so whatever can be done without is let go.
pub(super) fn status(fields: &mut Fields) -> Result<UnitCommand, Refusal> {
    let is_emergency = fields.raw("emergency_button").is_some_and(is_pressed);
    if fields.raw("status").is_some_and(wordings::is_emergency) {
        return emergency(fields);
    }
    match status_report(fields, is_emergency) {
        Err(refusal) if is_emergency => {
            fields.set_aside(&refusal.field, refusal.problem);
            emergency(fields)
        }
        report => report.map(UnitCommand::Status),
    }
}

fn status_report(fields: &mut Fields, is_emergency: bool) -> Result<StatusReport, Refusal> {
    let status = fields.required("status", wordings::status)?;
    // Without its incident, a status would stop the checks of whichever call the crew is on.
    let incident = if status.is_leaving() {
        fields.optional("incident", id)?
    } else {
        fields.if_valid("incident", id)
    };
    Ok(StatusReport {
        status,
        incident,
        place: Place::read(fields),
        area: fields.if_valid("area", id),
        facts: valid_facts(fields, &BUILTIN, Owner::Unit),
        is_emergency,
    })
}

/// An arrival that an incident's message carries. Any other status there may be the incident's own,
/// so it stops no checks, and is set aside for a person to see.
pub(super) fn arrival_at(incident: &str, fields: &mut Fields) -> Option<(String, UnitCommand)> {
    let unread = fields.unread_values();
    if is_blank(&unread["unit"]) || is_blank(&unread["status"]) || unread["status"] == "ignore" {
        return None;
    }
    match (id(&unread["unit"]), wordings::status(&unread["status"])) {
        (Ok(unit), Ok(status)) if status.is_on_scene() => {
            fields.raw("unit");
            fields.raw("status");
            let report = StatusReport { incident: Some(incident.into()), ..status.into() };
            Some((unit, UnitCommand::Status(report)))
        }
        _ => {
            let problem =
                "counts in an `incident` only as one unit's arrival: send a `unit_status`";
            fields.set_aside("status", problem.into());
            None
        }
    }
}

pub(super) fn emergency(fields: &mut Fields) -> Result<UnitCommand, Refusal> {
    Ok(UnitCommand::MdtEmergency(Place::read(fields)))
}

/// Whatever is not plainly "no" counts.
pub(super) fn is_pressed(button: &Value) -> bool {
    !is_blank(button) && yes_no(button) != Ok(false)
}
