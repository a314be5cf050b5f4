//! Making an engine, and taking up where the last run ended.

use std::collections::VecDeque;
use std::sync::Arc;

use code15_journal::random_secret;
use code15_phrasebook::Phrasebook;
use code15_watch::Watch;

use super::timekeeping::{CLOCK_KEY, Timekeeping};
use super::uploads::Uploads;
use super::{Engine, WATCH_PREFIX};
use crate::clock::Clock;
use crate::counts::Counts;
use crate::faults::Faults;
use crate::ledger::Ledger;
use crate::numbering::Numbering;
use crate::recent::Recent;
use crate::recognition::Recognition;
use crate::recorders::Referee;
use crate::saved::Saved;
use crate::settings::Settings;
use crate::time::TimeSource;

const REPLAY_SOURCE: &str = "urn:code15:replay";
/// More than a run can have sent while its disk hung. CAD would drop an event with an ID that it
/// had seen, as a repeat.
const EVENTS_LOST_IN_A_CRASH: u64 = 100_000;
const ALERTS_LOST_IN_A_CRASH: u64 = 10_000;
/// A transcript may wait for others before its event is published, but not for so many.
const MOST_MODELS_REMEMBERED: usize = 2_000;

impl Engine {
    /// Where the working state keeps the CloudEvents `source`.
    pub const SOURCE_KEY: &str = "gateway/source";

    /// Restores the watch, and says for how long nobody was listening. What fell due meanwhile
    /// fires at the first [`Self::advance`].
    pub fn resume(
        settings: &Settings,
        (mut watch, phrasebook): (Watch, Arc<Phrasebook>),
        time: Arc<dyn TimeSource>,
        saved: &Saved,
    ) -> anyhow::Result<Self> {
        watch.restore(saved.under(WATCH_PREFIX).map(|(key, value)| (key.into(), value.into())))?;
        let last_run = &saved.last_run;
        let unknown = u64::from(last_run.is_unfinished);
        let last_alert = watch.last_alert_number().max(last_run.last_alert);
        watch.skip_alert_numbers(last_alert + unknown * ALERTS_LOST_IN_A_CRASH);

        let clock = Clock::start(time, saved.get(CLOCK_KEY).as_ref());
        let mut engine = Self::new(settings, (watch, phrasebook), clock, saved, false);
        let last_event = saved.last_seq.max(last_run.last_event);
        engine.number_after(saved, last_event + unknown * EVENTS_LOST_IN_A_CRASH);
        engine.inherit_faults(saved);
        let step = engine.set_clock_at_start();
        engine.report_last_outage(saved, step);
        engine.resume_recognition(saved, step)?;
        Ok(engine)
    }

    /// An engine with a fresh watch.
    pub fn for_replay(
        settings: &Settings,
        watch: (Watch, Arc<Phrasebook>),
        time: Arc<dyn TimeSource>,
    ) -> Self {
        Self::new(settings, watch, Clock::start(time, None), &Saved::default(), true)
    }

    fn new(
        settings: &Settings,
        (watch, phrasebook): (Watch, Arc<Phrasebook>),
        clock: Clock,
        saved: &Saved,
        is_replay: bool,
    ) -> Self {
        let started = clock.elapsed();
        Self {
            watch,
            is_replay,
            numbering: Numbering { source: REPLAY_SOURCE.into(), last_seq: 0 },
            ledger: Ledger::new(saved),
            recognition: Recognition::new(&settings.recognition, clock.clone(), is_replay),
            referee: Referee::new(phrasebook),
            uploads: Uploads::new(&settings.talkgroups, saved, started),
            timekeeping: Timekeeping::default(),
            faults: Faults::default(),
            counts: Counts::default(),
            models: Recent::new(MOST_MODELS_REMEMBERED, []),
            outputs: VecDeque::new(),
            clock,
            started,
            seq_at_start: 0,
            next_housekeeping: started,
        }
    }

    /// Gives events the `source` of a data folder, which is made once, and IDs after `last_seq`.
    pub fn number_after(&mut self, saved: &Saved, last_seq: u64) {
        let fresh = || format!("urn:code15:gateway:{}", &random_secret()[..12]);
        let source: String = saved.get(Self::SOURCE_KEY).unwrap_or_else(fresh);
        self.note(Self::SOURCE_KEY.into(), serde_json::to_string(&source).ok());
        (self.numbering, self.seq_at_start) = (Numbering { source, last_seq }, last_seq);
    }
}
