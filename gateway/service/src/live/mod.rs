//! Live donor radios.

use std::process::ExitCode;

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {}
    }
}

pub use pending::*;

/// The seam that the channels will fill. Until then, a configured channel is refused.
#[allow(dead_code)]
mod pending {
    use std::time::Instant;

    #[derive(Clone, serde::Deserialize)]
    pub struct ChannelConfig {}

    pub enum Report {
        Signal { channel: String, at: Instant, signal: code15_radio::Signal },
        Keyed { channel: String, at: Instant },
        Unkeyed { channel: String },
        Transmission { channel: String, started: Instant, transmission: code15_radio::Transmission },
        Fault { part: String, detail: String },
        Recovered { part: String },
    }

    #[derive(serde::Serialize)]
    pub struct ChannelStatus {
        pub name: String,
        pub level_db: f32,
        pub busy: bool,
        pub clipping: bool,
        pub healthy: bool,
        pub lost_samples: u64,
    }

    pub struct Meters;
    pub struct Channels;

    impl Meters {
        pub fn read(&self) -> Vec<ChannelStatus> {
            Vec::new()
        }
    }

    impl Channels {
        pub fn meters(&self) -> Meters {
            Meters
        }

        pub fn stop(self) {}
    }

    pub fn validate(_: &[ChannelConfig]) -> anyhow::Result<()> {
        anyhow::bail!("this build cannot listen to live channels")
    }

    pub fn start(_: &[ChannelConfig], _: impl Fn(Report)) -> anyhow::Result<Channels> {
        Ok(Channels)
    }
}
