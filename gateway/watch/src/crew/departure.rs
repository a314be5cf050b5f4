//! A crew that left its scene, by its own word or by CAD's, and what it takes to undo that (2.6).

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::call::Call;
use super::timers::Routine;
use super::turn::Turn;
use super::{Crew, Owed, Plan, Report};
use crate::words::{Source, Status};

/// Kept from the status that took the crew off its scene until the crew is known to have moved on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Departure {
    status: Status,
    at: Timestamp,
    incident: Option<String>,
    plan: Plan,
    location: Option<String>,
    /// The timer that it stopped.
    routine: Option<Routine>,
}

impl Departure {
    /// More words do not show that the crew left. Nor does CAD's copy of the same status, which may
    /// rest on those words, nor a dispatch, which is not the crew's doing.
    fn outlasts(&self, report: &Report) -> bool {
        let is_ours = report.incident.is_none() || report.incident == self.incident.as_deref();
        match report.status {
            Status::Dispatched => true,
            status if status.is_leaving() && (report.source == Source::Radio || !is_ours) => true,
            status => self.was_by(status),
        }
    }

    fn was_by(&self, status: Status) -> bool {
        status == self.status || (status.ends_call() && self.status.ends_call())
    }
}

impl Crew {
    /// When it left its scene, if that can still be taken back.
    pub fn departed(&self) -> Option<Timestamp> {
        self.departure.as_ref().map(|departure| departure.at)
    }

    /// What there will be to undo once this report has been followed.
    pub(super) fn departure_after(&self, report: &Report) -> Option<Departure> {
        match self.calls.whereabouts().filter(|call| call.is_on_scene()) {
            Some(scene) => report.status.is_leaving().then(|| Departure {
                status: report.status,
                at: report.at,
                incident: scene.incident.clone(),
                plan: scene.plan,
                location: scene.location.clone(),
                routine: self.timers.routine,
            }),
            None => self.departure.clone().filter(|departure| departure.outlasts(report)),
        }
    }
}

impl Turn<'_> {
    /// Puts the crew back on its scene, with its check due when it was, or at once if that is past.
    /// A deferral does not come back: somebody has to judge the scene again.
    pub fn undo_departure(&mut self, status: Status, at: Timestamp, owed: Owed) -> Owed {
        // "Not transporting" is no news from a crew that has cleared, nor "not clear" from one that
        // has a patient on board.
        let is_meant = |it: &mut Departure| it.at <= at && it.was_by(status);
        let Some(departure) = self.crew.departure.take_if(is_meant) else { return owed };
        // Its Code 15 has put it on a scene since.
        if self.crew.calls.whereabouts().is_some_and(Call::is_on_scene) {
            return owed;
        }
        let report = Report {
            status: Status::Arrived,
            source: Source::Radio,
            at,
            incident: departure.incident.as_deref(),
            plan: departure.plan,
            location: departure.location.as_deref(),
            last_known: None,
        };
        let owed = self.apply(&report, owed);
        if let Some(routine) = departure.routine.filter(|_| self.crew.duty().is_some()) {
            self.crew.timers.start(Routine { due: routine.due.max(self.now), ..routine });
        }
        owed
    }
}
