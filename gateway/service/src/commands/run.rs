//! `code15 run`.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;

use tokio::signal::unix::{SignalKind, signal};

use crate::config::parse_listen_address;
use crate::flags::{ConfigArgs, ProfileArgs};
use crate::service::Service;

#[derive(clap::Args)]
pub struct RunArgs {
    #[command(flatten)]
    config: ConfigArgs,
    /// The units, their radio IDs and their call signs, as .xlsx or CSV
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// Where to serve the console and the API [default: 127.0.0.1:8015]
    #[arg(long, value_name = "ADDR", value_parser = parse_listen_address)]
    listen: Option<SocketAddr>,
    /// The speech model: a name from `code15 models list`, or a ggml file
    #[arg(long, value_name = "NAME_OR_PATH")]
    model: Option<String>,
    #[command(flatten)]
    profiles: ProfileArgs,
}

impl RunArgs {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let mut config = self.config.load()?;
        config.roster = self.roster.or(config.roster);
        config.listen = self.listen.unwrap_or(config.listen);
        config.recognition.model = self.model.unwrap_or(config.recognition.model);
        config.profiles.extend(self.profiles.profiles);
        let runtime = tokio::runtime::Runtime::new()?;
        let outcome = runtime.block_on(async {
            // Caught before the start, because by default it ends the process.
            let hangups = signal(SignalKind::hangup())?;
            let service = Service::start(config).await?;
            service.reload_roster_on(hangups);
            service.run_until_stopped().await
        });
        // Retention may be in the middle of a long job, which is safe to cut short.
        runtime.shutdown_background();
        outcome.map(|()| ExitCode::SUCCESS)
    }
}
