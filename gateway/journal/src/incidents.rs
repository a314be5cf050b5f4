//! The index of incidents.

use code15_watch::EventType;
use jiff::Timestamp;
use rusqlite::{Connection, ToSql};
use serde::{Deserialize, Serialize};

use crate::alert::location_in;
use crate::listing::{INCIDENTS, read_summary, remember, write_summary};
use crate::store::Sql;
use crate::terms::Terms;
use crate::{Result, Stored};

/// An incident, summed up from the events that name it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct IncidentRecord {
    pub id: String,
    /// Its position in time order.
    pub place: i64,
    pub began: Timestamp,
    pub last_event: Timestamp,
    /// Each list is in order of first appearance.
    pub locations: Vec<String>,
    pub units: Vec<String>,
    pub channels: Vec<String>,
    pub alert_titles: Vec<String>,
    /// Whether every one of its events came of a drill.
    pub is_drill: bool,
}

impl IncidentRecord {
    /// Returns whether that changed what it can be found by.
    fn add(&mut self, event: &Stored) -> bool {
        self.last_event = self.last_event.max(event.time);
        self.is_drill &= event.is_drill();
        let is_of_crew =
            ["unit.", "check.", "alert."].iter().any(|it| event.kind().starts_with(it));
        let title = event.text("title").filter(|_| event.is(EventType::AlertRaised));
        remember(&mut self.locations, location_in(event))
            | remember(&mut self.units, event.subject.as_deref().filter(|_| is_of_crew))
            | remember(&mut self.channels, event.text("channel"))
            | remember(&mut self.alert_titles, title)
    }

    fn terms(&self) -> Terms {
        fn each(list: &[String]) -> impl Iterator<Item = &str> {
            list.iter().map(String::as_str)
        }
        let mut terms = Terms::default();
        terms.text(each(&self.units).chain(each(&self.alert_titles)).chain([self.id.as_str()]));
        terms.addresses(each(&self.locations));
        terms.names("unit", each(&self.units));
        terms.names("channel", each(&self.channels));
        terms.tags("incident", [self.id.as_str()]);
        terms.tags("verdict", self.alert_titles.first().map(|_| "alerted"));
        terms
    }
}

/// By its `place` or its `id`.
pub(crate) fn load(
    db: &Connection,
    column: &str,
    key: impl ToSql,
) -> Result<Option<IncidentRecord>> {
    let sql = format!("SELECT summary FROM incidents WHERE {column} = ?");
    let summary: Option<String> = db.first(&sql, [key], |row| row.get(0))?;
    summary.map(|json| read_summary(&json)).transpose()
}

fn begin(db: &Connection, id: &str, link: i64, time: Timestamp) -> Result<IncidentRecord> {
    let place = INCIDENTS.free_place(db, time)?;
    db.run("INSERT INTO incidents VALUES (?, ?, ?, '')", (place, link, id))?;
    let id = id.into();
    Ok(IncidentRecord {
        id,
        place,
        began: time,
        last_event: time,
        is_drill: true,
        ..IncidentRecord::default()
    })
}

fn save(db: &Connection, incident: &IncidentRecord) -> Result<()> {
    let sql = "UPDATE incidents SET summary = ? WHERE place = ?";
    db.run(sql, (write_summary(incident), incident.place)).map(drop)
}

/// Records what `event` says of an incident. Returns its place if it needs a [`refresh`].
pub(crate) fn note_event(db: &Connection, link: i64, event: &Stored) -> Result<Option<i64>> {
    let Some(id) = event.incident() else {
        return Ok(None);
    };
    let (mut incident, is_new) = match load(db, "id", id)? {
        Some(incident) => (incident, false),
        None => (begin(db, id, link, event.time)?, true),
    };
    let has_new_terms = incident.add(event);
    save(db, &incident)?;
    Ok((is_new || has_new_terms).then_some(incident.place))
}

pub(crate) fn refresh(db: &Connection, place: i64) -> Result<()> {
    let incident = load(db, "place", place)?;
    incident.map_or(Ok(()), |incident| INCIDENTS.index(db, place, incident.terms()))
}

/// Sums an incident up afresh from those of its events that the journal holds.
pub(crate) fn rebuild(db: &Connection, id: &str) -> Result<()> {
    if let Some(old) = load(db, "id", id)? {
        INCIDENTS.remove(db, old.place)?;
    }
    let sql = "SELECT link, json FROM events WHERE incident = ? ORDER BY seq";
    let events: Vec<(i64, String)> = db.all(sql, [id], |row| row.try_into())?;
    let Some((link, first)) = events.first() else {
        return Ok(());
    };
    let mut incident = begin(db, id, *link, Stored::parse(first)?.time)?;
    for (_, json) in &events {
        incident.add(&Stored::parse(json)?);
    }
    save(db, &incident)?;
    INCIDENTS.index(db, incident.place, incident.terms())
}

/// Call it once the events up to `last` are gone, so that no address outlives its event.
pub(crate) fn forget_through(db: &Connection, last: i64) -> Result<()> {
    let ids: Vec<String> =
        db.all("SELECT id FROM incidents WHERE link <= ?", [last], |row| row.get(0))?;
    ids.iter().try_for_each(|id| rebuild(db, id))
}
