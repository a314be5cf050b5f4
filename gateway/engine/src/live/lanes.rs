//! The lanes' threads. Each loads the model, proves that it can hear, and recognises what it is handed.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::Context;
use code15_asr::{Model, Recognizer};
use code15_journal::Journal;
use code15_phrasebook::Heard;

use super::gateway::Gateway;
use super::traffic::Traffic;
use crate::output::{Draft, Hearing, Lane, Order};
use crate::part::{Part, PartKind};
use crate::recognition::{LANES, RightOfWay};
use crate::settings::Settings;

const RETRY: Duration = Duration::from_secs(5);
/// Audio that is not in memory may still be on its way to the disk.
const JOURNAL_PATIENCE: Duration = Duration::from_secs(2);

enum Task {
    Recognise(Order),
    Anticipate(Draft),
}

/// A thread for each lane, with a recognizer of its own.
pub struct Lanes {
    /// In the order of [`LANES`].
    tasks: Vec<mpsc::Sender<Task>>,
    traffic: Arc<Traffic>,
}

impl Lanes {
    pub fn start(settings: &Settings, gateway: &Gateway) -> std::io::Result<Self> {
        let workshop = Workshop {
            model_name: settings.recognition.model.clone(),
            model: Arc::default(),
            self_test_interval: settings.recognition.self_test_interval,
            gateway: gateway.clone(),
            traffic: Arc::default(),
        };
        let hire = |lane| workshop.hire(lane, lane == Lane::Short && settings.expects_speech);
        let tasks = LANES.into_iter().map(hire).collect::<Result<_, _>>()?;
        Ok(Self { tasks, traffic: workshop.traffic })
    }

    pub fn recognise(&self, lane: Lane, order: Order) {
        self.send(lane, Task::Recognise(order));
    }

    pub fn anticipate(&self, draft: Draft) {
        self.send(Lane::Short, Task::Anticipate(draft));
    }

    pub fn set_right_of_way(&self, right_of_way: RightOfWay) {
        self.traffic.set(right_of_way);
    }

    fn send(&self, lane: Lane, task: Task) {
        self.tasks[lane as usize].send(task).expect("a lane runs until the process ends");
    }
}

/// An order's audio, from memory or else from the journal. This may block.
pub fn audio_of(order: &Order, journal: &Journal) -> anyhow::Result<Arc<Vec<f32>>> {
    if let Some(samples) = &order.samples {
        return Ok(samples.clone());
    }
    let started = Instant::now();
    loop {
        if let Some(recording) = journal.recording(&order.id)? {
            // The journal keeps the data bursts, which the recognizer must not hear.
            return Ok(code15_radio::receive_clip(recording.samples()).transmission.samples.into());
        }
        anyhow::ensure!(started.elapsed() < JOURNAL_PATIENCE, "its audio is not in the journal");
        sleep(Duration::from_millis(20));
    }
}

/// What the lanes share.
#[derive(Clone)]
struct Workshop {
    model_name: String,
    model: Arc<Mutex<Option<Model>>>,
    self_test_interval: Duration,
    gateway: Gateway,
    traffic: Arc<Traffic>,
}

impl Workshop {
    /// Starts a lane. An eager one loads the model at once, the others with their first order.
    fn hire(&self, lane: Lane, is_eager: bool) -> std::io::Result<mpsc::Sender<Task>> {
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
        let (mut recognizer, mut model) = self.working_recognizer(lane);
        let mut next_test = Instant::now() + self.self_test_interval;
        loop {
            // The lanes share one model, so testing one of them at intervals is enough.
            let wait = match lane {
                Lane::Short => next_test.saturating_duration_since(Instant::now()),
                Lane::Long | Lane::Record => Duration::MAX,
            };
            let is_in_doubt = match first.take().map_or_else(|| orders.recv_timeout(wait), Ok) {
                Ok(Task::Anticipate(Draft { samples, roster, wanted })) => {
                    let is_wanted = move || wanted.strong_count() > 0;
                    recognizer.anticipate(samples, self.gateway.phrasebook(), &roster, is_wanted);
                    false
                }
                Ok(Task::Recognise(order)) => {
                    let heard = self.recognise(&mut recognizer, &order);
                    let heard = heard.inspect_err(|error| tracing::error!("{error:#}")).ok();
                    let has_failed = heard.is_none();
                    let hearing = heard.map(|heard| Hearing { heard, model: Some(model.clone()) });
                    self.gateway.inbox.send(move |engine| engine.handle_recognised(lane, hearing));
                    has_failed
                }
                Err(RecvTimeoutError::Timeout) => true,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            if is_in_doubt {
                if let Err(error) = recognizer.self_test() {
                    self.complain(lane, &error.into());
                    (recognizer, model) = self.working_recognizer(lane);
                }
                next_test = Instant::now() + self.self_test_interval;
            }
        }
    }

    /// Tries until a recognizer passes its self-test. Meanwhile speech waits, and a fault is open.
    fn working_recognizer(&self, lane: Lane) -> (Recognizer, String) {
        loop {
            match self.tested_recognizer(lane) {
                Ok(working) => {
                    self.gateway.set_fault(fault_part(lane), None);
                    return working;
                }
                Err(error) => self.complain(lane, &error),
            }
            sleep(RETRY);
        }
    }

    /// With its model's identity.
    fn tested_recognizer(&self, lane: Lane) -> anyhow::Result<(Recognizer, String)> {
        let (identity, mut recognizer) = {
            let mut shared = self.model.lock().expect("a panic ends the process");
            let model = shared.take().map_or_else(|| Model::open(&self.model_name), Ok)?;
            (
                model.identity().to_owned(),
                Recognizer::new(shared.insert(model), Recognizer::default_threads())?,
            )
        };
        let traffic = self.traffic.clone();
        recognizer.pause_with(move || traffic.give_way(lane));
        recognizer.self_test()?;
        if lane == Lane::Short {
            tracing::info!("the recognizer is ready, with model {}", self.model_name);
        }
        Ok((recognizer, identity))
    }

    /// Also forgets the model, so that the next attempt reads it from the disk again.
    fn complain(&self, lane: Lane, error: &anyhow::Error) {
        self.model.lock().expect("a panic ends the process").take();
        let trouble = format!("speech is not being recognised: {error:#}");
        self.gateway.set_fault(fault_part(lane), Some(trouble));
    }

    fn recognise(&self, recognizer: &mut Recognizer, order: &Order) -> anyhow::Result<Heard> {
        let Gateway { journal, phrasebook, witness, .. } = &self.gateway;
        let heard = audio_of(order, journal).and_then(|samples| {
            witness.during_pass(&order.id, || order.carry_out(recognizer, &samples, phrasebook))
        });
        heard.with_context(|| format!("cannot recognise transmission {}", order.id))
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

fn fault_part(lane: Lane) -> Part {
    match lane {
        Lane::Short => Part::new(PartKind::Recognizer),
        Lane::Long => Part::named(PartKind::Recognizer, "long"),
        Lane::Record => Part::named(PartKind::Recognizer, "thorough"),
    }
}
