//! What `replay` and the live gateway share: the watch's set-up, and the step from audio to it.

use std::sync::Arc;

use code15_asr::Recognizer;
use code15_asr::audio::SAMPLE_RATE;
use code15_cad::{Envelope, Published};
use code15_journal::{Recording, Stage};
use code15_phrasebook::{Heard, Phrasebook, RadioId, Roster};
use code15_radio::{Signal, SignalKind};
use code15_watch::{Event, Radio, Transmission, Watch};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::recorders::Provenance;
use crate::settings::Settings;

/// The watch that a configuration describes, and the phrases that it listens for.
pub fn open_watch(config: &Settings) -> anyhow::Result<(Watch, Arc<Phrasebook>)> {
    let roster = config.roster.as_ref().map(Roster::open).transpose()?.unwrap_or_default();
    for warning in roster.warnings() {
        tracing::warn!("roster: {warning}");
    }
    let (profiles, phrasebook) = config.rules.open()?;
    let phrasebook = Arc::new(phrasebook);
    let watch = Watch::new(config.watch.clone(), Arc::new(roster), phrasebook.clone(), profiles);
    Ok((watch, phrasebook))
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

/// One pass of recognition.
pub fn hear(
    recognizer: &mut Recognizer,
    stage: Stage,
    samples: &[f32],
    phrasebook: &Phrasebook,
    roster: &Roster,
) -> anyhow::Result<Heard> {
    Ok(match stage {
        Stage::Verdict => recognizer.hear(samples, phrasebook, roster)?,
        Stage::Record => recognizer.hear_thoroughly(samples, phrasebook, roster)?,
    })
}

/// Numbers events, and puts them in their envelopes.
pub struct Numbering {
    /// The CloudEvents `source`.
    pub source: String,
    pub last_seq: u64,
}

impl Numbering {
    pub fn seal(&mut self, event: &Event) -> Published {
        self.last_seq += 1;
        let envelope = Envelope {
            kind: event.type_name(),
            time: event.time,
            subject: event.subject.as_deref(),
            data: event.serializable_data(),
        };
        envelope.seal(&self.source, self.last_seq)
    }
}

pub fn journal_event(event: &Published) -> code15_journal::Event {
    code15_journal::Event { seq: event.seq, json: event.json.clone() }
}
