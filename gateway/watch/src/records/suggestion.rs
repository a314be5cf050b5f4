//! What some words may have meant, kept until a person accepts or dismisses it.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::table::Record;
use crate::words::Status;

/// After this, the words say little about where the crew is now.
const LIFETIME: SignedDuration = SignedDuration::from_mins(10);
pub(crate) const MOST_SUGGESTIONS: usize = 1000;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Proposal {
    Leave { unit: String, status: Status },
    Secure { incident: String },
}

impl Proposal {
    pub fn text(&self) -> String {
        match self {
            Self::Leave { unit, status: Status::Transporting } => {
                format!("{unit} may be transporting")
            }
            Self::Leave { unit, .. } => format!("{unit} may be clear of the scene"),
            Self::Secure { incident } => format!("The scene of {incident} may be secure"),
        }
    }

    pub fn is_about_the_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Leave { unit, .. }, Self::Leave { unit: other, .. }) => unit == other,
            (Self::Secure { incident }, Self::Secure { incident: other }) => incident == other,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Suggestion {
    pub number: u64,
    pub proposal: Proposal,
    pub spoken: Timestamp,
    pub transcript: String,
    /// `None` for an MDT message.
    pub transmission: Option<String>,
}

impl Record for Suggestion {
    const KIND: &'static str = "suggestion";
    type Key = u64;

    fn key(&self) -> u64 {
        self.number
    }

    fn expiry(&self, _: &Settings) -> Option<Timestamp> {
        Some(self.spoken + LIFETIME)
    }
}
