//! Exports from the QA desk. Each is finished and audited before its first byte is sent.

use std::fs::File;
use std::io::Seek;

use axum::body::Body;
use axum::extract::{Path, Query, State};
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE};
use axum::response::IntoResponse;
use code15_journal::Journal;
use code15_phrasebook::Roster;
use futures_util::stream;
use tokio::io::AsyncReadExt;

use super::bundle::{self, Bundle, file_safe};
use super::reviewed::{self, Centre};
use super::{audio, tables};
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
    let (stem, ending) = what.split_once('.').unwrap_or_default();
    let kind = match ending {
        "zip" => "application/zip",
        "wav" => "audio/wav",
        _ => "text/csv; charset=utf-8",
    };
    let name = match stem {
        "incident" => format!("incident-{}.{ending}", file_safe(&filters.incident)),
        _ => what.clone(),
    };
    let roster = console.gateway.read(|watch| Roster::clone(watch.roster())).await;
    let centre = Centre { phrases: console.gateway.phrasebook().clone(), roster };
    let file = console
        .journal(move |journal| prepare(journal, &what, &filters, &centre, &visitor.user.name))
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

fn prepare(
    journal: &Journal,
    what: &str,
    filters: &Filters,
    centre: &Centre,
    by: &str,
) -> Outcome<File> {
    // Nameless, and not in the data folder, where it could take the journal's room.
    let mut file = tempfile::tempfile()?;
    let zip = || file.try_clone().map(Bundle::zip);
    let count = match what {
        "transmissions.csv" => tables::transmissions(journal, filters.search()?, &file)?,
        "events.csv" => tables::events(journal, &filters.period, &file)?,
        "incident.zip" => bundle::incident(journal, filters.incident.trim(), by, zip()?)?,
        "incident.wav" => audio::incident(journal, filters.incident.trim(), &file)?,
        "reviewed.zip" => reviewed::clips(journal, filters.search()?, centre, zip()?)?,
        _ => return Err(Problem::not_found("There is no such export.")),
    };
    journal.audit(by, "export", &format!("{what}, {count} records {}", filters.query()))?;
    file.rewind()?;
    Ok(file)
}
