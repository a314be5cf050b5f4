//! Numbers however they are written, and the lists of alerts and incidents.

use code15_journal::{Batch, Error, Journal, Review, Search};
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::{Folder, at, event};

fn text(text: &str) -> Search {
    Search { text: text.into(), ..Search::default() }
}

fn incidents(journal: &Journal, words: &str) -> Vec<String> {
    journal.search_incidents(&text(words), 9).unwrap().into_iter().map(|it| it.id).collect()
}

fn alerts(journal: &Journal, search: Search) -> Vec<u64> {
    journal.search_alerts(&search, 9).unwrap().iter().map(|alert| alert.number).collect()
}

fn raised(alert: u64, count: u32, location: &str) -> Value {
    json!({
        "alert": alert, "count": count, "kind": "code_200", "title": "Code 200", "incident": "E1",
        "location": location, "action_ids": ["police", "manager"], "actions": ["Call police", "Tell the manager"],
    })
}

#[test]
fn a_number_or_a_call_sign_is_found_however_either_side_wrote_it() {
    let folder = Folder::new();
    for (second, unit, transcript) in [
        (0, "Medic 21", "Medic 21, code 15."),
        (1, "Medic 21", "Medic twenty-one, code fifteen"),
        (2, "Medic 21", "Medic 2-1, code one five"),
        (3, "Medic 21", "we are fine"),
        (4, "Medic 4", "Medic4, code 50 at 21 Oak"),
        (5, "Medic 4", "code two hundred, head injuries at the café"),
    ] {
        folder.hear(second, json!({"unit": unit, "transcript": transcript}));
    }
    let found = |search| -> Vec<_> {
        let all = folder.journal.search(&search, 9).unwrap();
        all.iter().rev().map(|heard| heard.time.as_second() - at(0).as_second()).collect()
    };
    for (query, expected) in [
        ("code fifteen", &[0, 1, 2][..]),
        ("\"Code Fifteen\"", &[0, 1, 2]),
        ("\"code 15\"", &[0, 1, 2]),
        ("code one five", &[0, 1, 2]),
        ("code15", &[0, 1, 2]),
        ("code fifty", &[4]),
        ("medic21", &[0, 1, 2, 3]),
        ("\"medic twenty one\"", &[0, 1, 2, 3]),
        ("medic21 fine", &[3]),
        ("medic four", &[4, 5]),
        ("\"code 200\"", &[5]),
        ("hundred", &[5]),
        ("fift*", &[1]),
        ("\"head injury\" \"the cafe\"", &[5]),
        ("\"head i*\"", &[5]),
        ("\"injuries head\"", &[]),
    ] {
        assert_eq!(found(text(query)), expected, "{query}");
    }
    assert_eq!(found(Search { unit: Some("MEDIC21".into()), ..text("") }), [0, 1, 2, 3]);
}

#[test]
fn alerts_and_incidents_are_found_by_every_address_that_they_had() {
    let folder = Folder::new();
    let journal = &folder.journal;
    folder.add(0, "unit.status_changed", json!({"incident": "E1", "location": "12 Example St"}));
    folder.add(1, "unit.status_changed", json!({"incident": "E2", "location": "9 Sample Avenue"}));
    folder.add(2, "alert.raised", raised(1, 1, "12 Example St"));
    let moved = json!({"alert": 1, "incident": "E1", "text": "Last known location: Quarry Rd"});
    folder.add(3, "alert.updated", moved);
    for address in ["12 example street", "twelve Example St.", "quarry road", "exam*"] {
        assert_eq!(incidents(journal, address), ["E1"], "{address}");
        assert_eq!(alerts(journal, text(address)), [1], "{address}");
    }
    assert_eq!(incidents(journal, "\"sample ave\""), ["E2"]);
    assert_eq!(incidents(journal, ""), ["E2", "E1"]);
    assert!(alerts(journal, text("sample")).is_empty());
}

#[test]
fn a_numbered_street_is_found_in_words_or_in_digits() {
    let folder = Folder::new();
    for (second, incident, location) in [(0, "E1", "Fifteenth Street"), (1, "E2", "21st Ave")] {
        folder.add(
            second,
            "unit.status_changed",
            json!({"incident": incident, "location": location}),
        );
    }
    assert_eq!(incidents(&folder.journal, "15th street"), ["E1"]);
    assert_eq!(incidents(&folder.journal, "twenty first avenue"), ["E2"]);
}

