//! Removes old records each hour, and says when a gap in the clock holds that back.

use std::time::Duration;

use code15_engine::{Gateway, PartKind};
use code15_journal::Journal;
use jiff::{SignedDuration, Timestamp};
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep};

use crate::config::Retention;

/// How soon a jump of the clock, or a ruling from the command line, is noticed.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
const COUNT_INTERVAL: SignedDuration = SignedDuration::from_mins(1);
const EXPIRE_INTERVAL: Duration = Duration::from_secs(3600);
const RETRY_INTERVAL: Duration = Duration::from_secs(60);
/// Keeping records this much too long is not worth a person's time.
const TOLERATED_DELAY: SignedDuration = SignedDuration::from_hours(24);

pub async fn enforce(gateway: Gateway, retention: Retention) {
    let mut keeper =
        Keeper { gateway, retention, counted_at: None, uncounted: None, due: Instant::now() };
    while let Ok(same) = spawn_blocking(move || keeper.look()).await {
        keeper = same;
        sleep(LOOK_INTERVAL).await;
    }
}

struct Keeper {
    gateway: Gateway,
    retention: Retention,
    /// By the system clock, which is the one that stamps the records.
    counted_at: Option<Timestamp>,
    uncounted: Option<SignedDuration>,
    due: Instant,
}

impl Keeper {
    fn look(mut self) -> Self {
        let (journal, now) = (self.gateway.journal(), Timestamp::now());
        if self.counted_at.is_none_or(|then| now.duration_since(then).abs() >= COUNT_INTERVAL) {
            self.counted_at = Some(now);
            // The disk has a fault of its own, and the next count makes up for this one.
            if let Err(error) = journal.count_time() {
                tracing::warn!("cannot note the age of the records: {error}");
            }
        }
        let uncounted = journal.uncounted_time().ok();
        if uncounted != self.uncounted || Instant::now() >= self.due {
            let [audio, text] = ages(self.retention);
            let outcome =
                journal.expire(audio, text).and_then(|_| held_back(journal, self.retention));
            let pause = if outcome.is_ok() { EXPIRE_INTERVAL } else { RETRY_INTERVAL };
            (self.uncounted, self.due) = (uncounted, Instant::now() + pause);
            let trouble = outcome
                .unwrap_or_else(|error| Some(format!("old records cannot be removed: {error}")));
            self.gateway.set_fault(PartKind::Retention, trouble);
        }
        self
    }
}

/// What waits for a person's word, and how to give it.
pub fn held_back(
    journal: &Journal,
    retention: Retention,
) -> code15_journal::Result<Option<String>> {
    let uncounted = journal.uncounted_time()?;
    if uncounted <= TOLERATED_DELAY {
        return Ok(None);
    }
    let [audio, text] = ages(retention);
    let held = journal.held_back(audio, text)?;
    Ok((held.records + held.recordings > 0).then(|| {
        format!(
            "retention is holding back {} records and the audio of {} transmissions, because the \
             clock reads {} and the gateway did not see {:.1} days of that pass. If the clock is \
             wrong, correct it. If that time really passed, run `code15 journal retention \
             --time-passed --by NAME` with the gateway's --config, and they are removed for good. \
             If the clock was wrong before and is right now, give --clock-corrected instead",
            held.records,
            held.recordings,
            Timestamp::now().strftime("%F %R UTC"),
            uncounted.as_secs_f64() / 86_400.0,
        )
    }))
}

fn ages(retention: Retention) -> [Option<SignedDuration>; 2] {
    [retention.audio_days, retention.text_days]
        .map(|days| Some(SignedDuration::from_hours(24 * i64::from(days?.get()))))
}
