//! What the shifts leave out: a crash on a broken disk, and a disk that stays full.

use std::collections::HashSet;
use std::sync::Arc;

use code15_engine::{Engine, Output, Saved, Sealed};
use code15_journal::Batch;
use code15_phrasebook::{Phrasebook, Roster};
use code15_watch::{CadMessage, Profiles, Watch, What};
use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::machine::{Clocks, Store};
use crate::subject::resume;

fn start(clocks: &Arc<Clocks>, saved: &Saved) -> Engine {
    let (roster, phrasebook) = (Roster::default().into(), Phrasebook::builtin().into());
    resume(Watch::new(Default::default(), roster, phrasebook, Profiles::none()), clocks, saved)
}

fn clocks() -> Arc<Clocks> {
    Clocks::new(Timestamp::constant(1_772_323_200, 0)).into()
}

fn send(engine: &mut Engine, message: Value) {
    engine.handle_message(&CadMessage::from_json(&message).unwrap(), None, None).unwrap();
}

/// Lets a second pass. Returns what was published, and the commit that was asked for.
fn run(engine: &mut Engine, clocks: &Clocks) -> (Vec<Sealed>, Option<Batch>) {
    engine.advance();
    clocks.reach(clocks.now() + SignedDuration::from_secs(1));
    engine.advance();
    let (mut published, mut commit) = (Vec::new(), None);
    while let Some(output) = engine.poll_output() {
        match output {
            Output::Publish { events, .. } => published.extend(events),
            Output::Commit(batch) => commit = Some(batch),
            _ => {}
        }
    }
    (published, commit)
}

#[test]
fn crash_after_crash_on_a_hung_disk_reuses_no_id_and_no_alert_number() {
    let (clocks, mut saved) = (clocks(), Saved::default());
    let (mut ids, mut numbers) = (HashSet::new(), HashSet::new());
    for _ in 0..3 {
        let mut engine = start(&clocks, &saved);
        // Only what is written at the start reaches the disk.
        saved = Store::default().saved(engine.last_run());
        send(&mut engine, json!({"type": "mdt_emergency", "unit": "Medic 21"}));
        for sealed in run(&mut engine, &clocks).0 {
            assert!(ids.insert(sealed.published.seq));
            if let What::AlertRaised(alert) = sealed.event.what {
                assert!(numbers.insert(alert.alert));
            }
        }
    }
    assert_eq!(numbers.len(), 3);
}

#[test]
fn a_disk_that_stays_full_costs_bounded_memory_and_no_alert() {
    let clocks = clocks();
    let mut engine = start(&clocks, &Saved::default());
    let location = "a long address ".repeat(30);
    let mut dropped = 0;
    for turn in 0..40 {
        for unit in 0..500 {
            for status in ["dispatched", "cleared"] {
                let (unit, incident) = (format!("Medic {unit}"), format!("E{turn}"));
                let message = json!({"type": "unit_status", "unit": unit, "status": status,
                    "incident": incident, "location": location});
                send(&mut engine, message);
            }
        }
        let (published, commit) = run(&mut engine, &clocks);
        dropped += published.iter().filter(|sealed| !sealed.is_kept).count();
        engine.handle_committed(commit.unwrap(), Err("the disk is full".into()));
    }
    send(&mut engine, json!({"type": "mdt_emergency", "unit": "Medic 21"}));
    let (published, commit) = run(&mut engine, &clocks);
    let batch = commit.unwrap();
    let is_alert = |json: &str| json.contains("code15.alert.raised");
    assert!(published.iter().any(|sealed| is_alert(&sealed.published.json)));
    assert!(batch.events.iter().any(|event| is_alert(&event.json)));
    let bytes: usize = batch.events.iter().map(|event| event.json.len()).sum();
    assert!(dropped > 0 && bytes < 17 << 20, "{dropped} dropped, {bytes} bytes kept");

    engine.handle_committed(batch, Ok(()));
    let faults = engine.faults().list();
    let [fault] = &faults[..] else { panic!("{} faults", faults.len()) };
    assert!(fault.needs_acknowledgement && fault.message.contains("not in the journal"));
}
