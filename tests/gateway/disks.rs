//! A disk that is locked, hung or filling.

use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use code15_journal::{Batch, Journal};
use jiff::Timestamp;
use serde_json::{Value, json};

use crate::harness::calls::{call, clip, emergency, status};
use crate::harness::{Gateway, Receiver, Setup, of_type, repository, succeed, wait_for};

/// The promise is 250 ms, which `make bench` measures. Tests share their cores, so only the
/// quickest of several is held to it.
const ALERT_LIMIT: Duration = Duration::from_millis(250);

fn quickest_alert(gateway: &Gateway, receiver: &Receiver) -> Duration {
    let time = |number| {
        let (unit, sent) = (format!("Spare {number}"), Instant::now());
        let post = gateway.post("/api/v1/cad").header("Idempotency-Key", &unit);
        assert_eq!(post.json(&emergency(&unit)).send().unwrap().status(), 202);
        receiver.wait_for_event("alert.raised", |alert| alert["subject"] == unit);
        let mut deliveries = receiver.deliveries().into_iter();
        deliveries.find(|delivery| delivery.body.contains(&unit)).unwrap().received - sent
    };
    (0..5).map(time).min().unwrap()
}

fn stored_alerts(gateway: &mut Gateway) -> usize {
    wait_for("the disk to catch up", || {
        (gateway.try_cad(&status("Medic 4", "arrived")).status() == 200).then_some(())
    });
    gateway.restart();
    of_type(&gateway.events(), "alert.raised").len()
}

#[test]
fn an_alert_does_not_wait_for_a_locked_journal_and_is_stored_later() {
    let receiver = Receiver::start();
    let mut gateway = Setup::new().config(&receiver.config()).start();
    let lock = rusqlite::Connection::open(gateway.setup.path("data/journal.db")).unwrap();
    lock.execute_batch("BEGIN EXCLUSIVE").unwrap();
    assert!(quickest_alert(&gateway, &receiver) < ALERT_LIMIT);
    drop(lock);
    assert_eq!(stored_alerts(&mut gateway), 5);
}

/// Everything in its folder hangs while the file `hung` is there, the log too.
fn start_on_a_disk_that_can_hang(receiver: &Receiver) -> Gateway {
    let setup =
        Setup::new().config(&format!("recognition.thorough = false\n{}", receiver.config()));
    let [library, flag, folder] =
        ["hang.so", "hung", ""].map(|name| setup.path(name).to_str().unwrap().to_owned());
    let source = repository("tests/fixtures/hang.c");
    succeed(Command::new("cc").args(["-shared", "-fPIC", "-o", &library]).arg(source).arg("-ldl"));
    setup.env("LD_PRELOAD", &library).env("HANG_WHILE", &flag).env("HANG_FOLDER", &folder).start()
}

#[test]
fn on_a_hung_disk_alerts_speech_and_health_go_on() {
    let receiver = Receiver::start();
    let mut gateway = start_on_a_disk_that_can_hang(&receiver);
    gateway.cad(status("Medic 21", "arrived"));
    fs::write(gateway.setup.path("hung"), "").unwrap();
    assert!(quickest_alert(&gateway, &receiver) < ALERT_LIMIT);
    receiver.wait_for_event("fault.raised", |event| event["subject"] == "journal");
    assert_eq!(gateway.get("/healthz").send().unwrap().status(), 503);
    let help = call(clip("code-200"), Timestamp::now() - Duration::from_secs(5), 1, "");
    gateway.post("/api/call-upload").multipart(help).send().unwrap();
    receiver.wait_for_event("alert.raised", |alert| alert["data"]["kind"] == "code_200");

    fs::remove_file(gateway.setup.path("hung")).unwrap();
    assert_eq!(stored_alerts(&mut gateway), 6);
}

#[test]
fn a_crash_on_a_hung_disk_reuses_no_id_and_no_alert_number() {
    let receiver = Receiver::start();
    let mut gateway = start_on_a_disk_that_can_hang(&receiver);
    gateway.cad(status("Medic 21", "arrived"));
    fs::write(gateway.setup.path("hung"), "").unwrap();
    gateway.cad(emergency("Medic 21"));
    let lost = receiver.wait_for_event("alert.raised", |_| true);
    gateway.kill();
    fs::remove_file(gateway.setup.path("hung")).unwrap();
    gateway.restart();
    gateway.cad(emergency("Medic 4"));
    let later = receiver.wait_for_event("alert.raised", |alert| alert["subject"] == "Medic 4");
    let id = |event: &Value| event["id"].as_str().unwrap().parse::<u64>().unwrap();
    assert!(id(of_type(&gateway.events(), "fault.raised")[0]) > id(&lost));
    assert!(later["data"]["alert"].as_u64() > lost["data"]["alert"].as_u64());
}

#[test]
fn a_disk_that_is_filling_is_a_fault_with_the_days_left() {
    let setup = Setup::new();
    let petabytes_free_each_hour = [4, 3, 2, 1].map(|petabytes: u64| petabytes << 50);
    let history = ("gateway/free-space".into(), Some(json!(petabytes_free_each_hour).to_string()));
    let batch = Batch { state: vec![history], ..Batch::default() };
    Journal::open(setup.path("data")).unwrap().commit(&batch).unwrap();
    let gateway = setup.start();
    assert!(gateway.wait_for_fault("disk_space").contains("less than 1 day left"));
    assert_eq!(gateway.get_json("/healthz")["status"], "degraded");
}
