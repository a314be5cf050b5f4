//! What happened is acknowledged and sent once it is on disk, but never waits long for that.
//!
//! There is one commit at a time. Whatever happens during one goes into the next, so a burst shares
//! one `fsync`. When a commit is slow or fails, events go out all the same, and what is unsaved is
//! kept and offered to the disk again.

use std::collections::VecDeque;
use std::mem::take;
use std::time::Duration;

use code15_journal::{Batch, Recording, Stage};

use crate::numbering::Sealed;
use crate::output::{Output, Waiter};
use crate::recent::Recent;
use crate::saved::{MOST_REMEMBERED, Saved};
use crate::unsaved::{Dropped, Unsaved};

/// The longest that an alert waits for the disk. It must be on the screen within 250 ms.
pub const ALERT_HOLD: Duration = Duration::from_millis(120);
/// The same for other events, and for CAD's answer: CAD may have an emergency to send next.
pub const ANSWER_HOLD: Duration = Duration::from_secs(1);
/// A commit that takes longer is a fault.
const STALL: Duration = Duration::from_secs(5);
const RETRY: Duration = Duration::from_secs(1);
/// How long a note waits for a commit to share.
const NOTE_DELAY: Duration = Duration::from_millis(50);

/// What is released when a commit ends.
#[derive(Default)]
struct Held {
    since: Option<Duration>,
    events: Vec<Sealed>,
    has_alert: bool,
    answers: Vec<Waiter>,
    /// These wait until the disk is known to have failed.
    flushes: Vec<Waiter>,
}

struct Commit {
    started: Duration,
    held: Held,
}

pub struct Ledger {
    unsaved: Unsaved,
    receipts: Recent<String>,
    /// Whether each was kept. The sender of one that there was no room for may offer it again.
    recordings: Recent<bool>,
    held: Held,
    has_notes: bool,
    /// When the next commit is due, if not as soon as there is something to store.
    notes_due: Option<Duration>,
    retry_at: Option<Duration>,
    commit: Option<Commit>,
    stored_seq: u64,
    trouble: Option<String>,
}

impl Ledger {
    pub fn new(saved: &Saved) -> Self {
        let (limit, recordings) = (MOST_REMEMBERED as usize, saved.recordings.iter());
        Self {
            unsaved: Unsaved::new(saved.records.keys().cloned()),
            receipts: Recent::new(limit, saved.receipts.iter().cloned()),
            recordings: Recent::new(limit, recordings.map(|id| (id.clone(), true))),
            held: Held::default(),
            has_notes: false,
            notes_due: None,
            retry_at: None,
            commit: None,
            stored_seq: saved.last_seq,
            trouble: None,
        }
    }

    /// What is wrong with the disk.
    pub fn trouble(&self) -> Option<&str> {
        self.trouble.as_deref()
    }

    pub fn dropped(&self) -> Dropped {
        self.unsaved.dropped()
    }

    pub fn take_dropped(&mut self) -> Dropped {
        self.unsaved.take_dropped()
    }

    pub fn held_events(&self) -> impl Iterator<Item = &Sealed> {
        self.commit.iter().flat_map(|commit| &commit.held.events).chain(&self.held.events)
    }

    pub fn add_event(&mut self, mut sealed: Sealed) {
        let kind = &sealed.published.kind;
        let is_alert = kind.starts_with("alert.");
        sealed.is_kept =
            self.unsaved.add_event(&sealed.published, is_alert || kind.starts_with("fault."));
        self.held.has_alert |= is_alert;
        self.held.events.push(sealed);
    }

    pub fn add_recording(&mut self, recording: Recording) {
        let id = recording.id.clone();
        self.recordings.insert(id, self.unsaved.add_recording(recording));
    }

    /// For a recording that was met lately, whether it was kept.
    pub fn was_kept(&self, recording: &str) -> Option<bool> {
        self.recordings.get(recording).copied()
    }

    pub fn set_stage(&mut self, recording: &str, stage: Option<Stage>) {
        if self.was_kept(recording) != Some(false) {
            self.unsaved.set_stage(recording, stage);
        }
    }

    /// Saves working state with the next commit, which is soon. `None` removes it.
    pub fn note(&mut self, key: String, value: Option<String>) {
        self.unsaved.note(key, value);
        self.has_notes = true;
    }

    pub fn add_receipt(&mut self, key: String, receipt: String) {
        self.unsaved.add_receipt(key.clone(), receipt.clone());
        self.receipts.insert(key, receipt);
    }

