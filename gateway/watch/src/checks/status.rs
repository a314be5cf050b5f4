//! A unit's status, and the routine checks that start and stop with it (2.2, 2.6, 6).

use jiff::Timestamp;

use super::{Check, Crew, Duty};
use crate::incident::Incident;
use crate::message::StatusReport;
use crate::words::{Cause, Severity, Source, Status, Word};
use crate::{Watch, What};

/// Where a status came from.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub source: Source,
    pub at: Timestamp,
    pub transmission: Option<&'a str>,
    pub by: Option<&'a str>,
}

impl<'a> Origin<'a> {
    pub fn cad(at: Timestamp, by: Option<&'a str>) -> Self {
        Self { source: Source::Cad, at, transmission: None, by }
    }
}

impl Watch {
    /// A status that the crew gave by voice. It counts unless a newer one is known.
    pub(crate) fn hear_status(&mut self, unit: &str, status: Status, at: Timestamp, id: &str) {
        if self.crews.get(unit).is_none_or(|crew| crew.status_at <= Some(at)) {
            let origin = Origin { source: Source::Radio, at, transmission: Some(id), by: None };
            self.set_status(unit, &status.into(), origin);
        }
    }

    pub(crate) fn set_status(&mut self, unit: &str, report: &StatusReport, origin: Origin) {
        let status = report.status;
        if origin.source == Source::Cad && !self.counters().has_statuses {
            self.counters_mut().has_statuses = true;
        }
        let crew = self.crew_mut(unit);
        // CAD may report the end of the last call after the start of this one.
        let leaving = !status.is_responding() && !status.is_on_scene();
        if leaving && report.incident.is_some() && report.incident == crew.left_incident {
            return;
        }
        let (was, was_on_call, old_incident) =
            (crew.status, crew.is_on_call(), crew.incident.clone());
        let new_call = !status.ends_call() && starts_new_call(crew, report);
        let incident = report.incident.clone().or(old_incident.clone().filter(|_| !new_call));
        let moved = incident != old_incident && !status.ends_call();

        if moved || status.ends_call() {
            crew.left_incident = old_incident.clone().filter(|_| moved);
        }
        crew.status = Some(status);
        crew.status_at = Some(origin.at);
        crew.tracked |= origin.source == Source::Cad;
        // A crew that backs off to stage is still at the scene: only transport or clearing ends it.
        crew.on_scene =
            status.is_on_scene() || (crew.on_scene && status.is_responding() && !new_call);
        crew.incident = incident.clone();
        if report.location.is_some() || new_call || (status.is_on_scene() && was != Some(status)) {
            crew.location = report.location.clone();
        }
        if new_call || (status.ends_call() && was_on_call) {
            crew.deferral = None;
        }
        if was != Some(status) || moved {
            let what = What::UnitStatusChanged {
                status,
                source: origin.source,
                location: self.location_of(unit),
                transmission: origin.transmission.map(Into::into),
                by: origin.by.map(Into::into),
            };
            self.emit(origin.at, Some(unit), what);
        }
        let ended = status.ends_call() && (was_on_call || was.is_none());
        // "Staging" or "on scene" on the radio is no proof that the last call is over.
        let reassigned = new_call && origin.source == Source::Cad;
        let still_presumed = status.is_responding() && !reassigned;
        self.review_duty(unit, reassigned && was_on_call || ended, still_presumed, origin);

        let incident = incident.filter(|_| !status.ends_call());
        if status.ends_call() {
            let location = self.location_of(unit);
            let crew = self.crew_mut(unit);
            (crew.location, crew.incident) = (location, None);
        }
        self.move_unit(
            unit,
            status,
            old_incident.as_deref(),
            incident.as_deref(),
            report.facts.clone(),
        );
        self.count_unit(unit, status, report.area.as_deref());
    }

    pub(crate) fn is_on_transfer(&self, crew: &Crew) -> bool {
        self.incident_of(crew).is_some_and(Incident::is_transfer)
    }

