//! The roster in use has three layers: the file, CAD's changes over it, and beneath both the units
//! that were taken off it while their crews were on watch.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use code15_phrasebook::{RadioId, Roster, RosterError, Unit};
use jiff::Timestamp;

use crate::crew::{Crew, UnitKey};
use crate::records::{KeptUnit, RosterChange};
use crate::table::Record;
use crate::{Refusal, RosterOverride, Watch, What};

const MOST_CHANGES: usize = 50_000;

impl Watch {
    /// The roster as its file has it, without CAD's changes.
    pub fn roster_file(&self) -> &Arc<Roster> {
        &self.roster_file
    }

    /// Takes the file's new contents. No crew loses a timer, and none on watch loses its call sign.
    pub fn set_roster_file(&mut self, now: Timestamp, file: Arc<Roster>) {
        self.roster_file = file;
        self.rebuild_roster(now, None);
    }

    pub fn roster_overrides(&self) -> Vec<RosterOverride> {
        let describe = |change: &RosterChange| {
            let in_file = self.roster_file.unit(&change.name);
            let radios = change.unit.iter().flat_map(|unit| &unit.radio_ids);
            let taken = |radio: &RadioId| {
                let holder = self.roster_file.by_radio(radio).filter(|it| Some(*it) != in_file)?;
                Some((radio.clone(), holder.name.clone()))
            };
            RosterOverride {
                unit: change.name.clone(),
                in_file: in_file.cloned(),
                from_cad: change.unit.clone(),
                takes: radios.filter_map(taken).collect(),
                is_in_effect: change.unit.is_none()
                    || self.roster.unit(&change.name) == change.unit.as_ref(),
            }
        };
        self.roster_changes.values().map(describe).collect()
    }

    /// Forgets CAD's change to one unit, or with `None` to every unit, so that the file counts
    /// again. Returns the units. It fires no timer, so it can be used on a watch that is not running.
    pub fn drop_roster_overrides(
        &mut self,
        now: Timestamp,
        unit: Option<&str>,
        by: &str,
    ) -> Result<Vec<String>, Refusal> {
        let is_wanted = |name: &&String| unit.is_none_or(|it| UnitKey::of(it) == UnitKey::of(name));
        let names = self.roster_changes.values().map(|change| &change.name);
        let names: Vec<String> = names.filter(is_wanted).cloned().collect();
        if let Some(unit) = unit.filter(|_| names.is_empty()) {
            return Err(Refusal::not_found("unit", format!("{unit:?} has no change from CAD")));
        }
        names.iter().for_each(|name| drop(self.roster_changes.remove(name)));
        self.rebuild_roster(now, Some(by));
        Ok(names)
    }

    /// The units that are off the roster, but known for as long as their crews are on watch.
    pub fn kept_units(&self) -> Vec<String> {
        self.kept_units.values().map(Record::key).collect()
    }

    pub(crate) fn release_kept_units(&mut self) {
        if self.kept_units.values().any(|kept| !self.is_on_watch(&kept.0.name)) {
            self.rebuild_roster(self.now, None);
        }
    }

    fn is_on_watch(&self, unit: &str) -> bool {
        let is_busy = |crew: &Crew| {
            crew.is_checked() || crew.status().is_some_and(|status| !status.ends_call())
        };
        self.crews.get(unit).is_some_and(is_busy) || self.open_alerts(Some(unit)).next().is_some()
    }

    /// A new name with an old unit's radio may be another crew, whose Code 15 must not clear the old
    /// one's check. So only a call sign that still finds the unit makes a renaming.
    fn rebuild_roster(&mut self, now: Timestamp, by: Option<&str>) {
        let (before, listed) = (self.roster.clone(), self.listed_units());
        self.kept_units().iter().for_each(|name| drop(self.kept_units.remove(name)));
        for unit in before.units() {
            if listed.unit(&unit.name).is_none() && self.is_on_watch(&unit.name) {
                self.kept_units.insert(KeptUnit(unit.clone()));
            }
        }
        self.roster = self.with_kept_units(listed).into();
        self.adopt_roster_spellings();

        let mut entries: BTreeMap<&str, [Option<&Unit>; 2]> = BTreeMap::new();
        let after = self.roster.clone();
        for (side, roster) in [&before, &after].into_iter().enumerate() {
            for unit in roster.units() {
                entries.entry(&unit.name).or_default()[side] = Some(unit);
            }
        }
        for (name, [_, new]) in entries.into_iter().filter(|(_, [old, new])| old != new) {
            let what = What::RosterChanged { removed: new.is_none(), by: by.map(Into::into) };
            self.emit(now, Some(name), what);
        }
        self.settle();
    }

