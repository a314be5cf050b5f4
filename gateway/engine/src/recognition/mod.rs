//! Who is recognised next.
//!
//! Three lanes, each a thread with a recognizer of its own, keep slow work out of a reply's way.
//! The queue belongs to the engine, which hands a lane one job at a time, so that the order is
//! decided at the last moment. Every job is in the journal too, and outlives a restart.

mod job;

use std::collections::{HashSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use code15_phrasebook::Heard;
use code15_watch::Watch;
use jiff::SignedDuration;

use crate::clock::Clock;
use crate::output::{Draft, Lane, Output};
use crate::settings::RecognitionSettings;
use crate::speech::Label;
use job::Rank;

pub use job::{Job, Rehearsal};

/// One job in hand and one ready, so that a worker never waits for the network.
const JOBS_FOR_A_WORKER: usize = 2;
/// About 32 MB of samples. Speech beyond it waits in the journal alone.
const SECONDS_IN_MEMORY: f64 = 500.0;
/// A centre that is never idle gives up its oldest second transcripts.
const MOST_WAITING_FOR_RECORD: usize = 1000;
/// A reply follows its question closely, so a shorter pause is not idleness.
const IDLE_AFTER: Duration = Duration::from_secs(2);

/// How long routine speech waits for a reply whose talker has just fallen quiet.
const KEPT_FOR_A_REPLY: Duration = Duration::from_millis(500);

pub const LANES: [Lane; 3] = [Lane::Short, Lane::Long, Lane::Record];

/// Speech that has no verdict yet.
#[derive(Clone, Copy)]
pub struct Backlog {
    pub transmissions: usize,
    pub oldest: Duration,
    pub workers: usize,
}

/// What a lane needs to know in order to stand aside.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct RightOfWay {
    pub is_short_lane_busy: bool,
    pub is_idle: bool,
}

#[derive(Default)]
struct Line {
    waiting: VecDeque<Job>,
    in_hand: Option<Job>,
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
    lines: [Line; LANES.len()],
    /// `None` when the gateway has no pool of workers at all.
    workers: Option<usize>,
    /// Jobs that are with a worker.
    lent: Vec<Job>,
    keyed_channels: HashSet<String>,
    /// The channel that the short lane has a head start on. Dropping this calls that off.
    draft: Option<(String, Arc<()>)>,
    /// The channel whose reply the short lane is kept free for, and until when.
    kept_for: Option<(String, Duration)>,
    clock: Clock,
    last_busy: Duration,
    idle_after: Duration,
    is_idle: bool,
    is_thorough: bool,
    queue_limit: Duration,
}

impl Recognition {
    /// A replay has nothing else to do, so its thorough pass does not wait for a pause.
    pub fn new(settings: &RecognitionSettings, clock: Clock, is_replay: bool) -> Self {
        Self {
            lines: Default::default(),
            workers: None,
            lent: Vec::new(),
            keyed_channels: HashSet::new(),
            draft: None,
            kept_for: None,
            last_busy: clock.elapsed(),
            idle_after: if is_replay { Duration::ZERO } else { IDLE_AFTER },
            is_idle: false,
            is_thorough: settings.thorough,
            queue_limit: settings.queue_limit,
            clock,
        }
    }

    pub fn is_thorough(&self) -> bool {
        self.is_thorough
    }

    fn awaiting_verdict(&self) -> impl Iterator<Item = &Job> {
        self.lines[..Lane::Record as usize].iter().flat_map(Line::jobs).chain(&self.lent)
    }

    pub fn queue_verdict(&mut self, label: Label, samples: Option<Arc<Vec<f32>>>) {
        let mut job = Job::new(label, samples, &self.clock);
        let in_memory = self.awaiting_verdict().filter(|job| job.samples.is_some());
        if in_memory.map(|job| job.label.seconds).sum::<f64>() > SECONDS_IN_MEMORY {
            job.samples = None;
        }
        self.lines[job.lane() as usize].waiting.push_back(job);
    }

    /// It goes behind all real speech. Workers know only the centre's own words, so it stays here.
    pub fn queue_drill(&mut self, label: Label, samples: Vec<f32>, rehearsal: Rehearsal) {
        let job = Job::new(label, Some(samples.into()), &self.clock);
        let job = Job { rehearsal: Some(rehearsal), may_be_lent: false, is_old: true, ..job };
        self.lines[job.lane() as usize].waiting.push_back(job);
    }

