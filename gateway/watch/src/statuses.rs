//! A status from CAD: when it happened, whether it is stale, and where it puts the crew.

use jiff::Timestamp;

use crate::checks::Origin;
use crate::crew::{Crew, Input, Seen};
use crate::message::{CLOCK_SLACK, Happened, Place, StatusReport};
use crate::words::{Source, Status};
use crate::{Event, Position, Watch, What};

impl Watch {
    pub(crate) fn take_status(
        &mut self,
        unit: &str,
        report: &StatusReport,
        happened: Option<Happened>,
        by: Option<&str>,
    ) {
        let seen = Seen {
            status: report.status,
            incident: report.incident.clone(),
            happened: happened.unwrap_or(Happened::at(self.now)),
            is_stamped: happened.is_some(),
            is_ahead: happened.is_some_and(|it| it.earliest > self.now + CLOCK_SLACK),
        };
        if let Some(later) = self.crews.get(unit).and_then(|crew| crew.superseding(&seen)) {
            let what = What::UnitStatusDropped {
                status: seen.status,
                happened_at: seen.happened.earliest,
                latest: later.status,
                latest_at: later.happened.latest,
                by: by.map(Into::into),
            };
            let (time, subject) = (self.now, Some(unit.into()));
            return self.emit_event(Event { time, subject, incident: seen.incident, what });
        }
        let at = seen.happened.start(self.now);
        self.follow_status(
            unit,
            report,
            Origin { source: Source::Cad, at, transmission: None, by },
            seen,
        );
    }

    /// A status that the crew gave by voice.
    pub(crate) fn hear_status(&mut self, unit: &str, status: Status, at: Timestamp, id: &str) {
        let origin = Origin { source: Source::Radio, at, transmission: Some(id), by: None };
        self.set_status(unit, &status.into(), origin);
    }

    /// A status that the gateway timed itself: one that was heard, or a suggestion accepted.
    pub(crate) fn set_status(&mut self, unit: &str, report: &StatusReport, origin: Origin) {
        let incident = self.crews.get(unit).and_then(Crew::whereabouts).map(Into::into);
        let happened = Happened::at(origin.at);
        let seen =
            Seen { status: report.status, incident, happened, is_stamped: false, is_ahead: false };
        self.follow_status(unit, report, origin, seen);
    }

    fn follow_status(&mut self, unit: &str, report: &StatusReport, origin: Origin, seen: Seen) {
        let (was, was_at) = (self.crews.get(unit).and_then(Crew::status), self.location_of(unit));
        self.drive_status(unit, report, origin);
        let location = self.location_of(unit);
        let Some(crew) = self.crews.get_mut(unit) else { return };
        crew.note_status(seen);
        // The coordinates that come with a stacked call are not where the crew is.
        let named = report.incident.as_deref().or(crew.incident());
        if crew.whereabouts().is_some_and(|whereabouts| Some(whereabouts) != named) {
            return;
        }
        let stays = was == crew.status()
            || [was, crew.status()].iter().all(|status| status.is_some_and(Status::is_on_scene));
        if report.place.position.is_some() || !stays || location != was_at {
            crew.set_position(report.place.position);
            self.locate_alerts(unit);
        }
    }

    /// Where an emergency says that the crew is.
    pub(crate) fn locate(&mut self, unit: &str, place: &Place, by: Option<&str>) {
        let has_moved = place.location.is_some() && place.location != self.location_of(unit);
        if let Some(location) = &place.location {
            self.tell_crew(unit, Input::Located(location), by);
        }
        if has_moved || place.position.is_some() {
            if self.crews.get(unit).is_none() {
                self.admit(Crew::new(unit));
            }
            self.crews.get_mut(unit).expect("admitted above").set_position(place.position);
        }
    }

    /// Its own coordinates, or else its incident's, unless it is known to be somewhere else.
    pub(crate) fn position_of(&self, unit: &str) -> Option<Position> {
        let crew = self.crews.get(unit)?;
        crew.position().or_else(|| {
            let scene = self.incidents.get(crew.whereabouts()?)?;
            let is_there = match (crew.location(), scene.text("location")) {
                (Some(own), Some(scene)) => own.eq_ignore_ascii_case(&scene),
                (Some(_), None) => crew.status().is_some_and(Status::is_on_scene),
                (None, _) => true,
            };
            scene.position.filter(|_| is_there)
        })
    }

    /// Where to send help for an open alert, if CAD has given coordinates.
    pub fn position_of_alert(&self, alert: u64) -> Option<Position> {
        self.alerts.get(&alert)?.position
    }

    /// The coordinates that belong in an event's `data`. Ask as soon as the event is polled.
    pub fn position_in(&self, event: &Event) -> Option<Position> {
        self.position_of_alert(match &event.what {
            What::AlertRaised(view) | What::AlertEscalated(view) => view.alert,
            What::AlertUpdated { alert, .. } => alert.alert,
            _ => return None,
        })
    }

    /// After a restart on a clock that has gone back, the saved times lie in the future. Then no
    /// Code 15 would be new enough to count, and every check would be late.
    pub(crate) fn leave_the_future(&mut self, now: Timestamp) {
        let crews = self.crews.values().map(Crew::last_input);
        let alerts = self.alerts.values().map(|alert| alert.last_at);
        let incidents = self.incidents.values().map(|incident| incident.updated);
        if let Some(latest) = crews.chain(alerts).chain(incidents).max().filter(|&it| it > now) {
            self.move_clock(latest, now);
        }
    }
}
