//! The way in to a running gateway, for the API, the console and the radios.

use std::sync::{Arc, OnceLock, mpsc};
use std::time::{Duration, Instant};

use code15_cad::Published;
use code15_journal::Journal;
use code15_phrasebook::{Heard, Phrasebook};
use code15_radio::recorder::Call;
use code15_watch::{CadMessage, Drill, Radio, Refusal, Watch};
use futures_util::future::join_all;
use futures_util::{Stream, StreamExt, stream};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use tokio::sync::oneshot;

use super::feed::Feed;
use super::lookups::Lookups;
use super::witness::Witness;
use crate::clock::Clock;
use crate::counts::Counts;
use crate::driver::{Engine, Idempotency, Receipt, emergency_key};
use crate::faults::{Fault, Faults, Trouble};
use crate::output::Order;
use crate::part::Part;
use crate::radios::{ChannelStatus, Radios, Report, emergency};
use crate::recognition::Backlog;
use crate::speech::Speech;
use crate::time::whole_milliseconds;

const FOLLOWER_PAGE: usize = 256;
const LAST_TRIES_FOR: Duration = Duration::from_secs(10);

pub(super) type Task = Box<dyn FnOnce(&mut Engine) + Send>;
/// Hands an order, urgent or not, to the workers.
type Lender = Box<dyn Fn(Order, bool) + Send + Sync>;

/// Runs work on the engine's thread, in the order sent.
#[derive(Clone)]
pub(super) struct Inbox(mpsc::Sender<Task>);

impl Inbox {
    pub fn new() -> (Self, mpsc::Receiver<Task>) {
        let (sender, tasks) = mpsc::channel();
        (Self(sender), tasks)
    }

    pub fn send(&self, task: impl FnOnce(&mut Engine) + Send + 'static) {
        self.0.send(Box::new(task)).expect("the engine runs until the process ends");
    }
}

/// Cheap to clone. No method blocks.
#[derive(Clone)]
pub struct Gateway {
    pub(super) inbox: Inbox,
    pub(super) clock: Clock,
    pub(super) journal: Journal,
    pub(super) lookups: Lookups,
    pub(super) feed: Feed,
    pub(super) phrasebook: Arc<Phrasebook>,
    pub(super) time_zone: TimeZone,
    pub(super) faults: Faults,
    pub(super) witness: Witness,
    pub(super) meters: Arc<OnceLock<Box<dyn Radios>>>,
    pub(super) lender: Arc<OnceLock<Lender>>,
}

impl Gateway {
    /// The time on the engine's clock, which a step of the system clock does not move.
    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    /// How far a sender's time lies in the future, allowing for a step of the system clock.
    pub fn time_until(&self, sent: Timestamp) -> SignedDuration {
        self.clock.time_until(sent)
    }

    /// The centre's.
    pub fn time_zone(&self) -> &TimeZone {
        &self.time_zone
    }

    pub fn journal(&self) -> &Journal {
        &self.journal
    }

    pub fn phrasebook(&self) -> &Phrasebook {
        &self.phrasebook
    }

    /// Acts on a message, and answers once its effects are on disk, or the disk is known to be slow.
    pub async fn submit(&self, message: CadMessage) -> Result<Receipt, Refusal> {
        self.submit_all(vec![(message, None)]).await.pop().expect("each message has an answer")
    }

    /// The same for several, in order. One that has a key counts once, however often it is sent.
    pub async fn submit_all(
        &self,
        messages: Vec<(CadMessage, Option<Idempotency>)>,
    ) -> Vec<Result<Receipt, Refusal>> {
        let is_urgent = messages.iter().any(|(message, _)| message.may_call_for_help());
        let keys: Vec<_> = messages.iter().map(|(_, it)| Some(it.as_ref()?.key.clone())).collect();
        let look_up = |key: Option<_>| async move { self.lookups.receipt(key?, is_urgent).await };
        let older = join_all(keys.into_iter().map(look_up)).await;
        let mut answers = Vec::new();
        for ((message, idempotency), older) in messages.into_iter().zip(older) {
            let (reply, answer) = oneshot::channel();
            answers.push(answer);
            // A sender that has gone away is not waiting for the answer.
            self.inbox.send(move |engine| {
                match engine.handle_message(&message, idempotency, older.as_deref()) {
                    Ok(receipt) => engine.answer_when_saved(Box::new(move |durable| {
                        let _ = reply.send(Ok(Receipt { durable, ..receipt }));
                    })),
                    Err(refusal) => drop(reply.send(Err(refusal))),
                }
            });
        }
        let answers = join_all(answers).await.into_iter();
        answers.map(|answer| answer.expect("the engine answers every message")).collect()
    }

