//! The engine's thread. It only passes things on, and never touches a file or a socket.

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use anyhow::Context;
use code15_journal::{Batch, Journal};

use super::disk;
use super::feed::Feed;
use super::gateway::{Gateway, Inbox, Task};
use super::lanes::Lanes;
use super::lookups::Lookups;
use super::witness::Witness;
use crate::driver::Engine;
use crate::output::Output;
use crate::saved::Saved;
use crate::settings::Settings;
use crate::time::MachineTime;

/// Bounds how long a flood of messages can keep the timers and the next commit waiting.
const TASKS_AT_ONCE: usize = 128;
const SIGN_OF_LIFE_INTERVAL: Duration = Duration::from_millis(250);
/// Only a process or a machine that was frozen oversleeps by this much.
const FROZEN: Duration = Duration::from_secs(10);

/// Restores the watch from the data folder and starts it. What fell due meanwhile fires at once.
pub fn start(settings: &Settings) -> anyhow::Result<(Gateway, Saved)> {
    let (watch, phrasebook) = settings.open_watch()?;
    let journal = Journal::open(&settings.data)?;
    let restoring = || format!("restoring from {}", settings.data.display());
    let (witness, last_run) = Witness::open(&settings.data).with_context(restoring)?;
    let saved = Saved::read(&journal, last_run)?;
    let time = Arc::new(MachineTime::start());
    let engine = Engine::resume(settings, (watch, phrasebook.clone()), time, &saved)
        .with_context(restoring)?;
    witness.begin(engine.last_run(), &saved)?;

    let (inbox, tasks) = Inbox::new();
    let gateway = Gateway {
        inbox,
        clock: engine.clock().clone(),
        feed: Feed::new(journal.clone(), saved.last_seq, engine.seq_at_start()),
        lookups: Lookups::new(journal.clone(), engine.faults().clone()),
        journal,
        phrasebook,
        time_zone: settings.time_zone.clone(),
        faults: engine.faults().clone(),
        witness,
        meters: Arc::default(),
        lender: Arc::default(),
    };
    disk::keep_watch(&gateway, &saved)?;
    let (scribe, lanes) = (hire_scribe(&gateway)?, Lanes::start(settings, &gateway)?);
    let runner = Runner { engine, gateway: gateway.clone(), scribe, lanes };
    thread::Builder::new().name("watch".into()).spawn(move || runner.run(&tasks))?;
    Ok((gateway, saved))
}

/// Starts the thread that commits.
fn hire_scribe(gateway: &Gateway) -> std::io::Result<mpsc::Sender<Batch>> {
    let (gateway, (scribe, batches)) = (gateway.clone(), mpsc::channel());
    thread::Builder::new().name("journal".into()).spawn(move || {
        for batch in batches {
            let outcome = gateway.journal.commit(&batch).map_err(|error| error.to_string());
            gateway.inbox.send(move |engine| engine.handle_committed(batch, outcome));
        }
    })?;
    Ok(scribe)
}

struct Runner {
    engine: Engine,
    gateway: Gateway,
    scribe: mpsc::Sender<Batch>,
    lanes: Lanes,
}

impl Runner {
    fn run(mut self, tasks: &mpsc::Receiver<Task>) {
        let clock = self.engine.clock().clone();
        let mut next_sign_of_life = Duration::ZERO;
        loop {
            let wait = self.engine.advance();
            self.lanes.set_right_of_way(self.engine.recognition.right_of_way());
            while let Some(output) = self.engine.poll_output() {
                self.carry_out(output);
            }
            let now = clock.elapsed();
            if now >= next_sign_of_life {
                self.gateway.witness.note(self.engine.last_run());
                next_sign_of_life = now + SIGN_OF_LIFE_INTERVAL;
            }
            let first = tasks.recv_timeout(wait);
            let slept = clock.elapsed() - now;
            if slept > wait + FROZEN {
                self.engine.report_outage(slept.try_into().unwrap_or_default(), "was frozen");
            }
            for task in first.into_iter().chain(tasks.try_iter()).take(TASKS_AT_ONCE) {
                task(&mut self.engine);
            }
        }
    }

    fn carry_out(&self, output: Output) {
        match output {
            Output::Commit(batch) => {
                self.scribe.send(batch).expect("the journal's thread runs until the process ends");
            }
            Output::Publish { events, stored_seq } => self.gateway.feed.publish(events, stored_seq),
            Output::Answer { waiters, is_saved } => {
                waiters.into_iter().for_each(|waiter| waiter(is_saved));
            }
            Output::Recognise(lane, order) => self.lanes.recognise(lane, order),
            Output::Anticipate(draft) => self.lanes.anticipate(draft),
            Output::Lend { order, is_urgent } => {
                self.gateway.lender.get().expect("only a pool counts workers")(order, is_urgent);
            }
        }
    }
}
