//! One alert from its raising to its review, summed up from its events.

use code15_watch::EventType;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::Stored;
use crate::listing::remember;
use crate::terms::Terms;

/// How the watch begins the `text` of an `alert.updated` that moves the alert.
const MOVED: &str = "Last known location: ";

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct AlertRecord {
    /// The `seq` of the event that first raised it. Unlike its number, it is never used again.
    pub id: u64,
    /// Its position in time order.
    pub place: i64,
    pub number: u64,
    pub raised: Timestamp,
    pub kind: String,
    pub reason: Option<String>,
    pub severity: String,
    pub title: String,
    pub why: String,
    pub unit: Option<String>,
    pub incident: Option<String>,
    pub channel: Option<String>,
    /// Oldest first.
    pub locations: Vec<String>,
    /// The newest transmission that it rested on, and its words.
    pub transmission: Option<String>,
    pub transcript: Option<String>,
    pub actions: Vec<AlertAction>,
    pub is_drill: bool,
    pub escalated: bool,
    /// The first acknowledgement.
    pub acknowledged: Option<Signed>,
    pub closed: Option<Signed>,
    /// `closed`, `overruled` or `resolved`.
    pub outcome: Option<String>,
    pub note: Option<String>,
    /// Oldest first.
    pub reviews: Vec<AlertReview>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlertAction {
    pub id: String,
    pub text: String,
    pub done: Option<Signed>,
    /// Whether it was reported as undone when the alert was closed.
    pub skipped: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signed {
    pub by: String,
    pub time: Timestamp,
}

/// What QA found of the way that an alert was handled.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AlertReview {
    pub signed: Signed,
    pub finding: String,
    pub note: Option<String>,
}

impl AlertRecord {
    pub fn location(&self) -> Option<&str> {
        self.locations.last().map(String::as_str)
    }

    pub fn skipped(&self) -> impl Iterator<Item = &AlertAction> {
        self.actions.iter().filter(|action| action.skipped)
    }

    pub fn is_overruled(&self) -> bool {
        self.outcome.as_deref() == Some("overruled")
    }

    pub fn awaits_review(&self) -> bool {
        self.skipped().next().is_some() && self.reviews.is_empty() && !self.is_drill
    }

    /// Whether an `alert.raised` with its number raises it again. A restored backup can give the
    /// number to another alert.
    pub(crate) fn is_repeated_by(&self, raised: &Stored) -> bool {
        let is_first = raised.number("count") == Some(1.0)
            && raised.timestamp("raised_at").is_none_or(|time| time != self.raised);
        self.closed.is_none() && !is_first
    }

    pub(crate) fn add(&mut self, event: &Stored) {
        let text = |field| event.text(field).map(String::from);
        let signed = || Some(Signed { by: event.field("by").into(), time: event.time });
        self.unit = event.subject.clone().or(self.unit.take());
        self.incident = text("incident").or(self.incident.take());
        remember(&mut self.locations, location_in(event));
        match event.event_type {
            Some(EventType::AlertRaised) => {
                (self.kind, self.reason) = (event.field("kind").into(), text("reason"));
                self.title = text("title").unwrap_or(self.kind.clone());
                (self.severity, self.why) =
                    (event.field("severity").into(), event.field("why").into());
                (self.transmission, self.transcript) = (text("transmission"), text("transcript"));
                (self.channel, self.is_drill) = (text("channel"), event.is_drill());
                for (id, text) in event.texts("action_ids").zip(event.texts("actions")) {
                    self.action(id).text = text.into();
                }
            }
            Some(EventType::AlertEscalated) => self.escalated = true,
            Some(EventType::AlertAcknowledged) => {
                self.acknowledged = self.acknowledged.take().or_else(signed);
            }
            Some(EventType::AlertUpdated) => {
                if let Some(id) = event.text("action") {
                    self.action(id).done = signed();
                }
            }
            Some(EventType::AlertClosed) => {
                let overruled = (event.flag("overruled") == Some(true)).then(|| "overruled".into());
                (self.closed, self.note) = (signed(), text("note"));
                self.outcome = overruled.or(text("outcome"));
            }
            Some(EventType::AlertActionsSkipped) => {
                event.texts("action_ids").for_each(|id| self.action(id).skipped = true);
            }
            _ => {}
        }
    }

    fn action(&mut self, id: &str) -> &mut AlertAction {
        let at = self.actions.iter().position(|action| action.id == id).unwrap_or_else(|| {
            let action = AlertAction { id: id.into(), text: id.into(), done: None, skipped: false };
            self.actions.push(action);
            self.actions.len() - 1
        });
        &mut self.actions[at]
    }

    pub(crate) fn terms(&self) -> Terms {
        let mut terms = Terms::default();
        terms.text([self.title.as_str()]);
        terms.text(
            [&self.unit, &self.incident, &self.transcript, &self.note]
                .into_iter()
                .flatten()
                .map(String::as_str),
        );
        terms.text(
            [&self.acknowledged, &self.closed].into_iter().flatten().map(|it| it.by.as_str()),
        );
        terms.text(self.reviews.iter().filter_map(|review| review.note.as_deref()));
        terms.addresses(self.locations.iter().map(String::as_str));
        terms.names("unit", self.unit.as_deref());
        terms.names("channel", self.channel.as_deref());
        terms.tags("incident", self.incident.as_deref());
        let states = [
            self.closed.is_none().then_some("open"),
            self.escalated.then_some("escalated"),
            self.skipped().next().map(|_| "skipped"),
            self.outcome.as_deref(),
            self.reason.as_deref(),
            Some(self.kind.as_str()),
            Some(self.severity.as_str()),
        ];
        terms.tags("verdict", states.into_iter().flatten());
        terms
    }
}

/// The address that an event gives.
pub(crate) fn location_in(event: &Stored) -> Option<&str> {
    let moved = || event.text("text").filter(|_| event.is(EventType::AlertUpdated));
    event.text("location").or_else(|| moved()?.strip_prefix(MOVED))
}
