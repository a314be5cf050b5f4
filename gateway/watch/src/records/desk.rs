//! What each desk has chosen to hear, and where each unit belongs.

use std::collections::BTreeSet;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::table::Record;
use crate::words::spaced;

/// After this long without news of a unit, its alerts sound on every desk again.
const POST_LASTS: SignedDuration = SignedDuration::from_hours(24);

/// What an ECO has chosen to hear. With nothing chosen, it is everything.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Desk {
    pub channels: BTreeSet<String>,
    /// As [`Coverage::area`] spells them.
    pub areas: BTreeSet<String>,
}

impl Desk {
    pub(crate) fn name(&self) -> String {
        let areas = self.areas.iter().map(|area| format!("{} area", spaced(area)));
        let chosen: Vec<String> = self.channels.iter().cloned().chain(areas).collect();
        if chosen.is_empty() { "All traffic".into() } else { chosen.join(" + ") }
    }

    pub(crate) fn covers(&self, Coverage { channel, area, .. }: &Coverage) -> bool {
        (self.channels.is_empty() && self.areas.is_empty())
            || channel.as_ref().is_some_and(|channel| self.channels.contains(channel))
            || area.as_ref().is_some_and(|area| self.areas.contains(area))
    }
}

/// Where an alert, a unit or an incident belongs.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    pub channel: Option<String>,
    /// In lower case, with `_` for a space or a hyphen.
    pub area: Option<String>,
    /// Whether it may be left to the desks that chose it. If not, every desk hears it.
    pub is_covered: bool,
}

/// The channel on which a unit last spoke or was asked, and the area that its statuses name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Post {
    pub unit: String,
    pub channel: Option<String>,
    pub area: Option<String>,
    pub noted: Timestamp,
}

impl Record for Post {
    const KIND: &'static str = "post";
    type Key = String;

    fn key(&self) -> String {
        self.unit.clone()
    }

    fn expiry(&self, _: &Settings) -> Option<Timestamp> {
        Some(self.noted + POST_LASTS)
    }
}
