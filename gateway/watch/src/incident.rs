//! Follows what CAD says of an incident, and the units that join and leave it.

use serde_json::Value;

use crate::crew::{Crew, Input, Plan};
use crate::facts::{Facts, read_facts};
use crate::fields::Fields;
use crate::message::FactUpdate;
use crate::records::{Incident, MOST_INCIDENTS};
use crate::words::Status;
use crate::{Refusal, Settings, Watch};

impl Watch {
    pub(crate) fn incident_of(&self, crew: &Crew) -> Option<&Incident> {
        self.incidents.get(crew.incident()?)
    }

    /// The incident that a unit is assigned to.
    pub(crate) fn assignment(&self, unit: &str) -> Option<String> {
        self.crews.get(unit)?.incident().map(Into::into)
    }

    /// An incident that was never announced is a 911 event.
    pub(crate) fn plan_of(&self, id: Option<&str>) -> Plan {
        let incident = id.and_then(|id| self.incidents.get(id));
        incident.map_or(Plan::Scene, |incident| incident.plan(&self.settings))
    }

    fn review_plan(&mut self, unit: &str, by: Option<&str>) {
        let Some(crew) = self.crews.get(unit) else { return };
        let changed = crew.plans().filter_map(|(id, old)| {
            let plan = self.incidents.get(id)?.plan(&self.settings);
            (plan != old).then(|| (id.to_owned(), plan))
        });
        for (incident, plan) in changed.collect::<Vec<_>>() {
            self.tell_crew(unit, Input::Described { incident: &incident, plan }, by);
        }
        self.review_intervals(unit);
    }

    pub(crate) fn review_plans(&mut self) {
        let units: Vec<String> = self.crews.values().map(|crew| crew.unit().into()).collect();
        units.iter().for_each(|unit| self.review_plan(unit, None));
    }

    pub(crate) fn incident_mut(&mut self, id: &str) -> &mut Incident {
        if self.incidents.get(id).is_none() {
            self.incidents.insert(Incident { id: id.into(), ..Incident::default() });
        }
        let incident = self.incidents.get_mut(id).expect("inserted above");
        incident.updated = self.now;
        incident
    }

    pub(crate) fn location_of(&self, unit: &str) -> Option<String> {
        let crew = self.crews.get(unit)?;
        let scene = || self.incidents.get(crew.whereabouts()?)?.text("location");
        crew.location().map(Into::into).or_else(scene)
    }

    pub(crate) fn facts_in(&self, update: &FactUpdate) -> Result<Facts, Refusal> {
        let mut others = Fields::of(&update.others)?;
        let mut facts = read_facts(&mut others, self.profiles.vocabulary(), update.of)?;
        facts.extend(update.builtin.clone());
        Ok(facts)
    }

    pub(crate) fn update_incident(
        &mut self,
        id: &str,
        update: &FactUpdate,
        by: Option<&str>,
    ) -> Result<(), Refusal> {
        let (facts, now) = (self.facts_in(update)?, self.now);
        if self.incidents.len() >= MOST_INCIDENTS && self.incidents.get(id).is_none() {
            let problem = format!("would be one too many: {MOST_INCIDENTS} incidents are open");
            return Err(Refusal::conflict("id", problem));
        }
        self.log_prompts_done(id, None, &facts, by);
        let was = self.incidents.get(id).map(|incident| incident.plan(&self.settings));
        let incident = self.incident_mut(id);
        let has_new_kind =
            facts.get("kind").is_some_and(|it| incident.facts.get("kind") != Some(it));
        let has_moved = (facts.get("location").zip(incident.facts.get("location")))
            .is_some_and(|(new, old)| new != old);
        incident.position = update.position.or(incident.position.filter(|_| !has_moved));
        incident.announced = true;
        incident.note_hazards(&facts, now);
        if facts
            .get("determinant")
            .is_some_and(|new| incident.facts.get("determinant") != Some(new))
        {
            incident.coded_at = Some(now);
        }
        incident.facts.extend(facts);
        let mut units: Vec<String> = incident.units.keys().cloned().collect();
        // A crew with its next call stacked is no longer listed on this one, and may still be on it.
        if was.is_some_and(|was| has_new_kind || was != self.plan_of(Some(id))) {
            let on_it = |crew: &&Crew| crew.plans().any(|(own, _)| own == id);
            let unlisted = self.crews.values().filter(|crew| crew.incident() != Some(id));
            units.extend(unlisted.filter(on_it).map(|crew| crew.unit().into()));
        }
        for unit in units {
            self.review_plan(&unit, by);
            self.locate_alerts(&unit);
        }
        self.review(id);
        Ok(())
    }

    pub(crate) fn update_responder(
        &mut self,
        given: &str,
        update: &FactUpdate,
        by: Option<&str>,
    ) -> Result<(), Refusal> {
        let (unit, facts) = (self.unit_name(given), self.facts_in(update)?);
        let Some(id) = self.assignment(&unit) else {
            return Err(Refusal::conflict("unit", format!("{unit:?} is not on an incident")));
        };
        self.log_prompts_done(&id, Some(&unit), &facts, by);
        self.incident_mut(&id).units.entry(unit).or_default().extend(facts);
        self.review(&id);
        Ok(())
    }

    /// Closing an incident must not be a way to drop a crew from the watch.
    pub(crate) fn close_incident(&mut self, id: &str) -> Result<(), Refusal> {
        let Some(incident) = self.incidents.get(id) else {
            return Err(Refusal::not_found("id", format!("{id:?} is not known")));
        };
        if let Some(unit) = incident.units.keys().next() {
            return Err(Refusal::conflict("id", format!("{id:?} still has {unit} on it")));
        }
        self.incidents.remove(&id.to_owned());
        self.resolve_hold_alerts(id, "the event was closed", None);
        Ok(())
    }

    /// Follows a change of a unit's status on the incidents that it leaves, joins or stays on.
    pub(crate) fn move_unit(
        &mut self,
        unit: &str,
        status: Status,
        from: Option<&str>,
        to: Option<&str>,
        facts: Facts,
    ) {
        self.locate_alerts(unit);
        if let Some(from) = from.filter(|_| from != to) {
            self.incident_mut(from).units.remove(unit);
            self.hold_again(from, unit);
            self.review(from);
        }
        let Some(id) = to else { return };
        let incident = self.incident_mut(id);
        incident.units.entry(unit.into()).or_default().extend(facts);
        incident.reached |= !status.is_responding();
        let sent = incident.hold.as_ref().is_some_and(|hold| hold.to_dispatch);
        if from != to || incident.reached || sent {
            self.end_hold(id, unit);
        }
        self.review(id);
    }
}

impl Incident {
    /// 6.1, 6.2
    fn plan(&self, settings: &Settings) -> Plan {
        let is_true = |fact: &str| self.facts.get(fact) == Some(&true.into());
        let minutes = self.facts.get("travel_minutes").and_then(Value::as_f64);
        if self.facts.get("kind").is_none_or(|kind| kind != "ift") {
            Plan::Scene
        } else if is_true("violent_history") || is_true("in_custody") {
            Plan::RiskyTransfer
        } else if minutes.is_none_or(|it| it * 60.0 > settings.long_transfer.as_secs_f64()) {
            Plan::LongTransfer
        } else {
            Plan::ShortTransfer
        }
    }
}
