//! The faults that show in what a channel hears, whatever brings its audio.

use std::time::{Duration, Instant};

use code15_engine::PartKind;
use jiff::SignedDuration;

use super::status::Reporter;

/// How long the fault stays up after the last clipping, so that it does not flicker.
const CLIPPING_SHOWN: Duration = Duration::from_secs(60);

pub struct Symptoms {
    pub quiet_for: Duration,
    pub is_stuck: bool,
    pub is_clipping: bool,
}

pub struct Health {
    silence_limit: Duration,
    /// What to check when the channel is silent.
    suspects: &'static str,
    last_clipped: Option<Instant>,
}

impl Health {
    pub fn new(silence_limit: Duration, suspects: &'static str) -> Self {
        Self { silence_limit, suspects, last_clipped: None }
    }

    pub fn check(&mut self, symptoms: Symptoms, now: Instant, reporter: &Reporter) {
        if symptoms.is_clipping {
            self.last_clipped = Some(now);
        }
        reporter.raise_while(symptoms.quiet_for >= self.silence_limit, PartKind::Silence, || {
            let limit = SignedDuration::try_from(self.silence_limit).unwrap_or_default();
            let suspects = self.suspects;
            format!(
                "nothing has been heard for {limit:#}: ask for a radio check, then check {suspects}"
            )
        });
        reporter.raise_while(symptoms.is_stuck, PartKind::StuckMicrophone, || {
            "a microphone or a carrier is stuck open, so other crews may not get through: find \
             the radio. What it sends is still searched for Code 200"
                .into()
        });
        let has_clipped = self.last_clipped.is_some_and(|last| now < last + CLIPPING_SHOWN);
        reporter.raise_while(has_clipped, PartKind::Clipping, || {
            "the audio is clipping, which harms recognition: turn down the donor's volume or the \
             input's gain"
                .into()
        });
    }
}
