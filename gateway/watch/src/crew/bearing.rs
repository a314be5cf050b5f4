//! Which call a status is about.
//!
//! CAD's messages may carry no time, and come late, twice or not at all. So a status acts only on
//! the incident that it names, and a call that holds the crew ends only by its own status or when the
//! crew gets under way on a call that was first heard of afterwards.

use jiff::Timestamp;

use super::Report;
use super::call::{Call, Duty, Phase, Plan};
use super::calls::Calls;
use crate::words::{Source, Status};

pub(super) enum Bearing {
    Present,
    New,
    /// The crew is back on this one of the others.
    Back(usize),
    /// It is about this one of the others, and leaves the present call as it is.
    Other(usize),
    /// It has left the scene of a call that was never heard of.
    Stray,
    /// The crew has no call, and this gives it none.
    Idle,
}

impl Calls {
    /// What a status heard on the radio amounts to, if anything.
    pub fn meaning_of_heard(&self, status: Status, at: Timestamp) -> Option<Status> {
        if self.changed > Some(at) {
            return None;
        }
        if !status.is_leaving() {
            // It needs no proof, so it may start the checks, and must never stop or move them.
            let forwards = self.status.is_none_or(|now| {
                now.ends_call() || now < status || (!self.tracked && now == Status::Transporting)
            });
            let held = self.others.iter().any(Call::holds)
                || self.duties().any(|(_, duty)| duty == Duty::Transfer);
            return (forwards && !held).then_some(status);
        }
        // 6: a transfer's crew is "clear of scene" as its drive begins.
        let transfer =
            self.open().find(|call| call.plan != Plan::Scene && call.phase != Phase::Delivered);
        match transfer {
            Some(_) if status.ends_call() => {
                self.whereabouts().is_some_and(Call::is_on_scene).then_some(Status::Transporting)
            }
            // It cannot be clear of a scene that it has yet to set out for: it means the last one.
            _ if status.ends_call() && self.whereabouts().is_some_and(Call::is_waiting) => None,
            _ => Some(status),
        }
    }

    pub fn bearing(&self, report: &Report) -> Bearing {
        let status = report.status;
        let named =
            |call: &Call| call.incident.is_some() && call.incident.as_deref() == report.incident;
        let other = self.others.iter().position(named);
        let Some(present) = &self.present else {
            return match other {
                _ if status.ends_call() => Bearing::Idle,
                Some(place) => Bearing::Back(place),
                None => Bearing::New,
            };
        };
        if let Some(place) = other {
            let call = &self.others[place];
            let back = match call.phase {
                _ if status.is_leaving() || call.holds() => false,
                _ if present.holds() => {
                    present.reopened && status.is_on_scene() && call.is_progress(status)
                }
                Phase::Finished => status.is_on_scene(),
                // Without being sent back, its setting out is more likely a late message.
                _ if self.dispatches && !call.reopened => {
                    !matches!(status, Status::Enroute | Status::Staging)
                }
                _ => true,
            };
            return if back { Bearing::Back(place) } else { Bearing::Other(place) };
        }
        if present.incident.is_some() && report.incident.is_some() {
            let would_stop = status.ends_call() || (status.is_leaving() && present.holds());
            return match named(present) {
                true => Bearing::Present,
                false if would_stop => Bearing::Stray,
                false => Bearing::New,
            };
        }
        // With no incident to go by, setting out again must not inherit the last call's exemptions.
        let over = present.status.is_none_or(Status::is_leaving) && !status.is_leaving();
        let still_presumed = present.phase == Phase::Presumed
            && (status.is_on_scene() || report.source == Source::Radio);
        if over && !still_presumed { Bearing::New } else { Bearing::Present }
    }
}
