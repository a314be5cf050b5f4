//! Once a Code 15 is owed, only a Code 15 pays it.

use serde_json::json;

use crate::desk::*;

type Act = fn(&mut Desk) -> &mut Desk;

const EXCUSES: [Act; 8] = [
    |desk| desk.status("Medic 21", "E1", "transporting"),
    |desk| desk.status("Medic 21", "E1", "cleared"),
    |desk| desk.status("Medic 21", "", "out_of_service"),
    |desk| desk.status("Medic 21", "E2", "arrived"),
    |desk| desk.enter("defer", json!({"reason": "palliative_care"})),
    |desk| desk.enter("out_of_range", json!({"minutes": 90})),
    |desk| desk.cad(json!({"type": "incident", "id": "E1", "kind": "ift", "travel_minutes": 5})),
    |desk| desk.say(MEDIC_21, "Dispatch, Medic 21, clear of scene"),
];

#[test]
fn a_unit_contact_runs_to_its_alert() {
    for (place, excuse) in EXCUSES.into_iter().enumerate() {
        let mut desk = Desk::on_scene();
        excuse(desk.at(60).say(DISPATCH, UNIT_CONTACT).at(180)).restart().at(12 * MINUTE);
        assert_eq!(desk.raised().last().unwrap(), "no_response/attempts_exhausted", "{place}");
    }
}

#[test]
fn a_check_follows_an_alert_that_is_closed_without_one() {
    let causes: [Act; 3] = [
        |desk| desk.say(MEDIC_21, "Code 200"),
        |desk| desk.enter("code_200", json!({})),
        |desk| desk.say(DISPATCH, UNIT_CONTACT).say(MEDIC_21, "Dispatch, Medic 21, all good"),
    ];
    for (cause, excuse) in causes.into_iter().flat_map(|it| EXCUSES.map(|excuse| (it, excuse))) {
        let mut desk = Desk::on_scene();
        excuse(cause(desk.at(60)).at(150)).at(200).close(1);
        assert_eq!(desk.times("check.due"), [200]);
        desk.at(210).status("Medic 21", "", "available").at(200 + 11 * MINUTE);
        assert_eq!(desk.raised().last().unwrap(), "no_response/attempts_exhausted");
    }
}

#[test]
fn the_check_after_a_button_outlives_its_alert() {
    for (place, excuse) in EXCUSES.into_iter().enumerate() {
        let mut desk = Desk::on_scene();
        excuse(desk.press(MEDIC_21).at(30).close(1).at(60)).at(11 * MINUTE);
        assert_eq!(desk.raised().last().unwrap(), "no_response/attempts_exhausted", "{place}");
    }
}

#[test]
fn a_unit_contact_that_a_status_overtook_is_still_owed() {
    let mut desk = Desk::on_scene();
    desk.at(70).status("Medic 21", "E1", "cleared").at(80).said(60, DISPATCH, UNIT_CONTACT);
    assert_eq!(desk.watch.unit("Medic 21").unwrap().attempt, Some(1));
    desk.at(85).said(65, MEDIC_21, CODE_15);
    assert_eq!((desk.times("check.confirmed"), desk.watch.poll_timeout()), (vec![65], None));
}

#[test]
fn a_slow_code_15_answers_neither_a_later_unit_contact_nor_a_later_arrival() {
    let mut desk = Desk::on_scene();
    desk.at(60).say(DISPATCH, UNIT_CONTACT).at(200).say(DISPATCH, UNIT_CONTACT);
    desk.at(210).said(65, MEDIC_21, CODE_15).at(200 + 11 * MINUTE);
    assert_eq!(desk.raised().last().unwrap(), "no_response/attempts_exhausted");

    let mut desk = Desk::on_scene();
    desk.at(60).say(DISPATCH, UNIT_CONTACT).at(120).status("Medic 21", "E2", "arrived");
    assert_eq!(desk.at(130).said(65, MEDIC_21, CODE_15).next_check("Medic 21"), Some(12 * MINUTE));
}

#[test]
fn an_alert_left_open_does_not_cover_the_next_scene() {
    let mut desk = Desk::on_scene();
    desk.say(MEDIC_21, "Code 200").at(60 * MINUTE).status("Medic 21", "E2", "arrived");
    assert_eq!(desk.at(71 * MINUTE).times("check.due"), [70 * MINUTE]);
}

#[test]
fn a_check_that_nobody_has_made_ends_when_the_crew_leaves() {
    let mut desk = Desk::on_scene();
    desk.at(13 * MINUTE).status("Medic 21", "E1", "transporting");
    assert_eq!(desk.of_type("check.cancelled")[0].data()["reason"], "transporting");
    assert!(desk.watch.alerts().is_empty() && desk.watch.poll_timeout().is_none());
}
