//! The pipeline's clock: the system's time at the start, and from then on only time elapsed.

use std::fs::read_to_string;
use std::time::Instant;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy)]
pub struct Clock {
    started: Instant,
    time_at_start: Timestamp,
}

/// What the next run needs to carry this clock on, so that a restart moves no deadline either.
#[derive(Serialize, Deserialize)]
pub struct Reading {
    time: Timestamp,
    /// How far this clock is ahead of the system's, which may have been stepped.
    pub lead: SignedDuration,
    boot: Option<Boot>,
}

#[derive(Serialize, Deserialize)]
struct Boot {
    id: String,
    uptime: SignedDuration,
}

impl Boot {
    fn current() -> Option<Self> {
        let id = read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
        let seconds = read_to_string("/proc/uptime").ok()?.split(' ').next()?.parse().ok()?;
        Some(Self { id, uptime: SignedDuration::try_from_secs_f64(seconds).ok()? })
    }
}

impl Reading {
    /// The latest time that the evidence allows: a check that is early is safe, a late one is not.
    fn carried_on(&self, system: Timestamp, boot: Option<Boot>) -> Timestamp {
        let elapsed = match (&self.boot, boot) {
            (Some(then), Some(now)) if then.id == now.id => now.uptime - then.uptime,
            (_, Some(now)) => now.uptime,
            (_, None) => SignedDuration::ZERO,
        };
        (system + self.lead).max(self.time + elapsed)
    }
}

impl Clock {
    /// Carries on from an earlier run, or starts from the system's time.
    pub fn start(earlier: Option<&Reading>) -> Self {
        let system = Timestamp::now();
        let time_at_start = earlier.map_or(system, |then| then.carried_on(system, Boot::current()));
        Self { started: Instant::now(), time_at_start }
    }

    pub fn now(&self) -> Timestamp {
        self.time_of(Instant::now())
    }

    /// To the millisecond, as events and the journal hold it.
    pub fn time_of(&self, instant: Instant) -> Timestamp {
        let time = self.time_at_start + instant.saturating_duration_since(self.started);
        Timestamp::from_millisecond(time.as_millisecond()).unwrap_or(time)
    }

    pub fn lead(&self) -> SignedDuration {
        self.now().duration_since(Timestamp::now())
    }

    /// Another machine's time, on this clock.
    pub fn translate(&self, system: Timestamp) -> Timestamp {
        system + SignedDuration::from_secs(self.lead().as_secs())
    }

    pub fn reading(&self) -> Reading {
        Reading { time: self.now(), lead: self.lead(), boot: Boot::current() }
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
            ("rebooted", reading(0), 1005, boot("second", 1)),
            ("rebooted with a flat clock battery", reading(0), 0, boot("second", 5)),
        ];
        for (case, reading, system, boot) in cases {
            assert_eq!(reading.carried_on(minute(system), boot), minute(1005), "{case}");
        }
    }
}
