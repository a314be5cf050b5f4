//! Which statuses start the checks, and which stop them.

use serde_json::json;

use crate::desk::*;

#[test]
fn backing_off_or_a_stale_status_keeps_the_timer() {
    for status in ["staging", "enroute", "dispatched", "at_patient", "arrived"] {
        let mut desk = Desk::on_scene();
        desk.at(60).status("Medic 21", "E1", status).at(120).status("medic21", "E1", "arrived");
        assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE), "{status}");
    }
}

#[test]
fn leaving_stops_the_timer() {
    for status in ["transporting", "at_destination", "cleared", "available", "out_of_service"] {
        let mut desk = Desk::on_scene();
        assert_eq!(desk.at(60).status("Medic 21", "E1", status).watch.poll_timeout(), None);
    }
}

#[test]
fn speech_stops_it_only_with_proof() {
    let attempts = [
        (NO_ID, "transporting"),
        (DISPATCH, "Medic 21, transporting"),
        (MEDIC_31, "Dispatch, Medic 21, transporting"),
        (MEDIC_21, "Dispatch, Medic 21, not transporting"),
        (MEDIC_21, "Dispatch, Medic 21, are we clear of scene?"),
    ];
    for (radio, words) in attempts {
        assert_eq!(
            Desk::on_scene().say(radio, words).next_check("Medic 21"),
            Some(10 * MINUTE),
            "{words}"
        );
    }
    let mut desk = Desk::on_scene();
    assert_eq!(
        desk.say(NO_ID, "Dispatch, Medic 21, Code 15, transporting").next_check("Medic 21"),
        None
    );
}

#[test]
fn transporting_from_the_last_call_does_not_stop_this_ones() {
    let mut desk = Desk::on_scene();
    desk.at(300).status("Medic 21", "E2", "arrived").said(
        200,
        MEDIC_21,
        "Dispatch, Medic 21, transporting",
    );
    assert_eq!(desk.next_check("Medic 21"), Some(15 * MINUTE));
}

#[test]
fn a_late_clear_for_the_last_incident_does_not_stop_this_ones() {
    let mut desk = Desk::on_scene();
    desk.at(300).status("Medic 21", "E2", "arrived").at(310).status("Medic 21", "E1", "cleared");
    assert_eq!(desk.next_check("Medic 21"), Some(15 * MINUTE));
}

#[test]
fn an_incident_described_after_arrival_changes_the_checks() {
    let mut desk = Desk::on_scene();
    desk.at(60).cad(json!({"type": "incident", "id": "E1", "kind": "ift", "travel_minutes": 90}));
    assert_eq!(desk.next_check("Medic 21"), None);
    desk.at(120).cad(json!({"type": "incident", "id": "E1", "violent_history": true}));
    assert_eq!(desk.next_check("Medic 21"), Some(62 * MINUTE));
}

#[test]
fn the_next_call_does_not_inherit_a_transfers_exemption() {
    let mut desk = Desk::new();
    desk.cad(json!({"type": "incident", "id": "T1", "kind": "ift"})).status(
        "Medic 21",
        "T1",
        "at_destination",
    );
    assert_eq!(desk.status("Medic 21", "", "arrived").next_check("Medic 21"), Some(10 * MINUTE));
}

#[test]
fn a_deferral_given_on_the_way_holds_for_that_call_only() {
    let mut desk = Desk::new();
    desk.status("Medic 21", "E1", "enroute");
    desk.cad(json!({"type": "defer", "unit": "Medic 21", "reason": "fire_standby"}));
    assert_eq!(desk.status("Medic 21", "E1", "arrived").next_check("Medic 21"), None);
    assert_eq!(desk.status("Medic 21", "E2", "arrived").next_check("Medic 21"), Some(10 * MINUTE));
}

#[test]
fn a_crew_that_gives_code_15_without_marking_its_arrival_is_watched() {
    let mut desk = Desk::new();
    desk.status("Medic 21", "E1", "enroute").at(60).say(MEDIC_21, CODE_15);
    assert_eq!(desk.next_check("Medic 21"), Some(21 * MINUTE));
    assert_eq!(
        desk.at(120).status("Medic 21", "E1", "arrived").next_check("Medic 21"),
        Some(12 * MINUTE)
    );
}

#[test]
fn only_proof_or_a_status_ends_a_presumed_scene() {
    let mut desk = Desk::with_profiles();
    desk.say(MEDIC_21, "Dispatch, Medic 21, transporting").say(MEDIC_21, CODE_15);
    desk.say(MEDIC_21, "Dispatch, Medic 21, staging");
    assert_eq!(desk.next_check("Medic 21"), Some(20 * MINUTE));

    let mut desk = Desk::new();
    desk.say(MEDIC_21, CODE_15).status("Medic 21", "E2", "dispatched");
    assert_eq!(desk.next_check("Medic 21"), None);
}

#[test]
fn a_stray_code_15_in_another_units_window_starts_nothing() {
    let mut desk = Desk::new();
    desk.say(NO_ID, UNIT_CONTACT).at(5).say(NO_ID, "Dispatch, Medic 31, Code 15");
    assert_eq!((desk.times("check.confirmed"), desk.next_check("Medic 31")), (vec![], None));
}

#[test]
fn a_code_15_at_the_station_starts_nothing() {
    let mut desk = Desk::new();
    desk.status("Medic 21", "", "available").say(DISPATCH, UNIT_CONTACT).say(MEDIC_21, CODE_15);
    assert_eq!((desk.times("check.confirmed").len(), desk.watch.poll_timeout()), (1, None));
}

#[test]
fn every_interval_is_a_setting() {
    let mut desk = Desk::new();
    let settings = "first_check = '8s'\nattempt_interval = '4s'\nreply_window = '2s'\nattempts = 2";
    desk.setup.settings = toml::from_str(settings).unwrap();
    desk.restart().status("Medic 21", "E1", "arrived").at(60);
    assert_eq!((desk.times("check.due"), desk.times("alert.raised")), (vec![8, 12], vec![14]));
}
