//! The search page, for transmissions, alerts and incidents.

use askama::Template;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::IntoResponse;
use code15_journal::{AlertRecord, Error, IncidentRecord, Journal, Search, Transmission};
use serde::Deserialize;

use super::filters::{Choices, Filters, VERDICTS};
use super::labels;
use crate::access::{Area, Visitor};
use crate::names::own;
use crate::problem::{Outcome, render};
use crate::{Console, wording};

const PAGE: usize = 50;
const ALERT_STATES: &Choices = &[
    ("open", "Still open"),
    ("skipped", "Actions undone"),
    ("escalated", "Escalated"),
    ("overruled", "Overruled"),
    ("emergency", "Any emergency"),
    ("declared", "Declared Code 200"),
    ("deviation", "Wrong reply"),
    ("unclear", "Unclear"),
    ("no_response", "No response"),
    ("emergency_button", "Emergency button"),
];

#[derive(Clone, Copy, PartialEq)]
enum List {
    Transmissions,
    Alerts,
    Incidents,
}

impl List {
    const ALL: [Self; 3] = [Self::Transmissions, Self::Alerts, Self::Incidents];

    fn path(self) -> &'static str {
        match self {
            Self::Transmissions => "/qa",
            Self::Alerts => "/qa/alerts",
            Self::Incidents => "/qa/incidents",
        }
    }

    fn title(self) -> &'static str {
        match self {
            Self::Transmissions => "Transmissions",
            Self::Alerts => "Alerts",
            Self::Incidents => "Incidents",
        }
    }

    fn choices(self) -> &'static Choices {
        match self {
            Self::Transmissions => VERDICTS,
            Self::Alerts => ALERT_STATES,
            Self::Incidents => &[("alerted", "With an alert")],
        }
    }

    fn find(self, journal: &Journal, search: &Search, limit: usize) -> Result<Found, Error> {
        let mut found = Found::default();
        match self {
            Self::Transmissions => found.heard = journal.search(search, limit)?,
            Self::Alerts => found.alerts = journal.search_alerts(search, limit)?,
            Self::Incidents => found.incidents = journal.search_incidents(search, limit)?,
        }
        Ok(found)
    }
}

/// Only one of these is filled.
#[derive(Default)]
struct Found {
    heard: Vec<Transmission>,
    alerts: Vec<AlertRecord>,
    incidents: Vec<IncidentRecord>,
}

impl Found {
    fn places(&self) -> Vec<i64> {
        let (heard, alerts) = (self.heard.iter(), self.alerts.iter());
        (heard.map(|it| it.place).chain(alerts.map(|it| it.place)))
            .chain(self.incidents.iter().map(|it| it.place))
            .collect()
    }

    /// Cuts it to a page. Returns where the next begins, if there is one.
    fn cut(&mut self) -> Option<i64> {
        let places = self.places();
        self.heard.truncate(PAGE);
        self.alerts.truncate(PAGE);
        self.incidents.truncate(PAGE);
        (places.len() > PAGE).then(|| places[PAGE - 1])
    }
}

#[derive(Deserialize)]
pub struct Paging {
    before: Option<i64>,
}

#[derive(Template)]
#[template(path = "search.html")]
struct SearchPage {
    visitor: Visitor,
    list: List,
    chosen: Filters,
    found: Found,
    older: Option<i64>,
    /// The other lists in which the words are found too.
    elsewhere: Vec<List>,
    is_indexed: bool,
    error: String,
}

impl SearchPage {
    fn fill(&mut self, journal: &Journal, before: Option<i64>) -> Result<(), Error> {
        let search = Search { before, ..self.chosen.search_among(self.list.choices())? };
        self.found = self.list.find(journal, &search, PAGE + 1)?;
        self.older = self.found.cut();
        let words = self.chosen.without_verdict().search()?;
        for other in List::ALL.into_iter().filter(|_| !words.text.trim().is_empty()) {
            if other != self.list && !other.find(journal, &words, 1)?.places().is_empty() {
                self.elsewhere.push(other);
            }
        }
        Ok(())
    }
}

pub async fn page(
    State(console): State<Console>,
    visitor: Visitor,
    Query(chosen): Query<Filters>,
    Query(Paging { before }): Query<Paging>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    let list = List::ALL.into_iter().find(|list| visitor.is_at(list.path()));
    console
        .journal(move |journal| {
            let mut page = SearchPage {
                visitor,
                list: list.unwrap_or(List::Transmissions),
                chosen,
                found: Found::default(),
                older: None,
                elsewhere: Vec::new(),
                is_indexed: journal.is_indexed()?,
                error: String::new(),
            };
            let status = match page.fill(journal, before) {
                Ok(()) => StatusCode::OK,
                Err(Error::Invalid(why)) => {
                    page.error = wording::capitalised(&why);
                    StatusCode::BAD_REQUEST
                }
                Err(error) => return Err(error.into()),
            };
            Ok((status, render(&page)?).into_response())
        })
        .await
}

/// Finishes the indexes of an upgraded journal, while the gateway gets on with listening.
pub fn index_in_background(journal: Journal) {
    std::thread::spawn(move || {
        while let Err(error) = journal.catch_up() {
            tracing::warn!("cannot finish the search index; trying again in a minute: {error}");
            std::thread::sleep(std::time::Duration::from_secs(60));
        }
    });
}

fn lasted(incident: &IncidentRecord) -> String {
    wording::span(incident.last_event.duration_since(incident.began).as_secs())
}
