//! Scene Safety Checks (SWE-EMS-05): when one falls due, and what clears it.

mod commands;
mod crew;
mod schedule;
mod status;

use code15_phrasebook::Proof;
use jiff::{SignedDuration, Timestamp};

use crate::alerts::{Evidence, Raise};
use crate::event::rounded;
use crate::words::{Cause, How, Status};
use crate::{Watch, What};
pub(crate) use crew::{Crew, Duty};
pub(crate) use schedule::Check;
use schedule::Step;
pub(crate) use status::Origin;

/// Well above the largest roster.
pub(crate) const MOST_CREWS: usize = 50_000;
/// How long `check.missed`, which alerts nobody, waits for the transcript of a possible reply.
const MISSED_GRACE: SignedDuration = SignedDuration::from_secs(30);

/// What entitles the watch to clear a check.
pub(crate) enum Clearance<'a> {
    Verified(How, Proof),
    Person(How, &'a str),
}

impl Watch {
    pub(crate) fn crew_mut(&mut self, unit: &str) -> &mut Crew {
        if self.crews.get(unit).is_none() {
            self.crews.insert(Crew { unit: unit.into(), ..Crew::default() });
        }
        self.crews.get_mut(unit).expect("inserted above")
    }

    pub(crate) fn crew_timeout(&mut self, unit: &str) {
        let (now, settings) = (self.now, self.settings.clone());
        let crew = self.crew_mut(unit);
        let waited = crew.asks.iter().find(|ask| ask.judge_by.is_some_and(|by| by <= now));
        if let Some(asked) = waited.map(|ask| ask.moment) {
            return self.stop_waiting(unit, asked);
        }
        if crew.deferral.as_ref().and_then(|deferral| deferral.until).is_some_and(|at| at <= now) {
            return self.resume(unit, None);
        }
        let check = crew.check.as_mut().expect("only a check can have set this deadline");
        let (_, step) = check.next_step(&settings).expect("it has a deadline");
        match step {
            Step::Due => {
                check.attempt += 1;
                self.announce_due(unit);
            }
            Step::Missed => self.miss_attempt(unit),
            Step::Overdue => {
                check.overdue = check.attempt;
                if self.open_alerts(Some(unit)).all(|alert| alert.rule != "overdue") {
                    self.raise(Raise::new("overdue", Some(unit)));
                }
            }
            Step::NoResponse => {
                let out_of_range = check.cause == Cause::OutOfRange;
                let rule = if out_of_range { "out_of_range" } else { "no_response" };
                let alert = self.raise(Raise::new(rule, Some(unit)));
                self.halt(unit, alert, None);
            }
        }
    }

    fn announce_due(&mut self, unit: &str) {
        let Some(check) = self.crews.get(unit).and_then(Crew::open_check) else { return };
        let say = check.words(unit, &self.settings);
        let what = What::CheckDue { attempt: check.attempt, cause: check.cause, say };
        self.emit(self.now, Some(unit), what);
    }

    fn miss_attempt(&mut self, unit: &str) {
        let now = self.now;
        let last_ask = self.crews.get(unit).and_then(|crew| crew.asks.last());
        let awaited = last_ask.is_some_and(|ask| self.is_pending(unit, ask, ask.reply_by));
        let Some(check) = &mut self.crew_mut(unit).check else { return };
        let asked = check.asked >= check.attempt;
        if asked && awaited && check.grace_until.is_none() {
            check.grace_until = Some(now + MISSED_GRACE);
            return;
        }
        check.missed = check.attempt;
        let what = What::CheckMissed { attempt: check.attempt, asked };
        self.emit(now, Some(unit), what);
    }

    /// 2.8: after an emergency button, only a Code 15 spoken later will do. A check that is already
    /// under way keeps its times, so that pressing the button never puts off `no_response`.
    pub(crate) fn check_after_emergency(&mut self, unit: &str, pressed: Timestamp) {
        let now = self.now;
        let crew = self.crew_mut(unit);
        crew.require_after(pressed);
        match &mut crew.check {
            Some(check) if check.attempt > 0 && check.halted_by.is_none() => {
                check.cause = Cause::Emergency;
                self.announce_due(unit);
            }
            check => *check = Some(Check::new(Cause::Emergency, now)),
        }
    }

