//! The one reading of a stored event, for the index, CAD and the console.

use code15_watch::EventType;
use jiff::Timestamp;
use serde::Deserialize;
use serde_json::Value;

use crate::{Error, Result};

/// A CloudEvent from any version of the gateway. A type that this version does not know reads
/// as `None`, and so does a field that is missing or holds another kind of value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stored {
    pub id: String,
    pub source: String,
    pub event_type: Option<EventType>,
    pub time: Timestamp,
    pub subject: Option<String>,
    /// Whole, with the fields that this version does not know.
    pub data: Value,
    pub(crate) full_type: String,
}

impl Stored {
    pub fn parse(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct CloudEvent {
            id: String,
            #[serde(default)]
            source: String,
            r#type: String,
            time: Timestamp,
            subject: Option<String>,
            #[serde(default)]
            data: Value,
        }
        let CloudEvent { id, source, r#type: full_type, time, subject, data } =
            serde_json::from_str(json)
                .map_err(|cause| Error::Invalid(format!("not a CloudEvent: {cause}")))?;
        let event_type = EventType::from_name(&full_type);
        Ok(Self { id, source, event_type, time, subject, data, full_type })
    }

    /// The type's name, known or not, such as `alert.raised`.
    pub fn kind(&self) -> &str {
        self.full_type.strip_prefix("code15.").unwrap_or(&self.full_type)
    }

    pub fn is(&self, event_type: EventType) -> bool {
        self.event_type == Some(event_type)
    }

    pub fn is_speech(&self) -> bool {
        self.is(EventType::TransmissionHeard)
    }

    /// Whether it comes of a drill, in which no crew was at risk.
    pub fn is_drill(&self) -> bool {
        self.flag("drill") == Some(true)
    }

    pub fn incident(&self) -> Option<&str> {
        self.text("incident")
    }

    /// The transmission that it reports or cites. Speech with no recording, as in a scenario,
    /// goes by the ID of its event.
    pub fn transmission(&self) -> Option<&str> {
        self.text("transmission").or(self.is_speech().then_some(&self.id))
    }

    /// The number of the alert that it is about.
    pub fn alert(&self) -> Option<u64> {
        self.data["alert"].as_u64()
    }

    pub fn text(&self, field: &str) -> Option<&str> {
        self.data[field].as_str()
    }

    /// Like [`Self::text`], but empty when there is none.
    pub fn field(&self, field: &str) -> &str {
        self.text(field).unwrap_or_default()
    }

    pub fn texts(&self, field: &str) -> impl Iterator<Item = &str> {
        self.data[field].as_array().into_iter().flatten().filter_map(Value::as_str)
    }

    pub fn number(&self, field: &str) -> Option<f64> {
        self.data[field].as_f64()
    }

    pub fn flag(&self, field: &str) -> Option<bool> {
        self.data[field].as_bool()
    }

    pub fn timestamp(&self, field: &str) -> Option<Timestamp> {
        self.text(field)?.parse().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(kind: &str, rest: &str) -> Stored {
        let json = format!(r#"{{"id":"7","type":"{kind}","time":"2026-03-01T10:00:00Z"{rest}}}"#);
        Stored::parse(&json).unwrap()
    }

    #[test]
    fn every_type_reads_back_as_itself() {
        for known in EventType::ALL {
            let event = read(known.full_name(), "");
            assert_eq!((event.event_type, event.kind()), (Some(*known), known.name()));
        }
    }

    #[test]
    fn an_event_from_another_version_keeps_what_can_be_read() {
        let rest = r#","trace":1,"data":{"incident":"E1","alert":"x","phrases":[1,"a"],"new":2}"#;
        let event = read("code15.drone.launched", rest);
        assert_eq!((event.event_type, event.kind()), (None, "drone.launched"));
        assert_eq!((event.incident(), event.alert()), (Some("E1"), None));
        assert_eq!(event.texts("phrases").collect::<Vec<_>>(), ["a"]);
        assert_eq!(event.number("new"), Some(2.0));
        assert_eq!(read("code15.transmission.heard", r#","data":[]"#).transmission(), Some("7"));
    }
}
