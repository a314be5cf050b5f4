//! Which desks an alert sounds on. A desk hears the channels and areas that its ECO chose, and
//! whatever no desk has chosen.

use std::collections::BTreeSet;

use jiff::SignedDuration;

use crate::crew::Crew;
use crate::records::{Alert, Coverage, Desk, Post};
use crate::{Watch, What};

/// A post that has not changed is stored again no more often than this.
const POST_REFRESH: SignedDuration = SignedDuration::from_hours(1);

impl Watch {
    /// The desks that are connected and able to sound. They are not stored. An alert that
    /// begins to sound on one because of the change is reported.
    pub fn set_desks(&mut self, desks: BTreeSet<Desk>) {
        let sounding = self.alerts.values().filter(|alert| alert.view.acknowledged.is_none());
        let before: Vec<_> =
            sounding.map(|alert| (alert.view.alert, self.desks_hearing(alert))).collect();
        self.desks = desks;
        for (id, already) in before {
            self.report_sounding_beyond(id, &already);
        }
    }

    /// Every channel and area that a desk could choose, as far as is known.
    pub fn desk_choices(&self) -> Desk {
        let of_incidents = self.incidents.values().filter_map(|incident| incident.text("area"));
        let areas = of_incidents.chain(self.areas.values().map(|area| area.name.clone()));
        let of_units = self.posts.values().filter_map(|post| post.area.clone());
        Desk {
            channels: self.posts.values().filter_map(|post| post.channel.clone()).collect(),
            areas: areas.map(|area| self.area_key(&area)).chain(of_units).collect(),
        }
    }

    /// Whether any crew's checks are running, or any alert is open.
    pub fn has_crews_on_watch(&self) -> bool {
        self.alerts.len() > 0 || self.crews.values().any(Crew::is_checked)
    }

    /// `area` is for what concerns a whole area. Otherwise it is the incident's, or the unit's.
    pub fn coverage(
        &self,
        unit: Option<&str>,
        incident: Option<&str>,
        area: Option<&str>,
    ) -> Coverage {
        let post = unit.and_then(|unit| self.posts.get(unit));
        let area = area.map(String::from).or_else(|| self.incidents.get(incident?)?.text("area"));
        let area = area.map(|area| self.area_key(&area)).or_else(|| post?.area.clone());
        self.covering(post.and_then(|post| post.channel.clone()), area)
    }

    fn covering(&self, channel: Option<String>, area: Option<String>) -> Coverage {
        let place = Coverage { channel, area, is_covered: false };
        Coverage { is_covered: self.desks.iter().any(|desk| desk.covers(&place)), ..place }
    }

    /// Its own desk has had its chance with an alert that escalates, so then every desk hears it.
    pub(crate) fn coverage_of(&self, Alert { view, .. }: &Alert) -> Coverage {
        let Coverage { channel, area, .. } =
            self.coverage(view.unit.as_deref(), view.incident.as_deref(), None);
        let mut coverage = self.covering(view.channel.clone().or(channel), area);
        coverage.is_covered &= !view.escalated;
        coverage
    }

    fn desks_hearing(&self, alert: &Alert) -> Vec<String> {
        let coverage = self.coverage_of(alert);
        let hears = |desk: &&Desk| !coverage.is_covered || desk.covers(&coverage);
        self.desks.iter().filter(hears).map(Desk::name).collect()
    }

    /// Records the desks on which an alert has just begun to sound.
    pub(crate) fn report_sounding(&mut self, id: u64) {
        self.report_sounding_beyond(id, &[]);
    }

    fn report_sounding_beyond(&mut self, id: u64, already: &[String]) {
        let Some(alert) = self.alerts.get(&id) else { return };
        let mut desks = self.desks_hearing(alert);
        desks.retain(|desk| !already.contains(desk));
        if desks.is_empty() {
            return;
        }
        let what = What::DeskAlerted {
            alert: alert.name(),
            desks,
            sound: if alert.question_until().is_some() { "question" } else { "alarm" },
            covered: self.coverage_of(alert).is_covered,
        };
        self.emit_alert(id, what);
    }

    pub(crate) fn note_post(&mut self, unit: &str, channel: Option<&str>, area: Option<&str>) {
        let known = self.posts.get(unit);
        let channel = channel.map(String::from).or_else(|| known?.channel.clone());
        let area = area.map(|area| self.area_key(area)).or_else(|| known?.area.clone());
        let is_news = match known {
            Some(known) => {
                (&known.channel, &known.area) != (&channel, &area)
                    || known.noted + POST_REFRESH < self.now
            }
            None => channel.is_some() || area.is_some(),
        };
        if is_news {
            self.posts.insert(Post { unit: unit.into(), channel, area, noted: self.now });
        }
    }
}
