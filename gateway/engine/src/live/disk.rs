//! Warning, days ahead, that the data folder's disk will be full.

use std::collections::VecDeque;
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::gateway::Gateway;
use crate::part::PartKind;
use crate::saved::Saved;

const KEY: &str = "gateway/free-space";
const LOOK_INTERVAL: Duration = Duration::from_secs(5);
const HOUR: Duration = Duration::from_secs(3600);
const HOURS_REMEMBERED: usize = 7 * 24;
/// Long enough to order a disk, or to agree a retention.
const WARN_AT_DAYS: f64 = 7.0;
/// So that a forecast which hovers at the limit is one fault.
const CLEAR_AT_DAYS: f64 = 8.0;
/// A little over an hour of speech. No gateway is taken to need less.
const LEAST_BYTES_A_DAY: f64 = 150e6;

/// The free bytes at each hour of running, oldest first.
#[derive(Default, Serialize, Deserialize)]
struct History(VecDeque<u64>);

impl History {
    fn add(&mut self, free: u64) {
        self.0.push_back(free);
        self.0.drain(..self.0.len().saturating_sub(HOURS_REMEMBERED));
    }

    /// The usual hour is not misled by one large file, and whole days take in a nightly backup.
    fn bytes_a_day(&self) -> f64 {
        let hours = self.0.iter().zip(self.0.iter().skip(1));
        let mut used: Vec<f64> =
            hours.map(|(&before, &after)| before as f64 - after as f64).collect();
        let days = used.rchunks_exact(24).map(|day| day.iter().sum());
        let usual_day = median(&mut days.collect::<Vec<_>>());
        (24.0 * median(&mut used)).max(usual_day).max(LEAST_BYTES_A_DAY)
    }

    fn trouble(&self, free: u64, is_open: bool) -> Option<String> {
        let rate = self.bytes_a_day();
        let days = free as f64 / rate;
        let left = match days as u64 {
            0 => "less than 1 day".to_owned(),
            1 => "about 1 day".to_owned(),
            days => format!("about {days} days"),
        };
        (days < if is_open { CLEAR_AT_DAYS } else { WARN_AT_DAYS }).then(|| {
            format!(
                "the journal's disk has {left} left: {} MB are free, and it fills at about {:.0} \
                 MB a day. Make room, or set [retention]",
                free / 1_000_000,
                rate / 1e6
            )
        })
    }
}

/// Zero for fewer than three, which show no habit.
fn median(values: &mut [f64]) -> f64 {
    values.sort_by(f64::total_cmp);
    if values.len() < 3 { 0.0 } else { values[(values.len() - 1) / 2] }
}

pub fn keep_watch(gateway: &Gateway, saved: &Saved) -> std::io::Result<()> {
    let (gateway, mut history) = (gateway.clone(), saved.get::<History>(KEY).unwrap_or_default());
    let mut noted = Instant::now();
    let mut look = move || {
        let Ok(disk) = rustix::fs::statvfs(gateway.journal().folder()) else { return };
        let free = disk.f_bavail.saturating_mul(disk.f_frsize);
        if noted.elapsed() >= HOUR {
            noted = Instant::now();
            history.add(free);
            gateway.note(KEY.into(), serde_json::to_string(&history).ok());
        }
        let is_open = gateway.faults.has(&PartKind::DiskSpace.into());
        // Some file systems give no sizes at all.
        let trouble = history.trouble(free, is_open).filter(|_| disk.f_blocks > 0);
        gateway.set_fault(PartKind::DiskSpace, trouble);
    };
    let work = move || {
        loop {
            look();
            thread::sleep(LOOK_INTERVAL);
        }
    };
    thread::Builder::new().name("disk".into()).spawn(work).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    const GB: u64 = 1_000_000_000;

    fn forecast(hours: u64, used_by: impl Fn(u64) -> u64) -> Option<String> {
        let mut history = History::default();
        (0..=hours).for_each(|hour| history.add(100 * GB - used_by(hour)));
        history.trouble(100 * GB - used_by(hours), false)
    }

    #[test]
    fn the_days_left_follow_the_disks_habit_and_not_one_large_file() {
        assert!(forecast(4, |hour| hour * GB).unwrap().contains("about 4 days"));
        assert!(forecast(96, |hour| hour / 24 * 10 * GB).unwrap().contains("about 6 days"));
        assert_eq!(forecast(96, |hour| u64::from(hour > 90) * 90 * GB), None);
        assert!(forecast(0, |_| 100 * GB - GB / 10).unwrap().contains("less than 1 day"));
    }
}
