//! Who spoke in a recorder's call, when its list of talkers is wrong. Each talkgroup is one case.

use serde_json::json;

use crate::harness::calls::{cut, sound};
use crate::harness::folder::{DISPATCH, Folder, MEDIC_21, MEDIC_31, UNKNOWN};
use crate::harness::{json_lines, of_type};

const NONE: [&str; 0] = [];

#[test]
fn entries_that_no_time_separates_are_judged_as_one() {
    let folder = Folder::new();
    let cases = [
        ("code-15-negative", 2.4, [MEDIC_21, UNKNOWN]),
        ("not-code-15", 2.1, [MEDIC_21, MEDIC_21]),
        ("code-15", 0.9, [UNKNOWN, MEDIC_21]),
        ("code-200", 2.0, [MEDIC_21, MEDIC_21]),
        // Whoever said it, the radio was named only for what followed.
        ("code-15-no-call-sign", 1.2, [UNKNOWN, MEDIC_31]),
    ];
    for (talkgroup, (name, second, [first, last])) in (1..).zip(cases) {
        let [before, after] = cut(name, second);
        folder.call(talkgroup, 100 * i64::from(talkgroup), &[(first, &before), (last, &after)]);
    }
    let replayed = folder.replay();
    let cleared: Vec<_> = (1..=5).map(|talkgroup| replayed.cleared(talkgroup).len()).collect();
    assert_eq!(cleared, [0, 0, 1, 0, 0]);
    assert!((1..=5).all(|talkgroup| replayed.on(talkgroup, "transmission.heard").len() == 1));
    assert_eq!(replayed.alerts(4), ["declared"]);
}

#[test]
fn a_burst_and_the_recorder_vouch_together_or_not_at_all() {
    let folder = Folder::new();
    for (talkgroup, radio) in (1..).zip([MEDIC_21, MEDIC_31, UNKNOWN]) {
        folder.call(talkgroup, 100 * i64::from(talkgroup), &[(radio, &sound("code-15-radio-id"))]);
    }
    let replayed = folder.replay();
    assert_eq!(replayed.cleared(1), ["Medic 21"]);
    assert_eq!([replayed.cleared(2), replayed.cleared(3)], [NONE; 2]);
    assert!(
        replayed.stderr.contains("radio ID 21 of Medic 31 is ambiguous"),
        "{}",
        replayed.stderr
    );
}

#[test]
fn a_reply_that_is_filed_with_the_question_alerts_at_once() {
    let folder = Folder::new();
    let [ask_21, ask_31, fine, safe] =
        ["contact-medic-21", "contact-medic-31", "we-are-fine", "code-15"].map(sound);
    folder.call(1, 0, &[(DISPATCH, &ask_21)]);
    folder.call(1, 5, &[(DISPATCH, &safe)]);
    folder.call(2, 100, &[(DISPATCH, &[&ask_31[..], &fine].concat())]);
    folder.call(3, 200, &[(UNKNOWN, &ask_31), (MEDIC_31, &fine)]);
    // The dispatcher's other business is no reply.
    folder.call(4, 300, &[(DISPATCH, &[&ask_21[..], &ask_31].concat())]);
    // A console that sends no ID.
    folder.call(5, 400, &[(UNKNOWN, &ask_21), (MEDIC_21, &safe)]);
    let [not, code_15] = cut("not-code-15", 2.1);
    folder.call(6, 500, &[(UNKNOWN, &[ask_21, not].concat()), (MEDIC_21, &code_15)]);
    let replayed = folder.replay();
    for talkgroup in [1, 2, 3, 6] {
        assert_eq!(replayed.alerts(talkgroup), ["unclear"], "{talkgroup}");
        assert_eq!(replayed.cleared(talkgroup), NONE);
    }
    assert_eq!(replayed.on(1, "transmission.heard")[1]["data"]["notes"][1], "misfiled");
    assert_eq!(replayed.alerts(4), NONE);
    assert_eq!((replayed.cleared(5), replayed.alerts(5)), (vec!["Medic 21"], vec![]));
}

#[test]
fn an_encrypted_call_is_recorded_with_no_words_and_needs_no_model() {
    let folder = Folder::new();
    folder.call_with(json!({"encrypted": 1}), 1, 0, &[(MEDIC_21, &sound("code-15"))]);
    folder.call_with(json!({"encrypted": "1", "emergency": 1}), 2, 9, &[(MEDIC_31, &[])]);
    std::fs::remove_file(folder.path("2-9.wav")).unwrap();
    let output = folder.command(&["replay", "calls", "--model", "/no/model"]).output().unwrap();
    let events = json_lines(&output);
    let heard = of_type(&events, "transmission.heard");
    assert_eq!(heard.len(), 2, "{output:?}");
    for event in heard {
        assert_eq!(
            json!([event["data"]["transcript"], event["data"]["notes"]]),
            json!(["", ["encrypted"]])
        );
    }
    assert_eq!(of_type(&events, "alert.raised")[0]["subject"], "Medic 31");
}

#[test]
fn a_bare_code_200_under_the_dispatcher_is_the_awaited_crews_though_another_is_open() {
    let folder = Folder::new();
    let [_, bare] = cut("code-200", 1.75);
    folder.call(1, 0, &[(MEDIC_21, &sound("code-200"))]);
    folder.call(1, 5, &[(DISPATCH, &bare)]);
    folder.call(2, 100, &[(DISPATCH, &sound("contact-medic-31"))]);
    folder.call(2, 105, &[(DISPATCH, &bare)]);
    let replayed = folder.replay();
    assert_eq!([replayed.alerts(1), replayed.alerts(2)], [["declared"]; 2]);
    assert_eq!(replayed.on(2, "alert.raised")[0]["subject"], "Medic 31");
}
