//! QA's reviews, which stand beside what was heard and never replace it.

use rusqlite::types::ValueRef::Integer;

use crate::store::{Sql, bound};
use crate::transmission::load_all;
use crate::{Error, Journal, Result, Review, Transmission, chain, index};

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
        self.read(|db| load_all(db, db.all(sql, [bound(limit)], |row| row.get(0))?))
    }
}
