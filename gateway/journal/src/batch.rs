//! One step of the gateway, and the working state that it restores after a restart.

use crate::store::{Sql, now_ms};
use crate::{Event, Journal, Recording, Result, Stage, events, recordings};

/// Everything that must reach the disk together.
#[derive(Debug, Clone, Default)]
pub struct Batch {
    /// In rising order of `seq`, all above [`Journal::last_seq`].
    pub events: Vec<Event>,
    /// One whose ID is stored already is left out.
    pub recordings: Vec<Recording>,
    /// What each recording, by ID, waits for next; `None` when it is done.
    pub queue: Vec<(String, Option<Stage>)>,
    /// Changed parts of the watch's state, by key; `None` removes one.
    pub state: Vec<(String, Option<String>)>,
    /// Idempotency keys, each with the reply that a repeat should get.
    pub receipts: Vec<(String, String)>,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
            && self.recordings.is_empty()
            && self.queue.is_empty()
            && self.state.is_empty()
            && self.receipts.is_empty()
    }

    /// Adds a later step to this one.
    pub fn append(&mut self, later: Self) {
        self.events.extend(later.events);
        self.recordings.extend(later.recordings);
        self.queue.extend(later.queue);
        self.state.extend(later.state);
        self.receipts.extend(later.receipts);
    }
}

impl Journal {
    /// Stores the batch durably. After an error none of it is stored, and it can be tried again.
    pub fn commit(&self, batch: &Batch) -> Result<()> {
        if batch.is_empty() {
            return Ok(());
        }
        self.write(|db| {
            for recording in &batch.recordings {
                recordings::insert(db, recording)?;
            }
            for (id, stage) in &batch.queue {
                recordings::set_stage(db, id, *stage)?;
            }
            events::insert_all(db, &batch.events)?;
            for (key, value) in &batch.state {
                match value {
                    Some(value) => {
                        db.run("INSERT OR REPLACE INTO state VALUES (?, ?)", (key, value))?
                    }
                    None => db.run("DELETE FROM state WHERE key = ?", [key])?,
                };
            }
            for (key, reply) in &batch.receipts {
                db.run("INSERT OR IGNORE INTO receipts VALUES (?, ?, ?)", (key, now_ms(), reply))?;
            }
            Ok(())
        })
    }

    /// All saved state, in order of key.
    pub fn state(&self) -> Result<Vec<(String, String)>> {
        self.read(|db| {
            db.all("SELECT key, value FROM state ORDER BY key", [], |row| row.try_into())
        })
    }

    /// The newest idempotency keys with their replies, newest first.
    pub fn latest_receipts(&self, limit: u32) -> Result<Vec<(String, String)>> {
        let sql = "SELECT key, reply FROM receipts ORDER BY rowid DESC LIMIT ?";
        self.read(|db| db.all(sql, [limit], |row| row.try_into()))
    }

    /// The IDs of the newest recordings, newest first.
    pub fn latest_recording_ids(&self, limit: u32) -> Result<Vec<String>> {
        let sql = "SELECT id FROM recordings ORDER BY link DESC LIMIT ?";
        self.read(|db| db.all(sql, [limit], |row| row.get(0)))
    }

    /// The reply stored with an idempotency key.
    pub fn receipt(&self, key: &str) -> Result<Option<String>> {
        self.read(|db| {
            db.first("SELECT reply FROM receipts WHERE key = ?", [key], |row| row.get(0))
        })
    }
}
