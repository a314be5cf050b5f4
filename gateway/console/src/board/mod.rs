//! The ECO board: its page, its stream, and what the ECO does on it.
//!
//! Nothing here waits for the journal, so that alerts are shown and worked whatever the disk does.

pub mod actions;
pub mod seats;
mod snapshot;
pub mod stream;

use askama::Template;
use axum::response::{IntoResponse, Redirect};

use crate::access::{Area, Visitor};
use crate::problem::{Outcome, render};
pub use seats::Seats;
pub use snapshot::Snapshots;

#[derive(Template)]
#[template(path = "board.html")]
struct BoardPage {
    visitor: Visitor,
}

pub async fn page(visitor: Visitor) -> Outcome {
    if !visitor.may(Area::Board) {
        return Ok(Redirect::to("/qa").into_response());
    }
    render(&BoardPage { visitor })
}

/// Lets the page tell a lapsed login from a lost connection.
pub async fn token(visitor: Visitor) -> Outcome<String> {
    visitor.require(Area::Board)?;
    Ok(visitor.csrf())
}