    /// An alert takes over from the timetable, until a Code 15 or until it is closed. `spoken` is
    /// when its cause was said, if it was: a Code 15 since then has resumed the checks already.
    pub(crate) fn halt(&mut self, unit: &str, alert: u64, spoken: Option<Timestamp>) {
        let now = self.now;
        let crew = self.crew_mut(unit);
        if let Some(spoken) = spoken {
            if crew.last_code_15 > Some(spoken) {
                return;
            }
            crew.require_after(spoken);
        }
        crew.check.get_or_insert(Check::new(Cause::Emergency, now)).halt(alert);
    }

    /// The alert was closed with no Code 15, so the crew is still unaccounted for.
    pub(crate) fn check_again_after(&mut self, unit: &str, alert: u64) {
        let now = self.now;
        let check = self.crews.get(unit).and_then(|crew| crew.check.as_ref());
        if check.is_some_and(|check| check.halted_by == Some(alert)) {
            self.crew_mut(unit).check = Some(Check::new(Cause::Extra, now));
        }
    }

    /// Whether a Code 15 spoken at that time still says anything about the crew.
    pub(crate) fn is_fresh(&self, unit: &str, spoken: Timestamp) -> bool {
        let Some(crew) = self.crews.get(unit) else { return true };
        let next = crew.routine_check(spoken, false, &self.settings);
        crew.is_current(spoken) && next.is_none_or(|check| check.due > self.now)
    }

    /// The only way that a check is cleared (2.2b, 2.4a, 4.4).
    pub(crate) fn confirm(
        &mut self,
        unit: &str,
        spoken: Timestamp,
        clearance: Clearance,
        heard: Option<&Evidence>,
    ) {
        let on_record = matches!(clearance, Clearance::Person(..));
        if !self.is_fresh(unit, spoken) || !(self.presume_on_scene(unit, spoken) || on_record) {
            return;
        }
        let settings = self.settings.clone();
        let crew = self.crew_mut(unit);
        let asks = crew.check.take().map(|check| check.asks).unwrap_or_default();
        let asked = asks.into_iter().filter(|&asked| asked <= spoken).max();
        crew.check = crew.routine_check(spoken, false, &settings);
        crew.last_code_15 = Some(spoken);
        crew.require_after(spoken);
        let (how, by, confidence) = match clearance {
            Clearance::Verified(how, proof) => (how, None, Some(rounded(proof.confidence()))),
            Clearance::Person(how, name) => (how, Some(name.to_owned()), None),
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
        self.note_code_15(unit, spoken);
    }

    pub(crate) fn next_check(&self, unit: &str) -> Option<Timestamp> {
        self.crews.get(unit)?.check.as_ref().map(|check| check.due)
    }

    /// A Code 15 is given on scene (2.2b), so checks follow it unless CAD knows better. Returns
    /// whether there is anything to confirm.
    fn presume_on_scene(&mut self, unit: &str, spoken: Timestamp) -> bool {
        // While another unit's reply is awaited, this may be that reply with its call sign misheard.
        let unprompted = || {
            let mut others = self.crews.values().filter(|crew| crew.unit != unit);
            !self.counters().has_statuses
                && !others.any(|crew| crew.asks.iter().any(|ask| ask.is_awaited(spoken)))
        };
        let unheard = Crew::default();
        let crew = self.crews.get(unit).unwrap_or(&unheard);
        let presumed = match &crew.check {
            _ if crew.duty.is_some() => false,
            _ if crew.tracked => {
                let on_the_way = matches!(crew.status, Some(Status::Dispatched | Status::Enroute));
                let routine = crew.check.as_ref().is_none_or(|check| check.cause == Cause::Scene);
                on_the_way && routine && !self.is_on_transfer(crew)
            }
            // A button can be pressed anywhere, and coverage lost anywhere.
            Some(check) => !matches!(check.cause, Cause::Emergency | Cause::OutOfRange),
            None => unprompted(),
        };
        let owed = presumed || crew.check.is_some() || crew.is_on_call() || crew.duty.is_some();
        if presumed {
            self.crew_mut(unit).duty = Some(Duty::PresumedScene);
        }
        owed
    }
}
