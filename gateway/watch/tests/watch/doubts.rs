//! Replies that sounded like Code 15: the question, the repeat and the dispatcher's read-back.

use code15_phrasebook::{ClaimKind, Heard, Support};
use code15_watch::{Radio, Standing};
use serde_json::json;

use crate::desk::*;

const READ_BACK: &str = "Copy Medic 21, Code 15";

/// Speech of which the audio does not bear out one kind of claim.
fn unverified(desk: &Desk, words: &str, kind: ClaimKind) -> Heard {
    let reading = desk.setup.phrasebook.read(words, desk.watch.roster());
    reading.verify(|claim| Support { verified: claim.kind != kind, confidence: 0.5 })
}

fn mumble<'a>(desk: &'a mut Desk, radio: &str, words: &str, kind: ClaimKind) -> &'a mut Desk {
    let (transmission, heard) = (desk.transmission(radio, desk.now), unverified(desk, words, kind));
    desk.radio(Radio::Heard(transmission, heard))
}

fn asked() -> Desk {
    let mut desk = Desk::on_scene();
    desk.watch.set_settle_by_read_back(true);
    desk.at(60).say(DISPATCH, UNIT_CONTACT).at(65);
    desk
}

/// Medic 21's Code 15, at 65 s, was not verified.
fn doubted() -> Desk {
    let mut desk = asked();
    mumble(&mut desk, MEDIC_21, CODE_15, ClaimKind::Proof);
    desk
}

fn standing(desk: &Desk) -> Standing {
    desk.watch.standing(1).unwrap()
}

fn is_cleared(desk: &Desk) -> bool {
    !desk.of_type("check.confirmed").is_empty()
}

#[test]
fn it_alerts_at_once_and_is_a_question_for_20_seconds_even_over_a_restart() {
    let mut desk = doubted();
    assert_eq!(desk.raised(), ["code_200/unclear"]);
    let [from, to] = standing(&desk).code_shares.unwrap();
    assert!((0.6..0.75).contains(&from) && to == 1.0, "{from} {to}");
    assert_eq!(standing(desk.restart().at(84)).question_until, Some(time(85)));
    assert_eq!(standing(desk.at(85)).question_until, None);
    assert_eq!(desk.at(5 * MINUTE).times("alert.escalated"), [65 + 2 * MINUTE]);
    assert!(!is_cleared(&desk));
}

#[test]
fn any_other_doubt_is_the_full_alarm_and_no_read_back_settles_it() {
    let replies: [fn(&mut Desk) -> &mut Desk; 9] = [
        |it| it.say(NO_ID, "we're fine"),
        |it| it.say(MEDIC_21, "Dispatch, Medic 21, we're fine"),
        |it| it.say(MEDIC_21, "Dispatch, Medic 21, Code 50"),
        |it| it.say(MEDIC_21, "Dispatch, Medic 21, Code 200"),
        |it| it.say(MEDIC_21, "Dispatch, Medic 21, Code 15?"),
        |it| it.say(MEDIC_31, CODE_15),
        |it| mumble(it, MEDIC_21, "Dispatch, Medic 21, Code 15, Code 200", ClaimKind::Alarm),
        |it| mumble(it.press(MEDIC_21), MEDIC_21, CODE_15, ClaimKind::Proof),
        |it| {
            let transmission = it.transmission(MEDIC_21, it.now);
            it.radio(Radio::Unreadable(transmission))
        },
    ];
    for (case, reply) in replies.into_iter().enumerate() {
        let mut desk = asked();
        let open = reply(&mut desk).watch.alerts();
        let is_question = |alert| desk.watch.standing(alert).unwrap().question_until.is_some();
        assert!(!open.is_empty() && !open.iter().any(|it| is_question(it.alert)), "{case}");
        assert_eq!(desk.at(68).say(DISPATCH, READ_BACK).watch.alerts().len(), open.len(), "{case}");
        assert!(!is_cleared(&desk), "{case}");
    }
    assert!(!is_cleared(asked().say(DISPATCH, READ_BACK)), "silence");
}

