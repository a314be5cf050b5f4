//! CAD's own wordings, times, coordinates and names, and what a sender is told.

use code15_watch::{CadMessage, Dialect, Position};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde_json::{Map, Value, json};

use crate::desk::*;

const HOUR: i64 = 60 * MINUTE;

fn status_at(incident: &str, status: &str, time: impl Into<Value>) -> Value {
    json!({"type": "unit_status", "unit": "Medic 21", "incident": incident, "status": status,
           "time": time.into()})
}

fn unix(seconds: i64) -> i64 {
    time(seconds).as_second()
}

fn no_effect(desk: &mut Desk, message: Value) -> Option<String> {
    let message = CadMessage::from_json(&message).unwrap();
    let taken = desk.watch.take_cad(time(desk.now), &message).unwrap();
    desk.at(desk.now);
    taken.no_effect
}

fn in_denver() -> Desk {
    let mut desk = Desk::new();
    desk.watch.set_time_zone(TimeZone::posix("MST7MDT,M3.2.0,M11.1.0").unwrap());
    desk
}

fn at_utc(text: &str) -> i64 {
    seconds(text.parse::<Timestamp>().unwrap())
}

#[test]
fn common_wordings_are_taken_and_doubtful_ones_stop_no_timer() {
    for (wording, meant) in [
        ("On Scene", "arrived"),
        ("ONSCENE", "arrived"),
        ("En-Route", "enroute"),
        ("AT_HOSPITAL", "at_destination"),
        ("Clear", "cleared"),
        ("In Service", "available"),
    ] {
        let mut desk = Desk::new();
        desk.status("Medic 21", "E1", wording);
        assert_eq!(desk.watch.unit("Medic 21").unwrap().status.unwrap().to_string(), meant);
    }
    for wording in
        ["available on scene", "clear of scene", "not clear", "clear?", "OS", "cancelled"]
    {
        let mut desk = Desk::on_scene();
        assert_eq!(desk.try_cad(status_at("E1", wording, "")).unwrap_err().field, "status");
        assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE), "{wording}");
    }
}

#[test]
fn an_arrival_counts_from_its_time_in_every_form() {
    let arrival = at_utc("2026-03-01T19:00:00Z");
    for form in [
        json!("2026-03-01T19:00:00Z"),
        json!("2026-03-01T12:00:00.000-07:00"),
        json!("2026-03-01 12:00:00 -07:00"),
        json!("2026-03-01 12:00:00"),
        json!("2026-03-01T12:00"),
        json!("2026/03/01 12:00:00 PM"),
        json!("01-MAR-2026 12:00:00"),
        json!(unix(arrival)),
        json!(unix(arrival).to_string()),
        json!(unix(arrival) * 1000),
        json!(format!("/Date({}000-0700)/", unix(arrival))),
    ] {
        let mut desk = in_denver();
        desk.at(arrival + 4 * MINUTE).cad(status_at("E1", "arrived", form.clone()));
        assert_eq!(desk.next_check("Medic 21"), Some(arrival + 10 * MINUTE), "{form}");
    }
}

#[test]
fn a_very_late_arrival_is_due_at_once_with_all_its_attempts() {
    let mut desk = Desk::new();
    desk.at(HOUR).status("Medic 21", "E1", "enroute").cad(status_at("E1", "arrived", unix(0)));
    assert_eq!((desk.times("check.due"), desk.raised().len()), (vec![HOUR], 0));
}

#[test]
fn a_senseless_time_counts_as_now() {
    for form in [
        json!(unix(48 * HOUR)),
        json!(0),
        json!("0001-01-01T00:00:00"),
        json!("03/01/2026"),
        json!(1e300),
    ] {
        let mut desk = Desk::new();
        desk.cad(status_at("E1", "arrived", form.clone()));
        assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE), "{form}");
        desk.at(MINUTE).cad(status_at("E1", "transporting", unix(MINUTE)));
        assert_eq!(desk.next_check("Medic 21"), None, "{form}");
    }
}

