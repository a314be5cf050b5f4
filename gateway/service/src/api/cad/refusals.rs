//! A refused message may be a crew that nobody is watching, so the ECO is shown each one.
//!
//! The first few each raise the fault. A flood is then summed up at intervals, so that it fills
//! neither the journal nor the webhooks' queues. Every refusal is counted.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use code15_engine::{Gateway, Part, PartKind, printable};
use tokio::time::sleep;

use crate::api::problem::Problem;

const SHOWN_CHARACTERS: usize = 500;
const MOST_UNITS_HELD: usize = 1000;
const LONGEST_UNIT: usize = 64;

/// Each has a fault of its own, so that a flood of one cannot bury another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Routine,
    CallForHelp,
    Stranger,
    Time,
}

impl Kind {
    fn part(self) -> Part {
        match self {
            Self::Routine => PartKind::Cad.into(),
            Self::CallForHelp => PartKind::Cad.of("emergency"),
            Self::Stranger => PartKind::Cad.of("key"),
            Self::Time => PartKind::Cad.of("time"),
        }
    }

    /// How many are shown one by one, and how long it takes for there to be room for one more.
    fn allowance(self) -> (usize, Duration) {
        match self {
            Self::Routine => (8, Duration::from_secs(15)),
            Self::CallForHelp => (8, Duration::from_secs(2)),
            Self::Stranger | Self::Time => (1, Duration::from_secs(300)),
        }
    }
}

#[derive(Default)]
struct Flow {
    /// Of the allowance.
    used: usize,
    held_back: usize,
    units: BTreeSet<String>,
    latest: String,
}

#[derive(Default)]
struct State {
    flows: BTreeMap<Kind, Flow>,
    by_status: BTreeMap<u16, u64>,
}

#[derive(Clone)]
pub struct Refusals {
    gateway: Gateway,
    state: Arc<Mutex<State>>,
}

impl Refusals {
    pub fn new(gateway: Gateway) -> Self {
        let by_status = [400, 401, 403, 404, 408, 409, 413, 429].map(|status| (status, 0)).into();
        Self { gateway, state: Arc::new(Mutex::new(State { by_status, ..State::default() })) }
    }

    /// By the HTTP status that they were refused with.
    pub fn counts(&self) -> BTreeMap<u16, u64> {
        self.state().by_status.clone()
    }

    pub fn of_message(&self, problem: &Problem, text: &str, unit: Option<&str>, is_urgent: bool) {
        let unit = unit.map(|unit| shortened(unit, LONGEST_UNIT));
        let about = unit.as_ref().map(|unit| format!(" about {unit}")).unwrap_or_default();
        let (kind, what) = match is_urgent {
            true => (Kind::CallForHelp, "A possible emergency"),
            false => (Kind::Routine, "A message"),
        };
        // The engine logs nothing from "It read" on, since that may be health information.
        let message = format!(
            "{what} from CAD{about} was refused, so enter it by hand if it concerns a crew: {}.\n\
             It read: {}",
            shortened(problem.detail(), SHOWN_CHARACTERS),
            shortened(text, SHOWN_CHARACTERS),
        );
        self.count(problem);
        self.add(kind, message, unit);
    }

    /// A message that was taken, but for the unit's status in it.
    pub fn of_status(&self, cause: &str, text: &str, unit: Option<&str>) {
        let message = format!(
            "A status from CAD{} was not used, so enter it by hand if it concerns a crew: {}.\n\
             It read: {}",
            unit.map(|unit| format!(" about {}", shortened(unit, LONGEST_UNIT)))
                .unwrap_or_default(),
            shortened(cause, SHOWN_CHARACTERS),
            shortened(text, SHOWN_CHARACTERS),
        );
        self.add(Kind::Routine, message, unit.map(|unit| shortened(unit, LONGEST_UNIT)));
    }

    /// A message that was taken, though its time is of no use.
    pub fn of_time(&self, cause: &str) {
        let message = format!(
            "CAD's clock, time zone or time format is wrong, so a late status may stop a crew's \
             checks: {}.",
            shortened(cause, SHOWN_CHARACTERS)
        );
        self.add(Kind::Time, message, None);
    }

    /// A body that could not be read as messages.
    pub fn of_body(&self, problem: &Problem, text: &str) {
        let is_urgent = names_an_emergency(text);
        self.of_message(
            problem,
            if text.trim().is_empty() { "nothing" } else { text },
            None,
            is_urgent,
        );
    }

    pub fn of_stranger(&self, problem: &Problem, sender: IpAddr) {
        let message = format!(
            "A message from {sender} was refused: {}. If that is CAD, its statuses and emergencies \
             are not reaching the gateway.",
            problem.detail()
        );
        self.count(problem);
        self.add(Kind::Stranger, message, None);
    }

    fn count(&self, problem: &Problem) {
        *self.state().by_status.entry(problem.status().as_u16()).or_default() += 1;
    }

    fn add(&self, kind: Kind, message: String, unit: Option<String>) {
        let mut state = self.state();
        let flow = state.flows.entry(kind).or_default();
        if flow.used == 0 {
            tokio::spawn(self.clone().drain(kind));
        }
        if flow.used < kind.allowance().0 {
            flow.used += 1;
            return self.gateway.raise_about_units(
                kind.part(),
                message,
                unit.into_iter().collect(),
            );
        }
        (flow.held_back, flow.latest) = (flow.held_back + 1, message);
        flow.units.extend(unit.filter(|_| flow.units.len() < MOST_UNITS_HELD));
    }

    /// Sums up what is held back, and then gives the allowance back.
    async fn drain(self, kind: Kind) {
        loop {
            sleep(kind.allowance().1).await;
            let mut state = self.state();
            let flow = state.flows.entry(kind).or_default();
            if flow.held_back > 0 {
                let (message, units) = flow.take_summary();
                self.gateway.raise_about_units(kind.part(), message, units);
                continue;
            }
            flow.used -= 1;
            if flow.used == 0 {
                return;
            }
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("a panic ends the process")
    }
}

impl Flow {
    fn take_summary(&mut self) -> (String, BTreeSet<String>) {
        let Self { held_back, units, latest, .. } =
            std::mem::replace(self, Self { used: self.used, ..Self::default() });
        match held_back {
            1 => (latest, units),
            _ => {
                (format!("{held_back} more messages had such trouble. The latest: {latest}"), units)
            }
        }
    }
}

/// For text that cannot be read as a message.
pub fn names_an_emergency(text: &str) -> bool {
    ["mdt_emergency", "code_200"].iter().any(|kind| text.contains(kind))
}

fn shortened(text: &str, most: usize) -> String {
    let text = printable(text.trim());
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
