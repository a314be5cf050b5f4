//! One alert from its raising to its end, and QA's review of how it was handled.

use askama::Template;
use axum::extract::{Form, Path, Query, State};
use axum::response::{IntoResponse, Redirect};
use code15_journal::{AlertRecord, Journal, Transmission};
use jiff::Timestamp;
use serde::Deserialize;

use super::labels;
use super::links::alert_page;
use super::queue::Route;
use super::review::ReviewForm;
use crate::access::{Area, Visitor};
use crate::problem::{Outcome, Problem, render};
use crate::story::{Line, Stored};
use crate::{Console, wording};

/// What a reviewer may find, with labels.
const FINDINGS: [(&str, &str); 3] = [
    ("right", "It was handled rightly"),
    ("unrecorded", "The actions were taken, but not recorded"),
    ("follow_up", "It needs following up"),
];

#[derive(Template)]
#[template(path = "alert.html")]
struct AlertPage {
    visitor: Visitor,
    alert: AlertRecord,
    heard: Option<Transmission>,
    story: Vec<Line>,
    route: Route,
}

fn missing() -> Problem {
    Problem::not_found("There is no such alert. It may have expired.")
}

fn find(journal: &Journal, id: &str) -> Outcome<AlertRecord> {
    journal.alert(id.parse().map_err(|_| missing())?)?.ok_or_else(missing)
}

fn finding_label(finding: &str) -> &str {
    FINDINGS.iter().find(|(name, _)| *name == finding).map_or(finding, |(_, label)| label)
}

pub async fn page(
    State(console): State<Console>,
    visitor: Visitor,
    Path(id): Path<String>,
    Query(route): Query<Route>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    console
        .journal(move |journal| {
            let alert = find(journal, &id)?;
            let heard = alert.transmission.as_deref().map(|id| journal.transmission(id));
            let events = journal.alert_events(alert.id)?.into_iter();
            let story = events.map(|event| Stored(event).line()).collect();
            render(&AlertPage { visitor, heard: heard.transpose()?.flatten(), alert, story, route })
        })
        .await
}

#[derive(Deserialize)]
pub struct Numbered {
    number: u64,
    at: Option<Timestamp>,
}

/// Leads from the number that the board and CAD show to the alert's page.
pub async fn numbered(
    State(console): State<Console>,
    visitor: Visitor,
    Query(Numbered { number, at }): Query<Numbered>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    let time = at.unwrap_or(Timestamp::MAX);
    let alert = console.journal(move |journal| Ok(journal.alert_numbered(number, time)?)).await?;
    Ok(Redirect::to(&alert_page(alert.ok_or_else(missing)?.id)).into_response())
}

pub async fn save(
    State(console): State<Console>,
    visitor: Visitor,
    Path(id): Path<String>,
    Query(route): Query<Route>,
    Form(form): Form<ReviewForm>,
) -> Outcome {
    form.check(&visitor)?;
    let (time, reviewer) = (console.gateway.now(), visitor.user.name);
    console
        .journal(move |journal| {
            let alert = find(journal, &id)?;
            if !FINDINGS.iter().any(|(name, _)| *name == form.verdict) {
                return Err(Problem::invalid(
                    "The verdict must be right, unrecorded or follow_up.",
                ));
            }
            form.check_nobody_was_first(alert.reviews.len())?;
            let note = form.note();
            journal.add_alert_review(alert.id, time, &reviewer, &form.verdict, note.as_deref())?;
            journal.audit(&reviewer, "alert_review", &alert.id.to_string())?;
            Ok(Redirect::to(&route.after(journal, alert_page(alert.id))?).into_response())
        })
        .await
}
