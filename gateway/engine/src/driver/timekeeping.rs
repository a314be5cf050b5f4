//! Keeping the engine's clock with the system's, and owning up to time in which it did not run.
//!
//! The system clock may be wrong for a while, so it is followed only once it has held steady. The
//! watch moves with the clock, and so every timer keeps the time that it has left.

use std::time::Duration;

use code15_watch::Urgency;
use jiff::{SignedDuration, Timestamp};

use super::Engine;
use crate::clock::{Reading, TOLERANCE, WILD_STEP};
use crate::faults::Fault;
use crate::numbering::Remarks;
use crate::part::PartKind;
use crate::saved::Saved;

pub(super) const CLOCK_KEY: &str = "gateway/clock";
const CLOCK_FAULT: SignedDuration = SignedDuration::from_secs(30);
const STEADY_FOR: Duration = Duration::from_secs(10 * 60);
const MOVE_SHOWN_FOR: Duration = Duration::from_secs(10 * 60);
/// The start of 2026. A clock that says less has lost its battery.
const EARLIEST_TRUE_TIME: Timestamp = Timestamp::constant(1_767_225_600, 0);

#[derive(Default)]
pub(super) struct Timekeeping {
    /// How far the engine's clock is ahead of the system's, and since when.
    lead: Option<(SignedDuration, Duration)>,
    /// The last move to the system's time, and when it was made.
    moved: Option<(SignedDuration, Duration)>,
}

impl Engine {
    /// Returns how far the clock moved.
    pub(super) fn set_clock_at_start(&mut self) -> SignedDuration {
        let lead = self.clock.lead();
        let is_free = self.watch.poll_timeout().is_none() && lead > -WILD_STEP;
        if is_free && lead.abs() <= TOLERANCE {
            self.clock.follow_system();
        } else if (is_free || lead > WILD_STEP) && self.is_system_time_possible() {
            return self.follow_system_clock();
        }
        SignedDuration::ZERO
    }

    pub(super) fn check_clock(&mut self) {
        let (lead, now) = (self.clock.lead(), self.clock.elapsed());
        let steady = self.timekeeping.lead.filter(|(known, _)| (lead - *known).abs() <= TOLERANCE);
        let (_, since) = steady.unwrap_or_else(|| self.save_clock());
        // Events that are dated in the future would stand in the way of every later one.
        let is_due = lead > WILD_STEP || (lead.abs() > CLOCK_FAULT && now >= since + STEADY_FOR);
        if is_due && self.is_system_time_possible() && self.is_between_transmissions() {
            self.follow_system_clock();
        }
        self.set_fault(PartKind::Clock, self.clock_trouble());
    }

    fn is_system_time_possible(&self) -> bool {
        self.clock.system_time() >= EARLIEST_TRUE_TIME.min(self.clock.now())
    }

    /// Speech on its way was stamped by the old clock. A deaf recognizer must not hold the clock
    /// back for ever, so what waits for it is moved too.
    fn is_between_transmissions(&self) -> bool {
        let is_deaf = self.faults.has(&PartKind::Recognizer.into());
        !self.recognition.is_keyed() && (is_deaf || self.backlog().transmissions == 0)
    }

    fn follow_system_clock(&mut self) -> SignedDuration {
        let (from, to) = self.clock.follow_system();
        let step = to.duration_since(from);
        self.watch.move_clock(from, to);
        self.recognition.move_clock(step);
        self.referee.forget_times();
        self.uploads.forget_times();
        self.move_faults(step);
        self.save_clock();
        self.timekeeping.moved = Some((step, self.clock.elapsed()));
        step
    }

    fn save_clock(&mut self) -> (SignedDuration, Duration) {
        let reading = self.clock.reading();
        self.note(CLOCK_KEY.into(), serde_json::to_string(&reading).ok());
        let is_apart = reading.lead.abs() > TOLERANCE;
        self.watch.set_clock_lead(if is_apart { reading.lead } else { SignedDuration::ZERO });
        *self.timekeeping.lead.insert((reading.lead, self.clock.elapsed()))
    }

    fn clock_trouble(&self) -> Option<String> {
        let lead = self.clock.lead();
        if lead.abs() > CLOCK_FAULT {
            return Some(format!(
                "the system clock was moved {}, and no deadline has moved. Set it by NTP if it is \
                 wrong: event times will follow it once it has been steady for 10 minutes",
                direction(-lead)
            ));
        }
        let (step, when) = self.timekeeping.moved?;
        (step.abs() > CLOCK_FAULT && self.clock.elapsed() < when + MOVE_SHOWN_FOR).then(|| {
            format!(
                "event times have moved {} to follow the system clock, and every timer has kept \
                 the time that it had left",
                direction(step)
            )
        })
    }

    /// `step` is how far the clock was moved at this start.
    pub(super) fn report_last_outage(&mut self, saved: &Saved, step: SignedDuration) {
        let length = match (&saved.last_run.listening, saved.get::<Reading>(CLOCK_KEY)) {
            (Some(listening), _) => self.clock.time_since(listening),
            // After a restore or an upgrade, the journal's last event is all that is known.
            (None, Some(started)) => {
                let last = saved.last_event_time.unwrap_or(started.time).max(started.time);
                self.clock.now().duration_since(last) - step
            }
            (None, None) => return,
        };
        let cause = if saved.last_run.is_unfinished { "ended abruptly" } else { "was stopped" };
        self.report_outage(length.max(SignedDuration::ZERO), cause);
    }

    /// Call it before the timers fire, which may end a crew's watch.
    pub(crate) fn report_outage(&mut self, length: SignedDuration, cause: &str) {
        let until = self.clock.now();
        let from = until - length;
        let is_on_watch = !self.watch.alerts().is_empty()
            || (self.watch.units().iter())
                .any(|unit| unit.next_check.is_some() || unit.urgency != Urgency::Idle);
        let advice = match is_on_watch {
            true => "A call for help may have been missed, so check each crew that is on watch",
            false => "No crew was on watch",
        };
        let message = format!(
            "the gateway {cause}, and was deaf for {} from {from:.0} until {until:.0}. {advice}",
            rounded(length)
        );
        let is_open = self.faults.has(&PartKind::Outage.into());
        let remarks = Remarks { from: Some(from), until: Some(until), ..Remarks::default() };
        self.raise_again(Fault::new(PartKind::Outage.into(), message, until), remarks);
        if !is_on_watch && !is_open {
            self.clear_fault(&PartKind::Outage.into(), Remarks::default());
        }
    }
}

fn direction(step: SignedDuration) -> String {
    format!("{} by {}", if step.is_negative() { "back" } else { "forward" }, rounded(step.abs()))
}

fn rounded(time: SignedDuration) -> String {
    match time.as_hours() / 24 {
        days @ 3.. => format!("{days} days"),
        _ => format!("{:#}", SignedDuration::from_secs((time.as_secs_f64().round() as i64).max(1))),
    }
}
