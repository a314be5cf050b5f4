//! Keeps the search index and the review queue in step with the record.
//!
//! Filters are words of the text index too ("tags"), and its row IDs are times. So any search
//! is one intersection that yields the newest match first, and stops when the page is full.

use code15_watch::EventType;
use jiff::Timestamp;
use rusqlite::{Connection, params};
use sha2::{Digest, Sha256};

use crate::store::Sql;
use crate::{Result, Stored, transmission};

/// Transmissions that can share one millisecond before they spill into the next.
const PLACES_PER_MS: i64 = 1000;

// The review queue's order. Within each step, less confident recognition comes first.
const DOUBT_UNCLEAR: i64 = 500;
const DOUBT_DEVIATION: i64 = 400;
const DOUBT_ALERTED: i64 = 300;
const DOUBT_JUDGED: i64 = 200;
const DOUBT_PHRASE: i64 = 100;

pub(crate) fn first_place(time: Timestamp) -> i64 {
    time.as_millisecond() * PLACES_PER_MS
}

pub(crate) fn place_of(db: &Connection, transmission: &str) -> Result<Option<i64>> {
    db.first("SELECT place FROM heard WHERE transmission = ?", [transmission], |row| row.get(0))
}

/// A filter's value as one word that neither the tokenizer nor the stemmer alters.
pub(crate) fn tag(field: &str, value: &str) -> String {
    let digest = Sha256::digest(format!("{field}={}", value.trim().to_lowercase()));
    format!("{}0", hex::encode(&digest[..10]))
}

/// Records what `event` says of a transmission. Returns its place, to [`refresh`], if that changed.
pub(crate) fn note_event(db: &Connection, link: i64, event: &Stored) -> Result<Option<i64>> {
    let Some(transmission) = event.transmission() else {
        return Ok(None);
    };
    if let Some(place) = place_of(db, transmission)? {
        let alerted = event.is(EventType::AlertRaised);
        let changed = db.run(
            "UPDATE heard SET incident = coalesce(incident, ?2), doubt = max(doubt, ?3)
             WHERE place = ?1 AND (incident IS NULL AND ?2 IS NOT NULL OR doubt < ?3)",
            params![place, event.incident(), if alerted { DOUBT_ALERTED } else { 0 }],
        )?;
        return Ok((changed > 0 || event.is(EventType::TransmissionRevised)).then_some(place));
    }
    if !event.is_speech() {
        return Ok(None);
    }
    let mut place = first_place(event.time);
    while db.first("SELECT 1 FROM heard WHERE place = ?", [place], |_| Ok(()))?.is_some() {
        place += 1;
    }
    db.run(
        "INSERT INTO heard VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, 0)",
        params![
            place,
            link,
            transmission,
            event.text("unit").or(event.subject.as_deref()),
            event.incident(),
            event.text("channel"),
            event.text("verdict"),
            event.text("reason"),
            doubt(event),
        ],
    )?;
    Ok(Some(place))
}

/// 0 keeps routine traffic out of the review queue.
fn doubt(event: &Stored) -> i64 {
    let step = match (event.text("verdict"), event.text("reason")) {
        (_, Some("unclear")) => DOUBT_UNCLEAR,
        (_, Some("deviation")) => DOUBT_DEVIATION,
        (Some("code_200"), _) => DOUBT_ALERTED,
        (Some("safe"), _) => DOUBT_JUDGED,
        _ if event.texts("phrases").next().is_some() => DOUBT_PHRASE,
        _ => return 0,
    };
    let confidence = event.number("confidence").unwrap_or(1.0).clamp(0.0, 1.0);
    step + ((1.0 - confidence) * 99.0) as i64
}

/// Indexes every version of a transmission's words, so that a correction hides nothing.
pub(crate) fn refresh(db: &Connection, place: i64) -> Result<()> {
    let Some(heard) = transmission::load(db, place)? else {
        return Ok(());
    };
    let mut words = vec![heard.transcript.as_str()];
    words.extend(heard.phrases.iter().map(String::as_str));
    words.extend(heard.later.iter().map(|later| later.text.as_str()));
    let mut filters = vec![
        ("unit", heard.unit.as_deref()),
        ("unit", heard.asked.as_deref()),
        ("incident", heard.incident.as_deref()),
        ("channel", heard.channel.as_deref()),
        ("verdict", heard.verdict.as_deref()),
        ("verdict", heard.reason.as_deref()),
    ];
    for review in &heard.reviews {
        words.extend(review.transcript.as_deref());
        words.extend(review.note.as_deref());
        filters.extend([("verdict", review.verdict.as_deref()), ("reviewed", Some("yes"))]);
    }
    let tags: Vec<_> =
        filters.into_iter().filter_map(|(field, value)| Some(tag(field, value?))).collect();
    db.run(
        "INSERT OR REPLACE INTO heard_text (rowid, words, tags) VALUES (?, ?, ?)",
        (place, words.join("\n"), tags.join(" ")),
    )?;
    Ok(())
}
