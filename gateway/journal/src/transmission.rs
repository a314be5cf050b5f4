//! All that is known of one transmission.

use code15_watch::EventType;
use jiff::Timestamp;
use rusqlite::Connection;
use serde::Serialize;

use crate::store::{Sql, time_at};
use crate::{Result, Stored};

/// The thorough pass's words, kept beside those that the verdict rested on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Transcript {
    pub text: String,
    pub phrases: Vec<String>,
}

/// A review with neither transcript nor verdict agrees with the record as it stood.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Review {
    pub time: Timestamp,
    pub reviewer: String,
    pub transcript: Option<String>,
    pub verdict: Option<String>,
    pub note: Option<String>,
}

/// What was heard, with everything that was later added beside it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Transmission {
    pub id: String,
    /// Its position in time order.
    #[serde(skip)]
    pub place: i64,
    pub time: Timestamp,
    pub channel: Option<String>,
    pub radio_id: Option<String>,
    pub unit: Option<String>,
    /// The unit whose check was open.
    pub asked: Option<String>,
    pub incident: Option<String>,
    pub seconds: Option<f64>,
    /// The words that the verdict rested on.
    pub transcript: String,
    pub phrases: Vec<String>,
    pub verdict: Option<String>,
    pub reason: Option<String>,
    pub has_audio: bool,
    /// Oldest first, as are the reviews.
    pub later: Vec<Transcript>,
    pub reviews: Vec<Review>,
}

impl Transmission {
    /// The newest correction, or else the recognizer's best attempt.
    pub fn best_transcript(&self) -> &str {
        let corrected = self.reviews.iter().rev().find_map(|review| review.transcript.as_deref());
        let later =
            self.later.iter().map(|later| later.text.as_str()).rfind(|text| !text.is_empty());
        corrected.or(later).unwrap_or(&self.transcript)
    }

    /// The newest verdict that a reviewer gave.
    pub fn corrected_verdict(&self) -> Option<&str> {
        self.reviews.iter().rev().find_map(|review| review.verdict.as_deref())
    }
}

pub(crate) fn load(db: &Connection, place: i64) -> Result<Option<Transmission>> {
    let sql = "SELECT json, heard.transmission, unit, heard.incident,
                      EXISTS (SELECT 1 FROM recordings JOIN audio USING (link) WHERE id = heard.transmission)
               FROM heard JOIN events USING (link) WHERE place = ?";
    let Some(row) = db.first(sql, [place], |row| row.try_into())? else {
        return Ok(None);
    };
    let (json, id, unit, incident, has_audio): (String, String, _, _, _) = row;
    let event = Stored::parse(&json)?;
    let text = |field| event.text(field).map(String::from);
    Ok(Some(Transmission {
        place,
        time: event.time,
        channel: text("channel"),
        radio_id: text("radio_id"),
        unit,
        asked: text("asked"),
        incident,
        seconds: event.number("seconds"),
        transcript: text("transcript").unwrap_or_default(),
        phrases: phrases(&event),
        verdict: text("verdict"),
        reason: text("reason"),
        has_audio,
        later: later_transcripts(db, &id)?,
        reviews: reviews_of(db, &id)?,
        id,
    }))
}

fn later_transcripts(db: &Connection, id: &str) -> Result<Vec<Transcript>> {
    let sql = "SELECT json FROM events WHERE transmission = ? AND type = ? ORDER BY seq";
    let revisions: Vec<String> =
        db.all(sql, (id, EventType::TransmissionRevised.full_name()), |row| row.get(0))?;
    let read = |json: &String| {
        let event = Stored::parse(json)?;
        Ok(Transcript { text: event.field("transcript").into(), phrases: phrases(&event) })
    };
    revisions.iter().map(read).collect()
}

fn reviews_of(db: &Connection, transmission: &str) -> Result<Vec<Review>> {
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

fn phrases(event: &Stored) -> Vec<String> {
    event.texts("phrases").map(String::from).collect()
}

pub(crate) fn load_all(db: &Connection, places: Vec<i64>) -> Result<Vec<Transmission>> {
    places.into_iter().filter_map(|place| load(db, place).transpose()).collect()
}
