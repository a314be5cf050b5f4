//! A CAD that does not change to suit the gateway: its names, its times, its mistakes and its keys.

use std::fs;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};

use crate::harness::calls::{emergency, quiet_call, status};
use crate::harness::{
    Gateway, Setup, client, code15, json_lines, of_type, repository, succeed, wait_for,
};

fn send(gateway: &Gateway, body: Value) -> Value {
    gateway.try_cad(&body).json().unwrap()
}

fn add_key(gateway: &Gateway, scope: &str) -> String {
    let mut command = code15();
    command
        .args(["keys", "add", scope, "--scope", scope, "--data"])
        .arg(gateway.setup.path("data"));
    succeed(&mut command).trim().to_owned()
}

fn example(name: &str) -> String {
    fs::read_to_string(repository("examples/cad").join(name)).unwrap()
}

fn metrics(gateway: &Gateway) -> String {
    gateway.get("/metrics").send().unwrap().text().unwrap()
}

#[test]
fn a_mapped_webhook_starts_checks_and_puts_coordinates_on_an_alert() {
    let gateway = Setup::new().config(&example("code15.toml")).start();
    for line in example("samples.jsonl").lines() {
        gateway.cad(serde_json::from_str(line).unwrap());
    }
    let events = gateway.events();
    let arrival = of_type(&events, "unit.status_changed")[1];
    assert_eq!([&arrival["subject"], &arrival["data"]["status"]], ["Medic 21", "arrived"]);
    for alert in
        [&of_type(&events, "alert.raised")[0]["data"], &gateway.get_json("/api/v1/alerts")[0]]
    {
        assert_eq!([&alert["latitude"], &alert["longitude"]], [51.0447, -114.0719]);
        assert_eq!(alert["location"], "12 Example St");
    }
    assert_eq!(gateway.get_json("/api/v1/faults"), json!([]));
}

#[test]
fn a_late_arrival_is_due_from_its_local_time_and_a_stale_status_is_dropped() {
    let gateway = Setup::new().config("time_zone = 'Asia/Kolkata'").start();
    let now = Timestamp::from_second(Timestamp::now().as_second()).unwrap();
    let ago = |minutes| now - SignedDuration::from_mins(minutes);
    let local = TimeZone::get("Asia/Kolkata").unwrap().to_datetime(ago(4)).to_string();
    let arrival =
        json!({"unit": "Medic 21", "status": "On Scene", "time": local, "unit_level": "CCT"});
    let receipt = send(&gateway, arrival);
    assert_eq!(
        (&receipt["ignored"], &receipt["no_effect"]),
        (&json!(["unit_level"]), &Value::Null)
    );
    assert_eq!(receipt["malformed"]["unit_level"], "must be one of: als, bls");

    let stale = json!({"unit": "Medic 21", "status": "CLEAR", "time": ago(30).as_second()});
    assert!(send(&gateway, stale)["no_effect"].as_str().unwrap().contains("older"));
    assert_eq!(gateway.get_json("/api/v1/units/Medic%2021")["next_check"], json!(ago(-6)));
}

#[test]
fn an_array_is_taken_in_order_with_a_receipt_each_and_counts_once() {
    let gateway = Gateway::start();
    let mut messages = vec![status("Medic 4", "napping"), json!(7)];
    messages.extend((0..100).map(|n| status("Medic 21", ["transporting", "arrived"][n % 2])));
    messages.push(json!({"type": "mdt_emergency", "unit": "Medic 4", "idempotency_key": []}));
    let post = || gateway.post("/api/v1/cad").header("Idempotency-Key", "7").json(&messages);
    let receipts: Vec<Value> = post().send().unwrap().json().unwrap();
    let refused: Vec<_> = receipts.iter().map(|receipt| receipt["field"].as_str()).collect();
    assert_eq!(refused, [&[Some("status"), Some("body")][..], &[None; 101]].concat());
    assert_eq!(receipts[102]["ignored"], json!(["idempotency_key"]));
    let events = gateway.events();
    let statuses =
        of_type(&events, "unit.status_changed").into_iter().map(|it| &it["data"]["status"]);
    assert!(statuses.eq(messages[2..102].iter().map(|message| &message["status"])));

    let again: Vec<Value> = post().send().unwrap().json().unwrap();
    assert!(again[2..102].iter().all(|it| it["duplicate"] == true && it["no_effect"].is_string()));
}

