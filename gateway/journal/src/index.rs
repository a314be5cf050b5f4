//! Keeps the search indexes and the review queue in step with the record.

use std::collections::BTreeSet;

use code15_watch::EventType;
use rusqlite::{Connection, params};

use crate::listing::HEARD;
use crate::store::Sql;
use crate::terms::Terms;
use crate::{Result, Stored, alerts, incidents, transmission};

// The review queue's order. Within each step, less confident recognition comes first.
const DOUBT_UNCLEAR: i64 = 500;
const DOUBT_DEVIATION: i64 = 400;
const DOUBT_ALERTED: i64 = 300;
const DOUBT_JUDGED: i64 = 200;
const DOUBT_PHRASE: i64 = 100;

/// The places whose words a run of events has changed.
#[derive(Default)]
pub(crate) struct Changes {
    heard: BTreeSet<i64>,
    alerts: BTreeSet<i64>,
    incidents: BTreeSet<i64>,
}

impl Changes {
    pub fn note(&mut self, db: &Connection, link: i64, seq: u64, event: &Stored) -> Result<()> {
        self.heard.extend(note_event(db, link, event)?);
        self.alerts.extend(alerts::note_event(db, link, seq, event)?);
        self.incidents.extend(incidents::note_event(db, link, event)?);
        Ok(())
    }

    /// Last, and in order, because a text index flushes whenever it is written out of order.
    pub fn finish(self, db: &Connection) -> Result<()> {
        self.heard.into_iter().try_for_each(|place| refresh(db, place))?;
        self.alerts.into_iter().try_for_each(|place| alerts::refresh(db, place))?;
        self.incidents.into_iter().try_for_each(|place| incidents::refresh(db, place))
    }
}

/// Call it once the records up to the link `last` are gone.
pub(crate) fn forget_through(db: &Connection, last: i64) -> Result<()> {
    HEARD.remove_through(db, last)?;
    alerts::remove_through(db, last)?;
    incidents::forget_through(db, last)
}

pub(crate) fn place_of(db: &Connection, transmission: &str) -> Result<Option<i64>> {
    db.first("SELECT place FROM heard WHERE transmission = ?", [transmission], |row| row.get(0))
}

/// Records what `event` says of a transmission. Returns its place, to [`refresh`], if that changed.
fn note_event(db: &Connection, link: i64, event: &Stored) -> Result<Option<i64>> {
    let Some(transmission) = event.transmission() else {
        return Ok(None);
    };
    if let Some(place) = place_of(db, transmission)? {
        let alerted = event.is(EventType::AlertRaised) && !event.is_drill();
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
    let place = HEARD.free_place(db, event.time)?;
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

/// 0 keeps routine traffic and drills out of the review queue.
fn doubt(event: &Stored) -> i64 {
    let step = match (event.text("verdict"), event.text("reason")) {
        _ if event.is_drill() => return 0,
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
    let mut terms = Terms::default();
    terms.text([&heard.transcript].into_iter().chain(&heard.phrases).map(String::as_str));
    terms.text(heard.later.iter().map(|later| later.text.as_str()));
    terms.names("unit", heard.unit.as_deref().into_iter().chain(heard.asked.as_deref()));
    terms.names("channel", heard.channel.as_deref());
    terms.tags("incident", heard.incident.as_deref());
    terms.tags("verdict", heard.verdict.as_deref().into_iter().chain(heard.reason.as_deref()));
    for review in &heard.reviews {
        terms.text(review.transcript.as_deref().into_iter().chain(review.note.as_deref()));
        terms.tags("verdict", review.verdict.as_deref());
        terms.tags("reviewed", ["yes"]);
    }
    HEARD.index(db, place, terms)
}
