//! Stored events, read back and put into words for the board's log and an incident's timeline.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::wording::{Label, Tone, capitalised, in_words, span, verdict_label};

/// An event as the journal holds it. It may come from any version of the gateway, so a
/// field that is missing reads as empty.
#[derive(Deserialize)]
pub struct Stored {
    pub id: String,
    #[serde(rename = "type")]
    full_type: String,
    pub time: Timestamp,
    pub subject: Option<String>,
    #[serde(default)]
    pub data: Value,
}

#[derive(Serialize)]
pub struct Line {
    pub time: Timestamp,
    pub unit: Option<String>,
    pub channel: Option<String>,
    pub text: String,
    pub tone: Tone,
    /// Whether `text` is a transcript.
    pub speech: bool,
    pub verdict: Option<Label>,
}

impl Stored {
    pub fn parse(json: &str) -> serde_json::Result<Self> {
        serde_json::from_str(json)
    }

    /// Such as `alert.raised`.
    pub fn kind(&self) -> &str {
        self.full_type.strip_prefix("code15.").unwrap_or(&self.full_type)
    }

    pub fn text(&self, field: &str) -> Option<&str> {
        self.data[field].as_str()
    }

    pub fn field(&self, field: &str) -> &str {
        self.text(field).unwrap_or_default()
    }

    pub fn is_speech(&self) -> bool {
        self.kind() == "transmission.heard"
    }

    pub fn line(&self) -> Line {
        let speech = self.is_speech();
        let (text, tone) = self.sentence();
        let text = match self.subject.as_deref().or(self.text("incident")) {
            Some(subject) if !speech => format!("{subject}: {text}"),
            _ if speech => text,
            _ => capitalised(&text),
        };
        Line {
            time: self.time,
            unit: self.subject.clone(),
            channel: self.text("channel").map(String::from),
            verdict: verdict_label(self.text("verdict"), self.text("reason")),
            text,
            tone,
            speech,
        }
    }

    /// What happened, without the time or the subject.
    pub fn sentence(&self) -> (String, Tone) {
        let field = |name| self.field(name);
        let words = |name| field(name).replace('_', " ").replace("enroute", "en route");
        let aside = |name| self.text(name).map(|text| format!(" ({text})")).unwrap_or_default();
        let (attempt, by) = (&self.data["attempt"], aside("by"));
        let plain = |text| (text, Tone::Plain);
        match self.kind() {
            "transmission.heard" if field("transcript").is_empty() => plain("(no words)".into()),
            "transmission.heard" => plain(field("transcript").into()),
            "transmission.revised" => {
                plain(format!("on a closer listen, “{}”", field("transcript")))
            }
            "check.due" => (format!("check due, attempt {attempt}"), Tone::Caution),
            "check.asked" => {
                let late = self.data["late_seconds"].as_f64().filter(|late| *late >= 1.0);
                let late = late.map(|late| format!(", {} after it fell due", span(late as i64)));
                plain(format!(
                    "asked Unit Contact, attempt {attempt}{}{by}",
                    late.unwrap_or_default()
                ))
            }
            "check.missed" if self.data["asked"] == false => {
                (format!("attempt {attempt} was not made"), Tone::Caution)
            }
            "check.missed" => (format!("no Code 15 to attempt {attempt}"), Tone::Caution),
            "check.confirmed" => {
                let how = match field("how") {
                    "overruled" => "on listening".into(),
                    "mdt" => "by MDT".into(),
                    how => format!("by {how}"),
                };
                (format!("safe, Code 15 {how}{by}"), Tone::Safe)
            }
            "check.cancelled" if field("reason") == "withdrawn" => {
                plain(format!("extra check cancelled{by}"))
            }
            "check.cancelled" => plain(format!("checks ended, {}{by}", words("reason"))),
            "check.deferred" => {
                let leave = self.text("supervisor").map(|name| format!(", permitted by {name}"));
                plain(format!(
                    "checks deferred, {}{}{by}",
                    words("reason"),
                    leave.unwrap_or_default()
                ))
            }
            "check.resumed" => plain(format!("checks resumed{by}")),
            "alert.raised" => {
                (format!("ALERT, {}{}", field("title"), aside("section")), Tone::Danger)
            }
            "alert.escalated" => {
                (format!("ESCALATED to the supervisor, {}", field("title")), Tone::Danger)
            }
            "alert.acknowledged" => {
                plain(format!("{} alert acknowledged{by}", in_words(field("kind"))))
            }
            "alert.updated" => plain(format!("{}{}{by}", field("text"), self.details())),
            "alert.closed" => {
                let note = self.text("note").map(|note| format!(", {note}")).unwrap_or_default();
                plain(format!("{} alert {}{note}{by}", in_words(field("kind")), field("outcome")))
            }
            "comment.added" => (format!("CAD comment, {}", field("text")), Tone::Info),
            "unit.status_changed" if field("source") == "radio" => {
                plain(format!("{}, heard on the radio{by}", words("status")))
            }
            "unit.status_changed" => plain(format!("{}{by}", words("status"))),
            "unit.status_noted" => plain(format!(
                "{} for {}, which is not its present call",
                words("status"),
                self.text("incident").unwrap_or("an earlier call")
            )),
            "suggestion.made" => (format!("suggested, {}", field("text")), Tone::Info),
            "fault.raised" => (format!("FAULT, {}", field("message")), Tone::Danger),
            "fault.cleared" => ("working again".into(), Tone::Safe),
            _ if self.text("text").is_some() => {
                (format!("{}{}{by}", field("text"), aside("section")), Tone::Info)
            }
            kind => plain(format!("{}{by}", kind.replace(['.', '_'], " "))),
        }
    }

    /// What was noted for law enforcement, on the event that noted it.
    fn details(&self) -> String {
        let details = self.data["details"].as_object().filter(|_| self.text("action").is_none());
        let given = details.into_iter().flatten();
        given
            .filter_map(|(name, value)| Some(format!(". {}: {}", in_words(name), value.as_str()?)))
            .collect()
    }
}
