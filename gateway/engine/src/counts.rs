//! What the engine counts, for monitoring.

use std::collections::BTreeMap;
use std::time::Duration;

pub const VERDICT_BUCKETS_SECONDS: [f64; 9] =
    [0.1, 0.2, 0.4, 1.0, 2.0, 5.0, 20.0, 60.0, f64::INFINITY];

/// What the engine has counted since it started.
#[derive(Clone, Default)]
pub struct Counts {
    pub events: BTreeMap<String, u64>,
    pub verdicts_within: [u64; VERDICT_BUCKETS_SECONDS.len()],
    pub verdict_time: Duration,
}

impl Counts {
    pub fn count_event(&mut self, kind: &str) {
        *self.events.entry(kind.to_owned()).or_default() += 1;
    }

    pub fn count_verdict(&mut self, waited: Duration) {
        self.verdict_time += waited;
        for (count, bound) in self.verdicts_within.iter_mut().zip(VERDICT_BUCKETS_SECONDS) {
            *count += u64::from(waited.as_secs_f64() <= bound);
        }
    }
}
