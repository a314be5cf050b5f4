//! What a drill needs to know of the boards: how many are open, and when each showed its alert.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use axum::body::Body;
use axum::extract::{Path, Request, State};
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use axum::{Extension, Router};
use futures_util::StreamExt;

use crate::access::{Area, Visitor, header_text};
use crate::locked;
use crate::problem::Outcome;

const STREAM_PATH: &str = "/console/stream";
/// More than any centre has boards.
const MOST_SHOWINGS: usize = 1000;

/// Clones share it.
#[derive(Clone, Default)]
pub struct Boards {
    /// Each open board's stream holds a clone.
    streams: Arc<Streams>,
    showings: Arc<Mutex<Vec<Showing>>>,
}

/// Counted apart from the clones of [`Boards`].
#[derive(Default)]
struct Streams(Arc<()>);

struct Showing {
    alert: u64,
    user: String,
    at: Instant,
}

impl Boards {
    /// Watches the boards that these routes serve.
    pub fn attach(&self, console: Router) -> Router {
        console.layer(from_fn_with_state(self.clone(), count)).layer(Extension(self.clone()))
    }

    pub fn open(&self) -> usize {
        Arc::strong_count(&self.streams.0) - 1
    }

    pub fn forget_showings(&self) {
        locked(&self.showings).clear();
    }

    /// Who has been shown a drill's alert, and when.
    pub fn shown(&self, alert: u64) -> Vec<(String, Instant)> {
        let showings = locked(&self.showings);
        showings.iter().filter(|it| it.alert == alert).map(|it| (it.user.clone(), it.at)).collect()
    }
}

async fn count(State(boards): State<Boards>, request: Request, next: Next) -> Response {
    let is_stream = request.uri().path() == STREAM_PATH;
    let response = next.run(request).await;
    if !is_stream || response.status() != StatusCode::OK {
        return response;
    }
    let held = Arc::clone(&boards.streams.0);
    let holding = move |_: &_| _ = &held;
    response.map(|body| Body::from_stream(body.into_data_stream().inspect(holding)))
}

/// A board says that it has drawn a drill's alert.
pub async fn shown(
    visitor: Visitor,
    Extension(boards): Extension<Boards>,
    Path(alert): Path<u64>,
    headers: HeaderMap,
) -> Outcome<StatusCode> {
    visitor.require(Area::Board)?;
    visitor.check_csrf(header_text(&headers, "x-csrf-token").unwrap_or_default())?;
    let mut showings = locked(&boards.showings);
    if showings.len() < MOST_SHOWINGS {
        showings.push(Showing { alert, user: visitor.user.name, at: Instant::now() });
    }
    Ok(StatusCode::NO_CONTENT)
}