#[test]
fn a_stale_status_is_dropped_unless_that_would_leave_a_crew_unchecked() {
    // The first status happened a minute after the second, which comes late.
    for (first, late, is_dropped, is_checked) in [
        (("E1", "arrived"), ("E1", "cleared"), true, true),
        (("E1", "arrived"), ("", "available"), true, true),
        (("E1", "arrived"), ("E0", "enroute"), true, true),
        (("E1", "transporting"), ("E1", "arrived"), true, false),
        (("", "available"), ("E1", "arrived"), false, true),
        (("", "available"), ("", "arrived"), true, false),
        (("E2", "enroute"), ("E1", "arrived"), true, false),
        (("E2", "dispatched"), ("E1", "arrived"), false, true),
        (("E0", "cleared"), ("E1", "arrived"), false, true),
    ] {
        let mut desk = Desk::new();
        desk.at(2 * MINUTE).cad(status_at(first.0, first.1, unix(MINUTE))).restart();
        let why = no_effect(&mut desk, status_at(late.0, late.1, unix(0)));
        let outcome =
            (why.is_some_and(|why| why.contains("older")), desk.next_check("Medic 21").is_some());
        assert_eq!(outcome, (is_dropped, is_checked), "{first:?} {late:?}");
        assert_eq!(desk.times("unit.status_dropped").len(), usize::from(is_dropped));
    }
}

#[test]
fn a_status_with_no_time_makes_an_older_departure_stale() {
    let mut desk = Desk::on_scene();
    assert!(no_effect(&mut desk, status_at("", "cleared", unix(-MINUTE))).is_some());
    assert_eq!(no_effect(&mut desk, status_at("", "cleared", unix(-1))), None);
}

#[test]
fn in_the_repeated_hour_a_check_is_early_and_never_stopped_in_doubt() {
    let mut desk = in_denver();
    let second_pass = at_utc("2026-11-01T08:32:00Z");
    desk.at(second_pass).cad(status_at("E1", "arrived", "2026-11-01 01:30:00"));
    assert_eq!(desk.times("check.due"), [second_pass]);
    // 01:50 has come only once so far, which may have been before the arrival.
    assert!(no_effect(&mut desk, status_at("E1", "cleared", "2026-11-01 01:50:00")).is_some());
    assert_eq!(no_effect(&mut desk, status_at("E1", "cleared", "2026-11-01 01:31:00")), None);
}

#[test]
fn a_held_up_code_15_does_not_answer_a_later_emergency() {
    let mut desk = Desk::on_scene();
    desk.at(5 * MINUTE).enter("mdt_emergency", json!({})).at(6 * MINUTE);
    let code_15 =
        |at| json!({"type": "code_15", "unit": "Medic 21", "by": "ECO 1", "time": unix(at)});
    assert!(no_effect(&mut desk, code_15(3 * MINUTE)).unwrap().contains("clears nothing"));
    let typed = json!({"type": "mdt_message", "unit": "Medic 21", "text": "Code 15", "time": unix(3 * MINUTE)});
    assert!(no_effect(&mut desk, typed).is_some());
    assert_eq!(no_effect(&mut desk, code_15(6 * MINUTE - 2)), None);
    assert_eq!(desk.times("check.confirmed"), [6 * MINUTE]);
}

#[test]
fn a_code_15_clears_after_a_restart_on_a_clock_that_went_back() {
    for by_radio in [false, true] {
        let mut desk = Desk::new();
        desk.at(5 * HOUR).status("Medic 21", "E1", "arrived").status("Medic 31", "E2", "arrived");
        desk.enter("unit_contact", json!({})).restart().at(0);
        assert_eq!(desk.next_check("Medic 31"), Some(10 * MINUTE));
        match by_radio {
            true => desk.at(20).say(MEDIC_21, "Dispatch, Medic 21, Code 15"),
            false => desk.at(20).enter("code_15", json!({})),
        };
        assert_eq!(desk.times("check.confirmed"), [20]);
        assert_eq!(desk.next_check("Medic 21"), Some(20 + 20 * MINUTE));
    }
}

#[test]
fn a_message_that_changes_nothing_says_why() {
    let mut desk = Desk::with_profiles();
    desk.press("7001");
    let action = desk.watch.alerts()[0].actions[0].id.clone();
    for message in [
        json!({"type": "incident", "id": "E1", "location": "12 Example St", "in_custody": "N"}),
        json!({"type": "unit_status", "unit": "Medic 21", "incident": "E1", "status": "enroute"}),
        json!({"type": "unit_status", "unit": "Medic 21", "status": "enroute", "lat": 51, "lon": 4}),
        json!({"type": "responder", "unit": "Medic 21", "eta_minutes": "7"}),
        json!({"type": "capacity", "area": "Calgary", "available": "40", "redeployed": "Y"}),
        json!({"type": "scene_secure", "incident": "E1", "by": "ECO 1"}),
        json!({"type": "acknowledge", "alert": "1", "by": "ECO 1"}),
        json!({"type": "alert_action", "alert": 1, "action": action, "by": "ECO 1"}),
    ] {
        assert_eq!(no_effect(&mut desk, message.clone()), None, "{message}");
        assert!(no_effect(&mut desk, message.clone()).is_some(), "{message}");
    }
    for message in [
        json!({"type": "heartbeat"}),
        json!({"type": "mdt_message", "unit": "Medic 21", "text": "need fuel"}),
    ] {
        assert!(no_effect(&mut desk, message.clone()).is_some(), "{message}");
    }
}

