//! The ECO board: its page, its stream, and what the ECO does on it.
//!
//! The stream sends the whole board whenever it changes, rather than the changes. A console that
//! was away, or slow, is then right again with the next message, and two can never disagree.

use std::collections::HashSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use askama::Template;
use axum::Json;
use axum::extract::{Query, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::sse::{Event, Sse};
use axum::response::{IntoResponse, Redirect};
use code15_engine::{ChannelStatus, Gateway};
use code15_journal::Journal;
use code15_watch::{AlertView, CadMessage, Control, Notice, Refusal, RefusalKind, UnitView};
use futures_util::{StreamExt, stream};
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::sync::{Notify, watch};
use tokio::time::{sleep, timeout};

use super::Console;
use super::access::{Area, Visitor, header_text};
use super::problem::{Outcome, Problem, render};
use super::story::Stored;
use super::wording::{Tone, capitalised};

/// Fast enough for a level meter. The page takes a few seconds without one as a lost connection.
const PULSE: Duration = Duration::from_millis(200);
/// Some changes, such as a new address, come with no event.
const LOOK_AGAIN: Duration = Duration::from_millis(500);
const LEAST_REST: Duration = Duration::from_millis(30);
/// How much longer to rest than a look took, so that a large board never crowds the watch.
const REST_FACTOR: u32 = 3;
const LOGIN_CHECK: Duration = Duration::from_secs(5);
/// As many as the page keeps.
const LOG_LINES: u64 = 300;
/// These would bury the radio traffic. Advice and questions have their own panel.
const NOT_LOGGED: [&str; 3] = ["transmission.revised", "advice.given", "question.asked"];
const METER_FLOOR_DB: f32 = -60.0;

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

/// Takes a CAD message in the name of the user, whatever name it bears.
pub async fn act(
    State(console): State<Console>,
    visitor: Visitor,
    headers: HeaderMap,
    Json(mut sent): Json<Value>,
) -> Outcome<StatusCode> {
    visitor.require(Area::Board)?;
    visitor.check_csrf(header_text(&headers, "x-csrf-token").unwrap_or_default())?;
    if let Some(fields) = sent.as_object_mut() {
        fields.shift_remove("by");
    }
    let mut message = CadMessage::from_json(&sent).map_err(refused)?;
    message.by = Some(visitor.user.name.clone());
    console.gateway.submit(message).await.map_err(refused)?;
    console.board.changed.notify_one();
    console.audit(&visitor.user.name, "action", sent.to_string()).await;
    Ok(StatusCode::NO_CONTENT)
}

fn refused(refusal: Refusal) -> Problem {
    let status = match refusal.kind {
        RefusalKind::NotFound => StatusCode::NOT_FOUND,
        RefusalKind::Conflict => StatusCode::CONFLICT,
        _ => StatusCode::BAD_REQUEST,
    };
    Problem::new(
        status,
        capitalised(&format!("{} {}.", refusal.field.replace('_', " "), refusal.problem)),
    )
}

#[derive(Serialize)]
struct Board {
    units: Vec<UnitView>,
    alerts: Vec<ShownAlert>,
    notices: Vec<Notice>,
    controls: Vec<Control>,
}

#[derive(Serialize)]
struct ShownAlert {
    #[serde(flatten)]
    view: AlertView,
    has_audio: bool,
}

/// The board as JSON, made once for all consoles, and only while one is open.
#[derive(Clone)]
pub struct Snapshots {
    /// `None` while nobody watches, so that a new console is never shown an old board.
    latest: watch::Sender<Option<Arc<str>>>,
    changed: Arc<Notify>,
}

impl Snapshots {
    pub fn start(gateway: Gateway) -> Self {
        let snapshots = Self { latest: watch::Sender::new(None), changed: Arc::default() };
        tokio::spawn(snapshots.clone().keep_fresh(gateway));
        snapshots
    }

    async fn keep_fresh(self, gateway: Gateway) {
        loop {
            if self.latest.is_closed() {
                self.latest.send_replace(None);
                self.changed.notified().await;
            }
            let (began, seq) = (Instant::now(), gateway.last_seq());
            let board = Some(look(&gateway).await);
            self.latest.send_if_modified(|latest| std::mem::replace(latest, board) != *latest);
            sleep(LEAST_REST.max(began.elapsed() * REST_FACTOR).min(LOOK_AGAIN)).await;
            tokio::select! {
                _ = timeout(LOOK_AGAIN, gateway.next_events(seq)) => {}
                () = self.changed.notified() => {}
            }
        }
    }

    fn subscribe(&self) -> watch::Receiver<Option<Arc<str>>> {
        let mut receiver = self.latest.subscribe();
        receiver.mark_changed();
        self.changed.notify_one();
        receiver
    }
}

async fn look(gateway: &Gateway) -> Arc<str> {
    let (units, alerts, notices, controls) = gateway
        .read(|watch| (watch.units(), watch.alerts(), watch.notices(), watch.controls()))
        .await;
    let journal = gateway.journal().clone();
    let encode = move || {
        let show = |view: AlertView| {
            let transmission = view.heard.as_ref().and_then(|heard| heard.transmission.as_deref());
            ShownAlert { has_audio: has_audio(&journal, transmission), view }
        };
        let board =
            Board { units, alerts: alerts.into_iter().map(show).collect(), notices, controls };
        serde_json::to_string(&board).expect("views hold only plain data").into()
    };
    match tokio::task::spawn_blocking(encode).await {
        Ok(board) => board,
        // The runtime is shutting down, and is about to drop this task.
        Err(_) => std::future::pending().await,
    }
}

fn has_audio(journal: &Journal, transmission: Option<&str>) -> bool {
    transmission.is_some_and(|id| journal.has_audio(id).unwrap_or(false))
}

#[derive(Deserialize)]
pub struct Resume {
    after: Option<u64>,
}

pub async fn stream(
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
    let pulses =
        stream::unfold((console.gateway.clone(), Duration::ZERO), async |(gateway, wait)| {
            sleep(wait).await;
            // Through the engine, so that if it ever hung the board would not go on looking live.
            gateway.read(|_| ()).await;
            Some((pulse(&gateway), (gateway, PULSE)))
        });
    // The first pulse sets the page's clock, which everything else is drawn by.
    let first = stream::iter([pulse(&console.gateway)]);
    let rest = stream::select(stream::select(boards, pulses), log(console.clone(), resume.after));
    let events = first.chain(rest).take_until(login_ends(console, visitor));
    Ok(([("x-accel-buffering", "no")], Sse::new(events.map(Ok::<_, Infallible>))).into_response())
}

/// Checking is also what keeps the login alive while the board is open.
async fn login_ends(console: Console, visitor: Visitor) {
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

fn log(console: Console, after: Option<u64>) -> impl futures_util::Stream<Item = Event> {
    let last = console.gateway.last_seq();
    let after =
        after.filter(|after| *after <= last).unwrap_or(0).max(last.saturating_sub(LOG_LINES));
    let pages = console.gateway.follow(Some(after)).ready_chunks(LOG_LINES as usize);
    let lines = pages.then(move |page| {
        let console = console.clone();
        async move {
            let events: Vec<_> = page
                .iter()
                .filter_map(|event| Some((event.seq, Stored::parse(&event.json).ok()?)))
                .collect();
            let spoken: Vec<_> = events
                .iter()
                .filter(|(_, event)| event.is_speech())
                .map(|(_, event)| event.field("transmission").to_owned())
                .collect();
            let recorded = console.journal(|journal| {
                Ok(spoken.into_iter().filter(|id| has_audio(journal, Some(id))).collect())
            });
            let recorded: HashSet<String> = recorded.await.unwrap_or_default();
            let shown = events.into_iter().filter(|(_, event)| !NOT_LOGGED.contains(&event.kind()));
            stream::iter(shown.map(move |(seq, event)| {
                let mut line = json!(event.line());
                line["seq"] = json!(seq);
                line["audio"] = json!(
                    event
                        .text("transmission")
                        .filter(|id| event.is_speech() && recorded.contains(*id))
                );
                Event::default().event("line").data(line.to_string())
            }))
        }
    });
    lines.flatten()
}

fn pulse(gateway: &Gateway) -> Event {
    let now = gateway.now();
    let pulse = json!({
        "now": now,
        "utc_offset_seconds": TimeZone::system().to_offset(now).seconds(),
        "channels": gateway.channels().iter().map(meter).collect::<Vec<_>>(),
        "faults": gateway.faults(),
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
