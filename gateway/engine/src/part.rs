//! The parts of the gateway that can be at fault.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use serde::de::IntoDeserializer;
use serde::de::value::Error;
use serde::{Deserialize, Serialize};

/// In events, each is its name in snake case. `docs/faults.md` says what to do about each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PartKind {
    Audio,
    Serial,
    Overrun,
    Silence,
    StuckMicrophone,
    Clipping,
    RtpSender,
    RtpFormat,
    PacketLoss,
    CutShort,
    Overlap,
    Uploads,
    RecorderClock,
    Recognizer,
    RecognitionQueue,
    NotRecognised,
    Workers,
    Journal,
    Unrecorded,
    DiskSpace,
    Retention,
    Clock,
    Outage,
    Webhook,
    WebhookFilter,
    Nats,
    Cad,
    CadSilence,
    Roster,
    Unwatched,
}

impl PartKind {
    pub fn of(self, name: &str) -> Part {
        Part::named(self, name)
    }

    /// Whether the gateway now fails to hear or to record.
    pub fn is_grave(self) -> bool {
        match self {
            Self::Audio
            | Self::Serial
            | Self::Overrun
            | Self::Silence
            | Self::RtpSender
            | Self::RtpFormat
            | Self::PacketLoss
            | Self::CutShort
            | Self::Recognizer
            | Self::RecognitionQueue
            | Self::Journal
            | Self::CadSilence => true,
            Self::StuckMicrophone
            | Self::Clipping
            | Self::Overlap
            | Self::Uploads
            | Self::RecorderClock
            | Self::NotRecognised
            | Self::Workers
            | Self::Unrecorded
            | Self::DiskSpace
            | Self::Retention
            | Self::Clock
            | Self::Outage
            | Self::Webhook
            | Self::WebhookFilter
            | Self::Nats
            | Self::Cad
            | Self::Roster
            | Self::Unwatched => false,
        }
    }
}

/// Written as its kind, then `:` and its name if there can be several: `audio:EMS 1`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Part {
    pub kind: PartKind,
    pub name: Option<String>,
}

impl Part {
    pub const fn new(kind: PartKind) -> Self {
        Self { kind, name: None }
    }

    pub fn named(kind: PartKind, name: impl Into<String>) -> Self {
        Self { kind, name: Some(name.into()) }
    }
}

impl From<PartKind> for Part {
    fn from(kind: PartKind) -> Self {
        Self::new(kind)
    }
}

impl Display for Part {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.kind.serialize(&mut *formatter)?;
        self.name.iter().try_for_each(|name| write!(formatter, ":{name}"))
    }
}

impl FromStr for Part {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (kind, name) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b.into())));
        PartKind::deserialize(kind.into_deserializer()).map(|kind| Self { kind, name })
    }
}

impl From<Part> for String {
    fn from(part: Part) -> Self {
        part.to_string()
    }
}

impl TryFrom<String> for Part {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
