//! Events and recognition through a real NATS server.

use std::fs;
use std::process::Command;

use jiff::Timestamp;
use serde_json::json;

use crate::harness::calls::{call, clip, emergency, status};
use crate::harness::{
    Gateway, NatsServer, Running, Setup, code15, make_certificate, of_type, succeed, wait_for,
};

const BACKLOG: &str = "outbox_backlog{part=\"nats\"}";

fn wait_for_fault(gateway: &Gateway, change: &str, part: &str) {
    gateway.wait_for_event(change, |event| event["data"]["part"] == part);
}

#[test]
fn every_event_is_stored_once_through_kills_of_the_server_and_the_gateway() {
    let mut server = NatsServer::start();
    let mut gateway = Setup::new().config(&(server.config() + "workers = false")).start();
    gateway.cad(status("Medic 21", "arrived"));
    gateway.wait_for_metric(BACKLOG, 0.0);
    server.kill();
    gateway.cad(emergency("Medic 21"));
    wait_for_fault(&gateway, "fault.raised", "nats");
    let (data, before) = (gateway.setup.path("data"), gateway.setup.path("before"));
    succeed(code15().args(["journal", "backup"]).arg(&before).arg("--data").arg(&data));
    server.restart();
    wait_for_fault(&gateway, "fault.cleared", "nats");
    gateway.wait_for_metric(BACKLOG, 0.0);
    assert_eq!(server.stored_events(), gateway.events());

    // A gateway that has forgotten what it sent sends the alert again.
    gateway.kill();
    fs::remove_dir_all(&data).unwrap();
    fs::rename(&before, &data).unwrap();
    gateway.restart();
    gateway.wait_for_metric(BACKLOG, 0.0);
    assert_eq!(of_type(&server.stored_events(), "alert.raised").len(), 1);
}

#[test]
fn workers_hear_over_tls_with_a_password_and_the_gateways_roster() {
    let setup = Setup::new();
    let [certificate, key] = make_certificate(&setup.path(""));
    let server = NatsServer::with_settings(&format!(
        "tls {{ cert_file: {certificate:?}, key_file: {key:?} }}\nauthorization {{ user: centre, password: s3cret }}"
    ));
    let nats =
        server.config() + "ca_file = 'certificate.pem'\nuser = 'centre'\npassword = 's3cret'\n";
    // Only a worker can recognise anything, since the gateway has no model.
    let gateway = setup
        .config(&format!("{nats}[recognition]\nmodel = '/no/model'\nthorough = false"))
        .start();
    let mut worker = code15();
    worker.args(["worker", "--model", "radio", "--config"]).arg(gateway.setup.path("code15.toml"));
    let mut worker = Running(worker.stderr(std::process::Stdio::null()).spawn().unwrap());
    gateway.cad(json!({"type": "roster_unit", "unit": "Medic 50"}));
    gateway.cad(status("Medic 50", "arrived"));
    gateway.wait_for_metric("workers", 1.0);
    gateway.upload(call(clip("code-15-medic-50"), Timestamp::now(), 1, ""));
    gateway.wait_for_event("check.confirmed", |event| event["subject"] == "Medic 50");

    succeed(Command::new("sh").args(["-c", &format!("kill -TERM {}", worker.0.id())]));
    assert!(wait_for("the worker to stop", || worker.0.try_wait().unwrap()).success());
}

#[test]
fn nothing_is_lost_when_a_worker_and_then_the_server_die_under_load() {
    const CALLS: u32 = 6;
    let mut server = NatsServer::start();
    let gateway =
        Setup::new().config(&(server.config() + "[recognition]\nthorough = false")).start();
    let mut workers = vec![server.start_worker(), server.start_worker()];
    gateway.wait_for_metric("workers", 2.0);
    let upload =
        |talkgroup| gateway.upload(call(clip("transporting"), Timestamp::now(), talkgroup, ""));
    (0..CALLS / 2).for_each(upload);
    workers.pop();
    gateway.wait_for_metric("queued_transmissions", 0.0);

    (CALLS / 2..CALLS).for_each(upload);
    server.kill();
    gateway.cad(emergency("Medic 21"));
    gateway.wait_for_event("alert.raised", |_| true);
    wait_for("the fault", || (gateway.metric("fault{part=\"workers\"}") == 1.0).then_some(()));
    let mut channels = wait_for("every verdict", || {
        let events = gateway.events();
        let heard = of_type(&events, "transmission.heard");
        let channels: Vec<_> =
            heard.iter().map(|event| event["data"]["channel"].to_string()).collect();
        (channels.len() >= CALLS as usize).then_some(channels)
    });
    channels.sort();
    assert_eq!(
        channels,
        (0..CALLS).map(|talkgroup| format!("\"1/{talkgroup}\"")).collect::<Vec<_>>()
    );

    server.restart();
    gateway.wait_for_metric("workers", 1.0);
    gateway.wait_for_metric("open_faults", 0.0);

    upload(CALLS);
    workers.clear();
    gateway.wait_for_metric("fault{part=\"workers\"}", 1.0);
    gateway.wait_for_event("transmission.heard", |event| {
        event["data"]["channel"] == format!("1/{CALLS}")
    });
}
