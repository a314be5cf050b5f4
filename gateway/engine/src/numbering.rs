//! Numbers events, and puts them in their envelopes.

use std::sync::Arc;

use code15_cad::{Envelope, Published};
use code15_watch::{Event, Position};
use jiff::Timestamp;
use serde::Serialize;

pub struct Numbering {
    /// The CloudEvents `source`.
    pub source: String,
    pub last_seq: u64,
}

/// An event with its number.
pub struct Sealed {
    pub event: Event,
    pub published: Arc<Published>,
    /// False when there was no room to keep it for the journal.
    pub is_kept: bool,
}

/// What the engine knows of an event and the watch does not. It is added to the event's data.
#[derive(Default, Serialize)]
pub struct Remarks {
    /// Which model heard a transmission.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// When an outage began and ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<Timestamp>,
    /// The transmission that a fault is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transmission: Option<String>,
    /// Who acknowledged a fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
    /// Where to send help for an alert.
    #[serde(flatten)]
    pub position: Option<Position>,
}

impl Numbering {
    pub fn seal(&mut self, event: Event, remarks: &Remarks) -> Sealed {
        #[derive(Serialize)]
        struct Data<'a, Own> {
            #[serde(flatten)]
            own: Own,
            #[serde(flatten)]
            remarks: &'a Remarks,
        }
        self.last_seq += 1;
        let envelope = Envelope {
            kind: event.type_name(),
            time: event.time,
            subject: event.subject.as_deref(),
            data: Data { own: event.serializable_data(), remarks },
        };
        let published = Arc::new(envelope.seal(&self.source, self.last_seq));
        Sealed { event, published, is_kept: true }
    }
}
