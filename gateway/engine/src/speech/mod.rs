//! A transmission before it is recognised.

mod outline;
mod provenance;

use code15_asr::audio::SAMPLE_RATE;
use code15_journal::Recording;
use code15_phrasebook::RadioId;
use code15_watch::Transmission;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

pub use outline::Match;
pub use provenance::Provenance;

/// A transmission on its way to the journal and the recognizer.
pub struct Speech {
    pub label: Label,
    pub recording: Recording,
    /// With data bursts blanked.
    pub samples: Vec<f32>,
}

/// All that is known of a transmission before it is recognised.
#[derive(Clone, Serialize, Deserialize)]
pub struct Label {
    pub id: String,
    pub channel: String,
    pub radio_id: Option<RadioId>,
    pub started: Timestamp,
    pub seconds: f64,
    /// Some of it is missing or another radio's, so it may alert but never clear.
    pub partial: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provenance: Option<Provenance>,
    /// Its audio may end the process, so no recognizer is given it.
    #[serde(skip)]
    pub(crate) is_set_aside: bool,
}

impl Speech {
    pub fn new(channel: &str, started: Timestamp, received: code15_radio::Transmission) -> Self {
        let mut recording = Recording::new(channel, started, &received.recorded);
        let milliseconds = received.samples.len() as u64 * 1000 / u64::from(SAMPLE_RATE);
        let label = Label {
            id: recording.id.clone(),
            channel: channel.to_owned(),
            radio_id: received.radio_id,
            started,
            seconds: milliseconds as f64 / 1000.0,
            partial: received.partial,
            provenance: None,
            is_set_aside: false,
        };
        recording.radio_id = label.radio_id.as_ref().map(RadioId::to_string);
        Self { label, recording, samples: received.samples }
    }
}

impl Label {
    pub fn transmission(&self) -> Transmission {
        Transmission {
            id: self.id.clone(),
            channel: self.channel.clone(),
            radio_id: self.radio_id.clone(),
            started: self.started,
            seconds: self.seconds,
        }
    }

    pub fn ended(&self) -> Timestamp {
        self.started + SignedDuration::from_secs_f64(self.seconds)
    }

    /// The clock was moved after this was stamped, so it clears nothing.
    pub(crate) fn move_clock(&mut self, step: SignedDuration) {
        self.started += step;
        self.partial = true;
        if let Some(provenance) = &mut self.provenance {
            provenance.true_start = provenance.true_start.map(|start| start + step);
        }
    }

    /// Whose clock timed it, if not the gateway's.
    pub fn recorder(&self) -> Option<&str> {
        self.provenance.as_ref().map(|provenance| provenance.recorder.as_str())
    }

    pub fn samples_to_skip(&self) -> usize {
        self.provenance.as_ref().map_or(0, Provenance::samples_to_skip)
    }

    pub fn is_encrypted(&self) -> bool {
        self.provenance.as_ref().is_some_and(|provenance| provenance.is_encrypted)
    }
}
