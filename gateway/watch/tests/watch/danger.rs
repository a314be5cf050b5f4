//! Plain words of danger, and codes that somebody passes on.

use serde_json::json;

use crate::desk::*;

fn alerted(desk: &Desk) -> Vec<String> {
    let raised = desk.of_type("alert.raised").into_iter();
    raised.map(|event| event.subject.clone().unwrap_or_default()).collect()
}

#[test]
fn words_of_danger_alert_and_a_code_15_is_owed() {
    let ways: [fn(&mut Desk) -> &mut Desk; 3] = [
        |desk| desk.say(MEDIC_21, "mayday"),
        |desk| desk.say(NO_ID, "Dispatch, Medic 21, shots fired"),
        |desk| desk.enter("mdt_message", json!({"text": "MAYDAY"})),
    ];
    for way in ways {
        let mut desk = Desk::on_scene();
        way(desk.at(60)).status("Medic 21", "E1", "cleared");
        assert_eq!(
            (desk.raised(), alerted(&desk)),
            (vec!["distress_words/heard".into()], vec!["Medic 21".into()])
        );
        assert_eq!(desk.watch.unit("Medic 21").unwrap().say.unwrap(), UNIT_CONTACT);
    }
}

#[test]
fn words_of_danger_alert_from_anybody_but_the_dispatcher() {
    assert_eq!(alerted(Desk::new().say(NO_ID, "mayday")), [""]);
    assert_eq!(alerted(Desk::new().say("7001", "mayday")), ["7001"]);
    assert!(
        Desk::new().say(DISPATCH, "Medic 21, the caller reports shots fired").raised().is_empty()
    );
}

#[test]
fn words_of_danger_add_nothing_to_a_code_200_and_make_a_reply_wrong() {
    assert_eq!(Desk::on_scene().say(MEDIC_21, "mayday, Code 200").raised(), ["code_200/declared"]);
    let mut desk = Desk::on_scene();
    desk.say(DISPATCH, UNIT_CONTACT).at(5).say(MEDIC_21, "Dispatch, Medic 21, Code 15, mayday");
    assert!(desk.raised()[0].starts_with("code_200") && desk.times("check.confirmed").is_empty());
}

#[test]
fn a_code_200_that_is_passed_on_is_raised_for_the_crew_that_it_is_about() {
    let transmissions: [(&str, &str, &[&str]); 19] = [
        (DISPATCH, "Medic 31, keep the channel clear, there is a Code 200", &[]),
        (DISPATCH, "Medic 31 and Engine 5, hold your traffic for a Code 200", &[]),
        (DISPATCH, "Medic 31, Medic 21 is Code 200", &[]),
        (DISPATCH, "Medic 31, head to Medic 21 for the Code 200", &[]),
        (DISPATCH, "All units, Code 200", &[]),
        (DISPATCH, "Medic 31, hold your traffic, Code 200 in progress", &[]),
        (DISPATCH, "Medic 31, we have another Code 200", &[""]),
        (DISPATCH, "Medic 21 is Code 200 and Squad 2 is Code 200", &["Squad 2"]),
        (DISPATCH, "Medic 31, Engine 5 and Squad 2 are both Code 200", &["Engine 5", "Squad 2"]),
        (MEDIC_31, "Code 200, Code 200", &["Medic 31"]),
        (DISPATCH, "Medic 21, copy your Code 200, Medic 31 is on its way", &[]),
        (DISPATCH, "Medic 31, Squad 2 has called a Code 200", &["Squad 2"]),
        (DISPATCH, "squad 2 is code 200 medic 31 respond", &["Squad 2"]),
        (DISPATCH, "Medic 31, Code 200 for Squad 2", &["Squad 2"]),
        (DISPATCH, "Medic 31, go to Squad 2 right away for a Code 200", &["Squad 2"]),
        (DISPATCH, "Medic 31, did you say Code 200", &["Medic 31"]),
        (MEDIC_31, "Dispatch, Medic 31, Squad 2 is Code 200", &["Squad 2"]),
        (MEDIC_31, "Dispatch, we and Squad 2 are Code 200", &["Medic 31", "Squad 2"]),
        (MEDIC_31, "Dispatch, Medic 31, send Squad 2, Code 200", &["Medic 31"]),
    ];
    for (radio, words, expected) in transmissions {
        let mut desk = Desk::on_scene();
        desk.say(MEDIC_21, "Code 200").at(30).say(radio, words);
        assert_eq!(alerted(&desk)[1..], *expected, "{words}");
    }
}

#[test]
fn with_no_alert_open_the_dispatchers_code_200_always_raises_one() {
    for words in ["Medic 31, keep the channel clear, there is a Code 200", "All units, Code 200"] {
        assert_eq!(Desk::new().say(DISPATCH, words).raised(), ["code_200/declared"], "{words}");
    }
}

#[test]
fn a_slow_code_15_does_not_answer_a_code_200_that_was_passed_on_after_it() {
    let mut desk = Desk::on_scene();
    desk.say(MEDIC_21, "Code 200").at(300).say(DISPATCH, "Medic 31, Medic 21 is Code 200");
    assert!(desk.at(310).said(100, MEDIC_21, CODE_15).times("check.confirmed").is_empty());
}

#[test]
fn an_alert_that_the_crew_has_been_safe_since_does_not_swallow_the_next() {
    let mut desk = Desk::on_scene();
    desk.say(MEDIC_21, "Code 200").at(300).say(MEDIC_21, CODE_15);
    desk.at(310).say(DISPATCH, "Medic 21, thank you, standing down the Code 200");
    desk.at(900).say(DISPATCH, "Medic 31, Medic 21 is Code 200");
    assert_eq!(desk.times("alert.raised"), [0, 900]);
}

#[test]
fn words_of_danger_about_another_unit_alert_for_both_crews() {
    let mut desk = Desk::on_scene();
    desk.say(MEDIC_31, "dispatch medic thirty one medic twenty one's trapped");
    assert_eq!(alerted(&desk), ["Medic 31", "Medic 21"]);
    assert_eq!(desk.watch.unit("Medic 21").unwrap().say.unwrap(), UNIT_CONTACT);
    assert_eq!(alerted(Desk::on_scene().say(MEDIC_21, "Medic 21 is trapped")), ["Medic 21"]);
}
