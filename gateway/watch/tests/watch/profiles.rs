//! The profiles that have state, their part of the board, and a centre's own profile.

use code15_watch::{Control, InputKind, NoticeKind, Profiles};
use serde_json::{Value, json};

use crate::desk::*;

fn unsecured() -> Desk {
    let mut desk = Desk::with_profiles();
    desk.cad(json!({"type": "incident", "id": "E1", "hazards": ["weapons"]}));
    desk.status("Medic 21", "E1", "enroute").say(DISPATCH, "Medic 21, hold back").at(60);
    desk
}

fn goes_in_safely(desk: &mut Desk) -> bool {
    desk.status("Medic 21", "E1", "arrived");
    !desk.raised().contains(&"holdback_breached/on_scene".into())
}

fn holding() -> Desk {
    let mut desk = Desk::with_profiles();
    desk.cad(json!({"type": "holding", "area": "calgary", "on": true, "determinants": "omega, alpha", "by": "Manager 1"}));
    desk.at(10);
    desk
}

fn low_priority() -> Value {
    json!({"type": "incident", "id": "E1", "area": "CALG", "determinant": "26A01", "age": 30, "stuck_in_public": false, "exposed": false})
}

fn is_held(desk: &Desk) -> bool {
    desk.watch.notices().iter().any(|notice| notice.kind == NoticeKind::Held)
}

#[test]
fn a_crew_is_released_only_by_a_known_speaker_for_a_known_scene() {
    assert!(goes_in_safely(unsecured().say(DISPATCH, "Medic 21, scene is secure")));
    assert!(goes_in_safely(unsecured().say(DISPATCH, "Scene is secure")));
    assert!(goes_in_safely(unsecured().say("0909", "Dispatch, Police 9, scene is secure")));
    assert!(goes_in_safely(unsecured().say(NO_ID, "Medic 21, Dispatch, scene is secure")));
    assert!(!goes_in_safely(unsecured().say(NO_ID, "Scene is secure")));
    assert!(!goes_in_safely(unsecured().say(DISPATCH, "Medic 31, scene is secure")));
    assert!(!goes_in_safely(unsecured().say(MEDIC_31, "Dispatch, Medic 31, scene is secure")));

    let mut two_scenes = unsecured();
    two_scenes
        .cad(json!({"type": "incident", "id": "E2", "hazards": "violence"}))
        .status("Medic 31", "E2", "enroute");
    assert!(!goes_in_safely(two_scenes.say(DISPATCH, "Scene is secure")));
}

#[test]
fn a_crew_speaks_only_for_its_own_scene() {
    let declarations = [
        (MEDIC_31, "Medic 21, Medic 31, scene is secure"),
        (MEDIC_31, "Dispatch, Medic 31, scene is secure"),
        (DISPATCH, "Medic 21, Medic 31, scene is secure"),
        ("0505", "Medic 21, Engine 5, scene is secure"),
        ("0909", "Medic 21, Police 9, scene is secure"),
    ];
    for (radio, words) in declarations {
        let mut desk = unsecured();
        desk.status("Medic 31", "E2", "arrived").status("Police 9", "E2", "arrived");
        assert!(!goes_in_safely(desk.say(radio, words)), "{words}");
    }
    let mut desk = unsecured();
    desk.status("Engine 5", "E1", "staging").say("0505", "Dispatch, Engine 5, scene is secure");
    assert!(goes_in_safely(&mut desk));
}

#[test]
fn a_late_transcript_does_not_release_a_crew_from_newer_danger() {
    let mut desk = unsecured();
    desk.say(DISPATCH, "Medic 21, scene is not secure").said(
        30,
        DISPATCH,
        "Medic 21, scene is secure",
    );
    assert!(!goes_in_safely(&mut desk));
}

#[test]
fn only_a_new_hazard_unsecures_a_scene_again_and_then_everyone_is_told_again() {
    let mut desk = unsecured();
    desk.cad(json!({"type": "scene_secure", "incident": "E1", "declared_by": "law enforcement"}));
    desk.cad(json!({"type": "incident", "id": "E1", "hazards": ["weapons"]})).at(10 * MINUTE);
    assert!(desk.raised().is_empty());
    desk.cad(json!({"type": "incident", "id": "E1", "hazards": ["weapons", "violence"]}))
        .restart()
        .at(12 * MINUTE);
    assert_eq!(desk.raised(), ["holdback_not_told/not_told"]);
}

#[test]
fn a_crew_already_inside_is_alerted_for_but_the_police_are_not() {
    let mut desk = Desk::with_profiles();
    desk.status("Medic 21", "E1", "at_patient").status("Police 9", "E1", "arrived");
    desk.cad(json!({"type": "incident", "id": "E1", "hazards": ["weapons"]}));
    let alerts = desk.watch.alerts();
    assert_eq!((alerts.len(), alerts[0].unit.as_deref()), (1, Some("Medic 21")));
}

