//! A proof that a later transmission takes back is undone.

use serde_json::json;

use crate::desk::*;

const TRANSPORTING: &str = "Dispatch, Medic 21, transporting one to General";
const CLEAR: &str = "Dispatch, Medic 21, clear of scene";
const DISREGARD: &str = "Dispatch, Medic 21, disregard my last";
const STILL_THERE: &str = "Dispatch, Medic 21, we're still on scene";

#[test]
fn the_checks_resume_where_they_stopped() {
    for leaving in [TRANSPORTING, CLEAR] {
        for take_back in [DISREGARD, STILL_THERE, "scratch that"] {
            let mut desk = Desk::on_scene();
            assert_eq!(desk.at(300).say(MEDIC_21, leaving).next_check("Medic 21"), None);
            desk.at(310).say(MEDIC_21, "Dispatch, Medic 21").restart();
            desk.at(320).say(MEDIC_21, take_back);
            assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE), "{leaving}; {take_back}");
            let status = desk.of_type("unit.status_changed")[2];
            assert_eq!(status.incident.as_deref(), Some("E1"));
            assert!(desk.raised().is_empty());
        }
    }
}

#[test]
fn still_on_scene_counts_until_the_crew_is_known_to_have_moved_on() {
    for (statuses, resumes) in [
        (&[("E1", "cleared")][..], true),
        (&[("E1", "available"), ("E2", "dispatched")], true),
        (&[("E2", "dispatched"), ("E2", "enroute")], false),
    ] {
        let mut desk = Desk::on_scene();
        desk.at(300).say(MEDIC_21, CLEAR);
        for (incident, status) in statuses {
            desk.status("Medic 21", incident, status);
        }
        desk.at(40 * MINUTE).say(MEDIC_21, STILL_THERE).at(40 * MINUTE + 1);
        assert_eq!(desk.times("check.due") == [40 * MINUTE], resumes, "{statuses:?}");
    }
}

#[test]
fn a_withdrawn_code_15_alerts_once_and_is_owed_again() {
    for take_back in [DISREGARD, "Medic 21, correction, negative code 15", "cancel that code 15"] {
        let mut desk = Desk::on_scene();
        desk.at(600).say(DISPATCH, UNIT_CONTACT).at(605).say(MEDIC_21, CODE_15);
        desk.at(615).say(MEDIC_21, take_back);
        assert_eq!(desk.raised().len(), 1, "{take_back}");
        assert_eq!(desk.next_check("Medic 21"), Some(615), "{take_back}");
    }
    let mut desk = Desk::on_scene();
    assert_eq!(desk.say(MEDIC_21, "Medic 21, we are no longer code 15").raised().len(), 1);
}

#[test]
fn a_disregard_that_follows_no_proof_of_the_speakers_does_nothing() {
    let asks = "Dispatch, Medic 21, what's the buzzer number";
    for (between, at, radio, words) in [
        (Some(asks), 80, MEDIC_21, DISREGARD),
        (None, 9 * MINUTE, MEDIC_21, DISREGARD),
        (None, 80, MEDIC_31, "Dispatch, Medic 31, disregard"),
        (None, 80, DISPATCH, "Medic 21, disregard"),
        (None, 80, MEDIC_21, "Medic 21, disregard the lift assist"),
    ] {
        let mut desk = Desk::on_scene();
        desk.at(60).say(MEDIC_21, CODE_15).at(70);
        if let Some(words) = between {
            desk.say(MEDIC_21, words);
        }
        assert!(desk.at(at).say(radio, words).raised().is_empty(), "{words}");
        assert_eq!(desk.next_check("Medic 21"), Some(21 * MINUTE));
    }
}

#[test]
fn a_terminal_can_take_back_a_recent_code_15() {
    for (at, alerts) in [(90, 1), (9 * MINUTE, 0)] {
        let mut desk = Desk::on_scene();
        desk.at(60).enter("mdt_message", json!({"text": "CODE 15"}));
        desk.at(at).enter("mdt_message", json!({"text": "DISREGARD MY LAST"}));
        assert_eq!(desk.raised().len(), alerts, "{at}");
        assert_eq!(desk.next_check("Medic 21"), Some(if alerts == 1 { at } else { 21 * MINUTE }));
    }
}

#[test]
fn a_take_back_counts_when_it_is_transcribed_first() {
    for take_back in [DISREGARD, STILL_THERE] {
        let mut desk = Desk::on_scene();
        desk.at(320).say(MEDIC_21, take_back).at(325).said(300, MEDIC_21, TRANSPORTING);
        assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE), "{take_back}");
    }
    let mut desk = Desk::on_scene();
    desk.at(320).say(MEDIC_21, DISREGARD).at(325).said(300, MEDIC_21, CODE_15);
    assert_eq!(desk.raised().len(), 1);
}

#[test]
fn a_withdrawn_release_restores_the_holdback() {
    for (take_back, is_held) in [
        ("Medic 21, Dispatch, disregard, wrong call", true),
        ("Medic 21, remain staged", true),
        ("do not go in", true),
        ("Medic 21, cancel that scene secure", true),
        ("Medic 31, disregard", false),
        ("Medic 21, do not enter through the garage", false),
    ] {
        let mut desk = Desk::with_profiles();
        desk.cad(json!({"type": "incident", "id": "E1", "kind": "911", "hazards": ["weapons"]}));
        desk.status("Medic 21", "E1", "staging");
        desk.at(60).say(DISPATCH, "Medic 21, Dispatch, scene is secure");
        desk.at(70).say(DISPATCH, take_back).at(80).status("Medic 21", "E1", "arrived");
        let breached = desk.raised().iter().any(|alert| alert.contains("holdback_breached"));
        assert_eq!(breached, is_held, "{take_back}");
    }
}

#[test]
fn a_departure_that_cad_reported_is_taken_back_too() {
    for (status, take_back, resumes) in [
        ("transporting", STILL_THERE, true),
        ("transporting", DISREGARD, true),
        ("transporting", "Medic 21, pull us off that transport", true),
        ("cleared", "Medic 21, I keyed the wrong status", true),
        ("available", "Medic 21, we haven't cleared", true),
        ("transporting", "Medic 21, no change during transport", false),
        ("cleared", "Medic 21, there was no transport", false),
    ] {
        let mut desk = Desk::on_scene();
        desk.at(300).status("Medic 21", "E1", status).restart();
        desk.at(320).say(MEDIC_21, take_back);
        assert_eq!(desk.next_check("Medic 21"), resumes.then_some(10 * MINUTE), "{take_back}");
        assert!(desk.raised().is_empty());
    }
}

#[test]
fn a_disregard_leaves_a_status_that_is_old_or_was_not_the_last_word() {
    for (between, at) in [(None, 9 * MINUTE), (Some("Medic 21, which bay is open"), 320)] {
        let mut desk = Desk::on_scene();
        desk.at(300).status("Medic 21", "E1", "transporting").at(310);
        if let Some(words) = between {
            desk.say(MEDIC_21, words);
        }
        assert_eq!(desk.at(at).say(MEDIC_21, DISREGARD).next_check("Medic 21"), None);
    }
}
