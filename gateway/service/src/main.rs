//! The `code15` command.

#[macro_use]
mod terminal;

mod api;
mod capture;
mod channel_config;
mod clip_listener;
mod commands;
mod config;
mod control;
mod device;
mod drill;
mod flags;
mod live;
mod model_loading;
mod outbox;
mod password;
mod processor;
mod retention;
mod roster_file;
mod service;
mod systemd;

use std::io::IsTerminal;
use std::process::ExitCode;

use clap::Parser;
use code15_phrasebook::WORKBOOK_THREAD;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::writer::BoxMakeWriter;

const LOG_LINES_IN_MEMORY: usize = 10_000;

fn main() -> ExitCode {
    end_process_on_panic();
    let command = commands::Cli::parse();
    let log = log_to_stderr(command.keeps_watch());
    // This fails only when a provider is installed already.
    #[expect(
        deprecated,
        reason = "ring has no post-quantum key exchange; docs/security.md says so"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let outcome = processor::check_baseline().and_then(|()| command.run());
    drop(log);
    outcome.unwrap_or_else(|error| {
        terminal::report(format_args!("{error:#}"));
        ExitCode::FAILURE
    })
}

/// A gateway with one dead thread would look alive while it misses alerts.
fn end_process_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let is_reading_a_workbook = std::thread::current().name() == Some(WORKBOOK_THREAD);
        if !code15_asr::audio::is_panic_contained() && !is_reading_a_workbook {
            report(panic);
            std::process::abort();
        }
    }));
}

/// A log on a disk that hangs must not hold up an alert, so a gateway's is written by a thread of
/// its own. Dropping the guard writes what is left.
fn log_to_stderr(must_not_wait: bool) -> Option<WorkerGuard> {
    let (writer, guard) = match must_not_wait {
        true => {
            let queue = NonBlockingBuilder::default().buffered_lines_limit(LOG_LINES_IN_MEMORY);
            let (writer, guard) = queue.finish(std::io::stderr());
            (BoxMakeWriter::new(writer), Some(guard))
        }
        false => (BoxMakeWriter::new(std::io::stderr), None),
    };
    let filter = EnvFilter::try_from_env("CODE15_LOG")
        .unwrap_or_else(|_| EnvFilter::new("warn,code15=info,symphonia=off"));
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(writer)
        .with_ansi(std::io::stderr().is_terminal())
        .with_target(false)
        // A log on a full disk or a closed pipe must not stop the gateway.
        .log_internal_errors(false)
        .init();
    guard
}