    fn duty_of(&self, crew: &Crew, still_presumed: bool) -> Option<Duty> {
        let Some(transfer) = self.incident_of(crew).filter(|incident| incident.is_transfer())
        else {
            let presumed = crew.duty.filter(|&duty| duty == Duty::PresumedScene && still_presumed);
            return crew.on_scene.then_some(Duty::Scene).or(presumed);
        };
        let checked = match crew.status? {
            Status::Enroute | Status::Transporting => {
                transfer.is_long(&self.settings) || transfer.has_risky_patient()
            }
            // 6.2: the risk is the patient, so it does not pause while the crew collects them.
            Status::Staging | Status::Arrived | Status::AtPatient => transfer.has_risky_patient(),
            _ => false,
        };
        checked.then_some(Duty::Transfer)
    }

    /// Starts or stops the routine checks to suit the crew's status and incident. `call_over` says
    /// that the call on which its present check arose has ended.
    pub(crate) fn review_duty(
        &mut self,
        unit: &str,
        call_over: bool,
        still_presumed: bool,
        origin: Origin,
    ) {
        let Some(crew) = self.crews.get(unit) else { return };
        let (before, duty) = (crew.duty, self.duty_of(crew, still_presumed));
        if before == duty && !call_over {
            return;
        }
        let released = call_over || duty.is_none();
        let kept =
            crew.check.as_ref().is_some_and(|check| self.outlasts(unit, check, released, origin));
        let settings = self.settings.clone();
        let crew = self.crew_mut(unit);
        crew.duty = duty;
        if released {
            crew.deferral = None;
        }
        if kept {
            return;
        }
        let routine = crew.routine_check(origin.at, true, &settings);
        let waiting = crew.check.clone().filter(|_| !released);
        let next = routine.into_iter().chain(waiting).min_by_key(|check| check.due);
        let reason = match crew.status {
            Some(status) if duty.is_none() => status.word(),
            _ => "reassigned",
        };
        self.replace_check(unit, next, reason, origin);
    }

    /// Whether a check stays as it is when the crew's duty changes.
    fn outlasts(&self, unit: &str, check: &Check, released: bool, origin: Origin) -> bool {
        if !released {
            return check.is_open() || check.cause == Cause::OutOfRange;
        }
        // "Transporting" is not Code 15: it does not answer a Unit Contact that was made.
        let routine = matches!(check.cause, Cause::Scene | Cause::Transfer);
        let unanswered =
            check.is_open() && (check.asked > 0 || check.halted_by.is_some() || !routine);
        (origin.source == Source::Radio && unanswered) || self.is_in_emergency(unit, check)
    }

    /// Whoever overpowered a crew can press its status buttons too.
    pub(crate) fn is_in_emergency(&self, unit: &str, check: &Check) -> bool {
        check.cause == Cause::Emergency
            && self.open_alerts(Some(unit)).any(|alert| alert.view.severity == Severity::Emergency)
    }

    /// Puts `next` in place of the crew's check, and says so if that one was open.
    pub(crate) fn replace_check(
        &mut self,
        unit: &str,
        next: Option<Check>,
        reason: &'static str,
        origin: Origin,
    ) {
        let crew = self.crew_mut(unit);
        crew.require_after(origin.at);
        if std::mem::replace(&mut crew.check, next).is_some_and(|check| check.is_open()) {
            let what = What::CheckCancelled { reason, by: origin.by.map(Into::into) };
            self.emit(self.now, Some(unit), what);
            self.resolve(unit, "overdue", "the check is no longer due");
        }
    }
}

fn starts_new_call(crew: &Crew, report: &StatusReport) -> bool {
    let left_scene = matches!(crew.status, Some(Status::Transporting | Status::AtDestination));
    match (&crew.incident, &report.incident) {
        (Some(old), Some(new)) => old != new,
        _ if !crew.is_on_call() => true,
        // With no incident named, setting out again must not inherit the last one's exemptions.
        _ => left_scene && (report.status.is_responding() || report.status.is_on_scene()),
    }
}
