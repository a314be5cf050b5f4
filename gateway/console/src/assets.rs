//! Styles and scripts, built into the binary.

use axum::extract::Path;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;

use super::problem::{Outcome, Problem};

macro_rules! assets {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../static/", $name)))),*] };
}

const ASSETS: &[(&str, &str)] = assets![
    "alerts.css",
    "base.css",
    "board.css",
    "desk.css",
    "icon.svg",
    "alarm.js",
    "alert-card.js",
    "alert-parts.js",
    "alerts.js",
    "board.js",
    "clock.js",
    "controls.js",
    "desk.js",
    "dom.js",
    "excerpt.js",
    "faults.js",
    "link.js",
    "listening.js",
    "manual.js",
    "names.js",
    "notices.js",
    "player.js",
    "questions.js",
    "radio.js",
    "seat.js",
    "settling.js",
    "strip.js",
    "review.js",
    "theme.js",
    "typing.js",
    "units.js",
];

pub async fn serve(Path(name): Path<String>) -> Outcome {
    let found = ASSETS.iter().find(|(known, _)| *known == name);
    let (_, text) = found.ok_or_else(|| Problem::not_found("There is no such file."))?;
    let kind = match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Ok(([(CONTENT_TYPE, kind)], *text).into_response())
}
