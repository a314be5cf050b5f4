//! The `code15` command.

#[macro_use]
mod terminal;

mod admin;
mod api;
mod capture;
mod config;
mod console;
mod engine;
mod live;
mod outbox;
mod pipeline;
mod processor;
mod recognition;
mod recorders;
mod replay;
mod run;
mod speech;
mod systemd;
mod workers;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use tracing_subscriber::EnvFilter;

/// A radio gateway that keeps the safety checks of an EMS dispatch centre.
#[derive(Parser)]
#[command(name = "code15", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the live gateway: radios in, console and CAD out
    Run(run::RunArgs),
    /// Run a recording, a folder of recordings or a scenario through the whole pipeline
    Replay(replay::ReplayArgs),
    #[command(flatten)]
    Speech(speech::Command),
    #[command(flatten)]
    Live(live::Command),
    #[command(flatten)]
    Console(console::Command),
    #[command(flatten)]
    Admin(admin::Command),
    /// Recognise speech for gateways on other machines, through NATS
    Worker(workers::WorkerArgs),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

impl Command {
    fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Run(arguments) => arguments.run(),
            Self::Replay(arguments) => arguments.run(),
            Self::Admin(command) => command.run(),
            Self::Worker(arguments) => arguments.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "code15", &mut script);
                outln!("{}", String::from_utf8(script)?.trim_end());
                Ok(ExitCode::SUCCESS)
            }
            Self::Manual { folder } => {
                clap_mangen::generate_to(Cli::command(), folder)?;
                Ok(ExitCode::SUCCESS)
            }
            Self::Speech(command) => command.run(),
            Self::Live(command) => command.run(),
            Self::Console(command) => command.run(),
        }
    }
}

fn main() -> ExitCode {
    end_process_on_panic();
    log_to_stderr();
    // This fails only when a provider is installed already.
    #[expect(
        deprecated,
        reason = "ring has no post-quantum key exchange; docs/security.md says so"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let command = Cli::parse().command;
    processor::check_baseline().and_then(|()| command.run()).unwrap_or_else(|error| {
        terminal::report(format_args!("{error:#}"));
        ExitCode::FAILURE
    })
}

/// A gateway with one dead thread would look alive while it misses alerts.
fn end_process_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !code15_asr::audio::is_panic_contained() {
            report(panic);
            std::process::abort();
        }
    }));
}

fn log_to_stderr() {
    let filter = EnvFilter::try_from_env("CODE15_LOG")
        .unwrap_or_else(|_| EnvFilter::new("warn,code15=info,symphonia=off"));
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(std::io::stderr().is_terminal())
        .with_target(false)
        // A log on a full disk or a closed pipe must not stop the gateway.
        .log_internal_errors(false)
        .init();
}
