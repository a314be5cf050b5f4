//! Every interval of the procedures, with the policy's value as its default.

use jiff::SignedDuration;
use serde::{Deserialize, Serialize};

use crate::Refusal;

const LONGEST_INTERVAL: SignedDuration = SignedDuration::from_hours(24);
const MOST_ATTEMPTS: u32 = 10;

/// The `[watch]` table of the configuration. Intervals are written as `"90s"` or `"10m"`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// From arrival to the first check (2.2c).
    pub first_check: SignedDuration,
    /// From a Code 15 to the next check (2.6).
    pub check_interval: SignedDuration,
    /// From the end of a Unit Contact to the latest start of its reply.
    pub reply_window: SignedDuration,
    /// Unit Contacts before `no_response` (4.2).
    pub attempts: u32,
    /// Between those attempts (4.2).
    pub attempt_interval: SignedDuration,
    /// From a due time to `check_overdue`, if no Unit Contact is heard.
    pub overdue_after: SignedDuration,
    /// From an alert to its escalation, if nobody acknowledges it.
    pub escalate_after: SignedDuration,
    /// Emergency bursts from one radio that are closer than this are one press.
    pub emergency_repeat: SignedDuration,
    /// Transfers with a longer travel time than this are checked (6.1).
    pub long_transfer: SignedDuration,
    /// Between checks on a transfer (6.1, 6.2).
    pub transfer_interval: SignedDuration,
    /// From a crew's expected return into radio range to the second attempt (7.2).
    pub out_of_range_warning: SignedDuration,
    /// From that expected return to `no_response` (7.2).
    pub out_of_range_limit: SignedDuration,
    /// How late a transcript may be and still be paired with its question or reply.
    pub late_speech: SignedDuration,
    /// From a prompt that cannot wait, such as to tell a unit to hold back, to its alert.
    pub prompt_limit: SignedDuration,
    /// The contact timer of a held event.
    pub held_contact: SignedDuration,
    /// Whether a Code 15 without "Dispatch" is a deviation, rather than a note for QA.
    pub strict: bool,
}

impl Default for Settings {
    fn default() -> Self {
        let minutes = SignedDuration::from_mins;
        Self {
            first_check: minutes(10),
            check_interval: minutes(20),
            reply_window: minutes(1),
            attempts: 3,
            attempt_interval: minutes(5),
            overdue_after: minutes(2),
            escalate_after: minutes(2),
            emergency_repeat: minutes(1),
            long_transfer: minutes(60),
            transfer_interval: minutes(60),
            out_of_range_warning: minutes(10),
            out_of_range_limit: minutes(20),
            late_speech: minutes(30),
            prompt_limit: minutes(2),
            held_contact: minutes(15),
            strict: false,
        }
    }
}

impl Settings {
    /// Refuses values that would switch a safeguard off or put its steps out of order.
    pub fn validate(&self) -> Result<(), Refusal> {
        let intervals = [
            ("first_check", self.first_check),
            ("check_interval", self.check_interval),
            ("reply_window", self.reply_window),
            ("attempt_interval", self.attempt_interval),
            ("overdue_after", self.overdue_after),
            ("escalate_after", self.escalate_after),
            ("emergency_repeat", self.emergency_repeat),
            ("long_transfer", self.long_transfer),
            ("transfer_interval", self.transfer_interval),
            ("out_of_range_warning", self.out_of_range_warning),
            ("out_of_range_limit", self.out_of_range_limit),
            ("late_speech", self.late_speech),
            ("prompt_limit", self.prompt_limit),
            ("held_contact", self.held_contact),
        ];
        for (key, interval) in intervals {
            validate_interval(interval).map_err(|problem| Refusal::invalid(key, problem))?;
        }
        if !(1..=MOST_ATTEMPTS).contains(&self.attempts) {
            let problem = format!("must be from 1 to {MOST_ATTEMPTS}");
            return Err(Refusal::invalid("attempts", problem));
        }
        if self.out_of_range_warning >= self.out_of_range_limit {
            let problem = "must be shorter than out_of_range_limit";
            return Err(Refusal::invalid("out_of_range_warning", problem));
        }
        Ok(())
    }
}

pub(crate) fn validate_interval(interval: SignedDuration) -> Result<(), &'static str> {
    let is_sound = interval.is_positive() && interval <= LONGEST_INTERVAL;
    is_sound.then_some(()).ok_or("must be above 0 and at most 24h")
}
