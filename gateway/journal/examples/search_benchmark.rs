//! Fills a journal with made-up transmissions, incidents and alerts, then times opening and searching it.
//!
//! `cargo run --release -p code15-journal --example search_benchmark [COUNT [FOLDER]]`
//! A named folder is kept, and is filled only once.

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use code15_journal::{Batch, Event, Journal, Search};
use jiff::Timestamp;
use serde_json::{Value, json};

const BATCH: u64 = 20_000;
const PAGE: usize = 50;
const RUNS: usize = 5;
const TRANSMISSIONS_PER_INCIDENT: u64 = 20;
const TRANSMISSIONS_PER_ALERT: u64 = 50;
const STREETS: [&str; 3] = ["Example St", "Sample Ave", "Specimen Road"];
const TALK: [&str; 8] = [
    "code fifteen",
    "code 15",
    "transporting one patient to the general hospital",
    "on scene, we have a fall with a head injury",
    "clear and available at the station",
    "en route, about ten minutes out",
    "requesting a second unit for a lift assist",
    "code 50",
];

fn time(number: u64) -> Timestamp {
    Timestamp::from_second(1_750_000_000 + number as i64 * 20).expect("a time within this century")
}

/// Transmission `number`, and the events of the incident or the alert that begins with it.
fn happenings(number: u64) -> Vec<(&'static str, Value)> {
    let talk = TALK[number as usize % TALK.len()];
    let verdict = match talk {
        "code 15" | "code fifteen" => Some("safe"),
        "code 50" => Some("code_200"),
        _ => None,
    };
    let call = number / TRANSMISSIONS_PER_INCIDENT;
    let incident = format!("E{call}");
    let location = format!("{} {}", call * 7 % 900 + 1, STREETS[call as usize % STREETS.len()]);
    let heard = json!({
        "channel": format!("EMS {}", number % 9), "incident": incident, "verdict": verdict,
        "transcript": format!("Dispatch, {}, {talk}.", unit(number)), "phrases": [], "seconds": 3.0,
    });
    let mut events = vec![("transmission.heard", heard)];
    if number.is_multiple_of(TRANSMISSIONS_PER_INCIDENT) {
        let status = json!({"incident": incident, "status": "arrived", "location": location});
        events.push(("unit.status_changed", status));
    }
    if number.is_multiple_of(TRANSMISSIONS_PER_ALERT) {
        let raised = json!({
            "alert": number, "count": 1, "kind": "code_200", "reason": "unclear",
            "title": "Unclear reply", "incident": incident, "location": location,
        });
        let closed = json!({"alert": number, "by": "eco1", "outcome": "overruled"});
        events.extend([("alert.raised", raised), ("alert.closed", closed)]);
    }
    events
}

fn unit(number: u64) -> String {
    format!("Medic {}", number * 31 % 199)
}

fn fill(journal: &Journal, count: u64) -> Result<(), Box<dyn Error>> {
    let mut seq = 0;
    for first in (1..=count).step_by(BATCH as usize) {
        let mut events = Vec::new();
        for number in first..=count.min(first + BATCH - 1) {
            for (kind, data) in happenings(number) {
                seq += 1;
                let json = json!({
                    "specversion": "1.0", "id": seq.to_string(), "source": "benchmark", "data": data,
                    "type": format!("code15.{kind}"), "time": time(number), "subject": unit(number),
                });
                events.push(Event { seq, json: json.to_string() });
            }
        }
        journal.commit(&Batch { events, ..Batch::default() })?;
    }
    Ok(())
}

/// Returns the number of rows on the first page.
type Find = fn(&Journal, &Search) -> code15_journal::Result<usize>;

fn searches(count: u64) -> Vec<(&'static str, Find, Search)> {
    let heard: Find = |journal, search| Ok(journal.search(search, PAGE)?.len());
    let alerts: Find = |journal, search| Ok(journal.search_alerts(search, PAGE)?.len());
    let incidents: Find = |journal, search| Ok(journal.search_incidents(search, PAGE)?.len());
    let text = |text: &str| Search { text: text.into(), ..Search::default() };
    let some = |value: &str| Some(value.to_owned());
    let (unit, channel, verdict) = (some("medic21"), some("EMS 3"), some("code_200"));
    let early = Some(time(count / 100));
    vec![
        ("everything", heard, text("")),
        ("a word in all of them", heard, text("dispatch")),
        ("a phrase", heard, text("\"head injury\"")),
        ("a beginning", heard, text("hosp*")),
        ("a number in words", heard, text("code fifteen")),
        ("a call sign run together", heard, text("medic21")),
        ("a call sign never heard", heard, text("\"medic nine hundred\"")),
        ("common words that never meet", heard, text("hospital station")),
        ("a phrase of common words, never said", heard, text("\"medic dispatch\"")),
        ("one incident", heard, Search { incident: some("E7"), ..text("dispatch") }),
        ("unit, channel and verdict", heard, Search { unit, channel, verdict, ..text("code") }),
        ("an early time", heard, Search { to: early, ..text("dispatch patient") }),
        ("all alerts", alerts, text("")),
        ("alerts by address", alerts, text("example street")),
        ("alerts in a state that none is in", alerts, Search { verdict: some("open"), ..text("") }),
        ("all incidents", incidents, text("")),
        ("incidents by address", incidents, text("8 Sample Avenue")),
        ("incidents at no such address", incidents, text("example avenue")),
    ]
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let count: u64 = args.next().map_or(Ok(1_000_000), |count| count.parse())?;
    let temporary = tempfile::tempdir()?;
    let folder = args.next().map_or(temporary.path().to_owned(), PathBuf::from);

    let (journal, began) = (Journal::open(&folder)?, Instant::now());
    if journal.last_seq()? == 0 {
        fill(&journal, count)?;
        println!("{count} transmissions stored in {:.1?}", began.elapsed());
    }
    drop(journal);

    let began = Instant::now();
    let journal = Journal::open(&folder)?;
    println!("opened at event {} in {:.1?}", journal.last_seq()?, began.elapsed());
    let began = Instant::now();
    journal.catch_up()?;
    println!("any rebuilding of the index finished in {:.1?}", began.elapsed());
    for (name, find, search) in searches(count) {
        let (mut times, mut found) = (Vec::new(), 0);
        for _ in 0..RUNS {
            let began = Instant::now();
            found = find(&journal, &search)?;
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
