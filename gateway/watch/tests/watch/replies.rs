//! Which speech is the reply, when transcripts come slowly or out of order.

use code15_phrasebook::Heard;
use code15_watch::{CadMessage, Radio, Transmission};
use jiff::SignedDuration;
use serde_json::json;

use crate::desk::*;

const ROUTINE: &str = "Dispatch, Medic 21, we need the stair chair";

fn asked() -> Desk {
    let mut desk = Desk::on_scene();
    desk.at(100).say(DISPATCH, UNIT_CONTACT);
    desk
}

#[test]
fn the_window_closes_sixty_seconds_after_the_question_ends() {
    for (spoken, alerts) in [(163, 1), (164, 0)] {
        let mut desk = Desk::on_scene();
        let question = Transmission { seconds: 3.0, ..desk.transmission(DISPATCH, 100) };
        desk.at(103).transcribe(question, UNIT_CONTACT).at(spoken).say(MEDIC_21, ROUTINE);
        assert_eq!(desk.raised().len(), alerts);
    }
}

#[test]
fn later_traffic_that_overtakes_the_reply_is_not_taken_for_it() {
    let mut desk = asked();
    let reply = desk.transmission(MEDIC_21, 103);
    desk.at(103).radio(Radio::Started(reply.clone())).at(110).say(MEDIC_21, ROUTINE);
    desk.at(112).transcribe(reply, CODE_15).at(300);
    assert_eq!((desk.raised(), desk.times("check.confirmed")), (vec![], vec![103]));
}

#[test]
fn a_wrong_reply_waits_only_ten_seconds_for_a_transcript_that_never_comes() {
    let mut desk = asked();
    let lost = desk.transmission(NO_ID, 103);
    desk.at(103).radio(Radio::Started(lost)).at(110).say(MEDIC_21, ROUTINE).restart().at(130);
    assert_eq!(desk.times("alert.raised"), [120]);
}

#[test]
fn a_wrong_reply_is_judged_as_soon_as_what_came_before_it_turns_out_to_be_hiss() {
    let mut desk = asked();
    let hiss = desk.transmission(NO_ID, 103);
    desk.at(103).radio(Radio::Started(hiss.clone())).at(110).say(MEDIC_21, ROUTINE);
    desk.at(111).radio(Radio::Heard(hiss, Heard::no_speech())).at(130);
    assert_eq!(desk.times("alert.raised"), [111]);
}

#[test]
fn a_code_15_that_overtakes_a_wrong_reply_does_not_hide_it() {
    let mut desk = asked();
    desk.at(110).say(MEDIC_21, CODE_15).at(115).said(
        103,
        MEDIC_21,
        "Dispatch, Medic 21, we're fine",
    );
    assert_eq!(desk.raised(), ["code_200/deviation"]);
    assert_eq!(desk.next_check("Medic 21"), Some(110 + 20 * MINUTE));
}

#[test]
fn a_question_transcribed_after_its_code_15_opens_no_check() {
    let mut desk = Desk::on_scene();
    desk.at(105).say(MEDIC_21, CODE_15).at(106).said(100, DISPATCH, UNIT_CONTACT);
    desk.at(110).say(MEDIC_21, ROUTINE).at(15 * MINUTE);
    assert_eq!(desk.times("check.confirmed"), [105]);
    assert!(desk.raised().is_empty() && desk.times("check.missed").is_empty());
}

#[test]
fn a_slow_transcript_does_not_miss_its_window() {
    let mut desk = asked();
    let reply = desk.transmission(MEDIC_21, 158);
    desk.at(158).radio(Radio::Started(reply.clone())).at(170).transcribe(reply, CODE_15).at(400);
    assert_eq!((desk.times("check.missed"), desk.times("check.confirmed")), (vec![], vec![158]));
}

