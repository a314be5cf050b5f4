//! From an accepted upload to the engine.
//!
//! sdrtrunk never sends a call again, and sends its whole backlog at once. So a call that finds the
//! decoder busy is stored as it came and acknowledged, and decoded in its turn. One that finds it
//! free is decoded at once, so that its sender can be told of bad audio.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use anyhow::anyhow;
use code15_asr::audio::{AudioError, Sides};
use code15_radio::recorder::{Call, LONGEST_CALL};
use jiff::Timestamp;
use serde_json::{Map, Value};
use tokio::sync::{Notify, Semaphore};
use tokio::time::{sleep, timeout};

use super::gateway::Gateway;
use super::spool::{Spool, Upload};
use crate::part::PartKind;
use crate::recorders::{PlacedCall, Talkgroup, channel_of};

/// Calls to decode and transmissions to recognise: over an hour of work.
const MOST_QUEUED: usize = 5_000;
const MOST_SPOOLED_BYTES: u64 = 2 << 30;
/// Each holds a thread while the disk answers.
const MOST_STORING: usize = 8;
/// A call that cannot be stored in this time is decoded from memory.
const STORING_PATIENCE: Duration = Duration::from_secs(5);
const DISK_RETRY: Duration = Duration::from_secs(1);
const PRUNE_INTERVAL: Duration = Duration::from_secs(3600);
const UNKNOWN_CHANNEL: &str = "unknown talkgroup";

pub enum UploadRefusal {
    Full,
    Unreadable(AudioError),
    NotStored,
}

pub struct Intake {
    gateway: Gateway,
    talkgroups: Vec<Talkgroup>,
    spool: Spool,
    /// The size of each stored call.
    waiting: Mutex<BTreeMap<Place, u64>>,
    stored: Notify,
    storing: Semaphore,
    /// Decoding takes one core at most, whatever arrives.
    decoder: Semaphore,
}

/// The order of decoding: a crew that has been asked goes first, and the rest as they spoke.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    is_routine: bool,
    started: Timestamp,
    path: PathBuf,
}

impl Intake {
    /// Also starts on whatever the last run had stored and not decoded.
    pub fn start(data: &Path, talkgroups: &[Talkgroup], gateway: Gateway) -> Arc<Self> {
        let intake = Arc::new(Self {
            gateway,
            talkgroups: talkgroups.to_vec(),
            spool: Spool::new(data),
            waiting: Mutex::default(),
            stored: Notify::new(),
            storing: Semaphore::new(MOST_STORING),
            decoder: Semaphore::new(1),
        });
        match intake.spool.recover() {
            Ok(calls) => calls.into_iter().for_each(|(path, bytes)| {
                intake.queue(Place { is_routine: true, started: Timestamp::MIN, path }, bytes);
            }),
            Err(error) => intake.report(format!("stored calls cannot be listed: {error}")),
        }
        tokio::spawn(intake.clone().decode_stored());
        intake
    }

