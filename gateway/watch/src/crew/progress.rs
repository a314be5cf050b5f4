//! How a status moves a crew's calls on.

use jiff::{SignedDuration, Timestamp};

use super::bearing::Bearing;
use super::call::{Call, Duty, Phase, Plan};
use super::calls::Calls;
use super::{Effect, Report};
use crate::words::{Source, Status};

const MOST_OTHERS: usize = 12;
/// Longer than a link is ever down, and shorter than the day after which incident IDs may repeat.
const MEMORY: SignedDuration = SignedDuration::from_hours(12);

impl Calls {
    pub fn follow(&mut self, report: &Report, effects: &mut Vec<Effect>) {
        self.reports += 1;
        self.tracked |= report.source == Source::Cad;
        self.dispatches |= report.status == Status::Dispatched;
        self.others.retain(|call| call.holds() || report.at < call.last_report + MEMORY);
        let from = self.present.as_ref().and_then(|call| call.incident.clone());
        if report.incident.is_none() && report.status.is_leaving() && self.leave_others(report) {
            return effects.push(Effect::OtherCall);
        }
        let bearing = self.bearing(report);
        match bearing {
            Bearing::Present => {}
            Bearing::New => self.displace(self.new_call(report), report),
            Bearing::Back(place) => {
                let mut call = self.others.remove(place);
                call.reopened |= call.phase == Phase::Finished;
                call.location = None;
                self.displace(call, report);
            }
            Bearing::Other(place) => self.advance_other(place, report),
            Bearing::Stray | Bearing::Idle => self.remember(report),
        }
        if matches!(bearing, Bearing::Other(_) | Bearing::Stray) {
            return effects.push(Effect::OtherCall);
        }
        self.advance_present(report);
        let to = self.present.as_ref().and_then(|call| call.incident.clone());
        self.set_status(report.status, from, to, report.at, effects);
        // The crew was taken off a call that it had not yet left its scene for.
        if self.present.is_none()
            && let Some(place) = self.others.iter().rposition(Call::holds)
        {
            let call = self.present.insert(self.others.remove(place));
            let (status, to) = (call.status.unwrap_or(Status::Arrived), call.incident.clone());
            self.set_status(status, None, to, report.at, effects);
        }
    }

    fn new_call(&self, report: &Report) -> Call {
        let incident = report.incident.map(Into::into);
        Call { incident, number: self.reports, last_report: report.at, ..Call::default() }
    }

    fn displace(&mut self, call: Call, report: &Report) {
        let Some(mut old) = self.present.replace(call) else { return };
        if old.holds() {
            old.location = report.last_known.map(Into::into);
        } else {
            old.give_up();
        }
        self.keep(old);
    }

    fn keep(&mut self, call: Call) {
        if call.incident.is_none() {
            return;
        }
        if self.others.len() >= MOST_OTHERS {
            self.others.remove(self.others.iter().position(|call| !call.holds()).unwrap_or(0));
        }
        self.others.push(call);
    }

    /// Notes that a call is over, so that its earlier statuses are known for late ones. A transfer
    /// that is first heard of on its drive is not over: the crew may be on it (6).
    fn remember(&mut self, report: &Report) {
        let known = self.others.iter().position(|call| call.incident.as_deref() == report.incident);
        let mut call = known.map_or(self.new_call(report), |place| self.others.remove(place));
        (call.plan, call.held_from) = (report.plan, self.reports);
        call.advance(report.status);
        if !call.holds() {
            call.advance(Status::Cleared);
        }
        self.keep(call);
    }

    fn advance_present(&mut self, report: &Report) {
        let status = report.status;
        let Some(mut call) = self.present.take() else {
            self.location = report.location.map(Into::into).or(self.location.take());
            return;
        };
        if report.location.is_some() || (status.is_on_scene() && call.status != Some(status)) {
            call.location = report.location.map(Into::into);
        }
        // Being dispatched is the centre's doing. Only the crew's own next step shows that it left.
        let under_way = call.is_progress(status) && status != Status::Dispatched;
        if under_way && !status.ends_call() && report.incident.is_some() {
            let left = |other: &&mut Call| {
                let doubled = other.reopened && status >= Status::Arrived;
                other.holds() && (other.held_from < call.number || doubled)
            };
            self.others.iter_mut().filter(left).for_each(Call::give_up);
        }
        self.advance(&mut call, report);
        if status.ends_call() {
            call.location = None;
            self.location = report.location.or(report.last_known).map(Into::into);
            self.keep(call);
        } else {
            self.present = Some(call);
        }
    }

    fn advance_other(&mut self, place: usize, report: &Report) {
        let status = report.status;
        // A second arrival at a finished call is taken for a double, if a surer scene has checks.
        let checked = self.open().any(|call| call.duty() == Some(Duty::Scene) && !call.reopened);
        let mut call = self.others.remove(place);
        match call.phase {
            // The crew may be on its way back, so an arrival there will count.
            Phase::Finished if status.is_responding() => {
                (call.phase, call.reopened) = (Phase::Diverted, true);
            }
            Phase::Finished if status.is_leaving() && !call.is_progress(status) => {}
            Phase::Finished if status.is_on_scene() && checked => {}
            Phase::Diverted if status.is_responding() && report.plan == Plan::Scene => {}
            _ => {
                call.reopened |= call.phase == Phase::Finished;
                self.advance(&mut call, report);
                // It may have been sent back, and then the other call's statuses are late ones.
                if status.is_responding() {
                    call.held_from = self.reports;
                }
                if !call.holds() {
                    call.give_up();
                }
            }
        }
        self.others.insert(place, call);
    }

    /// A status that names no incident is about wherever the crew is. Returns whether that leaves
    /// the present call, which it has yet to set out on, as it was.
    fn leave_others(&mut self, report: &Report) -> bool {
        let held: Vec<usize> =
            (0..self.others.len()).filter(|&place| self.others[place].holds()).collect();
        held.iter().for_each(|&place| self.advance_other(place, report));
        let frees_unit = report.source == Source::Cad && report.status.ends_call();
        !held.is_empty() && !frees_unit && self.present.as_ref().is_some_and(|call| !call.holds())
    }

    fn advance(&mut self, call: &mut Call, report: &Report) {
        let (held, phase, furthest) = (call.holds(), call.phase, call.furthest);
        if let Some(incident) = report.incident {
            call.incident.get_or_insert_with(|| incident.into());
            call.plan = report.plan;
        }
        call.advance(report.status);
        call.last_report = report.at;
        // This may have been the end of an earlier call, so this one's own statuses still count.
        if report.status.ends_call() && report.incident.is_none() {
            call.furthest = furthest;
            call.give_up();
        }
        if call.phase != phase {
            self.changed = self.changed.max(Some(report.at));
            // The crew's arrival is newer than whatever was stacked on it before.
            if !held || (call.phase == Phase::OnScene && phase != Phase::MovingAgain) {
                call.held_from = self.reports;
            }
        }
    }

    fn set_status(
        &mut self,
        status: Status,
        from: Option<String>,
        to: Option<String>,
        at: Timestamp,
        effects: &mut Vec<Effect>,
    ) {
        let moved = from != to && !status.ends_call();
        let is_news = self.status.replace(status) != Some(status) || moved;
        if is_news {
            self.changed = self.changed.max(Some(at));
        }
        effects.push(Effect::Status { status, is_news, from, to });
    }
}
