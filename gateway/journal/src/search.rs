//! Finding transmissions, and all that is known of one.

use jiff::Timestamp;
use rusqlite::Connection;
use serde::Serialize;

use crate::events::{Envelope, REVISED};
use crate::store::{Sql, bound};
use crate::{Error, Journal, Result, Review, index, reviews};

const MAX_SEARCH_CHARS: usize = 200;

/// Transmissions that match every part given. Filters ignore case.
#[derive(Debug, Clone, Default)]
pub struct Search {
    /// Words in any order. `"two words"` is a phrase, and `word*` a beginning.
    pub text: String,
    /// The speaker, or the unit that was asked.
    pub unit: Option<String>,
    pub incident: Option<String>,
    pub channel: Option<String>,
    /// A verdict or its reason, the gateway's or a reviewer's.
    pub verdict: Option<String>,
    pub only_reviewed: bool,
    pub from: Option<Timestamp>,
    /// Exclusive.
    pub to: Option<Timestamp>,
    /// The [`Transmission::place`] at which the page before this one ended.
    pub before: Option<i64>,
}

/// The thorough pass's words, kept beside those that the verdict rested on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Transcript {
    pub text: String,
    pub phrases: Vec<String>,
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
    let event = Envelope::parse(&json)?;
    let text = |field| event.text(field).map(String::from);
    Ok(Some(Transmission {
        place,
        time: event.time,
        channel: text("channel"),
        radio_id: text("radio_id"),
        unit,
        asked: text("asked"),
        incident,
        seconds: event.data["seconds"].as_f64(),
        transcript: text("transcript").unwrap_or_default(),
        phrases: event.phrases(),
        verdict: text("verdict"),
        reason: text("reason"),
        has_audio,
        later: later_transcripts(db, &id)?,
        reviews: reviews::of(db, &id)?,
        id,
    }))
}

fn later_transcripts(db: &Connection, id: &str) -> Result<Vec<Transcript>> {
    let sql = "SELECT json FROM events WHERE transmission = ? AND type = ? ORDER BY seq";
    let revisions: Vec<String> = db.all(sql, (id, REVISED), |row| row.get(0))?;
    let read = |json: &String| {
        let event = Envelope::parse(json)?;
        Ok(Transcript {
            text: event.text("transcript").unwrap_or_default().into(),
            phrases: event.phrases(),
        })
    };
    revisions.iter().map(read).collect()
}

pub(crate) fn load_all(db: &Connection, places: Vec<i64>) -> Result<Vec<Transmission>> {
    places.into_iter().filter_map(|place| load(db, place).transpose()).collect()
}

impl Search {
    /// The FTS5 query. Every term is quoted, so nothing that a user types is syntax.
    fn expression(&self) -> String {
        let mut terms = Vec::new();
        for (position, part) in self.text.split(['"', '“', '”']).enumerate() {
            let quoted = position % 2 == 1;
            for term in part.split(|c: char| !quoted && c.is_whitespace()) {
                let words = term.replace(|c: char| !c.is_alphanumeric(), " ");
                if !words.trim().is_empty() {
                    let star = if term.ends_with('*') { "*" } else { "" };
                    terms.push(format!("words:\"{words}\"{star}"));
                }
            }
        }
        let filters = [
            ("unit", self.unit.as_deref()),
            ("incident", self.incident.as_deref()),
            ("channel", self.channel.as_deref()),
            ("verdict", self.verdict.as_deref()),
            ("reviewed", self.only_reviewed.then_some("yes")),
        ];
        for (field, value) in filters {
            terms.extend(value.map(|value| format!("\"{}\"", index::tag(field, value))));
        }
        terms.join(" AND ")
    }
}

impl Journal {
    /// Up to `limit` matches, newest first.
    pub fn search(&self, search: &Search, limit: usize) -> Result<Vec<Transmission>> {
        if search.text.chars().count() > MAX_SEARCH_CHARS {
            return Err(Error::Invalid(format!(
                "a search has at most {MAX_SEARCH_CHARS} characters"
            )));
        }
        let from = search.from.map_or(i64::MIN, index::first_place);
        let to =
            search.to.map_or(i64::MAX, index::first_place).min(search.before.unwrap_or(i64::MAX));
        let (expression, limit) = (search.expression(), bound(limit));
        self.read(|db| {
            let places = if expression.is_empty() {
                let sql = "SELECT place FROM heard WHERE place >= ? AND place < ? ORDER BY place DESC LIMIT ?";
                db.all(sql, (from, to, limit), |row| row.get(0))?
            } else {
                let sql = "SELECT rowid FROM heard_text WHERE heard_text MATCH ? AND rowid >= ? AND rowid < ?
                           ORDER BY rowid DESC LIMIT ?";
                db.all(sql, (expression, from, to, limit), |row| row.get(0))?
            };
            load_all(db, places)
        })
    }

    pub fn transmission(&self, id: &str) -> Result<Option<Transmission>> {
        self.read(|db| match index::place_of(db, id)? {
            Some(place) => load(db, place),
            None => Ok(None),
        })
    }
}
