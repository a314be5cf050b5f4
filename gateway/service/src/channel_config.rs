//! The `[[channel]]` tables of the configuration.

use std::net::{IpAddr, Ipv4Addr};
use std::ops::RangeInclusive;
use std::time::Duration;

use anyhow::{bail, ensure};
use code15_asr::audio::Resampler;
use code15_engine::interval;
use code15_radio::capture::{Encoding, Format, Side, Source};
use code15_radio::serial::Protocol;
use code15_radio::{Settings, dtmf, rtp, serial};
use serde::Deserialize;

use crate::device::Device;

const MAX_CHANNELS: usize = 256;
const LONGEST_NAME: usize = 64;

/// Less would cut a reply at its commas, and more would join a question to its answer.
pub const HANGS: RangeInclusive<Duration> = Duration::from_millis(500)..=Duration::from_secs(5);
const PERIODS: RangeInclusive<Duration> = Duration::from_millis(5)..=Duration::from_millis(250);

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChannelConfig {
    pub name: String,
    pub device: Device,
    pub allowed_senders: Option<Vec<IpAddr>>,
    pub side: Option<Side>,
    pub sample_rate: Option<u32>,
    pub sample_format: Option<Encoding>,
    #[serde(default = "usual_period", deserialize_with = "interval")]
    pub period: Duration,
    pub serial: Option<serial::Options>,
    #[serde(default = "usual_hang", deserialize_with = "interval")]
    pub hang: Duration,
    #[serde(default = "usual_stuck_after", deserialize_with = "interval")]
    pub stuck_after: Duration,
    #[serde(default = "usual_silence_limit", deserialize_with = "interval")]
    pub silence_limit: Duration,
    #[serde(default)]
    pub dtmf_emergency: Vec<dtmf::Pattern>,
}

fn usual_period() -> Duration {
    Duration::from_millis(20)
}

fn usual_hang() -> Duration {
    Settings::default().hang
}

fn usual_stuck_after() -> Duration {
    Settings::default().stuck_after
}

fn usual_silence_limit() -> Duration {
    Duration::from_secs(3_600)
}

impl ChannelConfig {
    pub(super) fn format(&self) -> Format {
        Format {
            rate: self.sample_rate,
            is_stereo: self.side.is_some(),
            encoding: self.sample_format.unwrap_or_default(),
            period: self.period,
        }
    }

    pub fn receiver_settings(&self) -> Settings {
        // A Kenwood radio prints the end ID after the carrier has gone.
        let is_end_id_late =
            self.serial.as_ref().is_some_and(|s| s.settings.protocol == Protocol::Kenwood);
        let usual = Settings::default();
        Settings {
            hang: self.hang,
            end_id_wait: if is_end_id_late { usual.end_id_wait } else { Duration::ZERO },
            stuck_after: self.stuck_after,
            dtmf_emergency: self.dtmf_emergency.clone(),
        }
    }

    fn validate(&self) -> anyhow::Result<()> {
        let name = &self.name;
        ensure!(
            (1..=LONGEST_NAME).contains(&name.trim().chars().count())
                && !name.contains(char::is_control),
            "`name` must be 1 to {LONGEST_NAME} printable characters"
        );
        match (&self.device, self.sample_rate) {
            (Device::Rtp(_), _) => self.validate_rtp()?,
            _ if self.allowed_senders.is_some() => bail!("`allowed_senders` is only for RTP"),
            (Device::Samples(Source::Card(_)), _) if self.sample_format.is_some() => {
                bail!("`sample_format` is only for stdin and UDP: a sound card states its own")
            }
            (Device::Samples(Source::Stdin | Source::Udp(_)), None) => {
                bail!("raw samples need `sample_rate`, such as sample_rate = 16000")
            }
            (_, Some(rate)) if !Resampler::RATES.contains(&rate) => {
                bail!("`sample_rate` must be {} Hz", between(&Resampler::RATES))
            }
            _ => {}
        }
        ensure!(HANGS.contains(&self.hang), "`hang` must be {}", between(&HANGS));
        ensure!(PERIODS.contains(&self.period), "`period` must be {}", between(&PERIODS));
        let serial = self.serial.as_ref().map_or(Ok(()), serial::Options::validate);
        serial.map_err(|problem| anyhow::anyhow!("`serial`: {problem}"))
    }

    fn validate_rtp(&self) -> anyhow::Result<()> {
        ensure!(
            self.side.is_none()
                && self.sample_format.is_none()
                && self.sample_rate.is_none_or(|rate| rate == rtp::SAMPLE_RATE),
            "RTP is G.711 in mono at 8000 Hz: leave out `side`, `sample_format` and `sample_rate`"
        );
        ensure!(
            self.serial.is_none(),
            "`serial` cannot be used with RTP, whose delay could give one radio's ID to another's \
             speech"
        );
        ensure!(
            !self.allowed_senders.as_ref().is_some_and(Vec::is_empty),
            "`allowed_senders` is empty, so nothing would be heard: leave it out to allow any sender"
        );
        for sender in self.allowed_senders.iter().flatten().map(IpAddr::to_canonical) {
            ensure!(
                !sender.is_unspecified() && !sender.is_multicast() && sender != Ipv4Addr::BROADCAST,
                "`allowed_senders`: no packet comes from {sender}. Name the sender's own address, \
                 or leave the key out to allow any sender"
            );
        }
        Ok(())
    }

    fn validate_beside(&self, other: &Self) -> anyhow::Result<()> {
        let name = &other.name;
        ensure!(self.name != *name, "`name`: there is a channel {name:?} already");
        if let (Some(ours), Some(theirs)) = (&self.serial, &other.serial) {
            let port = &ours.settings.port;
            ensure!(*port != theirs.settings.port, "`serial`: {name:?} has {port} already");
        }
        if self.device == other.device {
            ensure!(
                !matches!(self.device, Device::Rtp(_)),
                "`device`: {name:?} has it already. Give each RTP channel a port of its own"
            );
            ensure!(
                self.side.is_some() && other.side.is_some() && self.side != other.side,
                "`device`: {name:?} has it already. To share it, give one side = \"left\" and the \
                 other side = \"right\""
            );
            ensure!(
                self.format() == other.format(),
                "`sample_rate`, `sample_format` and `period` must be those of {name:?}, which has \
                 the same device"
            );
        }
        Ok(())
    }
}

/// Refuses channels that cannot work, alone or together. The error names the key.
pub fn validate(channels: &[ChannelConfig]) -> anyhow::Result<()> {
    ensure!(channels.len() <= MAX_CHANNELS, "one gateway takes at most {MAX_CHANNELS} channels");
    for (place, channel) in channels.iter().enumerate() {
        channel.validate()?;
        channels[..place].iter().try_for_each(|earlier| channel.validate_beside(earlier))?;
    }
    Ok(())
}

fn between(range: &RangeInclusive<impl std::fmt::Debug>) -> String {
    format!("from {:?} to {:?}", range.start(), range.end())
}
