//! A recorder that has the wrong time, has died, or is refused.

use std::time::Duration;

use jiff::Timestamp;
use reqwest::blocking::multipart::Form;
use serde_json::json;

use crate::harness::calls::{call, clip, quiet_call, status};
use crate::harness::{API_KEY, Gateway, Setup, of_type};

const NO_MODEL: &str = "recognition.model = '/no/such/model.bin'\n";

fn ask(gateway: &Gateway, unit: &str) {
    gateway.cad(status(unit, "arrived"));
    gateway.cad(json!({"type": "unit_contact", "unit": unit, "by": "ECO 1"}));
}

fn wait_until_cleared(gateway: &Gateway, part: &str) {
    gateway.wait_for_event("fault.cleared", |event| event["data"]["part"] == part);
}

#[test]
fn a_fast_clock_is_a_fault_and_clears_nothing_until_it_is_set_right() {
    let gateway = Setup::new().config("recognition.thorough = false").start();
    ask(&gateway, "Medic 21");
    gateway.upload(quiet_call(Timestamp::now() + Duration::from_secs(650), 2));
    let fault = gateway.wait_for_fault("recorder_clock:1");
    assert!(fault.contains("at least 6") && fault.contains("s fast"), "{fault}");
    // Spoken ten minutes ago and sent late, it seems to be of this moment.
    gateway.upload(call(clip("code-15"), Timestamp::now(), 1, "1021"));
    gateway.wait_for_event("alert.raised", |event| event["data"]["reason"] == "unclear");
    assert!(of_type(&gateway.events(), "check.confirmed").is_empty());

    (3..6).for_each(|talkgroup| gateway.upload(quiet_call(Timestamp::now(), talkgroup)));
    wait_until_cleared(&gateway, "recorder_clock:1");
    gateway.upload(call(clip("code-15-no-call-sign"), Timestamp::now(), 1, "1021"));
    gateway.wait_for_event("check.confirmed", |_| true);
}

#[test]
fn a_slow_clock_is_a_fault_and_hides_no_wrong_reply() {
    let gateway = Setup::new().config("recognition.thorough = false").start();
    ask(&gateway, "Medic 21");
    let stamped = Timestamp::now() - Duration::from_secs(40);
    gateway.upload(call(clip("transporting"), stamped, 1, "1021"));
    assert!(gateway.wait_for_fault("recorder_clock:1").contains("arrive 3"));
    let alert = gateway.wait_for_event("alert.raised", |event| event["subject"] == "Medic 21");
    assert_eq!(alert["data"]["reason"], "unclear");
}

#[test]
fn a_silent_talkgroup_is_a_fault_until_it_brings_a_call() {
    let table = "[[talkgroup]]\ntalkgroup = 7\nchannel = 'EMS 2'\nsilence_limit = '3s'";
    let gateway = Setup::new().config(&format!("{NO_MODEL}{table}")).start();
    assert!(gateway.wait_for_fault("silence:EMS 2 (7)").contains("for 3s"));
    assert_eq!(gateway.get_json("/healthz")["status"], "failing");
    gateway.upload(quiet_call(Timestamp::now(), 7));
    wait_until_cleared(&gateway, "silence:EMS 2 (7)");
}

#[test]
fn a_refused_call_is_a_fault_until_it_is_sent_again() {
    let gateway = Setup::new().config(NO_MODEL).start();
    let spoken = Timestamp::now();
    let send = |form| gateway.post("/api/call-upload").multipart(form).send().unwrap().status();
    assert_eq!(send(call(b"not audio".to_vec(), spoken, 7, "")), 415);
    let fault = gateway.wait_for_fault("uploads");
    assert!(fault.contains("\"1/7\"") && fault.contains("415"), "{fault}");
    gateway.upload(quiet_call(spoken, 7));
    wait_until_cleared(&gateway, "uploads");

    assert_eq!(send(quiet_call(spoken, 8).text("key", "revoked")), 401);
    gateway.wait_for_event("fault.raised", |event| event.to_string().contains("Invalid API key"));
}

#[test]
fn an_encrypted_reply_is_unclear() {
    let gateway = Setup::new().config(NO_MODEL).start();
    ask(&gateway, "Medic 21");
    gateway.upload(call(clip("code-15"), Timestamp::now(), 1, "1021").text("encrypted", "true"));
    let heard = &gateway.wait_for_event("transmission.heard", |_| true)["data"];
    let found = json!([heard["transcript"], heard["reason"], heard["notes"]]);
    assert_eq!(found, json!(["", "unclear", ["encrypted"]]));
}

#[test]
fn every_refused_call_is_named_and_counted_and_its_emergency_alerts() {
    let gateway = Setup::new().config(NO_MODEL).start();
    let send = |key: &'static str, meta: &'static str| {
        let form = Form::new().text("key", key).text("meta", meta);
        gateway.post("/api/trunk-recorder-call-upload").multipart(form).send().unwrap()
    };
    assert_eq!(send("revoked", r#"{"talkgroup": 5, "emergency": 1}"#).status(), 401);
    for meta in [
        r#"{"talkgroup": 9, "emergency": 1, "srcList": [{"src": 1021}]}"#,
        r#"{"start_time": 1772366400, "short_name": "c", "srcList": [{"src": 7, "emergency": 1}]}"#,
        r#"{"emergency": 1, "srcList": [{"src": 8, "tag": "Desk "A""}]}"#,
    ] {
        assert_eq!(send(API_KEY, meta).status(), 417);
    }
    let answer = send(API_KEY, r#"{"talkgroup": 6, "start_time": "12/20/2026 5:00"}"#);
    assert!(answer.text().unwrap().contains("no timestamp that can be read (RFC 3339"));

    gateway.wait_for_event("alert.raised", |event| event["subject"] == "8");
    let events = gateway.events();
    let alerted: Vec<_> =
        of_type(&events, "alert.raised").iter().map(|it| &it["subject"]).collect();
    assert_eq!(alerted, ["Medic 21", "7", "8"]);
    let log = gateway.wait_for_log("5 uploads were not taken");
    for name in [
        "on \"5\", flagged as an emergency, was refused with 401",
        "on \"9\" from radio 1021",
        "of system \"c\" at 2026-03-01T12:00:00Z from radio 7",
        "from radio 8",
        "on \"6\" was refused with 417",
    ] {
        assert!(log.contains(&format!("the call {name}")), "{name}: {log}");
    }
}
