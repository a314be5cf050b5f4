//! A capture: what one channel's inputs gave and when, before any decoding.
//!
//! It is JSON Lines, a [`Header`] and then one [`Line`] after another, so that one that was cut
//! off is good up to the cut, and a person can read it. `docs/replay.md` is the contract.

mod encoding;
mod reader;
mod writer;

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use anyhow::{anyhow, ensure};
use code15_radio::serial::{self, Pin};
use code15_radio::{Settings, dtmf};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use reader::{Reader, is_capture};
pub use writer::{Tap, Writer};

use crate::channel_config::ChannelConfig;

/// Raise it for any change that an older reader would misread, and keep reading the older ones.
const VERSION: u64 = 1;
const LARGEST_FILE_MB: u64 = 64;
/// Over twice the ten seconds of audio that a channel can hand over at once.
const LONGEST_LINE_BYTES: u64 = 1 << 20;
const LATEST_MS: u64 = 3_600_000;

/// The settings that decide how the inputs are decoded.
#[derive(Serialize, Deserialize)]
pub struct Header {
    /// The version. It comes first, and marks the file as a capture.
    code15_capture: u64,
    pub started: Timestamp,
    pub channel: String,
    hang_ms: u32,
    end_id_wait_ms: u32,
    stuck_after_ms: u32,
    #[serde(default)]
    dtmf_emergency: Vec<String>,
    /// A `serial` table.
    serial: Option<Value>,
    pub allowed_senders: Option<Vec<IpAddr>>,
}

impl Header {
    fn new(config: &ChannelConfig) -> Self {
        let settings = config.receiver_settings();
        let milliseconds = |time: Duration| time.as_millis().try_into().unwrap_or(u32::MAX);
        let serial = config.serial.as_ref().map(|serial::Options { settings, .. }| {
            json!({
                "port": settings.port,
                "protocol": settings.protocol.name(),
                "baud": settings.baud,
                "busy": settings.busy.map(|line| line.to_string()),
                "emergency": settings.emergency.map(|line| line.to_string()),
                "emergency_statuses": settings.emergency_statuses,
            })
        });
        Self {
            code15_capture: VERSION,
            started: Timestamp::now(),
            channel: config.name.clone(),
            hang_ms: milliseconds(settings.hang),
            end_id_wait_ms: milliseconds(settings.end_id_wait),
            stuck_after_ms: milliseconds(settings.stuck_after),
            dtmf_emergency: settings.dtmf_emergency.iter().map(ToString::to_string).collect(),
            serial,
            allowed_senders: config.allowed_senders.clone(),
        }
    }

    pub fn receiver_settings(&self) -> anyhow::Result<Settings> {
        let [hang, end_id_wait, stuck_after] =
            [self.hang_ms, self.end_id_wait_ms, self.stuck_after_ms]
                .map(|milliseconds| Duration::from_millis(milliseconds.into()));
        let hangs = crate::channel_config::HANGS;
        ensure!(hangs.contains(&hang), "`hang_ms` must be within {hangs:?}");
        let patterns = self.dtmf_emergency.iter().cloned().map(dtmf::Pattern::try_from);
        let dtmf_emergency = patterns.collect::<Result<_, _>>().map_err(anyhow::Error::msg)?;
        Ok(Settings { hang, end_id_wait, stuck_after, dtmf_emergency })
    }

    pub fn serial(&self) -> anyhow::Result<Option<serial::Settings>> {
        let settings = self.serial.as_ref().map(serial::Settings::deserialize).transpose();
        settings.map_err(|error| anyhow!("`serial`: {error}"))
    }
}

#[derive(Serialize, Deserialize)]
struct Line {
    /// From the start of the capture.
    ms: u64,
    /// Counts these lines from 1, so that a missing one shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    n: Option<u64>,
    #[serde(flatten)]
    entry: Entry,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Entry {
    /// At 16 kHz. It ends at the line's time.
    Audio {
        #[serde(with = "encoding::samples")]
        samples: Vec<f32>,
    },
    AudioLost,
    AudioStopped,
    PortOpened,
    Received {
        #[serde(with = "encoding::hexadecimal")]
        bytes: Vec<u8>,
    },
    Sent {
        #[serde(with = "encoding::hexadecimal")]
        bytes: Vec<u8>,
    },
    Level {
        #[serde(with = "encoding::PinName")]
        pin: Pin,
        high: bool,
    },
    /// The link can no longer say when a carrier ends.
    LinkLost,
    RtpOpened,
    Datagram {
        from: SocketAddr,
        #[serde(with = "encoding::hexadecimal")]
        bytes: Vec<u8>,
    },
    Fault {
        part: String,
        message: String,
    },
    End,
}