    /// Only the latest are known here.
    pub fn receipt(&self, key: &str) -> Option<&str> {
        self.receipts.get(key).map(String::as_str)
    }

    /// Calls `waiter` once everything added so far is saved, or has waited too long.
    pub fn answer_when_saved(&mut self, waiter: Waiter) {
        self.held.answers.push(waiter);
    }

    /// Calls `waiter` once everything added so far is saved, or the disk has failed.
    pub fn flush(&mut self, waiter: Waiter) {
        self.held.flushes.push(waiter);
    }

    /// Starts a commit or releases what has waited, as is due. Returns when to call again.
    pub fn poll(&mut self, now: Duration, outputs: &mut VecDeque<Output>) -> Option<Duration> {
        let Held { events, answers, flushes, .. } = &self.held;
        let is_awaited = !(events.is_empty() && answers.is_empty() && flushes.is_empty());
        if is_awaited {
            self.held.since.get_or_insert(now);
        }
        if self.has_notes {
            self.notes_due.get_or_insert(now + NOTE_DELAY);
        }
        let has_work = is_awaited || self.unsaved.has_records();
        let mut due = self.retry_at.or(has_work.then_some(now)).or(self.notes_due);
        if self.commit.is_none() && due.take_if(|due| now >= *due).is_some() {
            (self.has_notes, self.notes_due, self.retry_at) = (false, None, None);
            self.commit = Some(Commit { started: now, held: take(&mut self.held) });
            outputs.push_back(Output::Commit(self.unsaved.take_batch()));
        }
        if self.commit.as_ref().is_some_and(|commit| now >= commit.started + STALL) {
            self.trouble.get_or_insert_with(|| format!("the disk has not answered for {STALL:?}"));
        }
        self.release_overdue(now, outputs).or(due.filter(|_| self.commit.is_none()))
    }

    /// Returns when something will next be overdue.
    fn release_overdue(
        &mut self,
        now: Duration,
        outputs: &mut VecDeque<Output>,
    ) -> Option<Duration> {
        let (has_failed, stored_seq) = (self.trouble.is_some(), self.stored_seq);
        let started = self.commit.as_ref().map(|commit| commit.started);
        let in_commit = self.commit.as_mut().map(|commit| &mut commit.held);
        let mut all: Vec<&mut Held> = in_commit.into_iter().chain([&mut self.held]).collect();
        let since = all.iter().filter_map(|held| held.since).chain(started).min()?;
        let is_late = |hold| has_failed || now >= since + hold;
        if is_late(ANSWER_HOLD) || (is_late(ALERT_HOLD) && all.iter().any(|held| held.has_alert)) {
            all.iter_mut().for_each(|held| held.release_events(stored_seq, outputs));
        }
        for held in all {
            if is_late(ANSWER_HOLD) {
                answer(take(&mut held.answers), false, outputs);
            }
            if has_failed {
                answer(take(&mut held.flushes), false, outputs);
            }
        }
        let deadlines = [since + ALERT_HOLD, since + ANSWER_HOLD, started? + STALL];
        deadlines.into_iter().filter(|&deadline| !has_failed && deadline > now).min()
    }

    pub fn finish_commit(
        &mut self,
        batch: Batch,
        outcome: Result<(), String>,
        now: Duration,
        outputs: &mut VecDeque<Output>,
    ) {
        self.trouble = outcome.err();
        let is_saved = self.trouble.is_none();
        if is_saved {
            self.stored_seq = batch.events.last().map_or(self.stored_seq, |event| event.seq);
            self.unsaved.forget(&batch);
        } else {
            self.unsaved.put_back(batch);
            self.retry_at = Some(now + RETRY);
        }
        let Held { events, answers, flushes, .. } =
            self.commit.take().expect("a store answers only what it was handed").held;
        outputs.push_back(Output::Publish { events, stored_seq: self.stored_seq });
        answer(answers, is_saved, outputs);
        answer(flushes, is_saved, outputs);
    }
}

impl Held {
    fn release_events(&mut self, stored_seq: u64, outputs: &mut VecDeque<Output>) {
        self.has_alert = false;
        if !self.events.is_empty() {
            outputs.push_back(Output::Publish { events: take(&mut self.events), stored_seq });
        }
    }
}

fn answer(waiters: Vec<Waiter>, is_saved: bool, outputs: &mut VecDeque<Output>) {
    if !waiters.is_empty() {
        outputs.push_back(Output::Answer { waiters, is_saved });
    }
}
