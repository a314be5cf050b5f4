//! What the watch reports. `docs/events.md` describes each event and field.

use std::collections::BTreeMap;

use code15_phrasebook::{DRILL_UNIT, RadioId};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::views::AlertView;
use crate::words::{Cause, DeferralReason, Detail, How, Outcome, Severity, Source, Status, Word};

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    /// When it happened. For speech, when it was spoken.
    pub time: Timestamp,
    /// The unit, or the radio ID when the roster lacks it.
    pub subject: Option<String>,
    pub incident: Option<String>,
    pub what: What,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum What {
    TransmissionHeard {
        transmission: String,
        channel: String,
        radio_id: Option<RadioId>,
        transcript: String,
        phrases: Vec<String>,
        seconds: f64,
        /// The speaker.
        unit: Option<String>,
        /// The unit whose Unit Contact this followed, if it was taken as the reply.
        asked: Option<String>,
        verdict: Option<&'static str>,
        reason: Option<&'static str>,
        confidence: Option<f64>,
        /// For QA.
        notes: Vec<&'static str>,
    },
    TransmissionRevised {
        transmission: String,
        channel: String,
        transcript: String,
        phrases: Vec<String>,
    },
    CheckDue {
        attempt: u32,
        cause: Cause,
        say: String,
    },
    CheckAsked {
        attempt: u32,
        due: Timestamp,
        late_seconds: f64,
        transmission: Option<String>,
        by: Option<String>,
    },
    CheckMissed {
        attempt: u32,
        /// Whether a Unit Contact was heard for this attempt.
        asked: bool,
    },
    CheckConfirmed {
        how: How,
        by: Option<String>,
        transcript: Option<String>,
        transmission: Option<String>,
        radio_id: Option<RadioId>,
        confidence: Option<f64>,
        reply_seconds: Option<f64>,
        next_check: Option<Timestamp>,
    },
    CheckCancelled {
        reason: &'static str,
        by: Option<String>,
    },
    CheckDeferred {
        /// `None` stands for a crew out of radio range.
        #[serde(serialize_with = "deferral_word")]
        reason: Option<DeferralReason>,
        supervisor: Option<String>,
        until: Option<Timestamp>,
        by: Option<String>,
    },
    CheckResumed {
        next_check: Option<Timestamp>,
        by: Option<String>,
    },
    AlertRaised(#[serde(serialize_with = "alert_data")] Box<AlertView>),
    AlertEscalated(#[serde(serialize_with = "alert_data")] Box<AlertView>),
    AlertAcknowledged {
        #[serde(flatten)]
        alert: AlertName,
        by: String,
    },
    AlertUpdated {
        #[serde(flatten)]
        alert: AlertName,
        by: String,
        action: Option<String>,
        text: String,
        details: BTreeMap<Detail, String>,
    },
    AlertClosed {
        #[serde(flatten)]
        alert: AlertName,
        by: String,
        outcome: Outcome,
        overruled: bool,
        note: Option<String>,
    },
    CommentAdded {
        text: String,
        section: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        profile: Option<String>,
        transmission: Option<String>,
    },
    UnitStatusChanged {
        status: Status,
        source: Source,
        location: Option<String>,
        transmission: Option<String>,
        by: Option<String>,
    },
    RadioChecked {
        radio_id: Option<RadioId>,
        transmission: Option<String>,
        by: Option<String>,
    },
    RosterChanged {
        removed: bool,
        by: Option<String>,
    },
    AdviceGiven(Finding),
    QuestionAsked(Finding),
    ProcedureLogged(Finding),
    FaultRaised {
        part: String,
        message: String,
    },
    FaultCleared {
        part: String,
    },
    /// A status for another call than the unit's present one, which it leaves as it was.
    #[non_exhaustive]
    UnitStatusNoted {
        status: Status,
        source: Source,
        by: Option<String>,
    },
    /// A status that came after a later one, and changed nothing.
    #[non_exhaustive]
    UnitStatusDropped {
        status: Status,
        happened_at: Timestamp,
        latest: Status,
        latest_at: Timestamp,
        by: Option<String>,
    },
    #[non_exhaustive]
    SuggestionMade {
        suggestion: u64,
        text: String,
        transcript: String,
        transmission: Option<String>,
    },
    /// An alert is being closed with these actions unrecorded.
    #[non_exhaustive]
    AlertActionsSkipped {
        #[serde(flatten)]
        alert: AlertName,
        severity: Severity,
        title: String,
        action_ids: Vec<String>,
        actions: Vec<String>,
        by: String,
        note: Option<String>,
        transmission: Option<String>,
    },
    /// An alert has begun to sound on these desks.
    #[non_exhaustive]
    DeskAlerted {
        #[serde(flatten)]
        alert: AlertName,
        desks: Vec<String>,
        sound: &'static str,
        covered: bool,
    },
}

/// Which alert an event is about.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct AlertName {
    pub alert: u64,
    pub kind: String,
    pub reason: Option<String>,
    pub raised_at: Timestamp,
}

/// Something that a profile advises, asks or logs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub profile: String,
    pub section: String,
    pub topic: String,
    /// The advice in one word, or the fact that a question is after.
    pub value: Option<String>,
    pub text: String,
    pub transmission: Option<String>,
    pub by: Option<String>,
}

