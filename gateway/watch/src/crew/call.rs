//! One call: how far it has got, and which routine checks that earns the crew (2.2, 2.6, 5, 6).

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::words::{DeferralReason, Status};

/// What the incident is, as far as the checks care.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Plan {
    /// Anything but a transfer.
    #[default]
    Scene,
    ShortTransfer,
    /// 6.1. One whose travel time is unknown may be long.
    LongTransfer,
    /// 6.2: a violent or in-custody patient.
    RiskyTransfer,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Phase {
    #[default]
    Assigned,
    Travelling,
    Staging,
    /// It gave Code 15 without having marked its arrival (2.2b).
    Presumed,
    OnScene,
    /// En route after arriving: a crew that backed off, a late status, or a transfer's second leg.
    MovingAgain,
    Transporting,
    Delivered,
    /// Given up for another call, which may yet be given up for this one.
    Diverted,
    Finished,
}

/// Why a call has routine checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Duty {
    Scene,
    PresumedScene,
    Transfer,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Deferral {
    pub reason: DeferralReason,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_name: Option<String>,
    pub until: Option<Timestamp>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Call {
    pub incident: Option<String>,
    pub plan: Plan,
    pub phase: Phase,
    pub status: Option<Status>,
    /// A status that does not pass this may be a late or doubled message.
    pub furthest: Option<Status>,
    /// It had finished, so what reopened it may have been a doubled message.
    pub reopened: bool,
    pub deferral: Option<Deferral>,
    /// The unit's own location, if that is not just the incident's.
    pub location: Option<String>,
    /// Its place among the crew's reports when it was first heard of, which also identifies it.
    pub number: u64,
    /// The same, when it began to hold the crew.
    pub held_from: u64,
    pub last_report: Timestamp,
}

impl Call {
    pub fn duty(&self) -> Option<Duty> {
        use {Phase::*, Plan::*};
        let duty = match (self.plan, self.phase) {
            // 2.2, 2.6
            (Scene, OnScene | MovingAgain) => Duty::Scene,
            (Scene, Presumed) => Duty::PresumedScene,
            // 6.1, 6.2. A deferral (5.1) covers a scene, and never a drive.
            (LongTransfer | RiskyTransfer, Travelling | MovingAgain | Transporting) => {
                return Some(Duty::Transfer);
            }
            // It was presumed to be on scene before the call was known for a transfer.
            (LongTransfer, Presumed) if self.furthest == Some(Status::Enroute) => {
                return Some(Duty::Transfer);
            }
            // 6.2: the risk is the patient, so it does not pause while the crew collects them.
            (RiskyTransfer, Staging | Presumed | OnScene) => Duty::Transfer,
            _ => return None,
        };
        self.deferral.is_none().then_some(duty)
    }

    pub fn is_on_scene(&self) -> bool {
        matches!(self.phase, Phase::Presumed | Phase::OnScene | Phase::MovingAgain)
    }

    pub fn is_waiting(&self) -> bool {
        self.phase == Phase::Assigned && self.incident.is_some()
    }

    pub fn has_left_scene(&self) -> bool {
        matches!(self.phase, Phase::Transporting | Phase::Delivered)
    }

    /// Whether the crew must be seen to leave it.
    pub fn holds(&self) -> bool {
        self.is_on_scene() || self.duty().is_some()
    }

    pub fn is_progress(&self, status: Status) -> bool {
        Some(rank(status)) > self.furthest
    }

    pub fn advance(&mut self, status: Status) {
        let (before, was_checked) = (self.phase, self.duty().is_some());
        if status.is_leaving() || self.has_left_scene() {
            self.deferral = None;
        }
        self.phase = match (before, status) {
            (_, Status::Available | Status::Cleared | Status::OutOfService) => Phase::Finished,
            (_, Status::AtDestination) => Phase::Delivered,
            (_, Status::Transporting) => Phase::Transporting,
            (_, Status::Arrived | Status::AtPatient) => Phase::OnScene,
            // 2.6: only transport or clearing ends a scene.
            (Phase::OnScene, Status::Enroute) => Phase::MovingAgain,
            (Phase::OnScene | Phase::MovingAgain | Phase::Presumed, _) => before,
            (_, Status::Staging) => Phase::Staging,
            (_, Status::Enroute) => Phase::Travelling,
            (_, Status::Dispatched) => Phase::Assigned,
        };
        // A step backwards may be a late message, so it can start the checks and never stop them.
        if was_checked && self.duty().is_none() && !status.is_leaving() && !self.is_progress(status)
        {
            self.phase = before;
        }
        self.status = Some(status);
        self.furthest = self.furthest.max(Some(rank(status)));
    }

    /// The crew has gone on to another call.
    pub fn give_up(&mut self) {
        let reached = self.furthest >= Some(Status::Arrived);
        self.phase = if reached { Phase::Finished } else { Phase::Diverted };
        self.deferral = None;
    }
}

/// Statuses are in the order of a call, but for those that end it.
fn rank(status: Status) -> Status {
    if status.ends_call() { Status::Cleared } else { status }
}