    /// Looks at the watch, on its thread: keep it short.
    pub async fn read<T: Send + 'static>(
        &self,
        look: impl FnOnce(&Watch) -> T + Send + 'static,
    ) -> T {
        self.ask(|engine| look(engine.watch())).await
    }

    async fn ask<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Engine) -> T + Send + 'static,
    ) -> T {
        self.wait_for(|engine, tell| tell(task(engine))).await
    }

    /// For a task that may give its answer later.
    async fn wait_for<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Engine, Box<dyn FnOnce(T) + Send>) + Send + 'static,
    ) -> T {
        let (reply, answer) = oneshot::channel();
        self.inbox.send(move |engine| task(engine, Box::new(move |it| drop(reply.send(it)))));
        answer.await.expect("the engine answers every task")
    }

    /// Changes the watch, on its thread, and publishes whatever follows from that.
    pub async fn update<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut Watch, Timestamp) -> T + Send + 'static,
    ) -> T {
        self.ask(|engine| engine.update(change)).await
    }

    /// Waits until everything handed in so far is on disk. False if the disk has failed.
    pub async fn flush(&self) -> bool {
        self.wait_for(Engine::flush).await
    }

    /// The radios are about to be closed: the next run's outage counts from here.
    pub async fn stop_listening(&self) {
        self.witness.stop_listening(self.ask(|engine| engine.last_run()).await);
    }

    /// Saves everything, and tells the next run so. False if the disk has failed.
    pub async fn finish(&self) -> bool {
        let (started, witness) = (Instant::now(), self.witness.clone());
        // A disk that has just been mended is not known to be until it is tried again.
        while !self.flush().await {
            if started.elapsed() > LAST_TRIES_FOR {
                return false;
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        tokio::task::spawn_blocking(move || witness.finish()).await.is_ok()
    }

    /// Saves a piece of working state soon. `None` removes it.
    pub fn note(&self, key: String, value: Option<String>) {
        self.inbox.send(move |engine| engine.note(key, value));
    }

    /// Something from a radio that needs no recognition.
    pub fn hear(&self, radio: Radio) {
        self.inbox.send(move |engine| engine.handle_radio(radio));
    }

    /// Journals a transmission and queues it for recognition.
    pub fn transmission(&self, speech: Speech) {
        self.inbox.send(move |engine| engine.handle_speech(speech));
    }

    /// What the recognizer makes of a drill's speech. `None` if it failed.
    pub async fn hear_drill(&self, speech: Speech, drill: Drill) -> Option<Heard> {
        let (reply, answer) = oneshot::channel();
        let tell = move |heard| drop(reply.send(heard));
        self.inbox.send(move |engine| engine.handle_drill_speech(speech, drill, tell));
        answer.await.ok()?
    }

    /// Like [`Self::transmission`], for a call that was timed by another machine's clock.
    pub(super) async fn uploaded_speech(&self, pieces: Vec<Speech>, arrived: Timestamp) {
        let mut new = Vec::new();
        for piece in pieces {
            if !self.lookups.has_recording(piece.label.id.clone()).await {
                new.push(piece);
            }
        }
        self.inbox.send(move |engine| engine.handle_uploaded_speech(new, arrived));
    }

    pub(super) async fn uploaded_emergency(&self, emergency: Radio) {
        let key = emergency_key(&emergency).unwrap_or_default();
        if self.lookups.receipt(key, true).await.is_none() {
            self.inbox.send(move |engine| engine.handle_uploaded_emergency(emergency));
        }
    }

    /// Shows that the recorder of this call's talkgroup is alive.
    pub fn talkgroup_heard(&self, call: Call) {
        self.inbox.send(move |engine| engine.handle_talkgroup_heard(&call));
    }

    /// Logs a call that will not be heard unless it is sent again, and counts it in a fault.
    pub fn upload_lost(&self, call: Option<String>, cause: String) {
        self.inbox.send(move |engine| engine.handle_upload_lost(call, cause));
    }

    pub fn upload_taken(&self, call: String) {
        self.inbox.send(move |engine| engine.handle_upload_taken(&call));
    }

    pub(super) fn set_undecoded(&self, calls: usize) {
        self.inbox.send(move |engine| engine.set_undecoded(calls));
    }

    /// Takes what a live channel reports.
    pub fn report(&self, report: Report) {
        let time = |instant: Instant| self.now() - whole_milliseconds(instant.elapsed());
        match report {
            Report::Signal { channel, at, signal } => {
                if let Some(emergency) = emergency(&channel, time(at), signal) {
                    self.hear(emergency);
                }
            }
            Report::Keyed { channel, .. } => self.set_keyed(channel, true),
            Report::Draft { channel, samples } => {
                self.inbox.send(move |engine| engine.handle_draft(channel, samples));
            }
            Report::Unkeyed { channel } => self.set_keyed(channel, false),
            Report::Transmission { channel, started, transmission } => {
                self.transmission(Speech::new(&channel, time(started), transmission));
                self.set_keyed(channel, false);
            }
            Report::Fault { part, detail } => self.set_fault(part, Some(detail)),
            Report::Recovered { part } => self.set_fault(part, None),
        }
    }

    fn set_keyed(&self, channel: String, is_keyed: bool) {
        self.inbox.send(move |engine| engine.recognition.set_keyed(channel, is_keyed));
    }

    /// Raises a part's fault or, with `None`, clears it. Only a change is an event.
    pub fn set_fault(&self, part: impl Into<Part>, trouble: Option<String>) {
        let part = part.into();
        self.inbox.send(move |engine| engine.set_fault(part, trouble));
    }

    /// Raises a fault that stays until it is acknowledged. Each call is an event.
    pub fn raise_for_a_person(&self, part: Part, trouble: Trouble) {
        self.inbox.send(move |engine| engine.raise_for_a_person(part, trouble));
    }

    /// False if the part has no fault that a person can end.
    pub async fn acknowledge_fault(&self, part: Part, by: String) -> bool {
        self.wait_for(move |engine, tell| {
            let was_waiting = engine.acknowledge_fault(&part, by);
            engine.answer_when_saved(Box::new(move |_| tell(was_waiting)));
        })
        .await
    }

    /// The open faults, oldest first.
    pub fn faults(&self) -> Vec<Fault> {
        self.faults.list()
    }

    pub fn attach_meters(&self, meters: impl Radios + 'static) {
        self.meters.get_or_init(|| Box::new(meters));
    }

    pub fn channels(&self) -> Vec<ChannelStatus> {
        self.meters.get().map(|meters| meters.read()).unwrap_or_default()
    }

    pub fn request_probe(&self, channel: &str) {
        self.meters.get().inspect(|meters| meters.request_probe(channel));
    }

    pub async fn backlog(&self) -> Backlog {
        self.ask(|engine| engine.backlog()).await
    }

    pub async fn counts(&self) -> Counts {
        self.ask(|engine| engine.counts().clone()).await
    }

    /// The number of the newest event that has been published.
    pub fn last_seq(&self) -> u64 {
        self.feed.last_seq()
    }

    /// About how many published events follow `seq`.
    pub fn count_after(&self, seq: u64) -> u64 {
        self.feed.count_after(seq)
    }

    /// Up to `limit` events that follow `seq`, oldest first.
    pub async fn events_after(
        &self,
        seq: u64,
        limit: usize,
    ) -> anyhow::Result<Vec<Arc<Published>>> {
        self.feed.page(seq, limit).await
    }

    /// The events that follow `seq`, as soon as there is one.
    pub async fn next_events(&self, seq: u64) -> anyhow::Result<Vec<Arc<Published>>> {
        self.feed.next_page(seq, FOLLOWER_PAGE).await
    }

    /// Every event after `seq`, or from now on, with no gap. It ends if the journal is unreadable.
    pub fn follow(&self, seq: Option<u64>) -> impl Stream<Item = Arc<Published>> + use<> {
        let first = seq.unwrap_or(u64::MAX).min(self.last_seq());
        let pages = stream::unfold((self.clone(), first), |(gateway, seq)| async move {
            let page = gateway.next_events(seq).await;
            let page = page.inspect_err(|error| tracing::error!("{error:#}")).ok()?;
            let last = page.last()?.seq;
            Some((stream::iter(page), (gateway, last)))
        });
        pages.flatten()
    }
}
