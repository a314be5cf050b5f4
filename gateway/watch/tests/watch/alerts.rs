//! An alert's life: raised, repeated, escalated, worked and closed.

use code15_watch::{RefusalKind, RestoreError, Urgency};
use serde_json::{Value, json};

use crate::desk::*;

fn on_alert(kind: &str, alert: u64) -> Value {
    json!({"type": kind, "alert": alert, "by": "ECO 1"})
}

fn tick(desk: &mut Desk, alert: u64, action: &str) {
    desk.cad(json!({"type": "alert_action", "alert": alert, "action": action, "by": "ECO 1"}));
}

fn overrule(heard: &str) -> Value {
    json!({"type": "overrule", "alert": 1, "heard": heard, "by": "ECO 1"})
}

#[test]
fn a_button_or_a_declared_code_200_closes_only_once_its_actions_are_recorded() {
    let causes: [fn(&mut Desk) -> &mut Desk; 2] =
        [|it| it.press(MEDIC_21), |it| it.say(MEDIC_21, "Code 200")];
    for cause in causes {
        let mut desk = Desk::on_scene();
        cause(&mut desk).at(10).say(MEDIC_21, CODE_15);
        tick(&mut desk, 1, "law_enforcement");
        let refusal = desk.try_cad(on_alert("close_alert", 1)).unwrap_err();
        assert!(refusal.problem.ends_with("deployment_manager, operations_supervisor"));
        assert_eq!(desk.try_cad(overrule("code_15")).unwrap_err().kind, RefusalKind::Conflict);
        tick(&mut desk, 1, "deployment_manager");
        tick(&mut desk, 1, "operations_supervisor");
        assert!(desk.cad(on_alert("close_alert", 1)).watch.alerts().is_empty());
    }
}

#[test]
fn only_an_unheeded_alert_goes_to_the_supervisor() {
    let mut desk = Desk::new();
    tick(desk.press("7001").press("7002").at(30), 1, "law_enforcement");
    desk.at(60 * MINUTE);
    let escalated = desk.of_type("alert.escalated");
    assert_eq!((escalated.len(), escalated[0].subject.as_deref()), (1, Some("7002")));
    assert_eq!(seconds(escalated[0].time), 2 * MINUTE);
}

#[test]
fn a_new_press_sounds_again_and_after_a_code_15_needs_its_calls_again() {
    let mut desk = Desk::on_scene();
    desk.press(MEDIC_21).at(40).press(MEDIC_21).at(80).press(MEDIC_21);
    assert_eq!(desk.raised().len(), 1);
    tick(&mut desk, 1, "law_enforcement");
    let alert = desk.at(200).press(MEDIC_21).watch.alerts().remove(0);
    assert!(alert.count == 2 && alert.acknowledged.is_none() && alert.actions[0].done.is_some());
    let alert =
        desk.at(210).say(MEDIC_21, CODE_15).at(215).press(MEDIC_21).watch.alerts().remove(0);
    assert!(alert.count == 3 && alert.actions[0].done.is_none());
}

#[test]
fn pressing_the_button_never_puts_off_no_response() {
    let mut desk = Desk::on_scene();
    desk.at(19 * MINUTE).cad(json!({"type": "mdt_emergency", "unit": "Medic 21"})).at(21 * MINUTE);
    assert!(desk.times("check.due").contains(&(19 * MINUTE)));
    assert_eq!(desk.raised().last().unwrap(), "no_response/attempts_exhausted");
}

#[test]
fn nothing_from_the_cab_excuses_the_check_after_a_button() {
    let mut desk = Desk::on_scene();
    desk.press(MEDIC_21).at(10).status("Medic 21", "E1", "cleared");
    desk.cad(json!({"type": "defer", "unit": "Medic 21", "reason": "police_station"}));
    desk.cad(json!({"type": "out_of_range", "unit": "Medic 21", "minutes": 90})).at(11 * MINUTE);
    assert_eq!(desk.raised().last().unwrap(), "no_response/attempts_exhausted");
}

#[test]
fn a_misheard_reply_can_be_ruled_a_code_200_or_somebody_elses() {
    let wrong_reply = || {
        let mut desk = Desk::on_scene();
        desk.at(60).say(DISPATCH, UNIT_CONTACT).at(65).say(MEDIC_21, "cold two hundred").at(80);
        desk
    };
    let alerts = wrong_reply().cad(overrule("code_200")).watch.alerts();
    assert_eq!((alerts.len(), alerts[0].reason.as_deref()), (1, Some("declared")));
    assert!(!alerts[0].can_close);

    let mut desk = wrong_reply();
    desk.cad(overrule("not_a_reply"));
    assert_eq!((desk.times("check.due"), desk.times("check.confirmed")), (vec![80], vec![]));
}

