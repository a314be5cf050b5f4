//! CAD's changes to the roster. They are kept, and laid over the roster file at each start.

use std::collections::HashSet;

use code15_phrasebook::{RadioId, Roster, RosterError, Unit};
use serde::{Deserialize, Serialize};

use crate::table::Record;
use crate::{Refusal, Watch, What};

const MOST_CHANGES: usize = 50_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RosterChange {
    name: String,
    /// `None` takes the unit off the roster.
    unit: Option<Unit>,
}

impl Record for RosterChange {
    const KIND: &'static str = "roster";
    type Key = String;

    fn key(&self) -> String {
        self.name.clone()
    }
}

impl Watch {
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
        self.adopt_roster_spellings();
        self.emit(self.now, Some(&name), what);
        Ok(())
    }

    /// The file may have been edited since. A change that no longer fits gives way to it.
    pub(crate) fn restore_roster(&mut self) {
        let changes: Vec<&RosterChange> = self.roster_changes.values().collect();
        if changes.is_empty() {
            return;
        }
        let one_by_one = |_| {
            let apply = |roster: Roster, change| changed(&roster, &[change]).unwrap_or(roster);
            changes.iter().copied().fold(Roster::clone(&self.roster), apply)
        };
        self.roster = changed(&self.roster, &changes).unwrap_or_else(one_by_one).into();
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