impl Finding {
    pub(crate) fn new(profile: &str, section: &str, topic: &str, text: String) -> Self {
        let (profile, section, topic) = (profile.into(), section.into(), topic.into());
        Self { profile, section, topic, value: None, text, transmission: None, by: None }
    }

    pub(crate) fn into_comment(self) -> What {
        let Self { text, section, profile, transmission, .. } = self;
        What::CommentAdded { text, section, profile: Some(profile), transmission }
    }
}

impl Event {
    /// The CloudEvents `data`: always an object.
    pub fn data(&self) -> Value {
        serde_json::to_value(self.serializable_data()).expect("events hold only plain data")
    }

    /// The same, for writing out without building it first.
    pub fn serializable_data(&self) -> impl Serialize {
        #[derive(Serialize)]
        struct Data<'a> {
            #[serde(flatten)]
            what: &'a What,
            #[serde(skip_serializing_if = "Option::is_none")]
            incident: Option<&'a str>,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            drill: bool,
        }
        Data { what: &self.what, incident: self.incident.as_deref(), drill: self.is_drill() }
    }

    pub fn is_drill(&self) -> bool {
        self.subject.as_deref() == Some(DRILL_UNIT)
    }
}

fn deferral_word<S: serde::Serializer>(
    reason: &Option<DeferralReason>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(reason.map_or("out_of_range", Word::word))
}

/// Flat, and with the actions as sentences, so that a CAD can show it without knowing the board.
fn alert_data<S: serde::Serializer>(alert: &AlertView, serializer: S) -> Result<S::Ok, S::Error> {
    let heard = alert.heard.as_ref();
    let details: Map<String, Value> = (Detail::ALL.iter())
        .map(|detail| (detail.word().into(), json!(alert.details.get(detail))))
        .collect();
    let mut data = json!({
        "alert": alert.alert,
        "kind": alert.kind,
        "reason": alert.reason,
        "severity": alert.severity,
        "title": alert.title,
        "why": alert.why,
        "section": alert.section,
        "location": alert.location,
        "phone": alert.phone,
        "actions": alert.actions.iter().map(|action| &action.text).collect::<Vec<_>>(),
        "action_ids": alert.actions.iter().map(|action| &action.id).collect::<Vec<_>>(),
        "attempts": alert.attempts,
        "details": details,
        "transcript": heard.map(|heard| &heard.transcript),
        "expected": alert.expected,
        "transmission": heard.and_then(|heard| heard.transmission.as_ref()),
        "channel": alert.channel,
        "radio_id": alert.radio_id,
        "raw": alert.raw,
        "raised_at": alert.raised_at,
        "count": alert.count,
        "escalated": alert.escalated,
    });
    if let Some(profile) = &alert.profile {
        data["profile"] = profile.as_str().into();
    }
    if alert.escalated {
        data["to"] = "supervisor".into();
    }
    data.serialize(serializer)
}

/// Seconds to the millisecond, and confidences to three places: more would be noise.
pub(crate) fn rounded(number: impl Into<f64>) -> f64 {
    (number.into() * 1000.0).round() / 1000.0
}
