//! Recognition on other machines, through a NATS work queue.
//!
//! The gateway keeps the queue that counts, in its journal, and lends out a few jobs at a time.
//! So NATS holds audio only in memory and only briefly, and losing it loses nothing.

mod command;
mod pool;

use std::time::Duration;

use async_nats::jetstream::stream::{Config, RetentionPolicy, StorageType};
use code15_cad::Nats;
use code15_phrasebook::Unit;
use serde::{Deserialize, Serialize};

pub use command::WorkerArgs;
pub use pool::{Pool, keep_pool};

use crate::pipeline::Rules;

/// At 32 KB a second, the longest clip within the 1 MB that a NATS message may have.
pub const LONGEST_CLIP_SECONDS: f64 = 31.0;
const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(500);
const FULL_SCALE: f32 = 32_768.0;

// Subjects, after the prefix. `v1` is the version of the messages: two versions never meet.
const HEARTBEAT: &str = "workers.v1";
/// Wakes idle workers, which cannot wait on two queues and still take replies first.
const BELL: &str = "bell.v1";
const REPLIES: &str = "work.v1.replies";
const ROUTINE: &str = "work.v1.routine";

// Headers of a job, whose body is the audio.
const ANSWER_TO: &str = "Code15-Answer-To";
/// The subject that gives the job's [`Briefing`]. It changes when the briefing does.
const BRIEFING_AT: &str = "Code15-Briefing-At";

/// What a worker must know to hear as the gateway would.
#[derive(Serialize, Deserialize)]
struct Briefing {
    rules: Rules,
    units: Vec<Unit>,
}

fn work_stream(nats: &Nats) -> Config {
    Config {
        retention: RetentionPolicy::WorkQueue,
        storage: StorageType::Memory,
        // By then the gateway has taken the job back.
        max_age: Duration::from_secs(60),
        ..nats.stream("work")
    }
}

fn to_bytes(samples: &[f32]) -> Vec<u8> {
    samples.iter().flat_map(|sample| ((sample * FULL_SCALE).round() as i16).to_le_bytes()).collect()
}

fn to_samples(bytes: &[u8]) -> Vec<f32> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|pair| f32::from(i16::from_le_bytes(*pair)) / FULL_SCALE)
        .collect()
}
