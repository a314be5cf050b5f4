//! The search page.

use askama::Template;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::IntoResponse;
use code15_journal::{Error, Search, Transmission};
use serde::Deserialize;

use super::filters::{Filters, VERDICTS};
use crate::access::{Area, Visitor};
use crate::problem::{Outcome, render};
use crate::{Console, desk, wording};

const PAGE: usize = 50;

#[derive(Deserialize)]
pub struct Paging {
    before: Option<i64>,
}

#[derive(Template)]
#[template(path = "search.html")]
struct SearchPage {
    visitor: Visitor,
    chosen: Filters,
    verdicts: [(&'static str, &'static str); 6],
    found: Vec<Transmission>,
    older: Option<i64>,
    error: String,
}

pub async fn page(
    State(console): State<Console>,
    visitor: Visitor,
    Query(chosen): Query<Filters>,
    Query(Paging { before }): Query<Paging>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    console
        .journal(move |journal| {
            let result = chosen
                .search()
                .and_then(|search| journal.search(&Search { before, ..search }, PAGE + 1));
            let (status, mut found, error) = match result {
                Ok(found) => (StatusCode::OK, found, String::new()),
                Err(Error::Invalid(why)) => {
                    (StatusCode::BAD_REQUEST, Vec::new(), wording::capitalised(&why))
                }
                Err(error) => return Err(error.into()),
            };
            let older = (found.len() > PAGE).then(|| found[PAGE - 1].place);
            found.truncate(PAGE);
            let page = SearchPage { visitor, chosen, verdicts: VERDICTS, found, older, error };
            Ok((status, render(&page)?).into_response())
        })
        .await
}
