//! Raising and clearing faults. Each change is an event, and outlives a restart.

use std::time::Duration;

use code15_watch::{Event, What};
use jiff::SignedDuration;

use super::Engine;
use crate::faults::{Fault, Trouble};
use crate::numbering::Remarks;
use crate::part::Part;
use crate::saved::Saved;
use crate::text::printable;

const KEY_PREFIX: &str = "gateway/fault/";
/// By then every part has either failed again or recovered, unless it is no longer configured.
const INHERITED_FOR: Duration = Duration::from_secs(30);
const MOST_EARLIER_MESSAGES: usize = 9;
const MOST_UNITS_NAMED: usize = 1000;
/// Further faults of one kind that wait for a person share one part, so that the board stays
/// readable. Each still has its event.
const MOST_OF_A_KIND: usize = 10;

impl Engine {
    /// Raises a part's fault or, with `None`, clears it. Only a change is an event.
    pub fn set_fault(&mut self, part: impl Into<Part>, trouble: Option<String>) {
        let part = part.into();
        let Some(message) = trouble else { return self.clear_fault(&part, Remarks::default()) };
        if let Some(open) = self.faults.open().iter_mut().find(|fault| fault.part == part) {
            (open.message, open.is_inherited) = (message, false);
            return;
        }
        self.raise(Fault::new(part, message, self.clock.now()), Remarks::default());
    }

    /// Raises a fault that stays until it is acknowledged. Each call is an event.
    pub fn raise_for_a_person(&mut self, part: Part, trouble: Trouble) {
        let Trouble { mut message, quote, units: new } = trouble;
        let open = self.faults.open().iter().find(|it| it.part == part).map(|it| it.units.clone());
        let mut units = open.unwrap_or_default();
        let is_named_already = units.is_subset(&new) && new.len() <= 1;
        for unit in new {
            if units.len() < MOST_UNITS_NAMED {
                units.insert(unit);
            }
        }
        if !is_named_already {
            let names = Vec::from_iter(units.iter().map(String::as_str)).join(", ");
            let others = if units.len() == MOST_UNITS_NAMED { " and perhaps others" } else { "" };
            message = format!("Check each of these units: {names}{others}.\n{message}");
        }
        let fault = Fault { units, quote, ..Fault::new(part, message, self.clock.now()) };
        self.raise_again(fault, Remarks::default());
    }

    /// False if the part has no fault that a person can end.
    pub fn acknowledge_fault(&mut self, part: &Part, by: String) -> bool {
        let waits = |fault: &Fault| fault.part == *part && fault.needs_acknowledgement;
        let was_waiting = self.faults.open().iter().any(waits);
        if was_waiting {
            self.clear_fault(part, Remarks { by: Some(by), ..Remarks::default() });
        }
        was_waiting
    }

    pub(super) fn raise_again(&mut self, mut fault: Fault, mut remarks: Remarks) {
        let alike = self.faults.open().iter().filter(|it| it.part.kind == fault.part.kind).count();
        if alike >= MOST_OF_A_KIND && !self.faults.has(&fault.part) {
            fault.part.name = None;
        }
        if let Some(Fault { mut earlier, message, since, .. }) = self.faults.take(&fault.part) {
            earlier.push(message);
            earlier.drain(..earlier.len().saturating_sub(MOST_EARLIER_MESSAGES));
            (fault.earlier, fault.since) = (earlier, since);
        }
        remarks.transmission.clone_from(&fault.transmission);
        self.raise(Fault { needs_acknowledgement: true, ..fault }, remarks);
    }

    fn raise(&mut self, mut fault: Fault, remarks: Remarks) {
        // Only the gateway's own troubles are logged: other events are health information.
        tracing::warn!("{}", printable(&format!("fault in {}: {}", fault.part, fault.message)));
        if let Some(quote) = fault.quote.take() {
            fault.message = format!("{}\nIt read: {quote}", fault.message);
        }
        self.save_fault(&fault);
        let what =
            What::FaultRaised { part: fault.part.to_string(), message: fault.message.clone() };
        self.publish_about(&fault.part, what, remarks);
        self.faults.open().push(fault);
    }

    pub(super) fn clear_fault(&mut self, part: &Part, remarks: Remarks) {
        if self.faults.take(part).is_some() {
            tracing::warn!("{} has recovered", printable(&part.to_string()));
            self.note(format!("{KEY_PREFIX}{part}"), None);
            self.publish_about(part, What::FaultCleared { part: part.to_string() }, remarks);
        }
    }

    fn save_fault(&mut self, fault: &Fault) {
        self.note(format!("{KEY_PREFIX}{}", fault.part), serde_json::to_string(fault).ok());
    }

    fn publish_about(&mut self, part: &Part, what: What, remarks: Remarks) {
        let (time, subject) = (self.clock.now(), Some(part.to_string()));
        self.publish(Event { time, subject, incident: None, what }, remarks);
    }

    pub(super) fn inherit_faults(&mut self, saved: &Saved) {
        let faults = saved.under(KEY_PREFIX).filter_map(|(_, it)| serde_json::from_str(it).ok());
        let inherit = |fault: Fault| Fault { is_inherited: !fault.needs_acknowledgement, ..fault };
        let mut open = self.faults.open();
        open.extend(faults.map(inherit));
        open.sort_by_key(|fault| fault.since);
    }

    pub(super) fn clear_inherited_faults(&mut self) {
        if self.clock.elapsed() < self.started + INHERITED_FOR {
            return;
        }
        for fault in self.faults.list().into_iter().filter(|fault| fault.is_inherited) {
            self.set_fault(fault.part, None);
        }
    }

    pub(super) fn move_faults(&mut self, step: SignedDuration) {
        self.faults.open().iter_mut().for_each(|fault| fault.since += step);
        self.faults.list().iter().for_each(|fault| self.save_fault(fault));
    }
}
