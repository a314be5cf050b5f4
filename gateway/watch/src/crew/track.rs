//! A crew's latest statuses with their times, to know a stale one by, and its coordinates.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::Crew;
use crate::message::{CLOCK_SLACK, Happened, Position};
use crate::words::Status;

/// Two calls' worth.
const MOST_STATUSES: usize = 14;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Track {
    statuses: Vec<Seen>,
    fix: Option<Fix>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Seen {
    pub status: Status,
    pub incident: Option<String>,
    pub happened: Happened,
    /// Whether CAD's clock timed it. If not, it may have happened well before the time that it has.
    pub is_stamped: bool,
    /// Whether its stamp lay in the future when it came. CAD's clock may have been set back since.
    #[serde(default)]
    pub is_ahead: bool,
}

/// Coordinates hold only for the call that they were given on.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Fix {
    position: Position,
    incident: Option<String>,
}

impl Seen {
    /// Dropping a status must never leave a crew unchecked. So one that could start the checks gives
    /// way only to a status that shows the crew to have got that far, or to have gone elsewhere.
    fn supersedes(&self, late: &Self) -> bool {
        let slack = if self.is_stamped { jiff::SignedDuration::ZERO } else { CLOCK_SLACK };
        // An arrival at "02:00" may have come after a status at 02:00:20.
        let margin = match late.status.is_leaving() {
            true => slack + jiff::SignedDuration::from_nanos(1),
            false => slack + late.happened.precision(),
        };
        let is_after = [
            self.happened.earliest >= late.happened.earliest + margin,
            self.happened.latest >= late.happened.latest + margin,
        ];
        let (status, both_named) =
            (late.status, self.incident.is_some() && late.incident.is_some());
        let elsewhere = both_named && self.incident != late.incident;
        let is_moot = match self.status {
            _ if status.ends_call() || status == Status::AtDestination => true,
            later if !self.is_stamped || (self.is_ahead && status.is_on_scene()) => {
                status.is_leaving() || (later.is_leaving() && both_named && !elsewhere)
            }
            _ if status == Status::Dispatched => true,
            Status::Dispatched => status.is_leaving() && !elsewhere,
            Status::Enroute | Status::Staging => elsewhere || !status.is_on_scene(),
            Status::Arrived | Status::AtPatient => true,
            // "Available" with no incident may be the end of the call before this one.
            _ if status.is_on_scene() && late.incident.is_some() => both_named && !elsewhere,
            _ => !elsewhere,
        };
        // In the hour that the clocks repeat, doubt drops only what would stop the checks.
        is_moot
            && if status.is_leaving() { is_after.contains(&true) } else { is_after == [true; 2] }
    }
}

impl Crew {
    /// The later status that makes this one stale.
    pub fn superseding(&self, late: &Seen) -> Option<&Seen> {
        self.track.statuses.iter().rfind(|seen| late.is_stamped && seen.supersedes(late))
    }

    pub fn note_status(&mut self, seen: Seen) {
        let statuses = &mut self.track.statuses;
        // A CAD that repeats a status every few seconds must not crowd out the others.
        let is_repeat = |last: &mut Seen| {
            (last.status, &last.incident, last.is_stamped)
                == (seen.status, &seen.incident, seen.is_stamped)
                && last.happened.earliest <= seen.happened.earliest
        };
        statuses.pop_if(is_repeat);
        if statuses.len() >= MOST_STATUSES {
            statuses.remove(0);
        }
        statuses.push(seen);
    }

    /// Its own coordinates, if they were given where it is now.
    pub fn position(&self) -> Option<Position> {
        let fix = self.track.fix.as_ref();
        fix.filter(|fix| fix.incident.as_deref() == self.whereabouts()).map(|fix| fix.position)
    }

    pub fn set_position(&mut self, position: Option<Position>) {
        let incident = self.whereabouts().map(Into::into);
        self.track.fix = position.map(|position| Fix { position, incident });
    }

    /// Nothing that has happened to it is later than this.
    pub fn last_input(&self) -> Timestamp {
        self.last_input
    }
}
