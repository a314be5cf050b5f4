//! How far each recorder's clock is from the gateway's, measured by when its calls arrive.
//!
//! A call cannot arrive before it was spoken, so one that does proves a fast clock. A call that
//! arrives long after its end may be a retry or a backlog, so lateness proves less.

use std::collections::{BTreeMap, VecDeque};

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::part::{Part, PartKind};

/// Recorders give whole seconds.
const TOLERANCE: SignedDuration = SignedDuration::from_secs(1);
/// A talker's time within a call is reckoned from several rounded figures.
const TOLERANCE_WITHIN_CALL: SignedDuration = SignedDuration::from_secs(5);
/// A recorder closes, encodes and sends a call within this of its end.
const USUAL_DELAY: SignedDuration = SignedDuration::from_secs(10);
/// One call that seems timely may come late from a clock that is still fast.
const CALLS_TO_PROVE: usize = 3;
/// A slow clock makes every call late by the same time, to within this.
const STEADY: SignedDuration = SignedDuration::from_secs(5);
/// No recorder retries so soon, so up to this a single late call suggests its clock.
const SOONEST_RETRY: SignedDuration = SignedDuration::from_secs(60);
/// How long a call says anything about the clock.
const MEMORY: SignedDuration = SignedDuration::from_mins(10);
/// The fault of a recorder that has been renamed or retired must end some time.
const FAST_FOR: SignedDuration = SignedDuration::from_hours(24);
const MOST_RECORDERS: usize = 1_000;
const MOST_QUESTIONS: usize = 32;

/// By the recorder's system. Only a fast clock need outlast a restart.
#[derive(Default, Serialize, Deserialize)]
pub struct Clocks(BTreeMap<String, Clock>);

#[derive(Default, Serialize, Deserialize)]
pub struct Clock {
    /// When it was last found fast, and by at least how much.
    lead: Option<(Timestamp, SignedDuration)>,
    #[serde(skip)]
    timely_calls: usize,
    #[serde(skip)]
    last_timely: Option<Timestamp>,
    /// The arrival and the delay of the latest calls since then.
    #[serde(skip)]
    late: VecDeque<(Timestamp, SignedDuration)>,
    /// The ends of the latest Unit Contacts that this clock timed.
    #[serde(skip)]
    questions: VecDeque<Timestamp>,
}

impl Clocks {
    pub fn of(&mut self, recorder: &str) -> &mut Clock {
        if self.0.len() >= MOST_RECORDERS && !self.0.contains_key(recorder) {
            self.0.pop_first();
        }
        self.0.entry(recorder.to_owned()).or_default()
    }

    pub fn forget_times(&mut self) {
        self.0.values_mut().for_each(|clock| *clock = Clock::default());
    }

    /// Each part with its trouble.
    pub fn troubles(&self, now: Timestamp) -> Vec<(Part, Option<String>)> {
        let trouble = |(name, clock): (&String, &Clock)| {
            let fast = clock.lead(now).map(|lead| {
                format!(
                    "the clock of recorder {name:?} is at least {} s fast, so its calls clear no \
                     check: set it by NTP",
                    lead.as_secs()
                )
            });
            let slow = clock.lag(now).map(|lag| {
                format!(
                    "calls from recorder {name:?} arrive {} s after their end, so its clock is \
                     slow or its uploads are delayed: set it by NTP, and check its network",
                    lag.as_secs()
                )
            });
            (Part::named(PartKind::RecorderClock, name), fast.or(slow))
        };
        self.0.iter().map(trouble).collect()
    }
}

