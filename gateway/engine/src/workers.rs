//! Recognition on other machines, through a NATS work queue.
//!
//! The gateway keeps the queue that counts, in its journal, and lends out a few jobs at a time.
//! So NATS holds audio only in memory and only briefly, and losing it loses nothing.

use std::time::Duration;

use async_nats::jetstream::stream::{Config, RetentionPolicy, StorageType};
use code15_cad::Nats;
use code15_phrasebook::Unit;
use serde::{Deserialize, Serialize};

use crate::rules::Rules;

/// At 32 KB a second, the longest clip within the 1 MB that a NATS message may have.
pub const LONGEST_CLIP_SECONDS: f64 = 31.0;
pub const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(500);
const FULL_SCALE: f32 = 32_768.0;

// Subjects, after the prefix. `v1` is the version of the messages: two versions never meet.
pub const HEARTBEAT: &str = "workers.v1";
/// Wakes idle workers, which cannot wait on two queues and still take replies first.
pub const BELL: &str = "bell.v1";
pub const REPLIES: &str = "work.v1.replies";
pub const ROUTINE: &str = "work.v1.routine";

// Headers of a job, whose body is the audio.
pub const ANSWER_TO: &str = "Code15-Answer-To";
/// The subject that gives the job's [`Briefing`]. It changes when the briefing does.
pub const BRIEFING_AT: &str = "Code15-Briefing-At";

/// The header of an answer that names the model which heard the job.
pub const HEARD_BY: &str = "Code15-Model";

/// What a worker must know to hear as the gateway would.
#[derive(Serialize, Deserialize)]
pub struct Briefing {
    pub rules: Rules,
    pub units: Vec<Unit>,
}

pub fn work_stream(nats: &Nats) -> Config {
    Config {
        retention: RetentionPolicy::WorkQueue,
        storage: StorageType::Memory,
        // By then the gateway has taken the job back.
        max_age: Duration::from_secs(60),
        ..nats.stream("work")
    }
}

pub fn to_bytes(samples: &[f32]) -> Vec<u8> {
    samples.iter().flat_map(|sample| ((sample * FULL_SCALE).round() as i16).to_le_bytes()).collect()
}

pub fn to_samples(bytes: &[u8]) -> Vec<f32> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|pair| f32::from(i16::from_le_bytes(*pair)) / FULL_SCALE)
        .collect()
}
