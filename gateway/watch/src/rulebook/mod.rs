//! The profiles that a centre switches on, read from their files and checked. The built-in files
//! are in `rules/`, and the procedures that follow them in `profiles`.

mod alerts;
mod deferrals;
mod format;
mod intervals;
mod rules;

use std::collections::BTreeMap;

use code15_phrasebook::Phrasebook;

use crate::Finding;
use crate::facts::{BUILTIN, Fact, Facts, Vocabulary, fill};
use crate::fields::plain;
use crate::words::Status;
use alerts::AlertRules;
use deferrals::Grounds;
pub(crate) use format::{About, Grammar, Group, Hear, Trigger};
use format::{File, Text};
use intervals::IntervalsByKind;
pub(crate) use intervals::{Intervals, Kind};
pub(crate) use rules::{Decision, Rule, RuleTable, Scope, first_word};

pub const PROFILE_NAMES: &[&str] = &[HOLDBACKS, HELD_EVENTS, "response-modes", "medical-on-scene"];
pub(crate) const HOLDBACKS: &str = "holdbacks";
pub(crate) const HELD_EVENTS: &str = "held-events";

const ARRIVAL: &str = include_str!("../../rules/arrival.toml");
/// In the order of [`PROFILE_NAMES`].
const FILES: [&[&str]; 4] = [
    &[ARRIVAL, include_str!("../../rules/holdbacks.toml")],
    &[include_str!("../../rules/held-events.toml")],
    &[
        ARRIVAL,
        include_str!("../../rules/response-modes-non-emergency.toml"),
        include_str!("../../rules/response-modes-911.toml"),
        include_str!("../../rules/response-modes-phrases.toml"),
        include_str!("../../rules/response-modes-radio.toml"),
    ],
    &[include_str!("../../rules/medical-on-scene.toml")],
];
const MAX_BYTES: usize = 256 * 1024;

/// Facts that the watch works out itself, for rules to test.
const DERIVED: &[&str] = &[
    "card",
    "level",
    "code",
    "suffix",
    "scene",
    "holding",
    "area_holding",
    "unit",
    "status",
    "police",
    "other_als_staging",
    "order",
    "source",
    "own",
    "with_patient",
];

/// Why a profile was refused. Nothing has changed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ProfileError(String);

impl ProfileError {
    fn of(profile: &str, problem: impl std::fmt::Display) -> Self {
        Self(format!("profile {profile:?}: {}", problem.to_string().trim_end()))
    }
}

/// The profiles that are switched on.
#[derive(Clone, Debug)]
pub struct Profiles {
    /// Titles by name.
    pub(crate) active: BTreeMap<String, String>,
    /// Each with the name of its profile.
    phrase_files: Vec<(String, String)>,
    pub(crate) deferrals: Grounds,
    pub(crate) intervals: IntervalsByKind,
    vocabulary: Vocabulary,
    pub(crate) hear: Vec<Hear>,
    pub(crate) tables: Vec<RuleTable>,
    texts: BTreeMap<String, Text>,
    alerts: AlertRules,
    pub(crate) triggers: BTreeMap<String, Trigger>,
    pub(crate) unit_types: BTreeMap<String, Vec<String>>,
}

impl Default for Profiles {
    fn default() -> Self {
        Self::none()
    }
}

impl Profiles {
    /// Scene Safety Checks alone.
    pub fn none() -> Self {
        Self {
            active: BTreeMap::new(),
            phrase_files: Vec::new(),
            deferrals: Grounds::default(),
            intervals: IntervalsByKind::new(),
            vocabulary: BUILTIN.clone(),
            hear: Vec::new(),
            tables: Vec::new(),
            texts: BTreeMap::new(),
            alerts: AlertRules::builtin(),
            triggers: BTreeMap::new(),
            unit_types: BTreeMap::new(),
        }
    }

    pub fn named(names: &[impl AsRef<str>]) -> Result<Self, ProfileError> {
        let mut profiles = Self::none();
        names.iter().try_for_each(|name| profiles.add(name.as_ref()))?;
        Ok(profiles)
    }

    /// Switches on one of [`PROFILE_NAMES`].
    pub fn add(&mut self, name: &str) -> Result<(), ProfileError> {
        let Some(place) = PROFILE_NAMES.iter().position(|known| plain(known) == plain(name)) else {
            let known = PROFILE_NAMES.join(", ");
            return Err(ProfileError(format!("there is no profile {name:?}: choose from {known}")));
        };
        if !self.is_on(PROFILE_NAMES[place]) {
            for toml in FILES[place] {
                self.merge(parse(toml)?, PROFILE_NAMES[place])?;
            }
        }
        Ok(())
    }

    /// Switches on a centre's own profile. One that has a built-in profile's name amends it.
    pub fn add_toml(&mut self, toml: &str) -> Result<(), ProfileError> {
        let file = parse(toml)?;
        let name = file.name.clone().filter(|name| !name.trim().is_empty());
        let name = name.ok_or_else(|| ProfileError("a profile needs a `name`".into()))?;
        let mut amended = self.clone();
        if PROFILE_NAMES.contains(&name.as_str()) {
            amended.add(&name)?;
        }
        amended.merge(file, &name)?;
        *self = amended;
        Ok(())
    }

    /// Adds the profiles' phrases.
    pub fn extend(&self, phrasebook: &mut Phrasebook) -> Result<(), ProfileError> {
        self.phrase_files.iter().try_for_each(|(profile, toml)| {
            phrasebook.extend(toml).map_err(|problem| ProfileError::of(profile, problem))
        })
    }

