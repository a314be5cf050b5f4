//! `doctor --record`: saves a capture of one channel while the radios are tried.

use std::path::PathBuf;

use anyhow::{Context, bail};

use super::Findings;
use crate::capture::{Tap, Writer};
use crate::channel_config::ChannelConfig;

const CHECK: &str = "capture";

#[derive(clap::Args)]
pub struct RecordArgs {
    /// Save a channel's audio and serial bytes, with their times, for `code15 replay`
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// The channel to record, if there are several
    #[arg(long, value_name = "NAME", requires = "record")]
    channel: Option<String>,
}

pub struct Recording {
    path: PathBuf,
    has_serial_port: bool,
    pub writer: Writer,
    pub tap: Tap,
}

impl RecordArgs {
    /// `None` if no capture was asked for.
    pub fn start(&self, channels: &[ChannelConfig]) -> anyhow::Result<Option<Recording>> {
        let Some(path) = self.record.clone() else {
            return Ok(None);
        };
        let config = self.choose(channels)?;
        let (writer, tap) = Writer::create(&path, config).context(path.display().to_string())?;
        Ok(Some(Recording { path, has_serial_port: config.serial.is_some(), writer, tap }))
    }

    /// Fails as [`start`](Self::start) would, and leaves no file.
    pub fn rehearse(&self, channels: &[ChannelConfig]) -> anyhow::Result<()> {
        if let Some(Recording { path, .. }) = self.start(channels)? {
            std::fs::remove_file(&path).context(path.display().to_string())?;
        }
        Ok(())
    }

    fn choose<'a>(&self, channels: &'a [ChannelConfig]) -> anyhow::Result<&'a ChannelConfig> {
        let names = Vec::from_iter(channels.iter().map(|channel| format!("{:?}", channel.name)));
        let names = names.join(", ");
        match (channels, &self.channel) {
            ([], _) => bail!("there is no channel to record: add a [[channel]], and use --config"),
            ([only], None) => Ok(only),
            (_, None) => bail!("there are several channels: name one of {names} with --channel"),
            (_, Some(name)) => (channels.iter().find(|channel| channel.name == *name))
                .with_context(|| format!("there is no channel {name:?}: name one of {names}")),
        }
    }
}

impl Recording {
    pub fn report_failure(error: &anyhow::Error, findings: &mut Findings) {
        findings.fail(CHECK, format_args!("{error:#}"));
    }

    pub fn finish(self, findings: &mut Findings) {
        let path = self.path.display();
        let summary = match self.writer.finish().context(path.to_string()) {
            Ok(summary) => summary,
            Err(error) => return Self::report_failure(&error, findings),
        };
        let (seconds, channel) = (summary.duration.as_secs_f32(), &self.tap.channel);
        if summary.is_full {
            let warning = format!("{path} reached its size limit, so it ends after {seconds:.0} s");
            findings.warn(CHECK, warning);
        }
        if !summary.has_audio {
            findings
                .warn(CHECK, format_args!("{path} holds no audio: mend that, and record again"));
        }
        let serial = match self.has_serial_port {
            true => format!(", with {} bytes from its serial port", summary.serial_bytes),
            false => String::new(),
        };
        findings.ok(
            CHECK,
            format_args!(
                "{path} holds {seconds:.0} s of {channel}{serial}. Play it with `code15 replay`, \
                 and guard it like any other recording of the channel"
            ),
        );
    }
}
