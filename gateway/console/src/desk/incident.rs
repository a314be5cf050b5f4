//! One incident, from first event to last.

use std::collections::BTreeSet;

use askama::Template;
use axum::extract::{Query, State};
use code15_journal::{Error, Event, Journal, Transmission};
use code15_watch::EventType;
use serde::Deserialize;

use super::labels;
use crate::access::{Area, Visitor};
use crate::problem::{Outcome, Problem, render};
use crate::story::{Line, Stored};
use crate::{Console, wording};

pub struct Timeline {
    pub events: Vec<Event>,
    pub entries: Vec<Entry>,
    pub units: BTreeSet<String>,
    pub location: Option<String>,
}

pub struct Entry {
    pub line: Line,
    /// Since the first entry.
    pub elapsed: String,
    pub heard: Option<Transmission>,
}

impl Timeline {
    /// `None` if the journal has nothing on this incident.
    pub fn load(journal: &Journal, incident: &str) -> anyhow::Result<Option<Self>> {
        let events = journal.incident_events(incident)?;
        let (mut entries, mut units, mut location, mut start) =
            (Vec::new(), BTreeSet::new(), None, None);
        let mut seen = BTreeSet::new();
        for event in &events {
            let event = Stored::parse(&event.json)?;
            if event.kind().starts_with("unit.") || event.kind().starts_with("check.") {
                units.extend(event.subject.clone());
            }
            location = location.or(event.text("location").map(String::from));
            let heard = match (event.event_type, event.transmission()) {
                (Some(EventType::TransmissionRevised | EventType::DeskAlerted), _) => continue,
                // A recording that held two speakers has two events, but is played once.
                (Some(EventType::TransmissionHeard), Some(id)) if seen.insert(id.to_owned()) => {
                    journal.transmission(id)?
                }
                _ => None,
            };
            let elapsed = event.time.duration_since(*start.get_or_insert(event.time));
            entries.push(Entry {
                line: event.line(),
                elapsed: wording::span(elapsed.as_secs()),
                heard,
            });
        }
        Ok((!entries.is_empty()).then_some(Self { events, entries, units, location }))
    }

    pub fn to_export(journal: &Journal, incident: &str) -> anyhow::Result<Self> {
        let missing = || Error::Invalid(format!("nothing is recorded for incident {incident:?}"));
        Ok(Self::load(journal, incident)?.ok_or_else(missing)?)
    }

    pub fn transmissions(&self) -> impl Iterator<Item = &Transmission> {
        self.entries.iter().filter_map(|entry| entry.heard.as_ref())
    }

    /// How many of its transmissions still have their audio.
    pub fn clips(&self) -> usize {
        self.transmissions().filter(|heard| heard.has_audio).count()
    }

    pub fn unit_names(&self) -> String {
        self.units.iter().cloned().collect::<Vec<_>>().join(", ")
    }
}

#[derive(Deserialize)]
pub struct Named {
    id: String,
}

#[derive(Template)]
#[template(path = "incident.html")]
struct IncidentPage {
    visitor: Visitor,
    id: String,
    timeline: Timeline,
}

pub async fn page(
    State(console): State<Console>,
    visitor: Visitor,
    Query(Named { id }): Query<Named>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    console
        .journal(move |journal| {
            let id = id.trim().to_owned();
            let timeline = Timeline::load(journal, &id)?;
            let timeline = timeline.ok_or_else(|| {
                Problem::not_found(format!("Nothing is recorded for incident “{id}”."))
            })?;
            render(&IncidentPage { visitor, id, timeline })
        })
        .await
}
