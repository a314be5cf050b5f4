use code15_journal::{Review, Search};
use serde_json::json;

use crate::{Folder, at};

/// Four transmissions, stored out of time order. Returns their IDs in time order.
fn traffic() -> (Folder, [String; 4]) {
    let folder = Folder::new();
    let hear = |second,
                unit: &str,
                channel: &str,
                transcript: &str,
                verdict: Option<&str>,
                reason: Option<&str>| {
        let data = json!({"unit": unit, "channel": channel, "transcript": transcript, "verdict": verdict, "reason": reason});
        folder.hear(second, data)
    };
    let last = hear(30, "Medic 2", "EMS 1", "Medic 2 transporting one patient", None, None);
    let first = hear(0, "Medic 21", "EMS 1", "Medic 21, code 15", Some("safe"), None);
    let second =
        hear(10, "Medic 21", "EMS 2", "Medic 21, code 50", Some("code_200"), Some("unclear"));
    let third = hear(
        20,
        "Medic 2",
        "EMS 10",
        "we're fine at the café",
        Some("code_200"),
        Some("deviation"),
    );
    (folder, [first, second, third, last])
}

fn found(folder: &Folder, search: Search) -> Vec<i64> {
    let all = folder.journal.search(&search, 10).unwrap();
    all.iter().map(|heard| heard.time.as_second() - at(0).as_second()).collect()
}

fn text(text: &str) -> Search {
    Search { text: text.into(), ..Search::default() }
}

#[test]
fn words_match_newest_first_and_nothing_typed_is_syntax() {
    let (folder, _) = traffic();
    for (query, expected) in [
        ("", &[30, 20, 10, 0][..]),
        ("MEDIC", &[30, 10, 0]),
        ("15 medic", &[0]),
        ("\"code 50\"", &[10]),
        ("\"50 code\"", &[]),
        ("transport", &[30]),
        ("pat*", &[30]),
        ("we're cafe", &[20]),
        ("code OR fine", &[]),
        ("\"code", &[10, 0]),
        ("tags:( NEAR ^ \0 ';--", &[]),
    ] {
        assert_eq!(found(&folder, text(query)), expected, "{query}");
    }
    assert!(folder.journal.search(&text(&"a ".repeat(200)), 10).is_err());
}

#[test]
fn filters_match_whole_values_and_combine() {
    let (folder, ids) = traffic();
    folder.add(11, "alert.raised", json!({"transmission": ids[1], "incident": "E1"}));
    let some = |value: &str| Some(value.to_owned());
    assert_eq!(found(&folder, Search { unit: some("medic 2"), ..text("") }), [30, 20]);
    assert_eq!(found(&folder, Search { channel: some("EMS 1"), ..text("medic") }), [30, 0]);
    assert_eq!(found(&folder, Search { verdict: some("code_200"), ..text("") }), [20, 10]);
    assert_eq!(found(&folder, Search { verdict: some("unclear"), ..text("") }), [10]);
    assert_eq!(found(&folder, Search { incident: some("E1"), ..text("") }), [10]);
    assert_eq!(folder.journal.incident_events("E1").unwrap().len(), 2);
    for words in ["", "medic"] {
        assert_eq!(
            found(&folder, Search { from: Some(at(0)), to: Some(at(10)), ..text(words) }),
            [0]
        );
    }
    let before = Some(folder.journal.search(&text("medic"), 1).unwrap()[0].place);
    assert_eq!(found(&folder, Search { before, ..text("medic") }), [10, 0]);
}

#[test]
fn transmissions_of_one_instant_are_all_kept() {
    let folder = Folder::new();
    (0..3).for_each(|_| folder.add(0, "transmission.heard", json!({"transcript": "hello"})));
    assert_eq!(found(&folder, text("hello")), [0, 0, 0]);
}

#[test]
fn later_words_and_corrections_stand_beside_the_original() {
    let (folder, [safe, unclear, deviation, _]) = traffic();
    let journal = &folder.journal;
    let queue = || -> Vec<_> {
        journal.review_queue(9).unwrap().into_iter().map(|heard| heard.id).collect()
    };
    assert_eq!(queue(), [&*unclear, &deviation, &safe]);

    folder.add(
        12,
        "transmission.revised",
        json!({"transmission": unclear, "transcript": "code 16"}),
    );
    assert_eq!(found(&folder, text("16")), [10]);
    let review = Review {
        time: at(99),
        reviewer: "qa1".into(),
        transcript: Some("Medic 21, code 15".into()),
        verdict: Some("safe".into()),
        note: Some("siren".into()),
    };
    journal.add_review(&unclear, &review).unwrap();
    assert!(journal.add_review("nothing", &review).is_err());

    let heard = journal.transmission(&unclear).unwrap().unwrap();
    assert_eq!((&*heard.transcript, &*heard.later[0].text), ("Medic 21, code 50", "code 16"));
    assert_eq!(
        (heard.best_transcript(), heard.corrected_verdict()),
        ("Medic 21, code 15", Some("safe"))
    );
    assert_eq!(found(&folder, Search { only_reviewed: true, ..text("50 16 15 siren") }), [10]);
    assert_eq!(queue(), [deviation, safe]);
    journal.verify().unwrap();
}