#[test]
fn an_alert_closed_with_actions_undone_waits_for_a_review() {
    let folder = Folder::new();
    let journal = &folder.journal;
    let state = |state: &str| alerts(journal, Search { verdict: Some(state.into()), ..text("") });
    folder.add(0, "alert.raised", raised(7, 1, "Mill"));
    folder.add(2, "alert.raised", raised(7, 2, "Mill"));
    folder.add(5, "alert.acknowledged", json!({"alert": 7, "by": "eco1"}));
    folder.add(6, "alert.updated", json!({"alert": 7, "by": "eco1", "action": "police"}));
    folder.add(9, "alert.acknowledged", json!({"alert": 7, "by": "eco2"}));
    assert_eq!((state("open"), state("skipped")), (vec![7], vec![]));
    folder.add(10, "alert.actions_skipped", json!({"alert": 7, "action_ids": ["manager"]}));
    folder.add(10, "alert.closed", json!({"alert": 7, "by": "eco2", "outcome": "closed"}));
    assert_eq!((state("open"), state("skipped")), (vec![], vec![7]));

    // As after a restored backup, the number comes round again.
    folder.add(60, "alert.raised", raised(7, 1, "Dock"));
    let [alert] = &journal.alerts_to_review(9).unwrap()[..] else { panic!("one waits") };
    assert_eq!(alert.acknowledged.as_ref().map(|it| (&*it.by, it.time)), Some(("eco1", at(5))));
    assert_eq!(alert.skipped().map(|it| &*it.text).collect::<Vec<_>>(), ["Tell the manager"]);
    assert_eq!(journal.alert_events(alert.id).unwrap().len(), 7);
    let place = |second| journal.alert_numbered(7, at(second)).unwrap().unwrap().locations;
    assert_eq!([place(30), place(90)], [["Mill"], ["Dock"]]);

    journal.add_alert_review(alert.id, at(99), "qa1", "right", Some("phoned instead")).unwrap();
    assert!(journal.alerts_to_review(9).unwrap().is_empty());
    assert_eq!(alerts(journal, text("phoned")), [7]);
    journal.verify().unwrap();
}

#[test]
fn whether_a_clip_was_played_is_part_of_the_chain() {
    let folder = Folder::new();
    let id = folder.hear(0, json!({"transcript": "code 15", "verdict": "safe", "model": "ours"}));
    let review =
        Review { time: at(1), reviewer: "qa1".into(), transcript: None, verdict: None, note: None };
    folder.journal.add_review(&id, &review).unwrap();
    folder.journal.add_listened_review(&id, &review, false).unwrap();
    let background = folder.journal.background(&id).unwrap();
    assert_eq!(
        (background.played, background.model),
        (vec![None, Some(false)], Some("ours".into()))
    );

    assert!(folder.raw().execute("UPDATE listenings SET played = 1", []).is_err());
    let forge = "DROP TRIGGER listenings_no_update; UPDATE listenings SET played = 1";
    folder.raw().execute_batch(forge).unwrap();
    assert!(matches!(folder.journal.verify(), Err(Error::Broken(_))));
}

#[test]
fn a_drill_never_waits_for_review() {
    let folder = Folder::new();
    let id = folder.hear(0, json!({"verdict": "code_200", "reason": "unclear", "drill": true}));
    folder.add(1, "alert.raised", json!({"alert": 1, "transmission": id, "drill": true}));
    folder.add(2, "alert.actions_skipped", json!({"alert": 1, "action_ids": ["a"], "drill": true}));
    assert!(folder.journal.review_queue(9).unwrap().is_empty());
    assert!(folder.journal.alerts_to_review(9).unwrap().is_empty());
}

#[test]
fn no_address_outlives_its_event() {
    let folder = Folder::new();
    let journal = &folder.journal;
    folder.add(0, "alert.raised", raised(1, 1, "12 Example St"));
    journal.add_alert_review(1, at(1), "qa1", "right", Some("Example")).unwrap();
    let pause = || std::thread::sleep(std::time::Duration::from_millis(5));
    pause();
    let between = Timestamp::now();
    pause();
    folder.add(9, "unit.status_changed", json!({"incident": "E1", "location": "Quarry Rd"}));
    folder.add(9, "alert.closed", json!({"alert": 1, "by": "eco1"}));

    journal.prune(between, between).unwrap();
    assert!(alerts(journal, text("")).is_empty() && alerts(journal, text("example")).is_empty());
    assert!(incidents(journal, "example").is_empty());
    assert_eq!(journal.search_incidents(&text("quarry"), 9).unwrap()[0].locations, ["Quarry Rd"]);
    journal.verify().unwrap();
}

#[test]
fn a_large_backlog_is_worked_off_after_opening_while_new_events_come() {
    const INCIDENTS: u64 = 500;
    let folder = Folder::new();
    let heard = |seq: u64| {
        let data = json!({"incident": format!("E{seq:03}"), "transcript": "code fifteen"});
        event(seq, seq as i64, "transmission.heard", data)
    };
    let events = (1..=INCIDENTS).map(heard).collect();
    folder.journal.commit(&Batch { events, ..Batch::default() }).unwrap();
    let as_after_migration =
        "DELETE FROM incidents; DELETE FROM incidents_text; DELETE FROM heard_text;
        INSERT INTO heard_text (rowid, words, tags) SELECT place, 'code fifteen', '' FROM heard;
        INSERT INTO backlog VALUES ('alerts', x''), ('incidents', x''), ('heard', x'')";
    folder.raw().execute_batch(as_after_migration).unwrap();
    let count = |words| folder.journal.search(&text(words), 999).unwrap().len() as u64;
    assert_eq!((count("\"code fifteen\""), count("15")), (INCIDENTS, 0));

    let journal = Journal::attach(folder.dir.path()).unwrap();
    assert!(!journal.is_indexed().unwrap());
    folder.add(900, "unit.status_changed", json!({"incident": "E001", "location": "Mill"}));
    journal.catch_up().unwrap();
    assert!(journal.is_indexed().unwrap());
    assert_eq!(count("\"code 15\""), INCIDENTS);
    assert_eq!(journal.search_incidents(&text(""), 999).unwrap().len() as u64, INCIDENTS);
    assert_eq!(journal.search_incidents(&text("mill"), 9).unwrap()[0].began, at(1));
}
