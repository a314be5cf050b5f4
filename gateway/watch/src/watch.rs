//! The watch's state, which every procedure works on, and the events that wait to be polled.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

use code15_phrasebook::{Names, Phrasebook, Roster};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::crew::{Crew, MOST_CREWS, UnitKey};
use crate::records::{
    Alert, Area, Asked, Counters, Desk, Incident, KeptUnit, MOST_AREAS, MOST_INCIDENTS,
    MOST_RECENT, MOST_SUGGESTIONS, Pending, Post, RosterChange, Speech, Suggestion,
};
use crate::table::{Stored, Table};
use crate::{Event, Profiles, Settings, What};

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

    pub(crate) fn counters(&self) -> &Counters {
        self.counters.get(Counters::KEY).expect("made with the watch")
    }

    pub(crate) fn counters_mut(&mut self) -> &mut Counters {
        self.counters.get_mut(Counters::KEY).expect("made with the watch")
    }

    /// Visits each table, with the number of records past which it forgets early.
    pub(crate) fn for_each_table(&mut self, mut visit: impl FnMut(&mut dyn Stored, usize)) {
        visit(&mut self.counters, 1);
        visit(&mut self.crews, MOST_CREWS - 1);
        visit(&mut self.asked, usize::MAX);
        visit(&mut self.suggestions, MOST_SUGGESTIONS);
        visit(&mut self.incidents, MOST_INCIDENTS - 1);
        visit(&mut self.areas, MOST_AREAS);
        visit(&mut self.alerts, usize::MAX);
        visit(&mut self.recent, MOST_RECENT);
        visit(&mut self.pending, MOST_RECENT);
        visit(&mut self.roster_changes, usize::MAX);
        visit(&mut self.kept_units, usize::MAX);
        visit(&mut self.posts, MOST_CREWS);
    }
}