#[test]
fn a_sign_of_trouble_ends_the_question() {
    assert_eq!(standing(doubted().at(67).press(MEDIC_21)).question_until, None);
    assert_eq!(standing(doubted().at(67).say(MEDIC_21, "disregard that")).question_until, None);
}

#[test]
fn a_repeated_code_15_clears_the_check_and_leaves_the_alert_to_one_ruling() {
    let mut desk = doubted();
    assert!(!standing(&desk).is_repeated);
    assert!(standing(desk.at(72).say(MEDIC_21, CODE_15)).is_repeated);
    desk.enter("overrule", json!({"alert": 1, "heard": "code_15"}));
    assert_eq!(desk.times("check.confirmed"), [72]);
    assert!(desk.watch.alerts().is_empty() && desk.of_type("alert.actions_skipped").is_empty());

    assert!(!standing(doubted().at(70).press(MEDIC_21).at(72).say(MEDIC_21, CODE_15)).is_repeated);
}

#[test]
fn a_read_back_settles_it_as_that_radios_ruling() {
    for words in [
        READ_BACK,
        "copy medic twenty one code fifteen",
        "Medic 21, copy, Code 15.",
        "10-4, Medic 21, Code 15, thank you",
        "Roger that, Medic 21, Code 15",
    ] {
        let mut desk = doubted();
        assert!(desk.at(80).say(DISPATCH, words).watch.alerts().is_empty(), "{words}");
        let [confirmed, closed] =
            ["check.confirmed", "alert.closed"].map(|kind| desk.of_type(kind)[0].data());
        assert_eq!([&confirmed["how"], &confirmed["by"]], ["overruled", "radio 0001"]);
        assert_eq!([&closed["outcome"], &closed["by"]], ["overruled", "radio 0001"]);
        assert_eq!(desk.next_check("Medic 21"), Some(65 + 20 * MINUTE));
    }
}

#[test]
fn a_read_back_settles_nothing_unless_it_is_switched_on() {
    let mut desk = Desk::on_scene();
    desk.at(60).say(DISPATCH, UNIT_CONTACT).at(65).say(NO_ID, "Code 15");
    assert!(!is_cleared(desk.at(68).say(DISPATCH, READ_BACK)));
}

#[test]
fn a_question_or_any_other_words_are_no_read_back() {
    for words in [
        "Medic 21, was that Code 15?",
        "medic 21 was that code 15",
        "Medic 21, confirm Code 15",
        "Medic 21, Code 15",
        "Copy Medic 21, Code 15?",
        "Copy? Medic 21, Code 15",
        "medic 21 code 15 copy",
        "medic 21 do you copy code 15",
        "copy medic 21 code 15 correct",
        "copy medic 21 are you code 15",
        "copy medic 21 you're code 15",
        "copy medic 21 say again code 15",
        "did not copy medic 21 code 15",
        "Copy Medic 21, not Code 15",
        "Copy Medic 21, Code 50",
        "Copy Medic 21",
        "Copy, Code 15",
        "Copy Medic 31, Code 15",
        "Copy Medic 21 and Medic 31, Code 15",
        "Copy Medic 21, Code 15, disregard",
        "Copy Medic 21, Code 15, police are on the way",
    ] {
        assert!(!is_cleared(doubted().at(68).say(DISPATCH, words)), "{words}");
    }
}

#[test]
fn a_read_back_is_verified_in_time_from_a_dispatch_radio_and_the_next_thing_said() {
    let cases: [fn(&mut Desk) -> &mut Desk; 10] = [
        |it| it.at(81).say(DISPATCH, READ_BACK),
        |it| it.said(64, DISPATCH, READ_BACK),
        |it| it.say(NO_ID, READ_BACK),
        |it| it.say(MEDIC_31, READ_BACK),
        |it| it.say("7777", READ_BACK),
        |it| mumble(it, DISPATCH, READ_BACK, ClaimKind::Proof),
        |it| mumble(it, DISPATCH, READ_BACK, ClaimKind::CallSign),
        |it| it.say(MEDIC_21, "he's back in the room").at(70).say(DISPATCH, READ_BACK),
        |it| it.press(MEDIC_21).at(70).say(DISPATCH, READ_BACK),
        |it| it.enter("acknowledge", json!({"alert": 1})).say(DISPATCH, READ_BACK),
    ];
    for (number, case) in cases.into_iter().enumerate() {
        assert!(!is_cleared(case(doubted().at(68))), "case {number}");
    }
}

