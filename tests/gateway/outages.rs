//! What a gateway says of the time for which it was down, and of a clock that was wrong.

use std::fs;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use reqwest::blocking::multipart::Form;
use serde_json::{Value, json};

use crate::harness::calls::{emergency, status};
use crate::harness::{API_KEY, Gateway, Setup, of_type, succeed, wait_for};

const LEEWAY: SignedDuration = SignedDuration::from_mins(2);

fn time(value: &Value) -> Timestamp {
    value.as_str().unwrap().parse().unwrap()
}

fn outages(gateway: &Gateway, count: usize) -> Vec<Value> {
    wait_for("the outage", || {
        let mut events = gateway.events();
        events
            .retain(|event| event["type"] == "code15.fault.raised" && event["subject"] == "outage");
        (events.len() == count).then_some(events)
    })
}

fn open_faults(gateway: &Gateway) -> Vec<Value> {
    let health = gateway.get_json("/healthz");
    let parts = health["faults"].as_array().unwrap().iter().map(|fault| fault["part"].clone());
    // No board is open here, which on a slow machine becomes a fault of its own.
    parts.filter(|part| part != "unwatched").collect()
}

#[test]
fn every_outage_is_recorded_and_stays_open_if_a_crew_was_on_watch() {
    let mut gateway = Gateway::start();
    let before = Timestamp::now();
    gateway.terminate();
    let stopped = Timestamp::now();
    sleep(Duration::from_secs(1));
    gateway.restart();
    let outage = &outages(&gateway, 1)[0]["data"];
    let slack = SignedDuration::from_millis(100);
    assert!((before - slack..stopped + slack).contains(&time(&outage["from"])), "{outage}");
    assert!(time(&outage["until"]) > stopped + SignedDuration::from_millis(900), "{outage}");
    assert!(outage["message"].as_str().unwrap().contains("was stopped"));
    assert_eq!(open_faults(&gateway), [""; 0]);

    gateway.cad(status("Medic 21", "arrived"));
    sleep(Duration::from_secs(3));
    let arrived = time(&of_type(&gateway.events(), "unit.status_changed")[0]["time"]);
    gateway.restart();
    let outage = &outages(&gateway, 2)[1]["data"];
    assert!(time(&outage["from"]) > arrived + SignedDuration::from_secs(1), "{outage}");
    assert!(outage["message"].as_str().unwrap().contains("ended abruptly"));

    // Neither the crew's leaving nor a later restart takes it off the board.
    gateway.cad(status("Medic 21", "cleared"));
    gateway.restart();
    outages(&gateway, 3);
    assert_eq!(open_faults(&gateway), ["outage"]);
}

/// Its system clock is wrong by `offset`, such as `+2y`, until [`set_clock`] is called.
fn start_with_clock(offset: &str) -> Gateway {
    let setup = Setup::new();
    let file = setup.path("offset");
    fs::write(&file, offset).unwrap();
    let library = succeed(Command::new("faketime").args(["now", "printenv", "LD_PRELOAD"]));
    (setup.env("LD_PRELOAD", library.trim()))
        .env("FAKETIME_TIMESTAMP_FILE", file.to_str().unwrap())
        .env("FAKETIME_NO_CACHE", "1")
        .env("FAKETIME_DONT_FAKE_MONOTONIC", "1")
        .start()
}

fn set_clock(gateway: &Gateway, offset: &str) {
    let [new, file] = ["offset.new", "offset"].map(|name| gateway.setup.path(name));
    fs::write(&new, offset).unwrap();
    fs::rename(new, file).unwrap();
}

fn next_check(gateway: &Gateway) -> Timestamp {
    time(&gateway.get_json("/api/v1/units/Medic%2021")["next_check"])
}

fn assert_times_are_true(gateway: &Gateway) {
    let left = next_check(gateway).duration_since(Timestamp::now());
    assert!((left - SignedDuration::from_mins(10)).abs() < LEEWAY, "{left:#} left");
    gateway.cad(emergency("Medic 4"));
    let raised = time(&of_type(&gateway.events(), "alert.raised")[0]["time"]);
    assert!(raised.duration_since(Timestamp::now()).abs() < LEEWAY, "{raised}");
}

#[test]
fn a_step_of_the_system_clock_moves_no_deadline() {
    let mut gateway = start_with_clock("+0");
    gateway.cad(status("Medic 21", "arrived"));
    let before = gateway.get_json("/api/v1/units/Medic%2021");
    set_clock(&gateway, "+2h");
    gateway.wait_for_fault("clock");
    assert_eq!(gateway.get_json("/api/v1/units/Medic%2021"), before);
    gateway.restart();
    assert_eq!(gateway.get_json("/api/v1/units/Medic%2021"), before);
}

