//! Gives a crew its inputs, and carries out the effects: events, alerts and the profiles' review.

use jiff::Timestamp;

use crate::alerts::Raise;
use crate::crew::{Clearance, Code15, Crew, Due, Effect, Input, Report, Withdrawn};
use crate::event::rounded;
use crate::message::StatusReport;
use crate::views::Evidence;
use crate::words::{Cause, Source, Status};
use crate::{Event, Watch, What};

/// Where a status came from.
#[derive(Clone, Copy)]
pub(crate) struct Origin<'a> {
    pub source: Source,
    pub at: Timestamp,
    pub transmission: Option<&'a str>,
    pub by: Option<&'a str>,
}

/// What an input came with, for the events that it gives rise to.
#[derive(Clone, Copy)]
enum Occasion<'a> {
    Plain,
    Status(&'a StatusReport, Origin<'a>),
    Code15(Timestamp, &'a Clearance<'a>, Option<&'a Evidence>),
}

impl Watch {
    pub(crate) fn tell_crew(&mut self, unit: &str, input: Input, by: Option<&str>) {
        self.drive(unit, input, by, Occasion::Plain);
    }

    pub(crate) fn crew_timeout(&mut self, unit: &str) {
        let due = self.crews.get(unit).and_then(|crew| crew.next_due(&self.settings));
        let due = match due.expect("it has a deadline") {
            (_, Due::Missed { .. }) => Due::Missed { reply_pending: self.is_reply_pending(unit) },
            (_, due) => due,
        };
        self.tell_crew(unit, Input::Due(due), None);
    }

    pub(crate) fn drive_status(&mut self, unit: &str, given: &StatusReport, origin: Origin) {
        if origin.source == Source::Cad && !self.counters().has_statuses {
            self.counters_mut().has_statuses = true;
        }
        let last_known = self.location_of(unit);
        let report = Report {
            status: given.status,
            source: origin.source,
            at: origin.at,
            incident: given.incident.as_deref(),
            plan: self.plan_of(given.incident.as_deref()),
            location: given.place.location.as_deref(),
            last_known: last_known.as_deref(),
        };
        self.drive(unit, Input::Status(report), origin.by, Occasion::Status(given, origin));
    }

    /// Undoes a proof that the crew has taken back.
    pub(crate) fn undo(&mut self, unit: &str, proof: Withdrawn, heard: &Evidence) {
        if matches!(proof, Withdrawn::Leaving(_)) && self.crews.get(unit).is_none() {
            return;
        }
        let (at, transmission) = (heard.time, heard.transmission.as_deref());
        let origin = Origin { source: Source::Radio, at, transmission, by: None };
        let back_on_scene = Status::Arrived.into();
        let occasion = Occasion::Status(&back_on_scene, origin);
        self.drive(unit, Input::Withdraw { proof, at }, None, occasion);
    }

    /// The only way that a check is cleared (2.2b, 2.4a, 4.4).
    pub(crate) fn confirm(
        &mut self,
        unit: &str,
        spoken: Timestamp,
        clearance: &Clearance,
        heard: Option<&Evidence>,
    ) {
        // While another unit's reply is awaited, this may be that reply with its call sign misheard.
        let shows_scene = !self.counters().has_statuses && !self.is_another_awaited(unit, spoken);
        let input = Input::Code15(Code15 { spoken, clearance, shows_scene });
        self.drive(unit, input, None, Occasion::Code15(spoken, clearance, heard));
    }