fn position_on_alert(desk: &mut Desk) -> Option<(f64, f64)> {
    desk.enter("mdt_emergency", json!({}));
    let position = desk.watch.position_in(desk.of_type("alert.raised").last().unwrap());
    position.map(|Position { latitude, longitude, .. }| (latitude, longitude))
}

#[test]
fn coordinates_are_read_in_their_usual_forms_and_senseless_ones_are_named() {
    for (mut fields, is_sound) in [
        (json!({"latitude": 51.5, "longitude": -114.25}), true),
        (json!({"lat": "51,5", "lng": " -114.25"}), true),
        (json!({"location": {"Lat": 51.5, "Lon": -114.25, "address": "12 Example St"}}), true),
        (json!({"location": {"type": "Point", "coordinates": [-114.25, 51.5]}}), true),
        (json!({"coordinates": "51.5, -114.25"}), true),
        (json!({"coordinates": [51.5, -114.25]}), false),
        (json!({"lat": 0, "lon": 0}), false),
        (json!({"lat": -114.25, "lon": 51.5}), false),
        (json!({"lat": "NaN", "lon": 5}), false),
        (json!({"lat": 51.5}), false),
    ] {
        fields["status"] = "arrived".into();
        let mut desk = Desk::new();
        desk.enter("unit_status", fields.clone()).restart();
        assert_eq!(position_on_alert(&mut desk), is_sound.then_some((51.5, -114.25)), "{fields}");
        (fields["type"], fields["unit"]) = ("unit_status".into(), "Medic 21".into());
        assert_eq!(CadMessage::from_json(&fields).unwrap().malformed().is_empty(), is_sound);
    }
}

#[test]
fn an_alert_never_has_the_coordinates_of_somewhere_else() {
    let mut desk = Desk::new();
    let mut step = |incident: &str, status: &str, latitude: Option<f64>| {
        let fields = json!({"incident": incident, "status": status, "lat": latitude,
                            "lon": latitude.map(|_| 9)});
        desk.cad(json!({"type": "incident", "id": "E1", "lat": 1, "lon": 9}));
        position_on_alert(desk.enter("unit_status", fields)).map(|(latitude, _)| latitude)
    };
    assert_eq!(step("E1", "enroute", Some(2.0)), Some(2.0));
    assert_eq!(step("E1", "arrived", None), Some(1.0));
    assert_eq!(step("E1", "arrived", Some(3.0)), Some(3.0));
    assert_eq!(step("E1", "at_patient", None), Some(3.0));
    assert_eq!(step("E2", "dispatched", Some(4.0)), Some(3.0));
    assert_eq!(step("E2", "enroute", None), None);
}

const DIALECT: &str = r#"
time_format = "%m/%d/%Y %H:%M"
[fields]
Event = "type"
Call.Number = "incident"
"Units.Name" = "unit"
Units.Code = "status"
Units.Panic = "emergency_button"
Stamp = "time"
[types]
CHG = "unit_status"
"*" = "ignore"
[statuses]
4 = "On Scene"
MEAL = "ignore"
[units]
"M#" = "Medic #"
MCI1 = "Bus 1"
"#;

#[test]
fn a_dialect_maps_nested_fields_lists_codes_and_units() {
    let dialect: Dialect = toml::from_str(DIALECT).unwrap();
    let sent = json!({"event": "chg", "id": 77, "Stamp": "03/01/2026 12:00", "Call": {"Number": 9, "Notes": ""},
        "Units": [{"Name": "m21\0", "Code": 4.0}, {"Name": "MCI1", "Code": "MEAL", "Panic": "Y"}]});
    assert_eq!(dialect.split(sent.clone(), 1), None);
    let messages = dialect.split(sent, 2).unwrap();
    let meant = json!({"type": "unit_status", "incident": 9, "Call.Notes": "", "unit": "Medic 21",
                       "status": "arrived", "time": "2026-03-01T12:00:00"});
    assert_eq!(dialect.translate(&messages[0]), meant);
    assert!(dialect.read(&messages[1]).unwrap().may_call_for_help());

    let ours = json!({"type": "mdt_emergency", "unit": "Medic 21"});
    assert_eq!(dialect.translate(&ours), ours);
    let mut desk = Desk::new();
    for passed_over in [json!({"Event": "NOTE"}), json!({"unit": "M21", "status": "meal"})] {
        let taken = desk.watch.take_cad(time(0), &dialect.read(&passed_over).unwrap()).unwrap();
        assert!(taken.no_effect.unwrap().contains("ignored"));
    }
}

