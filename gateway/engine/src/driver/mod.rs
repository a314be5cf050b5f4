//! The thread that owns the watch.
//!
//! Everything else reaches it through a [`Gateway`]. It never waits for the disk, the recognizer
//! or the network, so timers and emergency buttons never do.

mod clock;
mod faults;
mod feed;
mod handle;
mod ledger;
mod messages;
mod speech;
mod uploads;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use anyhow::Context;
use code15_journal::{Batch, Journal, random_secret};
use code15_watch::{Event, Radio, Watch};
use jiff::SignedDuration;
use serde::de::DeserializeOwned;

pub use faults::Fault;
pub use handle::Gateway;
pub use ledger::skip_event_ids;
pub use messages::{Idempotency, Receipt};

use crate::counts::Counts;
use crate::pipeline::{Numbering, open_watch};
use crate::recognition::Recognition;
use crate::recorders::Referee;
use crate::settings::Settings;
use clock::Clock;
use ledger::Ledger;
use uploads::Uploads;

const WATCH_PREFIX: &str = "watch/";
const SOURCE_KEY: &str = "gateway/source";
const CLOCK_KEY: &str = "gateway/clock";
const HOUSEKEEPING_INTERVAL: Duration = Duration::from_millis(500);
/// Bounds how long a flood of messages can keep the timers and the next commit waiting.
const TASKS_AT_ONCE: usize = 128;
const CLOCK_STEP: SignedDuration = SignedDuration::from_secs(1);
const CLOCK_FAULT: SignedDuration = SignedDuration::from_secs(30);

type Task = Box<dyn FnOnce(&mut Engine) + Send>;

/// Runs work on the engine's thread, in the order sent.
#[derive(Clone)]
struct Inbox(mpsc::Sender<Task>);

impl Inbox {
    fn send(&self, task: impl FnOnce(&mut Engine) + Send + 'static) {
        self.0.send(Box::new(task)).expect("the engine runs until the process ends");
    }
}

/// The working state that the last run left in the journal.
pub struct Saved {
    records: BTreeMap<String, String>,
    pub last_seq: u64,
}

impl Saved {
    pub fn read(journal: &Journal) -> anyhow::Result<Self> {
        Ok(Self { records: journal.state()?.into_iter().collect(), last_seq: journal.last_seq()? })
    }

    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        serde_json::from_str(self.records.get(key)?).ok()
    }

    /// The records under a prefix, without it.
    pub fn under(&self, prefix: &str) -> impl Iterator<Item = (&str, &str)> {
        let records = self.records.range(prefix.to_owned()..);
        records.map_while(move |(key, value)| Some((key.strip_prefix(prefix)?, value.as_str())))
    }

    fn all<T: DeserializeOwned>(&self, prefix: &str) -> impl Iterator<Item = T> {
        self.under(prefix).filter_map(|(_, value)| serde_json::from_str(value).ok())
    }
}

/// The CloudEvents `source` of a data folder, which is made once, and the record that keeps it.
pub fn event_source(saved: &Saved) -> (String, (String, Option<String>)) {
    let fresh = || format!("urn:code15:gateway:{}", &random_secret()[..12]);
    let source = saved.get(SOURCE_KEY).unwrap_or_else(fresh);
    let record = (SOURCE_KEY.to_owned(), serde_json::to_string(&source).ok());
    (source, record)
}

struct Engine {
    watch: Watch,
    clock: Clock,
    numbering: Numbering,
    ledger: Ledger,
    recognition: Recognition,
    referee: Referee,
    uploads: Uploads,
    faults: Arc<Mutex<Vec<Fault>>>,
    counts: Counts,
    started: Instant,
    saved_lead: Option<SignedDuration>,
}

