//! What the API and the board show.

use std::collections::BTreeMap;

use code15_phrasebook::RadioId;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::words::{Detail, InputKind, NoticeKind, Severity, Status, Urgency};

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

/// A suggestion, or something that a profile wants people to know, answer or do.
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

/// An open alert, as the board shows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AlertView {
    pub alert: u64,
    pub kind: String,
    pub reason: Option<String>,
    pub severity: Severity,
    pub title: String,
    pub why: String,
    /// The part of the policy that it rests on.
    pub section: String,
    pub profile: Option<String>,
    /// The unit, or the radio ID when the roster lacks it.
    pub unit: Option<String>,
    pub incident: Option<String>,
    pub location: Option<String>,
    /// The scene's telephone number.
    pub phone: Option<String>,
    pub raised_at: Timestamp,
    pub channel: Option<String>,
    pub radio_id: Option<RadioId>,
    /// The signalling frame of an emergency button.
    pub raw: Option<String>,
    pub heard: Option<Evidence>,
    pub expected: Option<String>,
    /// When each Unit Contact was made (4.3a).
    pub attempts: Vec<Timestamp>,
    pub actions: Vec<Action>,
    pub details: BTreeMap<Detail, String>,
    pub acknowledged: Option<Signature>,
    pub escalated: bool,
    /// How many times it has been raised while open.
    pub count: u32,
    /// When the crew gave Code 15, if it has since this was last raised.
    pub code_15_at: Option<Timestamp>,
    pub can_overrule: bool,
    pub can_close: bool,
}

/// What was said or typed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    /// `None` for an MDT message.
    pub transmission: Option<String>,
    pub transcript: String,
    pub channel: Option<String>,
    pub radio_id: Option<RadioId>,
    pub time: Timestamp,
}

/// Something that the policy requires of the ECO.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Action {
    pub id: String,
    pub text: String,
    pub done: Option<Signature>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Signature {
    pub by: String,
    pub at: Timestamp,
}
