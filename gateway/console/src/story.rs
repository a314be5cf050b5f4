//! Stored events, put into words for the board's log and an incident's timeline.

use code15_watch::EventType;
use jiff::Timestamp;
use serde::Serialize;

use super::names::own;
use super::wording::{Label, Tone, capitalised, in_words, span, verdict_label};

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

/// The journal's reading of an event, which the console can also put into words.
pub struct Stored(pub code15_journal::Stored);

impl std::ops::Deref for Stored {
    type Target = code15_journal::Stored;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Stored {
    pub fn parse(json: &str) -> code15_journal::Result<Self> {
        code15_journal::Stored::parse(json).map(Self)
    }

    pub fn line(&self) -> Line {
        let speech = self.is_speech();
        let (text, tone) = self.sentence();
        let text = match self.subject.as_deref().or(self.incident()) {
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
        match self.event_type {
            Some(EventType::TransmissionHeard) if field("transcript").is_empty() => {
                plain("(no words)".into())
            }
            Some(EventType::TransmissionHeard) => plain(field("transcript").into()),
            Some(EventType::TransmissionRevised) => {
                plain(format!("on a closer listen, “{}”", field("transcript")))
            }
            Some(EventType::CheckDue) => (format!("check due, attempt {attempt}"), Tone::Caution),
            Some(EventType::CheckAsked) => {
                let late = self.number("late_seconds").filter(|late| *late >= 1.0);
                let late = late.map(|late| format!(", {} after it fell due", span(late as i64)));
                plain(format!(
                    "{}, attempt {attempt}{}{by}",
                    own("asked Unit Contact"),
                    late.unwrap_or_default()
                ))
            }
            Some(EventType::CheckMissed) if self.flag("asked") == Some(false) => {
                (format!("attempt {attempt} was not made"), Tone::Caution)
            }
            Some(EventType::CheckMissed) => {
                (format!("{} to attempt {attempt}", own("no Code 15")), Tone::Caution)
            }
            Some(EventType::CheckConfirmed) => {
                let how = match field("how") {
                    "overruled" => "on listening".into(),
                    "mdt" => "by MDT".into(),
                    how => format!("by {how}"),
                };
                (format!("{} {how}{by}", own("safe, Code 15")), Tone::Safe)
            }
            Some(EventType::CheckCancelled) if field("reason") == "withdrawn" => {
                plain(format!("extra check cancelled{by}"))
            }
            Some(EventType::CheckCancelled) => {
                plain(format!("checks ended, {}{by}", words("reason")))
            }
            Some(EventType::CheckDeferred) => {
                let leave = self.text("supervisor").map(|name| format!(", permitted by {name}"));
                plain(format!(
                    "checks deferred, {}{}{by}",
                    words("reason"),
                    leave.unwrap_or_default()
                ))
            }
            Some(EventType::CheckResumed) => plain(format!("checks resumed{by}")),
            Some(EventType::AlertRaised) => {
                (format!("ALERT, {}{}", field("title"), aside("section")), Tone::Danger)
            }
            Some(EventType::AlertEscalated) => {
                (format!("ESCALATED to the supervisor, {}", field("title")), Tone::Danger)
            }
            Some(EventType::AlertAcknowledged) => {
                plain(format!("{} alert acknowledged{by}", in_words(field("kind"))))
            }
            Some(EventType::AlertUpdated) => {
                plain(format!("{}{}{by}", field("text"), details(self)))
            }
            Some(EventType::AlertClosed) => {
                let note = self.text("note").map(|note| format!(", {note}")).unwrap_or_default();
                plain(format!("{} alert {}{note}{by}", in_words(field("kind")), field("outcome")))
            }
            Some(EventType::AlertActionsSkipped) => {
                let actions = self.texts("actions").collect::<Vec<_>>().join("; ");
                (
                    format!("{} closed with actions NOT done: {actions}{by}", field("title")),
                    Tone::Caution,
                )
            }
            Some(EventType::DeskAlerted) => {
                let desks = self.texts("desks").collect::<Vec<_>>().join(", ");
                plain(format!("the {} sounded at: {desks}", field("sound")))
            }
            Some(EventType::CommentAdded) => {
                (format!("CAD comment, {}", field("text")), Tone::Info)
            }
            Some(EventType::UnitStatusChanged) if field("source") == "radio" => {
                plain(format!("{}, heard on the radio{by}", words("status")))
            }
            Some(EventType::UnitStatusChanged) => plain(format!("{}{by}", words("status"))),
            Some(EventType::UnitStatusNoted) => plain(format!(
                "{} for {}, which is not its present call",
                words("status"),
                self.incident().unwrap_or("an earlier call")
            )),
            Some(EventType::SuggestionMade) => {
                (format!("suggested, {}", field("text")), Tone::Info)
            }
            Some(EventType::FaultRaised) => (format!("FAULT, {}", field("message")), Tone::Danger),
            Some(EventType::FaultCleared) => ("working again".into(), Tone::Safe),
            _ if self.text("text").is_some() => {
                (format!("{}{}{by}", field("text"), aside("section")), Tone::Info)
            }
            _ => plain(format!("{}{by}", self.kind().replace(['.', '_'], " "))),
        }
    }
}

/// What was noted for law enforcement, on the event that noted it.
fn details(event: &Stored) -> String {
    let details = event.data["details"].as_object().filter(|_| event.text("action").is_none());
    let given = details.into_iter().flatten();
    given
        .filter_map(|(name, value)| Some(format!(". {}: {}", in_words(name), value.as_str()?)))
        .collect()
}