#[test]
fn a_report_without_proof_never_stops_a_transfers_timer() {
    let mut desk = Desk::with_profiles();
    desk.cad(json!({"type": "incident", "id": "T1", "kind": "ift", "travel_minutes": 90}));
    desk.status("Medic 21", "T1", "enroute").at(60).say(MEDIC_21, "Dispatch, Medic 21, on scene");
    assert_eq!(desk.next_check("Medic 21"), Some(60 * MINUTE));
}

#[test]
fn the_wording_says_who_gave_an_order_to_whom() {
    let engine = "0505";
    let orders = [
        (MEDIC_21, "Engine 5, Medic 21, closer unit, responding hot", None),
        (NO_ID, "Engine 5, Medic 21, we're downgrading", None),
        (MEDIC_21, "Dispatch, Medic 21, downgrading Engine 5", Some("before_patient_contact")),
        (NO_ID, "Engine 5, Medic 21, downgrade", Some("before_patient_contact")),
        (engine, "Dispatch, Engine 5, cancelled by Medic 21", None),
        (MEDIC_21, "Dispatch, Medic 21, cancelled by Engine 5", Some("bls_cancel_als")),
        (DISPATCH, "Medic 21, you are cancelled by Engine 5", Some("bls_cancel_als")),
        (engine, "Medic 21, cancel", Some("bls_cancel_als")),
        (engine, "Dispatch, Engine 5, cancel the ambulance", Some("bls_cancel_als")),
        (engine, "Dispatch, Engine 5, cancel all other units", Some("bls_cancel_als")),
        (engine, "Dispatch, Engine 5, we are cancelled", None),
        (DISPATCH, "Medic 21, cancel", None),
        (MEDIC_21, "Dispatch, Medic 21, cancelled by police", Some("police_cancel")),
        ("0909", "Medic 21, Police 9, you can downgrade", None),
        (NO_ID, "Truck 88 was cancelled by police", None),
    ];
    for (radio, words, flagged) in orders {
        let mut desk = Desk::with_profiles();
        desk.status("Medic 21", "E1", "enroute").status("Engine 5", "E1", "enroute");
        let expected = flagged.map(|reason| format!("forbidden_order/{reason}"));
        assert_eq!(desk.say(radio, words).raised(), Vec::from_iter(expected), "{words}");
        assert!(!desk.of_type("procedure.logged").is_empty(), "{words}");
    }
}

#[test]
fn a_held_event_is_let_go_when_it_is_recoded_or_an_exclusion_comes_to_light() {
    for change in [json!({"determinant": "26C01"}), json!({"exposed": true}), json!({"age": 70})] {
        let mut desk = holding();
        assert!(is_held(desk.cad(low_priority()).restart()));
        let mut message = json!({"type": "incident", "id": "E1"});
        message.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        assert_eq!(desk.at(60).cad(message).raised(), ["held_event_due/no_longer_holdable"]);
    }
}

#[test]
fn a_crew_sent_before_holding_began_is_not_turned_back() {
    let mut desk = Desk::with_profiles();
    desk.cad(low_priority()).status("Medic 21", "E1", "enroute").at(60);
    desk.cad(json!({"type": "holding", "area": "Calgary", "on": true, "determinants": "alpha", "by": "Manager 1"}));
    assert!(!is_held(&desk));
}

#[test]
fn a_held_event_that_nobody_reviews_comes_back() {
    let mut desk = holding();
    desk.cad(low_priority())
        .at(20 * MINUTE)
        .cad(json!({"type": "close_alert", "alert": 1, "by": "ECO 1"}));
    assert_eq!(desk.at(31 * MINUTE).times("alert.raised"), [10 + 15 * MINUTE, 10 + 30 * MINUTE]);
}

#[test]
fn a_held_event_that_loses_its_unit_comes_back() {
    let endings = [
        (("E2", "dispatched"), None, true),
        (("E1", "available"), None, true),
        (("E2", "dispatched"), Some("dispatched"), false),
    ];
    for ((incident, status), replacement, alerts) in endings {
        let mut desk = holding();
        desk.cad(low_priority()).at(60).status("Medic 21", "E1", "enroute");
        desk.at(120).status("Medic 21", incident, status).restart();
        assert!(is_held(&desk));
        if let Some(status) = replacement {
            desk.at(150).status("Medic 31", "E1", status);
        }
        let expected = Vec::from_iter(alerts.then_some("held_event_due/not_assigned"));
        assert_eq!(desk.at(5 * MINUTE).raised(), expected);
    }
    let mut attended = holding();
    attended.cad(low_priority()).status("Medic 21", "E1", "arrived");
    assert!(!is_held(attended.status("Medic 21", "E1", "cleared")));
}

