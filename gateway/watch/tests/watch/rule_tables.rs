//! What the rule tables advise, case by case. `?fact` stands for a question.

use serde_json::{Value, json};

use crate::desk::Desk;

fn outcome(base: &Value, facts: &Value, topic: &str) -> String {
    let mut message = json!({"type": "incident", "id": "E1"});
    for given in [base, facts] {
        message.as_object_mut().unwrap().extend(given.as_object().unwrap().clone());
    }
    let mut desk = Desk::with_profiles();
    desk.cad(message);
    let found = desk.events.iter().filter(|event| event.data()["topic"] == topic).map(|event| {
        let mark = if event.type_name() == "code15.question.asked" { "?" } else { "" };
        assert!(
            event.data()["section"].as_str().unwrap().contains(' '),
            "{event:?} names no section"
        );
        format!("{mark}{}", event.data()["value"].as_str().unwrap())
    });
    found.collect::<Vec<_>>().join(" ")
}

fn assert_table(topic: &str, base: Value, cases: &[(Value, &str)]) {
    for (facts, expected) in cases {
        assert_eq!(outcome(&base, facts, topic), *expected, "{topic} for {facts}");
    }
}

fn coded(determinant: &str) -> Value {
    json!({"determinant": determinant})
}

#[test]
fn the_first_responder_only_table_as_the_directive_prints_it() {
    let listed = "02A01 02A02 03A01 03A02 03A03 04A01 04A02 04B00 04B01 04B02 04B03 07A01 07A02 07A03 \
        08001 08B00 08B01 09001 09B00 09B01 09B01a 09B01g 09B01x 09B01y 16A01 16A02 16A03 20A01 20B00 \
        20B01 20B02 22A01 29001 29A01 32B01 32B02 32B03 32B04 8-O-1 29Ω01";
    let others = "01A01 02A03 02B01 04D01 08C01 09B01h 09E01 29A02 29B01 32D01 32B05 2A 99A01 none";
    for (codes, expected) in [(listed, "first_responder_only"), (others, "full")] {
        for code in codes.split(' ') {
            assert_eq!(outcome(&json!({}), &coded(code), "configuration"), expected, "{code}");
        }
    }
}

#[test]
fn response_mode() {
    let hot =
        ["09E01", "10D01", "10C01", "17B01", "99A01", "unknown"].map(|it| (coded(it), "emergency"));
    assert_table("mode", json!({}), &hot);
    assert_table(
        "mode",
        json!({}),
        &[(coded("26A01"), "downgraded"), (coded("23O01"), "downgraded")],
    );
    assert_table("mode", json!({"kind": "ift", "line": "911"}), &[(coded("10C01"), "emergency")]);
}

#[test]
fn configuration_exceptions() {
    assert_table(
        "poison_centre",
        json!({}),
        &[(coded("23Ω01"), "may_consult"), (coded("23B01"), "")],
    );
    assert_table(
        "configuration",
        json!({"skilled_nursing_facility": true, "determinant": "26A01"}),
        &[
            (json!({}), "?professional_attending"),
            (json!({"professional_attending": true}), "ambulance_only"),
            (json!({"professional_attending": false}), "full"),
            (json!({"professional_attending": true, "priority_symptoms": true}), "full"),
            (json!({"professional_attending": true, "determinant": "26B01"}), "full"),
        ],
    );
    assert_table(
        "second_resource",
        coded("02A01"),
        &[
            (json!({"response_minutes": 20}), ""),
            (json!({"response_minutes": 20.5}), "add"),
            (json!({"response_minutes": 30, "determinant": "10D01"}), ""),
        ],
    );
    assert_table(
        "red_patient",
        coded("02A01"),
        &[(json!({"category_red": true}), "paramedic_decides")],
    );
    assert_table(
        "ambulance_to_fire",
        json!({"fire_incident": true}),
        &[
            (json!({}), "?patients_possible"),
            (json!({"patients_possible": false}), "downgraded"),
            (json!({"patients_possible": true}), "emergency"),
            (json!({"command_requests_emergency": true}), "emergency"),
        ],
    );
    assert_table("other_request", json!({}), &[(json!({"request": "directions"}), "directions")]);
}

