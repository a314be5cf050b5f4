//! Whole shifts with a known ground truth, through the real watch and over links that double,
//! delay, reorder and drop. `checker.rs` says what must hold.
//!
//! `SHIFTS=100000` runs that many seeds. `SEED=7` runs one, and prints all that happens in it.

mod checker;
mod gateway;
mod link;
mod promises;
mod random;
mod script;
mod shift;
mod truth;
mod wording;

use std::ops::Range;

use checker::Tally;
use gateway::{Station, Tamper};
use shift::Shift;
use truth::{Fact, Help, Path, Stage};

const USUAL_SHIFTS: u64 = 300;
const MOST_SHOWN: usize = 10;

/// The tally of the shifts that were right, and what went wrong in each of the others.
fn simulate(seeds: Range<u64>, station: &mut Station) -> (Tally, Vec<String>) {
    let (mut total, mut faults) = (Tally::default(), Vec::new());
    for seed in seeds {
        match Shift::new(seed, station).run() {
            Ok(tally) => total += tally,
            Err(fault) => faults.push(format!("{fault} (SEED={seed})")),
        }
    }
    (total, faults)
}

fn setting(name: &str) -> Option<u64> {
    let given = std::env::var(name).ok()?;
    Some(given.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

#[test]
fn no_crew_is_lost_in_any_shift() {
    let mut station = Station::new();
    let seed = setting("SEED");
    station.traces = seed.is_some();
    let seeds = seed.map_or(0..setting("SHIFTS").unwrap_or(USUAL_SHIFTS), |seed| seed..seed + 1);
    let (tally, faults) = simulate(seeds, &mut station);
    let first = faults[..faults.len().min(MOST_SHOWN)].join("\n");
    assert!(faults.is_empty(), "{} shifts broke a promise:\n{first}", faults.len());
    println!("No promise was broken: {tally:#?}");
    if tally.shifts >= USUAL_SHIFTS {
        let Tally { calm_shifts, restarts, calls_for_help, wrong_replies, no_responses, .. } =
            tally;
        let rarest = [calm_shifts, restarts, calls_for_help, wrong_replies, no_responses];
        assert!(rarest.iter().all(|count| *count > tally.shifts / 10), "the shifts are too tame");
    }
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
