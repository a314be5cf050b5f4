//! QA's reviews, which stand beside what was heard and never replace it.

use jiff::Timestamp;
use rusqlite::Connection;
use rusqlite::types::ValueRef::Integer;

use crate::store::{Sql, bound, time_at};
use crate::{Error, Journal, Result, Transmission, chain, index, search};

/// A review with neither transcript nor verdict agrees with the record as it stood.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
pub struct Review {
    pub time: Timestamp,
    pub reviewer: String,
    pub transcript: Option<String>,
    pub verdict: Option<String>,
    pub note: Option<String>,
}

pub(crate) fn of(db: &Connection, transmission: &str) -> Result<Vec<Review>> {
    let sql = "SELECT time, reviewer, transcript, verdict, note FROM reviews WHERE transmission = ? ORDER BY link";
    db.all(sql, [transmission], |row| {
        Ok(Review {
            time: time_at(row, 0)?,
            reviewer: row.get(1)?,
            transcript: row.get(2)?,
            verdict: row.get(3)?,
            note: row.get(4)?,
        })
    })
}

impl Journal {
    pub fn add_review(&self, transmission: &str, review: &Review) -> Result<()> {
        let Review { time, reviewer, transcript, verdict, note } = review;
        self.write(|db| {
            let place = index::place_of(db, transmission)?.ok_or_else(|| {
                Error::Invalid(format!("there is no transmission {transmission:?}"))
            })?;
            let row = &[
                transmission.into(),
                Integer(time.as_millisecond()),
                reviewer.as_str().into(),
                transcript.as_deref().into(),
                verdict.as_deref().into(),
                note.as_deref().into(),
            ];
            chain::append(db, &chain::REVIEWS, row)?;
            db.run("UPDATE heard SET reviewed = 1 WHERE place = ?", [place])?;
            index::refresh(db, place)
        })
    }

    /// Unreviewed transmissions that held a phrase or had a verdict, the most doubtful first.
    pub fn review_queue(&self, limit: usize) -> Result<Vec<Transmission>> {
        let sql = "SELECT place FROM heard WHERE doubt > 0 AND reviewed = 0
                   ORDER BY doubt DESC, place DESC LIMIT ?";
        self.read(|db| search::load_all(db, db.all(sql, [bound(limit)], |row| row.get(0))?))
    }
}
