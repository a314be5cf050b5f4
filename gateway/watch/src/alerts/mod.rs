//! Raising alerts, and what ends them by itself.

mod actions;
mod question;

use std::collections::BTreeMap;

use code15_phrasebook::RadioId;
use jiff::Timestamp;

use crate::crew::{Crew, Input};
use crate::records::Alert;
use crate::views::{Action, AlertView, Evidence};
use crate::words::{Outcome, Severity};
use crate::{Event, Watch, What};
use question::QUESTION_LASTS;
pub use question::Standing;

/// The name under which the watch closes an alert whose cause has gone.
const GATEWAY: &str = "gateway";
/// Past this the oldest of the least severe gives way, so that the newest is never refused.
const MOST_OPEN: usize = 50_000;
/// Doubtful replies are kept apart, each with its audio, up to this many for one unit.
const MOST_DOUBTS: usize = 10;

/// The particulars of an alert to be raised.
#[derive(Default)]
pub(crate) struct Raise<'a> {
    /// A key of `[alert]` in the rule files.
    pub rule: &'a str,
    pub subject: Option<&'a str>,
    /// If it is not the subject's.
    pub incident: Option<&'a str>,
    pub heard: Option<Evidence>,
    pub channel: Option<String>,
    pub radio_id: Option<RadioId>,
    pub raw: Option<String>,
    /// Added to the rule's `why`.
    pub remark: Option<String>,
    /// Whether it comes of a Unit Contact.
    pub is_reply: bool,
    /// Whether that reply sounded like Code 15, so that the alert begins as a question.
    pub is_like_code_15: bool,
    /// Whether a person raises it and acknowledges it in one step, so that it never sounds.
    pub is_heeded: bool,
}

impl<'a> Raise<'a> {
    pub fn new(rule: &'a str, subject: Option<&'a str>) -> Self {
        Self { rule, subject, ..Self::default() }
    }

    pub fn hearing(self, heard: Evidence) -> Self {
        let (channel, radio_id) = (heard.channel.clone(), heard.radio_id.clone());
        Self { heard: Some(heard), channel, radio_id, ..self }
    }
}

impl Watch {
    pub(crate) fn index_alerts(&mut self) {
        for Alert { view, .. } in self.alerts.values() {
            self.alerts_by_subject
                .entry(view.unit.clone().unwrap_or_default())
                .or_default()
                .insert(view.alert);
        }
    }

