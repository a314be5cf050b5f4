//! A profile's `[intervals]`: how often crews are checked on each kind of incident.

use std::collections::BTreeMap;

use jiff::SignedDuration;
use serde::Deserialize;

use crate::crew::{Crew, Input};
use crate::settings::validate_interval;
use crate::{Settings, Watch};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    #[serde(rename = "911")]
    Emergency,
    Ift,
    NonEmergency,
}

impl Kind {
    fn word(self) -> &'static str {
        match self {
            Self::Emergency => "911",
            Self::Ift => "ift",
            Self::NonEmergency => "non_emergency",
        }
    }
}

/// What is left out stays as `[watch]` has it.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Intervals {
    first_check: Option<SignedDuration>,
    check_interval: Option<SignedDuration>,
}

pub(super) type IntervalsByKind = BTreeMap<Kind, Intervals>;

pub(super) fn check(all: &IntervalsByKind) -> Result<(), String> {
    for (kind, own) in all {
        if *kind == Kind::Ift && own.first_check.is_some() {
            return Err("intervals.ift.first_check has no effect: a transfer is checked at its \
                        check_interval from the start"
                .into());
        }
        let given = [("first_check", own.first_check), ("check_interval", own.check_interval)];
        for (key, interval) in given {
            let outcome = interval.map_or(Ok(()), validate_interval);
            outcome.map_err(|problem| format!("intervals.{}.{key} {problem}", kind.word()))?;
        }
    }
    Ok(())
}

impl Watch {
    /// The settings for one crew, which may be about to join the incident `joining`. On several
    /// calls it has the shortest of their intervals.
    pub(crate) fn settings_for(&self, unit: &str, joining: Option<&str>) -> Settings {
        let all = &self.profiles.intervals;
        if all.is_empty() {
            return self.settings.clone();
        }
        let of = |kind| all.get(&kind).copied().unwrap_or_default();
        let calls = self.crews.get(unit).into_iter().flat_map(Crew::incidents);
        let kinds = calls.chain(joining.map(Some)).map(|id| self.kind_of(id));
        let mut scenes: Vec<Intervals> = kinds.filter(|&it| it != Kind::Ift).map(of).collect();
        if scenes.is_empty() {
            scenes.push(of(Kind::Emergency));
        }
        let shortest = |own: fn(&Intervals) -> Option<SignedDuration>, usual| {
            scenes.iter().map(|it| own(it).unwrap_or(usual)).min().unwrap_or(usual)
        };
        let usual = &self.settings;
        Settings {
            first_check: shortest(|it| it.first_check, usual.first_check),
            check_interval: shortest(|it| it.check_interval, usual.check_interval),
            transfer_interval: of(Kind::Ift).check_interval.unwrap_or(usual.transfer_interval),
            ..usual.clone()
        }
    }

    /// A call that CAD has not described is a 911 call.
    fn kind_of(&self, incident: Option<&str>) -> Kind {
        let kind = incident.and_then(|id| self.incidents.get(id)?.facts.get("kind"));
        kind.and_then(|kind| Kind::deserialize(kind).ok()).unwrap_or(Kind::Emergency)
    }

    /// The kind of one of the crew's incidents may have changed.
    pub(crate) fn review_intervals(&mut self, unit: &str) {
        if !self.profiles.intervals.is_empty() && self.crews.get(unit).is_some_and(Crew::is_checked)
        {
            self.tell_crew(unit, Input::IntervalsChanged, None);
        }
    }
}