#[test]
fn priority_codes() {
    let routine = json!({"kind": "ift", "caller": "medical_facility", "transfer": "lower_care", "ct27_level": "als"});
    assert_table(
        "priority_code",
        routine,
        &[
            (json!({"scheduling": "scheduled"}), "?long_distance"),
            (json!({"scheduling": "scheduled", "long_distance": false}), "3"),
            (json!({"scheduling": "pre_scheduled", "long_distance": false}), "4"),
            (json!({"scheduling": "hold"}), "5"),
            (json!({"scheduling": "scheduled", "long_distance": true}), "6"),
            (json!({"ct27_level": "critical_care"}), "7"),
            (json!({"scheduling": "pre_scheduled", "long_distance": true}), "8"),
            (json!({"scheduling": "immediate", "determinant": "45D01"}), "1"),
        ],
    );
    let higher = json!({"kind": "ift", "caller": "medical_facility", "transfer": "higher_care", "professional_attending": true});
    assert_table(
        "priority_code",
        higher.clone(),
        &[
            (json!({}), ""),
            (coded("45D01"), "2"),
            (coded("26A01"), "2"),
            (coded("10C01"), "1"),
            (coded("garbled"), "1"),
        ],
    );
    assert_table("configuration", higher, &[(coded("04B01"), "full"), (coded("26A01"), "")]);
    assert_table(
        "priority_code",
        json!({"kind": "non_emergency", "caller": "law_enforcement"}),
        &[
            (json!({"chief_complaint": true, "determinant": "10D01"}), "1"),
            (json!({"chief_complaint": true, "determinant": "26A01"}), "2"),
            (json!({"uncertain": true}), "1 ?determinant"),
        ],
    );
}

#[test]
fn specialty_units() {
    let base = json!({
        "kind": "ift", "caller": "medical_facility", "transfer": "acute_to_acute",
        "professional_attending": true, "weight_pounds": 180,
        "mht_route": true, "medically_cleared": true, "ambulatory": true, "violence_or_elopement_risk": false,
    });
    assert_table(
        "transport_unit",
        base.clone(),
        &[
            (json!({"ct27_level": "critical_care", "weight_pounds": 800}), "critical_care"),
            (json!({"ct27_level": "als", "weight_pounds": 700}), "als"),
            (json!({"ct27_level": "als", "weight_pounds": 701}), "bariatric"),
            (json!({"ct27_level": "als", "size_interferes": true}), "bariatric"),
            (json!({"ct27_level": "als", "weight_pounds": null}), "?weight_pounds"),
            (json!({"ct27_level": "bls", "bls_exclusions": "none"}), "bls"),
            (json!({"ct27_level": "bls", "bls_exclusions": ["on a ventilator"]}), "als"),
            (json!({"ct27_level": "mental_health"}), "mental_health"),
            (json!({"ct27_level": "mental_health", "ambulatory": false}), "als"),
            (json!({"ct27_level": "mental_health", "violence_or_elopement_risk": true}), "als"),
        ],
    );
    assert_table("acuity", base.clone(), &[(json!({"ct27_level": "bls"}), "?bls_exclusions")]);
    assert_table("priority_code", base, &[(json!({"ct27_level": "mental_health"}), "10")]);
}

#[test]
fn poll_refer_or_respond() {
    let clinic = json!({"location": "HC-Example", "type_code": "ILL2", "priority": 3, "major_incident": false, "patient_care_area": true});
    for code in ["CARST", "CHOKE", "EXHEM1", "OBGYN1", "SHOT", "stab", "STROKE"] {
        assert_eq!(outcome(&clinic, &json!({"type_code": code}), "ambulance"), "respond");
    }
    assert_table(
        "ambulance",
        clinic,
        &[
            (json!({}), "poll ?private_available"),
            (json!({"priority": "1P"}), "respond"),
            (json!({"priority": 4}), "respond"),
            (json!({"hazards": ["hazmat"]}), "respond"),
            (json!({"patient_care_area": null}), "?patient_care_area"),
            (json!({"private_available": true}), "?private_much_slower"),
            (json!({"private_available": true, "private_much_slower": true}), "respond"),
            (json!({"location": "HCA Building"}), ""),
            (
                json!({"location": "9 Example St", "facility": "physician_office"}),
                "poll ?private_available",
            ),
        ],
    );
}

#[test]
fn first_responders_are_not_dropped_on_a_guess() {
    assert_table(
        "first_responders",
        json!({"location_prefix": "HOSP"}),
        &[
            (json!({"medical_staff_treating": true}), "?type_code"),
            (json!({"medical_staff_treating": false}), "keep"),
            (json!({"type_code": "CARST"}), "keep"),
        ],
    );
}
