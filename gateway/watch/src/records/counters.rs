//! The numbers that the watch has given out, and the version of its saved state.

use serde::{Deserialize, Serialize};

use crate::table::Record;

/// Raise this when a record changes in a way that an older gateway would misread.
pub(crate) const VERSION: u32 = 2;

/// The one record that belongs to no unit, alert or incident.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Counters {
    pub version: u32,
    pub alerts: u64,
    pub inputs: u64,
    #[serde(default)]
    pub suggestions: u64,
    /// Whether CAD, or a person in its place, has ever given a unit's status.
    pub has_statuses: bool,
}

impl Default for Counters {
    fn default() -> Self {
        Self { version: VERSION, alerts: 0, inputs: 0, suggestions: 0, has_statuses: false }
    }
}

impl Record for Counters {
    const KIND: &'static str = "watch";
    type Key = &'static str;

    fn key(&self) -> &'static str {
        Self::KEY
    }
}

impl Counters {
    pub const KEY: &'static str = "counters";
}
