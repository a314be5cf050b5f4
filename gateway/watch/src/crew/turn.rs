//! The steps that `transition.rs` is written in.

use jiff::{SignedDuration, Timestamp};

use super::call::{Call, Deferral, Duty, Phase, Plan};
use super::check::{Check, is_since};
use super::timers::{Away, Routine};
use super::{Clearance, Code15, Contact, Crew, Deferring, Effect, Owed, Report};
use crate::event::rounded;
use crate::words::{Cause, Source, Word};
use crate::{Settings, What};

/// How long `check.missed`, which alerts nobody, waits for the transcript of a possible reply.
const MISSED_GRACE: SignedDuration = SignedDuration::from_secs(30);

/// One input's way through a crew. What is owed is passed by value meanwhile.
pub(super) struct Turn<'a> {
    pub crew: &'a mut Crew,
    pub by: Option<&'a str>,
    pub now: Timestamp,
    pub settings: &'a Settings,
    pub effects: Vec<Effect>,
}

impl Turn<'_> {
    pub fn follow(&mut self, mut report: Report, owed: Owed) -> Owed {
        if report.source == Source::Radio {
            let meant = self.crew.calls.meaning_of_heard(report.status, report.at);
            let Some(status) = meant else { return owed };
            report.status = status;
        }
        self.crew.departure = self.crew.departure_after(&report);
        self.apply(&report, owed)
    }

    pub fn apply(&mut self, report: &Report, owed: Owed) -> Owed {
        let before = self.duties();
        self.crew.calls.follow(report, &mut self.effects);
        let has_duty = self.crew.calls.duties().next().is_some();
        let reason = if has_duty { "reassigned" } else { report.status.word() };
        self.review(&before, report.at, reason, owed)
    }

    pub fn describe(&mut self, incident: &str, plan: Plan, owed: Owed) -> Owed {
        let before = self.duties();
        let Some(call) = self.crew.calls.describe(incident, plan) else { return owed };
        let reason = call.status.map_or("reassigned", Word::word);
        // 6.1: a transfer's hour counts from when it set out, however late that is known.
        let is_driving = matches!(call.phase, Phase::Travelling | Phase::Transporting);
        let last_report = call.last_report;
        let set_out = match self.crew.incident() == Some(incident) {
            true => self.crew.calls.changed,
            false => Some(last_report),
        };
        let since = set_out.filter(|_| is_driving).unwrap_or(self.now);
        self.review(&before, since, reason, owed)
    }

    /// Brings the routine check forward, if its interval is now shorter. It never puts it off.
    pub fn shorten_interval(&mut self) {
        let Some((duty, routine)) = self.crew.duty().zip(self.crew.timers.routine) else { return };
        self.crew.timers.start(match self.crew.last_code_15 >= Some(routine.since) {
            true => Routine::after_code_15(duty, routine.since, self.settings),
            false => Routine::first(duty, routine.since, self.settings),
        });
    }

    pub fn locate(&mut self, place: &str, owed: Owed) -> Owed {
        let calls = &mut self.crew.calls;
        calls.location = Some(place.into());
        calls.open_mut().for_each(|call| call.location = Some(place.into()));
        owed
    }

    pub fn defer(&mut self, deferring: Deferring, owed: Owed) -> Owed {
        let Deferring { reason, own_name, until, supervisor, incident } = deferring;
        let before = self.duties();
        let number = self.crew.call_to_defer(incident).map(|call| call.number);
        let calls = &mut self.crew.calls;
        let call = match number {
            Some(number) => calls.numbered(number).expect("it is open"),
            None => calls.present_or_unnamed(),
        };
        call.deferral = Some(Deferral { reason, own_name: own_name.map(Into::into), until });
        let (supervisor, by) = (supervisor.map(Into::into), self.by.map(Into::into));
        self.tell(What::CheckDeferred { reason: Some(reason), supervisor, until, by });
        self.review(&before, self.now, "deferred", owed)
    }

    fn duties(&self) -> Vec<(u64, Duty)> {
        self.crew.calls.duties().collect()
    }

    /// Makes the routine timer suit the calls. It is stopped here and nowhere else, and only when
    /// every duty that it ran for has ended.
    fn review(
        &mut self,
        before: &[(u64, Duty)],
        at: Timestamp,
        reason: &'static str,
        owed: Owed,
    ) -> Owed {
        let after = self.duties();
        let goes_on = after.iter().any(|(call, _)| before.iter().any(|(old, _)| old == call));
        if !goes_on {
            self.crew.timers.routine = None;
        }
        for &(_, duty) in after.iter().filter(|duty| !before.contains(duty)) {
            self.crew.timers.start(Routine::first(duty, at, self.settings));
        }
        match owed {
            Owed::Check(check) if check.is_routine() && !goes_on => self.cancel(reason),
            owed => owed,
        }
    }

    pub fn cancel(&mut self, reason: &'static str) -> Owed {
        self.effects.push(Effect::Cancelled(reason));
        Owed::Nothing
    }

    pub fn go_away(&mut self, back: Timestamp) {
        let last_call = self.crew.calls.reports;
        self.crew.timers.away = Some(Away { since: self.now, back, last_call });
        let (until, by) = (Some(back), self.by.map(Into::into));
        self.tell(What::CheckDeferred { reason: None, supervisor: None, until, by });
    }

    /// Ends the deferral if there is one, and otherwise the time out of range.
    pub fn resume(&mut self, owed: Owed) -> Owed {
        if self.crew.deferral().is_some() {
            return self.end_deferrals(None, owed);
        }
        self.crew.timers.away = None;
        if self.crew.timers.routine.is_none() || matches!(owed, Owed::Alerted { .. }) {
            self.crew.timers.add_extra(self.now);
        }
        self.check_at_once();
        owed
    }

    /// Those that run out by that time, or all.
    pub fn end_deferrals(&mut self, by: Option<Timestamp>, owed: Owed) -> Owed {
        for call in self.crew.calls.open_mut() {
            let ends = |it: &mut Deferral| by.is_none_or(|by| it.until.is_some_and(|at| at <= by));
            call.deferral.take_if(ends);
        }
        self.check_at_once();
        owed
    }

    fn check_at_once(&mut self) {
        if let Some(duty) = self.crew.duty() {
            let first = Routine::first(duty, self.now, self.settings);
            self.crew.timers.start(Routine { due: self.now, ..first });
        }
        self.effects.push(Effect::Resumed);
    }

    pub fn run_out(&mut self, cause: Cause) -> Check {
        self.crew.timers.run_out(cause, self.now);
        let routine = self.crew.timers.routine.filter(|routine| routine.cause == cause);
        self.open(cause, routine.map_or(self.now, |routine| routine.since))
    }

    pub fn open(&mut self, cause: Cause, since: Timestamp) -> Check {
        let check = Check::new(cause, self.now, since);
        self.tell_due(&check);
        check
    }

    pub fn cause_of_early_check(&self) -> Cause {
        self.crew.timers.routine.map_or(Cause::Extra, |routine| routine.cause)
    }

    pub fn ask(&mut self, mut check: Check, contact: &Contact) -> Check {
        let attempt = check.attempt_at(contact.at, self.settings);
        let due = check.due_of(attempt, self.settings);
        // This is the extra check, made a moment early.
        let early = contact.at + check.leeway(self.settings);
        self.crew.timers.extra.retain(|&due| due > early);
        self.record_ask(&mut check, contact, attempt, due);
        check
    }

    /// With no timetable, each Unit Contact is one more attempt.
    pub fn ask_again(&mut self, mut check: Check, contact: &Contact) -> Check {
        let attempt = check.attempt.max(check.asked).max(check.missed) + 1;
        check.attempt = attempt;
        self.record_ask(&mut check, contact, attempt, contact.at);
        check
    }

    fn record_ask(&mut self, check: &mut Check, contact: &Contact, attempt: u32, due: Timestamp) {
        check.ask(attempt, contact.at, contact.reply_by);
        self.crew.last_asked = self.crew.last_asked.max(Some(contact.at));
        self.tell_asked(contact, attempt, due);
        self.effects.push(Effect::Asked);
    }

    pub fn step(&mut self, mut owed: Owed, step: impl FnOnce(&mut Self, &mut Check)) -> Owed {
        step(self, owed.check_mut().expect("only an open check has steps"));
        owed
    }

    pub fn next_attempt(&mut self, check: &mut Check) {
        check.attempt += 1;
        self.tell_due(check);
    }

    pub fn overdue(&mut self, check: &mut Check) {
        check.overdue = check.attempt;
        self.effects.push(Effect::Overdue);
    }

    pub fn miss(&mut self, check: &mut Check, reply_pending: bool) {
        let asked = check.asked >= check.attempt;
        if asked && reply_pending && check.grace_until.is_none() {
            check.grace_until = Some(self.now + MISSED_GRACE);
            return;
        }
        check.missed = check.attempt;
        self.tell(What::CheckMissed { attempt: check.attempt, asked });
    }

    pub fn confirm(&mut self, code: &Code15, owed: Owed) -> Owed {
        let spoken = code.spoken;
        if self.shows_scene(code, &owed) {
            let calls = &mut self.crew.calls;
            calls.present_or_unnamed().phase = Phase::Presumed;
            let reports = calls.reports;
            calls.present.iter_mut().for_each(|call| call.held_from = reports);
            calls.changed = calls.changed.max(Some(spoken));
        }
        let on_watch = self.crew.calls.present.is_some() || !self.crew.timers.is_empty();
        let on_record = matches!(code.clearance, Clearance::Person(..));
        if !on_watch && !on_record && matches!(owed, Owed::Nothing) {
            return owed;
        }
        // It may answer a Unit Contact from before the crew's arrival at its next scene.
        if self.crew.timers.routine.is_none_or(|routine| is_since(spoken, routine.since)) {
            let next = |duty| Routine::after_code_15(duty, spoken, self.settings);
            self.crew.timers.routine = self.crew.duty().map(next);
        }
        self.crew.last_code_15 = Some(spoken);
        let asks = owed.check().into_iter().flat_map(|check| &check.asks);
        let asked = asks.copied().filter(|&asked| asked <= spoken).max();
        self.effects.push(Effect::Confirmed { asked });

        // A slow transcript does not answer a Unit Contact that was made after it was spoken.
        let Some(later) = self.crew.last_asked.filter(|&asked| !is_since(spoken, asked)) else {
            return Owed::Nothing;
        };
        let mut check = Check::new(self.cause_of_early_check(), later, later);
        check.ask(1, later, later + self.settings.reply_window);
        Owed::Answer(check)
    }

    /// A Code 15 is given on scene (2.2b), so checks follow it unless CAD knows better.
    fn shows_scene(&self, code: &Code15, owed: &Owed) -> bool {
        let Crew { calls, timers, .. } = &*self.crew;
        let cause = owed.check().map(|check| check.cause).or(timers.next_set().map(|(_, it)| it));
        match cause {
            _ if calls.open().any(Call::holds) || calls.changed > Some(code.spoken) => false,
            // A button can be pressed anywhere, and coverage lost anywhere.
            Some(Cause::Emergency | Cause::OutOfRange) => false,
            _ if calls.tracked => calls.present.as_ref().is_some_and(|call| {
                let on_the_way = matches!(call.phase, Phase::Assigned | Phase::Travelling);
                on_the_way
                    && call.status.is_some()
                    && call.plan == Plan::Scene
                    && owed.check().is_none()
            }),
            Some(_) => true,
            None => code.shows_scene,
        }
    }

    pub fn tell_due(&mut self, check: &Check) {
        let say = check.words(&self.crew.unit, self.settings);
        self.tell(What::CheckDue { attempt: check.attempt, cause: check.cause, say });
    }

    pub fn tell_asked(&mut self, contact: &Contact, attempt: u32, due: Timestamp) {
        let what = What::CheckAsked {
            attempt,
            due,
            late_seconds: rounded(contact.at.duration_since(due).as_secs_f64().max(0.0)),
            transmission: contact.transmission.map(Into::into),
            by: self.by.map(Into::into),
        };
        self.effects.push(Effect::Tell(contact.at, what.into()));
    }

    fn tell(&mut self, what: What) {
        self.effects.push(Effect::Tell(self.now, what.into()));
    }
}
