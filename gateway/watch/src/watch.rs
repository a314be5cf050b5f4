//! The watch itself: its state, its clock, and the way in for every input.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

use code15_phrasebook::{Names, Phrasebook, Roster};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::alerts::Alert;
use crate::crew::{Crew, UnitKey};
use crate::desks::{Desk, Post};
use crate::incident::Incident;
use crate::message::Command;
use crate::profiles::Area;
use crate::radio::{Asked, Pending, Speech};
use crate::roster::{KeptUnit, RosterChange};
use crate::store::Counters;
use crate::suggestions::Suggestion;
use crate::table::Table;
use crate::{CadMessage, Event, Profiles, Radio, Refusal, Settings, What};

/// Every crew's timers, the open alerts, and the incidents that they belong to.
pub struct Watch {
    pub(crate) settings: Settings,
    pub(crate) roster: Arc<Roster>,
    pub(crate) roster_file: Arc<Roster>,
    pub(crate) phrasebook: Arc<Phrasebook>,
    pub(crate) profiles: Profiles,
    pub(crate) time_zone: TimeZone,
    pub(crate) clock_lead: SignedDuration,
    /// Never goes backwards.
    pub(crate) now: Timestamp,
    pub(crate) counters: Table<Counters>,
    pub(crate) crews: Table<Crew>,
    /// The name that each crew is kept under.
    pub(crate) spellings: HashMap<UnitKey, String>,
    /// Set by a restore: the settings, or the rules, may have changed since the crews were saved.
    pub(crate) plans_are_stale: bool,
    pub(crate) asked: Table<Asked>,
    pub(crate) suggestions: Table<Suggestion>,
    pub(crate) incidents: Table<Incident>,
    pub(crate) areas: Table<Area>,
    pub(crate) alerts: Table<Alert>,
    /// Alerts about nobody in particular are under the empty name.
    pub(crate) alerts_by_subject: HashMap<String, BTreeSet<u64>>,
    pub(crate) recent: Table<Speech>,
    pub(crate) pending: Table<Pending>,
    pub(crate) roster_changes: Table<RosterChange>,
    pub(crate) kept_units: Table<KeptUnit>,
    pub(crate) posts: Table<Post>,
    pub(crate) desks: BTreeSet<Desk>,
    pub(crate) settles_by_read_back: bool,
    pub(crate) events: VecDeque<Event>,
}

enum Timer {
    HeldReply(String),
    Crew(String),
    Incident(String),
    Alert(u64),
}

impl Watch {
    /// `settings` should have passed [`Settings::validate`], and `phrasebook` should have been
    /// through [`Profiles::extend`].
    pub fn new(
        settings: Settings,
        roster: Arc<Roster>,
        phrasebook: Arc<Phrasebook>,
        profiles: Profiles,
    ) -> Self {
        let mut counters = Table::default();
        counters.insert(Counters::default());
        Self {
            settings,
            roster_file: roster.clone(),
            roster,
            phrasebook,
            profiles,
            time_zone: TimeZone::UTC,
            clock_lead: SignedDuration::ZERO,
            now: Timestamp::MIN,
            counters,
            crews: Table::default(),
            spellings: HashMap::new(),
            plans_are_stale: false,
            asked: Table::default(),
            suggestions: Table::default(),
            incidents: Table::default(),
            areas: Table::default(),
            alerts: Table::default(),
            alerts_by_subject: HashMap::new(),
            recent: Table::default(),
            pending: Table::default(),
            roster_changes: Table::default(),
            kept_units: Table::default(),
            posts: Table::default(),
            desks: BTreeSet::new(),
            settles_by_read_back: false,
            events: VecDeque::new(),
        }
    }

