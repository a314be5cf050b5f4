//! An incident: what CAD has said of it, and which units are on it.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::crew::{Crew, Input, Plan};
use crate::message::Place;
use crate::message::fields::Fields;
use crate::profiles::{BUILTIN, Facts, GivenOrder, Hold, Owner, Standing, read_facts};
use crate::table::Record;
use crate::words::{Scene, Status};
use crate::{Position, Refusal, Settings, Watch};

pub(crate) const MOST_INCIDENTS: usize = 50_000;
/// How long an incident with no units is remembered. Transfers are booked days ahead.
const MEMORY: SignedDuration = SignedDuration::from_hours(72);
/// The same, once units have been and gone.
const MEMORY_WHEN_DONE: SignedDuration = SignedDuration::from_hours(6);
/// How long its advice stays on the board while nobody is assigned and nothing changes.
const ON_THE_BOARD: SignedDuration = SignedDuration::from_hours(1);

/// The facts in a message. Only the watch knows those of a centre's own profile, so it reads them.
#[derive(Clone, Debug)]
pub(crate) struct FactUpdate {
    of: Owner,
    builtin: Facts,
    others: Value,
    position: Option<Position>,
}

impl FactUpdate {
    pub fn read(fields: &mut Fields, of: Owner) -> Result<Self, Refusal> {
        let mut builtin = read_facts(fields, &BUILTIN, of)?;
        let mut position = None;
        if of == Owner::Incident {
            let place = Place::read_beside(fields, builtin.contains_key("location"));
            builtin.extend(place.location.map(|location| ("location".into(), location.into())));
            position = place.position;
        }
        // A person's answer to one question must not be lost without a word.
        if let [only] = fields.malformed()
            && builtin.is_empty()
            && position.is_none()
            && only.field != "location"
            && BUILTIN.contains_key(&only.field)
        {
            return Err(only.clone());
        }
        Ok(Self { of, builtin, others: fields.unread_values(), position })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Incident {
    pub id: String,
    pub facts: Facts,
    /// Each with the facts of its own response.
    pub units: BTreeMap<String, Facts>,
    /// Whether CAD has described it, or only put units on it.
    pub announced: bool,
    /// Whether a unit has been on scene.
    pub reached: bool,
    /// When it got its present determinant.
    pub coded_at: Option<Timestamp>,
    pub updated: Timestamp,
    pub position: Option<Position>,
    pub standing: Vec<Standing>,
    /// Orders that cannot be judged until a question is answered.
    pub orders: Vec<GivenOrder>,
    /// With the time of the latest word on it.
    pub scene: Option<(Scene, Timestamp)>,
    /// The hazards that were known when the scene was declared secure.
    pub dealt_with: Facts,
    pub hold: Option<Hold>,
    /// An event is held only once. If it loses its unit, it waits only for another.
    pub hold_ended: bool,
}

impl Incident {
    pub fn text(&self, fact: &str) -> Option<String> {
        self.facts.get(fact)?.as_str().map(Into::into)
    }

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

    /// Whether it is under way, or still to be dispatched.
    pub fn is_current(&self, now: Timestamp) -> bool {
        !self.units.is_empty() || (!self.reached && now < self.updated + ON_THE_BOARD)
    }
}

impl Record for Incident {
    const KIND: &'static str = "incident";
    type Key = String;

    fn key(&self) -> String {
        self.id.clone()
    }

    fn deadline(&self, _: &Settings) -> Option<Timestamp> {
        let held = self.hold.as_ref().map(|hold| hold.due);
        self.standing.iter().filter_map(Standing::deadline).chain(held).min()
    }

    fn expiry(&self, _: &Settings) -> Option<Timestamp> {
        let memory = if self.reached { MEMORY_WHEN_DONE } else { MEMORY };
        (self.units.is_empty() && self.hold.is_none()).then(|| self.updated + memory)
    }
}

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
