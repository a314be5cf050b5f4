//! Calls from trunk-recorder and sdrtrunk.

use std::process::Command;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::json;

use crate::harness::calls::{call, clip, emergency, joined, status};
use crate::harness::{API_KEY, Gateway, Setup, fixture, of_type, succeed};

fn answer(gateway: &Gateway, route: &str, form: Form) -> (u16, String) {
    let response = gateway.post(route).multipart(form).send().unwrap();
    (response.status().as_u16(), response.text().unwrap())
}

#[test]
fn the_answers_are_the_ones_that_the_senders_look_for() {
    let gateway = Gateway::start();
    let whole = [
        ("key", API_KEY),
        ("system", "1"),
        ("talkgroup", "7"),
        ("dateTime", "1772366709"),
        ("audio", "?"),
    ];
    let without = |missing: &[&str]| {
        let fields = whole.into_iter().filter(|(name, _)| !missing.contains(name));
        let form = fields
            .fold(Form::new().text("test", "1"), |form, (name, value)| form.text(name, value));
        answer(&gateway, "/api/call-upload", form)
    };
    let incomplete = |what| (417, format!("Incomplete call data: no {what}\n"));
    // sdrtrunk's probe.
    assert_eq!(without(&["talkgroup", "dateTime", "audio"]), incomplete("talkgroup"));
    assert_eq!(without(&["dateTime"]), incomplete("timestamp"));
    assert_eq!(without(&["system"]), incomplete("system"));
    assert_eq!(without(&["audio"]), incomplete("audio"));
    assert_eq!(without(&["key"]).0, 401);
    assert_eq!(without(&[]).0, 415);
    assert!(gateway.events().is_empty());
}

#[test]
fn a_late_call_is_split_into_question_and_reply_and_a_retry_counts_once() {
    let config =
        "recognition.thorough = false\n[[talkgroup]]\nsystem = 1\ntalkgroup = 7\nchannel = 'EMS 2'";
    let gateway = Setup::new().config(config).start();
    let (audio, positions) = joined(&["contact-medic-21", "we-are-fine"]);
    let spoken = Timestamp::now() - Duration::from_secs(300);
    // As trunk-recorder writes it, with the quotes in a tag left unescaped.
    let sources = format!(
        r#"[{{"pos": 0.00, "src": 1, "tag": "Desk "A""}}, {{"pos": {}, "src": 1021}}]"#,
        positions[1]
    );
    let upload =
        || gateway.upload(call(audio.clone(), spoken, 7, "1").text("sources", sources.clone()));
    upload();
    let alert = gateway.wait_for_event("alert.raised", |_| true);
    assert_eq!(
        (&alert["subject"], &alert["data"]["kind"]),
        (&json!("Medic 21"), &json!("code_200"))
    );
    upload();
    assert_eq!(gateway.get_json("/healthz")["queued_transmissions"], 0);

    let events = gateway.events();
    let heard = of_type(&events, "transmission.heard");
    assert_eq!(heard.len(), 2);
    assert_eq!(heard[0]["data"]["channel"], "EMS 2");
    let time: Timestamp = heard[0]["time"].as_str().unwrap().parse().unwrap();
    assert_eq!(time.as_millisecond(), spoken.as_millisecond());
    let id = heard[1]["data"]["transmission"].as_str().unwrap();
    let wav =
        gateway.get(&format!("/api/v1/transmissions/{id}/audio")).send().unwrap().bytes().unwrap();
    assert!(wav.starts_with(b"RIFF") && wav.len() > 32_000);
}

#[test]
fn an_emergency_flag_alerts_once_even_with_no_recognizer_and_unreadable_audio() {
    let gateway = Setup::new().config("recognition.model = '/no/such/model.bin'").start();
    let meta = json!({
        "start_time": Timestamp::now().as_second().to_string(),
        "talkgroup": 7,
        "short_name": "county",
        "emergency": 1,
        "srcList": [{"src": -1, "pos": "0.0"}, {"src": 1021, "pos": 1.0, "emergency": 1}],
    });
    for (audio, status) in [(b"not audio".to_vec(), 415), (clip("code-15"), 200)] {
        let form = Form::new()
            .text("key", API_KEY)
            .text("meta", meta.to_string())
            .part("audio", Part::bytes(audio));
        assert_eq!(answer(&gateway, "/api/trunk-recorder-call-upload", form).0, status);
        gateway.wait_for_event("alert.raised", |event| event["subject"] == "Medic 21");
    }
    assert_eq!(of_type(&gateway.events(), "alert.raised").len(), 1);
}

