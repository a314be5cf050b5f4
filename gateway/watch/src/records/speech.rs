//! Transmissions, in the order that they were spoken.

use code15_phrasebook::{Heard, RadioId};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::table::Record;
use crate::views::Evidence;

/// Transmissions remembered for pairing, and transmissions awaiting a transcript.
pub(crate) const MOST_RECENT: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transmission {
    /// The caller's name for it, and the key of its audio.
    pub id: String,
    pub channel: String,
    pub radio_id: Option<RadioId>,
    pub started: Timestamp,
    pub seconds: f64,
}

/// A place in the order of speech. Inputs of the same instant go in the order that they came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Moment {
    pub at: Timestamp,
    pub input: u64,
}

impl Moment {
    pub fn start_of(at: Timestamp) -> Self {
        Self { at, input: 0 }
    }

    pub fn end_of(at: Timestamp) -> Self {
        Self { at, input: u64::MAX }
    }
}

impl std::fmt::Display for Moment {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.input.fmt(formatter)
    }
}

/// Recent speech, kept in case the Unit Contact that it answers has yet to be transcribed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Speech {
    pub moment: Moment,
    pub transmission: Transmission,
    pub heard: Heard,
    /// The unit whose reply this read back and so settled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ruled_for: Option<String>,
}

impl Speech {
    pub fn radio_id(&self) -> Option<&RadioId> {
        self.transmission.radio_id.as_ref()
    }

    pub fn ended(&self) -> Timestamp {
        self.moment.at + SignedDuration::from_secs_f64(self.transmission.seconds)
    }

    pub fn evidence(&self) -> Evidence {
        Evidence {
            transmission: Some(self.transmission.id.clone()),
            transcript: self.heard.transcript().into(),
            channel: Some(self.transmission.channel.clone()),
            radio_id: self.transmission.radio_id.clone(),
            time: self.moment.at,
        }
    }
}

impl Record for Speech {
    const KIND: &'static str = "speech";
    type Key = Moment;

    fn key(&self) -> Moment {
        self.moment
    }

    fn expiry(&self, settings: &Settings) -> Option<Timestamp> {
        Some(self.moment.at + settings.late_speech)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Pending {
    pub moment: Moment,
    pub transmission: Transmission,
}

impl Record for Pending {
    const KIND: &'static str = "pending";
    type Key = String;

    fn key(&self) -> String {
        self.transmission.id.clone()
    }

    fn expiry(&self, settings: &Settings) -> Option<Timestamp> {
        Some(self.moment.at + settings.late_speech)
    }
}
