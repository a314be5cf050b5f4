//! What waits for the disk. However long the disk fails, this stays within a bound.

use std::collections::{HashMap, HashSet};
use std::mem::take;

use code15_cad::Published;
use code15_journal::{Batch, Event, Recording, Stage};

/// Over an hour of speech. Past it, audio is recognised but not kept.
const MOST_AUDIO_BYTES: usize = 128 << 20;
/// About 40,000 events. Past it, they are sent but not kept.
const MOST_TEXT_BYTES: usize = 16 << 20;
/// Alerts and faults go on being kept until this.
const MOST_TEXT_BYTES_FOR_ALARMS: usize = 24 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Dropped {
    pub events: u64,
    pub recordings: u64,
}

pub struct Unsaved {
    batch: Batch,
    state: HashMap<String, Option<String>>,
    /// The keys that the store has, or is being given. No other needs removing from it.
    stored_keys: HashSet<String>,
    keys_on_their_way: Vec<String>,
    /// These count the batch that is being committed too.
    audio_bytes: usize,
    text_bytes: usize,
    dropped: Dropped,
}

impl Unsaved {
    pub fn new(stored_keys: impl IntoIterator<Item = String>) -> Self {
        Self {
            batch: Batch::default(),
            state: HashMap::new(),
            stored_keys: stored_keys.into_iter().collect(),
            keys_on_their_way: Vec::new(),
            audio_bytes: 0,
            text_bytes: 0,
            dropped: Dropped::default(),
        }
    }

    /// Whether there is anything but working state.
    pub fn has_records(&self) -> bool {
        !self.batch.is_empty()
    }

    /// What there has been no room for.
    pub fn dropped(&self) -> Dropped {
        self.dropped
    }

    pub fn take_dropped(&mut self) -> Dropped {
        take(&mut self.dropped)
    }

    /// Says whether there was room.
    pub fn add_event(&mut self, event: &Published, is_alarm: bool) -> bool {
        let limit = if is_alarm { MOST_TEXT_BYTES_FOR_ALARMS } else { MOST_TEXT_BYTES };
        if self.text_bytes >= limit {
            self.dropped.events += 1;
            return false;
        }
        self.text_bytes += event.json.len();
        self.batch.events.push(Event { seq: event.seq, json: event.json.clone() });
        true
    }

    /// Says whether there was room.
    pub fn add_recording(&mut self, recording: Recording) -> bool {
        if self.audio_bytes >= MOST_AUDIO_BYTES {
            self.dropped.recordings += 1;
            return false;
        }
        self.audio_bytes += recording.wav().len();
        self.batch.recordings.push(recording);
        true
    }

    pub fn add_receipt(&mut self, key: String, receipt: String) {
        if self.text_bytes < MOST_TEXT_BYTES {
            self.text_bytes += key.len() + receipt.len();
            self.batch.receipts.push((key, receipt));
        }
    }

    pub fn set_stage(&mut self, recording: &str, stage: Option<Stage>) {
        self.batch.queue.push((recording.to_owned(), stage));
    }

    /// `None` removes it.
    pub fn note(&mut self, key: String, value: Option<String>) {
        match value.is_none() && !self.stored_keys.contains(&key) {
            true => self.state.remove(&key),
            false => self.state.insert(key, value),
        };
    }

    pub fn take_batch(&mut self) -> Batch {
        let mut batch = take(&mut self.batch);
        batch.state.extend(self.state.drain());
        let keys = batch.state.iter().map(|(key, _)| key.clone());
        self.keys_on_their_way = keys.filter(|key| self.stored_keys.insert(key.clone())).collect();
        batch
    }

    pub fn forget(&mut self, stored: &Batch) {
        let events = stored.events.iter().map(|event| event.json.len());
        let receipts = stored.receipts.iter().map(|(key, receipt)| key.len() + receipt.len());
        self.text_bytes -= events.chain(receipts).sum::<usize>();
        self.audio_bytes -= stored.recordings.iter().map(|it| it.wav().len()).sum::<usize>();
        for (key, _) in stored.state.iter().filter(|(_, value)| value.is_none()) {
            self.stored_keys.remove(key);
        }
    }

    pub fn put_back(&mut self, mut failed: Batch) {
        for key in self.keys_on_their_way.drain(..) {
            self.stored_keys.remove(&key);
        }
        let later = take(&mut self.state);
        failed.state.drain(..).chain(later).for_each(|(key, value)| self.note(key, value));
        failed.append(take(&mut self.batch));
        self.batch = failed;
    }
}
