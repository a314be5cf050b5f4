//! What an open board is sent: its seat, the board, a pulse, the log, and the end of its login.

use std::convert::Infallible;
use std::future::ready;
use std::time::Duration;

use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::IntoResponse;
use axum::response::sse::{Event, Sse};
use code15_engine::{ChannelStatus, Gateway, PartKind};
use code15_watch::EventType;
use futures_util::{Stream, StreamExt, stream};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::time::sleep;

use super::seats::Seat;
use crate::Console;
use crate::access::{Area, Visitor};
use crate::problem::Outcome;
use crate::story::Stored;
use crate::wording::{Tone, zone};

/// Fast enough for a level meter. The page takes a few seconds without one as a lost connection.
const PULSE: Duration = Duration::from_millis(200);
const LOGIN_CHECK: Duration = Duration::from_secs(5);
/// As many as the page keeps.
const LOG_LINES: u64 = 300;
/// These would bury the radio traffic. Advice and questions have their own panel.
const NOT_LOGGED: [EventType; 4] = [
    EventType::TransmissionRevised,
    EventType::AdviceGiven,
    EventType::QuestionAsked,
    EventType::DeskAlerted,
];
const METER_FLOOR_DB: f32 = -60.0;

#[derive(Deserialize)]
pub struct Resume {
    after: Option<u64>,
}

pub async fn serve(
    State(console): State<Console>,
    visitor: Visitor,
    Query(resume): Query<Resume>,
) -> Outcome {
    visitor.require(Area::Board)?;
    let boards = stream::unfold(console.board.subscribe(), async |mut boards| {
        loop {
            boards.changed().await.ok()?;
            let latest = boards.borrow_and_update().clone();
            if let Some(board) = latest {
                return Some((Event::default().event("board").data(&*board), boards));
            }
        }
    });
    let pulses = stream::unfold(console.gateway.clone(), async |gateway| {
        sleep(PULSE).await;
        // Through the engine, so that if it ever hung the board would not go on looking live.
        gateway.read(|_| ()).await;
        Some((pulse(&gateway), gateway))
    });
    let seat = console.seats.take();
    let seated = Event::default().event("seat").data(json!(seat.name).to_string());
    // The first pulse sets the page's clock, which everything else is drawn by.
    let first = stream::iter([pulse(&console.gateway), seated]);
    let rest = stream::select(stream::select(boards, pulses), log(&console.gateway, resume.after));
    let last = stream::iter([Event::default().event("logged-out").data("null")]);
    let events = first.chain(rest).take_until(login_ends(console, visitor, seat)).chain(last);
    Ok(([("x-accel-buffering", "no")], Sse::new(events.map(Ok::<_, Infallible>))).into_response())
}

/// Checking is also what keeps the login alive while the board is open.
async fn login_ends(console: Console, visitor: Visitor, _held_meanwhile: Seat) {
    loop {
        sleep(LOGIN_CHECK).await;
        match visitor.refreshed(&console).await {
            Ok(visitor) if !visitor.may(Area::Board) => return,
            Err(problem) if problem.status == StatusCode::UNAUTHORIZED => return,
            // A failing disk is no reason to blind the ECO.
            _ => {}
        }
    }
}

fn log(gateway: &Gateway, after: Option<u64>) -> impl Stream<Item = Event> + use<> {
    let last = gateway.last_seq();
    let after =
        after.filter(|after| *after <= last).unwrap_or(0).max(last.saturating_sub(LOG_LINES));
    gateway.follow(Some(after)).filter_map(|event| ready(line(event.seq, &event.json)))
}

fn line(seq: u64, json: &str) -> Option<Event> {
    let event = Stored::parse(json).ok()?;
    if NOT_LOGGED.into_iter().any(|kind| event.is(kind)) {
        return None;
    }
    let mut line = json!(event.line());
    line["seq"] = json!(seq);
    line["audio"] = json!(event.transmission().filter(|_| event.is_speech()));
    Some(Event::default().event("line").data(line.to_string()))
}

fn pulse(gateway: &Gateway) -> Event {
    let (now, mut faults) = (gateway.now(), gateway.faults());
    // Whoever reads this has mended that one.
    faults.retain(|fault| fault.part.kind != PartKind::Unwatched);
    let pulse = json!({
        "now": now,
        "utc_offset_seconds": zone().to_offset(now).seconds(),
        "channels": gateway.channels().iter().map(meter).collect::<Vec<_>>(),
        "faults": faults,
    });
    Event::default().event("pulse").data(pulse.to_string())
}

fn meter(channel: &ChannelStatus) -> Value {
    let (state, tone) = match channel {
        ChannelStatus { healthy: false, .. } => ("! Fault", Tone::Danger),
        ChannelStatus { clipping: true, .. } => ("Too loud", Tone::Caution),
        ChannelStatus { busy: true, .. } => ("Receiving", Tone::Info),
        _ => ("Listening", Tone::Plain),
    };
    let level = (1.0 - channel.level_db / METER_FLOOR_DB).clamp(0.0, 1.0);
    json!({"name": channel.name, "level": level, "state": state, "tone": tone})
}