#[test]
fn no_response_does_not_wait_for_the_recognizer_but_is_withdrawn_if_it_was_wrong() {
    let mut desk = Desk::on_scene();
    let reply = desk.transmission(MEDIC_21, 21 * MINUTE - 2);
    desk.at(20 * MINUTE).say(DISPATCH, UNIT_CONTACT);
    desk.at(21 * MINUTE - 2).radio(Radio::Started(reply.clone())).at(21 * MINUTE);
    assert_eq!(desk.watch.alerts()[0].kind, "no_response");
    desk.at(21 * MINUTE + 3).transcribe(reply, CODE_15);
    assert!(desk.watch.alerts().is_empty());
}

#[test]
fn a_code_15_from_before_the_button_or_the_arrival_clears_nothing() {
    let mut desk = Desk::new();
    desk.at(50).status("Medic 21", "E1", "arrived").at(60).said(40, MEDIC_21, CODE_15);
    desk.at(100).press(MEDIC_21).at(101).said(99, MEDIC_21, CODE_15);
    assert!(desk.times("check.confirmed").is_empty());
    assert_eq!(desk.of_type("transmission.heard")[1].data()["notes"], json!(["too_old_to_clear"]));
}

#[test]
fn a_recorder_with_a_fast_clock_puts_no_check_off() {
    let mut desk = Desk::on_scene();
    desk.at(60).said(5000, MEDIC_21, CODE_15);
    assert_eq!(desk.next_check("Medic 21"), Some(21 * MINUTE));
}

#[test]
fn uploads_keep_their_order_of_arrival_when_their_times_cannot_tell_it() {
    for spoken in [100, 5000] {
        let mut desk = Desk::on_scene();
        let (question, reply) =
            (desk.transmission(DISPATCH, spoken), desk.transmission(MEDIC_21, spoken));
        desk.at(100).radio(Radio::Started(question.clone())).radio(Radio::Started(reply.clone()));
        desk.at(101).transcribe(reply, ROUTINE).at(102).transcribe(question, UNIT_CONTACT);
        assert_eq!(desk.raised(), ["code_200/deviation"]);
    }
}

#[test]
fn a_stamp_in_whole_seconds_covers_that_second() {
    for (spoken, confirmed) in [(9, 0), (10, 1)] {
        let mut desk = Desk::new();
        let arrived = json!({"type": "unit_status", "unit": "Medic 21", "status": "arrived"});
        let arrived = CadMessage::from_json(&arrived).unwrap();
        desk.watch.handle_cad(time(10) + SignedDuration::from_millis(700), &arrived).unwrap();
        assert_eq!(
            desk.at(15).said(spoken, MEDIC_21, CODE_15).times("check.confirmed").len(),
            confirmed
        );
    }
}

#[test]
fn an_unknown_voice_is_unclear_once_and_only_on_the_channel_of_the_question() {
    let mut desk = asked();
    let elsewhere = Transmission { channel: "EMS 2".into(), ..desk.transmission(NO_ID, 102) };
    desk.at(102).transcribe(elsewhere, "we're fine");
    assert!(desk.raised().is_empty());
    desk.at(104).say(NO_ID, "we're fine").at(106).say(NO_ID, "all good");
    assert_eq!(desk.raised(), ["code_200/unclear"]);
    // The attempts go on, and the crew's own reply still counts, on any channel.
    assert_eq!(desk.next_check("Medic 21"), Some(100 + 5 * MINUTE));
    let own = Transmission { channel: "EMS 2".into(), ..desk.transmission(MEDIC_21, 110) };
    desk.at(110).transcribe(own, "we're fine");
    assert_eq!(desk.raised(), ["code_200/unclear", "code_200/deviation"]);
}

#[test]
fn a_radio_and_a_call_sign_that_disagree_are_unclear() {
    for (radio, words) in [(MEDIC_31, CODE_15), (MEDIC_21, "Dispatch, Medic 31, Code 15")] {
        let mut desk = asked();
        desk.at(105).say(radio, words);
        assert_eq!(desk.raised(), ["code_200/unclear"]);
        assert!(desk.times("check.confirmed").is_empty());
    }
}

