//! Events out, by paging and as server-sent events.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::Duration;

use axum::extract::{Query, State};
use axum::http::header::{ACCEPT, CONTENT_TYPE};
use axum::http::{HeaderMap, StatusCode};
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use code15_engine::Gateway;
use futures_util::{StreamExt, stream};

use super::{Api, Problem};

const LARGEST_PAGE: usize = 1000;
const KEEP_ALIVE: Duration = Duration::from_secs(10);
const RECONNECT_AFTER: Duration = Duration::from_secs(1);

type Parameters = Query<HashMap<String, String>>;

pub async fn page(
    State(api): State<Api>,
    headers: HeaderMap,
    query: Parameters,
) -> Result<Response, Problem> {
    let accept = headers.get(ACCEPT).and_then(|accept| accept.to_str().ok());
    if accept.is_some_and(|accept| accept.starts_with("text/event-stream")) {
        return stream(State(api), headers, query).await;
    }
    let after = position(&api.gateway, "after", query.get("after").map(String::as_str))?;
    let limit = query.get("limit").map_or(Some(LARGEST_PAGE), |limit| limit.parse().ok());
    let limit = (limit.filter(|&limit| limit > 0))
        .ok_or_else(|| Problem::invalid("limit", "must be a whole number above 0"))?;
    let events = api.gateway.events_after(after.unwrap_or(0), limit.min(LARGEST_PAGE)).await?;
    let events: Vec<_> = events.iter().map(|event| event.json.as_str()).collect();
    Ok(([(CONTENT_TYPE, "application/json")], format!("[{}]", events.join(","))).into_response())
}

pub async fn stream(
    State(api): State<Api>,
    headers: HeaderMap,
    query: Parameters,
) -> Result<Response, Problem> {
    // A client that reconnects repeats its first URL, so the header is the later word.
    let resumed = headers.get("last-event-id").map(|id| id.to_str().unwrap_or("?"));
    let after = match position(&api.gateway, "Last-Event-ID", resumed)? {
        None => position(&api.gateway, "after", query.get("after").map(String::as_str))?,
        resumed => resumed,
    };
    Ok(event_stream(&api.gateway, after))
}

/// Every event after `seq`, or from now on, as unnamed server-sent events.
fn event_stream(gateway: &Gateway, seq: Option<u64>) -> Response {
    let events = gateway
        .follow(seq)
        .map(|event| Event::default().id(event.seq.to_string()).data(&event.json));
    let events = stream::iter([Event::default().retry(RECONNECT_AFTER)]).chain(events);
    let sse =
        Sse::new(events.map(Ok::<_, Infallible>)).keep_alive(KeepAlive::new().interval(KEEP_ALIVE));
    // Otherwise nginx holds events back in its buffer.
    ([("x-accel-buffering", "no")], sse).into_response()
}

/// An ID from the future is refused: waiting for it in silence would skip alerts.
fn position(gateway: &Gateway, field: &str, id: Option<&str>) -> Result<Option<u64>, Problem> {
    let Some(id) = id.map(str::trim).filter(|id| !id.is_empty()) else {
        return Ok(None);
    };
    let seq =
        id.parse().map_err(|_| Problem::invalid(field, "must be the `id` of an event, or 0"))?;
    let last = gateway.last_seq();
    if seq > last {
        let detail =
            format!("`{field}` is past this journal's last event, {last}; start again from 0");
        return Err(Problem::new(StatusCode::CONFLICT, detail));
    }
    Ok(Some(seq))
}
