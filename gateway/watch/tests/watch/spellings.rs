//! A unit is one crew, however it is spelt.

use serde_json::json;

use crate::desk::*;

#[test]
fn a_unit_that_the_roster_lacks_is_one_crew_in_any_spelling() {
    for other in ["medic 77", "MEDIC77", "Medic-077"] {
        let mut desk = Desk::new();
        desk.status("Medic 77", "E1", "arrived").restart().status(other, "E1", "cleared");
        assert_eq!(desk.watch.poll_timeout(), None, "{other}");
    }
    let mut desk = Desk::new();
    desk.status("Medic 77", "E1", "arrived").status("Medic 7", "E1", "cleared");
    assert_eq!(desk.next_check("Medic 77"), Some(10 * MINUTE));
}

#[test]
fn a_crew_that_joins_the_roster_keeps_its_check_its_alert_and_its_incident() {
    let mut desk = Desk::new();
    desk.status("M77", "E1", "arrived").cad(json!({"type": "mdt_emergency", "unit": "M77"}));
    desk.cad(json!({"type": "unit_contact", "unit": "M77"})).at(5);
    desk.cad(
        json!({"type": "roster_unit", "unit": "Medic 77", "radio_id": "0077", "spoken": "M77"}),
    );
    desk.restart().at(10).say("0077", "Dispatch, Medic 77, Code 15");
    assert_eq!(desk.of_type("check.confirmed")[0].data()["reply_seconds"], 10.0);
    let alert = desk.watch.alerts().remove(0);
    assert_eq!((alert.unit.unwrap(), alert.code_15_at), ("Medic 77".into(), Some(time(10))));
    desk.status("M77", "E1", "cleared").cad(json!({"type": "close_incident", "id": "E1"}));
    assert!(desk.stored().keys().all(|key| !key.contains("M77")));
}

#[test]
fn two_names_that_prove_to_be_one_crew_keep_the_timers_of_both() {
    let mut desk = Desk::new();
    desk.status("M21", "E1", "arrived").at(60).status("Medic 21", "E2", "dispatched");
    desk.enter("extra_check", json!({"minutes": 15}));
    desk.enter("roster_unit", json!({"radio_id": MEDIC_21, "spoken": "M21"}));
    desk.at(10 * MINUTE + 5).say(MEDIC_21, CODE_15).at(16 * MINUTE + 5).say(MEDIC_21, CODE_15);
    assert_eq!(desk.times("check.due"), [10 * MINUTE, 16 * MINUTE]);
    assert_eq!(desk.next_check("M21"), Some(36 * MINUTE + 5));
}

#[test]
fn a_roster_file_that_was_edited_while_stopped_is_followed() {
    let mut desk = Desk::new();
    desk.status("MEDIC 77", "E1", "arrived").save();
    let roster = code15_phrasebook::Roster::from_csv(b"unit,radio_id\nMedic 77,0077\n").unwrap();
    desk.setup.roster = roster.into();
    desk.restart().at(60).say("0077", "Dispatch, Medic 77, Code 15");
    assert_eq!((desk.watch.units().len(), desk.next_check("Medic 77")), (1, Some(21 * MINUTE)));
}
