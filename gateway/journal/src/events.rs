//! Events, kept byte for byte as they were sent.

use jiff::Timestamp;
use rusqlite::types::ValueRef::Integer;
use rusqlite::{Connection, Row};

use crate::store::{Sql, bound, count_at};
use crate::{Error, Journal, Result, Stored, chain, index};

/// A CloudEvent and its place in the gateway's order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    /// From 1. The gateway numbers events itself, so that they can go out on a full disk.
    pub seq: u64,
    pub json: String,
}

pub(crate) fn insert_all(db: &Connection, events: &[Event]) -> Result<()> {
    let mut last = last_seq(db)?;
    let mut changes = index::Changes::default();
    for Event { seq, json } in events {
        if *seq <= last {
            return Err(Error::Invalid(format!("event {seq} does not follow event {last}")));
        }
        last = *seq;
        let event = Stored::parse(json)?;
        let (time, incident) = (event.time.as_millisecond(), event.incident());
        let row = &[
            Integer(bound(*seq)),
            event.id.as_str().into(),
            event.full_type.as_str().into(),
            Integer(time),
            incident.into(),
            event.transmission().into(),
            json.as_str().into(),
        ];
        let link = chain::append(db, &chain::EVENTS, row)?;
        changes.note(db, link, *seq, &event)?;
    }
    changes.finish(db)
}

fn last_seq(db: &Connection) -> Result<u64> {
    // SQLite's own counter outlives the events that retention removes.
    let sql = "SELECT seq FROM sqlite_sequence WHERE name = 'events'";
    Ok(db.first(sql, [], |row| count_at(row, 0))?.unwrap_or(0))
}

fn read_event(row: &Row) -> rusqlite::Result<Event> {
    Ok(Event { seq: count_at(row, 0)?, json: row.get(1)? })
}

impl Journal {
    /// The highest `seq` ever stored, or 0.
    pub fn last_seq(&self) -> Result<u64> {
        self.read(last_seq)
    }

    /// Up to `limit` events that follow `seq`, oldest first.
    pub fn events_after(&self, seq: u64, limit: usize) -> Result<Vec<Event>> {
        let sql = "SELECT seq, json FROM events WHERE seq > ? ORDER BY seq LIMIT ?";
        self.read(|db| db.all(sql, (bound(seq), bound(limit)), read_event))
    }

    /// An incident's events, with those of the transmissions that they cite, in time order.
    pub fn incident_events(&self, incident: &str) -> Result<Vec<Event>> {
        let sql = "SELECT seq, json FROM events
                   WHERE incident = ?1
                      OR transmission IN (SELECT transmission FROM events WHERE incident = ?1)
                         AND type = 'code15.transmission.heard'
                   ORDER BY time, seq";
        self.read(|db| db.all(sql, [incident], read_event))
    }

    /// The events that cite a transmission, oldest first.
    pub fn transmission_events(&self, transmission: &str) -> Result<Vec<Event>> {
        let sql = "SELECT seq, json FROM events WHERE transmission = ? ORDER BY seq";
        self.read(|db| db.all(sql, [transmission], read_event))
    }

    /// Every fault that was raised or cleared, oldest first.
    pub fn fault_events(&self) -> Result<Vec<Stored>> {
        let sql = "SELECT seq, json FROM events WHERE type GLOB 'code15.fault.*' ORDER BY seq";
        let events = self.read(|db| db.all(sql, [], read_event))?;
        events.iter().map(|event| Stored::parse(&event.json)).collect()
    }

    /// Visits the events from `from` up to but not including `to`, in time order.
    pub fn for_each_event<E: From<Error>>(
        &self,
        from: Timestamp,
        to: Timestamp,
        mut visit: impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        let sql = "SELECT seq, json FROM events WHERE time >= ? AND time < ? ORDER BY time, seq";
        self.read(|db| {
            let mut select = db.prepare_cached(sql)?;
            for event in
                select.query_map([from.as_millisecond(), to.as_millisecond()], read_event)?
            {
                if let Err(error) = visit(event?) {
                    return Ok(Err(error));
                }
            }
            Ok(Ok(()))
        })?
    }
}
