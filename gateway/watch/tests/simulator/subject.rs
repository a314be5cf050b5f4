//! What is under test here: the watch alone. The engine's simulator has its own of this file.

use std::collections::BTreeMap;

use code15_watch::{CadMessage, Event, Radio, Watch};
use jiff::Timestamp;

pub struct Subject {
    watch: Watch,
    journal: BTreeMap<String, String>,
}

impl Subject {
    pub fn new(watch: Watch, _seed: u64, _now: Timestamp) -> Self {
        Self { watch, journal: BTreeMap::new() }
    }

    pub fn watch(&self) -> &Watch {
        &self.watch
    }

    /// A true time as the subject's clock has it.
    pub fn own_time(&self, time: Timestamp) -> Timestamp {
        time
    }

    pub fn true_time(&self, time: Timestamp) -> Timestamp {
        time
    }

    pub fn next_timer(&self) -> Option<Timestamp> {
        self.watch.poll_timeout()
    }

    pub fn pass_time(&mut self, now: Timestamp) {
        self.watch.handle_timeout(now);
    }

    pub fn restart(&mut self, fresh: Watch, now: Timestamp) {
        for change in self.watch.take_changes() {
            match change.value {
                Some(value) => self.journal.insert(change.key, value),
                None => self.journal.remove(&change.key),
            };
        }
        self.watch = fresh;
        self.watch.restore(self.journal.clone()).unwrap();
        self.pass_time(now);
    }

    pub fn hear(&mut self, now: Timestamp, radio: impl FnOnce(&Self) -> Radio) {
        self.watch.handle_radio(now, radio(self));
    }

    /// Returns whether it was taken.
    pub fn submit(&mut self, now: Timestamp, message: &CadMessage) -> bool {
        self.watch.handle_cad(now, message).is_ok()
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.watch.poll_event()
    }
}
