//! A held event, from its "HELD EVENT" comment until a unit is assigned. It always has a timer.

use jiff::Timestamp;

use crate::alerts::Raise;
use crate::determinant::Determinant;
use crate::facts::{Facts, facts};
use crate::message::HeldReview;
use crate::records::{Hold, Incident};
use crate::rulebook::HELD_EVENTS;
use crate::words::Review;
use crate::{Finding, Refusal, Watch, What};

impl Watch {
    /// `holding` is left out while it cannot be told, so that the area or determinant is asked for.
    pub(super) fn add_holding_facts(&self, incident: &Incident, all: &mut Facts) {
        let area = incident.text("area");
        let holding = area.as_ref().and_then(|area| self.area(area)?.holding.as_ref());
        let anywhere = self.areas.values().any(|area| area.holding.is_some());
        // Only a new call is turned back: a crew that was sent before holding began goes on.
        let under_way =
            |since| !incident.units.is_empty() && incident.coded_at.is_some_and(|at| at < since);
        let closed = incident.hold_ended
            || incident.reached
            || incident.hold.as_ref().is_some_and(|it| it.to_dispatch);
        let held = match (holding, incident.text("determinant")) {
            _ if closed || !anywhere => Some(false),
            (None, _) => area.map(|_| false),
            (Some(_), None) => None,
            (Some(holding), _) if incident.hold.is_none() && under_way(holding.since) => {
                Some(false)
            }
            (Some(holding), Some(text)) => Some(
                Determinant::of_incident(&text)
                    .is_some_and(|own| holding.determinants.iter().any(|held| held.covers(&own))),
            ),
        };
        all.insert("area_holding".into(), (holding.is_some() && !closed).into());
        all.extend(held.map(|held| ("holding".into(), held.into())));
    }

    /// Starts or ends the hold, to suit what the `hold` table says.
    pub(super) fn follow_hold(&mut self, id: &str, known: &Facts) {
        let Some(incident) = self.incidents.get(id).filter(|_| self.profiles.is_on(HELD_EVENTS))
        else {
            return;
        };
        let to_hold = known.get("hold").is_some_and(|value| value == "hold");
        match &incident.hold {
            None if to_hold => {
                let (since, state) = (self.now, self.profiles.say("held", known));
                let due = since + self.settings.held_contact;
                let comment = self.profiles.say("held_comment", known).into_comment();
                self.emit_finding(Some(id), None, comment);
                self.emit_finding(Some(id), None, What::ProcedureLogged(state.clone()));
                self.incident_mut(id).hold =
                    Some(Hold { since, due, state, urgent: false, to_dispatch: false });
            }
            Some(hold) if !to_hold && !hold.to_dispatch => {
                let area = incident.text("area");
                let holding = area.and_then(|area| self.area(&area)?.holding.as_ref());
                let recoded = holding.is_some_and(|holding| holding.since < self.now);
                let state = self.profiles.say("held_dispatch", known);
                self.set_hold(id, state, self.now + self.settings.prompt_limit, true, true);
                self.raise_for_hold(id, if recoded { "held_excluded" } else { "held_reverted" });
            }
            _ => {}
        }
    }

    fn set_hold(
        &mut self,
        id: &str,
        state: Finding,
        due: Timestamp,
        urgent: bool,
        to_dispatch: bool,
    ) {
        if let Some(hold) = &mut self.incident_mut(id).hold {
            *hold = Hold { since: hold.since, due, state, urgent, to_dispatch };
        }
    }

    /// The latest alert says what to do, so it replaces the others.
    fn raise_for_hold(&mut self, id: &str, rule: &str) {
        self.resolve_hold_alerts(id, "a later alert replaces it", Some(rule));
        self.raise(Raise { incident: Some(id), ..Raise::new(rule, None) });
    }

    pub(crate) fn resolve_hold_alerts(&mut self, id: &str, why: &str, except: Option<&str>) {
        self.resolve_where(None, why, |alert| {
            alert.view.profile.as_deref() == Some(HELD_EVENTS)
                && alert.view.incident.as_deref() == Some(id)
                && Some(alert.rule.as_str()) != except
        });
    }

