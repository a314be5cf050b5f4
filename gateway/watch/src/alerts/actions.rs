//! What a person does with an alert.

use code15_phrasebook::DISTRESS_WORDS;

use super::Raise;
use crate::crew::Clearance;
use crate::fields::one_of;
use crate::message::AlertCommand;
use crate::records::Alert;
use crate::views::Signature;
use crate::words::{How, Outcome, Ruling};
use crate::{Refusal, Watch, What};

impl Watch {
    pub(crate) fn command_alert(
        &mut self,
        id: u64,
        command: &AlertCommand,
        by: &str,
    ) -> Result<(), Refusal> {
        let Some(alert) = self.alerts.get(&id) else {
            return Err(Refusal::not_found("alert", format!("{id} is not open")));
        };
        allow(alert, command)?;
        self.acknowledge(id, by);
        let signature = Signature { by: by.into(), at: self.now };
        let view = &mut self.alerts.get_mut(&id).expect("found above").view;
        match command {
            AlertCommand::Acknowledge => {}
            AlertCommand::Action(action) => {
                let mut to_do = view.actions.iter_mut().filter(|each| each.done.is_none());
                if let Some(found) = to_do.find(|each| each.id == *action) {
                    found.done = Some(signature);
                    let text = format!("Done: {}", found.text);
                    view.can_close |= view.actions.iter().all(|each| each.done.is_some());
                    self.emit_update(id, by, Some(action), text);
                }
            }
            AlertCommand::Details(details) => {
                view.details.extend(details.clone());
                self.emit_update(id, by, None, "Details for law enforcement recorded".into());
            }
            AlertCommand::Overrule(ruling) => self.overrule(id, *ruling, by),
            AlertCommand::Close { note } => {
                self.report_skipped(id, by, note.as_deref());
                self.close(id, by, Outcome::Closed, note.clone());
            }
        }
        Ok(())
    }

    fn acknowledge(&mut self, id: u64, by: &str) {
        let at = self.now;
        if let Some(alert) = self.alerts.get_mut(&id).filter(|it| it.view.acknowledged.is_none()) {
            alert.view.acknowledged = Some(Signature { by: by.into(), at });
            // Its time has run out once, so whoever takes it up now is given that time afresh.
            if alert.view.escalated {
                alert.unheeded_since = at;
            }
            let what = What::AlertAcknowledged { alert: alert.name(), by: by.into() };
            self.emit_alert(id, what);
        }
    }

    pub(super) fn emit_update(&mut self, id: u64, by: &str, action: Option<&str>, text: String) {
        let Some(alert) = self.alerts.get(&id) else { return };
        let (details, action) = (alert.view.details.clone(), action.map(Into::into));
        self.emit_alert(
            id,
            What::AlertUpdated { alert: alert.name(), by: by.into(), action, text, details },
        );
    }

    /// An alert that is overruled, or whose cause has gone, skips nothing: its actions were not due.
    pub(super) fn report_skipped(&mut self, id: u64, by: &str, note: Option<&str>) {
        let Some(alert @ Alert { view, .. }) = self.alerts.get(&id) else { return };
        let undone = view.actions.iter().filter(|action| action.done.is_none());
        let (action_ids, actions): (Vec<_>, _) =
            undone.map(|action| (action.id.clone(), action.text.clone())).unzip();
        if action_ids.is_empty() {
            return;
        }
        let what = What::AlertActionsSkipped {
            alert: alert.name(),
            severity: view.severity,
            title: view.title.clone(),
            action_ids,
            actions,
            by: by.into(),
            note: note.map(Into::into),
            transmission: view.heard.as_ref().and_then(|heard| heard.transmission.clone()),
        };
        self.emit_alert(id, what);
    }

    pub(crate) fn settle_by_read_back(&mut self, id: u64, radio: &str) {
        self.accept_reply(id, radio);
        let note = self.names().reword("heard as Code 15, and read back on the radio");
        self.close(id, radio, Outcome::Overruled, Some(note));
    }

    /// The ruling is about that one reply, so it counts from when the reply was spoken.
    fn accept_reply(&mut self, id: u64, by: &str) {
        let Some(Alert { view, .. }) = self.alerts.get(&id).cloned() else { return };
        let (Some(unit), Some(heard)) = (view.unit.as_deref(), view.heard) else { return };
        let replied = self.moment(heard.time);
        self.mark_answered(unit, replied);
        self.confirm(unit, heard.time, &Clearance::Person(How::Overruled, by), Some(&heard));
    }

    fn overrule(&mut self, id: u64, ruling: Ruling, by: &str) {
        let Some(Alert { view, .. }) = self.alerts.get(&id).cloned() else { return };
        let (Some(unit), Some(heard)) = (view.unit.as_deref(), view.heard) else { return };
        let is_repeated = self.alerts.get(&id).is_some_and(|alert| self.is_repeated(alert));
        let (outcome, note) = match ruling {
            Ruling::Code15 if is_repeated => {
                (Outcome::Overruled, "heard as Code 15, which the crew then repeated")
            }
            Ruling::Code15 => {
                self.accept_reply(id, by);
                (Outcome::Overruled, "heard as Code 15")
            }
            Ruling::NotAReply => (Outcome::Overruled, "not the crew's reply"),
            Ruling::Code200 => {
                let spoken = heard.time;
                let mut raise = Raise::new("declared", Some(unit)).hearing(heard);
                (raise.remark, raise.is_reply) = (Some(format!("Heard by {by}.")), true);
                raise.is_heeded = true;
                let declared = self.raise_in_place_of_check(raise, Some(spoken));
                self.acknowledge(declared, by);
                self.resolve_where(Some(unit), "it was a Code 200", |alert| {
                    let heard = alert.view.heard.as_ref().filter(|_| alert.view.count == 1);
                    alert.rule == DISTRESS_WORDS && heard.is_some_and(|it| it.time == spoken)
                });
                (Outcome::Closed, "heard as Code 200")
            }
        };
        self.close(id, by, outcome, Some(self.names().reword(note)));
    }
}

fn allow(alert: &Alert, command: &AlertCommand) -> Result<(), Refusal> {
    let view = &alert.view;
    let ids = |done_too: bool| {
        let actions = view.actions.iter().filter(|action| done_too || action.done.is_none());
        actions.map(|action| action.id.as_str()).collect::<Vec<_>>()
    };
    match command {
        AlertCommand::Action(action) if !ids(true).contains(&action.as_str()) => {
            Err(Refusal::invalid("action", one_of(&ids(true))))
        }
        AlertCommand::Overrule(_) if !view.can_overrule => {
            let problem = "cannot be overruled: only an unclear or misheard reply can";
            Err(Refusal::conflict("alert", problem))
        }
        AlertCommand::Close { .. } if !view.can_close => {
            let problem = format!("closes only once these are recorded: {}", ids(false).join(", "));
            Err(Refusal::conflict("alert", problem))
        }
        _ => Ok(()),
    }
}
