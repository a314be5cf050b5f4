//! Right of way between the lanes, which share the same cores.

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use crate::output::Lane;
use crate::recognition::RightOfWay;

/// A long transmission may hold a Code 200 too, so a flood of short ones only slows it.
const LONGEST_YIELD: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Traffic {
    state: Mutex<RightOfWay>,
    changed: Condvar,
}

impl Traffic {
    pub fn set(&self, new: RightOfWay) {
        let mut state = self.state.lock().expect("a panic ends the process");
        if *state != new {
            *state = new;
            self.changed.notify_all();
        }
    }

    /// Blocks, between two steps of recognition, while another lane has right of way.
    pub fn give_way(&self, lane: Lane) {
        let state = self.state.lock().expect("a panic ends the process");
        match lane {
            Lane::Short => {}
            Lane::Long => {
                drop(
                    self.changed
                        .wait_timeout_while(state, LONGEST_YIELD, |state| state.is_short_lane_busy),
                );
            }
            Lane::Record => drop(self.changed.wait_while(state, |state| !state.is_idle)),
        }
    }
}
