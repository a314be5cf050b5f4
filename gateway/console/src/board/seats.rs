//! The boards that are open, and the desk that each has chosen.
//!
//! A connection can look open for minutes after its computer has gone. So a board covers its desk
//! only while its page goes on reporting that it is there, and that it is able to sound.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use code15_engine::{Gateway, PartKind};
use code15_journal::random_secret;
use code15_watch::{Desk, Watch};
use serde::Deserialize;
use tokio::sync::Notify;
use tokio::time::timeout;

use super::Snapshots;
use super::actions::require_board;
use crate::access::Visitor;
use crate::problem::{Outcome, Problem};
use crate::{Console, locked};

/// A page reports every 2 s, so this is three that were missed.
const REPORT_LASTS: Duration = Duration::from_secs(7);
/// Enough for a page to be reloaded, or to find the gateway again after a restart.
const UNWATCHED_GRACE: Duration = Duration::from_secs(20);
const LOOK_AGAIN: Duration = Duration::from_secs(1);
const MOST_CHOICES: usize = 100;
const MOST_CHOICE_CHARS: usize = 200;
const UNWATCHED: &str = "crews are on watch, but no board is open and no webhook is configured, \
    so nobody would hear an alarm";

#[derive(Clone, Default)]
pub struct Seats {
    /// By the name that each stream was given. `None` until its page first reports.
    open: Arc<Mutex<HashMap<String, Option<Presence>>>>,
    changed: Arc<Notify>,
}

struct Presence {
    /// `None` while the browser holds its sound back.
    desk: Option<Desk>,
    reported: Instant,
}

/// Held by a board's stream for as long as that is open.
pub(super) struct Seat {
    pub name: String,
    seats: Seats,
}

impl Drop for Seat {
    fn drop(&mut self) {
        locked(&self.seats.open).remove(&self.name);
        self.seats.changed.notify_one();
    }
}

impl Seats {
    /// `alerts_go_out` says whether a webhook or NATS carries alerts to somebody else.
    pub fn start(gateway: Gateway, board: Snapshots, alerts_go_out: bool) -> Self {
        let seats = Self::default();
        tokio::spawn(seats.clone().keep_desks(gateway.clone(), board));
        if !alerts_go_out {
            tokio::spawn(seats.clone().notice_absence(gateway));
        }
        seats
    }

    pub(super) fn take(&self) -> Seat {
        let name = random_secret();
        locked(&self.open).insert(name.clone(), None);
        Seat { name, seats: self.clone() }
    }

    fn desks(&self) -> BTreeSet<Desk> {
        let open = locked(&self.open);
        let present = open.values().flatten().filter(|it| it.reported.elapsed() < REPORT_LASTS);
        present.filter_map(|presence| presence.desk.clone()).collect()
    }

    fn is_anybody_there(&self) -> bool {
        let is_fresh = |presence: &Presence| presence.reported.elapsed() < REPORT_LASTS;
        locked(&self.open).values().any(|presence| presence.as_ref().is_none_or(is_fresh))
    }

    async fn keep_desks(self, gateway: Gateway, board: Snapshots) {
        let mut known = BTreeSet::new();
        loop {
            let _ = timeout(LOOK_AGAIN, self.changed.notified()).await;
            let desks = self.desks();
            if desks != known {
                known.clone_from(&desks);
                let change = move |watch: &mut Watch, now| {
                    watch.handle_timeout(now);
                    watch.set_desks(desks);
                };
                gateway.update(change).await;
                board.look_again();
            }
        }
    }

    async fn notice_absence(self, gateway: Gateway) {
        let mut last_watched = Instant::now();
        loop {
            if self.is_anybody_there() || !gateway.read(|watch| watch.has_crews_on_watch()).await {
                last_watched = Instant::now();
                gateway.set_fault(PartKind::Unwatched, None);
            } else if last_watched.elapsed() >= UNWATCHED_GRACE {
                gateway.set_fault(PartKind::Unwatched, Some(UNWATCHED.into()));
            }
            tokio::time::sleep(LOOK_AGAIN).await;
        }
    }
}

#[derive(Deserialize)]
pub struct Report {
    seat: String,
    desk: Desk,
    is_audible: bool,
}

pub async fn report(
    State(console): State<Console>,
    visitor: Visitor,
    headers: HeaderMap,
    Json(Report { seat, desk, is_audible }): Json<Report>,
) -> Outcome<StatusCode> {
    require_board(&visitor, &headers)?;
    let chosen: Vec<&String> = desk.channels.iter().chain(&desk.areas).collect();
    if chosen.len() > MOST_CHOICES || chosen.iter().any(|it| it.chars().count() > MOST_CHOICE_CHARS)
    {
        return Err(Problem::invalid(format!(
            "A desk has at most {MOST_CHOICES} channels and areas, of {MOST_CHOICE_CHARS} characters each."
        )));
    }
    let mut open = locked(&console.seats.open);
    let presence =
        open.get_mut(&seat).ok_or_else(|| Problem::not_found("That board is closed."))?;
    *presence = Some(Presence { desk: is_audible.then_some(desk), reported: Instant::now() });
    console.seats.changed.notify_one();
    Ok(StatusCode::NO_CONTENT)
}
