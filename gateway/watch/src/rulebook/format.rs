//! A profile file. `docs/profiles.md` describes the format.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::alerts::AlertRule;
use super::deferrals::Entry;
use super::intervals::IntervalsByKind;
use super::rules::RuleTable;
use crate::facts::{Facts, Vocabulary};
use crate::words::{Giver, Order, Scene, Status};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct File {
    pub name: Option<String>,
    pub title: Option<String>,
    /// These three are the phrasebook's to read.
    pub check: toml::Table,
    pub phrase: Vec<toml::Table>,
    pub words: toml::Table,
    pub deferrals: Option<BTreeMap<String, Entry>>,
    pub intervals: IntervalsByKind,
    pub fact: Vocabulary,
    pub hear: Vec<Hear>,
    pub table: Vec<RuleTable>,
    pub text: BTreeMap<String, Text>,
    pub action: BTreeMap<String, String>,
    pub alert: BTreeMap<String, AlertRule>,
    pub triggers: BTreeMap<String, Trigger>,
    pub unit_types: BTreeMap<String, Vec<String>>,
}

/// What to do when a phrase is heard.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hear {
    pub phrase: String,
    #[serde(default)]
    pub section: String,
    /// The units that it is about.
    #[serde(default)]
    pub of: About,
    pub log: Option<String>,
    pub comment: Option<String>,
    /// The speaker's new status.
    pub status: Option<Status>,
    /// A fact that becomes true, or takes the phrase's number.
    pub set: Option<String>,
    pub scene: Option<Scene>,
    /// An alert to raise at any time and from anybody, as for the emergency button.
    pub alarm: Option<String>,
    pub order: Option<Order>,
    #[serde(default)]
    pub voice: Grammar,
    /// Whose order it passes on, if not the speaker's own.
    pub from: Option<Giver>,
    /// Whom the order is for, when no call sign says.
    pub to: Option<Group>,
    #[serde(skip)]
    pub profile: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum About {
    #[default]
    Speaker,
    /// The units named, or failing that the speaker.
    Named,
    /// Every unit on the incident.
    All,
}

/// How an order's wording relates the speaker to the other units named.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Grammar {
    /// "Medic 21, downgrade": it is for them.
    #[default]
    Command,
    /// "Medic 21, we're downgrading": it is for those named after it, or else the speaker.
    Statement,
    /// "Cancelled by Engine 5": the unit named after it gave the order.
    Passive,
}

/// The responding units of one type or level, or with neither given, all of them.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Group {
    pub name: String,
    pub unit_type: Option<String>,
    pub unit_level: Option<String>,
}

impl Group {
    pub fn facts(&self) -> Facts {
        let given = [("unit_type", &self.unit_type), ("unit_level", &self.unit_level)];
        given
            .into_iter()
            .filter_map(|(name, value)| Some((name.into(), value.clone()?.into())))
            .collect()
    }
}

/// The wording of one step of a procedure that has its own state.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Text {
    pub section: String,
    pub text: String,
    #[serde(skip)]
    pub profile: String,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Trigger {
    pub units: u64,
    pub section: Option<String>,
    /// Other names of the area.
    #[serde(default)]
    pub also: Vec<String>,
}
