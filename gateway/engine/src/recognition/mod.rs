//! Who is recognised next.
//!
//! Three lanes, each a thread with a recognizer of its own, keep slow work out of a reply's way.
//! The queue belongs to the engine, which hands a lane one job at a time, so that the order is
//! decided at the last moment. Every job is in the journal too, and outlives a restart.

mod job;
mod lane;
mod traffic;

use std::collections::{HashSet, VecDeque};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use code15_phrasebook::Heard;
use code15_watch::Watch;

use crate::driver::Gateway;
use crate::pipeline::Label;
use crate::settings::Settings;
use crate::workers::Pool;
use job::Rank;
use lane::{Task, Workshop};
use traffic::Traffic;

pub use job::Job;
pub use lane::Order;

/// One job in hand and one ready, so that a worker never waits for the network.
const JOBS_FOR_A_WORKER: usize = 2;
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

/// Speech that has no verdict yet.
#[derive(Clone, Copy)]
pub struct Backlog {
    pub transmissions: usize,
    pub oldest: Duration,
    pub workers: usize,
}

struct Line {
    waiting: VecDeque<Job>,
    in_hand: Option<Job>,
    orders: mpsc::Sender<Task>,
}

impl Line {
    fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.in_hand.iter().chain(&self.waiting)
    }

    /// The rank and the place of the first of the highest-ranking jobs that are `wanted`.
    fn most_pressing(
        &self,
        watch: &Watch,
        wanted: impl Fn(&Job, Rank) -> bool,
    ) -> Option<(Rank, usize)> {
        let ranked = self.waiting.iter().enumerate().map(|(index, job)| (job.rank(watch), index));
        (ranked.filter(|&(rank, index)| wanted(&self.waiting[index], rank)))
            .min_by_key(|&(rank, index)| (rank, self.waiting[index].is_old, index))
    }
}

pub struct Recognition {
    /// In the order of [`LANES`].
    lines: Vec<Line>,
    traffic: Arc<Traffic>,
    pool: Option<Arc<Pool>>,
    workers: usize,
    /// Jobs that are with a worker.
    lent: Vec<Job>,
    keyed_channels: HashSet<String>,
    /// The channel that the short lane has a head start on. Dropping this calls that off.
    draft: Option<(String, Arc<()>)>,
    last_busy: Instant,
    is_thorough: bool,
    queue_limit: Duration,
}

impl Recognition {
    /// With no channel to listen to, the model is not loaded until there is speech.
    pub fn start(config: &Settings, gateway: &Gateway) -> anyhow::Result<Self> {
        let traffic = Arc::new(Traffic::default());
        let workshop = Workshop::new(config, gateway.clone(), traffic.clone());
        let mut lines = Vec::new();
        for lane in LANES {
            let orders = workshop.hire(lane, lane == Lane::Short && config.expects_speech)?;
            lines.push(Line { waiting: VecDeque::new(), in_hand: None, orders });
        }
        Ok(Self {
            lines,
            traffic,
            pool: None,
            workers: 0,
            lent: Vec::new(),
            keyed_channels: HashSet::new(),
            draft: None,
            last_busy: Instant::now(),
            is_thorough: config.recognition.thorough,
            queue_limit: config.recognition.queue_limit,
        })
    }

    pub fn is_thorough(&self) -> bool {
        self.is_thorough
    }

    fn awaiting_verdict(&self) -> impl Iterator<Item = &Job> {
        self.lines[..Lane::Record as usize].iter().flat_map(Line::jobs).chain(&self.lent)
    }

    pub fn queue_verdict(&mut self, mut job: Job) {
        let in_memory = self.awaiting_verdict().filter(|job| job.samples.is_some());
        if in_memory.map(|job| job.label.seconds).sum::<f64>() > SECONDS_IN_MEMORY {
            job.samples = None;
        }
        self.lines[job.lane() as usize].waiting.push_back(job);
    }

    /// Returns the transmission that had to be given up to make room.
    pub fn queue_record(&mut self, label: Label, first: Heard) -> Option<Label> {
        let waiting = &mut self.lines[Lane::Record as usize].waiting;
        waiting.push_back(Job::for_the_record(label, first));
        let is_full = waiting.len() > MOST_WAITING_FOR_RECORD;
        is_full.then(|| waiting.pop_front()).flatten().map(|job| job.label)
    }

    pub fn finish(&mut self, lane: Lane) -> Job {
        self.lines[lane as usize].in_hand.take().expect("a lane answers only what it was handed")
    }

    pub fn take_back(&mut self, id: &str) -> Job {
        let index = self.lent.iter().position(|job| job.label.id == id);
        self.lent.remove(index.expect("the pool answers only what it was lent"))
    }

