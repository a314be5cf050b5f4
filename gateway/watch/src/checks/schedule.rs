//! The timetable of one check (SWE-EMS-05 4.2 and 7.2).
//!
//! With the policy's values, attempts fall due at T, T+5 and T+10 minutes, and the check has failed
//! at T+11. Nothing that is heard, late or not at all, moves those times.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::words::Cause;

const MOST_ASKS_KEPT: usize = 20;

/// What happens next. Steps that fall on one instant go in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    /// The attempt's reply window ended, or the attempt was never made.
    Missed,
    /// No Unit Contact has been heard for the attempt.
    Overdue,
    /// The next attempt falls due.
    Due,
    /// The last reply window ended.
    NoResponse,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Check {
    pub cause: Cause,
    /// T.
    pub due: Timestamp,
    /// The latest attempt that has fallen due; 0 before T.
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
    /// The open alert that has taken over from the timetable.
    pub halted_by: Option<u64>,
}

impl Check {
    pub fn new(cause: Cause, due: Timestamp) -> Self {
        Self {
            cause,
            due,
            attempt: 0,
            asks: Vec::new(),
            asked: 0,
            missed: 0,
            overdue: 0,
            reply_by: None,
            grace_until: None,
            halted_by: None,
        }
    }

    /// Whether the crew owes a Code 15 now.
    pub fn is_open(&self) -> bool {
        self.attempt > 0 || self.halted_by.is_some()
    }

    pub fn attempts(&self, settings: &Settings) -> u32 {
        if self.cause == Cause::OutOfRange { 2 } else { settings.attempts }
    }

    fn spacing(&self, settings: &Settings) -> SignedDuration {
        match self.cause {
            Cause::OutOfRange => settings.out_of_range_warning,
            _ => settings.attempt_interval,
        }
    }

    pub fn due_of(&self, attempt: u32, settings: &Settings) -> Timestamp {
        self.due + self.spacing(settings) * (attempt.max(1) - 1).cast_signed()
    }

    fn limit(&self, settings: &Settings) -> Timestamp {
        match self.cause {
            Cause::OutOfRange => self.due + settings.out_of_range_limit,
            _ => self.due_of(settings.attempts, settings) + settings.reply_window,
        }
    }

    /// Records a Unit Contact, and returns the attempt that it counts as.
    pub fn ask(&mut self, at: Timestamp, reply_by: Timestamp, settings: &Settings) -> u32 {
        // An ECO who goes by the clock on the wall is often a few seconds early.
        let early = self.spacing(settings) / 10;
        let attempt = if self.halted_by.is_some() {
            self.attempt = self.attempt.max(self.asked).max(self.missed) + 1;
            self.attempt
        } else {
            let reached = |attempt: &u32| self.due_of(*attempt, settings) <= at + early;
            (1..=self.attempts(settings)).rfind(reached).unwrap_or(1)
        };
        self.asked = self.asked.max(attempt);
        self.reply_by = self.reply_by.max(Some(reply_by));
        self.grace_until = None;
        if self.asks.len() < MOST_ASKS_KEPT {
            self.asks.push(at);
        }
        attempt
    }

    pub fn halt(&mut self, alert: u64) {
        self.halted_by = Some(alert);
        self.missed = self.attempt;
    }

    pub fn next_step(&self, settings: &Settings) -> Option<(Timestamp, Step)> {
        let unreported = self.missed < self.attempt;
        let window_end = self.grace_until.or(self.reply_by);
        if self.halted_by.is_some() {
            return window_end.filter(|_| unreported).map(|end| (end, Step::Missed));
        }
        let next = if self.attempt < self.attempts(settings) {
            (self.due_of(self.attempt + 1, settings), Step::Due)
        } else {
            (self.limit(settings), Step::NoResponse)
        };
        let overdue_at = self.due_of(self.attempt, settings) + settings.overdue_after;
        let was_asked = self.asked >= self.attempt;
        let missed_at = window_end.filter(|_| was_asked).unwrap_or(overdue_at).min(next.0);
        let overdue = !was_asked && self.overdue < self.attempt;
        let steps = [
            Some(next),
            unreported.then_some((missed_at, Step::Missed)),
            overdue.then_some((overdue_at, Step::Overdue)),
        ];
        steps.into_iter().flatten().min()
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
