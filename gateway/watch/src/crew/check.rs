//! The timetable of one open check (SWE-EMS-05 4.2 and 7.2).
//!
//! With the policy's values, attempts fall due at T, T+5 and T+10 minutes, and the check has failed
//! at T+11. Nothing that is heard, late or not at all, moves those times.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::Due;
use crate::Settings;
use crate::words::Cause;

const MOST_ASKS_KEPT: usize = 20;
/// 7.2: one on the crew's return, and one when the warning has run out.
pub(super) const OUT_OF_RANGE_ATTEMPTS: u32 = 2;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Check {
    pub cause: Cause,
    /// T.
    pub due: Timestamp,
    /// A Code 15 from before this does not clear it.
    #[serde(default)]
    pub since: Timestamp,
    /// The latest attempt that has fallen due.
    pub attempt: u32,
    /// When each Unit Contact was made.
    pub asks: Vec<Timestamp>,
    /// The latest attempt that was made.
    pub asked: u32,
    /// The latest attempt reported as missed.
    pub missed: u32,
    /// The latest attempt reported as overdue.
    pub overdue: u32,
    /// The end of the latest reply window.
    pub reply_by: Option<Timestamp>,
    /// Set while a transmission that began in that window awaits its transcript.
    pub grace_until: Option<Timestamp>,
}

impl Check {
    /// With its first attempt due.
    pub fn new(cause: Cause, due: Timestamp, since: Timestamp) -> Self {
        Self {
            cause,
            due,
            since,
            attempt: 1,
            asks: Vec::new(),
            asked: 0,
            missed: 0,
            overdue: 0,
            reply_by: None,
            grace_until: None,
        }
    }

    pub fn is_routine(&self) -> bool {
        matches!(self.cause, Cause::Scene | Cause::Transfer)
    }

    pub fn require_after(&mut self, time: Timestamp) {
        self.since = self.since.max(time);
    }

    pub fn attempts(&self, settings: &Settings) -> u32 {
        if self.cause == Cause::OutOfRange { OUT_OF_RANGE_ATTEMPTS } else { settings.attempts }
    }

    fn spacing(&self, settings: &Settings) -> SignedDuration {
        match self.cause {
            Cause::OutOfRange => settings.out_of_range_warning,
            _ => settings.attempt_interval,
        }
    }

    /// An ECO who goes by the clock on the wall is often this much early.
    pub fn leeway(&self, settings: &Settings) -> SignedDuration {
        self.spacing(settings) / 10
    }

    pub fn due_of(&self, attempt: u32, settings: &Settings) -> Timestamp {
        self.due + self.spacing(settings) * (attempt.max(1) - 1).cast_signed()
    }

    pub fn limit(&self, settings: &Settings) -> Timestamp {
        match self.cause {
            Cause::OutOfRange => self.due + settings.out_of_range_limit,
            _ => self.due_of(settings.attempts, settings) + settings.reply_window,
        }
    }

    /// The attempt that a Unit Contact at that time counts as.
    pub fn attempt_at(&self, at: Timestamp, settings: &Settings) -> u32 {
        let reached = |attempt: &u32| self.due_of(*attempt, settings) <= at + self.leeway(settings);
        (1..=self.attempts(settings)).rfind(reached).unwrap_or(1)
    }

    pub fn ask(&mut self, attempt: u32, at: Timestamp, reply_by: Timestamp) {
        if self.asks.is_empty() {
            self.require_after(at);
        }
        self.asked = self.asked.max(attempt);
        self.reply_by = self.reply_by.max(Some(reply_by));
        self.grace_until = None;
        if self.asks.len() < MOST_ASKS_KEPT {
            self.asks.push(at);
        }
    }

    /// Once an alert has taken over, only a Unit Contact that is made can be missed.
    pub fn next_miss(&self) -> Option<(Timestamp, Due)> {
        let window_end = self.grace_until.or(self.reply_by).filter(|_| self.missed < self.attempt);
        window_end.map(|end| (end, Due::Missed { reply_pending: false }))
    }

    pub fn next_step(&self, settings: &Settings) -> (Timestamp, Due) {
        let next = if self.attempt < self.attempts(settings) {
            (self.due_of(self.attempt + 1, settings), Due::NextAttempt)
        } else {
            (self.limit(settings), Due::NoResponse)
        };
        let overdue_at = self.due_of(self.attempt, settings) + settings.overdue_after;
        let was_asked = self.asked >= self.attempt;
        let window_end = self.grace_until.or(self.reply_by).filter(|_| was_asked);
        let missed_at = window_end.unwrap_or(overdue_at).min(next.0);
        let missed = (self.missed < self.attempt)
            .then_some((missed_at, Due::Missed { reply_pending: false }));
        let overdue =
            (!was_asked && self.overdue < self.attempt).then_some((overdue_at, Due::Overdue));
        missed.into_iter().chain(overdue).fold(next, Ord::min)
    }

    /// The ECO's exact words (2.3, 7.2).
    pub fn words(&self, unit: &str, settings: &Settings) -> String {
        let question = format!("{unit}, Unit Contact");
        if self.cause != Cause::OutOfRange {
            return question;
        }
        let minutes = settings.out_of_range_warning.as_mins().max(1);
        format!(
            "{question}. Law enforcement will be notified if there is no response within \
             {minutes} minutes"
        )
    }
}

/// Recorders stamp uploads with whole seconds, which can put a reply just before its cause.
pub(super) fn is_since(spoken: Timestamp, since: Timestamp) -> bool {
    spoken >= since || (spoken.subsec_nanosecond() == 0 && spoken.as_second() == since.as_second())
}
