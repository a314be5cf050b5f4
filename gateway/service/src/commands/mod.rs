//! The command line: one module for each command.

mod check;
mod demo;
mod devices;
mod doctor;
mod drill;
mod eval;
mod export;
mod init;
mod journal;
mod keys;
mod models;
mod replay;
mod run;
mod users;
mod worker;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// A radio gateway that keeps the safety checks of an EMS dispatch centre.
#[derive(Parser)]
#[command(name = "code15", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Set a gateway up: a configuration, a roster, an admin and API keys
    Init(init::Args),
    /// Run the live gateway: radios in, console and CAD out
    Run(run::RunArgs),
    /// Run a recording, a folder of recordings or a scenario through the whole pipeline
    Replay(replay::ReplayArgs),
    /// Judge each audio file as one transmission
    Check(check::Args),
    /// Score recognition on a labelled set of replies
    Eval(eval::Args),
    /// List or fetch whisper models
    #[command(subcommand)]
    Models(models::Command),
    /// List the sound cards and serial ports, without opening any
    Devices(devices::DevicesArgs),
    /// Check the configuration, the model, the CPU and each radio, and say how to mend them
    Doctor(doctor::DoctorArgs),
    /// Sound a test alert through the running gateway, and time its way to the board and CAD
    Drill(drill::Args),
    /// Play a short shift into the console, and print a link that logs in
    Demo(demo::Args),
    /// Manage who can log in to the console
    Users(users::Args),
    /// Export transmissions, events, an incident or reviewed clips
    Export(export::Args),
    /// Make, list and revoke API keys
    #[command(subcommand)]
    Keys(keys::Command),
    /// Verify, back up or restore the journal
    #[command(subcommand)]
    Journal(journal::Command),
    /// Recognise speech for gateways on other machines, through NATS
    Worker(worker::WorkerArgs),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

impl Cli {
    pub fn keeps_watch(&self) -> bool {
        matches!(self.command, Command::Run(_))
    }

    pub fn run(self) -> anyhow::Result<ExitCode> {
        let success = |()| ExitCode::SUCCESS;
        match self.command {
            Command::Init(arguments) => arguments.run().map(success),
            Command::Run(arguments) => arguments.run(),
            Command::Replay(arguments) => arguments.run(),
            Command::Check(arguments) => check::run(arguments),
            Command::Eval(arguments) => eval::run(arguments),
            Command::Models(command) => command.run(),
            Command::Devices(arguments) => Ok(arguments.run()),
            Command::Doctor(arguments) => Ok(arguments.run()),
            Command::Drill(arguments) => arguments.run(),
            Command::Demo(arguments) => arguments.run().map(success),
            Command::Users(arguments) => arguments.run().map(success),
            Command::Export(arguments) => arguments.run().map(success),
            Command::Keys(command) => command.run().map(success),
            Command::Journal(command) => command.run().map(success),
            Command::Worker(arguments) => arguments.run(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "code15", &mut script);
                outln!("{}", String::from_utf8(script)?.trim_end());
                Ok(ExitCode::SUCCESS)
            }
            Command::Manual { folder } => {
                clap_mangen::generate_to(Self::command(), folder)?;
                Ok(ExitCode::SUCCESS)
            }
        }
    }
}
