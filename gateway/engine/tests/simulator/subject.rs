//! What is under test here: the engine, on a simulated machine.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};

use code15_engine::{Engine, LastRun, Output, Saved, Sealed, TimeSource};
use code15_phrasebook::Phrasebook;
use code15_watch::{CadMessage, Event, Radio, Watch};
use jiff::{SignedDuration, Timestamp};

use crate::audit::{ANSWER_LIMIT, Audit, HARDSHIPS};
use crate::machine::{Clocks, Store, settings};
use crate::random::Random;

/// How wrong the system clock may be, in hours. Each differs from the others by more than any
/// message is late.
const CLOCK_ERRORS: [i64; 7] = [0, 0, 0, 1, -1, -72, 2 * 365 * 24];
const FOLLOWED_WITHIN: SignedDuration = SignedDuration::from_mins(11);

pub struct Subject {
    engine: Engine,
    clocks: Arc<Clocks>,
    store: Store,
    random: Random,
    audit: Audit,
    events: VecDeque<Event>,
    /// When the engine asked to be run again.
    wake: Timestamp,
    next_step: Timestamp,
    /// When the system clock was last stepped, or the engine started.
    stepped: Timestamp,
    /// How far the engine's clock is from the truth.
    error: SignedDuration,
    /// For each sender that waits: when it asked, the last event that it caused, and its answer.
    senders: Vec<(Timestamp, u64, mpsc::Receiver<bool>)>,
}

pub fn resume(watch: Watch, clocks: &Arc<Clocks>, saved: &Saved) -> Engine {
    thread_local!(static PHRASEBOOK: Arc<Phrasebook> = Phrasebook::builtin().into());
    let phrasebook = PHRASEBOOK.with(Arc::clone);
    Engine::resume(&settings(), (watch, phrasebook), clocks.clone(), saved).unwrap()
}

impl Subject {
    pub fn new(watch: Watch, seed: u64, now: Timestamp) -> Self {
        let (clocks, mut random) = (Arc::new(Clocks::new(now)), Random(!seed));
        Self {
            engine: resume(watch, &clocks, &Saved::default()),
            next_step: now + SignedDuration::from_mins(random.within(1..200)),
            store: Store::default(),
            audit: Audit::default(),
            events: VecDeque::new(),
            wake: now,
            stepped: now,
            error: SignedDuration::ZERO,
            senders: Vec::new(),
            clocks,
            random,
        }
    }

    pub fn watch(&self) -> &Watch {
        self.engine.watch()
    }

    pub fn own_time(&self, time: Timestamp) -> Timestamp {
        time + self.error
    }

    pub fn true_time(&self, time: Timestamp) -> Timestamp {
        time - self.error
    }

    /// An idle engine would wake twice a second to no purpose, so it is left asleep.
    pub fn next_timer(&self) -> Option<Timestamp> {
        let is_busy = self.audit.is_waiting()
            || !self.senders.is_empty()
            || self.store.events.last() != self.audit.happened.last();
        let timer = self.watch().poll_timeout().map(|time| self.true_time(time));
        let is_apart = self.engine.clock().now() != self.clocks.system_time();
        let drowsy = self.wake + SignedDuration::from_secs(20);
        let wake = is_busy.then_some(self.wake).or(is_apart.then_some(drowsy));
        [timer, wake, self.store.next_answer(), Some(self.next_step)].into_iter().flatten().min()
    }

    pub fn pass_time(&mut self, now: Timestamp) {
        self.audit.reach(now);
        self.clocks.reach(now);
        if now >= self.next_step {
            let error = SignedDuration::from_hours(self.random.pick(&CLOCK_ERRORS));
            self.clocks.set_error(error);
            (self.stepped, self.next_step) =
                (now, now + SignedDuration::from_mins(self.random.within(2..200)));
        }
        if self.store.next_answer().is_some_and(|ends| ends <= now) {
            self.end_commit(false);
        }
        self.serve();
    }