impl Clock {
    /// Takes the stamps of a call's first and last transmissions, and of its end.
    pub fn measure(&mut self, arrived: Timestamp, [first, last, ended]: [Timestamp; 3]) {
        let delay = arrived.duration_since(ended);
        if first > arrived + TOLERANCE || last > arrived + TOLERANCE_WITHIN_CALL {
            (self.lead, self.timely_calls) = (Some((arrived, last.duration_since(arrived))), 0);
        } else if delay <= USUAL_DELAY {
            self.timely_calls += 1;
            self.last_timely = self.last_timely.max(Some(arrived));
            self.late.clear();
            self.lead.take_if(|_| self.timely_calls >= CALLS_TO_PROVE);
        } else {
            self.late.push_front((arrived, delay));
            self.late.truncate(CALLS_TO_PROVE);
        }
    }

    /// How fast it is, at the least.
    pub fn lead(&self, now: Timestamp) -> Option<SignedDuration> {
        self.lead.filter(|&(found, _)| now < found + FAST_FOR).map(|(_, lead)| lead)
    }

    /// How slow it is, where that is a likelier cause of late calls than a retry or a backlog.
    pub fn slowness(&self, now: Timestamp) -> Option<SignedDuration> {
        self.lag(now).filter(|&lag| lag <= SOONEST_RETRY || self.is_steadily_late())
    }

    pub fn note_question(&mut self, ended: Timestamp) {
        self.questions.push_front(ended);
        self.questions.truncate(MOST_QUESTIONS);
    }

    /// A question and a reply that one clock timed are in order, however wrong it is.
    pub fn has_timed_question(&self, ended: Timestamp) -> bool {
        self.questions.iter().any(|own| own.duration_since(ended).abs() <= TOLERANCE)
    }

    /// The least delay of the latest calls, unless a timely one has shown the clock to be right.
    fn lag(&self, now: Timestamp) -> Option<SignedDuration> {
        let is_recent = |time: Timestamp| now < time + MEMORY;
        let is_vouched_for = self.last_timely.is_some_and(is_recent) && !self.is_steadily_late();
        let recent = self.late.iter().filter(|(arrived, _)| is_recent(*arrived));
        recent.map(|(_, delay)| *delay).min().filter(|_| !is_vouched_for)
    }

    /// A backlog arrives all at once, with delays that differ.
    fn is_steadily_late(&self) -> bool {
        let pairs = || self.late.iter().flat_map(|a| self.late.iter().map(move |b| (a, b)));
        self.late.len() == CALLS_TO_PROVE
            && pairs().all(|(a, b)| a.1 - b.1 <= STEADY)
            && pairs().any(|(a, b)| a.0.duration_since(b.0) > STEADY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn second(second: i64) -> Timestamp {
        Timestamp::from_second(second).unwrap()
    }

    /// A clock after calls of no length, each as its arrival and its stamp.
    fn after(calls: &[(i64, i64)]) -> Clock {
        let mut clock = Clock::default();
        for &(arrived, stamp) in calls {
            clock.measure(second(arrived), [second(stamp); 3]);
        }
        clock
    }

    #[test]
    fn a_fast_clock_is_distrusted_until_three_calls_are_timely() {
        let lead = |calls, now| after(calls).lead(second(now)).map(|lead| lead.as_secs());
        assert_eq!(lead(&[(0, 1)], 30), None);
        assert_eq!(lead(&[(0, 30), (10, 8), (20, 18), (25, -200)], 30), Some(30));
        assert_eq!(lead(&[(0, 30), (10, 8), (20, 18), (30, 28)], 30), None);
        assert_eq!(lead(&[(0, 30)], 25 * 3600), None);
    }

    #[test]
    fn a_slow_clock_is_told_from_a_retry_and_a_backlog() {
        let slowness = |calls| after(calls).slowness(second(100)).map(|lag| lag.as_secs());
        assert_eq!(slowness(&[(90, 70)]), Some(20));
        assert_eq!(slowness(&[(0, -2), (90, 70)]), None);
        assert_eq!(slowness(&[(90, -30)]), None);
        assert_eq!(slowness(&[(90, -300), (90, -299), (91, -298)]), None);
        assert_eq!(slowness(&[(0, -2), (20, -3580), (50, -3551), (90, -3512)]), Some(3600));
    }
}
