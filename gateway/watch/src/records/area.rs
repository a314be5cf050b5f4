//! An area's capacity, and which determinants its manager is holding.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::Finding;
use crate::determinant::Determinant;
use crate::facts::Facts;
use crate::fields::plain;
use crate::table::Record;
use crate::words::Status;

pub(crate) const MOST_AREAS: usize = 1000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Area {
    pub name: String,
    /// `available`, `trigger` and the indicators.
    pub facts: Facts,
    /// The units whose statuses name this area.
    pub units: BTreeMap<String, Status>,
    pub holding: Option<Holding>,
    /// What the managers were last advised or asked, while it stands.
    pub advice: Option<Finding>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Holding {
    pub determinants: Vec<Determinant>,
    pub since: Timestamp,
    pub announcement: Finding,
}

impl Area {
    pub fn counts(&self, unit: &str) -> bool {
        self.units.contains_key(unit)
    }
}

impl Record for Area {
    const KIND: &'static str = "area";
    type Key = String;

    fn key(&self) -> String {
        plain(&self.name)
    }
}
