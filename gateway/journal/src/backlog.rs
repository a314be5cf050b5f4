//! Filling the indexes from records that are older than they are.
//!
//! A migration only notes the work. Years of it would keep an upgraded gateway from listening,
//! so it is done in short steps, which go on after a restart.

use std::collections::BTreeSet;
use std::time::Duration;

use rusqlite::Connection;
use rusqlite::types::Value;

use crate::store::Sql;
use crate::{Journal, Result, Stored, alerts, incidents, index};

/// Few enough that an alert never waits long for the writer.
const TRANSMISSIONS_AT_ONCE: i64 = 200;
const INCIDENTS_AT_ONCE: i64 = 20;
/// A small journal is whole as soon as it is open.
const STEPS_ON_OPENING: usize = 20;
const PAUSE_FOR_GATEWAY: Duration = Duration::from_millis(2);

pub(crate) fn is_empty(db: &Connection) -> Result<bool> {
    Ok(db.first("SELECT 1 FROM backlog", [], |_| Ok(()))?.is_none())
}

fn done_to(db: &Connection, part: &str) -> Result<Option<Value>> {
    db.first("SELECT done_to FROM backlog WHERE part = ?", [part], |row| row.get(0))
}

/// `None` finishes the part.
fn advance(db: &Connection, part: &str, reached: Option<Value>) -> Result<()> {
    match reached {
        Some(reached) => db.run("UPDATE backlog SET done_to = ? WHERE part = ?", (reached, part)),
        None => db.run("DELETE FROM backlog WHERE part = ?", [part]),
    }
    .map(drop)
}

/// All at once: they are few, and a new event must find the alert that it is about.
fn fill_alerts(db: &Connection) -> Result<()> {
    let mut select = db.prepare(
        "SELECT link, seq, json FROM events WHERE type GLOB 'code15.alert.*' ORDER BY seq",
    )?;
    let (mut rows, mut places) = (select.query([])?, BTreeSet::new());
    while let Some(row) = rows.next()? {
        let (link, seq, json): (i64, i64, String) = row.try_into()?;
        places.extend(alerts::note_event(db, link, seq.unsigned_abs(), &Stored::parse(&json)?)?);
    }
    places.into_iter().try_for_each(|place| alerts::refresh(db, place))?;
    // The desk used to preselect the gateway's verdict, even where the ECO had overruled it. A
    // review that only agreed with that goes back to the queue.
    db.run(
        "UPDATE heard SET reviewed = 0
         WHERE transmission IN (SELECT summary ->> 'transmission' FROM alerts
                                WHERE summary ->> 'outcome' = 'overruled')
           AND NOT EXISTS (SELECT 1 FROM reviews
                           WHERE transmission = heard.transmission AND verdict IS NOT NULL)",
        [],
    )?;
    advance(db, "alerts", None)
}

/// Returns whether more is left.
fn step(db: &Connection) -> Result<bool> {
    if done_to(db, "alerts")?.is_some() {
        fill_alerts(db)?;
    }
    if let Some(last) = done_to(db, "incidents")? {
        let sql = "SELECT DISTINCT incident FROM events WHERE incident < ? ORDER BY incident DESC LIMIT ?";
        let ids: Vec<String> = db.all(sql, (last, INCIDENTS_AT_ONCE), |row| row.get(0))?;
        ids.iter().rev().try_for_each(|id| incidents::rebuild(db, id))?;
        advance(db, "incidents", ids.last().cloned().map(Value::Text))?;
    }
    if let Some(last) = done_to(db, "heard")? {
        let sql = "SELECT place FROM heard WHERE place < ? ORDER BY place DESC LIMIT ?";
        let places: Vec<i64> = db.all(sql, (last, TRANSMISSIONS_AT_ONCE), |row| row.get(0))?;
        places.iter().rev().try_for_each(|place| index::refresh(db, *place))?;
        advance(db, "heard", places.last().copied().map(Value::Integer))?;
    }
    Ok(!is_empty(db)?)
}

impl Journal {
    /// False after an upgrade, until [`Self::catch_up`] has run. Older incidents are then missing
    /// from their list, and older numbers are found only as they were written.
    pub fn is_indexed(&self) -> Result<bool> {
        self.read(is_empty)
    }

    /// Finishes the indexes. This can take minutes, so call it from a thread of its own: commits
    /// go on between its steps.
    pub fn catch_up(&self) -> Result<()> {
        self.work_off(usize::MAX)
    }

    pub(crate) fn begin_catching_up(self) -> Result<Self> {
        self.work_off(STEPS_ON_OPENING)?;
        Ok(self)
    }

    fn work_off(&self, steps: usize) -> Result<()> {
        for _ in 0..steps {
            if self.is_indexed()? || !self.write(step)? {
                break;
            }
            std::thread::sleep(PAUSE_FOR_GATEWAY);
        }
        Ok(())
    }
}
