//! The way in for every input, and the firing of timers.

use jiff::Timestamp;

use crate::message::Command;
use crate::{CadMessage, Radio, Refusal, Watch};

enum Timer {
    HeldReply(String),
    Crew(String),
    Incident(String),
    Alert(u64),
}

impl Watch {
    /// Timers that are due fire first, even if the message is then refused.
    pub fn handle_cad(&mut self, now: Timestamp, message: &CadMessage) -> Result<(), Refusal> {
        self.handle_timeout(now);
        let by = message.by.as_deref();
        let outcome = match &message.command {
            Command::Incident(id, facts) => self.update_incident(id, facts, by).and_then(|()| {
                let mut arrival = message.arrival.iter();
                arrival.try_for_each(|(unit, status)| self.command_unit(unit, status, message))
            }),
            Command::Profile(command) => self.command_profile(command, message),
            Command::CloseIncident(id) => self.close_incident(id),
            Command::Unit(unit, command) => self.command_unit(unit, command, message),
            Command::Alert(alert, command) => {
                self.command_alert(*alert, command, message.person()?)
            }
            Command::Suggestion { number, accept } => {
                self.settle_suggestion(*number, *accept, message.person()?)
            }
            Command::RosterUnit(unit) => self.change_roster(&unit.name, Some(unit), by),
            Command::RosterRemove(unit) => self.change_roster(unit, None, by),
            Command::Nothing(_) => Ok(()),
        };
        self.handle_timeout(now);
        outcome
    }

    pub fn handle_radio(&mut self, now: Timestamp, input: Radio) {
        self.handle_timeout(now);
        self.receive(input);
        self.handle_timeout(now);
    }

    /// Fires every timer up to `now`, in order, each at its own time.
    pub fn handle_timeout(&mut self, now: Timestamp) {
        let now = now.max(self.now);
        if self.plans_are_stale {
            self.leave_the_future(now);
        }
        self.settle();
        while let Some((due, timer)) = self.next_timer(now) {
            self.now = self.now.max(due);
            match timer {
                Timer::HeldReply(unit) => self.stop_waiting(&unit),
                Timer::Crew(unit) => self.crew_timeout(&unit),
                Timer::Incident(id) => self.incident_timeout(&id),
                Timer::Alert(alert) => self.alert_timeout(alert),
            }
            self.settle();
        }
        self.now = now;
        if std::mem::take(&mut self.plans_are_stale) {
            self.review_plans();
            return self.handle_timeout(now);
        }
        self.release_kept_units();
        self.for_each_table(|table, limit| table.forget(now, limit));
        self.settle();
    }

    /// When [`Watch::handle_timeout`] next has work to do.
    pub fn poll_timeout(&self) -> Option<Timestamp> {
        self.next_timer(Timestamp::MAX).map(|(due, _)| due)
    }

    fn next_timer(&self, until: Timestamp) -> Option<(Timestamp, Timer)> {
        let timers = [
            self.asked.due_by(until).map(|(due, unit)| (due, Timer::HeldReply(unit))),
            self.crews.due_by(until).map(|(due, unit)| (due, Timer::Crew(unit))),
            self.incidents.due_by(until).map(|(due, id)| (due, Timer::Incident(id))),
            self.alerts.due_by(until).map(|(due, alert)| (due, Timer::Alert(alert))),
        ];
        timers.into_iter().flatten().min_by_key(|(due, _)| *due)
    }
}
