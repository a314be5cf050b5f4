//! The one clock. It counts time elapsed, so a step of the system clock moves no deadline.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::time::{Boot, TimeSource};

/// Two readings that differ by less are the same.
pub const TOLERANCE: SignedDuration = SignedDuration::from_secs(1);
/// No drift, time zone or slip of the hand explains more.
pub const WILD_STEP: SignedDuration = SignedDuration::from_hours(24);

/// Clones share it.
#[derive(Clone)]
pub struct Clock {
    source: Arc<dyn TimeSource>,
    /// The time at which nothing had elapsed.
    origin: Arc<Mutex<Timestamp>>,
}

/// What the next run needs to carry this clock on, so that a restart moves no deadline either.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reading {
    pub time: Timestamp,
    /// How far this clock is ahead of the system's, which may have been stepped.
    pub lead: SignedDuration,
    boot: Option<Boot>,
}

impl Reading {
    /// The latest time that the evidence allows: a check that is early is safe, a late one is not.
    fn carried_on(&self, system: Timestamp, boot: Option<Boot>) -> Timestamp {
        let (elapsed, is_proved) = match (&self.boot, boot) {
            (Some(then), Some(now)) if then.id == now.id => (now.uptime - then.uptime, true),
            (_, Some(now)) => (now.uptime, false),
            (_, None) => (SignedDuration::ZERO, false),
        };
        let (by_system, by_uptime) = (system + rounded(self.lead), self.time + rounded(elapsed));
        let step = by_system.duration_since(by_uptime);
        // The system clock may have been put right, which undoes the lead.
        let is_put_right = system.duration_since(by_uptime).abs() + TOLERANCE < step;
        match step < -TOLERANCE || (is_proved && (step > WILD_STEP || is_put_right)) {
            true => by_uptime,
            false => by_system,
        }
    }
}

/// To the millisecond, as events and the journal hold times.
fn rounded(time: SignedDuration) -> SignedDuration {
    SignedDuration::new(time.as_secs(), time.subsec_millis() * 1_000_000)
}

impl Clock {
    /// Carries on from an earlier run, or starts from the system's time.
    pub fn start(source: Arc<dyn TimeSource>, earlier: Option<&Reading>) -> Self {
        let system = source.system_time();
        let time = earlier.map_or(system, |then| then.carried_on(system, source.boot()));
        Self { origin: Arc::new(Mutex::new(time - source.elapsed())), source }
    }

    pub fn now(&self) -> Timestamp {
        *self.origin() + self.elapsed()
    }

    /// For measuring how long something takes. Not even [`Self::follow_system`] moves it.
    pub fn elapsed(&self) -> Duration {
        self.source.elapsed()
    }

    pub fn system_time(&self) -> Timestamp {
        self.source.system_time()
    }

    pub fn lead(&self) -> SignedDuration {
        self.now().duration_since(self.system_time())
    }

    /// Takes the system's time, and returns what this clock read before and after.
    pub fn follow_system(&self) -> (Timestamp, Timestamp) {
        let (elapsed, system) = (self.elapsed(), self.system_time());
        (std::mem::replace(&mut *self.origin(), system - elapsed) + elapsed, system)
    }

    /// Another machine's time, on this clock.
    pub fn translate(&self, system: Timestamp) -> Timestamp {
        system + SignedDuration::from_secs(self.lead().as_secs())
    }

    /// How far a sender's time lies in the future. After a step, the sender may agree with this
    /// clock or with the system's, and the watch takes it to be whichever is nearer.
    pub fn time_until(&self, sent: Timestamp) -> SignedDuration {
        let [own, system] = [self.now(), self.system_time()].map(|now| sent.duration_since(now));
        std::cmp::min_by_key(own, system, |ahead| ahead.abs())
    }

    pub fn reading(&self) -> Reading {
        // Less is only the moment between looking at one clock and at the other.
        let lead = Some(self.lead()).filter(|lead| lead.abs() > SignedDuration::from_millis(50));
        Reading { time: self.now(), lead: lead.unwrap_or_default(), boot: self.source.boot() }
    }

    /// How long ago an earlier run took this reading.
    pub fn time_since(&self, reading: &Reading) -> SignedDuration {
        let now = reading.carried_on(self.system_time(), self.source.boot());
        now.duration_since(reading.time).max(SignedDuration::ZERO)
    }

    fn origin(&self) -> MutexGuard<'_, Timestamp> {
        self.origin.lock().expect("a panic ends the process")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn minute(minutes: i64) -> Timestamp {
        Timestamp::UNIX_EPOCH + SignedDuration::from_mins(minutes)
    }

    fn boot(id: &str, minutes: i64) -> Option<Boot> {
        Some(Boot { id: id.into(), uptime: SignedDuration::from_mins(minutes) })
    }

    #[test]
    fn a_restart_carries_the_clock_on_whatever_the_system_clock_did() {
        let reading = |lead| Reading {
            time: minute(1000),
            lead: SignedDuration::from_mins(lead),
            boot: boot("first", 50),
        };
        // Each restart is five minutes later.
        let cases = [
            ("untouched", reading(0), 1005, boot("first", 55)),
            ("stepped forward while running", reading(-60), 1065, boot("first", 55)),
            ("stepped back while running", reading(60), 945, boot("first", 55)),
            ("stepped back while stopped", reading(0), 945, boot("first", 55)),
            ("set years ahead while stopped", reading(0), 1_000_000, boot("first", 55)),
            ("stepped back, then put right", reading(60), 1005, boot("first", 55)),
            ("rebooted", reading(0), 1005, boot("second", 1)),
            ("rebooted with a flat clock battery", reading(0), 0, boot("second", 5)),
        ];
        for (case, reading, system, boot) in cases {
            assert_eq!(reading.carried_on(minute(system), boot), minute(1005), "{case}");
        }
    }
}
