//! What the engine is told at its start.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use crate::interval::interval;
use crate::recorders::Talkgroup;
use crate::rules::Rules;

#[derive(Clone)]
pub struct Settings {
    pub data: PathBuf,
    pub roster: Option<PathBuf>,
    pub rules: Rules,
    pub watch: code15_watch::Settings,
    pub recognition: RecognitionSettings,
    pub talkgroups: Vec<Talkgroup>,
    /// Without it, the model is not loaded until there is speech.
    pub expects_speech: bool,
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
