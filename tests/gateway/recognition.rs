//! The recognition queue, fed by uploads.

use std::fs;
use std::time::Duration;

use jiff::Timestamp;
use serde_json::Value;

use crate::harness::calls::{call, clip, emergency, joined, status};
use crate::harness::{Gateway, Setup, of_type, wait_for};

fn channels_heard(gateway: &Gateway, count: usize) -> Vec<Value> {
    wait_for("every verdict", || {
        let events = gateway.events();
        let heard = of_type(&events, "transmission.heard");
        (heard.len() >= count)
            .then(|| heard.iter().map(|event| event["data"]["channel"].clone()).collect())
    })
}

#[test]
fn speech_waits_in_the_journal_while_the_recognizer_is_down_and_the_reply_goes_first() {
    let broken = "[recognition]\nmodel = '/no/such/model.bin'\nqueue_limit = '100ms'";
    let mut gateway = Setup::new().config(broken).start();
    gateway.cad(status("Medic 21", "arrived"));
    let earlier = Timestamp::now() - Duration::from_secs(600);
    gateway.upload(call(clip("two-hundred-metres"), earlier, 2, ""));
    gateway.upload(call(joined(&["two-hundred-metres"; 4]).0, earlier, 3, ""));
    for part in ["recognizer", "recognition_queue"] {
        gateway.wait_for_event("fault.raised", |event| event["data"]["part"] == part);
    }
    assert_eq!(gateway.get_json("/healthz")["status"], "failing");
    gateway.cad(emergency("Medic 21"));
    gateway.upload(call(clip("code-15"), Timestamp::now(), 1, "1021"));

    fs::write(
        gateway.setup.path("code15.toml"),
        "[recognition]\nthorough = false\nqueue_limit = '10m'",
    )
    .unwrap();
    gateway.restart();
    let order = channels_heard(&gateway, 3);
    assert_eq!(order[0], "1/1", "{order:?}");
    assert_eq!(order.len(), 3);
    gateway.wait_for_event("check.confirmed", |event| event["subject"] == "Medic 21");
    wait_for("every fault to clear but the outage", || {
        let faults = gateway.get_json("/healthz")["faults"].take();
        // No board is open here, which becomes a fault of its own.
        let stays = |part: Option<&str>| matches!(part, Some("outage" | "unwatched"));
        faults.as_array()?.iter().all(|fault| stays(fault["part"].as_str())).then_some(())
    });
}

#[test]
fn idle_time_gives_a_second_transcript_beside_the_first() {
    let gateway = Gateway::start();
    gateway.upload(call(clip("code-69-hot"), Timestamp::now(), 1, ""));
    let first = gateway.wait_for_event("transmission.heard", |_| true);
    let second = gateway.wait_for_event("transmission.revised", |_| true);
    assert_eq!(first["data"]["transmission"], second["data"]["transmission"]);
    assert_eq!(of_type(&gateway.events(), "alert.raised").len(), 1);
}

#[test]
fn sigterm_finishes_the_speech_in_flight() {
    let receiver = crate::harness::Receiver::start();
    let mut gateway =
        Setup::new().config(&(receiver.config() + "[recognition]\nthorough = false")).start();
    // The first call loads the model, which a busy machine may not manage within a stop.
    gateway.upload(call(clip("transporting"), Timestamp::now(), 2, ""));
    channels_heard(&gateway, 1);
    gateway.upload(call(clip("code-200"), Timestamp::now(), 1, "1021"));
    assert!(gateway.terminate().success());
    assert_eq!(of_type(&receiver.events(), "alert.raised").len(), 1);
}

#[test]
fn a_recognizer_that_fails_its_self_test_is_a_fault_until_its_model_is_mended() {
    let setup = Setup::new().config("[recognition]\nmodel = 'model.bin'\nthorough = false");
    let sound = fs::read(code15_asr::models::named("base").unwrap().path()).unwrap();
    // The file ends with the encoder's last scale and bias, each of 512 floats. Without the scale
    // it loads, and is deaf.
    let name = b"encoder.ln_post.weight";
    let scale = sound.windows(name.len()).rposition(|bytes| bytes == name).unwrap() + name.len();
    let mut deaf = sound.clone();
    deaf[scale..scale + 4 * 512].fill(0);
    fs::write(setup.path("model.bin"), deaf).unwrap();
    let gateway = setup.start();
    gateway.upload(call(clip("code-200"), Timestamp::now(), 1, "1021"));
    let fault =
        gateway.wait_for_event("fault.raised", |event| event["data"]["part"] == "recognizer");
    assert!(fault.to_string().contains("self-test"), "{fault}");
    assert_eq!(gateway.get("/healthz").send().unwrap().status(), 503);

    fs::write(gateway.setup.path("model.bin"), sound).unwrap();
    gateway.wait_for_event("fault.cleared", |event| event["data"]["part"] == "recognizer");
    gateway.wait_for_event("alert.raised", |event| event["data"]["reason"] == "declared");
}
