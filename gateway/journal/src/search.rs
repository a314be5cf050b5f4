//! Finding transmissions, alerts and incidents.

use jiff::Timestamp;
use rusqlite::Connection;

use crate::listing::{self, ALERTS, HEARD, INCIDENTS, Listing};
use crate::terms::Query;
use crate::transmission::{load, load_all};
use crate::{AlertRecord, IncidentRecord, Journal, Result, Transmission};
use crate::{alerts, backlog, incidents, index};

/// What matches every part given. Filters ignore case.
#[derive(Debug, Clone, Default)]
pub struct Search {
    /// Words in any order. `"two words"` is a phrase, and `word*` a beginning. A number matches
    /// whether it is in words or in digits.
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

impl Search {
    fn places(&self, db: &Connection, listing: Listing, limit: usize) -> Result<Vec<i64>> {
        let mut query = Query::new(&self.text, backlog::is_empty(db)?)?;
        query.name("unit", self.unit.as_deref());
        query.name("channel", self.channel.as_deref());
        query.tag("incident", self.incident.as_deref());
        query.tag("verdict", self.verdict.as_deref());
        query.tag("reviewed", self.only_reviewed.then_some("yes"));
        listing.find(db, &query, listing::places(self.from, self.to, self.before), limit)
    }
}

impl Journal {
    /// Up to `limit` matches, newest first.
    pub fn search(&self, search: &Search, limit: usize) -> Result<Vec<Transmission>> {
        self.read(|db| load_all(db, search.places(db, HEARD, limit)?))
    }

    /// The same for alerts, whose words include their addresses. The `verdict` is a kind, a reason,
    /// a severity or an outcome, or `open`, `escalated` or `skipped`.
    pub fn search_alerts(&self, search: &Search, limit: usize) -> Result<Vec<AlertRecord>> {
        self.read(|db| {
            let load = |place| Ok(alerts::select(db, "place = ?", [place])?.pop());
            let places = search.places(db, ALERTS, limit)?;
            places.into_iter().filter_map(|place| load(place).transpose()).collect()
        })
    }

    /// The same for incidents, by the time that they began. The only `verdict` is `alerted`.
    pub fn search_incidents(&self, search: &Search, limit: usize) -> Result<Vec<IncidentRecord>> {
        self.read(|db| {
            let places = search.places(db, INCIDENTS, limit)?.into_iter();
            places.filter_map(|place| incidents::load(db, "place", place).transpose()).collect()
        })
    }

    pub fn transmission(&self, id: &str) -> Result<Option<Transmission>> {
        self.read(|db| match index::place_of(db, id)? {
            Some(place) => load(db, place),
            None => Ok(None),
        })
    }
}