#[test]
fn an_unsound_dialect_is_refused_with_its_line() {
    for (table, complaint) in [
        ("[fields]\nunit = 'UnitID'", "on the left"),
        ("[statuses]\narrived = ['OS']", "has a list"),
        ("[statuses]\nOS = 'onsite'", "must be one of"),
        ("[statuses]\n'*' = 'cleared'", "must name one status"),
        ("[statuses]\nos = 'arrived'\nOS = 'out_of_service'", "twice"),
        ("[types]\n'*' = 'code_15'", "in full"),
        ("[units]\n'M#' = 'Medic'", "several units one"),
        ("time_format = 'MM/dd/yyyy'", "strptime"),
        ("time_format = '%m/%d/%Y'", "strptime"),
        ("silence_limit = '0s'", "above 0"),
    ] {
        let error = toml::from_str::<Dialect>(table).unwrap_err().to_string();
        assert!(error.contains(complaint), "{table}: {error}");
    }
}

#[test]
fn the_schema_has_the_types_and_the_fields_that_are_read() {
    let schema = CadMessage::json_schema();
    let described = schema["oneOf"].as_array().unwrap();
    let titles: Vec<_> = described.iter().map(|it| it["title"].as_str().unwrap()).collect();
    assert_eq!(titles, CadMessage::types());
    for kind in described {
        let sample = |(name, field): (&String, &Value)| {
            let value = match field["type"].as_str() {
                _ if name == "type" => field["const"].clone(),
                _ if name == "coordinates" => "51,-114".into(),
                _ if field["enum"].is_array() => field["enum"][0].clone(),
                Some("number" | "integer") => 5.into(),
                Some("boolean") => true.into(),
                _ => "26A".into(),
            };
            (name.clone(), value)
        };
        let full: Map<_, _> = kind["properties"].as_object().unwrap().iter().map(sample).collect();
        let read = CadMessage::from_json(&full.clone().into());
        assert_eq!(read.map(|message| message.ignored), Ok(Vec::new()), "{}", kind["title"]);
        // The watch asks for `by`, and a pressed button does without a status.
        let required = kind["required"].as_array().unwrap().iter().filter(|it| *it != "by");
        for field in required.map(|field| field.as_str().unwrap()) {
            let mut lacking = full.clone();
            lacking.retain(|name, _| name != field && name != "emergency_button");
            assert_eq!(CadMessage::from_json(&lacking.into()).unwrap_err().field, field);
        }
    }
}

#[test]
fn a_time_in_whole_minutes_makes_no_arrival_stale() {
    for (named, arrived_at) in [("", "E2"), ("", ""), ("E2", "E2")] {
        let mut desk = Desk::new();
        desk.status("Medic 21", "E2", "dispatched");
        desk.at(20).cad(status_at(named, "available", unix(20)));
        desk.at(50).cad(status_at(arrived_at, "arrived", unix(0)));
        assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE), "{named} {arrived_at}");
    }
}

#[test]
fn a_fast_clock_orders_statuses_and_neither_puts_off_a_check_nor_loses_an_arrival() {
    let mut desk = Desk::new();
    desk.cad(status_at("E1", "arrived", unix(HOUR))).restart().at(MINUTE);
    for stale in [HOUR - MINUTE, MINUTE] {
        assert!(no_effect(&mut desk, status_at("", "available", unix(stale))).is_some());
        assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE));
    }
    desk.cad(status_at("E1", "cleared", unix(HOUR + MINUTE)));
    assert_eq!(desk.next_check("Medic 21"), None);
    // CAD's clock has been put right.
    desk.at(2 * MINUTE).cad(status_at("E2", "arrived", unix(2 * MINUTE)));
    assert_eq!(desk.next_check("Medic 21"), Some(12 * MINUTE));
}

#[test]
fn an_incidents_message_may_start_a_units_checks_and_never_stops_them() {
    let incident =
        |status| json!({"type": "incident", "id": "E1", "unit": "Medic 21", "status": status});
    let mut desk = Desk::new();
    desk.cad(incident("On Scene")).cad(incident("cleared"));
    assert_eq!(desk.next_check("Medic 21"), Some(10 * MINUTE));
    assert_eq!(CadMessage::from_json(&incident("cleared")).unwrap().malformed()[0].field, "status");
}
