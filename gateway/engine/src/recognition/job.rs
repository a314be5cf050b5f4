//! One transmission that waits to be recognised.

use std::sync::Arc;
use std::time::Duration;

use code15_journal::Stage;
use code15_phrasebook::{Heard, Role};
use code15_watch::{Drill, Watch};
use jiff::SignedDuration;

use crate::clock::Clock;
use crate::output::{Lane, Order};
use crate::speech::Label;
use crate::workers::LONGEST_CLIP_SECONDS;

/// Longer than a reply with a few words after it.
const LONG_SECONDS: f64 = 8.0;
/// Speech that is this old when it is queued is a recorder's backlog.
const OLD: SignedDuration = SignedDuration::from_mins(2);
const LONGEST_COURTESY: Duration = Duration::from_secs(1);

pub struct Job {
    pub label: Label,
    pub queued: Duration,
    /// What the fast pass heard, when this is the thorough one.
    pub first_reading: Option<Heard>,
    pub samples: Option<Arc<Vec<f32>>>,
    pub rehearsal: Option<Rehearsal>,
    /// It goes behind fresher speech of its rank.
    pub(super) is_old: bool,
    pub(super) may_be_lent: bool,
    /// The workers failed at it.
    pub(super) has_come_back: bool,
    /// A lane failed at it.
    pub(super) has_failed: bool,
}

/// What makes a job a drill's. The watch never hears of it.
pub struct Rehearsal {
    pub drill: Drill,
    pub tell: Box<dyn FnOnce(Option<Heard>) + Send>,
}

/// Most pressing first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// A reply to an open check, or a radio in emergency.
    Urgent,
    /// A question from the dispatcher makes the next transmission a reply.
    Dispatcher,
    Routine,
}

impl Job {
    /// Without samples, the audio is read from the journal.
    pub(super) fn new(label: Label, samples: Option<Arc<Vec<f32>>>, clock: &Clock) -> Self {
        let may_be_lent = label.seconds <= LONGEST_CLIP_SECONDS;
        Self {
            is_old: label.ended() + OLD < clock.now(),
            label,
            queued: clock.elapsed(),
            first_reading: None,
            rehearsal: None,
            samples,
            may_be_lent,
            has_come_back: false,
            has_failed: false,
        }
    }

    pub(super) fn for_the_record(label: Label, first: Heard, clock: &Clock) -> Self {
        let job = Self::new(label, None, clock);
        Self { first_reading: Some(first), may_be_lent: false, is_old: false, ..job }
    }

    /// Routine speech may be a call for help, so it does not make way for head starts for long.
    pub(super) fn has_waited(&self, clock: &Clock) -> bool {
        clock.elapsed() > self.queued + LONGEST_COURTESY
    }

    /// Only a verdict is tried twice.
    pub fn is_last_try(&self) -> bool {
        self.has_failed || self.first_reading.is_some()
    }

    /// The lane of its fast pass.
    pub(super) fn lane(&self) -> Lane {
        if self.label.seconds > LONG_SECONDS { Lane::Long } else { Lane::Short }
    }

    pub(super) fn rank(&self, watch: &Watch) -> Rank {
        if self.first_reading.is_some() || self.rehearsal.is_some() {
            return Rank::Routine;
        }
        let radio_id = self.label.radio_id.as_ref();
        let unit = radio_id.and_then(|id| watch.roster().by_radio(id));
        match watch.is_urgent(&self.label.channel, radio_id) {
            true => Rank::Urgent,
            false if unit.is_some_and(|unit| unit.role == Role::Dispatch) => Rank::Dispatcher,
            false => Rank::Routine,
        }
    }

    pub(super) fn order(&self, watch: &Watch) -> Order {
        let drill = self.rehearsal.as_ref().map(|rehearsal| &rehearsal.drill);
        Order {
            id: self.label.id.clone(),
            stage: if self.first_reading.is_some() { Stage::Record } else { Stage::Verdict },
            samples: self.samples.clone(),
            samples_to_skip: self.label.samples_to_skip(),
            is_last_try: self.is_last_try(),
            roster: drill.map_or(watch.roster(), |drill| &drill.roster).clone(),
            phrasebook: drill.map(|drill| drill.phrasebook.clone()),
        }
    }
}
