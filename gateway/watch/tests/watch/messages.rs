//! Malformed messages and settings, and changes to the roster.

use code15_watch::{CadMessage, Settings};
use serde_json::json;

use crate::desk::*;

#[test]
fn a_refusal_names_the_field_and_changes_nothing() {
    let refused = [
        ("type", json!([])),
        ("type", json!({"unit": "Medic 21"})),
        ("type", json!({"type": "unit_state"})),
        ("unit", json!({"type": "mdt_emergency"})),
        ("unit", json!({"type": "mdt_emergency", "unit": " "})),
        ("unit", json!({"type": "resume", "unit": "x".repeat(65)})),
        ("unit", json!({"type": "resume", "unit": "Medic 21"})),
        ("unit", json!({"type": "cancel_extra_check", "unit": "Medic 21", "by": "ECO 1"})),
        ("suggestion", json!({"type": "accept_suggestion", "suggestion": 1, "by": "ECO 1"})),
        ("status", json!({"type": "unit_status", "unit": "Medic 21", "status": "asleep"})),
        ("text", json!({"type": "mdt_message", "unit": "Medic 21", "text": 15})),
        ("reason", json!({"type": "defer", "unit": "Medic 21", "reason": "busy"})),
        (
            "supervisor",
            json!({"type": "defer", "unit": "Medic 21", "reason": "unique_circumstances"}),
        ),
        ("minutes", json!({"type": "out_of_range", "unit": "Medic 21"})),
        ("minutes", json!({"type": "out_of_range", "unit": "Medic 21", "minutes": -5})),
        ("minutes", json!({"type": "out_of_range", "unit": "Medic 21", "minutes": 1e300})),
        ("minutes", json!({"type": "out_of_range", "unit": "Medic 21", "minutes": "NaN"})),
        ("by", json!({"type": "code_15", "unit": "Medic 21"})),
        ("via", json!({"type": "code_15", "unit": "Medic 21", "via": "overruled", "by": "ECO 1"})),
        ("alert", json!({"type": "acknowledge", "alert": 9, "by": "ECO 1"})),
        ("action", json!({"type": "alert_action", "alert": 1, "action": "nap", "by": "ECO 1"})),
        ("id", json!({"type": "incident", "kind": "911"})),
        ("id", json!({"type": "close_incident", "id": "E1"})),
        ("kind", json!({"type": "incident", "id": "E1", "kind": "fire"})),
        ("travel_minutes", json!({"type": "incident", "id": "E1", "travel_minutes": "long"})),
        ("hazards", json!({"type": "incident", "id": "E1", "hazards": [{}]})),
        ("radio_id", json!({"type": "roster_unit", "unit": "Medic 77", "radio_id": "0021"})),
        (
            "determinants",
            json!({"type": "holding", "area": "Calgary", "on": true, "determinants": ["Z"]}),
        ),
        ("by", json!({"type": "holding", "area": "Calgary", "on": true, "determinants": "alpha"})),
        (
            "incident",
            json!({"type": "held_review", "incident": "E1", "outcome": "assign", "by": "ECO 1"}),
        ),
        ("declared_by", json!({"type": "scene_secure", "incident": "E1"})),
    ];
    let mut desk = Desk::with_profiles();
    desk.status("Medic 21", "E1", "arrived").press("7001").save();
    let events = desk.events.len();
    for (field, message) in refused {
        assert_eq!(desk.try_cad(message.clone()).expect_err(field).field, field, "{message}");
        assert_eq!((desk.save(), desk.events.len()), (0, events), "{message}");
    }
}

#[test]
fn an_emergency_is_never_refused_for_its_trimmings() {
    let message = json!({"type": "mdt_emergency", "unit": "Medic 99", "location": 5, "by": {}, "gps": [1, 2]});
    assert_eq!(CadMessage::from_json(&message).unwrap().ignored, ["location", "by", "gps"]);
    assert_eq!(Desk::new().cad(message).raised(), ["emergency_button/mdt"]);
}

#[test]
fn a_status_is_taken_without_its_malformed_trimmings() {
    let trimmings = [
        ("unit_level", json!("critical care")),
        ("eta_minutes", json!("soon")),
        ("location", json!({"lat": 51})),
        ("area", json!([])),
        ("incident", json!(-4.5)),
        ("by", json!(true)),
    ];
    for (field, value) in trimmings {
        let mut message = json!({"type": "unit_status", "unit": "Medic 21", "status": "arrived"});
        message[field] = value;
        assert_eq!(CadMessage::from_json(&message).unwrap().ignored, [field]);
        assert_eq!(Desk::new().cad(message).next_check("Medic 21"), Some(10 * MINUTE), "{field}");
    }
    // It could be any call that has ended.
    let cleared =
        json!({"type": "unit_status", "unit": "Medic 21", "status": "cleared", "incident": {}});
    assert_eq!(Desk::on_scene().try_cad(cleared).unwrap_err().field, "incident");
}

#[test]
fn a_unit_that_the_roster_lacks_can_give_code_15_by_mdt() {
    let mut desk = Desk::new();
    desk.status("Medic 99", "E1", "arrived").at(60);
    desk.cad(json!({"type": "mdt_message", "unit": "Medic 99", "text": "Medic 21 code 15"}));
    desk.at(90).cad(
        json!({"type": "mdt_message", "unit": "Medic 99", "text": "Dispatch, Medic 99, CODE 15"}),
    );
    assert_eq!(desk.times("check.confirmed"), [90]);
}

#[test]
fn roster_changes_take_effect_and_survive_a_restart() {
    let mut desk = Desk::new();
    desk.cad(json!({"type": "roster_remove", "unit": "Medic 31"}));
    desk.cad(
        json!({"type": "roster_unit", "unit": "Medic 77", "radio_id": "0031 0077", "level": "ALS"}),
    );
    desk.restart().press(MEDIC_31);
    assert_eq!(desk.watch.alerts()[0].unit.as_deref(), Some("Medic 77"));
    assert!(desk.watch.roster().unit("Medic 31").is_none());
}

#[test]
fn unsound_settings_are_refused_by_name() {
    assert!(
        toml::from_str::<Settings>("first_chek = '5m'")
            .unwrap_err()
            .to_string()
            .contains("first_chek")
    );
    for (key, value) in
        [("reply_window", "'0s'"), ("attempts", "0"), ("out_of_range_warning", "'20m'")]
    {
        let settings: Settings = toml::from_str(&format!("{key} = {value}")).unwrap();
        assert_eq!(settings.validate().unwrap_err().field, key);
    }
    Settings::default().validate().unwrap();
}

#[test]
fn the_docs_cover_every_message_setting_and_fact() {
    let docs = [
        include_str!("../../../../docs/events.md"),
        include_str!("../../../../docs/safety-checks.md"),
        include_str!("../../../../docs/profiles.md"),
    ]
    .concat();
    let settings = toml::Table::try_from(Settings::default()).unwrap();
    let facts: toml::Table = include_str!("../../rules/facts.toml").parse().unwrap();
    let keys = settings.keys().chain(facts["fact"].as_table().unwrap().keys()).map(String::as_str);
    let missing: Vec<_> =
        keys.chain(CadMessage::types()).filter(|it| !docs.contains(&format!("`{it}`"))).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
