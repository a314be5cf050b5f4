//! QA's reviews, which stand beside what was heard and never replace it.

use rusqlite::types::ValueRef::Integer;

use crate::store::{Sql, bound};
use crate::transmission::load_all;
use crate::{AlertRecord, Error, Journal, Result, Review, Stored, Transmission};
use crate::{alerts, chain, index};

/// What bears on the review of a transmission, beyond its words and verdicts.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Background {
    /// The model whose words the verdict rested on.
    pub model: Option<String>,
    pub is_drill: bool,
    /// The alerts that it raised, oldest first.
    pub alerts: Vec<AlertRecord>,
    /// For each of [`Transmission::reviews`], whether the clip was played, if that was recorded.
    pub played: Vec<Option<bool>>,
}

impl Journal {
    pub fn add_review(&self, transmission: &str, review: &Review) -> Result<()> {
        self.append_review(transmission, review, None)
    }

    /// The same, with whether the reviewer had played the clip to its end.
    pub fn add_listened_review(
        &self,
        transmission: &str,
        review: &Review,
        played: bool,
    ) -> Result<()> {
        self.append_review(transmission, review, Some(played))
    }

    fn append_review(
        &self,
        transmission: &str,
        review: &Review,
        played: Option<bool>,
    ) -> Result<()> {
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
            let link = chain::append(db, &chain::REVIEWS, row)?;
            if let Some(played) = played {
                chain::append(db, &chain::LISTENINGS, &[Integer(link), Integer(played.into())])?;
            }
            db.run("UPDATE heard SET reviewed = 1 WHERE place = ?", [place])?;
            index::refresh(db, place)
        })
    }

    pub fn background(&self, transmission: &str) -> Result<Background> {
        let heard = "SELECT json FROM heard JOIN events USING (link) WHERE heard.transmission = ?";
        let raised = "seq IN (SELECT alert FROM events JOIN alert_events USING (link)
                              WHERE transmission = ?) ORDER BY seq";
        let played = "SELECT played FROM reviews LEFT JOIN listenings ON review = reviews.link
                      WHERE transmission = ? ORDER BY reviews.link";
        self.read(|db| {
            let json: Option<String> = db.first(heard, [transmission], |row| row.get(0))?;
            let event = json.map(|json| Stored::parse(&json)).transpose()?;
            Ok(Background {
                model: event.as_ref().and_then(|event| event.text("model")).map(String::from),
                is_drill: event.is_some_and(|event| event.is_drill()),
                alerts: alerts::select(db, raised, [transmission])?,
                played: db.all(played, [transmission], |row| row.get(0))?,
            })
        })
    }

    /// Unreviewed transmissions that held a phrase or had a verdict, the most doubtful first.
    pub fn review_queue(&self, limit: usize) -> Result<Vec<Transmission>> {
        self.review_queue_of(None, limit)
    }

    /// The same, or only those to which the gateway gave `verdict`.
    pub fn review_queue_of(
        &self,
        verdict: Option<&str>,
        limit: usize,
    ) -> Result<Vec<Transmission>> {
        let sql = "SELECT place FROM heard WHERE doubt > 0 AND reviewed = 0 AND (?1 IS NULL OR verdict = ?1)
                   ORDER BY doubt DESC, place DESC LIMIT ?2";
        self.read(|db| load_all(db, db.all(sql, (verdict, bound(limit)), |row| row.get(0))?))
    }
}