#[test]
fn a_call_that_is_retried_while_the_disk_is_full_is_heard_once() {
    let gateway = Setup::new().config("recognition.thorough = false").start();
    let spoken = Timestamp::now();
    let upload = || call(clip("transporting"), spoken, 1, "");
    gateway.set_disk_full(true);
    assert_eq!(answer(&gateway, "/api/call-upload", upload()).0, 503);
    gateway.wait_for_event("transmission.heard", |_| true);
    // Long enough to overlap the gateway's own attempts to store it.
    let started = Instant::now();
    while started.elapsed() < Duration::from_millis(1500) {
        assert_eq!(answer(&gateway, "/api/call-upload", upload()).0, 503);
    }
    gateway.set_disk_full(false);
    gateway.wait_for_event("fault.cleared", |event| event["data"]["part"] == "journal");
    gateway.upload(upload());
    gateway.wait_for_metric("queued_transmissions", 0.0);
    assert_eq!(of_type(&gateway.events(), "transmission.heard").len(), 1);
}

#[test]
fn a_calls_emergency_flag_is_the_crews_and_not_the_dispatchers() {
    let gateway = Setup::new().config("recognition.model = '/no/such/model.bin'").start();
    let meta = json!({
        "start_time": Timestamp::now().as_second() - 10,
        "talkgroup": 7,
        "emergency": 1,
        "srcList": [{"src": 1, "pos": 0}, {"src": 1021, "pos": 1}, {"src": 1021, "pos": 2}],
    });
    let form = Form::new()
        .text("key", API_KEY)
        .text("meta", meta.to_string())
        .part("audio", Part::bytes(clip("code-15")));
    assert_eq!(answer(&gateway, "/api/trunk-recorder-call-upload", form).0, 200);
    let events = gateway.events();
    let subjects: Vec<_> =
        of_type(&events, "alert.raised").iter().map(|alert| &alert["subject"]).collect();
    assert_eq!(subjects, ["Medic 21"]);
}

#[test]
fn a_recorder_whose_clock_is_fast_cannot_answer_an_emergency() {
    let gateway = Setup::new().config("recognition.thorough = false").start();
    gateway.cad(status("Medic 21", "arrived"));
    gateway.cad(emergency("Medic 21"));
    gateway.upload(call(clip("code-15"), Timestamp::now() + Duration::from_secs(30), 1, "1021"));
    gateway.wait_for_event("transmission.heard", |_| true);
    assert_eq!(of_type(&gateway.events(), "check.confirmed").len(), 0);
}

/// sdrtrunk's file part has no type, and its `filename` comes before its `name`.
#[test]
fn sdrtrunks_mp3_and_trunk_recorders_m4a_are_heard() {
    let gateway = Setup::new().config("recognition.thorough = false").start();
    for (talkgroup, name) in [("1", "call.mp3"), ("2", "call.m4a")] {
        let file = gateway.setup.path(name);
        succeed(Command::new("ffmpeg").arg("-i").arg(fixture("clips/code-69-hot.wav")).arg(&file));
        let head =
            |names: &str| format!("--edge\r\nContent-Disposition: form-data; {names}\r\n\r\n");
        let fields = [
            ("key", API_KEY),
            ("system", "1"),
            ("talkgroup", talkgroup),
            ("dateTime", "2026-03-01T12:05:09Z"),
        ];
        let mut body =
            fields.map(|(name, value)| head(&format!("name=\"{name}\"")) + value + "\r\n").concat();
        body += &head(&format!("filename=\"{name}\"; name=\"audio\""));
        let body = [body.as_bytes(), &std::fs::read(file).unwrap(), b"\r\n--edge--\r\n"].concat();
        let post = gateway
            .post("/api/call-upload")
            .header("Content-Type", "multipart/form-data; boundary=edge");
        assert_eq!(post.body(body).send().unwrap().status(), 200);
        let heard = gateway.wait_for_event("transmission.heard", |event| {
            event["data"]["channel"] == format!("1/{talkgroup}")
        });
        assert_eq!(heard["data"]["phrases"], json!(["code_69_hot"]));
        assert_eq!(heard["time"], "2026-03-01T12:05:09Z");
    }
}

#[test]
fn a_reply_with_no_radio_id_clears_though_no_time_parts_it_from_its_question() {
    let gateway = Setup::new().config("recognition.thorough = false").start();
    let (audio, positions) = joined(&["contact-medic-21", "code-15"]);
    let sources = json!([{"src": 1, "pos": 0}, {"src": -1, "pos": positions[1]}]);
    let spoken = Timestamp::now() - Duration::from_secs(6);
    gateway.upload(call(audio, spoken, 7, "").text("sources", sources.to_string()));
    gateway.wait_for_event("check.confirmed", |event| event["subject"] == "Medic 21");
    assert!(of_type(&gateway.events(), "alert.raised").is_empty());
}