    pub(crate) fn open_alerts(
        &self,
        subject: Option<&str>,
    ) -> impl Iterator<Item = &Alert> + use<'_> {
        let ids = self.alerts_by_subject.get(subject.unwrap_or_default());
        ids.into_iter().flatten().filter_map(|id| self.alerts.get(id))
    }

    /// Raises an alert, and returns its number. If the same one is still open for the same subject
    /// it is raised again under its old number, so that the board shows one checklist.
    pub(crate) fn raise(&mut self, raise: Raise) -> u64 {
        let is_heeded = raise.is_heeded;
        let mut alert = self.describe(raise);
        let same =
            |open: &&Alert| open.rule == alert.rule && open.view.incident == alert.view.incident;
        let same: Vec<&Alert> = self.open_alerts(alert.view.unit.as_deref()).filter(same).collect();
        // Two unknown speakers may well be two crews.
        let kept_apart =
            alert.view.can_overrule || (alert.view.unit.is_none() && alert.view.incident.is_none());
        match same.last().filter(|_| !kept_apart || same.len() >= MOST_DOUBTS) {
            Some(earlier) => alert.repeat(earlier),
            None => {
                self.make_room();
                self.counters_mut().alerts += 1;
                alert.view.alert = self.counters().alerts;
            }
        }
        let (id, view) = (alert.view.alert, alert.view.clone());
        self.alerts_by_subject.entry(view.unit.clone().unwrap_or_default()).or_default().insert(id);
        let endangered = view.unit.clone().filter(|_| view.severity == Severity::Emergency);
        self.alerts.insert(alert);
        self.emit_alert(id, What::AlertRaised(view.into()));
        if !is_heeded {
            self.report_sounding(id);
        }
        if let Some(unit) = endangered {
            self.end_questions(&unit);
        }
        id
    }

    fn describe(&self, raise: Raise) -> Alert {
        let rules = self.profiles.alert_rules();
        let rule =
            rules.alert.get(raise.rule).expect("rule files are checked when they are loaded");
        let crew = raise.subject.and_then(|unit| self.crews.get(unit));
        let incident = raise.incident.or(crew.and_then(Crew::whereabouts));
        let facts = incident.and_then(|id| self.incidents.get(id));
        let is_radio = raise.radio_id.as_ref().map(RadioId::as_str) == raise.subject;
        let who = match raise.subject {
            Some(radio) if is_radio && crew.is_none() => {
                format!("radio {radio} (not on the roster)")
            }
            Some(unit) => unit.into(),
            None => "an unknown speaker".into(),
        };
        let names = self.names();
        let why = names
            .reword(&rule.why)
            .replace("{incident}", incident.unwrap_or("the incident"))
            .replace("{unit}", &who);
        let action = |id: &String| Action {
            id: id.clone(),
            text: names.reword(&rules.action[id]),
            done: None,
        };
        let view = AlertView {
            alert: 0,
            kind: rule.kind.clone(),
            reason: rule.reason.clone(),
            severity: rule.severity,
            title: names.reword(&rule.title),
            why: raise.remark.into_iter().fold(why, |why, remark| format!("{why} {remark}")),
            section: rule.section.clone(),
            profile: rule.profile.clone(),
            unit: raise.subject.map(Into::into),
            incident: incident.map(Into::into),
            location: (raise.subject.and_then(|unit| self.location_of(unit)))
                .or_else(|| facts?.text("location")),
            phone: facts.and_then(|incident| incident.text("phone")),
            raised_at: self.now,
            channel: raise.channel,
            radio_id: raise.radio_id,
            raw: raise.raw,
            heard: raise.heard,
            expected: raise.is_reply.then(|| format!("Dispatch, {who}, {}", names.safe)),
            attempts: crew.map(Crew::attempts).unwrap_or_default(),
            actions: rule.actions.iter().map(action).collect(),
            details: BTreeMap::new(),
            acknowledged: None,
            escalated: false,
            count: 1,
            code_15_at: None,
            can_overrule: rule.doubtful,
            can_close: !rule.must_act,
        };
        let position = match crew {
            Some(crew) if crew.whereabouts() == incident => self.position_of(crew.unit()),
            _ => facts.and_then(|incident| incident.position),
        };
        Alert {
            rule: raise.rule.into(),
            view,
            unheeded_since: self.now,
            last_at: self.now,
            is_like_code_15: raise.is_like_code_15,
            question_ends: raise.is_like_code_15.then(|| self.now + QUESTION_LASTS),
            left_by: None,
            position,
        }
    }

    fn make_room(&mut self) {
        if self.alerts.len() < MOST_OPEN {
            return;
        }
        let least = self.alerts.values().rev().max_by_key(|alert| alert.view.severity);
        if let Some(id) = least.map(|alert| alert.view.alert) {
            let note = format!("{MOST_OPEN} alerts were open");
            self.report_skipped(id, GATEWAY, Some(&note));
            self.close(id, GATEWAY, Outcome::Resolved, Some(note));
        }
    }

    pub(crate) fn emit_alert(&mut self, id: u64, what: What) {
        let Some(Alert { view, .. }) = self.alerts.get(&id) else { return };
        let (subject, incident) = (view.unit.clone(), view.incident.clone());
        self.emit_event(Event { time: self.now, subject, incident, what });
    }

    pub(crate) fn alert_timeout(&mut self, id: u64) {
        match self.alerts.get(&id).and_then(Alert::question_until) {
            Some(until) if until <= self.now => self.end_question(id),
            _ => self.escalate(id),
        }
    }

    fn escalate(&mut self, id: u64) {
        let Some(alert) = self.alerts.get_mut(&id) else { return };
        alert.view.escalated = true;
        // It sounds until it is acknowledged afresh.
        alert.left_by = alert.view.acknowledged.take();
        let what = What::AlertEscalated(alert.view.clone().into());
        self.emit_alert(id, what);
        self.report_sounding(id);
    }

    fn close(&mut self, id: u64, by: &str, outcome: Outcome, note: Option<String>) {
        let Some(alert) = self.alerts.get(&id).map(Alert::name) else { return };
        let overruled = outcome == Outcome::Overruled;
        self.emit_alert(id, What::AlertClosed { alert, by: by.into(), outcome, overruled, note });
        let unit = self.alerts.remove(&id).and_then(|alert| alert.view.unit);
        let subject = unit.as_deref().unwrap_or_default();
        if self
            .alerts_by_subject
            .get_mut(subject)
            .is_some_and(|ids| ids.remove(&id) && ids.is_empty())
        {
            self.alerts_by_subject.remove(subject);
        }
        if let Some(unit) = unit.filter(|unit| self.crews.get(unit).is_some_and(Crew::owes_code_15))
        {
            self.tell_crew(&unit, Input::AlertClosed(id), None);
        }
    }

    /// Closes a unit's alerts of one rule, because their cause has gone.
    pub(crate) fn resolve(&mut self, unit: &str, rule: &str, why: &str) {
        self.resolve_where(Some(unit), why, |alert| alert.rule == rule);
    }

    pub(crate) fn resolve_where(
        &mut self,
        subject: Option<&str>,
        why: &str,
        gone: impl Fn(&Alert) -> bool,
    ) {
        let gone = self.open_alerts(subject).filter(|alert| gone(alert));
        for id in gone.map(|alert| alert.view.alert).collect::<Vec<_>>() {
            self.close(id, GATEWAY, Outcome::Resolved, Some(self.names().reword(why)));
        }
    }

    /// A Code 15 is shown on the unit's alerts, but they and their actions stay (2.8, 2.10). Only a
    /// `no_response` that was wrong all along goes, and only if nobody has taken it up.
    pub(crate) fn note_code_15(&mut self, unit: &str, spoken: Timestamp) {
        self.resolve(unit, "overdue", "the crew gave Code 15");
        self.resolve_where(
            Some(unit),
            "the Code 15 was in time, and its transcript late",
            |alert| {
                let view = &alert.view;
                let is_taken_up = view.acknowledged.is_some() || alert.left_by.is_some();
                view.kind == "no_response" && spoken < view.raised_at && !is_taken_up
            },
        );
        for id in self.open_alerts(Some(unit)).map(|alert| alert.view.alert).collect::<Vec<_>>() {
            if let Some(alert) = self.alerts.get_mut(&id) {
                alert.view.code_15_at = Some(spoken);
            }
        }
    }

    /// A location that arrives after an alert is just what law enforcement needs.
    pub(crate) fn locate_alerts(&mut self, unit: &str) {
        if self.open_alerts(Some(unit)).next().is_none() {
            return;
        }
        let incident = self.crews.get(unit).and_then(Crew::whereabouts).map(String::from);
        let phone = incident.as_ref().and_then(|id| self.incidents.get(id)?.text("phone"));
        let (location, position) = (self.location_of(unit), self.position_of(unit));
        let place = match (&location, position) {
            (Some(location), Some(position)) => format!("{location} ({position})"),
            (Some(location), None) => location.clone(),
            (None, Some(position)) => position.to_string(),
            (None, None) => return,
        };
        let stale = self.open_alerts(Some(unit)).filter(|Alert { view, position: old, .. }| {
            view.incident == incident
                && (view.location != location || view.phone != phone || *old != position)
        });
        for id in stale.map(|alert| alert.view.alert).collect::<Vec<_>>() {
            let Some(alert) = self.alerts.get_mut(&id) else { continue };
            (alert.view.location, alert.view.phone) = (location.clone(), phone.clone());
            alert.position = position;
            self.emit_update(id, GATEWAY, None, format!("Last known location: {place}"));
        }
    }
}
