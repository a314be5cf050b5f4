//! An emergency must not slip: its place on the board, its return, its closing and its desks.

use code15_watch::Desk as Choice;
use serde_json::{Value, json};

use crate::desk::*;

fn tick(desk: &mut Desk, alert: u64, action: &str) {
    desk.enter("alert_action", json!({"alert": alert, "action": action}));
}

fn acknowledge(desk: &mut Desk, alert: u64) -> &mut Desk {
    desk.enter("acknowledge", json!({"alert": alert}))
}

fn connect(desk: &mut Desk, choices: Value) {
    let choices: Vec<Choice> = serde_json::from_value(choices).unwrap();
    desk.watch.set_desks(choices.into_iter().collect());
}

fn last_sounded(desk: &Desk) -> Value {
    desk.of_type("desk.alerted").last().unwrap().data()["desks"].clone()
}

#[test]
fn alerts_go_by_severity_and_then_by_what_is_undone() {
    let mut desk = Desk::new();
    desk.say(MEDIC_21, "Code 69").press("7002").press("7003").press("7004").press("7005");
    tick(&mut desk, 2, "law_enforcement");
    tick(&mut desk, 3, "deployment_manager");
    let order = acknowledge(&mut desk, 4).watch.alerts();
    assert_eq!(order.iter().map(|view| view.alert).collect::<Vec<_>>(), [5, 4, 3, 2, 1]);
}

#[test]
fn an_emergency_sounds_again_until_its_first_action_is_recorded() {
    let mut desk = Desk::new();
    desk.press("7001").say(MEDIC_21, "Code 69").at(10);
    acknowledge(&mut desk, 2);
    tick(&mut desk, 1, "deployment_manager");
    assert_eq!(desk.restart().at(5 * MINUTE).times("alert.escalated"), [2 * MINUTE]);
    assert_eq!(desk.watch.alerts()[0].acknowledged, None);
    assert_eq!(desk.watch.standing(1).unwrap().left_by.unwrap().at, time(10));

    acknowledge(&mut desk, 1).at(8 * MINUTE);
    tick(&mut desk, 1, "law_enforcement");
    assert_eq!(desk.at(60 * MINUTE).times("alert.escalated"), [2 * MINUTE, 7 * MINUTE]);
}

#[test]
fn closing_with_actions_undone_names_them() {
    let mut desk = Desk::on_scene();
    desk.at(60).say(DISPATCH, UNIT_CONTACT).at(65).say(MEDIC_21, "we're fine");
    tick(&mut desk, 1, "deployment_manager");
    desk.enter("close_alert", json!({"alert": 1})).press("7001").close(2);
    let skipped = desk.of_type("alert.actions_skipped");
    assert_eq!((skipped.len(), skipped[0].subject.as_deref()), (1, Some("Medic 21")));
    let data = skipped[0].data();
    assert_eq!(data["action_ids"], json!(["law_enforcement", "operations_supervisor"]));
    assert_eq!([&data["by"], &data["incident"], &data["transmission"]], ["ECO 1", "E1", "2"]);
}

#[test]
fn an_alert_sounds_on_the_desks_that_cover_it_or_else_on_all() {
    let mut desk = Desk::new();
    assert!(desk.press("7000").of_type("desk.alerted").is_empty());
    acknowledge(&mut desk, 1).close(1);
    connect(&mut desk, json!([{"channels": ["EMS 1"]}, {"areas": ["north_east"]}]));
    let everywhere = json!(["north east area", "EMS 1"]);
    let emergency = |desk: &mut Desk, unit: &str| {
        last_sounded(desk.cad(json!({"type": "mdt_emergency", "unit": unit})))
    };
    assert_eq!(last_sounded(desk.press("7001")), json!(["EMS 1"]));
    assert_eq!(emergency(&mut desk, "Medic 1"), everywhere);

    desk.say(MEDIC_21, "Dispatch, Medic 21, radio check");
    assert_eq!(emergency(&mut desk, "Medic 21"), json!(["EMS 1"]));

    desk.cad(json!({"type": "incident", "id": "E2", "area": "North-East"}));
    desk.status("Medic 2", "E2", "arrived");
    assert_eq!(emergency(&mut desk, "Medic 2"), json!(["north east area"]));

    let status = json!({"type": "unit_status", "unit": "Medic 3", "status": "available", "area": "North East"});
    assert_eq!(emergency(desk.cad(status), "Medic 3"), json!(["north east area"]));
    assert!(desk.watch.standing(6).unwrap().coverage.is_covered);

    desk.at(2 * MINUTE);
    assert!(!desk.watch.standing(6).unwrap().coverage.is_covered, "it has escalated");
    let mut sounded = desk.of_type("desk.alerted").into_iter().map(|event| event.data());
    assert_eq!(sounded.rfind(|data| data["alert"] == 6).unwrap()["desks"], everywhere);
}

#[test]
fn the_record_tells_a_question_from_an_alarm() {
    let mut desk = Desk::on_scene();
    connect(&mut desk, json!([{}]));
    desk.at(60).say(DISPATCH, UNIT_CONTACT).at(65).say(NO_ID, "Code 15").at(90);
    let sounds = desk.of_type("desk.alerted").into_iter().map(|it| it.data()["sound"].clone());
    assert_eq!(sounds.collect::<Vec<_>>(), ["question", "alarm"]);
    assert_eq!(
        (desk.times("desk.alerted"), last_sounded(&desk)),
        (vec![65, 85], json!(["All traffic"]))
    );
}

#[test]
fn an_unclear_reply_that_is_only_acknowledged_sounds_again() {
    let mut desk = Desk::on_scene();
    desk.at(60).say(DISPATCH, UNIT_CONTACT).at(65).say(NO_ID, "Code 15").at(70);
    acknowledge(&mut desk, 1).at(66 + 2 * MINUTE);
    assert_eq!(desk.times("alert.escalated"), [65 + 2 * MINUTE]);
}

#[test]
fn an_alert_is_recorded_on_each_desk_that_it_reaches_later() {
    let mut desk = Desk::new();
    desk.press("7001");
    connect(&mut desk, json!([{"channels": ["EMS 1"]}]));
    connect(desk.at(5), json!([{"channels": ["EMS 1"]}, {"channels": ["EMS 2"]}]));
    connect(desk.at(10), json!([{"channels": ["EMS 2"]}]));
    connect(acknowledge(desk.at(15), 1), json!([{}]));
    assert_eq!(desk.at(20).times("desk.alerted"), [0, 10]);
    assert_eq!(last_sounded(&desk), json!(["EMS 2"]));
}
