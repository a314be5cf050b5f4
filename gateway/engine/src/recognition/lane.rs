//! A lane's thread: it loads the model, proves that it can hear, and recognises what it is handed.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, Weak};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::Context;
use code15_asr::{Model, Recognizer};
use code15_journal::{Journal, Stage};
use code15_phrasebook::{Heard, Roster};

use super::Lane;
use super::traffic::Traffic;
use crate::driver::Gateway;
use crate::pipeline::hear;
use crate::settings::Settings;

const RETRY: Duration = Duration::from_secs(5);
/// Audio that is not in memory may still be on its way to the disk.
const JOURNAL_PATIENCE: Duration = Duration::from_secs(10);

pub enum Task {
    Recognise(Order),
    /// A head start, whose result only speeds up the order that follows. It is given up when
    /// nobody holds `wanted`.
    Anticipate {
        samples: Vec<f32>,
        roster: Arc<Roster>,
        wanted: Weak<()>,
    },
}

pub struct Order {
    pub id: String,
    pub stage: Stage,
    pub samples: Option<Vec<f32>>,
    pub samples_to_skip: usize,
    pub roster: Arc<Roster>,
}

impl Order {
    /// The audio, from memory or else from the journal. This may block.
    pub fn into_samples(self, journal: &Journal) -> anyhow::Result<Vec<f32>> {
        let skipped = self.samples_to_skip;
        let mut samples = self.into_all_samples(journal)?;
        samples.drain(..skipped.min(samples.len()));
        Ok(samples)
    }

    fn into_all_samples(self, journal: &Journal) -> anyhow::Result<Vec<f32>> {
        if let Some(samples) = self.samples {
            return Ok(samples);
        }
        let started = Instant::now();
        loop {
            if let Some(recording) = journal.recording(&self.id)? {
                // The journal keeps the data bursts, which the recognizer must not hear.
                return Ok(code15_radio::receive_clip(recording.samples()).transmission.samples);
            }
            anyhow::ensure!(
                started.elapsed() < JOURNAL_PATIENCE,
                "its audio is not in the journal"
            );
            sleep(Duration::from_millis(20));
        }
    }
}

/// What the lanes share.
#[derive(Clone)]
pub struct Workshop {
    model_name: String,
    model: Arc<Mutex<Option<Model>>>,
    self_test_interval: Duration,
    gateway: Gateway,
    traffic: Arc<Traffic>,
}

impl Workshop {
    pub fn new(config: &Settings, gateway: Gateway, traffic: Arc<Traffic>) -> Self {
        Self {
            model_name: config.recognition.model.clone(),
            model: Arc::default(),
            self_test_interval: config.recognition.self_test_interval,
            gateway,
            traffic,
        }
    }

    /// Starts a lane. An eager one loads the model at once, the others with their first order.
    pub fn hire(&self, lane: Lane, is_eager: bool) -> std::io::Result<mpsc::Sender<Task>> {
        let (sender, orders) = mpsc::channel();
        let workshop = self.clone();
        std::thread::Builder::new().name("recognizer".into()).spawn(move || {
            if lane == Lane::Record {
                lower_priority();
            }
            let first = if is_eager { None } else { orders.recv().ok() };
            if is_eager || first.is_some() {
                workshop.work(lane, first, &orders);
            }
        })?;
        Ok(sender)
    }

    fn work(&self, lane: Lane, mut first: Option<Task>, orders: &mpsc::Receiver<Task>) {
        let mut recognizer = self.working_recognizer(lane);
        let mut next_test = Instant::now() + self.self_test_interval;
        loop {
            // The lanes share one model, so testing one of them at intervals is enough.
            let wait = match lane {
                Lane::Short => next_test.saturating_duration_since(Instant::now()),
                Lane::Long | Lane::Record => Duration::MAX,
            };
            let is_in_doubt = match first.take().map_or_else(|| orders.recv_timeout(wait), Ok) {
                Ok(Task::Anticipate { samples, roster, wanted }) => {
                    let is_wanted = move || wanted.strong_count() > 0;
                    recognizer.anticipate(samples, self.gateway.phrasebook(), &roster, is_wanted);
                    false
                }
                Ok(Task::Recognise(order)) => {
                    let heard = self.recognise(&mut recognizer, order);
                    let heard = heard.inspect_err(|error| tracing::error!("{error:#}")).ok();
                    let has_failed = heard.is_none();
                    self.gateway.recognised(lane, heard);
                    has_failed
                }
                Err(RecvTimeoutError::Timeout) => true,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            if is_in_doubt {
                if let Err(error) = recognizer.self_test() {
                    self.complain(lane, &error.into());
                    recognizer = self.working_recognizer(lane);
                }
                next_test = Instant::now() + self.self_test_interval;
            }
        }
    }

    /// Tries until a recognizer passes its self-test. Meanwhile speech waits, and a fault is open.
    fn working_recognizer(&self, lane: Lane) -> Recognizer {
        loop {
            match self.tested_recognizer(lane) {
                Ok(recognizer) => {
                    self.gateway.set_fault(fault_part(lane), None);
                    return recognizer;
                }
                Err(error) => self.complain(lane, &error),
            }
            sleep(RETRY);
        }
    }

    fn tested_recognizer(&self, lane: Lane) -> anyhow::Result<Recognizer> {
        let mut recognizer = {
            let mut shared = self.model.lock().expect("a panic ends the process");
            let model = shared.take().map_or_else(|| Model::open(&self.model_name), Ok)?;
            Recognizer::new(shared.insert(model), Recognizer::default_threads())?
        };
        let traffic = self.traffic.clone();
        recognizer.pause_with(move || traffic.give_way(lane));
        recognizer.self_test()?;
        if lane == Lane::Short {
            tracing::info!("the recognizer is ready, with model {}", self.model_name);
        }
        Ok(recognizer)
    }

    /// Also forgets the model, so that the next attempt reads it from the disk again.
    fn complain(&self, lane: Lane, error: &anyhow::Error) {
        self.model.lock().expect("a panic ends the process").take();
        let trouble = format!("speech is not being recognised: {error:#}");
        self.gateway.set_fault(fault_part(lane), Some(trouble));
    }

    fn recognise(&self, recognizer: &mut Recognizer, order: Order) -> anyhow::Result<Heard> {
        let (id, stage, roster) = (order.id.clone(), order.stage, order.roster.clone());
        let pass = |samples: Vec<f32>| {
            hear(recognizer, stage, &samples, self.gateway.phrasebook(), &roster)
        };
        let heard = order.into_samples(self.gateway.journal()).and_then(pass);
        heard.with_context(|| format!("cannot recognise transmission {id}"))
    }
}

/// A step of recognition cannot be interrupted, so the scheduler has to put replies first too.
/// Only on Linux does this apply to one thread, and to those that it starts.
fn lower_priority() {
    const LOWEST: i32 = 19;
    if cfg!(target_os = "linux")
        && let Err(error) = rustix::process::setpriority_process(None, LOWEST)
    {
        tracing::debug!("the second transcript runs at normal priority: {error}");
    }
}

fn fault_part(lane: Lane) -> &'static str {
    match lane {
        Lane::Short => "recognizer",
        Lane::Long => "recognizer:long",
        Lane::Record => "recognizer:thorough",
    }
}
