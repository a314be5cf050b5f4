//! The way in to a running gateway, for the API, the console and the radios.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use code15_cad::Published;
use code15_journal::Journal;
use code15_phrasebook::{Heard, Phrasebook};
use code15_radio::recorder::Call;
use code15_watch::{CadMessage, Radio, Refusal, Watch};
use futures_util::{Stream, StreamExt, stream};
use jiff::Timestamp;
use tokio::sync::oneshot;

use super::clock::Clock;
use super::feed::Feed;
use super::{Engine, Fault, Idempotency, Inbox, Receipt};
use crate::counts::Counts;
use crate::pipeline::{Speech, emergency};
use crate::radios::{ChannelStatus, Radios, Report};
use crate::recognition::{Backlog, Lane};
use crate::workers::Pool;

const FOLLOWER_PAGE: usize = 256;

/// Cheap to clone. No method blocks.
#[derive(Clone)]
pub struct Gateway {
    pub(super) inbox: Inbox,
    pub(super) clock: Clock,
    pub(super) journal: Journal,
    pub(super) feed: Feed,
    pub(super) phrasebook: Arc<Phrasebook>,
    pub(super) faults: Arc<Mutex<Vec<Fault>>>,
    pub(super) meters: Arc<OnceLock<Box<dyn Radios>>>,
}

impl Gateway {
    /// The time on the pipeline's clock, which a step of the system clock does not move.
    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    pub fn journal(&self) -> &Journal {
        &self.journal
    }

    pub fn phrasebook(&self) -> &Phrasebook {
        &self.phrasebook
    }

    /// Acts on a message, and answers once its effects are on disk.
    pub async fn submit(&self, message: CadMessage) -> Result<Receipt, Refusal> {
        self.submit_once(message, None).await
    }

    pub async fn submit_once(
        &self,
        message: CadMessage,
        idempotency: Option<Idempotency>,
    ) -> Result<Receipt, Refusal> {
        let (reply, answer) = oneshot::channel();
        // A sender that has gone away is not waiting for the answer.
        self.inbox.send(move |engine| match engine.handle_message(&message, idempotency) {
            Ok(receipt) => engine.ledger.when_saved(Box::new(move |durable| {
                let _ = reply.send(Ok(Receipt { durable, ..receipt }));
            })),
            Err(refusal) => drop(reply.send(Err(refusal))),
        });
        answer.await.expect("the engine answers every message")
    }

    /// Looks at the watch, on its thread: keep it short.
    pub async fn read<T: Send + 'static>(
        &self,
        look: impl FnOnce(&Watch) -> T + Send + 'static,
    ) -> T {
        self.ask(|engine| look(&engine.watch)).await
    }

    async fn ask<T: Send + 'static>(
        &self,
        task: impl FnOnce(&mut Engine) -> T + Send + 'static,
    ) -> T {
        let (reply, answer) = oneshot::channel();
        self.inbox.send(move |engine| drop(reply.send(task(engine))));
        answer.await.expect("the engine runs every task")
    }

    /// Waits until everything handed in so far is on disk. False if the disk has failed.
    pub async fn flush(&self) -> bool {
        let (reply, answer) = oneshot::channel();
        let tell = move |durable| reply.send(durable).unwrap_or_default();
        self.inbox.send(move |engine| engine.ledger.when_saved(Box::new(tell)));
        answer.await.expect("the engine answers every waiter")
    }

    /// Saves a piece of working state soon. `None` removes it.
    pub fn note(&self, key: String, value: Option<String>) {
        self.inbox.send(move |engine| engine.ledger.note(key, value));
    }

    /// Something from a radio that needs no recognition.
    pub fn hear(&self, radio: Radio) {
        self.inbox.send(move |engine| engine.hear(radio));
    }

    /// Journals a transmission and queues it for recognition.
    pub fn transmission(&self, speech: Speech) {
        self.inbox.send(move |engine| engine.accept_speech(speech, None));
    }

    /// Like [`Self::transmission`], for a call that was timed by another machine's clock.
    pub fn uploaded_speech(&self, pieces: Vec<Speech>, arrived: Timestamp) {
        self.inbox.send(move |engine| engine.accept_uploaded_speech(pieces, arrived));
    }

    /// Shows that the recorder of this call's talkgroup is alive.
    pub fn talkgroup_heard(&self, call: Call) {
        self.inbox.send(move |engine| engine.uploads.silences.hear(&call));
    }

    /// Logs a call that will not be heard unless it is sent again, and counts it in a fault.
    pub fn upload_lost(&self, call: Option<String>, cause: String) {
        self.inbox.send(move |engine| {
            engine.uploads.losses.add(call, cause);
            // The fault's first message is logged with its event, and the later ones have none.
            if let Some(trouble) =
                engine.uploads.losses.trouble().filter(|_| engine.has_fault("uploads"))
            {
                tracing::warn!("{}", crate::text::printable(&trouble));
            }
            engine.check_recorders();
        });
    }

    pub fn upload_taken(&self, call: String) {
        self.inbox.send(move |engine| engine.uploads.losses.make_good(&call));
    }

    /// How many calls are stored, and wait to be decoded.
    pub fn set_undecoded(&self, calls: usize) {
        self.inbox.send(move |engine| engine.uploads.undecoded = calls);
    }

    pub fn uploaded_emergency(&self, emergency: Radio) {
        self.inbox.send(move |engine| engine.accept_uploaded_emergency(emergency));
    }

    pub fn recognised(&self, lane: Lane, heard: Option<Heard>) {
        self.inbox.send(move |engine| engine.recognised(lane, heard));
    }

    /// `None` hands the job back, to be recognised here.
    pub fn recognised_by_worker(&self, id: String, heard: Option<Heard>) {
        self.inbox.send(move |engine| engine.recognised_by_worker(&id, heard));
    }

    pub fn set_workers(&self, pool: Arc<Pool>, count: usize) {
        self.inbox.send(move |engine| engine.recognition.set_workers(pool, count));
    }

    /// Takes what a live channel reports.
    pub fn report(&self, report: Report) {
        let time = |instant: Instant| self.clock.time_of(instant);
        match report {
            Report::Signal { channel, at, signal } => {
                if let Some(emergency) = emergency(&channel, time(at), signal) {
                    self.hear(emergency);
                }
            }
            Report::Keyed { channel, .. } => self.set_keyed(channel, true),
            Report::Draft { channel, samples } => self
                .inbox
                .send(move |engine| engine.recognition.anticipate(channel, samples, &engine.watch)),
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
    pub fn set_fault(&self, part: impl Into<String>, trouble: Option<String>) {
        let part = part.into();
        self.inbox.send(move |engine| engine.set_fault(&part, trouble));
    }

    /// The open faults, oldest first.
    pub fn faults(&self) -> Vec<Fault> {
        self.faults.lock().expect("a panic ends the process").clone()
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
        self.ask(|engine| {
            let mut backlog = engine.recognition.backlog();
            backlog.transmissions += engine.uploads.undecoded + engine.referee.held();
            backlog
        })
        .await
    }

    pub async fn counts(&self) -> Counts {
        self.ask(|engine| engine.counts.clone()).await
    }

    /// The number of the newest event that has been published.
    pub fn last_seq(&self) -> u64 {
        self.feed.last_seq()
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
