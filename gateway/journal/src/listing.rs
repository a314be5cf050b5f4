//! What the indexes of transmissions, alerts and incidents have in common.
//!
//! A row's `place` is its time in microseconds, made unique, and is its row ID in the text index
//! too. So any search is one intersection that yields the newest match first, and stops when the
//! page is full.

use jiff::Timestamp;
use rusqlite::Connection;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::store::{Sql, bound};
use crate::terms::{Query, Terms};
use crate::{Error, Result};

/// Rows that can share one millisecond before they spill into the next.
const PLACES_PER_MS: i64 = 1000;

/// The name of a table with `place` and `link`. Its text index has `_text` after it.
#[derive(Clone, Copy)]
pub(crate) struct Listing(&'static str);

pub(crate) const HEARD: Listing = Listing("heard");
pub(crate) const ALERTS: Listing = Listing("alerts");
pub(crate) const INCIDENTS: Listing = Listing("incidents");

fn first_place(time: Timestamp) -> i64 {
    time.as_millisecond() * PLACES_PER_MS
}

/// The places from `from` up to `to`, and before the end of an earlier page.
pub(crate) fn places(
    from: Option<Timestamp>,
    to: Option<Timestamp>,
    before: Option<i64>,
) -> std::ops::Range<i64> {
    let end = to.map_or(i64::MAX, first_place).min(before.unwrap_or(i64::MAX));
    from.map_or(i64::MIN, first_place)..end
}

impl Listing {
    pub fn free_place(self, db: &Connection, time: Timestamp) -> Result<i64> {
        // One look usually does, however many share the millisecond.
        let sql = format!("SELECT max(place) FROM {} WHERE place >= ? AND place < ?", self.0);
        let mut first = first_place(time);
        loop {
            let next = first + PLACES_PER_MS;
            let last: Option<i64> = db.first(&sql, (first, next), |row| row.get(0))?.flatten();
            match last.map_or(first, |last| last + 1) {
                place if place < next => return Ok(place),
                _ => first = next,
            }
        }
    }

    pub fn index(self, db: &Connection, place: i64, terms: Terms) -> Result<()> {
        let (words, tags) = terms.columns();
        let sql =
            format!("INSERT OR REPLACE INTO {}_text (rowid, words, tags) VALUES (?, ?, ?)", self.0);
        db.run(&sql, (place, words, tags)).map(drop)
    }

    /// The places of up to `limit` matches, newest first.
    pub fn find(
        self,
        db: &Connection,
        query: &Query,
        within: std::ops::Range<i64>,
        limit: usize,
    ) -> Result<Vec<i64>> {
        let (table, from, to, limit) = (self.0, within.start, within.end, bound(limit));
        let newest = "rowid >= ? AND rowid < ? ORDER BY rowid DESC LIMIT ?";
        match query.expression() {
            None => {
                let sql = format!("SELECT rowid FROM {table} WHERE {newest}");
                db.all(&sql, (from, to, limit), |row| row.get(0))
            }
            Some(expression) => {
                let sql = format!(
                    "SELECT rowid FROM {table}_text WHERE {table}_text MATCH ? AND {newest}"
                );
                db.all(&sql, (expression, from, to, limit), |row| row.get(0))
            }
        }
    }

    pub fn remove(self, db: &Connection, place: i64) -> Result<()> {
        db.run(&format!("DELETE FROM {}_text WHERE rowid = ?", self.0), [place])?;
        db.run(&format!("DELETE FROM {} WHERE place = ?", self.0), [place]).map(drop)
    }

    /// Removes the rows that began with a link up to `last`.
    pub fn remove_through(self, db: &Connection, last: i64) -> Result<()> {
        let sql = format!("SELECT place FROM {} WHERE link <= ?", self.0);
        let mut places: Vec<i64> = db.all(&sql, [last], |row| row.get(0))?;
        places.sort_unstable();
        places.into_iter().try_for_each(|place| self.remove(db, place))
    }
}

pub(crate) fn write_summary(summary: &impl Serialize) -> String {
    serde_json::to_string(summary).expect("summaries hold only plain data")
}

pub(crate) fn read_summary<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json)
        .map_err(|cause| Error::Broken(format!("a row of the search index was changed: {cause}")))
}

/// Adds `item` to a list without repeats. A list that is full keeps its first and its newest.
pub(crate) fn remember(list: &mut Vec<String>, item: Option<&str>) -> bool {
    const LONGEST: usize = 64;
    let Some(item) = item.filter(|item| !item.is_empty() && !list.iter().any(|it| it == item))
    else {
        return false;
    };
    if list.len() == LONGEST {
        list.remove(1);
    }
    list.push(item.into());
    true
}
