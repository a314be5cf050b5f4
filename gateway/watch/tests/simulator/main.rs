//! Whole shifts with a known ground truth, through the real watch and over links that double,
//! delay, reorder and drop. `checker.rs` says what must hold.
//!
//! `SHIFTS=100000` runs that many seeds. `SEED=7` runs one, and prints all that happens in it.

mod checker;
mod gateway;
mod link;
mod promises;
mod random;
mod run;
mod script;
mod shift;
mod subject;
mod truth;
mod wording;

use gateway::{Station, Tamper};
use shift::Shift;
use truth::{Fact, Help, Path, Stage};

const USUAL_SHIFTS: u64 = 300;

#[test]
fn no_crew_is_lost_in_any_shift() {
    run::check_shifts(USUAL_SHIFTS);
}

/// `faults/` breaks the watch itself. These break only what reaches it, and so need no rebuild.
#[test]
fn the_checker_notices_each_kind_of_broken_promise() {
    let faults: [(&str, Tamper); 4] = [
        ("lost timer", |message| {
            if let Fact::Status { stage: Stage::Cleared, names_incident, .. } = &mut message.fact {
                *names_incident = false;
            }
        }),
        ("missed alarm", |message| {
            if message.fact == Fact::Help(Help::Code69) {
                message.fact = Fact::Chatter;
            }
        }),
        ("false clear", |message| {
            if matches!(message.fact, Fact::WrongReply { .. }) {
                message.fact = Fact::Code15(Path::Radio);
            }
        }),
        ("false alarm", |message| {
            if message.fact == Fact::Chatter {
                message.fact = Fact::Help(Help::Code69);
            }
        }),
    ];
    for (name, tamper) in faults {
        let mut station = Station::new();
        station.tamper = tamper;
        let mut faults =
            (0..USUAL_SHIFTS).flat_map(|seed| Shift::new(seed, &mut station).run().err());
        assert!(faults.any(|fault| fault.starts_with(name)), "no {name} was noticed");
    }
}
