//! The CloudEvents 1.0 envelope.

use code15_journal::Stored;
use jiff::Timestamp;
use serde::Serialize;

const TYPE_PREFIX: &str = "code15.";

/// An event as it is stored and sent.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Published {
    /// The event's place in the journal, and its `id`.
    pub seq: u64,
    /// The type without `code15.`, such as `alert.raised`.
    pub kind: String,
    /// The whole CloudEvent, on one line.
    pub json: String,
}

impl Published {
    /// Takes an event back from the journal.
    pub fn from_stored(seq: u64, json: String) -> Self {
        let kind = Stored::parse(&json).map(|event| event.kind().to_owned()).unwrap_or_default();
        Self { seq, kind, json }
    }

    /// Whether it belongs to a drill, which goes only where drills are asked for.
    pub(crate) fn is_drill(&self) -> bool {
        // Looking for the word first spares nearly every event a parse.
        self.json.contains("\"drill\"")
            && Stored::parse(&self.json).is_ok_and(|event| event.flag("drill") == Some(true))
    }
}

/// What an event holds before it has a number.
pub struct Envelope<'a, Data> {
    pub kind: &'a str,
    pub time: Timestamp,
    pub subject: Option<&'a str>,
    pub data: Data,
}

impl<Data: Serialize> Envelope<'_, Data> {
    pub fn seal(self, source: &str, seq: u64) -> Published {
        #[derive(Serialize)]
        struct CloudEvent<'a, Data> {
            specversion: &'a str,
            id: String,
            source: &'a str,
            r#type: String,
            time: Timestamp,
            #[serde(skip_serializing_if = "Option::is_none")]
            subject: Option<&'a str>,
            datacontenttype: &'a str,
            data: Data,
        }
        let kind = self.kind.trim_start_matches(TYPE_PREFIX).to_owned();
        let event = CloudEvent {
            specversion: "1.0",
            id: seq.to_string(),
            source,
            r#type: format!("{TYPE_PREFIX}{kind}"),
            time: self.time,
            // CloudEvents forbids an empty subject.
            subject: self.subject.filter(|subject| !subject.is_empty()),
            datacontenttype: "application/json",
            data: self.data,
        };
        let json = serde_json::to_string(&event).expect("event data has only text keys");
        Published { seq, kind, json }
    }
}