#[test]
fn a_restart_with_the_clock_years_fast_puts_nothing_in_the_future() {
    let mut gateway = start_with_clock("+0");
    gateway.cad(status("Medic 21", "arrived"));
    gateway.kill();
    set_clock(&gateway, "+2y");
    gateway.restart();
    gateway.wait_for_fault("clock");
    set_clock(&gateway, "+0");
    gateway.restart();
    assert_times_are_true(&gateway);
}

#[test]
fn event_times_come_back_from_the_future_with_or_without_a_restart() {
    for restarts in [false, true] {
        let mut gateway = start_with_clock("+2y");
        gateway.cad(status("Medic 21", "arrived"));
        restarts.then(|| gateway.kill());
        set_clock(&gateway, "+0");
        restarts.then(|| gateway.restart());
        assert!(gateway.wait_for_fault("clock").contains("moved back"));
        assert_times_are_true(&gateway);
        gateway.restart();
        assert!(next_check(&gateway) < Timestamp::now() + SignedDuration::from_mins(10));
    }
}

#[test]
fn a_persons_code_15_clears_after_the_clock_has_gone_back() {
    let mut gateway = start_with_clock("+1h");
    let by_eco = |kind| json!({"type": kind, "unit": "Medic 21", "by": "ECO 1"});
    gateway.cad(status("Medic 21", "arrived"));
    gateway.cad(by_eco("code_15"));
    gateway.cad(status("Medic 21", "cleared"));
    gateway.terminate();
    set_clock(&gateway, "+0");
    gateway.restart();
    gateway.cad(
        json!({"type": "unit_status", "unit": "Medic 21", "incident": "E2", "status": "arrived"}),
    );
    gateway.cad(by_eco("unit_contact"));
    gateway.cad(by_eco("code_15"));
    assert_eq!(of_type(&gateway.events(), "check.confirmed").len(), 2);
    assert_eq!(gateway.get_json("/api/v1/units/Medic%2021")["attempt"], Value::Null);
}

#[test]
fn cads_true_times_count_while_the_gateways_own_clock_is_still_ahead() {
    let mut gateway = start_with_clock("+1h");
    let timed = |mut message: Value| {
        message["time"] = json!(Timestamp::now());
        message
    };
    gateway.cad(status("Medic 21", "arrived"));
    gateway.cad(json!({"type": "unit_contact", "unit": "Medic 21", "by": "ECO 1"}));
    gateway.kill();
    set_clock(&gateway, "+0");
    gateway.restart();
    gateway.wait_for_fault("clock");
    sleep(Duration::from_secs(1));
    gateway.cad(timed(json!({"type": "code_15", "unit": "Medic 21", "by": "ECO 1"})));
    gateway.cad(timed(status("Medic 4", "arrived")));
    assert_eq!(of_type(&gateway.events(), "check.confirmed").len(), 1);
    let other = time(&gateway.get_json("/api/v1/units/Medic%204")["next_check"]);
    let by_its_own_clock = Timestamp::now() + SignedDuration::from_mins(70);
    assert!(other.duration_since(by_its_own_clock).abs() < LEEWAY, "{other}");
}

#[test]
fn cad_is_not_blamed_for_a_step_of_the_system_clock() {
    let gateway = start_with_clock("+0");
    set_clock(&gateway, "+2h");
    gateway.wait_for_fault("clock");
    // The first two agree with the system's clock and with the gateway's own.
    for (unit, minutes_ahead) in [("Medic 21", 120), ("Medic 31", 0), ("Medic 4", 150)] {
        let mut arrival = status(unit, "arrived");
        arrival["time"] = json!(Timestamp::now() + SignedDuration::from_mins(minutes_ahead));
        gateway.cad(arrival);
    }
    let first = gateway.wait_for_fault("cad:time");
    assert!(first.contains("Medic 4"), "{first}");
}

#[test]
fn a_step_of_the_system_clock_does_not_backdate_an_emergency_flag_with_no_time() {
    let gateway = start_with_clock("+0");
    set_clock(&gateway, "+2h");
    gateway.wait_for_fault("clock");
    let meta = r#"{"talkgroup": 9, "emergency": 1, "srcList": [{"src": 1021}]}"#;
    let form = Form::new().text("key", API_KEY).text("meta", meta);
    gateway.post("/api/trunk-recorder-call-upload").multipart(form).send().unwrap();
    gateway.wait_for_event("alert.raised", |event| event["subject"] == "Medic 21");
    let earlier = Timestamp::now() - SignedDuration::from_mins(10);
    gateway.cad(json!({"type": "code_15", "unit": "Medic 21", "by": "ECO 1", "time": earlier}));
    let events = gateway.events();
    assert!(of_type(&events, "check.confirmed").is_empty(), "{events:?}");
}
