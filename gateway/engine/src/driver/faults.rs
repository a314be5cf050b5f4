//! What is wrong with the gateway itself. Deafness is an alarm.

use std::time::Duration;

use code15_watch::{Event, What};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Engine, Saved};

const KEY_PREFIX: &str = "gateway/fault/";
/// By then every part has either failed again or recovered, unless it is no longer configured.
const INHERITED_FOR: Duration = Duration::from_secs(30);
/// With only these, the gateway still hears, keeps time and records.
const LESSER_PARTS: [&str; 10] = [
    "webhook",
    "nats",
    "workers",
    "clock",
    "clipping",
    "stuck_microphone",
    "overlap",
    "retention",
    "uploads",
    "recorder_clock",
];

#[derive(Clone, Serialize, Deserialize)]
pub struct Fault {
    /// A kind of part, then `:` and its name if there can be several.
    pub part: String,
    pub message: String,
    pub since: Timestamp,
    /// Raised before the last restart, and not heard of since.
    #[serde(skip)]
    is_inherited: bool,
}

impl Fault {
    pub(super) fn restore(saved: &Saved) -> Vec<Self> {
        let faults = saved.all::<Self>(KEY_PREFIX);
        faults.map(|fault| Self { is_inherited: true, ..fault }).collect()
    }

    pub fn is_grave(&self) -> bool {
        !LESSER_PARTS.contains(&self.part.split(':').next().unwrap_or_default())
    }
}

impl Engine {
    /// Raises a part's fault or, with `None`, clears it. Only a change is an event.
    pub(super) fn set_fault(&mut self, part: &str, trouble: Option<String>) {
        let (now, mut saved) = (self.clock.now(), None);
        let mut faults = self.faults.lock().expect("a panic ends the process");
        let open = faults.iter().position(|fault| fault.part == part);
        let what = match (open, trouble) {
            (None, None) => return,
            (Some(index), Some(message)) => {
                faults[index].message = message;
                faults[index].is_inherited = false;
                return;
            }
            (Some(index), None) => What::FaultCleared { part: faults.remove(index).part },
            (None, Some(message)) => {
                let part = part.to_owned();
                let what = What::FaultRaised { part: part.clone(), message: message.clone() };
                let fault = Fault { part, message, since: now, is_inherited: false };
                saved = serde_json::to_string(&fault).ok();
                faults.push(fault);
                what
            }
        };
        drop(faults);
        self.ledger.note(format!("{KEY_PREFIX}{part}"), saved);
        self.publish(&Event { time: now, subject: Some(part.to_owned()), incident: None, what });
    }

    pub(super) fn has_fault(&self, part: &str) -> bool {
        self.faults.lock().expect("a panic ends the process").iter().any(|fault| fault.part == part)
    }

    pub(super) fn clear_inherited_faults(&mut self) {
        if self.started.elapsed() < INHERITED_FOR {
            return;
        }
        let faults = self.faults.lock().expect("a panic ends the process").clone();
        for fault in faults.iter().filter(|fault| fault.is_inherited) {
            self.set_fault(&fault.part, None);
        }
    }
}