    /// Whatever has the name of something earlier replaces it, and the rest is added.
    fn merge(&mut self, file: File, profile: &str) -> Result<(), ProfileError> {
        let title = self.active.entry(profile.into()).or_insert_with(|| profile.into());
        *title = file.title.unwrap_or(title.clone());
        let phrases = toml::Table::from_iter([
            ("check".into(), file.check.into()),
            ("phrase".into(), file.phrase.into()),
            ("words".into(), file.words.into()),
        ]);
        let phrases = phrases.to_string();
        if self.phrase_files.iter().all(|(_, earlier)| *earlier != phrases) {
            self.phrase_files.push((profile.into(), phrases));
        }
        let refuse = |problem| ProfileError::of(profile, problem);
        if let Some(entries) = file.deferrals {
            self.deferrals = Grounds::of(entries, profile).map_err(refuse)?;
        }
        intervals::check(&file.intervals).map_err(refuse)?;
        self.intervals.extend(file.intervals);
        if let Some(name) = file.fact.keys().find(|name| BUILTIN.contains_key(*name)) {
            return Err(ProfileError(format!("fact {name:?} is built in, and cannot be changed")));
        }
        self.vocabulary.extend(file.fact);
        for hear in file.hear {
            let hear = Hear { profile: profile.into(), ..hear };
            put(&mut self.hear, hear, |it| (it.profile.clone(), it.phrase.clone()));
        }
        for table in file.table {
            let table = RuleTable { profile: profile.into(), ..table };
            put(&mut self.tables, table, |it| (it.profile.clone(), it.topic.clone()));
        }
        for (key, text) in file.text {
            self.texts.insert(key, Text { profile: profile.into(), ..text });
        }
        for (key, mut alert) in file.alert {
            alert.profile = Some(profile.into());
            self.alerts.alert.insert(key, alert);
        }
        self.alerts.action.extend(file.action);
        self.triggers.extend(file.triggers);
        self.unit_types.extend(file.unit_types);
        self.check().map_err(refuse)
    }

    /// A misspelt name would otherwise be a rule that silently never applies.
    fn check(&self) -> Result<(), String> {
        let unknown = |what: &str, name: &str, place: &str| {
            Err(format!("{place} names an unknown {what}, {name:?}"))
        };
        for (key, alert) in &self.alerts.alert {
            if let Some(action) =
                alert.actions.iter().find(|it| !self.alerts.action.contains_key(*it))
            {
                return unknown("action", action, &format!("alert {key:?}"));
            }
        }
        let is_alert = |key: &&String| self.alerts.alert.contains_key(*key);
        for (place, table) in self.tables.iter().enumerate() {
            let here = format!("table {:?}", table.topic);
            let is_known = |name: &&String| {
                self.fact(name).is_some()
                    || DERIVED.contains(&name.as_str())
                    || self.tables[..place].iter().any(|earlier| earlier.topic == **name)
            };
            let mut to_set = table.rules.iter().flat_map(|rule| rule.ask.iter().chain(&rule.done));
            let fact = (table.facts().find(|name| !is_known(name)))
                .or_else(|| to_set.find(|name| !self.vocabulary.contains_key(*name)));
            if let Some(fact) = fact {
                return unknown("fact", fact, &here);
            }
            if let Some(alert) =
                table.rules.iter().flat_map(|rule| &rule.alert).find(|it| !is_alert(it))
            {
                return unknown("alert", alert, &here);
            }
            if self.fact(&table.topic).is_some() || DERIVED.contains(&table.topic.as_str()) {
                return Err(format!("{here} has the name of a fact"));
            }
        }
        for hear in &self.hear {
            let here = format!("hearing {:?}", hear.phrase);
            if let Some(alert) = hear.alarm.iter().find(|it| !is_alert(it)) {
                return unknown("alert", alert, &here);
            }
            if let Some(fact) = hear.set.iter().find(|it| !self.vocabulary.contains_key(*it)) {
                return unknown("fact", fact, &here);
            }
            if hear.status.is_some_and(Status::is_leaving) {
                return Err(format!("{here} sets a status that would stop the safety checks"));
            }
        }
        Ok(())
    }

    pub(crate) fn alert_rules(&self) -> &AlertRules {
        &self.alerts
    }

    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    pub(crate) fn is_on(&self, profile: &str) -> bool {
        self.active.contains_key(profile)
    }

    /// In an order's table, `from.` and `to.` stand before the facts of its two units.
    pub(crate) fn fact(&self, name: &str) -> Option<&Fact> {
        let bare = name.strip_prefix("from.").or(name.strip_prefix("to."));
        self.vocabulary.get(bare.unwrap_or(name))
    }

    pub(crate) fn is_optional(&self, name: &str) -> bool {
        self.fact(name).is_some_and(|fact| fact.optional)
    }

    /// One of the `[text]` entries of a profile that is on.
    pub(crate) fn say(&self, key: &str, facts: &Facts) -> Finding {
        let text = self.texts.get(key).expect("the built-in profile has this text");
        Finding::new(&text.profile, &text.section, key, fill(&text.text, facts))
    }
}

fn parse(toml: &str) -> Result<File, ProfileError> {
    if toml.len() > MAX_BYTES {
        return Err(ProfileError(format!("a profile may hold at most {} KiB", MAX_BYTES / 1024)));
    }
    toml::from_str(toml).map_err(|error| ProfileError(error.to_string()))
}

fn put<T, K: PartialEq>(list: &mut Vec<T>, item: T, key: impl Fn(&T) -> K) {
    match list.iter_mut().find(|old| key(old) == key(&item)) {
        Some(old) => *old = item,
        None => list.push(item),
    }
}
