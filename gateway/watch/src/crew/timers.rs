//! A crew's timers. Each has its own cause, so that stopping one never stops another.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::call::Duty;
use super::calls::Calls;
use crate::Settings;
use crate::words::Cause;

pub(super) const MOST_EXTRA: usize = 20;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Timers {
    /// Runs for as long as a call has a duty (2.2c, 2.6, 6).
    pub routine: Option<Routine>,
    /// Set by a person (2.7), soonest first.
    pub extra: Vec<Timestamp>,
    /// Set by a person (7.1).
    pub away: Option<Away>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Routine {
    pub cause: Cause,
    pub due: Timestamp,
    /// The arrival or the Code 15 that it counts from. An older Code 15 does not move it.
    pub since: Timestamp,
}

/// The crew is out of radio range.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Away {
    pub since: Timestamp,
    pub back: Timestamp,
    /// The newest call that it was set for. A later one has its own checks.
    pub last_call: u64,
}

impl Routine {
    /// The first check of a duty that begins at `since`.
    pub fn first(duty: Duty, since: Timestamp, settings: &Settings) -> Self {
        match duty {
            Duty::Scene => Self { cause: Cause::Scene, due: since + settings.first_check, since },
            Duty::PresumedScene | Duty::Transfer => Self::after_code_15(duty, since, settings),
        }
    }

    pub fn after_code_15(duty: Duty, since: Timestamp, settings: &Settings) -> Self {
        let (cause, interval) = match duty {
            Duty::Scene | Duty::PresumedScene => (Cause::Scene, settings.check_interval),
            Duty::Transfer => (Cause::Transfer, settings.transfer_interval),
        };
        Self { cause, due: since + interval, since }
    }
}

impl Timers {
    pub fn is_empty(&self) -> bool {
        self.routine.is_none() && self.extra.is_empty() && self.away.is_none()
    }

    /// Starts the routine timer, or brings it forward. It never puts it off.
    pub fn start(&mut self, new: Routine) {
        let old = self.routine.unwrap_or(new);
        let sooner = if old.due <= new.due { old } else { new };
        self.routine = Some(Routine { since: old.since.max(new.since), ..sooner });
    }

    pub fn add_extra(&mut self, due: Timestamp) {
        if let Err(place) = self.extra.binary_search(&due) {
            self.extra.insert(place, due);
        }
    }

    /// Set while the routine checks wait for the crew to come back into range.
    pub fn waiting_for(&self, calls: &Calls) -> Option<Away> {
        self.away.filter(|away| calls.duties().all(|(call, _)| call <= away.last_call))
    }

    /// The first that a person set.
    pub fn next_set(&self) -> Option<(Timestamp, Cause)> {
        let extra = self.extra.first().map(|&due| (due, Cause::Extra));
        extra.into_iter().chain(self.away.map(|away| (away.back, Cause::OutOfRange))).min()
    }

    /// The routine timer stays until a Code 15 moves it or its duty ends.
    pub fn run_out(&mut self, cause: Cause, now: Timestamp) {
        match cause {
            Cause::Extra => self.extra.retain(|&due| due > now),
            Cause::OutOfRange => self.away = None,
            Cause::Scene | Cause::Transfer | Cause::Emergency => {}
        }
    }
}
