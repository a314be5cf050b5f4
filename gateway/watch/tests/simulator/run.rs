//! Many shifts, one for each seed.

use std::ops::Range;

use crate::checker::Tally;
use crate::gateway::Station;
use crate::shift::Shift;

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

/// Runs the shifts that `SHIFTS` or `SEED` names, or else `usual`. Each must keep every promise.
pub fn check_shifts(usual: u64) -> Tally {
    let mut station = Station::new();
    let seed = setting("SEED");
    station.traces = seed.is_some();
    let seeds = seed.map_or(0..setting("SHIFTS").unwrap_or(usual), |seed| seed..seed + 1);
    let (tally, faults) = simulate(seeds, &mut station);
    let first = faults[..faults.len().min(MOST_SHOWN)].join("\n");
    assert!(faults.is_empty(), "{} shifts broke a promise:\n{first}", faults.len());
    println!("No promise was broken: {tally:#?}");
    if tally.shifts >= usual {
        let Tally { calm_shifts, restarts, calls_for_help, wrong_replies, no_responses, .. } =
            tally;
        let rarest = [calm_shifts, restarts, calls_for_help, wrong_replies, no_responses];
        assert!(rarest.iter().all(|count| *count > tally.shifts / 10), "the shifts are too tame");
    }
    tally
}
