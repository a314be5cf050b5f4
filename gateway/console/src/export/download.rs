//! Exports from the QA desk. Each is finished and audited before its first byte is sent.

use std::fs::File;
use std::io::Seek;

use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::IntoResponse;
use code15_journal::Journal;
use futures_util::stream;
use tokio::io::AsyncReadExt;

use super::bundle::{self, Bundle};
use super::{file_safe, tables};
use crate::Console;
use crate::access::{Area, Visitor};
use crate::desk::filters::Filters;
use crate::problem::{Outcome, Problem};

const CHUNK_BYTES: usize = 64 * 1024;

pub async fn serve(
    State(console): State<Console>,
    visitor: Visitor,
    Path(what): Path<String>,
    Query(filters): Query<Filters>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    let kind = if what.ends_with(".zip") { "application/zip" } else { "text/csv; charset=utf-8" };
    let name = match what.as_str() {
        "incident.zip" => format!("incident-{}.zip", file_safe(&filters.incident)),
        other => other.to_owned(),
    };
    let file = console
        .journal(move |journal| prepare(journal, &what, &filters, &visitor.user.name))
        .await?;
    let headers = [
        (CONTENT_TYPE, kind.to_owned()),
        (CONTENT_LENGTH, file.metadata()?.len().to_string()),
        (CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
    ];
    let chunks = stream::try_unfold(tokio::fs::File::from_std(file), async |mut file| {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        let read = file.read_buf(&mut chunk).await?;
        std::io::Result::Ok((read > 0).then_some((chunk, file)))
    });
    Ok((headers, Body::from_stream(chunks)).into_response())
}

fn prepare(journal: &Journal, what: &str, filters: &Filters, by: &str) -> Outcome<File> {
    // Nameless, and not in the data folder, where it could take the journal's room.
    let mut file = tempfile::tempfile()?;
    let zip = || file.try_clone().map(Bundle::zip);
    let count = match what {
        "transmissions.csv" => tables::transmissions(journal, filters.search()?, &file)?,
        "events.csv" => tables::events(journal, &filters.period, &file)?,
        "incident.zip" => bundle::incident(journal, filters.incident.trim(), by, zip()?)?,
        "reviewed.zip" => bundle::reviewed(journal, filters.search()?, zip()?)?,
        _ => return Err(Problem::not_found("There is no such export.")),
    };
    journal.audit(by, "export", &format!("{what}, {count} records {}", filters.query()))?;
    file.rewind()?;
    Ok(file)
}
