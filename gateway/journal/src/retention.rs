//! Removing old audio and old text, without breaking the chain.
//!
//! Retention removes only the oldest end of the chain. It first adds a link that says how far
//! it will go, so verification can tell its work from tampering, even if it is interrupted.

use std::time::Duration;

use jiff::Timestamp;
use rusqlite::Connection;
use rusqlite::types::ValueRef::Integer;

use crate::chain::{self, Horizon};
use crate::store::{Sql, now_ms};
use crate::{Journal, Result};

/// Rows removed in one transaction: few enough that an alert never waits long for the writer.
const TEXT_ROWS_AT_ONCE: i64 = 200;
const CLIPS_AT_ONCE: i64 = 8;
const PAUSE_FOR_GATEWAY: Duration = Duration::from_millis(2);
const RECEIPT_LIFE_MS: i64 = 7 * 24 * 3600 * 1000;

/// What [`Journal::prune`] removed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pruned {
    pub recordings: usize,
    pub records: usize,
}

impl Horizon {
    fn advanced(
        &self,
        db: &Connection,
        audio_before: Option<Timestamp>,
        text_before: Option<Timestamp>,
    ) -> Result<Self> {
        let text_through = last_link_before(db, self.text_through, text_before)?;
        let audio_through =
            last_link_before(db, self.audio_through.max(text_through), audio_before)?;
        let anchor =
            db.first("SELECT hash FROM chain WHERE link = ?", [text_through], |row| row.get(0))?;
        Ok(Self { audio_through, text_through, anchor: anchor.unwrap_or(self.anchor) })
    }
}

/// Stops at the first link that is too young, or whose speech has had no verdict yet.
fn last_link_before(db: &Connection, after: i64, time: Option<Timestamp>) -> Result<i64> {
    let Some(time) = time else {
        return Ok(after);
    };
    let sql = "SELECT coalesce(
                   (SELECT link - 1 FROM chain WHERE link > ?1
                       AND (stored >= ?2 OR link IN (SELECT link FROM waiting WHERE stage = 'verdict'))
                    ORDER BY link LIMIT 1),
                   (SELECT max(link) FROM chain), ?1)";
    Ok(db.first(sql, (after, time.as_millisecond()), |row| row.get(0))?.unwrap_or(after))
}

impl Journal {
    /// Removes audio and text stored before the given times; `None` keeps it for ever.
    ///
    /// Audio never outlives its text. Idempotency keys go after a week. This can take a while,
    /// so call it from a thread of its own: commits go on between its steps.
    pub fn prune(
        &self,
        audio_before: impl Into<Option<Timestamp>>,
        text_before: impl Into<Option<Timestamp>>,
    ) -> Result<Pruned> {
        let wanted = self.read(|db| {
            Horizon::current(db)?.advanced(db, audio_before.into(), text_before.into())
        })?;
        let Horizon { audio_through, text_through, anchor } = wanted;
        self.write(|db| {
            let current = Horizon::current(db)?;
            if wanted != current
                && audio_through >= current.audio_through
                && text_through >= current.text_through
            {
                chain::append(
                    db,
                    &chain::RETENTION,
                    &[Integer(audio_through), Integer(text_through), anchor.as_slice().into()],
                )?;
            }
            Ok(())
        })?;
        let remove_up_to = |table: &str, column: &str, last: i64, rows: i64| {
            let sql = format!(
                "DELETE FROM {table} WHERE rowid IN (SELECT rowid FROM {table} WHERE {column} <= ? LIMIT ?)"
            );
            self.in_steps(|db| db.run(&sql, (last, rows)))
        };
        remove_up_to("receipts", "stored", now_ms() - RECEIPT_LIFE_MS, TEXT_ROWS_AT_ONCE)?;
        remove_up_to("waiting", "link", audio_through, TEXT_ROWS_AT_ONCE)?;
        Ok(Pruned {
            recordings: remove_up_to("audio", "link", audio_through, CLIPS_AT_ONCE)?,
            records: self.in_steps(|db| remove_oldest_text(db, text_through))?,
        })
    }

    /// Repeats `step` until it removes nothing. Returns the total.
    fn in_steps(&self, step: impl Fn(&Connection) -> Result<usize>) -> Result<usize> {
        let mut total = 0;
        loop {
            match self.write(&step)? {
                0 => return Ok(total),
                removed => total += removed,
            }
            std::thread::sleep(PAUSE_FOR_GATEWAY);
        }
    }
}

fn remove_oldest_text(db: &Connection, through: i64) -> Result<usize> {
    let oldest: Option<i64> =
        db.first("SELECT link FROM chain ORDER BY link LIMIT 1", [], |row| row.get(0))?;
    let last = through.min(oldest.unwrap_or(0) + TEXT_ROWS_AT_ONCE);
    db.run(
        "DELETE FROM heard_text WHERE rowid IN (SELECT place FROM heard WHERE link <= ?)",
        [last],
    )?;
    db.run("DELETE FROM heard WHERE link <= ?", [last])?;
    for table in chain::TABLES {
        db.run(&format!("DELETE FROM {} WHERE link <= ?", table.name), [last])?;
    }
    db.run("DELETE FROM chain WHERE link <= ?", [last])
}
