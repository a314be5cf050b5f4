//! Statuses that come late, twice or out of order act only on their own incident.

use serde_json::json;

use crate::desk::*;

/// The minute at which Medic 21's next check is due, after statuses at minutes 1, 2, 3...
fn due_after(sequence: &str) -> Option<i64> {
    let mut desk = Desk::new();
    desk.cad(json!({"type": "incident", "id": "T1", "kind": "ift", "travel_minutes": 200}));
    desk.statuses(sequence).restart().next_check("Medic 21").map(|due| due / MINUTE)
}

#[test]
fn nothing_about_an_earlier_call_stops_the_checks_on_this_one() {
    let earlier = ["E1 dispatched", "E1 arrived, E1 cleared", "E1 arrived", "E1 cleared"];
    let late = [
        "dispatched",
        "enroute",
        "staging",
        "arrived",
        "at_patient",
        "transporting",
        "at_destination",
        "cleared",
        "available",
        "out_of_service",
    ];
    for before in earlier {
        let arrival = before.split(", ").count() as i64 + 3;
        for status in late {
            let sequence =
                format!("{before}, E2 enroute, E3 enroute, E3 arrived, E1 {status}, E1 cleared");
            assert_eq!(due_after(&sequence), Some(arrival + 10), "{sequence}");
        }
    }
}

#[test]
fn checks_go_on_until_the_crew_is_seen_to_leave_that_scene() {
    let sequences = [
        ("E1 arrived, E9 cleared", 11),
        ("E1 arrived, E9 transporting", 11),
        ("E1 arrived, E9 cleared, E9 enroute", 11),
        ("E1 arrived, E2 dispatched", 11),
        ("E1 arrived, E2 dispatched, E2 cleared", 11),
        ("E1 arrived, E1 cleared, E1 arrived", 13),
        ("E1 arrived, E1 transporting, E1 arrived", 13),
        ("E1 enroute, E2 enroute, E1 arrived, E2 cleared", 13),
        ("E1 enroute, E2 dispatched, E1 arrived, E2 enroute", 13),
        ("E1 enroute, E2 arrived, E1 arrived, E2 cleared", 12),
        ("E1 arrived, E1 cleared, E2 enroute, E1 arrived, E2 arrived, E1 cleared", 15),
        ("E1 cleared, E2 arrived, E1 dispatched, E1 arrived, E2 cleared", 12),
    ];
    for (sequence, due) in sequences {
        assert_eq!(due_after(sequence), Some(due), "{sequence}");
    }
}

#[test]
fn checks_end_once_it_is() {
    let sequences = [
        "E1 arrived, E2 enroute",
        "E1 arrived, available",
        "arrived, E1 cleared",
        "E1 arrived, E2 dispatched, E1 transporting",
        "E1 arrived, E2 dispatched, E2 enroute",
        "E1 arrived, E2 dispatched, available",
        "E1 arrived, E1 cleared, E2 arrived, E1 arrived, E2 cleared",
        "E1 arrived, E1 cleared, E2 enroute, E1 arrived, E2 arrived, E2 cleared",
        "T1 enroute, T1 arrived",
        "T1 transporting, E2 dispatched, T1 at_destination",
    ];
    for sequence in sequences {
        assert_eq!(due_after(sequence), None, "{sequence}");
    }
}

#[test]
fn a_step_backwards_does_not_stop_a_transfers_checks() {
    for late in
        ["T1 dispatched", "T1 enroute", "T1 arrived", "T1 at_patient", "E2 dispatched", "enroute"]
    {
        assert_eq!(due_after(&format!("T1 transporting, {late}")), Some(61), "{late}");
    }
    // It was sent back to the transfer, and the other call's status was slow.
    assert_eq!(due_after("T1 enroute, E2 dispatched, T1 enroute, E2 enroute"), Some(61));
}

#[test]
fn a_transfer_that_a_nameless_status_seemed_to_end_is_taken_up_again() {
    assert_eq!(due_after("T1 arrived, available, E2 dispatched, T1 transporting"), Some(64));
    assert_eq!(due_after("T1 dispatched, available, E2 dispatched, T1 enroute"), Some(64));
}

