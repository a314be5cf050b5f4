//! The reports, and the rows behind each of their figures.

mod alarms;
mod binomial;
mod checks;
mod compliance;
mod deafness;
mod facts;
mod period;
mod plot;
mod replies;
mod shifts;
mod stretches;
mod trial;

use askama::Template;
use axum::extract::{Query, State};
use axum::http::{HeaderMap, header};
use axum::response::IntoResponse;
use serde::Deserialize;

use crate::access::{Area, Visitor};
use crate::names::own;
use crate::problem::{Outcome, render};
use crate::{Console, wording};
use compliance::CompliancePage;
use facts::{Fact, Figure, Split, duration};
use period::{Choice, Gathered, Scope};
use trial::TrialPage;

const COMPLIANCE_DAYS: i64 = 7;
const TRIAL_DAYS: i64 = 30;
const ROWS_PAGE: usize = 200;

/// Gathers the chosen period's facts, and gives them to `show`.
async fn report(
    console: Console,
    visitor: Visitor,
    (choice, headers, usual_days): (Choice, HeaderMap, i64),
    show: impl FnOnce(Visitor, &Gathered) -> Outcome + Send + 'static,
) -> Outcome {
    visitor.require(Area::Desk)?;
    let allowance = console.gateway.read(|watch| watch.settings().overdue_after).await;
    let scope = Scope::new(&choice, &headers, usual_days, console.gateway.now(), allowance)?;
    let cookie = [(header::SET_COOKIE, scope.cookie())];
    let page = console.journal(move |journal| show(visitor, &scope.gather(journal)?)).await?;
    Ok((cookie, page).into_response())
}

pub async fn compliance(
    State(console): State<Console>,
    visitor: Visitor,
    headers: HeaderMap,
    Query(choice): Query<Choice>,
) -> Outcome {
    let show = |visitor, gathered: &Gathered| render(&CompliancePage::new(visitor, gathered));
    report(console, visitor, (choice, headers, COMPLIANCE_DAYS), show).await
}

pub async fn trial(
    State(console): State<Console>,
    visitor: Visitor,
    headers: HeaderMap,
    Query(choice): Query<Choice>,
) -> Outcome {
    let show = |visitor, gathered: &Gathered| render(&TrialPage::new(visitor, gathered));
    report(console, visitor, (choice, headers, TRIAL_DAYS), show).await
}

#[derive(Deserialize)]
pub struct Wanted {
    figure: Figure,
    by: Option<Split>,
    #[serde(default)]
    name: String,
    #[serde(default)]
    skip: usize,
}

#[derive(Template)]
#[template(path = "rows.html")]
struct RowsPage<'a> {
    visitor: Visitor,
    scope: &'a Scope,
    wanted: Wanted,
    total: usize,
    facts: &'a [&'a Fact],
    /// The query of the next page.
    more: Option<String>,
}

pub async fn rows(
    State(console): State<Console>,
    visitor: Visitor,
    headers: HeaderMap,
    Query(choice): Query<Choice>,
    Query(wanted): Query<Wanted>,
) -> Outcome {
    let show = move |visitor, gathered: &Gathered| {
        let Wanted { figure, by, name, skip } = &wanted;
        let (all, scope) = (gathered.rows(), &gathered.scope);
        let is_wanted = |fact: &&Fact| by.is_none_or(|split| fact.key(split) == name);
        let found: Vec<_> = all.of(*figure).filter(is_wanted).collect();
        let (total, first) = (found.len(), found.len().min(*skip));
        let end = total.min(first + ROWS_PAGE);
        let split = by.map(|by| format!("&by={by}&name={}", wording::encoded(name)));
        let more = (end < total).then(|| {
            format!("{}&figure={figure}{}&skip={end}", scope.query(), split.unwrap_or_default())
        });
        render(&RowsPage { visitor, scope, wanted, total, facts: &found[first..end], more })
    };
    report(console, visitor, (choice, headers, COMPLIANCE_DAYS), show).await
}