    pub(super) fn hold_timeout(&mut self, id: &str) {
        let Some(hold) = self.incidents.get(id).and_then(|incident| incident.hold.clone()) else {
            return;
        };
        if !self.profiles.is_on(HELD_EVENTS) {
            self.incident_mut(id).hold = None;
            return;
        }
        let state = if hold.to_dispatch {
            hold.state
        } else {
            self.profiles.say("held_due", &Facts::new())
        };
        self.set_hold(id, state, self.now + self.settings.held_contact, true, hold.to_dispatch);
        self.raise_for_hold(id, if hold.to_dispatch { "held_unassigned" } else { "held_review" });
    }

    pub(super) fn review_held(
        &mut self,
        id: &str,
        review: &HeldReview,
        by: &str,
    ) -> Result<(), Refusal> {
        let Some(hold) = self.incidents.get(id).and_then(|incident| incident.hold.as_ref()) else {
            return Err(Refusal::not_found("incident", format!("{id:?} is not held")));
        };
        let to_dispatch = matches!(review.outcome, Review::Assign | Review::NoAnswer);
        if hold.to_dispatch && !to_dispatch {
            return Err(Refusal::conflict(
                "outcome",
                format!("cannot hold {id:?} again: it must be dispatched"),
            ));
        }
        let wait = match review.outcome {
            Review::KeepHolding => review.lasting.unwrap_or(self.settings.held_contact),
            Review::CallBack | Review::ConditionChanged => self.settings.held_contact,
            Review::Assign | Review::NoAnswer => self.settings.prompt_limit,
        };
        let priority = review.priority.as_ref().map(|priority| format!(", at priority {priority}"));
        let said = facts([
            ("who", review.reviewer.as_deref().unwrap_or(by).into()),
            ("minutes", wait.as_mins().into()),
            ("priority", priority.unwrap_or_default().into()),
        ]);
        let state = self.profiles.say(&format!("review_{}", review.outcome), &said);
        let state =
            Finding { value: Some(review.outcome.to_string()), by: Some(by.into()), ..state };
        self.emit_finding(Some(id), None, What::ProcedureLogged(state.clone()));
        self.emit_finding(Some(id), None, state.clone().into_comment());
        self.set_hold(
            id,
            state,
            self.now + wait,
            review.outcome != Review::KeepHolding,
            to_dispatch,
        );
        self.resolve_hold_alerts(id, &format!("reviewed by {by}"), None);
        if review.outcome == Review::NoAnswer {
            self.raise_for_hold(id, "held_no_answer");
        }
        self.review(id);
        Ok(())
    }

    /// A patient who has waited already must not be forgotten when their unit is taken away.
    pub(crate) fn hold_again(&mut self, id: &str, unit: &str) {
        let waits = |it: &&Incident| it.hold_ended && !it.reached && it.units.is_empty();
        let Some(incident) = self.incidents.get(id).filter(waits) else { return };
        if !self.profiles.is_on(HELD_EVENTS) {
            return;
        }
        let since = incident.coded_at.unwrap_or(self.now);
        let due = self.now + self.settings.prompt_limit;
        let state = self.profiles.say("held_lost_unit", &facts([("unit", unit.into())]));
        self.emit_finding(Some(id), None, What::ProcedureLogged(state.clone()));
        self.incident_mut(id).hold =
            Some(Hold { since, due, state, urgent: true, to_dispatch: true });
    }

    /// A unit was assigned to it, or the one sent in pre-alert went on to the scene.
    pub(crate) fn end_hold(&mut self, id: &str, unit: &str) {
        let now = self.now;
        let incident = self.incident_mut(id);
        let Some(hold) = incident.hold.take() else { return };
        incident.hold_ended = true;
        if self.profiles.is_on(HELD_EVENTS) {
            let minutes = now.duration_since(hold.since).as_mins();
            let finding = self
                .profiles
                .say("released", &facts([("unit", unit.into()), ("minutes", minutes.into())]));
            self.emit_finding(Some(id), Some(unit), What::ProcedureLogged(finding));
        }
        self.resolve_hold_alerts(id, &format!("{unit} is assigned"), None);
    }
}
