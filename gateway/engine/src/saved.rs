//! All that the engine is told of earlier runs. It is read before the engine starts.

use std::collections::BTreeMap;

use code15_journal::{Journal, Stage, Stored};
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::clock::Reading;

/// So many receipts and recordings are known without asking the disk: hours of a busy centre.
pub const MOST_REMEMBERED: u32 = 20_000;

#[derive(Default)]
pub struct Saved {
    pub records: BTreeMap<String, String>,
    /// The last event in the journal, and when it happened.
    pub last_seq: u64,
    pub last_event_time: Option<Timestamp>,
    /// The label of each transmission that waits to be recognised, as JSON.
    pub waiting: Vec<(Stage, String)>,
    /// The latest idempotency keys with their receipts, oldest first.
    pub receipts: Vec<(String, String)>,
    /// The latest recordings' IDs, oldest first.
    pub recordings: Vec<String>,
    pub last_run: LastRun,
}

/// What a run leaves beside the journal, because it must be known even if the journal has failed.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LastRun {
    /// The highest event ID and alert number that may have been seen outside.
    pub last_event: u64,
    pub last_alert: u64,
    /// The last moment at which it was known to be listening.
    pub listening: Option<Reading>,
    /// It did not stop with everything saved, so it may have sent more than is known.
    pub is_unfinished: bool,
    /// How many times the recognition of each of these transmissions began and never ended.
    pub unfinished_passes: BTreeMap<String, u8>,
}

impl Saved {
    pub fn read(journal: &Journal, last_run: LastRun) -> anyhow::Result<Self> {
        let last_seq = journal.last_seq()?;
        let last_event = journal.events_after(last_seq.saturating_sub(1), 1)?.pop();
        let last_event = last_event.and_then(|event| Stored::parse(&event.json).ok());
        let mut waiting = Vec::new();
        for stage in [Stage::Verdict, Stage::Record] {
            let labels = journal.waiting_ids(stage)?.into_iter();
            waiting.extend(labels.map(|(_, _, label)| (stage, label)));
        }
        Ok(Self {
            records: journal.state()?.into_iter().collect(),
            last_seq,
            last_event_time: last_event.map(|event| event.time),
            waiting,
            receipts: journal.latest_receipts(MOST_REMEMBERED)?.into_iter().rev().collect(),
            recordings: journal.latest_recording_ids(MOST_REMEMBERED)?.into_iter().rev().collect(),
            last_run,
        })
    }

    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_str(self.records.get(key)?).ok()
    }

    /// The records under a prefix, without it.
    pub fn under(&self, prefix: &str) -> impl Iterator<Item = (&str, &str)> {
        let records = self.records.range(prefix.to_owned()..);
        records.map_while(move |(key, value)| Some((key.strip_prefix(prefix)?, value.as_str())))
    }
}