#[test]
fn a_read_back_waits_for_whatever_was_said_before_it() {
    let mut desk = asked();
    let (reply, between) = (desk.transmission(MEDIC_21, 65), desk.transmission(NO_ID, 67));
    desk.radio(Radio::Started(reply.clone())).at(67).radio(Radio::Started(between.clone()));
    let heard = unverified(&desk, CODE_15, ClaimKind::Proof);
    desk.at(69).say(DISPATCH, READ_BACK).radio(Radio::Heard(reply, heard));
    assert!(!is_cleared(&desk));
    assert!(is_cleared(desk.radio(Radio::Heard(between, Heard::no_speech()))));
}

#[test]
fn the_dispatcher_can_take_a_read_back_back() {
    let mut desk = doubted();
    desk.at(68).say(DISPATCH, READ_BACK).at(72).say(DISPATCH, "Medic 21, disregard my last");
    assert_eq!(desk.watch.alerts()[0].title, "Code 15 taken back");
    assert_eq!(desk.next_check("Medic 21"), Some(72));
}

const OBJECTIONS: [&str; 5] = [
    "Dispatch Medic 21 negative I said code 50",
    "negative, negative",
    "no, we need you to send someone",
    "no we need you to send someone",
    "Code 50",
];

fn read_back() -> Desk {
    let mut desk = doubted();
    desk.at(68).say(DISPATCH, READ_BACK).at(71);
    desk
}

fn verified() -> Desk {
    let mut desk = asked();
    desk.say(MEDIC_21, CODE_15).at(68).say(DISPATCH, READ_BACK).at(71);
    desk
}

fn is_taken_back(desk: &Desk) -> bool {
    let mut alerts = desk.watch.alerts().into_iter();
    alerts.any(|it| it.title == "Code 15 taken back" && it.unit.as_deref() == Some("Medic 21"))
}

#[test]
fn an_objection_takes_back_a_read_back_or_a_verified_code_15() {
    for cleared in [read_back, verified] {
        for words in OBJECTIONS {
            for radio in [MEDIC_21, NO_ID] {
                let mut desk = cleared();
                assert!(is_taken_back(desk.say(radio, words)), "{radio}: {words}");
                assert_eq!(desk.next_check("Medic 21"), Some(71), "{radio}: {words}");
            }
            assert!(!is_taken_back(cleared().at(140).say(MEDIC_21, words)), "late: {words}");
        }
        assert!(!is_taken_back(cleared().say(MEDIC_31, "negative")));
        assert!(!is_taken_back(cleared().say(MEDIC_21, "Medic 21, copy, thanks")));
    }
    for words in ["Medic 21, no injuries here", "Medic 21, we will be going code 3"] {
        assert!(!is_taken_back(verified().say(MEDIC_21, words)), "{words}");
    }
}

#[test]
fn an_objection_counts_though_it_is_transcribed_first() {
    let mut desk = doubted();
    desk.at(71).say(MEDIC_21, "negative").said(68, DISPATCH, READ_BACK);
    assert!(is_taken_back(&desk));
}

#[test]
fn a_negative_that_answers_another_question_takes_nothing_back() {
    for cleared in [read_back, verified] {
        for (question, is_objection) in [
            ("Medic 21, do you need a second unit?", false),
            ("copy medic 21 code 15 do you need fire", false),
            ("Medic 21, are you okay?", true),
            ("Medic 21, was that Code 15?", true),
            ("Medic 31, are you available?", true),
        ] {
            let mut desk = cleared();
            desk.say(DISPATCH, question).at(75).say(MEDIC_21, "negative");
            assert_eq!(is_taken_back(&desk), is_objection, "{question}");
        }
    }
}
