//! Kills, full disks and clock steps.

use std::fs;
use std::process::Command;
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use crate::harness::calls::{emergency, status};
use crate::harness::{Gateway, Receiver, Setup, code15, fail, of_type, succeed};

fn time(event: &Value) -> Timestamp {
    event["time"].as_str().unwrap().parse().unwrap()
}

fn verify(gateway: &Gateway, folder: &str) -> Command {
    let mut command = code15();
    command.args(["journal", "verify", "--data"]).arg(gateway.setup.path(folder));
    command
}

#[test]
fn timers_and_alerts_are_back_after_a_kill_and_what_fell_due_fires() {
    let mut gateway = Setup::new().config("watch.first_check = '2s'").start();
    gateway.cad(emergency("Medic 4"));
    let alerts = gateway.get_json("/api/v1/alerts");
    gateway.cad(status("Medic 21", "arrived"));
    gateway.kill();
    std::thread::sleep(Duration::from_secs(2));
    gateway.restart();

    let due = gateway.wait_for_event("check.due", |event| event["subject"] == "Medic 21");
    let events = gateway.events();
    let arrived = of_type(&events, "unit.status_changed")[0];
    assert_eq!(time(&due).duration_since(time(arrived)), SignedDuration::from_secs(2));
    assert_eq!(gateway.get_json("/api/v1/alerts"), alerts);
    assert_eq!(of_type(&events, "alert.raised").len(), 1);
    succeed(&mut verify(&gateway, "data"));
}

#[test]
fn an_emergency_under_a_used_key_alerts_and_its_repeat_counts_once() {
    let mut gateway = Gateway::start();
    let send = |gateway: &Gateway, message: Value| {
        let post = gateway.post("/api/v1/cad").header("Idempotency-Key", "7").json(&message);
        post.send().unwrap().error_for_status().unwrap().json::<Value>().unwrap()
    };
    send(&gateway, status("Medic 21", "arrived"));
    for unit in ["Medic 21", "Medic 4"] {
        assert_eq!(send(&gateway, emergency(unit))["duplicate"], false);
        gateway.restart();
        assert_eq!(send(&gateway, emergency(unit))["duplicate"], true);
    }
    assert_eq!(of_type(&gateway.events(), "alert.raised").len(), 2);
}

#[test]
fn two_gateways_cannot_share_a_folder() {
    let gateway = Gateway::start();
    let error = fail(&mut gateway.setup.command());
    assert!(error.contains("another gateway"), "{error}");
}

#[test]
fn on_a_full_disk_alerts_go_out_with_a_fault_and_are_saved_later() {
    let receiver = Receiver::start();
    let mut gateway = Setup::new().config(&receiver.config()).start();
    gateway.cad(status("Medic 21", "arrived"));
    gateway.set_disk_full(true);
    let response = gateway.try_cad(&emergency("Medic 21"));
    assert_eq!(response.status(), 202);
    assert_eq!(response.json::<Value>().unwrap()["durable"], false);
    receiver.wait_for_event("alert.raised", |_| true);
    receiver.wait_for_event("fault.raised", |event| event["data"]["part"] == "journal");
    assert_eq!(gateway.get("/healthz").send().unwrap().status(), 503);

    gateway.set_disk_full(false);
    receiver.wait_for_event("fault.cleared", |_| true);
    gateway.restart();
    assert_eq!(of_type(&gateway.events(), "alert.raised").len(), 1);
    assert_eq!(gateway.get_json("/api/v1/alerts")[0]["unit"], "Medic 21");
    succeed(&mut verify(&gateway, "data"));
}

#[test]
fn a_stop_just_after_room_is_made_saves_what_waited() {
    let mut gateway = Gateway::start();
    gateway.set_disk_full(true);
    assert_eq!(gateway.try_cad(&emergency("Medic 21")).status(), 202);
    gateway.set_disk_full(false);
    assert!(gateway.terminate().success());
    gateway.restart();
    assert_eq!(gateway.get_json("/api/v1/alerts")[0]["unit"], "Medic 21");
}

#[test]
fn an_id_that_went_out_unsaved_is_never_used_again() {
    let receiver = Receiver::start();
    let mut gateway = Setup::new().config(&receiver.config()).start();
    gateway.cad(status("Medic 21", "arrived"));
    gateway.set_disk_full(true);
    gateway.cad(emergency("Medic 21"));
    let lost = receiver.wait_for_event("fault.raised", |_| true);
    gateway.restart();
    gateway.cad(emergency("Medic 4"));
    let later = receiver.wait_for_event("alert.raised", |event| event["subject"] == "Medic 4");
    let id = |event: &Value| event["id"].as_str().unwrap().parse::<u64>().unwrap();
    assert!(id(&later) > id(&lost));
}

#[test]
fn a_backup_made_while_running_restores_the_watch_and_shows_tampering() {
    let mut gateway = Gateway::start();
    gateway.cad(emergency("Medic 21"));
    let (data, backup) = (gateway.setup.path("data"), gateway.setup.path("backup"));
    succeed(code15().args(["journal", "backup"]).arg(&backup).arg("--data").arg(&data));
    let [first, second] = [(); 2].map(|()| {
        gateway.kill();
        fs::remove_dir_all(&data).unwrap();
        succeed(code15().args(["journal", "restore"]).arg(&backup).arg("--data").arg(&data));
        gateway.restart();
        assert_eq!(gateway.get_json("/api/v1/alerts")[0]["unit"], "Medic 21");
        let receipt: Value = gateway.try_cad(&emergency("Medic 4")).json().unwrap();
        let alert = of_type(&gateway.events(), "alert.raised")[1]["data"]["alert"].as_u64();
        (receipt["events"][0].as_str().unwrap().parse::<u64>().unwrap(), alert.unwrap())
    });
    // CAD may have seen events that came after the backup, so their numbers are not used again.
    assert!(1_000_000 < first.0 && first.0 < second.0);
    assert!(1_000_000 < first.1 && first.1 < second.1);

    let file = backup.join("journal.db");
    let mut bytes = fs::read(&file).unwrap();
    let word = b"Emergency button";
    while let Some(at) = bytes.windows(word.len()).position(|window| window == word) {
        bytes[at] = b'e';
    }
    fs::write(&file, bytes).unwrap();
    assert!(fail(&mut verify(&gateway, "backup")).contains("fails verification"));
}
