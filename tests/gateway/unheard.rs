//! Speech that the recognizer fails at, or that ends the process.

use std::fs;

use jiff::Timestamp;
use serde_json::Value;

use crate::harness::calls::{call, clip, joined};
use crate::harness::{Gateway, Setup, of_type, wait_for};

fn wait_for_request_to_listen(gateway: &Gateway) -> Value {
    let is_request = |event: &Value| event["subject"].as_str().unwrap().starts_with("not_recog");
    let fault = gateway.wait_for_event("fault.raised", is_request)["data"].take();
    assert!(fault["message"].as_str().unwrap().starts_with("not recognised: listen"), "{fault}");
    fault
}

#[test]
fn a_pass_that_fails_is_tried_once_more_and_then_a_person_is_asked_to_listen() {
    let mut gateway = Setup::new().config("recognition.model = '/no/such/model.bin'").start();
    gateway.upload(call(clip("code-200"), Timestamp::now(), 1, "1021"));
    gateway.terminate();
    let journal = rusqlite::Connection::open(gateway.setup.path("data/journal.db")).unwrap();
    journal.execute("ALTER TABLE audio RENAME COLUMN wav TO damaged", []).unwrap();
    fs::write(gateway.setup.path("code15.toml"), "").unwrap();
    gateway.restart();
    assert!(wait_for_request_to_listen(&gateway)["message"].as_str().unwrap().contains("Medic 21"));
    wait_for("two failures", || {
        (gateway.log().matches("cannot recognise transmission").count() >= 2).then_some(())
    });
}

#[test]
fn a_clip_at_which_the_gateway_dies_twice_is_set_aside() {
    let mut gateway = Setup::new().config("recognition.thorough = false").start();
    let long = joined(&["two-hundred-metres"; 12]).0;
    gateway.upload(call(long, Timestamp::now() - std::time::Duration::from_secs(120), 1, ""));
    for crashes in 1..=2 {
        wait_for("the pass to begin", || {
            let marks = fs::read_to_string(gateway.setup.path("data/last-sent")).unwrap();
            marks.contains(&format!("\":{crashes}}}}}")).then_some(())
        });
        gateway.restart();
    }
    let transmission = wait_for_request_to_listen(&gateway)["transmission"].take();
    let audio = format!("/api/v1/transmissions/{}/audio", transmission.as_str().unwrap());
    assert_eq!(gateway.get(&audio).send().unwrap().status(), 200);

    gateway.restart();
    gateway.upload(call(clip("code-200"), Timestamp::now(), 2, ""));
    gateway.wait_for_event("alert.raised", |alert| alert["data"]["kind"] == "code_200");
    let events = gateway.events();
    let heard = of_type(&events, "transmission.heard");
    let models: Vec<_> = heard.iter().map(|event| event["data"]["model"].as_str()).collect();
    assert!(matches!(models[..], [None, Some(model)] if model.starts_with("radio@")), "{models:?}");
}
