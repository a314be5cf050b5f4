//! What waits for review.

use askama::Template;
use axum::extract::{Query, State};
use code15_journal::{AlertRecord, Journal, Transmission};
use serde::Deserialize;

use super::finding::SAFE;
use super::labels;
use super::links::{alert_page, transmission_page};
use crate::access::{Area, Visitor};
use crate::names::own;
use crate::problem::{Outcome, render};
use crate::{Console, wording};

const QUEUE_PAGE: usize = 100;
const CLEARS: &str = "clears";

/// The queue that a reviewer is working through, if any: empty for the whole, or `clears`.
#[derive(Deserialize)]
pub struct Route {
    queue: Option<String>,
}

impl Route {
    fn is_clears(&self) -> bool {
        self.queue.as_deref() == Some(CLEARS)
    }

    /// The query that keeps a page in this queue.
    fn query(&self) -> &'static str {
        if self.is_clears() { "?queue=clears" } else { "?queue" }
    }

    /// The queue's own page.
    pub fn list(&self) -> Option<String> {
        let query = if self.is_clears() { self.query() } else { "" };
        self.queue.as_ref().map(|_| format!("/qa/queue{query}"))
    }

    fn waiting(&self, journal: &Journal, limit: usize) -> Outcome<Waiting> {
        let alerts = if self.is_clears() { Vec::new() } else { journal.alerts_to_review(limit)? };
        let found = journal.review_queue_of(self.is_clears().then_some(SAFE), limit)?;
        Ok(Waiting { alerts, found, query: self.query() })
    }

    /// Where a review of `page` leads.
    pub fn after(&self, journal: &Journal, page: String) -> Outcome<String> {
        let Some(list) = self.list() else { return Ok(page) };
        Ok(self.waiting(journal, 1)?.first().unwrap_or(list))
    }
}

struct Waiting {
    alerts: Vec<AlertRecord>,
    found: Vec<Transmission>,
    query: &'static str,
}

impl Waiting {
    fn first(&self) -> Option<String> {
        let alert = self.alerts.first().map(|alert| alert_page(alert.id));
        let page = alert.or_else(|| Some(transmission_page(&self.found.first()?.id)))?;
        Some(page + self.query)
    }
}

#[derive(Template)]
#[template(path = "queue.html")]
struct QueuePage {
    visitor: Visitor,
    route: Route,
    waiting: Waiting,
}

pub async fn page(
    State(console): State<Console>,
    visitor: Visitor,
    Query(route): Query<Route>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    console
        .journal(move |journal| {
            render(&QueuePage { visitor, waiting: route.waiting(journal, QUEUE_PAGE)?, route })
        })
        .await
}
