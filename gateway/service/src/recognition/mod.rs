//! Who is recognised next.
//!
//! Three lanes, each a thread with a recognizer of its own, keep slow work out of a reply's way.
//! The queue belongs to the engine, which hands a lane one job at a time, so that the order is
//! decided at the last moment. Every job is in the journal too, and outlives a restart.

mod traffic;
mod worker;

use std::collections::{HashSet, VecDeque};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use code15_journal::Stage;
use code15_phrasebook::{Heard, Role};
use code15_watch::Watch;

use crate::config::Config;
use crate::engine::Gateway;
use crate::pipeline::Label;
use traffic::Traffic;
use worker::{Order, Workshop};

/// Longer than a reply with a few words after it.
const LONG_SECONDS: f64 = 8.0;
/// About 32 MB of samples. Speech beyond it waits in the journal alone.
const SECONDS_IN_MEMORY: f64 = 500.0;
/// A centre that is never idle gives up its oldest second transcripts.
const MOST_WAITING_FOR_RECORD: usize = 1000;
/// A reply follows its question closely, so a shorter pause is not idleness.
const IDLE_AFTER: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    /// The fast pass over short transmissions, replies among them.
    Short,
    /// The fast pass over long transmissions. It stands aside for the short lane.
    Long,
    /// The thorough pass. It stands aside for everything.
    Record,
}

const LANES: [Lane; 3] = [Lane::Short, Lane::Long, Lane::Record];

pub struct Job {
    pub label: Label,
    pub queued: Instant,
    /// What the fast pass heard, when this is the thorough one.
    pub first_reading: Option<Heard>,
    samples: Option<Vec<f32>>,
}

impl Job {
    /// Without samples, the audio is read from the journal.
    pub fn new(label: Label, samples: Option<Vec<f32>>) -> Self {
        Self { label, queued: Instant::now(), first_reading: None, samples }
    }

    /// Replies and radios in emergency, then the dispatcher, whose question makes the next
    /// transmission a reply, then the rest.
    fn rank(&self, watch: &Watch) -> u8 {
        let radio_id = self.label.radio_id.as_ref();
        let unit = radio_id.and_then(|id| watch.roster().by_radio(id));
        match watch.is_urgent(&self.label.channel, radio_id) {
            true => 0,
            false if unit.is_some_and(|unit| unit.role == Role::Dispatch) => 1,
            false => 2,
        }
    }
}

/// Speech that has no verdict yet.
#[derive(Clone, Copy)]
pub struct Backlog {
    pub transmissions: usize,
    pub oldest: Duration,
}

struct Line {
    waiting: VecDeque<Job>,
    in_hand: Option<Job>,
    orders: mpsc::Sender<Order>,
}

impl Line {
    fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.in_hand.iter().chain(&self.waiting)
    }
}

pub struct Recognition {
    /// In the order of [`LANES`].
    lines: Vec<Line>,
    traffic: Arc<Traffic>,
    keyed_channels: HashSet<String>,
    last_busy: Instant,
    is_thorough: bool,
    queue_limit: Duration,
}

impl Recognition {
    /// With no channel to listen to, the model is not loaded until there is speech.
    pub fn start(config: &Config, gateway: &Gateway) -> anyhow::Result<Self> {
        let traffic = Arc::new(Traffic::default());
        let workshop = Workshop::new(config, gateway.clone(), traffic.clone());
        let mut lines = Vec::new();
        for lane in LANES {
            let orders = workshop.hire(lane, lane == Lane::Short && !config.channels.is_empty())?;
            lines.push(Line { waiting: VecDeque::new(), in_hand: None, orders });
        }
        Ok(Self {
            lines,
            traffic,
            keyed_channels: HashSet::new(),
            last_busy: Instant::now(),
            is_thorough: config.recognition.thorough,
            queue_limit: config.recognition.queue_limit,
        })
    }

    pub fn is_thorough(&self) -> bool {
        self.is_thorough
    }

    fn awaiting_verdict(&self) -> impl Iterator<Item = &Job> {
        self.lines[..Lane::Record as usize].iter().flat_map(Line::jobs)
    }

    pub fn holds(&self, id: &str) -> bool {
        self.awaiting_verdict().any(|job| job.label.id == id)
    }

    pub fn queue_verdict(&mut self, mut job: Job) {
        let in_memory = self.awaiting_verdict().filter(|job| job.samples.is_some());
        if in_memory.map(|job| job.label.seconds).sum::<f64>() > SECONDS_IN_MEMORY {
            job.samples = None;
        }
        let lane = if job.label.seconds > LONG_SECONDS { Lane::Long } else { Lane::Short };
        self.lines[lane as usize].waiting.push_back(job);
    }

    /// Returns the transmission that had to be given up to make room.
    pub fn queue_record(&mut self, label: Label, first: Heard) -> Option<Label> {
        let waiting = &mut self.lines[Lane::Record as usize].waiting;
        waiting.push_back(Job { first_reading: Some(first), ..Job::new(label, None) });
        let is_full = waiting.len() > MOST_WAITING_FOR_RECORD;
        is_full.then(|| waiting.pop_front()).flatten().map(|job| job.label)
    }

    pub fn finish(&mut self, lane: Lane) -> Job {
        self.lines[lane as usize].in_hand.take().expect("a lane answers only what it was handed")
    }

    pub fn set_keyed(&mut self, channel: String, is_keyed: bool) {
        match is_keyed {
            true => self.keyed_channels.insert(channel),
            false => self.keyed_channels.remove(&channel),
        };
    }

    /// Hands each free lane its most pressing job.
    pub fn dispatch(&mut self, watch: &Watch) {
        let is_busy = !self.keyed_channels.is_empty() || self.awaiting_verdict().next().is_some();
        if is_busy {
            self.last_busy = Instant::now();
        }
        let is_idle = self.last_busy.elapsed() >= IDLE_AFTER;
        for (lane, line) in LANES.into_iter().zip(&mut self.lines) {
            if line.in_hand.is_some() || (lane == Lane::Record && !is_idle) {
                continue;
            }
            let next = (0..line.waiting.len()).min_by_key(|&index| line.waiting[index].rank(watch));
            let Some(mut job) = next.and_then(|index| line.waiting.remove(index)) else {
                continue;
            };
            let order = Order {
                id: job.label.id.clone(),
                stage: if lane == Lane::Record { Stage::Record } else { Stage::Verdict },
                samples: job.samples.take(),
                roster: watch.roster().clone(),
            };
            line.orders.send(order).expect("a lane runs until the process ends");
            line.in_hand = Some(job);
        }
        self.traffic.set(self.lines[Lane::Short as usize].in_hand.is_some(), is_idle);
    }

    pub fn backlog(&self) -> Backlog {
        let ages = self.awaiting_verdict().map(|job| job.queued.elapsed());
        Backlog {
            transmissions: self.awaiting_verdict().count(),
            oldest: ages.max().unwrap_or_default(),
        }
    }

    /// An old queue is as bad as deafness.
    pub fn trouble(&self) -> Option<String> {
        let Backlog { transmissions, oldest } = self.backlog();
        let seconds = oldest.as_secs();
        (oldest > self.queue_limit).then(|| {
            format!("speech has waited {seconds} s to be recognised ({transmissions} in the queue)")
        })
    }
}