    fn drive(&mut self, unit: &str, input: Input, by: Option<&str>, occasion: Occasion) {
        if self.crews.get(unit).is_none() {
            self.admit(Crew::new(unit));
        }
        let joining = if let Input::Status(report) = &input { report.incident } else { None };
        let settings = self.settings_for(unit, joining);
        let crew = self.crews.get_mut(unit).expect("admitted above");
        let was_at = crew.whereabouts().map(String::from);
        for effect in crew.handle(input, by, self.now, &settings) {
            match (effect, occasion) {
                (Effect::Tell(time, mut what), _) => {
                    if let What::CheckDue { say, .. } = &mut *what {
                        *say = self.names().reword(say);
                    }
                    self.emit(time, Some(unit), *what);
                }
                (Effect::Asked, _) => self.resolve(unit, "overdue", "Unit Contact was made"),
                (Effect::Cancelled(reason), _) => {
                    let what = What::CheckCancelled { reason, by: by.map(Into::into) };
                    self.emit_on(self.now, unit, was_at.as_deref(), what);
                    self.resolve(unit, "overdue", "the check is no longer due");
                }
                (Effect::Resumed, _) => {
                    let (next_check, by) = (self.next_check(unit), by.map(Into::into));
                    self.emit(self.now, Some(unit), What::CheckResumed { next_check, by });
                }
                (Effect::Overdue, _) => {
                    if self.open_alerts(Some(unit)).all(|alert| alert.rule != "overdue") {
                        self.raise(Raise::new("overdue", Some(unit)));
                    }
                }
                (Effect::NoResponse(cause), _) => {
                    let rule =
                        if cause == Cause::OutOfRange { "out_of_range" } else { "no_response" };
                    self.raise_in_place_of_check(Raise::new(rule, Some(unit)), None);
                }
                (Effect::Status { status, is_news, from, to }, Occasion::Status(given, origin)) => {
                    let (from, to) = (from.as_deref(), to.as_deref());
                    if is_news {
                        self.report_status(unit, status, to.or(from), origin);
                    }
                    let is_given = given.incident.is_none() || given.incident.as_deref() == to;
                    let facts = if is_given { given.facts.clone() } else { Default::default() };
                    self.move_unit(unit, status, from, to, facts);
                    self.count_unit(unit, status, given.area.as_deref());
                    self.note_post(unit, None, given.area.as_deref());
                }
                (Effect::OtherCall, Occasion::Status(given, origin)) => {
                    let (status, source, by) = (given.status, origin.source, by.map(Into::into));
                    let incident = given.incident.as_deref().or(was_at.as_deref());
                    self.emit_on(
                        origin.at,
                        unit,
                        incident,
                        What::UnitStatusNoted { status, source, by },
                    );
                    self.locate_alerts(unit);
                }
                (Effect::Confirmed { asked }, Occasion::Code15(spoken, clearance, heard)) => {
                    self.report_code_15(unit, spoken, asked, clearance, heard);
                    self.note_code_15(unit, spoken);
                }
                (Effect::Status { .. } | Effect::OtherCall | Effect::Confirmed { .. }, _) => {
                    unreachable!("only a status or a Code 15 has these effects")
                }
            }
        }
    }

    /// Raises an alert about a crew that takes over from its attempts. `spoken` is when its cause
    /// was said, if it was.
    pub(crate) fn raise_in_place_of_check(
        &mut self,
        raise: Raise,
        spoken: Option<Timestamp>,
    ) -> u64 {
        let unit = raise.subject.expect("it is about a crew");
        let alert = self.raise(raise);
        self.tell_crew(unit, Input::Alert { alert, spoken }, None);
        alert
    }

    fn next_check(&self, unit: &str) -> Option<Timestamp> {
        self.crews.get(unit)?.next_check()
    }

    fn report_status(&mut self, unit: &str, status: Status, id: Option<&str>, origin: Origin) {
        let what = What::UnitStatusChanged {
            status,
            source: origin.source,
            location: self.location_of(unit),
            transmission: origin.transmission.map(Into::into),
            by: origin.by.map(Into::into),
        };
        self.emit_on(origin.at, unit, id, what);
    }

    fn report_code_15(
        &mut self,
        unit: &str,
        spoken: Timestamp,
        asked: Option<Timestamp>,
        clearance: &Clearance,
        heard: Option<&Evidence>,
    ) {
        let (how, by, confidence) = match clearance {
            Clearance::Verified(how, proof) => (*how, None, Some(rounded(proof.confidence()))),
            Clearance::Person(how, name) => (*how, Some((*name).to_owned()), None),
        };
        let time = if by.is_some() { self.now } else { spoken };
        let what = What::CheckConfirmed {
            how,
            by,
            transcript: heard.map(|heard| heard.transcript.clone()),
            transmission: heard.and_then(|heard| heard.transmission.clone()),
            radio_id: heard.and_then(|heard| heard.radio_id.clone()),
            confidence,
            reply_seconds: asked.map(|asked| rounded(spoken.duration_since(asked).as_secs_f64())),
            next_check: self.next_check(unit),
        };
        self.emit(time, Some(unit), what);
    }

    fn emit_on(&mut self, time: Timestamp, unit: &str, incident: Option<&str>, what: What) {
        let (subject, incident) = (Some(unit.into()), incident.map(Into::into));
        self.emit_event(Event { time, subject, incident, what });
    }
}
