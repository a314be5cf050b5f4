//! What CAD and the ECO can tell the watch about one unit.

use crate::alerts::Raise;
use crate::crew::{Clearance, Crew, Deferring, Input, MOST_CREWS};
use crate::message::{Place, UnitCommand};
use crate::radio::Question;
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
        let happened =
            message.time.and_then(|time| time.on_own_clock(&self.time_zone, now, self.clock_lead));
        // A message that was held up neither puts off a check nor clears a later one.
        let start = happened.map_or(now, |happened| happened.start(now));
        let spoken = happened.map_or(now, |happened| happened.spoken(now));
        match command {
            UnitCommand::Status(report) => {
                self.take_status(unit, report, happened, by);
                if report.is_emergency {
                    self.press_mdt_button(unit, &report.place, by);
                }
            }
            UnitCommand::MdtEmergency(place) => self.press_mdt_button(unit, place, by),
            UnitCommand::MdtMessage(text) => self.read_mdt(unit, text, spoken),
            UnitCommand::Defer { reason, supervisor, lasting, incident } => {
                let ground = self.profiles.deferrals.allow(reason, supervisor.as_deref())?;
                let deferring = Deferring {
                    reason: ground.reason,
                    own_name: ground.own_name(),
                    until: lasting.map(|lasting| start + lasting),
                    supervisor: supervisor.as_deref(),
                    incident: incident.as_deref(),
                };
                self.request(unit, Input::Defer(deferring), by)?;
                if let Some(finding) = ground.finding(by) {
                    self.emit(now, Some(unit), What::ProcedureLogged(finding));
                }
            }
            UnitCommand::Resume => self.request(unit, Input::Resume, by)?,
            UnitCommand::OutOfRange(lasting) => {
                self.request(unit, Input::OutOfRange { back: start + *lasting }, by)?;
            }
            UnitCommand::ExtraCheck(after) => {
                self.request(
                    unit,
                    Input::ExtraCheck { due: start + after.unwrap_or_default() },
                    by,
                )?;
            }
            UnitCommand::CancelExtraCheck => {
                self.request(unit, Input::CancelExtraCheck, Some(message.person()?))?;
            }
            UnitCommand::UnitContact => {
                let moment = self.moment(now);
                self.ask(unit, Question { moment, ended: now, transmission: None, by });
            }
            UnitCommand::Code15(how) => {
                let name = message.person()?;
                let moment = self.moment(spoken);
                self.mark_answered(unit, moment);
                self.confirm(unit, spoken, &Clearance::Person(*how, name), None);
            }
            UnitCommand::Code200(place) => {
                self.locate(unit, place, by);
                let mut raise = Raise::new("declared", Some(unit));
                raise.remark = by.map(|by| format!("Recorded by {by}."));
                self.raise_in_place_of_check(raise, Some(now));
            }
            UnitCommand::RadioCheck => {
                let by = message.by.clone();
                let what = What::RadioChecked { radio_id: None, transmission: None, by };
                self.emit(now, Some(unit), what);
            }
        }
        Ok(())
    }

    fn press_mdt_button(&mut self, unit: &str, place: &Place, by: Option<&str>) {
        self.locate(unit, place, by);
        self.raise(Raise::new("mdt_button", Some(unit)));
        self.tell_crew(unit, Input::Emergency { at: self.now }, by);
    }

    fn request(&mut self, unit: &str, input: Input, by: Option<&str>) -> Result<(), Refusal> {
        let unheard = Crew::new(unit);
        if let Some(refusal) = self.crews.get(unit).unwrap_or(&unheard).objection(&input) {
            return Err(Refusal { problem: self.names().reword(&refusal.problem), ..refusal });
        }
        self.tell_crew(unit, input, by);
        Ok(())
    }

    /// An emergency alerts even when there is no room for one more unit's timers.
    fn command_without_room(&mut self, unit: &str, command: &UnitCommand) -> Result<(), Refusal> {
        let rule = match command {
            UnitCommand::MdtEmergency(_) => "mdt_button",
            UnitCommand::Status(report) if report.is_emergency => "mdt_button",
            UnitCommand::Code200(_) => "declared",
            _ => {
                let problem = format!("would be one too many: {MOST_CREWS} units are on watch");
                return Err(Refusal::conflict("unit", problem));
            }
        };
        self.raise(Raise::new(rule, Some(unit)));
        Ok(())
    }
}
