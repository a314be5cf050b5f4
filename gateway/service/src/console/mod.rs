//! The ECO board and the QA desk, and the commands that go with them.

mod access;
mod assets;
mod board;
mod demo;
mod desk;
mod export;
mod playback;
mod problem;
mod story;
mod wording;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Arc, Mutex, MutexGuard};

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::routing::{get, post};
use code15_journal::Journal;

use crate::config::Config;
use crate::engine::Gateway;
use access::{accounts, login};
use problem::Outcome;

const MAX_FORM_BYTES: usize = 64 * 1024;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Play a short shift into the console, and print a link that logs in
    Demo(demo::Args),
    /// Manage who can log in to the console
    Users(access::command::Args),
    /// Export transmissions, events, an incident or reviewed clips
    Export(export::command::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Demo(args) => args.run()?,
            Self::Users(args) => args.run()?,
            Self::Export(args) => args.run()?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Where the journal is. The flags may stand before or after a subcommand.
#[derive(clap::Args)]
struct DataFolder {
    /// The configuration file
    #[arg(long, global = true, value_name = "TOML", env = "CODE15_CONFIG")]
    config: Option<PathBuf>,
    /// The gateway's data folder [default: code15 in your local data folder]
    #[arg(long, global = true, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl DataFolder {
    fn path(&self) -> anyhow::Result<PathBuf> {
        let config = Config::load(self.config.as_deref())?;
        Ok(self.data.clone().unwrap_or(config.data))
    }
}

/// The name in the audit trail for what is done from the command line.
fn shell_user() -> String {
    let name =
        ["SUDO_USER", "USER", "USERNAME"].into_iter().find_map(|key| std::env::var(key).ok());
    format!("{} (command line)", name.as_deref().unwrap_or("unknown"))
}

#[derive(Clone)]
struct Console {
    gateway: Gateway,
    door: Arc<login::Door>,
    board: board::Snapshots,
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

    /// For what a crew's safety may need, and so must go ahead even if the disk is full.
    async fn audit(&self, user: &str, action: &'static str, detail: String) {
        let user = user.to_owned();
        let record = move |journal: &Journal| {
            if let Err(error) = journal.audit(&user, action, &detail) {
                tracing::warn!(?user, action, ?detail, "not audited: {error}");
            }
            Ok(())
        };
        self.journal(record).await.unwrap_or_default();
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic ends the process")
}

/// The console's pages. Call it inside the runtime.
pub fn router(gateway: Gateway) -> Router {
    let door = Arc::new(login::Door::new(gateway.journal().folder()));
    let board = board::Snapshots::start(gateway.clone());
    Router::new()
        .route("/", get(board::page))
        .route("/login", get(login::page).post(login::submit))
        .route("/logout", post(login::log_out))
        .route("/password", get(accounts::password).post(accounts::change_password))
        .route("/users", get(accounts::users).post(accounts::change_user))
        .route("/audit", get(accounts::audit))
        .route("/qa", get(desk::search::page))
        .route("/qa/queue", get(desk::review::queue))
        .route("/qa/transmission/{id}", get(desk::review::page).post(desk::review::save))
        .route("/qa/incident", get(desk::incident::page))
        .route("/qa/report", get(desk::report::page))
        .route("/qa/export/{what}", get(export::download::serve))
        .route("/console/stream", get(board::stream))
        .route("/console/token", get(board::token))
        .route("/console/action", post(board::act))
        .route("/console/audio/{id}", get(playback::audio))
        .route("/console/wave/{id}", get(playback::waveform))
        .route("/static/{name}", get(assets::serve))
        .route_layer(DefaultBodyLimit::max(MAX_FORM_BYTES))
        .route_layer(axum::middleware::from_fn(access::guard))
        .with_state(Console { gateway, door, board })
}
