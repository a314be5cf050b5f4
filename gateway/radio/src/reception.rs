//! What comes out of the receiver.

use std::time::Duration;

use code15_phrasebook::RadioId;

use crate::SAMPLE_RATE;

#[derive(Debug, Clone, PartialEq)]
pub enum Reception {
    Signal(Signal),
    Transmission(Transmission),
}

/// Data that a radio sent. It is handed out as soon as it is decoded, and every repeat is too.
#[derive(Debug, Clone, PartialEq)]
pub struct Signal {
    /// When it ended, from the first sample.
    pub at: Duration,
    pub kind: SignalKind,
    /// The sender. `None` when the signal names no radio, or only the one that it is meant for.
    pub radio_id: Option<RadioId>,
    /// Such as `mdc1200`, `fleetsync`, `dtmf` or `tetra-pei`.
    pub protocol: &'static str,
    /// The frame as it was received: hexadecimal bytes, keys or a line of text.
    pub raw: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SignalKind {
    Emergency,
    /// The speech that follows is this radio's.
    StartId,
    /// The speech that went before was this radio's.
    EndId,
    /// The speech beside it is this radio's. DTMF does not say on which side.
    Id,
    /// An acknowledgement, a status, a radio check and so on.
    Other,
}

/// One keying of a microphone. It may hold no speech: that is for the speech gate to say.
#[derive(Clone, PartialEq)]
pub struct Transmission {
    /// When `recorded` begins, from the first sample.
    pub start: Duration,
    /// For the recognizer: without data bursts or the squelch tail.
    pub samples: Vec<f32>,
    /// For the record: as it was heard.
    pub recorded: Vec<f32>,
    pub radio_id: Option<RadioId>,
    /// Words that change the meaning may lie outside this audio, or two radios claim it. It may
    /// raise an alert, but must never clear a check or stop a timer.
    pub partial: bool,
}

impl Transmission {
    pub fn duration(&self) -> Duration {
        Duration::from_secs(self.recorded.len() as u64) / SAMPLE_RATE
    }
}

impl std::fmt::Debug for Transmission {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transmission")
            .field("start", &self.start)
            .field("duration", &self.duration())
            .field("radio_id", &self.radio_id)
            .field("partial", &self.partial)
            .finish_non_exhaustive()
    }
}
