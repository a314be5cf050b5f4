//! A drill: a spoken check and a wrong reply, for a test unit.
//!
//! Its speech is judged by a watch of its own that knows only the test unit, so that however it is
//! heard it cannot touch a crew. What follows is reported here under [`DRILL_UNIT`], a name that
//! nothing real can have, and the alert is handed over to be acknowledged and closed as any other.

use std::sync::Arc;

use code15_phrasebook::{DRILL_UNIT, Heard, Phrasebook, Role, Roster, Unit};
use jiff::Timestamp;

use crate::records::Alert;
use crate::views::Action;
use crate::{Profiles, Radio, Settings, Transmission, Watch, What};

/// What the test unit is called on the air.
const CALL_SIGN: &str = "Drill 1";

/// The units and the words that a drill's speech is recognised with, whatever the centre's own are.
#[derive(Clone)]
#[non_exhaustive]
pub struct Drill {
    pub roster: Arc<Roster>,
    pub phrasebook: Arc<Phrasebook>,
}

impl Default for Drill {
    fn default() -> Self {
        let unit = |name: &str, role| Unit { name: name.into(), role, ..Unit::default() };
        let units = vec![unit("Dispatch", Role::Dispatch), unit(CALL_SIGN, Role::Crew)];
        let roster = Roster::new(units).expect("these call signs are valid");
        Self { roster: roster.into(), phrasebook: Phrasebook::builtin().into() }
    }
}

impl Watch {
    /// Judges a drill's transmissions. Returns the number of the alert, if they raised one.
    pub fn handle_drill(
        &mut self,
        now: Timestamp,
        drill: Drill,
        speech: Vec<(Transmission, Heard)>,
    ) -> Option<u64> {
        self.handle_timeout(now);
        self.resolve_where(Some(DRILL_UNIT), "another drill began", |_| true);
        let Drill { roster, phrasebook } = drill;
        let mut apart = Self::new(Settings::default(), roster, phrasebook, Profiles::none());
        for (transmission, heard) in speech {
            apart.handle_radio(self.now, Radio::Heard(transmission, heard));
        }
        while let Some(mut event) = apart.poll_event() {
            match &mut event.what {
                What::TransmissionHeard { unit, asked, .. } => {
                    [unit, asked].into_iter().flatten().for_each(|name| *name = DRILL_UNIT.into());
                }
                What::CheckAsked { .. } => {}
                _ => continue,
            }
            self.emit(event.time, Some(DRILL_UNIT), event.what);
        }
        let alert = apart.open_alerts(Some(CALL_SIGN)).next().cloned();
        let number = alert.map(|alert| self.adopt(alert));
        self.settle();
        number
    }

    fn adopt(&mut self, mut alert: Alert) -> u64 {
        self.counters_mut().alerts += 1;
        let (number, view) = (self.counters().alerts, &mut alert.view);
        (view.alert, view.unit) = (number, Some(DRILL_UNIT.into()));
        view.title = format!("DRILL: {}", view.title);
        view.why = format!("This is a drill: no crew is in danger, so call nobody. {}", view.why);
        let text = "Tell whoever runs the drill that you saw and heard this alert".into();
        view.actions = vec![Action { id: "drill".into(), text, done: None }];
        (view.can_overrule, view.can_close) = (false, true);
        let raised = What::AlertRaised(view.clone().into());
        self.alerts_by_subject.entry(DRILL_UNIT.into()).or_default().insert(number);
        self.alerts.insert(alert);
        self.emit_alert(number, raised);
        self.report_sounding(number);
        number
    }
}
