//! An incident: what CAD has said of it, and which units are on it.

use std::collections::BTreeMap;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::standing::Standing;
use crate::facts::Facts;
use crate::table::Record;
use crate::views::Evidence;
use crate::words::{Giver, Order, Scene};
use crate::{Finding, Position, Settings};

pub(crate) const MOST_INCIDENTS: usize = 50_000;
/// How long an incident with no units is remembered. Transfers are booked days ahead.
const MEMORY: SignedDuration = SignedDuration::from_hours(72);
/// The same, once units have been and gone.
const MEMORY_WHEN_DONE: SignedDuration = SignedDuration::from_hours(6);
/// How long its advice stays on the board while nobody is assigned and nothing changes.
const ON_THE_BOARD: SignedDuration = SignedDuration::from_hours(1);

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

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Hold {
    pub since: Timestamp,
    pub due: Timestamp,
    /// Where it stands, for the board.
    pub state: Finding,
    /// Whether somebody has to act now.
    pub urgent: bool,
    /// Whether it is only waiting for a unit.
    pub to_dispatch: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GivenOrder {
    pub order: Order,
    pub giver: Giver,
    /// In words: a call sign, "law enforcement", "the ambulance".
    pub from: String,
    pub to: String,
    /// What is known of `to` when it stands for units that the watch does not have.
    pub described: Facts,
    /// Whether the giver had reached the patient at the time.
    pub with_patient: bool,
    pub at: Timestamp,
    pub heard: Option<Evidence>,
    pub by: Option<String>,
}

impl Incident {
    pub fn text(&self, fact: &str) -> Option<String> {
        self.facts.get(fact)?.as_str().map(Into::into)
    }

    /// Whether it is under way, or still to be dispatched.
    pub fn is_current(&self, now: Timestamp) -> bool {
        !self.units.is_empty() || (!self.reached && now < self.updated + ON_THE_BOARD)
    }

    pub fn is_unsecured(&self) -> bool {
        matches!(self.scene, Some((Scene::Unsecured, _)))
    }

    /// Whether a declaration from that time would release its units.
    pub fn could_be_secured(&self, at: Timestamp) -> bool {
        matches!(self.scene, Some((Scene::Unsecured, since)) if since <= at)
    }

    /// A hazard that is withdrawn and reported again is a new one, and new danger dates the scene.
    pub fn note_hazards(&mut self, given: &Facts, now: Timestamp) {
        let Some(Value::Array(hazards)) = given.get("hazards") else { return };
        if let Some(Value::Array(dealt_with)) = self.dealt_with.get_mut("hazards") {
            dealt_with.retain(|hazard| hazards.contains(hazard));
        }
        let known = self.facts.get("hazards").and_then(Value::as_array);
        if self.is_unsecured()
            && hazards.iter().any(|it| known.is_none_or(|known| !known.contains(it)))
        {
            self.scene = Some((Scene::Unsecured, now));
        }
    }

    pub fn standing_of<'a>(
        &'a self,
        unit: &'a Option<String>,
    ) -> impl Iterator<Item = &'a Standing> {
        self.standing.iter().filter(move |standing| standing.unit == *unit)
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
