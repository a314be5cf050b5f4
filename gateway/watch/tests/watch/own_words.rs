//! A centre's own words, where the order of transcripts or the saved state matters.

use std::sync::LazyLock;

use code15_watch::{Profiles, Radio};
use serde_json::json;

use crate::desk::{DISPATCH, Desk, MEDIC_21, MEDIC_31, MINUTE, NO_ID, Setup};

const ASK: &str = "Medic 21, status check";
const DIRECTIONS: &str = "Medic 21, the entrance is round the side";
static EXAMPLE: LazyLock<Setup> = LazyLock::new(|| {
    let mut profiles = Profiles::none();
    profiles.add_toml(include_str!("../../../../examples/status-check.toml")).unwrap();
    Setup::new(profiles)
});

fn on_scene() -> Desk {
    let mut desk = EXAMPLE.clone().desk();
    desk.status("Medic 21", "E1", "arrived").at(100);
    desk
}

/// When checks were cleared, and the alerts raised.
fn outcome(desk: &Desk) -> (Vec<i64>, Vec<String>) {
    (desk.times("check.confirmed"), desk.raised())
}

fn unclear() -> (Vec<i64>, Vec<String>) {
    (vec![], vec!["code_200/unclear".into()])
}

#[test]
fn an_answer_may_be_transcribed_before_its_question() {
    let mut desk = on_scene();
    desk.at(105).say(MEDIC_21, "10-4").at(106).said(100, DISPATCH, ASK);
    assert_eq!(outcome(&desk), (vec![105], vec![]));
}

#[test]
fn an_answer_that_may_acknowledge_something_else_is_unclear() {
    for between in [DIRECTIONS, "All units, the bridge is closed"] {
        let mut desk = on_scene();
        desk.say(DISPATCH, ASK).at(110).say(DISPATCH, between).at(115).say(MEDIC_21, "10-4");
        assert_eq!(outcome(&desk), unclear(), "{between}");
    }
    let mut desk = on_scene();
    desk.say(DISPATCH, ASK).at(104).say(DISPATCH, "Medic 31, respond to the station");
    desk.at(108).say(MEDIC_31, "on our way").at(115).say(MEDIC_21, "10-4");
    assert_eq!(outcome(&desk), (vec![115], vec![]));
}

#[test]
fn an_answer_waits_for_what_was_spoken_before_it() {
    let answer_after = |radio, words: Option<&str>| {
        let mut desk = on_scene();
        let earlier = desk.say(DISPATCH, ASK).transmission(radio, 105);
        desk.at(105).radio(Radio::Started(earlier.clone())).at(110).say(MEDIC_21, "10-4").at(112);
        if let Some(words) = words {
            desk.transcribe(earlier, words);
        }
        outcome(desk.at(130))
    };
    assert_eq!(answer_after(MEDIC_21, Some("go ahead")), (vec![110], vec![]));
    assert_eq!(answer_after(DISPATCH, Some(DIRECTIONS)), unclear());
    assert_eq!(answer_after(NO_ID, None), unclear());
    let deviation = vec!["code_200/deviation".into()];
    assert_eq!(answer_after(MEDIC_21, Some("we're fine")), (vec![], deviation));
}

#[test]
fn a_question_with_no_call_sign_takes_an_answer_only_from_the_crew_that_was_called() {
    let mut desk = on_scene();
    desk.say(DISPATCH, "status check").at(104).say(MEDIC_21, "10-4");
    assert_eq!(outcome(&desk), unclear());

    let mut desk = on_scene();
    desk.say(DISPATCH, "Medic 21").at(102).say(MEDIC_21, "go ahead");
    desk.at(104).say(DISPATCH, "status check").at(107).say(MEDIC_21, "10-4");
    assert_eq!(outcome(&desk), (vec![107], vec![]));
}

#[test]
fn an_answer_never_pays_for_an_emergency_or_a_wrong_reply_unasked() {
    let mut desk = on_scene();
    desk.press(MEDIC_21).at(105).say(MEDIC_21, "10-4");
    desk.enter("mdt_message", json!({"text": "10-4"}));
    desk.at(110).say(DISPATCH, ASK).at(115).say(MEDIC_21, "yes").at(120).say(MEDIC_21, "10-4");
    assert!(desk.times("check.confirmed").is_empty());

    desk.at(130).say(DISPATCH, ASK).at(135).enter("mdt_message", json!({"text": "10-4"}));
    assert_eq!(desk.times("check.confirmed"), [135]);
}

#[test]
fn only_an_answer_that_cleared_can_be_taken_back() {
    for take_back in ["disregard", "cancel that 10-4"] {
        let mut desk = on_scene();
        desk.say(MEDIC_21, "10-4").at(105).say(MEDIC_21, take_back);
        assert_eq!(outcome(&desk), (vec![], vec![]));
        desk.at(400).say(DISPATCH, ASK).at(405).say(MEDIC_21, "10-4").restart();
        desk.at(410).say(MEDIC_21, take_back);
        let titles: Vec<_> = desk.watch.alerts().into_iter().map(|alert| alert.title).collect();
        assert_eq!(titles, ["Code 4 taken back"], "{take_back}");
    }
}

#[test]
fn nothing_that_the_eco_reads_has_the_built_in_names() {
    let mut desk = on_scene();
    desk.at(13 * MINUTE).say(DISPATCH, ASK).at(13 * MINUTE + 5).say(NO_ID, "code 4");
    desk.at(15 * MINUTE).say(DISPATCH, ASK).at(22 * MINUTE).say(DISPATCH, ASK);
    desk.at(22 * MINUTE + 5).say(MEDIC_21, "fine").say(MEDIC_31, "mayday").say(NO_ID, "10-33");
    let mut read = json!([desk.watch.units(), desk.watch.alerts()]).to_string();
    desk.cad(json!({"type": "overrule", "alert": 2, "heard": "code_15", "by": "ECO 1"}));
    desk.say(MEDIC_21, "code 4").say(MEDIC_21, "disregard");
    for event in &desk.events {
        read += &format!("{} {}", event.summary_in(desk.watch.names()), event.data());
    }
    for built_in in ["Code 15", "Code 200", "Unit Contact"] {
        assert!(!read.contains(built_in), "{built_in}: {read}");
    }
    for own in ["Dispatch, Medic 21, Code 4", "10-33: wrong reply", "Transmit status check now"] {
        assert!(read.contains(own), "{own}: {read}");
    }
}

#[test]
fn a_deferral_keeps_the_centres_name_across_a_restart() {
    let mut desk = on_scene();
    desk.enter("defer", json!({"reason": "jail"})).restart();
    assert_eq!(desk.watch.unit("Medic 21").unwrap().note.unwrap(), "Deferred: jail");
    assert_eq!(desk.watch.deferral_reasons(), ["fire_standby", "jail", "special_event"]);
}
