//! Weighs an area's capacity, and switches its holding of events on and off.

use serde_json::Value;

use crate::determinant::Determinant;
use crate::facts::{Facts, facts};
use crate::fields::plain;
use crate::records::{Area, Holding, MOST_AREAS};
use crate::rulebook::{HELD_EVENTS, Trigger};
use crate::table::Record;
use crate::words::Status;
use crate::{Finding, Refusal, Watch, What};

const INDICATORS: [&str; 5] =
    ["busy", "significant_event", "out_of_service", "clearing_soon", "redeployed"];

impl Watch {
    fn trigger_of(&self, given: &str) -> Option<(&String, &Trigger)> {
        let given = plain(given);
        let mut triggers = self.profiles.triggers.iter();
        triggers
            .find(|(name, trigger)| trigger.also.iter().chain([*name]).any(|it| plain(it) == given))
    }

    pub(crate) fn area_key(&self, given: &str) -> String {
        plain(self.trigger_of(given).map_or(given, |(name, _)| name))
    }

    pub(crate) fn area(&self, given: &str) -> Option<&Area> {
        self.areas.get(&self.area_key(given))
    }

    fn area_mut(&mut self, given: &str) -> Result<&mut Area, Refusal> {
        let key = self.area_key(given);
        if self.areas.get(&key).is_none() {
            if self.areas.len() >= MOST_AREAS {
                return Err(Refusal::conflict(
                    "area",
                    format!("would be one more than {MOST_AREAS}"),
                ));
            }
            let name = self.trigger_of(given).map_or(given, |(name, _)| name).into();
            self.areas.insert(Area { name, ..Area::default() });
        }
        Ok(self.areas.get_mut(&key).expect("inserted above"))
    }

    pub(super) fn report_capacity(&mut self, area: &str, facts: &Facts) -> Result<(), Refusal> {
        self.area_mut(area)?.facts.extend(facts.clone());
        self.weigh_capacity(area);
        Ok(())
    }

    /// Counts the units of an area from their statuses, for a CAD that sends no `capacity`.
    pub(crate) fn count_unit(&mut self, unit: &str, status: Status, given: Option<&str>) {
        if !self.profiles.is_on(HELD_EVENTS) {
            return;
        }
        let before = self.areas.values().find(|area| area.units.contains_key(unit)).map(Area::key);
        let Some(now) = given.map(|area| self.area_key(area)).or(before.clone()) else { return };
        if let Some(left) = before.filter(|before| *before != now) {
            self.recount(&left, unit, None);
        }
        if self.area_mut(given.unwrap_or(&now)).is_ok() {
            self.recount(&now, unit, Some(status));
        }
    }

    pub(crate) fn respell_in_areas(&mut self, old: &str, new: &str) {
        let counted = self.areas.values().filter(|area| area.units.contains_key(old));
        for key in counted.map(Area::key).collect::<Vec<_>>() {
            let units = &mut self.areas.get_mut(&key).expect("listed above").units;
            if let Some(status) = units.remove(old) {
                units.entry(new.into()).or_insert(status);
            }
        }
    }

    fn recount(&mut self, key: &str, unit: &str, status: Option<Status>) {
        let Some(area) = self.areas.get_mut(key) else { return };
        let is_free = |status: Status| matches!(status, Status::Available | Status::Cleared);
        let was = match status {
            Some(status) => area.units.insert(unit.into(), status),
            None => area.units.remove(unit),
        };
        // While CAD is first listing its units the count is low only because the list is short.
        let was_taken = was.is_some_and(is_free) && !status.is_some_and(is_free);
        if !was_taken && !area.facts.contains_key("available") {
            return;
        }
        let count = |wanted: &dyn Fn(Status) -> bool| {
            Value::from(area.units.values().filter(|it| wanted(**it)).count())
        };
        let counts = facts([
            ("available", count(&is_free)),
            ("busy", count(&|status| status.is_responding() || status.is_on_scene())),
            ("out_of_service", count(&|status| status == Status::OutOfService)),
            ("clearing_soon", count(&|status| status == Status::AtDestination)),
        ]);
        area.facts.extend(counts);
        self.weigh_capacity(key);
    }

    fn weigh_capacity(&mut self, given: &str) {
        let Some(area) = self.area(given) else { return };
        let Some(available) = area.facts.get("available").and_then(Value::as_u64) else { return };
        let listed = self.trigger_of(given).map(|(_, trigger)| trigger);
        let trigger =
            area.facts.get("trigger").and_then(Value::as_u64).or(listed.map(|it| it.units));
        let was_short =
            area.advice.as_ref().is_some_and(|advice| advice.topic == "trigger_reached");
        let topic = match trigger {
            None => Some("trigger_unknown"),
            Some(trigger) if available <= trigger => Some("trigger_reached"),
            Some(_) if was_short || area.holding.is_some() => Some("trigger_left"),
            Some(_) => None,
        };
        let said = facts([
            ("area", area.name.clone().into()),
            ("available", available.into()),
            ("trigger", trigger.into()),
        ]);
        let mut advice = topic.map(|topic| self.profiles.say(topic, &said));
        if let Some((advice, section)) =
            advice.as_mut().zip(listed.and_then(|it| it.section.clone()))
        {
            advice.section =
                if topic == Some("trigger_reached") { section } else { advice.section.clone() };
        }
        let is_news = topic != area.advice.as_ref().map(|advice| advice.topic.as_str());
        let stands = topic != Some("trigger_left") || area.holding.is_some();
        if let Some(mut finding) = advice.clone().filter(|_| is_news) {
            finding.value = Some(area.name.clone());
            let what = if trigger.is_some() {
                finding.text = format!("{} {}.", finding.text, self.indicators(area).join(". "));
                What::AdviceGiven(finding)
            } else {
                What::QuestionAsked(finding)
            };
            self.emit_finding(None, None, what);
        }
        if let Ok(area) = self.area_mut(given) {
            area.advice = advice.filter(|_| stands);
        }
    }

    pub(super) fn indicators(&self, area: &Area) -> Vec<String> {
        let line = |name: &str| {
            let value = area.facts.get(name).cloned().unwrap_or_default();
            self.profiles.say(&format!("indicator_{name}"), &facts([("value", value)])).text
        };
        INDICATORS.map(line).into()
    }

    pub(super) fn switch_holding(
        &mut self,
        given: &str,
        determinants: &[Determinant],
        by: &str,
    ) -> Result<(), Refusal> {
        let on = !determinants.is_empty();
        if !on && self.area(given).is_none_or(|area| area.holding.is_none()) {
            return Err(Refusal::conflict("area", format!("{given:?} is not holding events")));
        }
        let name = self.area_mut(given)?.name.clone();
        let codes: Vec<String> = determinants.iter().map(Determinant::code).collect();
        let said = facts([
            ("area", name.clone().into()),
            ("determinants", codes.into()),
            ("who", by.into()),
        ]);
        let finding = self.profiles.say(if on { "holding_on" } else { "holding_off" }, &said);
        let announcement = Finding { value: Some(name), by: Some(by.into()), ..finding };
        self.emit_finding(None, None, What::ProcedureLogged(announcement.clone()));

        let (since, determinants) = (self.now, determinants.to_vec());
        let area = self.area_mut(given)?;
        area.holding = on.then_some(Holding { determinants, since, announcement });
        area.advice.take_if(|advice| advice.topic == "trigger_left");
        let waiting =
            self.incidents.values().filter(|it| it.hold.is_some() || it.is_current(self.now));
        for id in waiting.map(|incident| incident.id.clone()).collect::<Vec<_>>() {
            self.review(&id);
        }
        Ok(())
    }
}
