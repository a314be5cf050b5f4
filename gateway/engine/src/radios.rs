//! What live radios tell the engine, and what it can ask of them.

use std::time::Instant;

use code15_radio::{Signal, SignalKind, Transmission};
use code15_watch::Radio;
use jiff::Timestamp;
use serde::Serialize;

use crate::part::Part;

/// What the channels tell the gateway.
pub enum Report {
    Signal {
        channel: String,
        at: Instant,
        signal: Signal,
    },
    /// Somebody began to transmit. A `Transmission` or `Unkeyed` always follows.
    Keyed {
        channel: String,
    },
    /// The talker has fallen quiet, and may have finished. These are the samples so far.
    Draft {
        channel: String,
        samples: Vec<f32>,
    },
    /// What began held nothing.
    Unkeyed {
        channel: String,
    },
    Transmission {
        channel: String,
        started: Instant,
        transmission: Transmission,
    },
    Fault {
        part: Part,
        detail: String,
    },
    /// Also sent when a part is first seen to work, which clears a fault from an earlier run.
    Recovered {
        part: Part,
    },
}

#[derive(Debug, Clone, Serialize)]
pub struct ChannelStatus {
    pub name: String,
    /// Over the last 100 ms, from -120 for silence to 0 at full scale.
    pub level_db: f32,
    pub busy: bool,
    pub clipping: bool,
    /// False while the channel may be missing transmissions or signals.
    pub healthy: bool,
    /// Since the start, at the device's own rate.
    pub lost_samples: u64,
    #[serde(skip)]
    pub received_seconds: f64,
}

/// The running channels, for whoever wants to show them.
pub trait Radios: Send + Sync {
    fn read(&self) -> Vec<ChannelStatus>;

    /// Passes on a person's wish that a channel's radio be probed once more.
    fn request_probe(&self, channel: &str);
}

/// What the watch needs of a signal: only an emergency, which skips recognition.
pub fn emergency(channel: &str, at: Timestamp, signal: Signal) -> Option<Radio> {
    // It may be an emergency in a form that is not known here.
    if signal.kind == SignalKind::Other {
        let Signal { protocol, raw, .. } = &signal;
        tracing::info!(
            "{channel:?} carried a {protocol} burst that is no ID or known emergency: {raw}"
        );
    }
    (signal.kind == SignalKind::Emergency).then(|| Radio::Emergency {
        channel: channel.to_owned(),
        radio_id: signal.radio_id,
        at,
        raw: Some(format!("{} {}", signal.protocol, signal.raw)),
    })
}