    /// Returns the transmission that had to be given up to make room.
    pub fn queue_record(&mut self, label: Label, first: Heard) -> Option<Label> {
        let waiting = &mut self.lines[Lane::Record as usize].waiting;
        waiting.push_back(Job::for_the_record(label, first, &self.clock));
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

    /// Queues a job that a lane failed at, ahead of those that came after it.
    pub fn try_again(&mut self, job: Job) {
        self.keep_here(Job { has_failed: true, ..job });
    }

    pub fn set_workers(&mut self, count: usize) {
        self.workers = Some(count);
    }

    pub fn is_keyed(&self) -> bool {
        !self.keyed_channels.is_empty()
    }

    pub fn move_clock(&mut self, step: SignedDuration) {
        let lines = self.lines.iter_mut();
        let jobs = lines.flat_map(|line| line.in_hand.iter_mut().chain(&mut line.waiting));
        jobs.chain(&mut self.lent).for_each(|job| job.label.move_clock(step));
    }

    pub fn right_of_way(&self) -> RightOfWay {
        let is_short_lane_busy = self.lines[Lane::Short as usize].in_hand.is_some();
        RightOfWay { is_short_lane_busy, is_idle: self.is_idle }
    }

    pub fn set_keyed(&mut self, channel: String, is_keyed: bool) {
        match is_keyed {
            true => self.keyed_channels.insert(channel),
            false => self.keyed_channels.remove(&channel),
        };
    }

    /// Starts on speech that is still on the air, if it may be a reply or there is time to spare.
    pub fn anticipate(
        &mut self,
        channel: String,
        samples: Vec<f32>,
        watch: &Watch,
        outputs: &mut VecDeque<Output>,
    ) {
        let line = &self.lines[Lane::Short as usize];
        let has_time = self.workers.unwrap_or(0) == 0
            && self.keyed_channels.len() <= 1
            && self.awaiting_verdict().next().is_none();
        let is_next = watch.is_urgent(&channel, None)
            && line
                .jobs()
                .all(|job| job.rank(watch) == Rank::Routine && !job.has_waited(&self.clock));
        if is_next {
            self.kept_for = Some((channel.clone(), self.clock.elapsed() + KEPT_FOR_A_REPLY));
        }
        if has_time || is_next {
            let wanted = Arc::downgrade(&self.draft.insert((channel, Arc::new(()))).1);
            let roster = watch.roster().clone();
            outputs.push_back(Output::Anticipate(Draft { samples, roster, wanted }));
        }
    }

    /// Hands each free lane and worker its most pressing job. `is_deaf` is about this machine.
    pub fn dispatch(&mut self, watch: &Watch, is_deaf: bool, outputs: &mut VecDeque<Output>) {
        let now = self.clock.elapsed();
        let is_busy = self.is_keyed() || self.awaiting_verdict().next().is_some();
        if is_busy {
            self.last_busy = now;
        }
        self.is_idle = !is_busy && now.saturating_sub(self.last_busy) >= self.idle_after;
        self.kept_for
            .take_if(|(channel, until)| now >= *until || !self.keyed_channels.contains(channel));
        for (lane, line) in LANES.into_iter().zip(&mut self.lines) {
            if line.in_hand.is_some() || (lane == Lane::Record && !self.is_idle) {
                continue;
            }
            // With workers, the gateway keeps itself free for what cannot wait for one.
            let is_ours = |job: &Job, rank| match self.workers.filter(|_| job.may_be_lent) {
                Some(workers) => {
                    !is_deaf && (workers == 0 || job.has_come_back || rank != Rank::Routine)
                }
                None => true,
            };
            let is_kept = lane == Lane::Short && self.kept_for.is_some();
            if let Some((rank, index)) = line.most_pressing(watch, is_ours)
                && !(is_kept && rank == Rank::Routine)
                && let Some(job) = line.waiting.remove(index)
            {
                self.draft
                    .take_if(|(channel, _)| lane == Lane::Short && *channel != job.label.channel);
                outputs.push_back(Output::Recognise(lane, job.order(watch)));
                line.in_hand = Some(job);
            }
        }
        // Second, because a worker that seems free may be busy for another gateway.
        self.lend(watch, is_deaf, outputs);
    }

    fn lend(&mut self, watch: &Watch, is_deaf: bool, outputs: &mut VecDeque<Output>) {
        let Some(workers) = self.workers else { return };
        while self.lent.len() < workers * JOBS_FOR_A_WORKER {
            let is_a_worker_free = self.lent.len() < workers;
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
            let order = line.waiting[index].order(watch);
            outputs.push_back(Output::Lend { order, is_urgent: rank != Rank::Routine });
            self.lent.extend(line.waiting.remove(index));
        }
    }

    pub fn backlog(&self) -> Backlog {
        let ages =
            self.awaiting_verdict().map(|job| self.clock.elapsed().saturating_sub(job.queued));
        Backlog {
            transmissions: self.awaiting_verdict().count(),
            oldest: ages.max().unwrap_or_default(),
            workers: self.workers.unwrap_or(0),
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