#[test]
fn the_dispatcher_and_other_units_neither_answer_nor_alert() {
    let mut desk = asked();
    desk.at(103).say(DISPATCH, "Medic 21, Code 15").say(MEDIC_31, "Dispatch, Medic 31, Code 15");
    desk.at(120).say(NO_ID, UNIT_CONTACT).say(NO_ID, "Dispatch to Medic 21, do you copy");
    assert!(desk.raised().is_empty() && desk.times("check.confirmed").is_empty());
}

#[test]
fn a_unit_that_is_only_mentioned_is_not_asked() {
    let questions = [
        ("Medic 21, Unit Contact. Medic 31 is on its way to you", vec!["Medic 21"]),
        ("Medic 21, Medic 31, Unit Contact", vec!["Medic 21", "Medic 31"]),
        ("Unit Contact, Medic 31", vec!["Medic 31"]),
    ];
    for (words, units) in questions {
        let mut desk = Desk::new();
        let asked = desk.say(DISPATCH, words).of_type("check.asked");
        assert_eq!(asked.iter().flat_map(|event| &event.subject).collect::<Vec<_>>(), units);
    }
}

#[test]
fn a_failed_recognition_in_the_window_is_unclear() {
    let mut desk = asked();
    let reply = desk.transmission(MEDIC_21, 104);
    desk.at(105).radio(Radio::Unreadable(reply));
    assert_eq!(desk.raised(), ["code_200/unclear"]);
}

#[test]
fn code_200_from_an_unknown_voice_in_the_window_is_that_crews() {
    let mut desk = asked();
    desk.at(105).say(NO_ID, "Code 200");
    assert_eq!(desk.raised(), ["code_200/declared"]);
    assert_eq!(desk.watch.alerts()[0].unit.as_deref(), Some("Medic 21"));
}

#[test]
fn a_closer_listen_may_alert_but_never_clears() {
    let mut desk = asked();
    let transmission = desk.transmission(MEDIC_21, 105);
    let mut listen_again = |first: &str, thorough: &str| {
        let (first, thorough) = (desk.heard(first), desk.heard(thorough));
        desk.at(200).radio(Radio::Reheard { transmission: transmission.clone(), first, thorough });
        (desk.raised().len(), desk.times("check.confirmed").len())
    };
    assert_eq!(listen_again("code 50", "code 15"), (0, 0));
    assert_eq!(listen_again("code 200", "code 200"), (0, 0));
    assert_eq!(listen_again("cold two hundred", "code 200"), (1, 0));
}

#[test]
fn a_missing_dispatch_is_a_note_unless_strict() {
    let mut desk = asked();
    desk.at(105).say(MEDIC_21, "Medic 21, Code 15");
    assert_eq!(desk.of_type("transmission.heard")[1].data()["notes"], json!(["no_dispatch"]));
    assert_eq!(desk.times("check.confirmed"), [105]);

    let mut desk = asked();
    desk.setup.settings.strict = true;
    desk.restart().at(105).say(MEDIC_21, "Medic 21, Code 15");
    assert_eq!(desk.raised(), ["code_200/deviation"]);
}

#[test]
fn an_attempt_made_a_few_seconds_early_counts() {
    let mut desk = asked();
    desk.at(100 + 5 * MINUTE - 4).say(DISPATCH, UNIT_CONTACT).at(100 + 9 * MINUTE);
    assert_eq!(desk.of_type("check.asked")[1].data()["attempt"], 2);
    assert!(desk.raised().is_empty());
}

#[test]
fn replies_and_radios_in_emergency_are_urgent() {
    let mut desk = asked();
    let radio = MEDIC_31.parse().ok();
    assert!(desk.watch.is_urgent("EMS 1", None) && !desk.watch.is_urgent("EMS 2", radio.as_ref()));
    desk.at(200).press(MEDIC_31);
    assert!(!desk.watch.is_urgent("EMS 1", None) && desk.watch.is_urgent("EMS 2", radio.as_ref()));
}
