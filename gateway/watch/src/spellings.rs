//! One name for each unit, however CAD and the roster spell it.

use code15_phrasebook::DRILL_UNIT;

use crate::Watch;
use crate::crew::{Crew, MOST_CREWS, UnitKey};
use crate::records::Asked;

impl Watch {
    /// The name that a unit is kept under: the roster's, or else that of the crew with its key.
    /// Every name from outside comes through here.
    pub(crate) fn unit_name(&self, given: &str) -> String {
        if let Some(unit) = self.roster.unit(given) {
            return unit.name.clone();
        }
        let known = self.spellings.get(&UnitKey::of(given));
        match known.filter(|name| self.crews.get(*name).is_some()) {
            Some(name) => name.clone(),
            // Whatever bears that name exactly is taken for a drill, and this is real.
            None if given == DRILL_UNIT => given.to_lowercase(),
            None => given.into(),
        }
    }

    pub(crate) fn admit(&mut self, crew: Crew) {
        if self.spellings.len() >= 2 * MOST_CREWS {
            self.spellings.retain(|_, name| self.crews.get(name).is_some());
        }
        self.spellings.insert(UnitKey::of(crew.unit()), crew.unit().into());
        self.crews.insert(crew);
    }

    /// The roster file may have been edited since the crews were saved.
    pub(crate) fn index_spellings(&mut self) {
        let saved: Vec<String> = self.crews.values().map(|crew| crew.unit().into()).collect();
        for old in saved {
            let new = self.unit_name(&old);
            if new == old {
                self.spellings.insert(UnitKey::of(&old), old);
            } else {
                self.respell(&old, &new);
            }
        }
    }

    pub(crate) fn adopt_roster_spellings(&mut self) {
        let changed = self.crews.values().filter_map(|crew| {
            let listed = self.roster.unit(crew.unit()).filter(|unit| unit.name != crew.unit())?;
            Some((crew.unit().to_owned(), listed.name.clone()))
        });
        for (old, new) in changed.collect::<Vec<_>>() {
            self.respell(&old, &new);
        }
    }

    fn respell(&mut self, old: &String, new: &String) {
        let Some(crew) = self.crews.remove(old) else { return };
        let mut incidents: Vec<String> = crew.incident().into_iter().map(Into::into).collect();
        let crew = match self.crews.remove(new) {
            Some(other) => {
                incidents.extend(other.incident().map(Into::into));
                crew.joined(other, &self.settings)
            }
            None => crew,
        };
        let present = crew.incident().map(String::from);
        self.admit(crew.renamed(new));

        for id in incidents {
            let Some(incident) = self.incidents.get_mut(&id) else { continue };
            let facts = [old, new].into_iter().filter_map(|name| incident.units.remove(name));
            let facts = facts.flatten().collect();
            if present.as_ref() == Some(&id) {
                incident.units.insert(new.clone(), facts);
            }
            let theirs = incident.standing.iter_mut().filter(|it| it.unit.as_ref() == Some(old));
            theirs.for_each(|standing| standing.unit = Some(new.clone()));
        }
        if let Some(Asked { asks, .. }) = self.asked.remove(old) {
            let unasked = Asked { unit: new.clone(), asks: Vec::new() };
            let mut asked = self.asked.remove(new).unwrap_or(unasked);
            asks.into_iter().for_each(|ask| asked.add(ask));
            self.asked.insert(asked);
        }
        for id in self.alerts_by_subject.remove(old).unwrap_or_default() {
            self.alerts_by_subject.entry(new.clone()).or_default().insert(id);
            if let Some(alert) = self.alerts.get_mut(&id) {
                alert.view.unit = Some(new.clone());
            }
        }
        self.respell_in_areas(old, new);
    }
}
