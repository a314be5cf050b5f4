//! A crew as version 1 of the saved state had it. This format is fixed: gateways have written it.

use jiff::Timestamp;
use serde::Deserialize;

use super::call::{Call, Deferral, Duty, Phase, Plan};
use super::calls::Calls;
use super::check::Check;
use super::timers::{Away, Routine, Timers};
use super::{Crew, Owed};
use crate::records::Ask;
use crate::words::{Cause, Status};

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct SavedCrew {
    unit: String,
    status: Option<Status>,
    status_at: Option<Timestamp>,
    tracked: bool,
    pub incident: Option<String>,
    left_incident: Option<String>,
    location: Option<String>,
    on_scene: bool,
    duty: Option<SavedDuty>,
    check: Option<SavedCheck>,
    deferral: Option<Deferral>,
    since: Option<Timestamp>,
    last_code_15: Option<Timestamp>,
    pub asks: Vec<Ask>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedDuty {
    Scene,
    PresumedScene,
    Transfer,
}

/// The one timer. It had fallen due if `attempt` was above 0.
#[derive(Deserialize)]
struct SavedCheck {
    #[serde(flatten)]
    check: Check,
    halted_by: Option<u64>,
}

impl SavedCrew {
    /// `plan` is that of its incident.
    pub fn migrate(self, plan: Plan) -> Crew {
        let last_input = self.status_at.max(self.since).unwrap_or_default();
        let since = self.since.unwrap_or(last_input);
        let calls = self.calls(plan, last_input);
        let mut timers = Timers::default();
        let mut owed = Owed::Nothing;
        if let Some(SavedCheck { check, halted_by }) = self.check {
            let (check, due) = (Check { since, ..check }, check.due);
            // An extra check stood in for the routine one, so that is due no later.
            timers.routine = calls.duties().next().map(|(_, duty)| {
                let cause = if duty == Duty::Transfer { Cause::Transfer } else { Cause::Scene };
                Routine { cause, due, since }
            });
            match (halted_by, check.cause) {
                (Some(alert), _) => owed = Owed::Alerted { alert, at: last_input, check },
                (_, Cause::OutOfRange) if check.attempt == 0 => {
                    timers.away = Some(Away { since, back: due, last_call: calls.reports });
                }
                (_, Cause::Extra | Cause::Emergency) if check.attempt == 0 => timers.add_extra(due),
                _ if check.attempt == 0 => {}
                (_, Cause::Emergency) => owed = Owed::Code15(check),
                _ if check.asked > 0 => owed = Owed::Answer(check),
                _ => owed = Owed::Check(check),
            }
        }
        let last_asked = owed.check().and_then(|check| check.asks.iter().copied().max());
        let (unit, last_code_15) = (self.unit, self.last_code_15);
        Crew { unit, calls, timers, owed, last_code_15, last_asked, last_input, ..Crew::default() }
    }

    fn calls(&self, plan: Plan, last_report: Timestamp) -> Calls {
        let status = self.status.filter(|status| !status.ends_call());
        let mut call = Call {
            incident: self.incident.clone(),
            location: self.location.clone(),
            plan,
            number: 2,
            held_from: 2,
            last_report,
            ..Call::default()
        };
        if self.on_scene {
            call.advance(Status::Arrived);
        }
        status.into_iter().for_each(|status| call.advance(status));
        if self.duty == Some(SavedDuty::PresumedScene) {
            call.phase = Phase::Presumed;
        }
        call.deferral = self.deferral.clone();
        // Some transfers had no checks then. Theirs start when the watch gives them their true plan.
        if plan != Plan::Scene && self.check.is_none() {
            call.plan = Plan::ShortTransfer;
        }
        let on_call = status.is_some() || self.duty.is_some() || self.deferral.is_some();
        let left = self.left_incident.clone().map(|id| Call {
            incident: Some(id),
            phase: Phase::Diverted,
            number: 1,
            last_report,
            ..Call::default()
        });
        Calls {
            present: on_call.then_some(call),
            others: left.into_iter().collect(),
            status: self.status,
            changed: self.status_at,
            tracked: self.tracked,
            dispatches: false,
            location: self.location.clone(),
            reports: 2,
        }
    }
}