    /// The error is the name of the field that is missing.
    pub fn place(&self, fields: &Map<String, Value>) -> Result<PlacedCall, &'static str> {
        let call = Call::from_fields(fields)?;
        let channel = channel_of(&call, &self.talkgroups).ok_or("talkgroup")?;
        let started = call.started(Duration::default).ok_or("timestamp")?;
        Ok(PlacedCall { call, channel, started })
    }

    /// Names a call by whatever is known of it. A sender's own text is quoted.
    pub fn name(&self, call: &Call) -> String {
        let place = match (channel_of(call, &self.talkgroups), call.system()) {
            (Some(channel), _) => Some(format!(" on {channel:?}")),
            (None, system) => system.map(|system| format!(" of system {system:?}")),
        };
        let time = call.started(Duration::default).map(|time| format!(" at {time}"));
        let radio = call.radios().next().map(|id| format!(" from radio {id}"));
        let known: String = [place, time, radio].into_iter().flatten().collect();
        if known.is_empty() { "a call".into() } else { format!("the call{known}") }
    }

    /// Alerts for a call's emergency flags, even if it has no talkgroup or time.
    pub async fn raise_flags(&self, call: &Call) {
        if !call.is_flagged() {
            return;
        }
        let channel = channel_of(call, &self.talkgroups).unwrap_or_else(|| UNKNOWN_CHANNEL.into());
        // The engine moves a recorder's time from the system's clock to its own.
        let now = self.gateway.clock.system_time();
        let started = call.started(Duration::default).unwrap_or(now);
        let roster = self.gateway.read(|watch| watch.roster().clone()).await;
        let call = PlacedCall { call: call.clone(), channel, started };
        for emergency in call.emergency_flags(&roster) {
            self.gateway.uploaded_emergency(emergency).await;
        }
    }

    /// The call is on disk when this succeeds.
    pub async fn take(&self, call: PlacedCall, upload: Upload) -> Result<(), UploadRefusal> {
        let spooled: u64 = self.waiting().values().sum();
        if spooled >= MOST_SPOOLED_BYTES
            || self.gateway.backlog().await.transmissions >= MOST_QUEUED
        {
            return Err(UploadRefusal::Full);
        }
        let mut turn = self.decoder.try_acquire().ok().filter(|_| self.waiting().is_empty());
        if turn.is_none() {
            let has_disk = !self.gateway.faults.has(&PartKind::Journal.into());
            let stored = timeout(STORING_PATIENCE, self.store(&call, upload.clone()));
            if has_disk && matches!(stored.await, Ok(Ok(()))) {
                return Ok(());
            }
            // With a failed disk it is still heard, and the journal says what is wrong.
            turn = self.decoder.acquire().await.ok();
        }
        self.decode(call, upload).await.map_err(UploadRefusal::Unreadable)?;
        drop(turn);
        self.gateway.flush().await.then_some(()).ok_or(UploadRefusal::NotStored)
    }

    async fn store(&self, call: &PlacedCall, upload: Upload) -> std::io::Result<()> {
        let radios: Vec<_> = call.call.radios().cloned().collect();
        let is_asked = self.gateway.read(move |watch| {
            let units =
                radios.iter().filter_map(|id| watch.unit(&watch.roster().by_radio(id)?.name));
            units.into_iter().any(|unit| unit.reply_by.is_some())
        });
        let (is_routine, bytes) = (!is_asked.await, upload.audio.len() as u64);
        let (_turn, spool) = (self.storing.acquire().await, self.spool.clone());
        let path = blocking(move || spool.store(&upload)).await?;
        self.queue(Place { is_routine, started: call.started, path }, bytes);
        Ok(())
    }

    async fn decode(&self, call: PlacedCall, upload: Upload) -> Result<(), AudioError> {
        let roster = self.gateway.read(|watch| watch.roster().clone()).await;
        let Upload { arrived, audio, .. } = upload;
        let contents = blocking(move || {
            call.contents(Sides::decode(audio).and_then(|it| it.clips(LONGEST_CALL)), &roster)
        });
        let contents = contents.await?;
        for emergency in contents.emergencies {
            self.gateway.uploaded_emergency(emergency).await;
        }
        self.gateway.uploaded_speech(contents.speech, arrived).await;
        Ok(())
    }

    async fn decode_stored(self: Arc<Self>) {
        loop {
            let next = self.waiting().keys().next().cloned();
            let Some(place) = next else {
                let spool = self.spool.clone();
                if let Err(error) = blocking(move || spool.prune()).await {
                    tracing::warn!("old uploads cannot be removed: {error}");
                }
                let _ = timeout(PRUNE_INTERVAL, self.stored.notified()).await;
                continue;
            };
            let path = place.path.clone();
            match self.decode_file(&path).await {
                Ok(()) => {
                    while !self.gateway.flush().await {
                        sleep(DISK_RETRY).await;
                    }
                    // A file that stays is decoded again at the next start, and counts once.
                    let _ = tokio::fs::remove_file(path).await;
                }
                Err(error) => {
                    let kept = blocking(move || Spool::set_aside(&path).unwrap_or(path)).await;
                    self.report(format!("{error}; it is kept for a day as {}", kept.display()));
                }
            }
            let mut waiting = self.waiting();
            waiting.remove(&place);
            self.gateway.set_undecoded(waiting.len());
        }
    }

    async fn decode_file(&self, path: &Path) -> anyhow::Result<()> {
        let path = path.to_owned();
        let upload = blocking(move || Spool::read(&path)).await;
        // Taken only now, so that a disk that hangs does not keep it.
        let _turn = self.decoder.acquire().await;
        let upload = upload.map_err(|error| anyhow!("a stored call cannot be read: {error}"))?;
        let call = self.place(&upload.fields);
        let call = call.map_err(|missing| anyhow!("a stored call gives no {missing}"))?;
        let name = self.name(&call.call);
        let decoded = self.decode(call, upload).await;
        decoded.map_err(|error| anyhow!("{name} has unreadable audio: {error}"))
    }

    fn queue(&self, place: Place, bytes: u64) {
        let mut waiting = self.waiting();
        waiting.insert(place, bytes);
        self.gateway.set_undecoded(waiting.len());
        self.stored.notify_one();
    }

    fn report(&self, cause: String) {
        self.gateway.upload_lost(None, cause);
    }

    fn waiting(&self) -> MutexGuard<'_, BTreeMap<Place, u64>> {
        self.waiting.lock().expect("a panic ends the process")
    }
}

async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    match tokio::task::spawn_blocking(work).await {
        Ok(result) => result,
        // A panic ends the process, so the runtime is shutting down.
        Err(_) => std::future::pending().await,
    }
}
