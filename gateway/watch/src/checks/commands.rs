//! What CAD and the ECO can tell the watch about one unit.

use jiff::SignedDuration;

use super::crew::Deferral;
use super::status::Origin;
use super::{Check, Clearance, MOST_CREWS};
use crate::alerts::Raise;
use crate::message::UnitCommand;
use crate::radio::Question;
use crate::words::Cause;
use crate::{CadMessage, Refusal, Watch, What};

impl Watch {
    pub(crate) fn command_unit(
        &mut self,
        given: &str,
        command: &UnitCommand,
        message: &CadMessage,
    ) -> Result<(), Refusal> {
        let (unit, now, by) = (&*self.unit_name(given), self.now, message.by.as_deref());
        if self.crews.len() >= MOST_CREWS && self.crews.get(unit).is_none() {
            return self.command_without_room(unit, command);
        }
        match command {
            UnitCommand::Status(report) => self.set_status(unit, report, Origin::cad(now, by)),
            UnitCommand::MdtEmergency { location } => {
                if location.is_some() {
                    self.crew_mut(unit).location = location.clone();
                }
                self.raise(Raise::new("mdt_button", Some(unit)));
                self.check_after_emergency(unit, now);
            }
            UnitCommand::MdtMessage(text) => self.read_mdt(unit, text),
            UnitCommand::Defer { reason, supervisor, lasting } => {
                let until = lasting.map(|lasting| now + lasting);
                let crew = self.crew_mut(unit);
                crew.deferral = Some(Deferral { reason: *reason, until });
                let (supervisor, by) = (supervisor.clone(), message.by.clone());
                let what = What::CheckDeferred { reason: Some(*reason), supervisor, until, by };
                self.emit(now, Some(unit), what);
                self.put_off(unit, None, "deferred", message);
            }
            UnitCommand::Resume => self.resume_by_hand(unit, by)?,
            UnitCommand::OutOfRange(lasting) => {
                let back = now + *lasting;
                let (until, by) = (Some(back), message.by.clone());
                let what = What::CheckDeferred { reason: None, supervisor: None, until, by };
                self.emit(now, Some(unit), what);
                let check = Check::new(Cause::OutOfRange, back);
                self.put_off(unit, Some(check), "out_of_range", message);
            }
            UnitCommand::ExtraCheck(after) => self.request_check(unit, after.unwrap_or_default()),
            UnitCommand::UnitContact => {
                let moment = self.moment(now);
                self.ask(unit, Question { moment, ended: now, transmission: None, by });
            }
            UnitCommand::Code15(how) => {
                let name = message.person()?;
                let moment = self.moment(now);
                self.mark_answered(unit, moment);
                self.confirm(unit, now, Clearance::Person(*how, name), None);
            }
            UnitCommand::Code200 => {
                let mut raise = Raise::new("declared", Some(unit));
                raise.remark = by.map(|by| format!("Recorded by {by}."));
                let alert = self.raise(raise);
                self.halt(unit, alert, Some(now));
            }
            UnitCommand::RadioCheck => {
                let by = message.by.clone();
                self.emit(
                    now,
                    Some(unit),
                    What::RadioChecked { radio_id: None, transmission: None, by },
                );
            }
        }
        Ok(())
    }

    /// An emergency alerts even when there is no room for one more unit's timers.
    fn command_without_room(&mut self, unit: &str, command: &UnitCommand) -> Result<(), Refusal> {
        let rule = match command {
            UnitCommand::MdtEmergency { .. } => "mdt_button",
            UnitCommand::Code200 => "declared",
            _ => {
                let problem = format!("would be one too many: {MOST_CREWS} units are on watch");
                return Err(Refusal::conflict("unit", problem));
            }
        };
        self.raise(Raise::new(rule, Some(unit)));
        Ok(())
    }

    /// Sections 5 and 7 put off routine checks. They excuse no crew that may be in danger.
    fn put_off(
        &mut self,
        unit: &str,
        next: Option<Check>,
        reason: &'static str,
        message: &CadMessage,
    ) {
        let check = self.crews.get(unit).and_then(|crew| crew.check.as_ref());
        let still_owed = check.is_some_and(|check| {
            check.halted_by.is_some()
                || self.is_in_emergency(unit, check)
                || (check.cause == Cause::OutOfRange && next.is_none())
        });
        if !still_owed {
            self.replace_check(unit, next, reason, Origin::cad(self.now, message.by.as_deref()));
        }
    }

    fn resume_by_hand(&mut self, unit: &str, by: Option<&str>) -> Result<(), Refusal> {
        let put_off = self.crews.get(unit).is_some_and(|crew| {
            let away = |check: &Check| check.cause == Cause::OutOfRange && !check.is_open();
            crew.deferral.is_some() || crew.check.as_ref().is_some_and(away)
        });
        if !put_off {
            let problem = format!("{unit:?} is neither deferred nor out of range");
            return Err(Refusal::conflict("unit", problem));
        }
        self.resume(unit, by);
        Ok(())
    }

    /// Nobody has checked on the crew meanwhile, so a check is due at once.
    pub(super) fn resume(&mut self, unit: &str, by: Option<&str>) {
        let (now, settings) = (self.now, self.settings.clone());
        let crew = self.crew_mut(unit);
        let was_deferred = crew.deferral.take().is_some();
        let away = crew.check.as_ref().is_some_and(|check| check.cause == Cause::OutOfRange);
        if crew.open_check().is_none() && !(away && was_deferred) {
            let cause = crew.routine_check(now, true, &settings).map(|check| check.cause);
            if let Some(cause) = cause.or(away.then_some(Cause::Extra)) {
                crew.check = Some(Check::new(cause, now));
                crew.require_after(now);
            }
        }
        let what = What::CheckResumed { next_check: self.next_check(unit), by: by.map(Into::into) };
        self.emit(now, Some(unit), what);
    }

    /// 2.7. It can bring a check forward, never put one off.
    fn request_check(&mut self, unit: &str, after: SignedDuration) {
        let now = self.now;
        let crew = self.crew_mut(unit);
        let sooner = |check: &Check| {
            check.halted_by.is_some() || (!check.is_open() && check.due > now + after)
        };
        if crew.check.as_ref().is_none_or(sooner) {
            crew.check = Some(Check::new(Cause::Extra, now + after));
            crew.require_after(now);
        }
    }
}
