//! A refused message may be a crew that nobody is watching, so the ECO is shown each one.
//!
//! The first few each raise the fault. A flood is then summed up at intervals, so that it fills
//! neither the journal nor the webhooks' queues. Every refusal is counted.

use std::collections::BTreeMap;
use std::mem::take;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use code15_engine::{Gateway, Part, PartKind, Trouble, printable};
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
    /// The latest that was held back, with the units of them all.
    latest: Trouble,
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
        let (kind, what) = match is_urgent {
            true => (Kind::CallForHelp, "A possible emergency"),
            false => (Kind::Routine, "A message"),
        };
        self.count(problem);
        self.add(kind, to_enter_by_hand(what, "refused", problem.detail(), text, unit));
    }

    /// A message that was taken, but for the unit's status in it.
    pub fn of_status(&self, cause: &str, text: &str, unit: Option<&str>) {
        self.add(Kind::Routine, to_enter_by_hand("A status", "not used", cause, text, unit));
    }

    /// A message that was taken, though its time is of no use. `unit` is the one whose status it
    /// gave: that may have been stale, and only a person can tell.
    pub fn of_time(&self, cause: &str, unit: Option<&str>) {
        let unit = unit.map(|unit| shortened(unit, LONGEST_UNIT));
        let advice = unit.as_ref().map(|unit| format!(" Check that {unit}'s status is right."));
        let message = format!(
            "CAD's clock, time zone or time format is wrong, so a late status may stop a crew's \
             checks: {}.{}",
            shortened(cause, SHOWN_CHARACTERS),
            advice.unwrap_or_default()
        );
        self.add(Kind::Time, Trouble { message, quote: None, units: unit.into_iter().collect() });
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
        self.add(Kind::Stranger, message.into());
    }

    fn count(&self, problem: &Problem) {
        *self.state().by_status.entry(problem.status().as_u16()).or_default() += 1;
    }

    fn add(&self, kind: Kind, trouble: Trouble) {
        let mut state = self.state();
        let flow = state.flows.entry(kind).or_default();
        if flow.used == 0 {
            tokio::spawn(self.clone().drain(kind));
        }
        if flow.used < kind.allowance().0 {
            flow.used += 1;
            return self.gateway.raise_for_a_person(kind.part(), trouble);
        }
        let Flow { held_back, latest, .. } = flow;
        *held_back += 1;
        (latest.message, latest.quote) = (trouble.message, trouble.quote);
        if latest.units.len() < MOST_UNITS_HELD {
            latest.units.extend(trouble.units);
        }
    }

    /// Sums up what is held back, and then gives the allowance back.
    async fn drain(self, kind: Kind) {
        loop {
            sleep(kind.allowance().1).await;
            let mut state = self.state();
            let flow = state.flows.entry(kind).or_default();
            if flow.held_back > 0 {
                self.gateway.raise_for_a_person(kind.part(), flow.take_summary());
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
    fn take_summary(&mut self) -> Trouble {
        let (held_back, mut latest) = (take(&mut self.held_back), take(&mut self.latest));
        if held_back > 1 {
            let opening = format!("{held_back} more messages had such trouble. The latest: ");
            latest.message.insert_str(0, &opening);
        }
        latest
    }
}

fn to_enter_by_hand(
    what: &str,
    fate: &str,
    cause: &str,
    text: &str,
    unit: Option<&str>,
) -> Trouble {
    let unit = unit.map(|unit| shortened(unit, LONGEST_UNIT));
    let about = unit.as_ref().map(|unit| format!(" about {unit}")).unwrap_or_default();
    let message = format!(
        "{what} from CAD{about} was {fate}, so enter it by hand if it concerns a crew: {}.",
        shortened(cause, SHOWN_CHARACTERS)
    );
    let quote = Some(shortened(text, SHOWN_CHARACTERS));
    Trouble { message, quote, units: unit.into_iter().collect() }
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
