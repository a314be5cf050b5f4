//! What must hold after any sequence of inputs. The seeds are fixed, so a failure repeats.

use std::collections::BTreeMap;

use code15_watch::{How, Radio, Urgency, What};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::desk::*;

const CREWS: [(&str, &str); 2] = [("Medic 21", MEDIC_21), ("Medic 31", MEDIC_31)];
const STATUSES: &[&str] = &[
    "available",
    "dispatched",
    "enroute",
    "staging",
    "arrived",
    "arrived",
    "arrived",
    "at_patient",
    "transporting",
    "at_destination",
    "cleared",
    "out_of_service",
];
/// `UNIT` stands for a call sign.
const WORDS: &[&str] = &[
    "UNIT, Unit Contact",
    "UNIT, Unit Contact",
    "Unit Contact",
    "Dispatch, UNIT, Code 15",
    "Dispatch, UNIT, Code 15",
    "Code 15",
    "Dispatch, UNIT, we're fine",
    "Dispatch, UNIT, Code 50",
    "Dispatch, UNIT, not Code 15",
    "Dispatch, UNIT, Code 15, correction, Code 200",
    "Code 200",
    "Dispatch, UNIT, Code 69 Hot",
    "Dispatch, UNIT, transporting",
    "Dispatch, UNIT, clear of scene",
    "Dispatch, UNIT, on scene",
    "Dispatch, UNIT, staging",
    "UNIT, hold back",
    "UNIT, scene is secure",
    "Dispatch, UNIT, Code H",
    "cancel UNIT",
    "Dispatch, UNIT, downgrade the ambulance",
];

