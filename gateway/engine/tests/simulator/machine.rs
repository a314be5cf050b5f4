//! A simulated machine: its clocks, and a store that stalls, fails and fills.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use code15_engine::{Boot, LastRun, RecognitionSettings, Rules, Saved, Settings, TimeSource};
use code15_journal::Batch;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::random::Random;

pub fn settings() -> Settings {
    Settings {
        data: Default::default(),
        roster: None,
        rules: Rules::read(&[], &[]).unwrap(),
        time_zone: TimeZone::UTC,
        watch: Default::default(),
        settle_by_read_back: false,
        recognition: RecognitionSettings::default(),
        talkgroups: Vec::new(),
        expects_speech: false,
    }
}

pub struct Clocks {
    booted: Timestamp,
    /// The true time, and how far the system clock is ahead of it.
    state: Mutex<(Timestamp, SignedDuration)>,
}

impl Clocks {
    pub fn new(now: Timestamp) -> Self {
        Self { booted: now, state: Mutex::new((now, SignedDuration::ZERO)) }
    }

    pub fn now(&self) -> Timestamp {
        self.state.lock().unwrap().0
    }

    pub fn reach(&self, now: Timestamp) {
        self.state.lock().unwrap().0 = now;
    }

    pub fn set_error(&self, error: SignedDuration) {
        self.state.lock().unwrap().1 = error;
    }
}

impl TimeSource for Clocks {
    fn elapsed(&self) -> Duration {
        self.now().duration_since(self.booted).unsigned_abs()
    }

    fn system_time(&self) -> Timestamp {
        let (now, error) = *self.state.lock().unwrap();
        now + error
    }

    fn boot(&self) -> Option<Boot> {
        Some(Boot { id: "boot".into(), uptime: self.now().duration_since(self.booted) })
    }
}

#[derive(Default)]
pub struct Store {
    pub events: Vec<u64>,
    state: BTreeMap<String, String>,
    /// The commit under way, when it will end, and whether it will succeed.
    commit: Option<(Batch, Timestamp, bool)>,
    full_until: Timestamp,
}

impl Store {
    pub fn begin(&mut self, batch: Batch, now: Timestamp, random: &mut Random) {
        let milliseconds = match random.within(0..100) {
            0..2 => random.within(1_000..40_000),
            2..8 => random.within(50..400),
            _ => random.within(1..10),
        };
        if random.within(0..200) == 0 && now >= self.full_until {
            self.full_until = now + SignedDuration::from_secs(random.within(5..300));
        }
        let succeeds = now >= self.full_until && random.percent(97);
        let ends = now + SignedDuration::from_millis(milliseconds);
        assert!(self.commit.replace((batch, ends, succeeds)).is_none(), "two commits at once");
    }

    pub fn next_answer(&self) -> Option<Timestamp> {
        self.commit.as_ref().map(|(_, ends, _)| *ends)
    }

    /// Ends the commit under way. A disk that `is_mended` takes it, whatever was to happen.
    pub fn finish(&mut self, is_mended: bool) -> Option<(Batch, Result<(), String>)> {
        let (batch, _, succeeds) = self.commit.take()?;
        if !(succeeds || is_mended) {
            return Some((batch, Err("the disk is full".into())));
        }
        self.keep(&batch);
        Some((batch, Ok(())))
    }

    pub fn keep(&mut self, batch: &Batch) {
        for event in &batch.events {
            assert!(self.events.last() < Some(&event.seq), "event {} is stored twice", event.seq);
            self.events.push(event.seq);
        }
        for (key, value) in batch.state.clone() {
            match value {
                Some(value) => self.state.insert(key, value),
                None => self.state.remove(&key),
            };
        }
    }

    pub fn saved(&self, last_run: LastRun) -> Saved {
        let (records, last_seq) = (self.state.clone(), self.events.last().copied().unwrap_or(0));
        Saved { records, last_seq, last_run, ..Saved::default() }
    }
}
