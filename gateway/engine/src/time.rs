//! Where the engine's time comes from: this machine, or whoever drives a replay or a simulation.

use std::fs::read_to_string;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

/// No method may wait for anything.
pub trait TimeSource: Send + Sync {
    /// Since some fixed moment. Setting the system clock does not change it.
    fn elapsed(&self) -> Duration;
    /// What the system clock says, which may be wrong.
    fn system_time(&self) -> Timestamp;
    fn boot(&self) -> Option<Boot>;
}

/// Within one boot, the uptime proves how long the gateway was stopped.
#[derive(Clone, Serialize, Deserialize)]
pub struct Boot {
    pub id: String,
    pub uptime: SignedDuration,
}

/// To the millisecond, as events and the journal hold it.
pub struct MachineTime {
    started: Instant,
    boot: Option<Boot>,
}

impl MachineTime {
    pub fn start() -> Self {
        let boot = || {
            let id = read_to_string("/proc/sys/kernel/random/boot_id").ok()?;
            let seconds = read_to_string("/proc/uptime").ok()?.split(' ').next()?.parse().ok()?;
            Some(Boot { id, uptime: SignedDuration::try_from_secs_f64(seconds).ok()? })
        };
        Self { boot: boot(), started: Instant::now() }
    }
}

impl TimeSource for MachineTime {
    fn elapsed(&self) -> Duration {
        whole_milliseconds(self.started.elapsed())
    }

    fn system_time(&self) -> Timestamp {
        let time = Timestamp::now();
        Timestamp::from_millisecond(time.as_millisecond()).unwrap_or(time)
    }

    fn boot(&self) -> Option<Boot> {
        let Boot { id, uptime } = self.boot.clone()?;
        Some(Boot { id, uptime: uptime + SignedDuration::try_from(self.elapsed()).ok()? })
    }
}

pub fn whole_milliseconds(time: Duration) -> Duration {
    Duration::new(time.as_secs(), time.subsec_millis() * 1_000_000)
}

/// Time that stands still until it is set. It begins at the Unix epoch.
#[derive(Default)]
pub struct VirtualTime(Mutex<Timestamp>);

impl VirtualTime {
    pub fn set(&self, time: Timestamp) {
        *self.time() = time;
    }

    fn time(&self) -> MutexGuard<'_, Timestamp> {
        self.0.lock().expect("a panic ends the process")
    }
}

impl TimeSource for VirtualTime {
    fn elapsed(&self) -> Duration {
        self.time().as_duration().try_into().unwrap_or_default()
    }

    fn system_time(&self) -> Timestamp {
        *self.time()
    }

    fn boot(&self) -> Option<Boot> {
        None
    }
}
