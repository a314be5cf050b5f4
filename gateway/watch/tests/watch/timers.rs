//! Timers that a person set, deferrals, and the checks on a transfer.

use serde_json::{Value, json};

use crate::desk::*;

fn transfer(mut facts: Value, status: &str) -> Desk {
    (facts["type"], facts["id"], facts["kind"]) = ("incident".into(), "T1".into(), "ift".into());
    let mut desk = Desk::new();
    desk.cad(facts).status("Medic 21", "T1", status);
    desk
}

#[test]
fn a_timer_that_a_person_set_outlasts_whatever_ends_the_routine_ones() {
    let others: [fn(&mut Desk) -> &mut Desk; 5] = [
        |desk| desk.say(MEDIC_21, CODE_15),
        |desk| desk.enter("code_15", json!({})),
        |desk| desk.say(DISPATCH, UNIT_CONTACT).say(MEDIC_21, CODE_15),
        |desk| desk.status("Medic 21", "E1", "cleared"),
        |desk| desk.enter("defer", json!({"reason": "fire_standby"})),
    ];
    for (kind, cause) in [("extra_check", "extra"), ("out_of_range", "out_of_range")] {
        for other in others {
            let mut desk = Desk::on_scene();
            other(desk.enter(kind, json!({"minutes": 7})).at(60)).restart().at(8 * MINUTE);
            assert_eq!(desk.times("check.due"), [7 * MINUTE], "{kind}");
            assert_eq!(desk.of_type("check.due")[0].data()["cause"], cause);
        }
    }
}

#[test]
fn each_extra_check_is_made_even_beyond_the_routine_one() {
    let mut desk = Desk::on_scene();
    desk.enter("extra_check", json!({"minutes": 15})).enter("extra_check", json!({"minutes": 3}));
    for minute in [3, 15, 35] {
        desk.at(minute * MINUTE + 5).say(MEDIC_21, CODE_15);
    }
    assert_eq!(desk.times("check.due"), [3 * MINUTE, 15 * MINUTE, 35 * MINUTE + 5]);
}

#[test]
fn an_extra_check_made_a_moment_early_is_not_made_twice() {
    let mut desk = Desk::on_scene();
    desk.enter("extra_check", json!({"minutes": 3})).at(170).say(DISPATCH, UNIT_CONTACT);
    assert_eq!(desk.at(175).say(MEDIC_21, CODE_15).next_check("Medic 21"), Some(175 + 20 * MINUTE));
}

#[test]
fn a_person_can_cancel_an_extra_check_until_it_is_made() {
    for waited in [0, 3 * MINUTE] {
        let mut desk = Desk::on_scene();
        desk.enter("extra_check", json!({"minutes": 3})).at(waited);
        let mut message = desk.watch.unit("Medic 21").unwrap().controls.remove(0).message;
        message["by"] = "ECO 1".into();
        assert_eq!(desk.cad(message).next_check("Medic 21"), Some(10 * MINUTE));
        assert_eq!(desk.of_type("check.cancelled")[0].data()["reason"], "withdrawn");
    }
    let mut desk = Desk::on_scene();
    desk.enter("extra_check", json!({})).say(DISPATCH, UNIT_CONTACT);
    let cancel = json!({"type": "cancel_extra_check", "unit": "Medic 21", "by": "ECO 1"});
    assert!(desk.try_cad(cancel).is_err());
}

#[test]
fn routine_checks_wait_for_a_crew_that_is_out_of_range_until_a_person_resumes_them() {
    let mut desk = Desk::on_scene();
    desk.enter("out_of_range", json!({"minutes": 40})).at(60).say(DISPATCH, UNIT_CONTACT);
    assert_eq!(desk.at(200).say(MEDIC_21, CODE_15).next_check("Medic 21"), Some(40 * MINUTE));
    desk.at(30 * MINUTE).enter("resume", json!({}));
    assert_eq!((desk.times("check.due"), desk.raised()), (vec![30 * MINUTE], vec![]));
}

#[test]
fn time_out_of_range_does_not_cover_the_next_call() {
    let mut desk = Desk::on_scene();
    desk.enter("out_of_range", json!({"minutes": 120})).statuses("E2 enroute, E2 arrived");
    assert_eq!(desk.next_check("Medic 21"), Some(12 * MINUTE));
}

#[test]
fn a_deferral_covers_the_scene_and_neither_drive() {
    let mut desk = transfer(json!({"travel_minutes": 20, "violent_history": true}), "enroute");
    desk.enter("defer", json!({"reason": "police_station"}));
    assert_eq!(desk.next_check("Medic 21"), Some(60 * MINUTE));
    assert_eq!(desk.statuses("T1 arrived").next_check("Medic 21"), None);
    assert_eq!(desk.statuses("T1 transporting").next_check("Medic 21"), Some(62 * MINUTE));
    let late = json!({"type": "defer", "unit": "Medic 21", "reason": "police_station"});
    assert!(desk.try_cad(late).unwrap_err().problem.contains("covers only a scene"));
}

#[test]
fn a_deferral_stays_with_its_own_call() {
    let mut desk = Desk::new();
    desk.statuses("E1 arrived, E2 dispatched").enter("defer", json!({"reason": "fire_standby"}));
    assert_eq!(desk.next_check("Medic 21"), None);
    assert_eq!(desk.statuses("E2 arrived").next_check("Medic 21"), Some(13 * MINUTE));
    let late =
        json!({"type": "defer", "unit": "Medic 21", "reason": "fire_standby", "incident": "E1"});
    assert_eq!(desk.try_cad(late).unwrap_err().field, "incident");
}

#[test]
fn a_transfer_of_unknown_length_is_checked_after_an_hour_unless_it_proves_short() {
    for status in ["enroute", "transporting"] {
        let mut desk = transfer(json!({}), status);
        assert_eq!(desk.next_check("Medic 21"), Some(60 * MINUTE));
        desk.at(60).cad(json!({"type": "incident", "id": "T1", "travel_minutes": 90}));
        assert_eq!(desk.next_check("Medic 21"), Some(60 * MINUTE));
        desk.cad(json!({"type": "incident", "id": "T1", "travel_minutes": 25}));
        assert_eq!(desk.next_check("Medic 21"), None);
    }
}

#[test]
fn a_transfer_that_is_announced_late_is_timed_from_when_it_set_out() {
    let mut desk = Desk::new();
    desk.status("Medic 21", "T1", "transporting").at(25 * MINUTE);
    desk.cad(json!({"type": "incident", "id": "T1", "kind": "ift"}));
    assert_eq!(desk.next_check("Medic 21"), Some(60 * MINUTE));
}

#[test]
fn a_code_15_before_a_transfer_is_announced_does_not_cost_it_its_checks() {
    let mut desk = Desk::new();
    desk.status("Medic 21", "T1", "dispatched").say(MEDIC_21, CODE_15);
    desk.cad(json!({"type": "incident", "id": "T1", "kind": "ift"}));
    assert_eq!(
        desk.statuses("T1 enroute, T1 dispatched").next_check("Medic 21"),
        Some(61 * MINUTE)
    );
}

#[test]
fn clear_of_scene_begins_a_transfers_drive_and_does_not_end_it() {
    for (status, due) in [("enroute", 60), ("arrived", 65), ("transporting", 60)] {
        let mut desk = transfer(json!({"travel_minutes": 100}), status);
        desk.at(5 * MINUTE).say(MEDIC_21, "Dispatch, Medic 21, clear of scene");
        assert_eq!(desk.next_check("Medic 21"), Some(due * MINUTE), "{status}");
    }
}
