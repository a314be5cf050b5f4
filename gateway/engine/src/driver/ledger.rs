//! Nothing is acknowledged or sent until it is on disk, unless the disk has failed.
//!
//! Commits run on a thread of their own, one at a time. Whatever happens during one goes into the
//! next, so a burst shares one `fsync`. When a commit fails or hangs, events go out all the same,
//! and what is unsaved is kept and offered to the disk again.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::mem::take;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use code15_cad::Published;
use code15_journal::{Batch, Journal, Recording, Stage};

use super::Inbox;
use super::feed::Feed;
use crate::pipeline::journal_event;

/// A commit that takes longer no longer holds alerts back.
const STALL: Duration = Duration::from_secs(5);
const RETRY: Duration = Duration::from_secs(1);
/// How long a note waits for a commit to share.
const NOTE_DELAY: Duration = Duration::from_millis(50);
/// Over two hours of speech. Past it, audio is recognised but not kept.
const UNSAVED_AUDIO_BYTES: usize = 256 << 20;

/// Told whether what it waited for reached the disk.
pub type Waiter = Box<dyn FnOnce(bool) + Send>;

/// What is released when a commit ends.
#[derive(Default)]
struct Held {
    events: Vec<Arc<Published>>,
    waiters: Vec<Waiter>,
}

struct Commit {
    started: Instant,
    held: Held,
}

pub struct Ledger {
    journal: Journal,
    feed: Feed,
    scribe: mpsc::Sender<Batch>,
    last_sent: LastSent,
    batch: Batch,
    state: HashMap<String, Option<String>>,
    /// Receipts that the journal does not have yet.
    receipts: HashMap<String, String>,
    /// Recordings that it does not have yet, wherever they are on their way.
    recordings: HashSet<String>,
    /// Recordings that there was no room for. Their senders may offer them again.
    turned_away: HashSet<String>,
    held: Held,
    notes_due: Option<Instant>,
    commit: Option<Commit>,
    stored_seq: u64,
    trouble: Option<String>,
    retry_at: Option<Instant>,
}

impl Ledger {
    pub fn open(journal: &Journal, folder: &Path, inbox: Inbox) -> anyhow::Result<Self> {
        let (scribe, batches) = mpsc::channel();
        let writer = journal.clone();
        std::thread::Builder::new().name("journal".into()).spawn(move || {
            for batch in batches {
                let outcome = writer.commit(&batch).map_err(|error| error.to_string());
                inbox.send(move |engine| engine.committed(batch, outcome));
            }
        })?;
        let (last_sent, sent_seq) = LastSent::open(folder)?;
        let stored_seq = journal.last_seq()?;
        Ok(Self {
            journal: journal.clone(),
            feed: Feed::new(journal.clone(), stored_seq.max(sent_seq)),
            scribe,
            last_sent,
            batch: Batch::default(),
            state: HashMap::new(),
            receipts: HashMap::new(),
            recordings: HashSet::new(),
            turned_away: HashSet::new(),
            held: Held::default(),
            notes_due: None,
            commit: None,
            stored_seq,
            trouble: None,
            retry_at: None,
        })
    }

    pub fn feed(&self) -> &Feed {
        &self.feed
    }

    /// What is wrong with the disk.
    pub fn trouble(&self) -> Option<&str> {
        self.trouble.as_deref()
    }

    pub fn add_event(&mut self, event: Published) {
        self.batch.events.push(journal_event(&event));
        self.held.events.push(Arc::new(event));
    }

    pub fn add_recording(&mut self, recording: Recording) {
        let unsaved: usize = self.batch.recordings.iter().map(|kept| kept.wav().len()).sum();
        if unsaved < UNSAVED_AUDIO_BYTES {
            self.turned_away.remove(&recording.id);
            self.recordings.insert(recording.id.clone());
            self.batch.recordings.push(recording);
        } else {
            tracing::error!("no room to keep the audio of transmission {}", recording.id);
            self.turned_away.insert(recording.id);
        }
    }

    pub fn has_turned_away(&self, id: &str) -> bool {
        self.turned_away.contains(id)
    }

    pub fn has_recording(&self, id: &str) -> bool {
        self.recordings.contains(id) || self.journal.has_recording(id).unwrap_or(false)
    }

    pub fn set_stage(&mut self, recording: &str, stage: Option<Stage>) {
        self.batch.queue.push((recording.to_owned(), stage));
    }