    /// A kept unit gives up whichever radios and spoken forms now belong to others.
    fn with_kept_units(&self, listed: Roster) -> Roster {
        let kept = self.kept_units.values().filter(|kept| listed.unit(&kept.0.name).is_none());
        let kept = kept.map(|KeptUnit(unit)| {
            let mut unit = unit.clone();
            unit.spoken.retain(|form| listed.unit(form).is_none());
            unit.radio_ids.retain(|radio| listed.by_radio(radio).is_none());
            unit
        });
        let kept: Vec<Unit> = kept.collect();
        if kept.is_empty() {
            return listed;
        }
        let joined = |kept: &[Unit]| Roster::new([listed.units(), kept].concat());
        let bare = |unit: &Unit| Unit { radio_ids: Vec::new(), ..unit.clone() };
        let without_radios = |_| joined(&kept.iter().map(bare).collect::<Vec<_>>());
        joined(&kept).or_else(without_radios).unwrap_or_else(|_| listed.clone())
    }

    pub(crate) fn change_roster(
        &mut self,
        given: &str,
        unit: Option<&Unit>,
        by: Option<&str>,
    ) -> Result<(), Refusal> {
        let name = self.roster.unit(given).map_or(given, |unit| &unit.name).to_owned();
        if unit.is_none() && self.roster.unit(&name).is_none() {
            return Err(Refusal::not_found("unit", format!("{name:?} is not on the roster")));
        }
        if self.roster_changes.len() >= MOST_CHANGES && self.roster_changes.get(&name).is_none() {
            let problem = format!("would be one too many: CAD may change {MOST_CHANGES} units");
            return Err(Refusal::conflict("unit", problem));
        }
        for radio in unit.iter().flat_map(|unit| &unit.radio_ids) {
            if let Some(holder) = self.roster.by_radio(radio).filter(|unit| unit.name != name) {
                let problem = format!("{radio} belongs to {}: change that unit first", holder.name);
                return Err(Refusal::conflict("radio_id", problem));
            }
        }
        let unit = unit.map(|unit| Unit { name: name.clone(), ..unit.clone() });
        let change = RosterChange { name: name.clone(), unit };
        let roster = changed(&self.roster, &[&change])
            .map_err(|error| Refusal::conflict("unit", format!("does not fit: {error}")))?;
        self.roster = roster.into();
        let what = What::RosterChanged { removed: change.unit.is_none(), by: by.map(Into::into) };
        self.roster_changes.insert(change);
        self.kept_units.remove(&name);
        self.adopt_roster_spellings();
        self.emit(self.now, Some(&name), what);
        Ok(())
    }

    pub(crate) fn restore_roster(&mut self) {
        self.roster = self.with_kept_units(self.listed_units()).into();
    }

    /// The file with CAD's changes. A change that no longer fits gives way to the file.
    fn listed_units(&self) -> Roster {
        let file = Roster::clone(&self.roster_file);
        let changes: Vec<&RosterChange> = self.roster_changes.values().collect();
        if changes.is_empty() {
            return file;
        }
        let one_by_one = |_| {
            let apply = |roster: Roster, change| changed(&roster, &[change]).unwrap_or(roster);
            changes.iter().copied().fold(file.clone(), apply)
        };
        changed(&file, &changes).unwrap_or_else(one_by_one)
    }
}

/// A radio that CAD gave to one unit is taken from whichever unit the file gives it to.
fn changed(roster: &Roster, changes: &[&RosterChange]) -> Result<Roster, RosterError> {
    let names: HashSet<&str> =
        changes.iter().filter_map(|change| Some(&*roster.unit(&change.name)?.name)).collect();
    let added = || changes.iter().filter_map(|change| change.unit.as_ref());
    let radios: HashSet<&RadioId> = added().flat_map(|unit| &unit.radio_ids).collect();
    let mut units: Vec<Unit> =
        roster.units().iter().filter(|unit| !names.contains(&*unit.name)).cloned().collect();
    for unit in &mut units {
        unit.radio_ids.retain(|radio| !radios.contains(radio));
    }
    units.extend(added().cloned());
    Roster::new(units)
}
