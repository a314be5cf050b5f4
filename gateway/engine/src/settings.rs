//! What the engine is told at its start.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use code15_phrasebook::{Phrasebook, Roster};
use code15_watch::Watch;
use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::interval::interval;
use crate::recorders::Talkgroup;
use crate::rules::Rules;
use crate::text::printable;

#[derive(Clone)]
pub struct Settings {
    pub data: PathBuf,
    pub roster: Option<PathBuf>,
    pub rules: Rules,
    pub time_zone: TimeZone,
    pub watch: code15_watch::Settings,
    pub settle_by_read_back: bool,
    pub recognition: RecognitionSettings,
    pub talkgroups: Vec<Talkgroup>,
    /// Without it, the model is not loaded until there is speech.
    pub expects_speech: bool,
}

impl Settings {
    /// The watch that they describe, and the phrases that it listens for.
    pub fn open_watch(&self) -> anyhow::Result<(Watch, Arc<Phrasebook>)> {
        let roster = self.roster.as_ref().map(Roster::open).transpose()?.unwrap_or_default();
        log_remarks(&roster);
        let (profiles, phrasebook) = self.rules.open()?;
        let phrasebook = Arc::new(phrasebook);
        let mut watch =
            Watch::new(self.watch.clone(), Arc::new(roster), phrasebook.clone(), profiles);
        watch.set_time_zone(self.time_zone.clone());
        watch.set_settle_by_read_back(self.settle_by_read_back);
        Ok((watch, phrasebook))
    }
}

/// Logs what a person should know of how a roster was read.
pub fn log_remarks(roster: &Roster) {
    roster.notes().iter().for_each(|note| tracing::info!("roster: {}", printable(note)));
    roster.warnings().iter().for_each(|it| tracing::warn!("roster: {}", printable(it)));
}

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RecognitionSettings {
    /// A name from the catalogue, or the path of a ggml file.
    pub model: String,
    /// Whether idle time goes to a second, better transcript.
    pub thorough: bool,
    /// How long speech may wait for its verdict before that is a fault.
    #[serde(deserialize_with = "interval")]
    pub queue_limit: Duration,
    #[serde(deserialize_with = "interval")]
    pub self_test_interval: Duration,
}

impl Default for RecognitionSettings {
    fn default() -> Self {
        Self {
            model: code15_asr::models::DEFAULT.into(),
            thorough: true,
            queue_limit: Duration::from_secs(20),
            self_test_interval: Duration::from_secs(5 * 60),
        }
    }
}