    /// Saves working state with the next commit, which is soon. `None` removes it.
    pub fn note(&mut self, key: String, value: Option<String>) {
        self.state.insert(key, value);
        self.notes_due.get_or_insert_with(|| Instant::now() + NOTE_DELAY);
    }

    pub fn add_receipt(&mut self, key: String, receipt: String) {
        self.batch.receipts.push((key.clone(), receipt.clone()));
        self.receipts.insert(key, receipt);
    }

    /// A receipt that cannot be read counts as none: a repeat is better than a loss.
    pub fn receipt(&self, key: &str) -> Option<String> {
        self.receipts.get(key).cloned().or_else(|| self.journal.receipt(key).ok()?)
    }

    /// Calls `waiter` once everything added so far is saved, or is known not to be.
    pub fn when_saved(&mut self, waiter: Waiter) {
        self.held.waiters.push(waiter);
    }

    /// Starts a commit if one is due. Returns when to call again, at the latest.
    pub fn poll(&mut self) -> Option<Instant> {
        let now = Instant::now();
        if self.trouble.is_none() && self.commit.as_ref().is_some_and(|c| now >= c.started + STALL)
        {
            self.trouble = Some(format!("the disk has not answered for {STALL:?}"));
        }
        if self.trouble.is_some() {
            self.release_unsaved();
        }
        if self.commit.is_none() {
            let has_work = !self.batch.is_empty() || !self.held.waiters.is_empty();
            let due = self.retry_at.or(has_work.then_some(now)).or(self.notes_due)?;
            if now < due {
                return Some(due);
            }
            self.start_commit(now);
        }
        let commit = self.commit.as_ref().filter(|_| self.trouble.is_none())?;
        Some(commit.started + STALL)
    }

    fn start_commit(&mut self, started: Instant) {
        let mut batch = take(&mut self.batch);
        batch.state.extend(self.state.drain());
        (self.notes_due, self.retry_at) = (None, None);
        self.commit = Some(Commit { started, held: take(&mut self.held) });
        self.scribe.send(batch).expect("the journal's thread lives as long as the ledger");
    }

    pub fn finish_commit(&mut self, mut batch: Batch, outcome: Result<(), String>) {
        self.trouble = outcome.err();
        if self.trouble.is_none() {
            self.stored_seq = batch.events.last().map_or(self.stored_seq, |event| event.seq);
            for recording in &batch.recordings {
                self.recordings.remove(&recording.id);
            }
            for (key, _) in &batch.receipts {
                self.receipts.remove(key);
            }
        } else {
            for (key, value) in batch.state.drain(..) {
                self.state.entry(key).or_insert(value);
            }
            batch.append(take(&mut self.batch));
            self.batch = batch;
            self.retry_at = Some(Instant::now() + RETRY);
        }
        if let Some(commit) = self.commit.take() {
            self.release(commit.held);
        }
    }

    fn release_unsaved(&mut self) {
        let stalled = self.commit.as_mut().map(|commit| take(&mut commit.held));
        for held in stalled.into_iter().chain([take(&mut self.held)]) {
            self.release(held);
        }
    }

    fn release(&mut self, held: Held) {
        let is_saved = self.trouble.is_none();
        if let Some(last) = held.events.last().filter(|_| !is_saved)
            && let Err(error) = self.last_sent.set(last.seq)
        {
            tracing::warn!("cannot note the last event sent: {error}");
        }
        self.feed.publish(held.events, self.stored_seq);
        held.waiters.into_iter().for_each(|waiter| waiter(is_saved));
    }
}

/// The last event that went out unsaved. After a crash its ID must not be given to another event,
/// or CAD would drop that one as a repeat. The file is written in place, which a full disk allows.
struct LastSent(File);

impl LastSent {
    fn open(folder: &Path) -> std::io::Result<(Self, u64)> {
        let mut options = File::options();
        let file = options.read(true).write(true).create(true).open(folder.join("last-sent"))?;
        let seq = std::io::read_to_string(&file)?.trim().parse().unwrap_or(0);
        let last_sent = Self(file);
        last_sent.set(seq)?;
        Ok((last_sent, seq))
    }

    fn set(&self, seq: u64) -> std::io::Result<()> {
        self.0.write_all_at(format!("{seq:020}\n").as_bytes(), 0)
    }
}

/// Makes the next gateway on this folder number its events from after `seq`.
pub fn skip_event_ids(folder: &Path, seq: u64) -> std::io::Result<()> {
    LastSent::open(folder)?.0.set(seq)
}
