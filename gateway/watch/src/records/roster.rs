//! What is kept beside the roster's file: CAD's changes, and units whose crews are still on watch.

use code15_phrasebook::Unit;
use serde::{Deserialize, Serialize};

use crate::table::Record;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RosterChange {
    pub name: String,
    /// `None` takes the unit off the roster.
    pub unit: Option<Unit>,
}

impl Record for RosterChange {
    const KIND: &'static str = "roster";
    type Key = String;

    fn key(&self) -> String {
        self.name.clone()
    }
}

/// A unit that stays known until its crew is off watch, so that its replies are still recognised.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct KeptUnit(pub Unit);

impl Record for KeptUnit {
    const KIND: &'static str = "kept_unit";
    type Key = String;

    fn key(&self) -> String {
        self.0.name.clone()
    }
}
