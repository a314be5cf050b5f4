//! Words that nearly stop a timer stop nothing, and are offered to the ECO.

use code15_watch::RefusalKind;
use serde_json::{Value, json};

use crate::desk::*;

const NEARLY: &str = "Dispatch, Medic 21, transporting shortly";

fn offered(desk: &Desk) -> Vec<String> {
    let notices = desk.watch.notices().into_iter();
    notices.filter(|it| it.id.starts_with("suggestion/")).map(|it| it.text).collect()
}

fn button(desk: &Desk, place: usize) -> Value {
    let mut message = desk.watch.notices()[0].controls[place].message.clone();
    message["by"] = "ECO 1".into();
    message
}

#[test]
fn a_suggestion_stops_the_checks_only_once_a_person_accepts_it() {
    let mut desk = Desk::on_scene();
    desk.at(60).say(MEDIC_21, NEARLY).restart();
    assert_eq!(offered(&desk), ["Medic 21 may be transporting"]);
    assert_eq!(desk.of_type("suggestion.made")[0].data()["transcript"], NEARLY);
    assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE));

    let nameless = json!({"type": "accept_suggestion", "suggestion": 1});
    assert_eq!(desk.try_cad(nameless).unwrap_err().field, "by");
    let accept = button(&desk, 0);
    assert_eq!(desk.at(90).cad(accept).next_check("Medic 21"), None);
    let status = desk.of_type("unit.status_changed")[1].data();
    assert_eq!((&status["status"], &status["by"]), (&json!("transporting"), &json!("ECO 1")));
}

#[test]
fn a_dismissed_suggestion_changes_nothing() {
    let mut desk = Desk::on_scene();
    let dismiss = button(desk.say(MEDIC_21, NEARLY), 1);
    desk.cad(dismiss);
    assert_eq!((offered(&desk), desk.next_check("Medic 21")), (vec![], Some(10 * MINUTE)));
}

#[test]
fn a_suggestion_that_has_been_overtaken_cannot_be_accepted() {
    let overtakers: [fn(&mut Desk) -> &mut Desk; 4] = [
        |desk| desk.statuses("E2 arrived"),
        |desk| desk.at(11 * MINUTE),
        |desk| desk.say(MEDIC_21, "Dispatch, Medic 21, clear of scene in 5 minutes"),
        |desk| desk.at(70).press(MEDIC_21),
    ];
    for overtake in overtakers {
        let mut desk = Desk::on_scene();
        let accept = button(desk.at(60).say(MEDIC_21, NEARLY), 0);
        assert_eq!(overtake(&mut desk).try_cad(accept).unwrap_err().kind, RefusalKind::NotFound);
    }
}

#[test]
fn accepting_one_does_not_answer_a_unit_contact() {
    let mut desk = Desk::on_scene();
    let accept = button(desk.at(60).say(MEDIC_21, NEARLY), 0);
    desk.at(70).say(DISPATCH, UNIT_CONTACT).cad(accept).at(70 + 11 * MINUTE);
    assert_eq!(desk.raised().last().unwrap(), "no_response/attempts_exhausted");
}

#[test]
fn the_right_words_from_the_wrong_radio_or_by_mdt_are_offered_too() {
    let mut desk = Desk::on_scene();
    desk.enter("mdt_message", json!({"text": "TRANSPORTING"}));
    assert_eq!(offered(&desk), ["Medic 21 may be transporting"]);
    let mut desk = Desk::on_scene();
    desk.say(DISPATCH, "Medic 21, clear of scene");
    assert_eq!(offered(&desk), ["Medic 21 may be clear of the scene"]);
}

#[test]
fn nothing_is_offered_for_a_wrong_reply_or_a_crew_with_no_scene() {
    assert!(offered(Desk::on_scene().say(DISPATCH, UNIT_CONTACT).say(MEDIC_21, NEARLY)).is_empty());
    assert!(offered(Desk::new().statuses("E1 enroute").say(MEDIC_21, NEARLY)).is_empty());
}

#[test]
fn a_scene_that_may_be_secure_is_released_by_the_person_who_accepts_it() {
    let mut desk = Desk::with_profiles();
    desk.cad(json!({"type": "incident", "id": "E1", "hazards": ["weapons"]}));
    desk.statuses("E1 staging").say(DISPATCH, "Medic 21, scene is secure, I think");
    assert_eq!(offered(&desk), ["The scene of E1 may be secure"]);
    let accept = button(&desk, 0);
    assert!(desk.cad(accept).statuses("E1 arrived").raised().is_empty());
}