#[test]
fn a_refused_message_is_shown_until_a_named_person_acknowledges_it() {
    let mut gateway = Gateway::start();
    let mut message = status("Medic 21", "Available On Scene");
    message["location"] = "12 Example St".into();
    assert_eq!(gateway.try_cad(&message).status(), 400);
    let shown = gateway.wait_for_fault("cad");
    assert!(shown.contains("about Medic 21") && shown.contains("12 Example St"), "{shown}");
    assert!(metrics(&gateway).contains("code15_cad_refused_total{status=\"400\"} 1"));
    assert!(!gateway.wait_for_log("Available On Scene").contains("Example St"));

    gateway.terminate();
    gateway.restart();
    let acknowledge = |body: Value| {
        gateway.post("/api/v1/faults/cad/acknowledge").json(&body).send().unwrap().status()
    };
    assert_eq!(acknowledge(json!({"by": " "})), 400);
    assert_eq!(acknowledge(json!({"by": "ECO 1"})), 204);
    assert_eq!(acknowledge(json!({"by": "ECO 1"})), 404);
    let cleared = gateway.wait_for_event("fault.cleared", |event| event["subject"] == "cad");
    assert_eq!(cleared["data"]["by"], "ECO 1");
}

#[test]
fn a_flood_of_refusals_is_counted_and_buries_no_emergency() {
    let gateway = Gateway::start();
    let flood = vec![status("Medic 21", "napping"); 1000];
    assert_eq!(gateway.try_cad(&json!(flood)).status(), 200);
    assert_eq!(gateway.try_cad(&json!([flood, vec![json!({})]].concat())).status(), 413);
    let broken = gateway.post("/api/v1/cad").body(r#"{"type":"mdt_emergency","unit":"Medic 4"#);
    assert_eq!(broken.send().unwrap().status(), 400);
    assert!(gateway.wait_for_fault("cad:emergency").contains("Medic 4"));
    assert!(of_type(&gateway.events(), "fault.raised").len() < 20);
    assert!(metrics(&gateway).contains("code15_cad_refused_total{status=\"400\"} 1001"));
}

#[test]
fn a_key_does_only_what_its_scope_allows() {
    let gateway = Gateway::start();
    let url = |path: &str| format!("{}{path}", gateway.url);
    for (scope, allowed) in [
        ("cad", [true, false, false]),
        ("upload", [false, true, false]),
        ("read", [false, false, true]),
    ] {
        let key = add_key(&gateway, scope);
        let call = quiet_call(Timestamp::now(), 1).text("key", key.clone());
        let answers = [
            client()
                .post(url("/api/v1/cad"))
                .bearer_auth(&key)
                .json(&status("Medic 21", "arrived")),
            client().post(url("/api/call-upload")).multipart(call),
            client().get(url("/api/v1/units")).bearer_auth(&key),
        ];
        let answers = answers.map(|request| request.send().unwrap().status());
        assert_eq!(answers.map(|it| it.is_success()), allowed, "{scope}");
        assert_eq!(answers.map(|it| it != 403), allowed, "{scope}");
    }
    let shown = gateway.wait_for_fault("cad");
    assert!(shown.contains("lacks the `cad` scope") && shown.contains("arrived"), "{shown}");

    let stranger = client().post(url("/api/v1/cad")).bearer_auth("old").json(&emergency("Medic 4"));
    assert_eq!(stranger.send().unwrap().status(), 401);
    assert!(!gateway.wait_for_fault("cad:key").contains("Medic 4"));
}

#[test]
fn a_known_key_works_while_the_keys_cannot_be_read() {
    let gateway = Gateway::start();
    let key = add_key(&gateway, "cad");
    let send = |key: &str| {
        let request = client().post(format!("{}/api/v1/cad", gateway.url)).bearer_auth(key);
        request.json(&emergency("Medic 21")).send().unwrap().status()
    };
    assert!(send(&key).is_success());
    let journal = rusqlite::Connection::open(gateway.setup.path("data/journal.db")).unwrap();
    journal.execute_batch("ALTER TABLE api_keys RENAME TO out_of_reach").unwrap();
    assert!(send(&key).is_success());
    assert_eq!(send("another"), 503);
}

#[test]
fn a_silent_feed_is_a_fault_until_it_sends_something() {
    let gateway = Setup::new().config("cad.silence_limit = '1s'").start();
    gateway.wait_for_fault("cad_silence");
    let acknowledge = gateway.post("/api/v1/faults/cad_silence/acknowledge");
    assert_eq!(acknowledge.json(&json!({"by": "ECO 1"})).send().unwrap().status(), 409);
    gateway.cad(json!({"type": "heartbeat"}));
    wait_for("it to clear", || of_type(&gateway.events(), "fault.cleared").first().map(|_| ()));
}

#[test]
fn doctor_says_what_each_sample_would_do() {
    let setup = Setup::new();
    let samples = example("samples.jsonl")
        + "{\"Unit\": {\n \"Id\": \"M77\", \"StatusCode\": \"OS\"}}\n{\"Unit\":\n{\"Unit\":{\"Id\":\"M21\",\"StatusCode\":\"XX\"}}";
    fs::write(setup.path("samples.json"), samples).unwrap();
    let mut doctor = code15();
    doctor.args(["doctor", "--json", "--config"]).arg(repository("examples/cad/code15.toml"));
    let output = doctor.arg("--cad").arg(setup.path("samples.json")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let findings = json_lines(&output);
    for (line, status, words) in [
        (3, "ok", "It happened at 2026-03-01 14:12:40 MST"),
        (3, "ok", "Medic 21 is due a check"),
        (4, "ok", "alert.raised"),
        (5, "ok", "No effect"),
        (6, "warning", "Medic 77 is not on the roster"),
        (8, "failed", "not JSON"),
        (9, "failed", "`status` is \"XX\""),
    ] {
        let says = |it: &Value| {
            it["check"] == format!("line {line}")
                && it["status"] == status
                && it["message"].as_str().unwrap().contains(words)
        };
        assert!(findings.iter().any(says), "{words} in {findings:#?}");
    }
}

#[test]
fn a_scenario_reads_messages_as_the_gateway_does() {
    let setup = Setup::new();
    let line = json!({"at": "00:04:00", "cad": [{"Unit": {"Id": "M21", "StatusCode": "OS"},
                                                 "Timestamp": "03/01/2026 12:00:00"}]});
    fs::write(setup.path("shift.jsonl"), format!("{line}\n{{\"at\":\"00:10:30\"}}")).unwrap();
    let mut replay = code15();
    replay.args(["replay", "--json", "--start", "2026-03-01T19:00:00Z", "--config"]);
    replay.arg(repository("examples/cad/code15.toml")).arg(setup.path("shift.jsonl"));
    let events = json_lines(&replay.output().unwrap());
    assert_eq!(of_type(&events, "check.due")[0]["time"], "2026-03-01T19:10:00Z");
}

#[test]
fn every_refused_unit_is_named_until_the_fault_is_acknowledged() {
    let mut gateway = Gateway::start();
    for batch in [10..18, 18..26] {
        let last = format!("about Medic {}", batch.end - 1);
        let refused: Vec<_> = batch.map(|n| status(&format!("Medic {n}"), "napping")).collect();
        gateway.try_cad(&json!(refused));
        gateway.wait_for_event("fault.raised", |it| it.to_string().contains(&last));
        gateway.terminate();
        gateway.restart();
    }
    let faults = gateway.get_json("/api/v1/faults");
    let fault = faults.as_array().unwrap().iter().find(|it| it["part"] == "cad").unwrap();
    let shown = fault["message"].as_str().unwrap();
    assert!((10..26).all(|n| shown.contains(&format!("Medic {n}"))), "{shown}");
}

#[test]
fn json_lines_and_a_trailing_slash_are_taken_and_a_wrong_address_is_shown() {
    let gateway = Gateway::start();
    let [first, second] = ["Medic 21", "Medic 31"].map(|unit| status(unit, "arrived"));
    let broken = r#"{"type":"mdt_emergency","unit":"Medic 4"#;
    for (body, statuses) in [
        (format!("{first:#}\n{second:#}\n"), vec![200, 200]),
        (format!("{first}\r\n{broken}\r\n{second}"), vec![200, 400, 200]),
    ] {
        let receipts: Vec<Value> =
            gateway.post("/api/v1/cad/").body(body).send().unwrap().json().unwrap();
        let answered = receipts.iter().map(|it| it["status"].as_u64().unwrap() / 100 * 100);
        assert_eq!(answered.collect::<Vec<_>>(), statuses);
    }
    assert!(gateway.get_json("/api/v1/units/Medic%2031")["next_check"].is_string());
    assert!(gateway.wait_for_fault("cad:emergency").contains("Medic 4"));
    assert_eq!(gateway.post("/api/cad").json(&first).send().unwrap().status(), 404);
    assert!(gateway.wait_for_fault("cad").contains("POST /api/cad"));
}

#[test]
fn an_unusable_time_or_status_is_a_fault() {
    let ahead = Timestamp::now() + SignedDuration::from_hours(1);
    for (time, cause) in [(json!("20.12.26"), "time_format"), (json!(ahead), "in the future")] {
        let gateway = Gateway::start();
        let arrival = json!({"unit": "Medic 21", "status": "arrived", "time": time});
        send(&gateway, json!(vec![arrival; 20]));
        assert!(gateway.wait_for_fault("cad:time").contains(cause));
        send(&gateway, json!({"type": "incident", "id": 1, "unit": "Medic 21", "status": "XX"}));
        assert!(gateway.wait_for_fault("cad").contains("about Medic 21 was not used"));
        let events = gateway.events();
        let raised = of_type(&events, "fault.raised");
        assert_eq!(raised.iter().filter(|it| it["data"]["part"] == "cad:time").count(), 1);
    }
}

#[test]
fn a_status_that_may_be_stale_is_taken_and_its_unit_is_named() {
    let gateway = Gateway::start();
    gateway.cad(status("Medic 21", "arrived"));
    let mut doubtful = status("Medic 21", "cleared");
    doubtful["time"] = "20.12.26".into();
    assert_eq!(send(&gateway, doubtful)["ignored"], json!(["time"]));
    assert_eq!(of_type(&gateway.events(), "unit.status_changed").len(), 2);
    let shown = gateway.wait_for_fault("cad:time");
    assert!(shown.contains("Check that Medic 21's status is right"), "{shown}");
}

#[test]
fn what_cad_sent_is_shown_and_never_logged() {
    let gateway = Gateway::start();
    let place = "12 Example St";
    let unused =
        json!({"type": "incident", "id": 1, "unit": "Medic 21", "status": "XX", "location": place});
    send(&gateway, unused);
    assert!(gateway.wait_for_fault("cad").contains(place));
    let nameless = json!({"type": "mdt_emergency", "location": place});
    send(&gateway, json!(vec![nameless; 20]));
    let is_summary = |event: &Value| event.to_string().contains("more messages had such trouble");
    assert!(gateway.wait_for_event("fault.raised", is_summary).to_string().contains(place));
    let log = gateway.wait_for_log("more messages had such trouble");
    assert!(log.contains("was not used") && !log.contains(place), "{log}");
}

#[test]
fn check_names_the_rosters_ignored_columns() {
    let setup = Setup::new();
    fs::write(setup.path("units.csv"), "Unit,Walkie\nMedic 21,21\n").unwrap();
    let mut check = code15();
    check.arg("check").arg(setup.path("none.wav")).arg("--roster").arg(setup.path("units.csv"));
    let said = String::from_utf8(check.output().unwrap().stderr).unwrap();
    assert!(said.contains("the column \"Walkie\" is ignored"), "{said}");
}