    /// Queues a job that the workers failed at, ahead of those that came after it.
    pub fn keep_here(&mut self, job: Job) {
        self.lines[job.lane() as usize].waiting.push_front(Job { has_come_back: true, ..job });
    }

    pub fn set_workers(&mut self, pool: Arc<Pool>, count: usize) {
        (self.pool, self.workers) = (Some(pool), count);
    }

    pub fn set_keyed(&mut self, channel: String, is_keyed: bool) {
        match is_keyed {
            true => self.keyed_channels.insert(channel),
            false => self.keyed_channels.remove(&channel),
        };
    }

    /// Starts on speech that is still on the air, if it may be a reply or there is time to spare.
    pub fn anticipate(&mut self, channel: String, samples: Vec<f32>, watch: &Watch) {
        let line = &self.lines[Lane::Short as usize];
        let has_time = self.workers == 0
            && self.keyed_channels.len() <= 1
            && self.awaiting_verdict().next().is_none();
        if line.jobs().next().is_none() && (has_time || watch.is_urgent(&channel, None)) {
            let wanted = Arc::downgrade(&self.draft.insert((channel, Arc::new(()))).1);
            let task = Task::Anticipate { samples, roster: watch.roster().clone(), wanted };
            line.orders.send(task).expect("a lane runs until the process ends");
        }
    }

    /// Hands each free lane and worker its most pressing job. `is_deaf` is about this machine.
    pub fn dispatch(&mut self, watch: &Watch, is_deaf: bool) {
        let is_busy = !self.keyed_channels.is_empty() || self.awaiting_verdict().next().is_some();
        if is_busy {
            self.last_busy = Instant::now();
        }
        let is_idle = self.last_busy.elapsed() >= IDLE_AFTER;
        for (lane, line) in LANES.into_iter().zip(&mut self.lines) {
            if line.in_hand.is_some() || (lane == Lane::Record && !is_idle) {
                continue;
            }
            // With workers, the gateway keeps itself free for what cannot wait for one.
            let is_ours = |job: &Job, rank| match job.may_be_lent && self.pool.is_some() {
                true => {
                    !is_deaf && (self.workers == 0 || job.has_come_back || rank != Rank::Routine)
                }
                false => true,
            };
            if let Some((_, index)) = line.most_pressing(watch, is_ours)
                && let Some(mut job) = line.waiting.remove(index)
            {
                let order = job.order(watch);
                job.samples = None;
                self.draft
                    .take_if(|(channel, _)| lane == Lane::Short && *channel != job.label.channel);
                line.orders
                    .send(Task::Recognise(order))
                    .expect("a lane runs until the process ends");
                line.in_hand = Some(job);
            }
        }
        // Second, because a worker that seems free may be busy for another gateway.
        self.lend(watch, is_deaf);
        self.traffic.set(self.lines[Lane::Short as usize].in_hand.is_some(), is_idle);
    }

    fn lend(&mut self, watch: &Watch, is_deaf: bool) {
        let Some(pool) = &self.pool else { return };
        while self.lent.len() < self.workers * JOBS_FOR_A_WORKER {
            let is_a_worker_free = self.lent.len() < self.workers;
            let can_go = |job: &Job, rank| {
                let is_better_here =
                    job.has_come_back || (rank != Rank::Routine && !is_a_worker_free);
                job.may_be_lent && (is_deaf || !is_better_here)
            };
            let candidates = self.lines.iter_mut().filter_map(|line| {
                let (rank, index) = line.most_pressing(watch, can_go)?;
                Some((rank, line.waiting[index].queued, index, line))
            });
            let Some((rank, _, index, line)) =
                candidates.min_by_key(|&(rank, queued, ..)| (rank, queued))
            else {
                return;
            };
            pool.clone().lend(line.waiting[index].order(watch), rank != Rank::Routine);
            self.lent.extend(line.waiting.remove(index));
        }
    }

    pub fn backlog(&self) -> Backlog {
        let ages = self.awaiting_verdict().map(|job| job.queued.elapsed());
        Backlog {
            transmissions: self.awaiting_verdict().count(),
            oldest: ages.max().unwrap_or_default(),
            workers: self.workers,
        }
    }

    /// An old queue is as bad as deafness.
    pub fn trouble(&self) -> Option<String> {
        let Backlog { transmissions, oldest, .. } = self.backlog();
        let seconds = oldest.as_secs();
        (oldest > self.queue_limit).then(|| {
            format!("speech has waited {seconds} s to be recognised ({transmissions} in the queue)")
        })
    }
}
