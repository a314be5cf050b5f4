//! How each fact is said on the radio, or written by CAD.

use serde_json::{Value, json};

use crate::truth::{Fact, Help, Kind, Message, Path, Stage};

pub const DISPATCH_RADIO: &str = "0001";
/// The last takes no calls. It is the one that the dispatcher sends to help.
const UNITS: [&str; 8] = [
    "Medic 21",
    "Medic 31",
    "Medic 4",
    "Medic 102",
    "Rescue 7",
    "Ambulance 64",
    "Sierra 8",
    "Engine 5",
];

pub fn unit_of(crew: usize) -> &'static str {
    UNITS[crew]
}

pub fn radio_of(crew: usize) -> String {
    (1001 + crew).to_string()
}

/// The radio that it comes from, and its words.
pub fn speech(message: &Message) -> Option<(String, String)> {
    let wordings: &[&str] = match message.fact {
        Fact::UnitContact => &["UNIT, Unit Contact"],
        Fact::Code15(Path::Radio) => &[
            "Dispatch, UNIT, Code 15",
            "UNIT code 15",
            "Dispatch, UNIT, Code 15, ten more minutes",
        ],
        Fact::WrongReply { .. } => {
            &["Dispatch, UNIT, we're fine", "Dispatch, UNIT, Code 50", "UNIT, not Code 15"]
        }
        Fact::SaidLeaving { stage: Stage::Transporting, .. } => &["Dispatch, UNIT, transporting"],
        Fact::SaidLeaving { .. } => &["Dispatch, UNIT, clear of scene"],
        Fact::Chatter => &[
            "Dispatch, UNIT, we need the stair chair",
            "Dispatch, UNIT, transporting shortly",
            "Dispatch, UNIT, not transporting",
            "Dispatch, UNIT, disregard the lift assist",
            "Dispatch, UNIT, we're still on scene",
            "Dispatch, UNIT, clear of scene in 10 minutes",
            "dispatch UNIT transporting once the daughter arrives",
        ],
        Fact::Help(Help::Code200) => &["Code 200", "Dispatch, UNIT, Code 200"],
        Fact::Help(Help::RelayedCode200) => &["Engine 5, go to UNIT, they have a Code 200"],
        Fact::Help(Help::Code69) => &["Dispatch, UNIT, Code 69 Hot", "UNIT, Code 69"],
        Fact::Help(Help::PlainWords) => &["UNIT, mayday", "Dispatch, UNIT, shots fired"],
        Fact::Help(Help::NoLongerSafe) => {
            &["UNIT, we are no longer Code 15", "Dispatch, UNIT, cancel that Code 15"]
        }
        _ => return None,
    };
    let radio = match message.fact {
        Fact::UnitContact | Fact::Help(Help::RelayedCode200) => DISPATCH_RADIO.into(),
        _ => radio_of(message.crew),
    };
    Some((radio, wordings[message.serial % wordings.len()].replace("UNIT", unit_of(message.crew))))
}

pub fn cad(message: &Message) -> Value {
    let unit = unit_of(message.crew);
    match message.fact {
        Fact::Announced(visit) => {
            let (kind, minutes) = match visit.kind {
                Kind::Emergency => ("911", None),
                Kind::ShortTransfer | Kind::CustodyTransfer => ("ift", Some(30)),
                Kind::LongTransfer => ("ift", Some(120)),
                Kind::UntimedTransfer => ("ift", None),
            };
            json!({
                "type": "incident", "id": visit.incident, "kind": kind, "travel_minutes": minutes,
                "in_custody": visit.kind == Kind::CustodyTransfer,
            })
        }
        Fact::Status { visit, stage, names_incident } => {
            let (status, incident) =
                (format!("{stage:?}"), names_incident.then_some(visit.incident));
            json!({"type": "unit_status", "unit": unit, "status": status, "incident": incident})
        }
        Fact::Code15(Path::Mdt) => json!({"type": "mdt_message", "unit": unit, "text": "CODE 15"}),
        Fact::Code15(_) => json!({"type": "code_15", "unit": unit, "by": "ECO 1"}),
        Fact::Help(_) => json!({"type": "mdt_emergency", "unit": unit}),
        Fact::Deferred { visit, minutes } => json!({
            "type": "defer", "unit": unit, "reason": "police_station", "minutes": minutes,
            "incident": visit.incident,
        }),
        Fact::Resumed => json!({"type": "resume", "unit": unit}),
        Fact::OutOfRange { minutes } => {
            json!({"type": "out_of_range", "unit": unit, "minutes": minutes})
        }
        Fact::ExtraCheck { minutes } => {
            json!({"type": "extra_check", "unit": unit, "minutes": minutes})
        }
        other => unreachable!("{other:?} is not one message from CAD"),
    }
}

pub fn closing(alert: u64, actions: &[String]) -> Vec<Value> {
    let done = |it| json!({"type": "alert_action", "alert": alert, "action": it, "by": "ECO 1"});
    let close = json!({"type": "close_alert", "alert": alert, "by": "ECO 1"});
    actions.iter().map(done).chain([close]).collect()
}
