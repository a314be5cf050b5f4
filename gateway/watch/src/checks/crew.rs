//! What the watch knows of one unit.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::Check;
use crate::Settings;
use crate::radio::Ask;
use crate::table::Record;
use crate::words::{Cause, DeferralReason, Status};

/// How long an idle unit's last status is remembered.
const IDLE_MEMORY: SignedDuration = SignedDuration::from_hours(7 * 24);

/// Which routine checks a crew is owed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Duty {
    /// On scene (2.2, 2.6).
    Scene,
    /// It gave Code 15 without having marked its arrival, so it is taken to be on scene.
    PresumedScene,
    /// On a long transfer, or one with a violent or in-custody patient (6).
    Transfer,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Deferral {
    pub reason: DeferralReason,
    pub until: Option<Timestamp>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Crew {
    pub unit: String,
    pub status: Option<Status>,
    pub status_at: Option<Timestamp>,
    /// Whether CAD, or a person in its place, gives this unit's statuses.
    pub tracked: bool,
    pub incident: Option<String>,
    /// The incident that it was taken from for this one.
    pub left_incident: Option<String>,
    /// The area whose capacity it counts towards.
    pub area: Option<String>,
    /// The unit's own last known location, if that is not just its incident's.
    pub location: Option<String>,
    /// It has arrived, and has not yet said that it is transporting or clear.
    pub on_scene: bool,
    pub duty: Option<Duty>,
    pub check: Option<Check>,
    pub deferral: Option<Deferral>,
    /// Speech from before this moment cannot open, answer or clear the present check.
    pub since: Option<Timestamp>,
    pub last_code_15: Option<Timestamp>,
    /// Its latest Unit Contacts, oldest first.
    pub asks: Vec<Ask>,
}

impl Crew {
    pub fn is_on_call(&self) -> bool {
        self.status.is_some_and(|status| !status.ends_call())
    }

    pub fn open_check(&self) -> Option<&Check> {
        self.check.as_ref().filter(|check| check.is_open())
    }

    /// Recorders stamp uploads with whole seconds, which can put a reply just before its cause.
    pub fn is_current(&self, spoken: Timestamp) -> bool {
        let same_second = |since: Timestamp| {
            spoken.subsec_nanosecond() == 0 && spoken.as_second() == since.as_second()
        };
        self.since.is_none_or(|since| spoken >= since || same_second(since))
    }

    pub fn require_after(&mut self, time: Timestamp) {
        self.since = self.since.max(Some(time));
    }

    /// The routine check that follows the start of its duty, or a Code 15, at `from`.
    pub fn routine_check(
        &self,
        from: Timestamp,
        first: bool,
        settings: &Settings,
    ) -> Option<Check> {
        let (cause, interval) = match self.duty.filter(|_| self.deferral.is_none())? {
            Duty::Transfer => (Cause::Transfer, settings.transfer_interval),
            Duty::Scene | Duty::PresumedScene if first => (Cause::Scene, settings.first_check),
            Duty::Scene | Duty::PresumedScene => (Cause::Scene, settings.check_interval),
        };
        Some(Check::new(cause, from + interval))
    }
}

impl Record for Crew {
    const KIND: &'static str = "crew";
    type Key = String;

    fn key(&self) -> String {
        self.unit.clone()
    }

    fn deadline(&self, settings: &Settings) -> Option<Timestamp> {
        let step = self.check.as_ref().and_then(|check| check.next_step(settings));
        let deferral = self.deferral.as_ref().and_then(|deferral| deferral.until);
        let waits = self.asks.iter().filter_map(|ask| ask.judge_by);
        waits.chain(step.map(|(at, _)| at)).chain(deferral).min()
    }

    fn expiry(&self, _: &Settings) -> Option<Timestamp> {
        let idle = self.check.is_none() && self.duty.is_none() && self.incident.is_none();
        let last_used = self.status_at.max(self.since).unwrap_or(Timestamp::MIN);
        idle.then(|| last_used + IDLE_MEMORY)
    }
}