    /// The disk is mended first: what a crash loses on a broken one is for `crashes.rs`.
    pub fn restart(&mut self, fresh: Watch, now: Timestamp) {
        self.pass_time(now);
        self.engine.flush(Box::new(drop));
        self.serve();
        if self.store.next_answer().is_none() || now < self.stepped + ANSWER_LIMIT {
            // The engine waits to try the disk again, or has yet to notice the clock's step.
            return;
        }
        while self.end_commit(true) {
            self.engine.flush(Box::new(drop));
            let is_all_stored = self.store.events == self.audit.happened;
            self.serve();
            if is_all_stored && self.store.events == self.audit.happened {
                self.end_commit(true);
                self.serve();
                break;
            }
        }
        assert_eq!(self.store.events, self.audit.happened, "the store lacks events");
        let last_run = LastRun { is_unfinished: self.random.percent(50), ..self.engine.last_run() };
        self.engine = resume(fresh, &self.clocks, &self.store.saved(last_run));
        HARDSHIPS.restarts.fetch_add(1, Relaxed);
        self.stepped = now;
        self.serve();
    }

    pub fn hear(&mut self, now: Timestamp, radio: impl FnOnce(&Self) -> Radio) {
        self.pass_time(now);
        self.engine.handle_radio(radio(self));
        self.serve();
    }

    pub fn submit(&mut self, now: Timestamp, message: &CadMessage) -> bool {
        self.pass_time(now);
        let receipt = self.engine.handle_message(message, None, None);
        let last_event = receipt.iter().flat_map(|receipt| receipt.events.last()).next();
        let (tell, answer) = mpsc::channel();
        self.senders.push((now, last_event.map_or(0, |id| id.parse().unwrap()), answer));
        self.engine.answer_when_saved(Box::new(move |is_saved| tell.send(is_saved).unwrap()));
        self.serve();
        receipt.is_ok()
    }

    /// Events are shown to the checker as they happen, and `Audit` sees that they are published.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    fn end_commit(&mut self, is_mended: bool) -> bool {
        let Some((batch, outcome)) = self.store.finish(is_mended) else { return false };
        HARDSHIPS.failed_commits.fetch_add(outcome.is_err().into(), Relaxed);
        self.engine.handle_committed(batch, outcome);
        true
    }

    fn serve(&mut self) {
        let (now, earlier_error) = (self.clocks.now(), self.error);
        self.wake = now + self.engine.advance();
        self.note_clock(now);
        let (audit, events, error) = (&mut self.audit, &mut self.events, self.error);
        let mut note = |audit: &mut Audit, sealed: &Sealed| {
            if audit.note(sealed, now) {
                // It may be from just before the clock moved.
                let times = [error, earlier_error].map(|error| sealed.event.time - error);
                let time = times.into_iter().min_by_key(|time| time.duration_since(now).abs());
                events.push_back(Event { time: time.unwrap(), ..sealed.event.clone() });
            }
        };
        while let Some(output) = self.engine.poll_output() {
            match output {
                Output::Commit(batch) => self.store.begin(batch, now, &mut self.random),
                Output::Publish { events, stored_seq } => {
                    assert_eq!(stored_seq, self.store.events.last().copied().unwrap_or(0));
                    for sealed in &events {
                        note(audit, sealed);
                        audit.note_published(sealed, stored_seq);
                    }
                }
                Output::Answer { waiters, is_saved } => {
                    waiters.into_iter().for_each(|waiter| waiter(is_saved));
                }
                _ => unreachable!("a shift has no audio"),
            }
        }
        self.engine.held_events().for_each(|sealed| note(audit, sealed));
        let stored = &self.store.events;
        self.senders.retain(|(asked, last_event, answer)| {
            assert!(now <= *asked + ANSWER_LIMIT, "a sender of {asked} still waits at {now}");
            let Ok(is_saved) = answer.try_recv() else { return true };
            assert!(!is_saved || stored.last().unwrap_or(&0) >= last_event, "it is not saved");
            false
        });
    }

    fn note_clock(&mut self, now: Timestamp) {
        let error = self.engine.clock().now().duration_since(now);
        HARDSHIPS.moves_back.fetch_add((error < self.error).into(), Relaxed);
        HARDSHIPS.moves_forward.fetch_add((error > self.error).into(), Relaxed);
        self.error = error;
        let is_apart = self.engine.clock().now() != self.clocks.system_time();
        assert!(!is_apart || now < self.stepped + FOLLOWED_WITHIN, "event times do not recover");
    }
}
