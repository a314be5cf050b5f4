//! What is wrong with the gateway itself. Deafness is an alarm.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::part::Part;

#[derive(Clone, Serialize, Deserialize)]
pub struct Fault {
    pub part: Part,
    pub message: String,
    pub since: Timestamp,
    /// It tells of something that is over, so only a person can end it.
    #[serde(default)]
    pub needs_acknowledgement: bool,
    /// The latest messages before this one that nobody has acknowledged either, oldest first.
    #[serde(default)]
    pub earlier: Vec<String>,
    /// Every unit that its messages were about, including those that `earlier` has no room for.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub units: BTreeSet<String>,
    /// What a person should listen to.
    #[serde(default)]
    pub transmission: Option<String>,
    /// From [`Trouble::quote`]. It joins the message once that has been logged.
    #[serde(skip)]
    pub(crate) quote: Option<String>,
    /// Raised before the last restart, and not heard of since.
    #[serde(skip)]
    pub(crate) is_inherited: bool,
}

/// Something that has happened, and that a person must see.
#[derive(Default)]
pub struct Trouble {
    pub message: String,
    /// What was sent. It may be health information, so it is shown and never logged.
    pub quote: Option<String>,
    /// Each is named until the fault is acknowledged.
    pub units: BTreeSet<String>,
}

impl From<String> for Trouble {
    fn from(message: String) -> Self {
        Self { message, ..Self::default() }
    }
}

impl Fault {
    pub(crate) fn new(part: Part, message: String, since: Timestamp) -> Self {
        Self {
            part,
            message,
            since,
            needs_acknowledgement: false,
            earlier: Vec::new(),
            units: BTreeSet::new(),
            transmission: None,
            quote: None,
            is_inherited: false,
        }
    }

    pub fn is_grave(&self) -> bool {
        self.part.kind.is_grave()
    }
}

/// The open faults, oldest first. Clones share them, so that anyone can look without waiting.
#[derive(Clone, Default)]
pub struct Faults(Arc<Mutex<Vec<Fault>>>);

impl Faults {
    pub fn list(&self) -> Vec<Fault> {
        self.open().clone()
    }

    pub fn has(&self, part: &Part) -> bool {
        self.open().iter().any(|fault| fault.part == *part)
    }

    pub(crate) fn take(&self, part: &Part) -> Option<Fault> {
        let mut open = self.open();
        let place = open.iter().position(|fault| fault.part == *part)?;
        Some(open.remove(place))
    }

    pub(crate) fn open(&self) -> MutexGuard<'_, Vec<Fault>> {
        self.0.lock().expect("a panic ends the process")
    }
}
