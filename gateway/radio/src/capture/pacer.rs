//! Keeps cpal from spinning on ALSA's PulseAudio plug-in.
//!
//! The plug-in counts a half-read block as unread, so it says "ready" too early, and cpal asks
//! again at once until the period is whole. That can take a quarter of a core. The server buffers
//! for us, so the stream's thread can safely rest until the next period is due.

use std::time::{Duration, Instant};

/// A period that takes longer than this to appear was not there yet.
const WAITED: Duration = Duration::from_micros(500);

/// The rhythm is learnt afresh this often, so that no delay can build up.
const PERIODS_IN_RHYTHM: u32 = 100;

#[derive(Default)]
pub(super) struct Pacer {
    woke: Option<Instant>,
    had_waited: bool,
    /// When the last period was due, and for how many more that will be trusted.
    rhythm: Option<(Instant, u32)>,
}

impl Pacer {
    /// A `period` of audio has arrived: the plug-in chooses its length, whatever was asked for.
    /// `rest` is told for how long to sleep, and returns when it woke.
    pub fn pace(&mut self, now: Instant, period: Duration, rest: impl FnOnce(Duration) -> Instant) {
        let has_waited = self.woke.is_some_and(|woke| now > woke + WAITED);
        // After one wait a backlog may follow. After two in a row there is none.
        if std::mem::replace(&mut self.had_waited, has_waited) && has_waited {
            self.rhythm = Some((now + period / 4, PERIODS_IN_RHYTHM));
        }
        self.rhythm =
            self.rhythm.and_then(|(due, left)| Some((due + period, left.checked_sub(1)?)));
        self.woke = Some(match self.rhythm {
            Some((due, _)) if due > now => rest(due - now),
            _ => now,
        });
    }
}

#[cfg(test)]
#[test]
fn it_rests_most_of_the_time_and_never_holds_a_backlog() {
    for period in [20_000, 13_333].map(Duration::from_micros) {
        let stall = period * 500..period * 600;
        let (start, mut pacer) = (Instant::now(), Pacer::default());
        let (mut now, mut spun) = (start, Duration::ZERO);
        for number in 1..3_000 {
            // The server's clock is slightly fast, and it stalls once.
            let made = (period * number).mul_f64(0.9995);
            let arrives = start + if stall.contains(&made) { stall.end } else { made };
            if !stall.contains(&made) {
                spun += arrives.saturating_duration_since(now);
            }
            now = now.max(arrives);
            assert!(now - arrives < period / 2, "period {number} was held back");
            let arrived = now;
            pacer.pace(arrived, period, |rest| {
                now += rest;
                now
            });
        }
        assert!(spun < (now - start) / 25, "spun for {spun:?}");
    }
}
