//! A crew's present call and its recent ones.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::call::{Call, Duty, Phase, Plan};
use crate::words::Status;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Calls {
    pub present: Option<Call>,
    /// Those that ended lately, and those that the crew has not been seen to leave.
    pub others: Vec<Call>,
    pub status: Option<Status>,
    /// When a status last changed anything.
    pub changed: Option<Timestamp>,
    /// Whether CAD, or a person in its place, gives this unit's statuses.
    pub tracked: bool,
    /// Whether they include `dispatched`.
    pub dispatches: bool,
    /// Where it was last known to be, while it has no call.
    pub location: Option<String>,
    pub reports: u64,
}

impl Calls {
    /// The present call, then the others that still hold the crew.
    pub fn open(&self) -> impl Iterator<Item = &Call> {
        self.present.iter().chain(self.others.iter().filter(|call| call.holds()))
    }

    pub fn open_mut(&mut self) -> impl Iterator<Item = &mut Call> {
        self.present.iter_mut().chain(self.others.iter_mut().filter(|call| call.holds()))
    }

    /// The open calls, and a drive that only a dispatch has displaced. It had no checks, but what
    /// CAD says of it next may earn it some (6.1, 6.2).
    pub fn unfinished(&self) -> impl Iterator<Item = &Call> {
        let stacked = self.present.as_ref().filter(|call| call.is_waiting());
        let displaced = self.others.iter().filter(move |call| {
            let is_earlier = stacked.is_some_and(|next| call.number < next.number);
            is_earlier && call.status == Some(Status::Transporting) && !call.holds()
        });
        self.open().chain(displaced)
    }

    /// Gives one of the unfinished calls a new plan.
    pub fn describe(&mut self, incident: &str, plan: Plan) -> Option<&Call> {
        let named = |call: &&mut Call| call.incident.as_deref() == Some(incident);
        if let Some(call) = self.present.as_mut().filter(named) {
            call.plan = plan;
            return Some(call);
        }
        let call = self.others.iter_mut().find(named)?;
        call.plan = plan;
        if call.status == Some(Status::Transporting) {
            call.phase = Phase::Transporting;
        }
        if !call.holds() {
            call.give_up();
        }
        Some(call)
    }

    /// The call that the crew is most likely to be found on.
    pub fn whereabouts(&self) -> Option<&Call> {
        self.open().min_by_key(|call| (!call.is_on_scene(), !call.holds()))
    }

    pub fn numbered(&mut self, number: u64) -> Option<&mut Call> {
        self.open_mut().find(|call| call.number == number)
    }

    pub fn duties(&self) -> impl Iterator<Item = (u64, Duty)> {
        self.open().filter_map(|call| Some((call.number, call.duty()?)))
    }

    /// The present call, made up if no status has given one.
    pub fn present_or_unnamed(&mut self) -> &mut Call {
        self.reports += 1;
        let (number, location) = (self.reports, self.location.clone());
        self.present.get_or_insert_with(|| Call { number, location, ..Call::default() })
    }
}
