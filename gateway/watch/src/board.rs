//! The units and the alerts, in the order that the board shows them. Looking changes nothing.

use code15_phrasebook::Role;
use serde_json::json;

use crate::crew::Crew;
use crate::views::{Control, UnitView};
use crate::words::{Status, Urgency};
use crate::{AlertView, Watch};

impl Watch {
    /// Every crew on the roster or on watch, the most urgent first.
    pub fn units(&self) -> Vec<UnitView> {
        let unheard = (self.roster.units().iter())
            .filter(|unit| unit.role == Role::Crew && self.crews.get(&unit.name).is_none());
        let names = self.crews.values().map(Crew::unit).chain(unheard.map(|unit| &*unit.name));
        let mut units: Vec<UnitView> = names.filter_map(|name| self.unit(name)).collect();
        units.sort_by_cached_key(|view| {
            let worst = self.open_alerts(Some(&view.unit)).map(|alert| alert.view.severity).min();
            let free = view.status.is_none_or(Status::ends_call);
            (view.urgency, worst, view.next_check, free, natural_order(&view.unit))
        });
        units
    }

    pub fn unit(&self, name: &str) -> Option<UnitView> {
        let unit = self.unit_name(name);
        let (unheard, on_roster) = (Crew::new(&unit), self.roster.unit(&unit).is_some());
        let crew = self.crews.get(&unit).or(on_roster.then_some(&unheard))?;
        let mut view = crew.view(on_roster, &self.settings);
        if self.open_alerts(Some(&unit)).next().is_some() {
            view.urgency = Urgency::Alert;
        }
        for text in view.say.iter_mut().chain(&mut view.note) {
            *text = self.names().reword(text);
        }
        view.location = self.location_of(&unit);
        view.reply_by = self.asked.get(&unit).and_then(|asked| asked.reply_by(self.now));
        view.controls = self.unit_controls(&unit, crew.incident());
        view.controls.extend(crew.has_extra_check().then(|| Control {
            label: "Cancel the extra check".into(),
            message: json!({"type": "cancel_extra_check", "unit": unit}),
            inputs: Vec::new(),
        }));
        Some(view)
    }

    /// The open alerts: the worst first, then those with the least done, then the oldest.
    pub fn alerts(&self) -> Vec<AlertView> {
        let mut alerts: Vec<_> = self.alerts.values().map(|alert| alert.view.clone()).collect();
        alerts.sort_by_key(|view| {
            let done = view.actions.iter().filter(|action| action.done.is_some()).count();
            let is_begun = view.actions.first().is_none_or(|first| first.done.is_some());
            let progress =
                (view.acknowledged.is_some(), is_begun, done == view.actions.len(), done);
            (view.severity, progress, view.alert)
        });
        alerts
    }
}

/// Puts Medic 4 before Medic 21.
fn natural_order(name: &str) -> (String, usize, String) {
    (name.replace(|letter: char| letter.is_ascii_digit(), ""), name.len(), name.into())
}
