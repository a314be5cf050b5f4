//! DTMF keys that a sender takes out of the audio, and sends as telephone events (RFC 4733).

use std::time::{Duration, Instant};

use crate::{Receiver, Reception, SAMPLE_RATE, Settings, Signal, SignalKind, dtmf};

/// A sequence has ended when no key has sounded for this long.
pub(super) const KEYS_END: Duration = Duration::from_millis(350);

/// More than any pattern has.
const MOST_KEYS: usize = 25;

#[derive(Default)]
pub(super) struct Dialling {
    keys: String,
    /// Every packet of one press has the timestamp of its start.
    press: Option<u32>,
    last_key: Option<Instant>,
}

impl Dialling {
    pub fn hear(&mut self, key: char, timestamp: u32, arrived: Instant) {
        if self.press.replace(timestamp) != Some(timestamp) && self.keys.len() < MOST_KEYS {
            self.keys.push(key);
        }
        self.last_key = Some(arrived);
    }

    pub fn last_key(&self) -> Option<Instant> {
        self.last_key
    }

    /// The emergency in a sequence that has ended by `now`, and when it ended.
    pub fn take_emergency(
        &mut self,
        now: Instant,
        settings: &Settings,
    ) -> Option<(Instant, Signal)> {
        let ended = self.last_key.take_if(|last| now >= *last + KEYS_END)?;
        // As tones again, so that one decoder says what keys mean.
        let tones = dtmf::to_audio(&std::mem::take(&mut self.keys), SAMPLE_RATE);
        Some((ended, emergencies_in(&tones, settings.dtmf_emergency.clone()).next()?))
    }
}

pub(super) fn emergencies_in(
    audio: &[f32],
    dtmf_emergency: Vec<dtmf::Pattern>,
) -> impl Iterator<Item = Signal> + use<> {
    let mut receiver = Receiver::new(Settings { dtmf_emergency, ..Settings::default() });
    receiver.push(audio);
    receiver.finish();
    std::iter::from_fn(move || receiver.poll()).filter_map(|reception| match reception {
        Reception::Signal(signal) if signal.kind == SignalKind::Emergency => Some(signal),
        _ => None,
    })
}