#[test]
fn capacity_can_be_counted_from_statuses() {
    let mut desk = Desk::with_profiles();
    for unit in ["Medic 21", "Medic 31", "Ambulance 64"] {
        desk.cad(
            json!({"type": "unit_status", "unit": unit, "status": "available", "area": "Red Deer"}),
        );
    }
    assert!(desk.status("Medic 21", "E1", "dispatched").watch.notices().is_empty());
    let notices = desk.status("Medic 31", "E2", "dispatched").watch.notices();
    assert!(
        notices[0].text.starts_with("Red Deer is down to 1")
            && notices[0].lines[0].ends_with(": 2")
    );
}

fn filled(control: &Control) -> Value {
    let mut message = control.message.clone();
    message["by"] = "ECO 1".into();
    for input in &control.inputs {
        message[&input.field] = match input.kind {
            InputKind::Text => "alpha".into(),
            InputKind::Number => 5.into(),
            InputKind::YesNo => true.into(),
            InputKind::Choice => input.choices[0].as_str().into(),
            InputKind::List => input.choices.clone().into(),
        };
    }
    message
}

#[test]
fn every_control_on_the_board_sends_a_message_that_is_taken() {
    let busy = || {
        let mut desk = holding();
        desk.cad(low_priority())
            .cad(json!({"type": "capacity", "area": "Red Deer", "available": 0}));
        desk.cad(json!({"type": "capacity", "area": "Hinton", "available": 0}));
        desk.cad(json!({"type": "incident", "id": "E2", "hazards": ["hazmat"]}))
            .status("Medic 21", "E2", "enroute");
        desk
    };
    let watch = busy().watch;
    let notices = watch.notices();
    let ids: std::collections::BTreeSet<_> = notices.iter().map(|notice| &notice.id).collect();
    assert_eq!(ids.len(), notices.len());
    let of_units = watch.units().into_iter().flat_map(|unit| unit.controls);
    let controls: Vec<_> = notices
        .into_iter()
        .flat_map(|it| it.controls)
        .chain(watch.controls())
        .chain(of_units)
        .collect();
    assert!(controls.len() > 20);
    for control in controls {
        assert_eq!(busy().try_cad(filled(&control)), Ok(()), "{}", control.label);
    }
}

#[test]
fn switching_a_profile_off_leaves_no_timer_behind() {
    let mut desk = holding();
    desk.cad(low_priority()).cad(json!({"type": "incident", "id": "E2", "hazards": "weapons"}));
    desk.status("Medic 21", "E2", "enroute").setup = Setup::new(Profiles::none());
    desk.restart().at(60 * MINUTE);
    assert!(
        desk.raised().is_empty()
            && desk.watch.notices().is_empty()
            && desk.watch.poll_timeout().is_none()
    );
}

#[test]
fn the_example_profile_in_the_docs_works() {
    let docs = include_str!("../../../../docs/profiles.md");
    let example = docs.rsplit("```toml\n").next().unwrap().split("```").next().unwrap();
    let mut profiles = Profiles::none();
    profiles.add_toml(example).unwrap();
    let mut desk = Setup::new(profiles).desk();
    desk.cad(json!({"type": "incident", "id": "E1", "floor": 6}));
    assert_eq!(desk.watch.notices()[0].text, "Is there a working lift?");
    desk.cad(json!({"type": "incident", "id": "E1", "lift": false}));
    assert_eq!(desk.watch.notices()[0].text, "Send a second crew: floor 6, and no lift.");
    desk.say(MEDIC_21, "Dispatch, Medic 21, we need a lift assist");
    assert_eq!(desk.of_type("comment.added").len(), 1);
}

#[test]
fn a_centre_can_amend_a_profile() {
    let mut profiles = Profiles::none();
    profiles.add_toml("name = 'held-events'\n[triggers]\nHinton = { units = 2 }").unwrap();
    let mut desk = Setup::new(profiles).desk();
    desk.cad(json!({"type": "capacity", "area": "Hinton", "available": 2}));
    assert_eq!(desk.of_type("advice.given").len(), 1);
}

#[test]
fn a_mistake_in_a_profile_is_named() {
    let table = "name = 'own'\n[[table]]\ntopic = 'x'\n[[table.rule]]\n";
    let mistakes = [
        (format!("{table}when = {{ agee = 5 }}"), "agee"),
        (format!("{table}when = {{ age = {{ over = 5 }} }}"), "line 5"),
        (format!("{table}alert = 'siren'"), "siren"),
        (format!("{table}advize = 'go'"), "advize"),
        (
            "name = 'own'\n[[hear]]\nphrase = 'radio_check'\nstatus = 'cleared'".into(),
            "stop the safety checks",
        ),
        ("title = 'Own'".into(), "`name`"),
    ];
    for (toml, named) in mistakes {
        let error = Profiles::none().add_toml(&toml).unwrap_err().to_string();
        assert!(error.contains(named), "{error}");
    }
    assert!(
        Profiles::named(&["holdback"]).unwrap_err().to_string().contains("choose from holdbacks")
    );
}
