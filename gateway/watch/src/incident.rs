//! An incident: what CAD has said of it, and which units are on it.

use std::collections::{BTreeMap, BTreeSet};

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::checks::{Crew, Origin};
use crate::message::fields::{Fields, id, number, text, word, yes_no};
use crate::table::Record;
use crate::words::{IncidentKind, Word};
use crate::{Refusal, Settings, Watch};

pub(crate) const MOST_INCIDENTS: usize = 50_000;
/// How long an incident with no units is remembered. Transfers are booked days ahead.
const MEMORY: SignedDuration = SignedDuration::from_hours(72);

#[derive(Clone, Debug)]
pub(crate) struct IncidentUpdate {
    id: String,
    facts: BTreeMap<String, Value>,
}

impl IncidentUpdate {
    pub fn read(fields: &mut Fields) -> Result<Self, Refusal> {
        let facts = [
            ("kind", fields.optional("kind", word::<IncidentKind>)?.map(|kind| kind.word().into())),
            ("location", fields.optional("location", text)?.map(Value::from)),
            ("phone", fields.optional("phone", id)?.map(Value::from)),
            ("travel_minutes", fields.optional("travel_minutes", number)?.map(Value::from)),
            ("violent_history", fields.optional("violent_history", yes_no)?.map(Value::from)),
            ("in_custody", fields.optional("in_custody", yes_no)?.map(Value::from)),
        ];
        let facts = facts.into_iter().filter_map(|(name, value)| Some((name.into(), value?)));
        Ok(Self { id: fields.required("id", id)?, facts: facts.collect() })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Incident {
    pub id: String,
    pub facts: BTreeMap<String, Value>,
    pub units: BTreeSet<String>,
    updated: Timestamp,
}

impl Incident {
    pub fn text(&self, fact: &str) -> Option<String> {
        self.facts.get(fact)?.as_str().map(Into::into)
    }

    pub fn is_transfer(&self) -> bool {
        self.facts.get("kind").is_some_and(|kind| kind == IncidentKind::Transfer.word())
    }

    /// 6.1
    pub fn is_long(&self, settings: &Settings) -> bool {
        let minutes = self.facts.get("travel_minutes").and_then(Value::as_f64);
        minutes.is_some_and(|minutes| minutes * 60.0 > settings.long_transfer.as_secs_f64())
    }

    /// 6.2
    pub fn has_risky_patient(&self) -> bool {
        ["violent_history", "in_custody"]
            .iter()
            .any(|fact| self.facts.get(*fact) == Some(&true.into()))
    }
}

impl Record for Incident {
    const KIND: &'static str = "incident";
    type Key = String;

    fn key(&self) -> String {
        self.id.clone()
    }

    fn expiry(&self, _: &Settings) -> Option<Timestamp> {
        self.units.is_empty().then(|| self.updated + MEMORY)
    }
}

impl Watch {
    pub(crate) fn incident_of(&self, crew: &Crew) -> Option<&Incident> {
        self.incidents.get(crew.incident.as_ref()?)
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
        crew.location.clone().or_else(|| self.incident_of(crew)?.text("location"))
    }

    pub(crate) fn update_incident(
        &mut self,
        update: &IncidentUpdate,
        by: Option<&str>,
    ) -> Result<(), Refusal> {
        let incident = self.incident_mut(&update.id);
        incident.facts.extend(update.facts.clone());
        for unit in incident.units.clone() {
            self.review_duty(&unit, false, true, Origin::cad(self.now, by));
            self.locate_alerts(&unit);
        }
        Ok(())
    }

    pub(crate) fn close_incident(&mut self, id: &str) -> Result<(), Refusal> {
        let units = self.incidents.get(id).map(|incident| &incident.units);
        if let Some(unit) = units.and_then(BTreeSet::first) {
            return Err(Refusal::conflict("id", format!("{id:?} still has {unit} on it")));
        }
        self.incidents.remove(&id.to_owned());
        Ok(())
    }

    pub(crate) fn move_unit(&mut self, unit: &str, from: Option<&str>, to: Option<&str>) {
        if from != to {
            if let Some(from) = from {
                self.incident_mut(from).units.remove(unit);
            }
            if let Some(to) = to {
                self.incident_mut(to).units.insert(unit.into());
            }
        }
        self.locate_alerts(unit);
    }
}
