//! Whether a scene is secure. Once unsecured it stays so, whatever CAD says of its hazards, until
//! somebody declares it secure.

use jiff::Timestamp;
use serde_json::Value;

use crate::facts::{Facts, facts};
use crate::records::Incident;
use crate::rulebook::HOLDBACKS;
use crate::words::{Scene, Word};
use crate::{Finding, Refusal, Watch, What};

/// Where a declaration that the scene is secure came from.
pub(super) struct Declaration<'a> {
    pub who: &'a str,
    pub at: Timestamp,
    pub transmission: Option<&'a str>,
    pub by: Option<&'a str>,
}

impl Watch {
    /// CAD goes on listing the hazards that were dealt with. Only a new one counts after that.
    pub(super) fn add_scene_facts(&self, incident: &Incident, all: &mut Facts) {
        all.insert("scene".into(), incident.scene.map_or("none", |(scene, _)| scene.word()).into());
        for (name, dealt_with) in &incident.dealt_with {
            match (all.get_mut(name), dealt_with) {
                (Some(Value::Array(now)), Value::Array(old)) => now.retain(|it| !old.contains(it)),
                (Some(now), old) if now == old => drop(all.remove(name)),
                _ => {}
            }
        }
    }

    /// Returns whether the scene has just become unsecured.
    pub(super) fn follow_hazard(&mut self, id: &str, facts: &Facts) -> bool {
        let unsecured = facts.get("hazard").is_some_and(|value| value == Scene::Unsecured.word());
        unsecured && self.profiles.is_on(HOLDBACKS) && self.unsecure(id, self.now)
    }

    /// Returns whether that is a change. Speech from before the scene was secured is no news.
    pub(super) fn unsecure(&mut self, id: &str, at: Timestamp) -> bool {
        let tables = self.profiles.tables.iter().filter(|table| table.profile == HOLDBACKS);
        let prompts: Vec<String> =
            tables.flat_map(|table| &table.rules).filter_map(|rule| rule.done.clone()).collect();
        let incident = self.incident_mut(id);
        match incident.scene {
            Some((Scene::Unsecured, since)) => {
                incident.scene = Some((Scene::Unsecured, since.max(at)));
                return false;
            }
            Some((Scene::Secured, since)) if at < since => return false,
            // Everybody has to be told again.
            Some((Scene::Secured, _)) => {
                for facts in incident.units.values_mut().chain([&mut incident.facts]) {
                    facts.retain(|name, _| !prompts.contains(name));
                }
            }
            None => {}
        }
        incident.scene = Some((Scene::Unsecured, at));
        true
    }

    pub(crate) fn declare_secure(
        &mut self,
        id: &str,
        who: &str,
        by: Option<&str>,
    ) -> Result<(), Refusal> {
        if self.incidents.get(id).is_none() {
            return Err(Refusal::not_found("incident", format!("{id:?} is not known")));
        }
        self.secure(id, Declaration { who, at: self.now, transmission: None, by });
        Ok(())
    }

    /// A declaration from before the latest word of danger releases nobody.
    pub(super) fn secure(&mut self, id: &str, declaration: Declaration) {
        let Declaration { who, at, transmission, by } = declaration;
        let incident = self.incident_mut(id);
        if incident.scene.is_some_and(|(scene, since)| scene == Scene::Secured || at < since) {
            return;
        }
        incident.scene = Some((Scene::Secured, at));
        incident.dealt_with = incident.facts.clone();
        incident.dealt_with.retain(|name, _| name == "hazards" || name == "supervisor_decision");
        let finding =
            self.profiles.say("secured", &facts([("time", self.clock(at)), ("who", who.into())]));
        let finding = Finding {
            transmission: transmission.map(Into::into),
            by: by.map(Into::into),
            ..finding
        };
        self.emit_finding(Some(id), None, What::ProcedureLogged(finding.clone()));
        self.emit_finding(Some(id), None, finding.into_comment());
        self.review(id);
    }

    /// The one scene that units are holding back from, if there is just one.
    pub(super) fn only_unsecured_scene(&self) -> Option<String> {
        let mut unsecured =
            self.incidents.values().filter(|it| it.is_unsecured() && !it.units.is_empty());
        unsecured.next().filter(|_| unsecured.next().is_none()).map(|incident| incident.id.clone())
    }
}
