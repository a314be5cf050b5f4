//! Commands that judge recorded speech and manage the models.

mod check;
mod eval;
mod listener;
mod models;
mod score;

use std::process::ExitCode;

pub use models::open_model;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Judge each audio file as one transmission
    Check(check::Args),
    /// Score recognition on a labelled set of replies
    Eval(eval::Args),
    /// List or fetch whisper models
    #[command(subcommand)]
    Models(models::Command),
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Check(args) => check::run(args),
            Self::Eval(args) => eval::run(args),
            Self::Models(command) => command.run(),
        }
    }
}