/// Restores the watch from the data folder and starts it. What fell due meanwhile fires at once.
pub fn start(config: &Settings) -> anyhow::Result<(Gateway, Saved)> {
    let (mut watch, phrasebook) = open_watch(config)?;
    let journal = Journal::open(&config.data)?;
    let saved = Saved::read(&journal)?;
    let records = saved.under(WATCH_PREFIX).map(|(key, value)| (key.into(), value.into()));
    watch.restore(records).with_context(|| format!("restoring from {}", config.data.display()))?;
    // With no timer running, no deadline can move, so the system's time can be taken afresh.
    let earlier = saved.get(CLOCK_KEY).filter(|_| watch.poll_timeout().is_some());
    let clock = Clock::start(earlier.as_ref());

    let (sender, tasks) = mpsc::channel();
    let inbox = Inbox(sender);
    let mut ledger = Ledger::open(&journal, &config.data, inbox.clone())?;
    let (source, (key, value)) = event_source(&saved);
    ledger.note(key, value);
    let faults = Arc::new(Mutex::new(Fault::restore(&saved)));
    let gateway = Gateway {
        inbox,
        clock,
        journal,
        feed: ledger.feed().clone(),
        phrasebook,
        faults: faults.clone(),
        meters: Arc::default(),
    };
    let mut engine = Engine {
        watch,
        clock,
        numbering: Numbering { source, last_seq: ledger.feed().last_seq() },
        ledger,
        recognition: Recognition::start(config, &gateway)?,
        referee: Referee::new(gateway.phrasebook.clone()),
        uploads: Uploads::new(config, &saved),
        faults,
        counts: Counts::default(),
        started: Instant::now(),
        saved_lead: None,
    };
    engine.resume_recognition(gateway.journal(), &saved)?;
    std::thread::Builder::new().name("watch".into()).spawn(move || engine.run(&tasks))?;
    Ok((gateway, saved))
}

impl Engine {
    fn run(mut self, tasks: &mpsc::Receiver<Task>) {
        let mut next_housekeeping = Instant::now();
        loop {
            self.watch.handle_timeout(self.clock.now());
            self.publish_watch_events();
            if Instant::now() >= next_housekeeping {
                self.keep_house();
                next_housekeeping = Instant::now() + HOUSEKEEPING_INTERVAL;
            }
            let is_deaf = self.has_fault("recognizer");
            self.recognition.dispatch(&self.watch, is_deaf);
            // Last, so that a commit holds events together with the state that they came from.
            for change in self.watch.take_changes() {
                self.ledger.note(format!("{WATCH_PREFIX}{}", change.key), change.value);
            }
            let wake = self.ledger.poll().unwrap_or(next_housekeeping).min(next_housekeeping);
            let mut wait = wake.saturating_duration_since(Instant::now());
            if let Some(deadline) = self.watch.poll_timeout() {
                wait = wait
                    .min(deadline.duration_since(self.clock.now()).try_into().unwrap_or_default());
            }
            let first = tasks.recv_timeout(wait).into_iter();
            for task in first.chain(tasks.try_iter()).take(TASKS_AT_ONCE) {
                task(&mut self);
            }
        }
    }

    fn hear(&mut self, radio: Radio) {
        self.watch.handle_radio(self.clock.now(), radio);
        self.publish_watch_events();
    }

    fn publish_watch_events(&mut self) {
        while let Some(event) = self.watch.poll_event() {
            self.publish(&event);
        }
    }

    fn publish(&mut self, event: &Event) {
        let published = self.numbering.seal(event);
        // Only the gateway's own troubles are logged: the rest is health information.
        if published.kind.starts_with("fault.") {
            tracing::warn!("{}", crate::text::printable(&event.summary()));
        }
        self.counts.count_event(&published.kind);
        self.ledger.add_event(published);
    }

    fn committed(&mut self, batch: Batch, outcome: Result<(), String>) {
        self.ledger.finish_commit(batch, outcome);
        self.check_disk();
    }

    fn check_disk(&mut self) {
        let describe =
            |cause| format!("{cause}; alerts still go out, but a restart would lose them");
        self.set_fault("journal", self.ledger.trouble().map(describe));
    }

    fn keep_house(&mut self) {
        if self.ledger.trouble().is_some() {
            self.check_disk();
        }
        self.check_clock();
        self.check_recorders();
        self.act_on_rulings();
        self.set_fault("recognition_queue", self.recognition.trouble());
        self.clear_inherited_faults();
    }

    fn check_clock(&mut self) {
        let lead = self.clock.lead();
        if self.saved_lead.is_none_or(|saved| (lead - saved).abs() > CLOCK_STEP) {
            let reading = self.clock.reading();
            self.saved_lead = Some(reading.lead);
            self.ledger.note(CLOCK_KEY.into(), serde_json::to_string(&reading).ok());
        }
        let trouble = (lead.abs() > CLOCK_FAULT).then(|| {
            format!(
                "the system clock was moved by {:#}; deadlines and event times have not moved, \
                 and follow it after a restart with no timer running",
                SignedDuration::from_secs(-lead.as_secs())
            )
        });
        self.set_fault("clock", trouble);
    }
}
