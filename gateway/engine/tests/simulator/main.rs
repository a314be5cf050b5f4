//! The watch's simulated shifts and its checker, through the real engine, over a store that stalls,
//! fails and fills, and a system clock that steps both ways. `audit.rs` adds the engine's promises.
//!
//! `SHIFTS=10000` runs that many seeds. `SEED=7` runs one, and prints all that happens in it.

mod audit;
mod crashes;
mod machine;
mod subject;

#[path = "../../../watch/tests/simulator"]
mod shifts {
    pub mod checker;
    pub mod gateway;
    pub mod link;
    pub mod promises;
    pub mod random;
    pub mod run;
    pub mod script;
    pub mod shift;
    pub mod truth;
    pub mod wording;
}

use std::sync::atomic::Ordering::Relaxed;

use shifts::{checker, gateway, link, promises, random, run, script, shift, truth, wording};

#[test]
fn no_disk_clock_or_restart_loses_a_crew() {
    let shifts = run::check_shifts(100).shifts;
    for (name, count) in audit::HARDSHIPS.counts() {
        let count = count.load(Relaxed);
        println!("{name}: {count}");
        assert!(shifts == 1 || count > shifts / 10, "the shifts are too tame: {count} {name}");
    }
}