#[derive(Clone, Debug)]
enum Input {
    Wait(i64),
    Cad(Value),
    Speech {
        radio: &'static str,
        words: String,
        late: i64,
    },
    Pending(&'static str),
    Press(&'static str),
    /// Does something to one of the open alerts.
    Work(usize, Value),
}

fn message() -> impl Strategy<Value = Value> {
    let unit = || select(&CREWS[..]).prop_map(|(unit, _)| unit);
    let status = (unit(), select(STATUSES), select(&["E1", "E2", ""][..])).prop_map(
        |(unit, status, id)| json!({"type": "unit_status", "unit": unit, "status": status, "incident": id}),
    );
    let about_unit = select(vec![
        json!({"type": "mdt_emergency"}),
        json!({"type": "mdt_message", "text": "Code 15"}),
        json!({"type": "mdt_message", "text": "all good"}),
        json!({"type": "defer", "reason": "police_station"}),
        json!({"type": "defer", "reason": "fire_standby", "minutes": 7}),
        json!({"type": "resume"}),
        json!({"type": "out_of_range", "minutes": 12}),
        json!({"type": "extra_check"}),
        json!({"type": "extra_check", "minutes": 30}),
        json!({"type": "unit_contact"}),
        json!({"type": "code_15", "by": "ECO 1"}),
        json!({"type": "code_200"}),
    ]);
    let about_unit = (about_unit, unit()).prop_map(|(mut message, unit)| {
        message["unit"] = unit.into();
        message
    });
    let other = select(vec![
        json!({"type": "incident", "id": "E1", "hazards": ["weapons"], "location": "12 Example St"}),
        json!({"type": "incident", "id": "E2", "area": "Calgary", "determinant": "26A01", "age": 30, "stuck_in_public": false, "exposed": false}),
        json!({"type": "holding", "area": "Calgary", "on": true, "determinants": "alpha", "by": "Manager 1"}),
        json!({"type": "holding", "area": "Calgary", "on": false, "by": "Manager 1"}),
        json!({"type": "held_review", "incident": "E2", "outcome": "call_back", "by": "Manager 1"}),
        json!({"type": "close_incident", "id": "E1"}),
    ]);
    prop_oneof![3 => status, 3 => about_unit, 1 => other]
}

fn inputs() -> impl Strategy<Value = Vec<Input>> {
    let radio = || select(&[DISPATCH, MEDIC_21, MEDIC_31, NO_ID, "7001"][..]);
    let late = select(&[0, 0, 0, 0, 3, 45, 400][..]);
    let speech = (radio(), select(WORDS), select(&CREWS[..]), late).prop_map(
        |(radio, words, (unit, _), late)| Input::Speech {
            radio,
            words: words.replace("UNIT", unit),
            late,
        },
    );
    let work = select(vec![
        json!({"type": "close_alert"}),
        json!({"type": "overrule", "heard": "code_15"}),
        json!({"type": "overrule", "heard": "not_a_reply"}),
        json!({"type": "overrule", "heard": "code_200"}),
    ]);
    let input = prop_oneof![
        4 => select(&[1, 5, 30, 61, 200, 700, 1500][..]).prop_map(Input::Wait),
        6 => message().prop_map(Input::Cad),
        7 => speech,
        1 => radio().prop_map(Input::Pending),
        1 => radio().prop_map(Input::Press),
        5 => (0..8usize, work).prop_map(|(which, message)| Input::Work(which, message)),
    ];
    prop::collection::vec(input, 1..60)
}

fn play(desk: &mut Desk, input: &Input) {
    match input {
        Input::Wait(seconds) => _ = desk.at(desk.now + seconds),
        // Some are refused, such as `resume` with nothing deferred.
        Input::Cad(message) => drop(desk.try_cad(message.clone())),
        Input::Speech { radio, words, late } => _ = desk.said(desk.now - late, radio, words),
        Input::Pending(radio) => {
            let transmission = desk.transmission(radio, desk.now);
            desk.radio(Radio::Started(transmission));
        }
        Input::Press(radio) => _ = desk.press(radio),
        Input::Work(which, message) => {
            let alerts = desk.watch.alerts();
            let Some(alert) = alerts.get(which % alerts.len().max(1)) else { return };
            for action in &alert.actions {
                desk.cad(json!({"type": "alert_action", "alert": alert.alert, "action": action.id, "by": "ECO 1"}));
            }
            let mut message = message.clone();
            (message["alert"], message["by"]) = (alert.alert.into(), "ECO 1".into());
            drop(desk.try_cad(message));
        }
    }
}

/// Whether this input is one of the proofs that may clear that unit's check.
fn proves_safe(input: &Input, unit: &str, how: How) -> bool {
    let own_radio = CREWS.iter().find(|(name, _)| *name == unit).map(|(_, radio)| *radio);
    match (input, how) {
        (Input::Speech { radio, words, .. }, How::Radio) => {
            let own = Some(*radio) == own_radio;
            let unclaimed = [NO_ID, "7001"].contains(radio);
            (*words == format!("Dispatch, {unit}, Code 15") && (own || unclaimed))
                || (words == "Code 15" && own)
        }
        (Input::Cad(message), How::Mdt) => message["unit"] == unit && message["text"] == "Code 15",
        (Input::Cad(message), How::Phone) => {
            message["unit"] == unit && message["type"] == "code_15"
        }
        (Input::Work(_, message), How::Overruled) => message["heard"] == "code_15",
        _ => false,
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 250,
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_crew_on_scene_always_has_a_deadline_a_deferral_or_an_alert(inputs in inputs()) {
        let mut desk = Desk::with_profiles();
        for input in &inputs {
            play(&mut desk, input);
            for unit in desk.watch.units() {
                let status = unit.status.map(|status| status.to_string());
                if matches!(status.as_deref(), Some("arrived" | "at_patient")) {
                    let timed = unit.next_check.is_some() && desk.watch.poll_timeout().is_some();
                    prop_assert!(timed || matches!(unit.urgency, Urgency::Alert | Urgency::Deferred), "{unit:?}");
                }
            }
        }
        // Left alone, every such crew that is not deferred ends in an alert.
        desk.at(desk.now + 60 * MINUTE);
        for unit in desk.watch.units() {
            prop_assert!(!matches!(unit.urgency, Urgency::Due | Urgency::Waiting), "{unit:?}");
        }
    }

    #[test]
    fn nothing_but_the_allowed_proofs_clears_a_check(inputs in inputs()) {
        let mut desk = Desk::with_profiles();
        for (place, input) in inputs.iter().enumerate() {
            let owing: Vec<_> = desk.watch.units().into_iter().filter(|unit| unit.attempt.is_some()).collect();
            desk.events.clear();
            play(&mut desk, input);
            let mut cleared = BTreeMap::new();
            for event in &desk.events {
                let unit = event.subject.as_deref().unwrap_or_default();
                match event.what {
                    // A late question may find its reply among what was heard before.
                    What::CheckConfirmed { how, .. } => {
                        let is_question = matches!(input, Input::Speech { words, .. } if words.ends_with("Contact"));
                        let from = if is_question { 0 } else { place };
                        prop_assert!(inputs[from..=place].iter().any(|it| proves_safe(it, unit, how)), "{event:?}");
                    }
                    What::CheckCancelled { .. } => match input {
                        Input::Speech { words, .. } => {
                            prop_assert!(words.ends_with("transporting") || words.ends_with("clear of scene"));
                        }
                        // The simulator, which knows the truth, holds each of these to its incident.
                        Input::Cad(message) => {
                            let causes = ["unit_status", "defer", "out_of_range"];
                            prop_assert!(message["unit"] == unit && causes.iter().any(|it| message["type"] == *it));
                        }
                        _ => prop_assert!(false, "{input:?} cancelled a check"),
                    },
                    _ => continue,
                }
                cleared.insert(unit, ());
            }
            for before in owing.iter().filter(|unit| !cleared.contains_key(unit.unit.as_str())) {
                let now = desk.watch.unit(&before.unit).unwrap();
                prop_assert!(now.attempt.is_some() || now.urgency == Urgency::Alert, "{before:?} became {now:?}");
            }
        }
    }

    #[test]
    fn every_emergency_leaves_an_open_alert(inputs in inputs()) {
        let mut desk = Desk::with_profiles();
        for input in &inputs {
            play(&mut desk, input);
            let kind = match input {
                Input::Press(_) => "emergency_button",
                Input::Cad(message) if message["type"] == "mdt_emergency" => "emergency_button",
                Input::Speech { words, .. } if words.ends_with("Code 200") => "code_200",
                _ => continue,
            };
            prop_assert!(desk.watch.alerts().iter().any(|alert| alert.kind == kind));
        }
    }

    #[test]
    fn a_restart_at_any_point_changes_nothing(inputs in inputs(), every in 1..6usize) {
        let (mut steady, mut killed) = (Desk::with_profiles(), Desk::with_profiles());
        for (place, input) in inputs.iter().enumerate() {
            play(&mut steady, input);
            play(&mut killed, input);
            if place % every == 0 {
                killed.restart().at(steady.now);
            }
        }
        prop_assert_eq!(&steady.events, &killed.events);
        prop_assert_eq!(steady.watch.notices(), killed.watch.notices());
        prop_assert_eq!(steady.stored(), killed.stored());
    }
}
