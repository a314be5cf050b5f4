//! Removing old audio and old text, without breaking the chain.
//!
//! Retention removes only the oldest end of the chain. It first adds a link that says how far
//! it will go, so verification can tell its work from tampering, even if it is interrupted.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use rusqlite::Connection;
use rusqlite::types::ValueRef::Integer;

use crate::ages::{ClockRuling, Mark, last_older_than, ruled};
use crate::chain::{self, Horizon};
use crate::store::{Sql, count_at, now_ms};
use crate::{Journal, Result, index};

/// Rows removed in one transaction: few enough that an alert never waits long for the writer.
const TEXT_ROWS_AT_ONCE: i64 = 200;
const CLIPS_AT_ONCE: i64 = 8;
const PAUSE_FOR_GATEWAY: Duration = Duration::from_millis(2);
const RECEIPT_LIFE_MS: i64 = 7 * 24 * 3600 * 1000;

/// What retention removed, or would remove.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pruned {
    pub recordings: usize,
    pub records: usize,
}

impl Horizon {
    /// As far towards these links as it may go: speech that has had no verdict yet stops it.
    fn advanced(&self, db: &Connection, [audio, text]: [i64; 2]) -> Result<Self> {
        let up_to = |after: i64, last: i64| {
            let sql = "SELECT link - 1 FROM waiting WHERE stage = 'verdict' AND link > ? ORDER BY link LIMIT 1";
            let stop = db.first(sql, [after], |row| row.get(0))?;
            Result::<i64>::Ok(last.min(stop.unwrap_or(last)).max(after))
        };
        let text_through = up_to(self.text_through, text)?;
        let audio_through = up_to(self.audio_through.max(text_through), audio)?;
        let anchor =
            db.first("SELECT hash FROM chain WHERE link = ?", [text_through], |row| row.get(0))?;
        Ok(Self { audio_through, text_through, anchor: anchor.unwrap_or(self.anchor) })
    }

    fn by_age(db: &Connection, marks: &[Mark], ages: [Option<SignedDuration>; 2]) -> Result<Self> {
        Self::current(db)?.advanced(db, ages.map(|age| last_older_than(marks, age)))
    }
}

/// Stops at the first link that is too young.
fn last_link_before(db: &Connection, after: i64, time: Option<Timestamp>) -> Result<i64> {
    let Some(time) = time else {
        return Ok(after);
    };
    let sql = "SELECT coalesce(
                   (SELECT link - 1 FROM chain WHERE link > ?1 AND stored >= ?2 ORDER BY link LIMIT 1),
                   (SELECT max(link) FROM chain), ?1)";
    Ok(db.first(sql, (after, time.as_millisecond()), |row| row.get(0))?.unwrap_or(after))
}

impl Journal {
    /// Removes audio and text that are older than these ages, by the time that
    /// [`Self::count_time`] has counted; `None` keeps it for ever.
    ///
    /// Audio never outlives its text. Idempotency keys go after a week. This can take a while,
    /// so call it from a thread of its own: commits go on between its steps.
    pub fn expire(
        &self,
        audio_age: Option<SignedDuration>,
        text_age: Option<SignedDuration>,
    ) -> Result<Pruned> {
        self.remove_to(self.read(|db| Horizon::by_age(db, &Mark::all(db)?, [audio_age, text_age]))?)
    }

    /// What more [`Self::expire`] would remove, if the uncounted time had really passed.
    pub fn held_back(
        &self,
        audio_age: Option<SignedDuration>,
        text_age: Option<SignedDuration>,
    ) -> Result<Pruned> {
        self.read(|db| {
            let (marks, ages) = (Mark::all(db)?, [audio_age, text_age]);
            let now = Horizon::by_age(db, &marks, ages)?;
            let then = Horizon::by_age(db, &ruled(&marks, ClockRuling::TimePassed), ages)?;
            let count = |table: &str, after: i64, last: i64| {
                let sql = format!("SELECT count(*) FROM {table} WHERE link > ? AND link <= ?");
                let rows = db.first(&sql, (after, last), |row| count_at(row, 0))?;
                Result::<usize>::Ok(rows.unwrap_or(0) as usize)
            };
            Ok(Pruned {
                recordings: count("recordings", now.audio_through, then.audio_through)?,
                records: count("chain", now.text_through, then.text_through)?,
            })
        })
    }

    /// Like [`Self::expire`], but removes what was stored before the given times. It believes
    /// those times, and the clock that stamped each record.
    pub fn prune(
        &self,
        audio_before: impl Into<Option<Timestamp>>,
        text_before: impl Into<Option<Timestamp>>,
    ) -> Result<Pruned> {
        self.remove_to(self.read(|db| {
            let current = Horizon::current(db)?;
            let text = last_link_before(db, current.text_through, text_before.into())?;
            let audio = last_link_before(db, current.audio_through.max(text), audio_before.into())?;
            current.advanced(db, [audio, text])
        })?)
    }

    fn remove_to(&self, wanted: Horizon) -> Result<Pruned> {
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
        let uncounted = self.read(Mark::newest)?.map_or(0, |now| now.uncounted.max(0));
        remove_up_to(
            "receipts",
            "stored",
            now_ms() - uncounted - RECEIPT_LIFE_MS,
            TEXT_ROWS_AT_ONCE,
        )?;
        // The newest mark is never behind the horizon, so it stays.
        remove_up_to("ages", "link", text_through - 1, TEXT_ROWS_AT_ONCE)?;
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
    for table in chain::TABLES {
        db.run(&format!("DELETE FROM {} WHERE link <= ?", table.name), [last])?;
    }
    index::forget_through(db, last)?;
    db.run("DELETE FROM chain WHERE link <= ?", [last])
}