#[test]
fn a_transfer_that_is_first_heard_of_on_its_drive_is_checked_until_it_ends() {
    for end_of_scene in ["E1 cleared", "E1 transporting"] {
        let sequence = format!("E1 arrived, T1 transporting, {end_of_scene}");
        assert_eq!(due_after(&sequence), Some(11), "{sequence}");
        assert_eq!(due_after(&format!("{sequence}, T1 at_destination")), None, "{sequence}");
    }
    let mut desk = Desk::new();
    desk.cad(json!({"type": "incident", "id": "T1", "kind": "ift", "in_custody": true}));
    desk.statuses("E1 arrived, T1 transporting");
    desk.say(MEDIC_21, "Dispatch, Medic 21, clear of scene").at(5 * MINUTE).say(MEDIC_21, CODE_15);
    assert_eq!(desk.next_check("Medic 21"), Some(65 * MINUTE));
}

#[test]
fn news_of_a_transfer_counts_while_the_next_call_is_stacked_on_it() {
    for (sequence, due) in [
        ("T1 transporting, E2 dispatched", Some(61)),
        ("T1 arrived, E2 dispatched, T1 transporting", Some(63)),
        ("T1 arrived, E2 dispatched", Some(70)),
        ("T1 transporting, E2 dispatched, T1 at_destination", None),
        ("T1 transporting, E2 dispatched, E2 enroute", None),
    ] {
        let mut desk = Desk::new();
        desk.cad(json!({"type": "incident", "id": "T1", "kind": "ift", "travel_minutes": 30}));
        desk.statuses(sequence).at(10 * MINUTE);
        assert_eq!(desk.next_check("Medic 21"), None, "{sequence}");
        desk.cad(json!({"type": "incident", "id": "T1", "violent_history": true}));
        assert_eq!(desk.next_check("Medic 21"), due.map(|due| due * MINUTE), "{sequence}");
        assert_eq!(desk.statuses("T1 cleared").next_check("Medic 21"), None, "{sequence}");
    }
}

#[test]
fn a_status_for_another_call_is_reported_and_leaves_the_board_alone() {
    let mut desk = Desk::new();
    desk.statuses("E1 enroute, E2 arrived, E1 cleared");
    let noted = desk.of_type("unit.status_noted")[0].data();
    assert_eq!((&noted["status"], &noted["incident"]), (&json!("cleared"), &json!("E1")));
    let row = desk.watch.unit("Medic 21").unwrap();
    assert_eq!(
        (row.status.unwrap().to_string(), row.incident),
        ("arrived".into(), Some("E2".into()))
    );
}

#[test]
fn a_crew_is_back_on_a_call_that_it_gave_up_only_if_it_is_sent_back_or_arrives() {
    let sequences = [
        ("E1 dispatched, E2 dispatched, E1 enroute", "E2"),
        ("E1 dispatched, E2 dispatched, E1 dispatched", "E1"),
        ("E1 dispatched, E2 dispatched, E1 arrived", "E1"),
        ("E1 cleared, E2 dispatched, E1 dispatched", "E2"),
        ("E1 cleared, E2 dispatched, E1 dispatched, E1 enroute", "E1"),
        // This CAD never says `dispatched`.
        ("E1 enroute, E2 enroute, E1 enroute", "E1"),
    ];
    for (sequence, incident) in sequences {
        let row = Desk::new().statuses(sequence).watch.unit("Medic 21").unwrap();
        assert_eq!(row.incident.unwrap(), incident, "{sequence}");
    }
}

#[test]
fn help_goes_to_the_scene_that_the_crew_has_yet_to_leave() {
    let mut desk = Desk::new();
    desk.cad(json!({"type": "incident", "id": "E1", "location": "12 Example St"}));
    desk.cad(json!({"type": "incident", "id": "E2", "location": "3 Sample Ave"}));
    desk.statuses("E1 arrived, E2 dispatched");
    assert_eq!(desk.watch.unit("Medic 21").unwrap().note.unwrap(), "Not yet clear of E1");
    let alert = desk.press(MEDIC_21).watch.alerts().remove(0);
    assert_eq!(
        (alert.incident.unwrap(), alert.location.unwrap()),
        ("E1".into(), "12 Example St".into())
    );
}

#[test]
fn the_crews_own_word_ends_the_scene_and_not_the_call_stacked_on_it() {
    let mut desk = Desk::new();
    desk.statuses("E1 arrived, E2 dispatched").say(MEDIC_21, "Dispatch, Medic 21, clear of scene");
    let row = desk.watch.unit("Medic 21").unwrap();
    assert_eq!((row.next_check, row.incident), (None, Some("E2".into())));
    desk.say(MEDIC_21, "Dispatch, Medic 21, clear of scene");
    assert_eq!(desk.watch.unit("Medic 21").unwrap().incident.unwrap(), "E2");
}
