//! The level of the channel when nobody is transmitting.
//!
//! Every threshold is relative to this floor, so the gain of a recording does not matter.

use std::collections::VecDeque;

use crate::tape::{Tape, frames};

/// Just under the dither of 16-bit audio.
const LOWEST_DB: f32 = -100.0;

/// The floor is the quietest stretch of this length among the last [`MEMORY_SECONDS`].
const STRETCH: u64 = frames(150);
const MEMORY_SECONDS: usize = 15;

/// Sound that stays this steady for this long is not a pause in speech but a new floor.
const STEADY_DB: f32 = 5.0;
const STEADY_FOR: u64 = frames(1_600);

/// A floor this far above the usual one, and this loud, is an open carrier. After
/// [`USUAL_MEMORY_SECONDS`] it is taken as the usual one: somebody changed the gain.
const RAISED_DB: f32 = 20.0;
const AUDIBLE_DB: f32 = -70.0;
const USUAL_MEMORY_SECONDS: usize = 600;

const SECOND: u64 = frames(1_000);

pub(super) struct Floor {
    level_db: f32,
    /// The quietest stretch of each recent second, the current one last.
    quietest: VecDeque<f32>,
    /// The loudest stretch of the current second, and of each second before it.
    loudest_now: f32,
    loudest: VecDeque<f32>,
    raised_seconds: u64,
    last_sound: u64,
}

impl Floor {
    pub fn new() -> Self {
        Self {
            level_db: f32::MAX,
            quietest: VecDeque::from([f32::MAX]),
            loudest_now: LOWEST_DB,
            loudest: VecDeque::new(),
            raised_seconds: 0,
            last_sound: 0,
        }
    }

    pub fn level_db(&self) -> f32 {
        self.level_db
    }

    /// For how many frames the channel has not come down to its usual floor.
    pub fn raised_for(&self) -> u64 {
        self.raised_seconds * SECOND
    }

    /// The last frame at which the channel stood well above the floor.
    pub fn last_sound(&self) -> u64 {
        self.last_sound
    }

    pub fn follow(&mut self, tape: &Tape) {
        if tape.now() < STRETCH {
            return;
        }
        let stretch_db = tape.mean_db(tape.last(STRETCH)).max(LOWEST_DB);
        if stretch_db > self.level_db + STEADY_DB {
            self.last_sound = tape.now();
        }
        if stretch_db > self.level_db + 1.0 && tape.now() >= STEADY_FOR {
            let (low, high) = tape.level_range(tape.last(STEADY_FOR));
            if high - low < STEADY_DB {
                self.quietest = VecDeque::from([tape.mean_db(tape.last(STEADY_FOR))]);
            }
        }
        let this_second = self.quietest.back_mut().expect("the current second is always there");
        *this_second = this_second.min(stretch_db);
        // Audio that was not sent says nothing of the usual floor.
        let was_sent = tape.now() > tape.unsent_until;
        self.loudest_now = self.loudest_now.max(if was_sent { stretch_db } else { 0.0 });
        if tape.now().is_multiple_of(SECOND) {
            self.end_second();
        }
        self.level_db = self.quietest.iter().copied().fold(f32::MAX, f32::min);
    }

    fn end_second(&mut self) {
        let usual_db = self.loudest.iter().copied().fold(f32::MAX, f32::min);
        let is_raised = |&level_db: &f32| level_db > AUDIBLE_DB.max(usual_db + RAISED_DB);
        self.raised_seconds =
            if self.quietest.back().is_some_and(is_raised) { self.raised_seconds + 1 } else { 0 };

        self.loudest.push_back(std::mem::replace(&mut self.loudest_now, LOWEST_DB));
        if self.loudest.len() > USUAL_MEMORY_SECONDS {
            self.loudest.pop_front();
        }
        self.quietest.push_back(f32::MAX);
        if self.quietest.len() > MEMORY_SECONDS {
            self.quietest.pop_front();
        }
    }
}
