//! The ECO board and the QA desk.
//!
//! This crate serves the `code15` binary alone. Its items are no stable interface.
#![doc(hidden)]

mod access;
mod assets;
mod audit_queue;
mod board;
mod desk;
mod drill;
mod export;
mod names;
mod playback;
mod problem;
mod roster;
mod story;
mod wording;

use std::sync::{Arc, Mutex, MutexGuard};

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::routing::{get, post};
use code15_engine::Gateway;
use code15_journal::Journal;

use access::{accounts, login};

pub use access::accounts::Change;
pub use access::login::{DEMO_LOGIN, DEMO_OPENED};
pub use access::role_label;
pub use desk::filters::{Filters, Period};
pub use drill::Boards;
pub use export::bundle::file_safe;
pub use export::{audio, bundle, reviewed, tables};
pub use names::use_names;
pub use story::Stored;
pub use wording::{local, use_time_zone};

use problem::Outcome;

const MAX_FORM_BYTES: usize = 64 * 1024;

#[derive(Clone)]
struct Console {
    gateway: Gateway,
    is_tls: bool,
    door: Arc<login::Door>,
    board: board::Snapshots,
    seats: board::Seats,
    audits: audit_queue::AuditQueue,
}

impl Console {
    /// Runs `work` off the async runtime, because the journal blocks.
    async fn journal<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Journal) -> Outcome<T> + Send + 'static,
    ) -> Outcome<T> {
        let journal = self.gateway.journal().clone();
        tokio::task::spawn_blocking(move || work(&journal)).await?
    }

    /// For what a crew's safety may need, and so must go ahead whatever the disk does.
    async fn audit(&self, user: &str, action: &'static str, detail: String) {
        self.audits.record(user, action, detail).await;
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic ends the process")
}

/// The console's pages. Call it inside the runtime. `alerts_go_out` says whether a webhook or
/// NATS carries alerts to somebody even while no board is open.
pub fn router(gateway: Gateway, is_tls: bool, alerts_go_out: bool) -> Router {
    use_names(gateway.phrasebook().names());
    use_time_zone(gateway.time_zone().clone());
    desk::search::index_in_background(gateway.journal().clone());
    let door = Arc::new(login::Door::new(gateway.journal()));
    let board = board::Snapshots::start(gateway.clone());
    let seats = board::Seats::start(gateway.clone(), board.clone(), alerts_go_out);
    let audits = audit_queue::AuditQueue::start(gateway.journal().clone());
    Router::new()
        .route("/", get(board::page))
        .route("/login", get(login::page).post(login::submit))
        .route("/logout", post(login::log_out))
        .route("/password", get(accounts::password).post(accounts::change_password))
        .route("/roster", get(roster::page).post(roster::drop_overrides))
        .route("/users", get(accounts::users).post(accounts::change_user))
        .route("/audit", get(desk::audit::page))
        .route("/qa", get(desk::search::page))
        .route("/qa/alerts", get(desk::search::page))
        .route("/qa/incidents", get(desk::search::page))
        .route("/qa/alert", get(desk::alert::numbered))
        .route("/qa/alert/{id}", get(desk::alert::page).post(desk::alert::save))
        .route("/qa/queue", get(desk::queue::page))
        .route("/qa/transmission/{id}", get(desk::review::page).post(desk::review::save))
        .route("/qa/incident", get(desk::incident::page))
        .route("/qa/report", get(desk::report::compliance))
        .route("/qa/report/trial", get(desk::report::trial))
        .route("/qa/report/rows", get(desk::report::rows))
        .route("/qa/export/{what}", get(export::download::serve))
        .route("/console/stream", get(board::stream::serve))
        .route("/console/drill/{alert}", post(drill::shown))
        .route("/console/token", get(board::token))
        .route("/console/action", post(board::actions::act))
        .route("/console/fault", post(board::actions::acknowledge_fault))
        .route("/console/desk", post(board::seats::report))
        .route("/console/audio/{id}", get(playback::audio))
        .route("/console/wave/{id}", get(playback::waveform))
        .route("/static/{name}", get(assets::serve))
        .route_layer(DefaultBodyLimit::max(MAX_FORM_BYTES))
        .route_layer(axum::middleware::from_fn(access::guard))
        .with_state(Console { gateway, is_tls, door, board, seats, audits })
}
