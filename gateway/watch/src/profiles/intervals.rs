//! Gives each crew the intervals that the profiles set for its kind of incident.

use jiff::SignedDuration;
use serde::Deserialize;

use crate::crew::{Crew, Input};
use crate::rulebook::{Intervals, Kind};
use crate::{Settings, Watch};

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