    /// Timers that are due fire first, even if the message is then refused.
    pub fn handle_cad(&mut self, now: Timestamp, message: &CadMessage) -> Result<(), Refusal> {
        self.handle_timeout(now);
        let by = message.by.as_deref();
        let outcome = match &message.command {
            Command::Incident(id, facts) => self.update_incident(id, facts, by).and_then(|()| {
                let mut arrival = message.arrival.iter();
                arrival.try_for_each(|(unit, status)| self.command_unit(unit, status, message))
            }),
            Command::Profile(command) => self.command_profile(command, message),
            Command::CloseIncident(id) => self.close_incident(id),
            Command::Unit(unit, command) => self.command_unit(unit, command, message),
            Command::Alert(alert, command) => {
                self.command_alert(*alert, command, message.person()?)
            }
            Command::Suggestion { number, accept } => {
                self.settle_suggestion(*number, *accept, message.person()?)
            }
            Command::RosterUnit(unit) => self.change_roster(&unit.name, Some(unit), by),
            Command::RosterRemove(unit) => self.change_roster(unit, None, by),
            Command::Nothing(_) => Ok(()),
        };
        self.handle_timeout(now);
        outcome
    }

    pub fn handle_radio(&mut self, now: Timestamp, input: Radio) {
        self.handle_timeout(now);
        self.receive(input);
        self.handle_timeout(now);
    }

    /// Fires every timer up to `now`, in order, each at its own time.
    pub fn handle_timeout(&mut self, now: Timestamp) {
        let now = now.max(self.now);
        if self.plans_are_stale {
            self.leave_the_future(now);
        }
        self.settle();
        while let Some((due, timer)) = self.next_timer(now) {
            self.now = self.now.max(due);
            match timer {
                Timer::HeldReply(unit) => self.stop_waiting(&unit),
                Timer::Crew(unit) => self.crew_timeout(&unit),
                Timer::Incident(id) => self.incident_timeout(&id),
                Timer::Alert(alert) => self.alert_timeout(alert),
            }
            self.settle();
        }
        self.now = now;
        if std::mem::take(&mut self.plans_are_stale) {
            self.review_plans();
            return self.handle_timeout(now);
        }
        self.release_kept_units();
        self.for_each_table(|table, limit| table.forget(now, limit));
        self.settle();
    }

    /// When [`Watch::handle_timeout`] next has work to do.
    pub fn poll_timeout(&self) -> Option<Timestamp> {
        self.next_timer(Timestamp::MAX).map(|(due, _)| due)
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// The roster with CAD's changes. It is a new `Arc` after each change.
    pub fn roster(&self) -> &Arc<Roster> {
        &self.roster
    }

    /// What the centre calls its question, its safe code and its call for help.
    pub fn names(&self) -> &Names {
        self.phrasebook.names()
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The centre's, for local times in messages and in comments. It is UTC until it is set.
    pub fn time_zone(&self) -> &TimeZone {
        &self.time_zone
    }

    pub fn set_time_zone(&mut self, zone: TimeZone) {
        self.time_zone = zone;
    }

    /// How far the watch's clock is ahead of the system's, which CAD's times may follow.
    pub fn set_clock_lead(&mut self, lead: SignedDuration) {
        self.clock_lead = lead;
    }

    fn next_timer(&self, until: Timestamp) -> Option<(Timestamp, Timer)> {
        let timers = [
            self.asked.due_by(until).map(|(due, unit)| (due, Timer::HeldReply(unit))),
            self.crews.due_by(until).map(|(due, unit)| (due, Timer::Crew(unit))),
            self.incidents.due_by(until).map(|(due, id)| (due, Timer::Incident(id))),
            self.alerts.due_by(until).map(|(due, alert)| (due, Timer::Alert(alert))),
        ];
        timers.into_iter().flatten().min_by_key(|(due, _)| *due)
    }

    pub(crate) fn settle(&mut self) {
        let settings = self.settings.clone();
        self.for_each_table(|table, _| table.settle(&settings));
    }

    /// Reports on a unit or a radio, under the incident that it is on.
    pub(crate) fn emit(&mut self, time: Timestamp, subject: Option<&str>, what: What) {
        let incident = subject.and_then(|unit| self.crews.get(unit)?.whereabouts().map(Into::into));
        self.emit_event(Event { time, subject: subject.map(Into::into), incident, what });
    }

    pub(crate) fn emit_event(&mut self, event: Event) {
        self.events.push_back(event);
    }
}
