//! Moving the watch to another clock, so that every timer keeps the time that it has left.

use jiff::{SignedDuration, Timestamp};

use crate::Watch;

/// A clock that goes back by more is coming back from a false future.
const FALSE_FUTURE: SignedDuration = SignedDuration::from_hours(30 * 24);

impl Watch {
    /// The clock that read `from` now reads `to`.
    pub fn move_clock(&mut self, from: Timestamp, to: Timestamp) {
        let step = to.duration_since(from);
        let moved = |time: Timestamp| match step < -FALSE_FUTURE && time <= to {
            // It was stamped before the clock went wrong.
            true => time,
            false => time.saturating_add(step).unwrap_or(time),
        };
        self.settle();
        self.for_each_table(|table, _| table.move_times(&moved));
        self.now = to;
        self.settle();
    }
}
