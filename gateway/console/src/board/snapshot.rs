//! The whole board as JSON, made once for all consoles, and only while one is open.
//!
//! It is sent whole whenever it changes. A console that was away, or slow, is then right again
//! with the next message, and two can never disagree.

use std::sync::Arc;
use std::time::{Duration, Instant};

use code15_engine::Gateway;
use code15_watch::{
    AlertView, Control, Coverage, Desk, Notice, Position, Standing, UnitView, Watch,
};
use serde::Serialize;
use tokio::sync::{Notify, watch};
use tokio::time::{sleep, timeout};

/// Some changes, such as a new address, come with no event.
const LOOK_AGAIN: Duration = Duration::from_millis(500);
const LEAST_REST: Duration = Duration::from_millis(30);
/// How much longer to rest than a look took, so that a large board never crowds the watch.
const REST_FACTOR: u32 = 3;

#[derive(Serialize)]
struct Board {
    units: Vec<Covered<UnitView>>,
    alerts: Vec<ShownAlert>,
    notices: Vec<Covered<Notice>>,
    controls: Vec<Control>,
    desk_choices: Desk,
    deferral_reasons: Vec<String>,
}

#[derive(Serialize)]
struct Covered<View> {
    #[serde(flatten)]
    view: View,
    coverage: Coverage,
}

#[derive(Serialize)]
struct ShownAlert {
    #[serde(flatten)]
    view: AlertView,
    #[serde(flatten)]
    standing: Option<Standing>,
    #[serde(flatten)]
    position: Option<Position>,
    is_drill: bool,
}

impl Board {
    fn of(watch: &Watch) -> Self {
        let unit = |view: UnitView| Covered {
            coverage: watch.coverage(Some(&view.unit), view.incident.as_deref(), None),
            view,
        };
        let notice = |view: Notice| Covered {
            coverage: watch.coverage(None, view.incident.as_deref(), view.area.as_deref()),
            view,
        };
        let alert = |view: AlertView| ShownAlert {
            standing: watch.standing(view.alert),
            position: watch.position_of_alert(view.alert),
            is_drill: view.unit.as_deref() == Some(code15_phrasebook::DRILL_UNIT),
            view,
        };
        Self {
            units: watch.units().into_iter().map(unit).collect(),
            alerts: watch.alerts().into_iter().map(alert).collect(),
            notices: watch.notices().into_iter().map(notice).collect(),
            controls: watch.controls(),
            desk_choices: watch.desk_choices(),
            deferral_reasons: watch.deferral_reasons(),
        }
    }
}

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

    pub(super) fn look_again(&self) {
        self.changed.notify_one();
    }

    pub(super) fn subscribe(&self) -> watch::Receiver<Option<Arc<str>>> {
        let mut receiver = self.latest.subscribe();
        receiver.mark_changed();
        self.look_again();
        receiver
    }

    async fn keep_fresh(self, gateway: Gateway) {
        loop {
            if self.latest.is_closed() {
                self.latest.send_replace(None);
                self.changed.notified().await;
            }
            let (began, seq) = (Instant::now(), gateway.last_seq());
            // Not on the pool of blocking threads, which a hung disk can fill.
            let board = serde_json::to_string(&gateway.read(Board::of).await);
            let board = Some(board.expect("views hold only plain data").into());
            self.latest.send_if_modified(|latest| std::mem::replace(latest, board) != *latest);
            sleep(LEAST_REST.max(began.elapsed() * REST_FACTOR).min(LOOK_AGAIN)).await;
            tokio::select! {
                _ = timeout(LOOK_AGAIN, gateway.next_events(seq)) => {}
                () = self.changed.notified() => {}
            }
        }
    }
}
