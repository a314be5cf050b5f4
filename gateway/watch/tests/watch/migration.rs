//! State that version 0.1.0 saved. `tests/fixtures/state-1/` says how it was made.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::desk::*;

const RECORDS: &str = include_str!("../../../../tests/fixtures/state-1/watch.tsv");

/// The desk as it starts on the old records, and the second at which they were all written.
fn upgraded(after: i64) -> (Desk, i64) {
    let lines = RECORDS.lines().map(|line| line.split_once('\t').unwrap());
    let records: BTreeMap<String, String> =
        lines.map(|(key, it)| (key.into(), it.into())).collect();
    let first: Value = serde_json::from_str(&records["crew/Medic 21"]).unwrap();
    let written = seconds(first["status_at"].as_str().unwrap().parse::<Timestamp>().unwrap());
    let mut desk = Desk::new();
    // Twice, so that what the migration stores is read back as well.
    desk.start_on(records).restart().at(written + after);
    (desk, written)
}

#[test]
fn every_timer_runs_to_the_alert_that_it_would_have() {
    let (mut desk, written) = upgraded(5);
    assert!(desk.events.is_empty(), "{:?}", desk.events);
    desk.at(written + 120 * MINUTE);
    let raised = desk.of_type("alert.raised").into_iter();
    let minutes: BTreeMap<&str, i64> = (raised.filter(|it| it.data()["kind"] == "no_response"))
        .map(|event| (event.subject.as_deref().unwrap(), (seconds(event.time) - written) / MINUTE))
        .collect();
    let expected = [
        ("Asked 1", 11),
        ("Away 1", 50),
        ("Button 1", 11),
        ("Deferred 1", 56),
        ("Due 1", 11),
        ("Extra 1", 15),
        ("Medic 21", 31),
        ("Presumed 1", 31),
        ("TWICE 1", 21),
        ("Transfer 1", 71),
        ("Untimed 1", 71),
        ("Waiting 1", 21),
    ];
    assert_eq!(minutes, expected.into());
    assert!(desk.stored()["watch/counters"].contains(r#""version":2"#));
}

#[test]
fn what_was_owed_is_still_owed_and_the_last_call_is_still_known() {
    let (mut desk, _) = upgraded(5);
    for unit in ["Asked 1", "Button 1", "Overpowered 1", "Extra 1"] {
        desk.status(unit, "E1", "cleared");
    }
    desk.status("Waiting 1", "E0", "cleared").close(2);
    for unit in ["Asked 1", "Button 1", "Overpowered 1", "Extra 1", "Waiting 1"] {
        assert!(desk.next_check(unit).is_some(), "{unit}");
    }
    assert!(desk.times("check.cancelled").is_empty());
}

#[test]
fn open_alerts_and_reply_windows_carry_on() {
    let (mut desk, _) = upgraded(5);
    desk.cad(json!({"type": "mdt_message", "unit": "Asked 1", "text": "all fine"}));
    let alerts = desk.watch.alerts();
    let listed: Vec<_> = alerts.iter().map(|it| (it.alert, it.unit.as_deref().unwrap())).collect();
    assert_eq!(listed, [(2, "Overpowered 1"), (3, "Asked 1"), (1, "Button 1")]);
    assert!(alerts[2].actions[0].done.is_some());
}

#[test]
fn a_transfer_that_is_long_past_its_first_check_gets_all_its_attempts() {
    let (desk, written) = upgraded(300 * MINUTE);
    let row = desk.watch.unit("Untimed 1").unwrap();
    assert_eq!((row.attempt, row.next_check), (Some(1), Some(time(written + 300 * MINUTE))));
}
