//! A channel's faults and meter, and the way its news reaches the gateway.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use code15_engine::{ChannelStatus, PartKind, Radios, Report};

use crate::capture::{Entry, Tap};

const SILENCE_DB: f32 = -120.0;

/// A request must not wait for a missing port, and then reach a radio that nobody has checked.
const PROBE_REQUEST_LASTS: Duration = Duration::from_secs(30);

/// The state of every channel, for whoever wants to show it.
#[derive(Clone)]
pub struct Meters(Arc<[Arc<Reporter>]>);

impl Meters {
    pub(super) fn new(reporters: Vec<Arc<Reporter>>) -> Self {
        Self(reporters.into())
    }
}

impl Radios for Meters {
    fn read(&self) -> Vec<ChannelStatus> {
        self.0.iter().map(|reporter| reporter.lock().status.clone()).collect()
    }

    fn request_probe(&self, channel: &str) {
        for reporter in self.0.iter().filter(|reporter| reporter.name == channel) {
            reporter.lock().probe_requested = Some(Instant::now());
        }
    }
}

/// Shared by a channel's audio and serial threads.
pub struct Reporter {
    name: String,
    report: Arc<dyn Fn(Report) + Send + Sync>,
    tap: Option<Tap>,
    state: Mutex<State>,
}

struct State {
    status: ChannelStatus,
    /// Whether each part that has been reported on is at fault.
    faults: BTreeMap<PartKind, bool>,
    probe_requested: Option<Instant>,
}

impl Reporter {
    pub fn new(name: &str, report: Arc<dyn Fn(Report) + Send + Sync>, tap: Option<Tap>) -> Self {
        let status = ChannelStatus {
            name: name.into(),
            level_db: SILENCE_DB,
            busy: false,
            clipping: false,
            healthy: false,
            lost_samples: 0,
            received_seconds: 0.0,
        };
        let state = State { status, faults: [].into(), probe_requested: None };
        Self { name: name.into(), report, tap, state: Mutex::new(state) }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Adds to the capture, if one is being recorded.
    pub fn record(&self, at: Instant, entry: impl FnOnce() -> Entry) {
        if let Some(tap) = &self.tap {
            tap.record(at, entry());
        }
    }

    pub fn take_probe_request(&self) -> bool {
        self.lock().probe_requested.take().is_some_and(|at| at.elapsed() < PROBE_REQUEST_LASTS)
    }

    /// Sends the report that `with_name` makes from the channel's name.
    pub fn send(&self, with_name: impl FnOnce(String) -> Report) {
        let report = with_name(self.name.clone());
        if let Report::Fault { part, detail } = &report {
            self.record(Instant::now(), || Entry::Fault {
                part: part.to_string(),
                message: detail.clone(),
            });
        }
        (self.report)(report);
    }

    /// Reports a change from `was_keyed`, and keeps the new state there.
    pub fn report_keying(&self, was_keyed: &mut bool, is_keyed: bool) {
        match (std::mem::replace(was_keyed, is_keyed), is_keyed) {
            (false, true) => self.send(|channel| Report::Keyed { channel }),
            (true, false) => self.send(|channel| Report::Unkeyed { channel }),
            _ => {}
        }
    }

    pub fn update(&self, change: impl FnOnce(&mut ChannelStatus)) {
        change(&mut self.lock().status);
    }

    pub fn raise(&self, part: PartKind, detail: impl FnOnce() -> String) {
        if self.change_fault(part, true) {
            self.send(|channel| Report::Fault { part: part.of(&channel), detail: detail() });
        }
    }

    pub fn clear(&self, part: PartKind) {
        if self.change_fault(part, false) {
            self.send(|channel| Report::Recovered { part: part.of(&channel) });
        }
    }

    pub fn raise_while(&self, is_at_fault: bool, part: PartKind, detail: impl FnOnce() -> String) {
        if is_at_fault { self.raise(part, detail) } else { self.clear(part) }
    }

    /// Says whether this is news.
    fn change_fault(&self, part: PartKind, is_at_fault: bool) -> bool {
        let State { status, faults, .. } = &mut *self.lock();
        if faults.insert(part, is_at_fault) == Some(is_at_fault) {
            return false;
        }
        status.healthy = faults.contains_key(&PartKind::Audio)
            && !faults.iter().any(|(part, &is_at_fault)| is_at_fault && part.is_grave());
        if (part, is_at_fault) == (PartKind::Audio, true) {
            (status.level_db, status.busy, status.clipping) = (SILENCE_DB, false, false);
        }
        true
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("a panic ends the process")
    }
}
