//! The one driver of the watch, for a live gateway, a replay and the simulator alike.
//!
//! It is handed its clock, and does no input or output: it asks for each commit and each pass of
//! recognition, and is told the outcome later. So timers and emergency buttons wait for nothing.
//! Give it inputs with `handle_*`, then call [`Engine::advance`] and drain [`Engine::poll_output`].

mod drill;
mod faults;
mod messages;
mod speech;
mod start;
mod timekeeping;
mod uploads;

use std::collections::VecDeque;
use std::time::Duration;

use code15_journal::Batch;
use code15_watch::{Event, Radio, Watch, What};
use jiff::Timestamp;

pub use messages::{Idempotency, Receipt};
pub use uploads::emergency_key;

use crate::clock::Clock;
use crate::counts::Counts;
use crate::faults::Faults;
use crate::ledger::Ledger;
use crate::numbering::{Numbering, Remarks, Sealed};
use crate::output::{Output, Waiter};
use crate::part::PartKind;
use crate::recent::Recent;
use crate::recognition::Recognition;
use crate::recorders::Referee;
use crate::saved::LastRun;
use crate::unsaved::Dropped;
use timekeeping::Timekeeping;
use uploads::Uploads;

/// Begins the key of each of the watch's records in the journal.
pub const WATCH_PREFIX: &str = "watch/";
const HOUSEKEEPING_INTERVAL: Duration = Duration::from_millis(500);

pub struct Engine {
    watch: Watch,
    clock: Clock,
    /// A replay keeps no timers for a later run, and has no faults of the clock or the senders.
    is_replay: bool,
    numbering: Numbering,
    ledger: Ledger,
    pub(crate) recognition: Recognition,
    referee: Referee,
    uploads: Uploads,
    timekeeping: Timekeeping,
    faults: Faults,
    counts: Counts,
    /// The model that last heard each transmission.
    models: Recent<String>,
    outputs: VecDeque<Output>,
    started: Duration,
    seq_at_start: u64,
    next_housekeeping: Duration,
}

impl Engine {
    pub fn watch(&self) -> &Watch {
        &self.watch
    }

    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    pub fn faults(&self) -> &Faults {
        &self.faults
    }

    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The ID of the newest event, or the one after which they will begin.
    pub fn last_seq(&self) -> u64 {
        self.numbering.last_seq
    }

    /// The ID after which this run's events begin.
    pub fn seq_at_start(&self) -> u64 {
        self.seq_at_start
    }

    /// What the next run should be told, if this one were to end now.
    pub fn last_run(&self) -> LastRun {
        LastRun {
            last_event: self.numbering.last_seq,
            last_alert: self.watch.last_alert_number(),
            listening: Some(self.clock.reading()),
            is_unfinished: true,
            ..LastRun::default()
        }
    }

    /// Does whatever is due. Returns the longest that may pass before the next call.
    pub fn advance(&mut self) -> Duration {
        let now = self.clock.elapsed();
        self.fire_due_timers();
        if !self.is_replay && now >= self.next_housekeeping {
            self.keep_house();
            self.next_housekeeping = now + HOUSEKEEPING_INTERVAL;
        }
        let is_deaf = self.faults.has(&PartKind::Recognizer.into());
        self.recognition.dispatch(&self.watch, is_deaf, &mut self.outputs);
        if !self.is_replay {
            // Last, so that a commit holds events together with the state that they came from.
            for change in self.watch.take_changes() {
                self.ledger.note(format!("{WATCH_PREFIX}{}", change.key), change.value);
            }
        }
        let wake = self.ledger.poll(now, &mut self.outputs).unwrap_or(Duration::MAX);
        let wait = wake.min(self.next_housekeeping).saturating_sub(self.clock.elapsed());
        let timer = self.watch.poll_timeout().map(|due| due.duration_since(self.clock.now()));
        timer.map_or(wait, |left| wait.min(left.try_into().unwrap_or_default()))
    }

    /// The events that wait for the disk before they are published, oldest first.
    pub fn held_events(&self) -> impl Iterator<Item = &Sealed> {
        self.ledger.held_events()
    }

    pub fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    /// Changes the watch, and publishes whatever follows from that.
    pub fn update<T>(&mut self, change: impl FnOnce(&mut Watch, Timestamp) -> T) -> T {
        let outcome = change(&mut self.watch, self.clock.now());
        while let Some(event) = self.watch.poll_event() {
            self.publish(event, Remarks::default());
        }
        outcome
    }

    /// Something from a radio that needs no recognition.
    pub fn handle_radio(&mut self, radio: Radio) {
        self.update(|watch, now| watch.handle_radio(now, radio));
    }

    /// The outcome of an [`Output::Commit`]. After an error, none of the batch is stored.
    pub fn handle_committed(&mut self, batch: Batch, outcome: Result<(), String>) {
        self.ledger.finish_commit(batch, outcome, self.clock.elapsed(), &mut self.outputs);
        self.check_disk();
    }

    /// Saves a piece of working state soon. `None` removes it.
    pub fn note(&mut self, key: String, value: Option<String>) {
        self.ledger.note(key, value);
    }

    /// Calls `waiter` once everything so far is saved, or has waited too long.
    pub fn answer_when_saved(&mut self, waiter: Waiter) {
        self.ledger.answer_when_saved(waiter);
    }

    /// Calls `waiter` once everything so far is saved, or the disk has failed.
    pub fn flush(&mut self, waiter: Waiter) {
        self.ledger.flush(waiter);
    }

    /// Returns the time. A live watch is always told it, since its views and its forgetting go by
    /// it. A replay's has no viewer, and learns it from the next input.
    fn fire_due_timers(&mut self) -> Timestamp {
        let is_live = !self.is_replay;
        self.update(|watch, now| {
            if is_live || watch.poll_timeout().is_some_and(|due| due <= now) {
                watch.handle_timeout(now);
            }
            now
        })
    }

    fn publish(&mut self, event: Event, mut remarks: Remarks) {
        remarks.position = self.watch.position_in(&event);
        if let What::TransmissionHeard { transmission, .. }
        | What::TransmissionRevised { transmission, .. } = &event.what
        {
            remarks.model = self.models.get(transmission).cloned();
        }
        let sealed = self.numbering.seal(event, &remarks);
        self.counts.count_event(&sealed.published.kind);
        self.ledger.add_event(sealed);
    }

    fn keep_house(&mut self) {
        if self.ledger.trouble().is_some() {
            self.check_disk();
        }
        self.check_clock();
        self.check_recorders();
        self.act_on_rulings();
        self.set_fault(PartKind::RecognitionQueue, self.recognition.trouble());
        self.clear_inherited_faults();
    }

    fn check_disk(&mut self) {
        let dropped = self.ledger.dropped();
        let Dropped { events, recordings } = dropped;
        let loss = format!("{events} events and {recordings} recordings");
        let describe = |cause| match dropped == Dropped::default() {
            true => format!("{cause}; alerts still go out, but a restart would lose them"),
            false => format!("{cause}; alerts still go out, but {loss} could not be kept"),
        };
        let trouble = self.ledger.trouble().map(describe);
        if trouble.is_none() && self.ledger.take_dropped() != Dropped::default() {
            let message = format!("{loss} are not in the journal, because the disk had failed");
            self.raise_for_a_person(PartKind::Unrecorded.into(), message.into());
        }
        self.set_fault(PartKind::Journal, trouble);
    }
}