#[test]
fn a_reply_ruled_a_code_15_was_the_reply() {
    let mut desk = Desk::on_scene();
    desk.at(60)
        .say(DISPATCH, UNIT_CONTACT)
        .at(65)
        .say(NO_ID, "Code 15")
        .at(75)
        .cad(overrule("code_15"));
    assert_eq!(desk.watch.unit("Medic 21").unwrap().reply_by, None);
    desk.at(90).say(MEDIC_21, "Dispatch, Medic 21, we need the stair chair");
    assert!(desk.watch.alerts().is_empty());
}

#[test]
fn overruling_an_old_reply_does_not_answer_a_later_button() {
    let mut desk = Desk::on_scene();
    desk.at(60).say(DISPATCH, UNIT_CONTACT).at(65).say(NO_ID, "Code 15");
    desk.at(70).press(MEDIC_21).at(80).cad(overrule("code_15"));
    assert!(desk.times("check.confirmed").is_empty());
}

#[test]
fn a_location_that_comes_later_reaches_the_alert() {
    let mut desk = Desk::on_scene();
    desk.press(MEDIC_21).cad(json!({"type": "incident", "id": "E1", "location": "12 Example St"}));
    assert_eq!(desk.watch.alerts()[0].location.as_deref(), Some("12 Example St"));
    assert_eq!(desk.of_type("alert.updated").len(), 1);
}

#[test]
fn the_last_known_location_outlasts_the_call() {
    let mut desk = Desk::on_scene();
    desk.cad(json!({"type": "incident", "id": "E1", "location": "12 Example St"}));
    desk.status("Medic 21", "E1", "cleared").status("Medic 21", "", "available").press(MEDIC_21);
    assert_eq!(desk.watch.alerts()[0].location.as_deref(), Some("12 Example St"));
}

#[test]
fn the_board_puts_the_worst_first_and_gives_the_words() {
    let mut desk = Desk::on_scene();
    desk.at(60).status("Rescue 7", "E2", "arrived").at(10 * MINUTE).press(MEDIC_31);
    let units = desk.watch.units();
    let top: Vec<_> = units.iter().take(4).map(|unit| (unit.unit.as_str(), unit.urgency)).collect();
    let expected = [
        ("Medic 31", Urgency::Alert),
        ("Medic 21", Urgency::Due),
        ("Rescue 7", Urgency::Waiting),
        ("Ambulance 64", Urgency::Idle),
    ];
    assert_eq!(top, expected);
    assert_eq!((units[1].say.as_deref(), units[1].attempt), (Some(UNIT_CONTACT), Some(1)));
}

#[test]
fn what_fell_due_during_an_outage_fires_at_once() {
    let mut desk = Desk::on_scene();
    desk.restart().at(30 * MINUTE);
    assert_eq!(desk.times("check.due"), [10 * MINUTE, 15 * MINUTE, 20 * MINUTE]);
    assert_eq!(desk.raised(), ["check_overdue/not_asked", "no_response/attempts_exhausted"]);
}

#[test]
fn only_what_changed_is_stored_and_old_records_go() {
    let mut desk = Desk::on_scene();
    desk.status("Medic 31", "E2", "arrived").say(MEDIC_21, CODE_15).save();
    assert_eq!(desk.at(5).save(), 0);
    assert_eq!(desk.status("Medic 31", "E2", "cleared").save(), 2);
    desk.status("Medic 21", "E1", "cleared").at(8 * 24 * 60 * MINUTE);
    assert_eq!(desk.stored().keys().collect::<Vec<_>>(), ["watch/counters"]);
}

#[test]
fn state_from_a_newer_gateway_or_a_damaged_record_is_refused() {
    let restore = |key: &str, json: &str| Desk::new().watch.restore([(key.into(), json.into())]);
    assert!(matches!(restore("watch/counters", r#"{"version":3}"#), Err(RestoreError::Newer(3))));
    assert!(restore("crew/Medic 21", "{").unwrap_err().to_string().contains("crew/Medic 21"));
}
