//! What the engine itself must do, whatever its store and its clock do.
//!
//! 1. Every event is published once and in order: an alert within 250 ms, the rest within 1 s.
//! 2. A sender is answered within 1 s, and told "saved" only of what the store has.
//! 3. Once the store works, it has every event.
//! 4. Once the system clock has been steady for a while, events carry its time.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use code15_engine::Sealed;
use jiff::{SignedDuration, Timestamp};

const ALERT_LIMIT: SignedDuration = SignedDuration::from_millis(250);
pub const ANSWER_LIMIT: SignedDuration = SignedDuration::from_secs(1);

/// Counted over all shifts, to show that they are hard enough.
pub struct Hardships {
    pub unsaved_alerts: AtomicU64,
    pub failed_commits: AtomicU64,
    pub restarts: AtomicU64,
    pub moves_back: AtomicU64,
    pub moves_forward: AtomicU64,
}

pub static HARDSHIPS: Hardships = Hardships {
    unsaved_alerts: AtomicU64::new(0),
    failed_commits: AtomicU64::new(0),
    restarts: AtomicU64::new(0),
    moves_back: AtomicU64::new(0),
    moves_forward: AtomicU64::new(0),
};

impl Hardships {
    pub fn counts(&self) -> [(&str, &AtomicU64); 5] {
        [
            ("alerts sent before they were stored", &self.unsaved_alerts),
            ("failed commits", &self.failed_commits),
            ("restarts that were made", &self.restarts),
            ("moves of the clock back", &self.moves_back),
            ("moves of the clock forward", &self.moves_forward),
        ]
    }
}

#[derive(Default)]
pub struct Audit {
    /// Each event that has happened and is not yet published, and when it must be.
    unpublished: VecDeque<(u64, Timestamp)>,
    pub happened: Vec<u64>,
}

impl Audit {
    /// Says whether the event is new.
    pub fn note(&mut self, sealed: &Sealed, now: Timestamp) -> bool {
        let seq = sealed.published.seq;
        let is_new = self.happened.last() < Some(&seq);
        if is_new {
            let limit = if is_alert(sealed) { ALERT_LIMIT } else { ANSWER_LIMIT };
            self.unpublished.push_back((seq, now + limit));
            self.happened.push(seq);
        }
        is_new
    }

    pub fn note_published(&mut self, sealed: &Sealed, stored_seq: u64) {
        let seq = sealed.published.seq;
        assert_eq!(self.unpublished.pop_front().map(|(seq, _)| seq), Some(seq), "out of order");
        HARDSHIPS.unsaved_alerts.fetch_add((is_alert(sealed) && seq > stored_seq).into(), Relaxed);
    }

    pub fn reach(&self, now: Timestamp) {
        let late = self.unpublished.iter().find(|(_, limit)| *limit < now);
        assert!(late.is_none(), "at {now}, this event still waits for the disk: {late:?}");
    }

    pub fn is_waiting(&self) -> bool {
        !self.unpublished.is_empty()
    }
}

fn is_alert(sealed: &Sealed) -> bool {
    sealed.published.kind.starts_with("alert.")
}
