//! The gateway's benchmarks: `cargo bench -p code15 --bench gateway [-- NAME…]`.
//!
//! They drive the real binary over loopback. The speech in them is synthetic.

#[allow(dead_code, unused_imports)]
#[path = "../harness/mod.rs"]
mod harness;

#[allow(dead_code)]
#[path = "../live/audio_server.rs"]
mod audio_server;

mod cad;
mod load;
mod replay;
mod soak;
mod speech;

use std::time::Duration;

const BENCHMARKS: [(&str, fn()); 7] = [
    ("emergency", cad::emergency_to_webhook),
    ("startup", cad::start_with_a_million_events),
    ("kills", cad::a_thousand_kills),
    ("shift", replay::a_day_of_two_thousand_units),
    ("memory", replay::memory_over_ten_hours),
    ("workers", speech::workers),
    ("uploads", speech::flood_of_uploads),
];

fn main() {
    let names: Vec<_> = std::env::args().skip(1).filter(|name| !name.starts_with('-')).collect();
    if names.is_empty() {
        BENCHMARKS.iter().for_each(|(_, run)| run());
    }
    for name in names {
        match BENCHMARKS.iter().find(|(known, _)| *known == name) {
            Some((_, run)) => run(),
            // It takes an hour, so it runs only when named.
            None if name == "soak" => soak::run(),
            None => panic!("there is no benchmark named {name}"),
        }
    }
}

fn percentile_ms(times: &[Duration], percent: usize) -> f64 {
    let mut times = times.to_vec();
    times.sort_unstable();
    times[(times.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1000.0
}

fn spread(times: &[Duration]) -> String {
    let [median, p99, worst] = [50, 99, 100].map(|percent| percentile_ms(times, percent));
    format!("p50 {median:.1} ms, p99 {p99:.1} ms, worst {worst:.1} ms, of {}", times.len())
}

/// A figure in megabytes from a process's status: `VmRSS` now, or `VmHWM` at its peak.
fn memory_mb(process: u32, figure: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kilobytes: f64 = status.split_once(figure)?.1.split_whitespace().nth(1)?.parse().ok()?;
    Some(kilobytes / 1024.0)
}

fn random_below(limit: u64) -> u64 {
    getrandom::u64().unwrap() % limit
}

fn roster_of(units: usize) -> String {
    let crews = (1..=units).map(|unit| format!("Medic {unit},{},crew\n", 1000 + unit));
    crews.fold("unit,radio_id,role\nDispatch,0001,dispatch\n".into(), |roster, crew| roster + &crew)
}
