//! Fills a journal with made-up transmissions, then times opening and searching it.
//!
//! `cargo run --release -p code15-journal --example search_benchmark [COUNT [FOLDER]]`
//! A named folder is kept, and is filled only once.

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use code15_journal::{Batch, Event, Journal, Search};
use jiff::Timestamp;
use serde_json::json;

const BATCH: u64 = 20_000;
const PAGE: usize = 50;
const RUNS: usize = 5;
const TALK: [&str; 7] = [
    "code 15",
    "transporting one patient to the general hospital",
    "on scene, we have a fall with a head injury",
    "clear and available at the station",
    "en route, about ten minutes out",
    "requesting a second unit for a lift assist",
    "code 50",
];

fn time(seq: u64) -> Timestamp {
    Timestamp::from_second(1_750_000_000 + seq as i64 * 20).expect("a time within this century")
}

fn transmission(seq: u64) -> Event {
    let (unit, talk) = (format!("Medic {}", seq * 31 % 200), TALK[seq as usize % TALK.len()]);
    let verdict =
        talk.strip_prefix("code ").map(|code| if code == "15" { "safe" } else { "code_200" });
    let json = json!({
        "specversion": "1.0", "id": seq.to_string(), "source": "benchmark",
        "type": "code15.transmission.heard", "time": time(seq), "subject": unit,
        "data": {
            "channel": format!("EMS {}", seq % 9), "incident": format!("E{}", seq / 20), "verdict": verdict,
            "transcript": format!("Dispatch, {unit}, {talk}."), "phrases": [], "seconds": 3.0,
        },
    });
    Event { seq, json: json.to_string() }
}

fn searches(count: u64) -> Vec<(&'static str, Search)> {
    let text = |text: &str| Search { text: text.into(), ..Search::default() };
    let some = |value: &str| Some(value.to_owned());
    vec![
        ("everything", text("")),
        ("a word in all of them", text("dispatch")),
        ("a phrase", text("\"head injury\"")),
        ("a beginning", text("hosp*")),
        ("common words that never meet", text("hospital station")),
        ("a phrase of common words, never said", text("\"medic dispatch\"")),
        ("one incident", Search { incident: some("E7"), ..text("dispatch") }),
        (
            "unit, channel and verdict",
            Search {
                unit: some("Medic 21"),
                channel: some("EMS 3"),
                verdict: some("code_200"),
                ..text("code")
            },
        ),
        ("an early time", Search { to: Some(time(count / 100)), ..text("dispatch patient") }),
    ]
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let count: u64 = args.next().map_or(Ok(1_000_000), |count| count.parse())?;
    let temporary = tempfile::tempdir()?;
    let folder = args.next().map_or(temporary.path().to_owned(), PathBuf::from);

    let (journal, began) = (Journal::open(&folder)?, Instant::now());
    for first in (journal.last_seq()? + 1..=count).step_by(BATCH as usize) {
        let events = (first..=count.min(first + BATCH - 1)).map(transmission).collect();
        journal.commit(&Batch { events, ..Batch::default() })?;
    }
    println!("{count} transmissions stored in {:.1?}", began.elapsed());
    drop(journal);

    let began = Instant::now();
    let journal = Journal::open(&folder)?;
    println!("opened at event {} in {:.1?}", journal.last_seq()?, began.elapsed());
    for (name, search) in searches(count) {
        let (mut times, mut found) = (Vec::new(), 0);
        for _ in 0..RUNS {
            let began = Instant::now();
            found = journal.search(&search, PAGE)?.len();
            times.push(began.elapsed());
        }
        times.sort();
        println!(
            "{name:40} {found:3} shown, median {:8.1?}, worst {:8.1?}",
            times[RUNS / 2],
            times[RUNS - 1]
        );
    }
    Ok(())
}
