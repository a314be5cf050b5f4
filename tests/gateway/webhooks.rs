//! Events pushed to CAD.

use std::fs;
use std::net::TcpListener;

use serde_json::Value;

use crate::harness::calls::{emergency, status};
use crate::harness::{Receiver, Setup, code15, json_lines, of_type};

#[test]
fn a_dead_endpoint_delays_no_other_and_gets_everything_when_it_returns() {
    let (healthy, dead) = (Receiver::start(), Receiver::start());
    dead.answer_with(503);
    // It accepts connections and never answers.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let hung = format!("[[webhook]]\nurl = 'http://{}/'\n", listener.local_addr().unwrap());
    let config = format!("{hung}{}name = 'cad'\n{}", dead.config(), healthy.config());
    let mut gateway = Setup::new().config(&config).start();
    gateway.cad(emergency("Medic 21"));
    healthy.wait_for_event("alert.raised", |_| true);
    healthy.wait_for_event("fault.raised", |event| event["data"]["part"] == "webhook:cad");
    assert_eq!(gateway.get_json("/healthz")["status"], "degraded");

    gateway.restart();
    gateway.cad(status("Medic 4", "arrived"));
    dead.answer_with(200);
    dead.wait_for_event("fault.cleared", |event| event["data"]["part"] == "webhook:cad");
    let received = dead.events();
    assert_eq!(received, gateway.events()[..received.len()]);
    assert_eq!(of_type(&received, "unit.status_changed").len(), 1);
}

#[test]
fn a_refused_event_blocks_no_later_alert_and_is_offered_again() {
    let receiver = Receiver::start();
    receiver.refuse_bodies_with(Some("unit.status_changed"));
    let gateway = Setup::new().config(&receiver.config()).start();
    gateway.cad(status("Medic 4", "arrived"));
    gateway.cad(emergency("Medic 21"));
    receiver.wait_for_event("alert.raised", |_| true);
    receiver.wait_for_event("fault.raised", |_| true);
    receiver.refuse_bodies_with(None);
    receiver.wait_for_event("unit.status_changed", |_| true);
    receiver.wait_for_event("fault.cleared", |_| true);
}

#[test]
fn a_new_endpoint_gets_only_new_events_of_its_types() {
    let mut gateway = Setup::new().start();
    gateway.cad(emergency("Medic 21"));
    let receiver = Receiver::start();
    let config = receiver.config() + "events = ['alert.*']\nauthorization = 'Bearer abc'";
    fs::write(gateway.setup.path("code15.toml"), config).unwrap();
    gateway.restart();
    gateway.cad(status("Medic 4", "arrived"));
    gateway.cad(emergency("Medic 4"));
    let alert = receiver.wait_for_event("alert.raised", |event| event["subject"] == "Medic 4");
    assert_eq!(receiver.events(), [alert]);
    let headers = &receiver.deliveries()[0].headers;
    assert_eq!(headers["content-type"], "application/cloudevents+json");
    assert_eq!(headers["authorization"], "Bearer abc");
}

#[test]
fn a_filter_that_can_match_nothing_is_a_fault_and_fails_the_doctor() {
    let receiver = Receiver::start();
    let config = |events: &str, cap_events: &str| {
        let hook = receiver.config();
        format!(
            "{hook}name = 'cad'\nevents = ['{events}', 'fault']\n\
             {hook}name = 'county'\nformat = 'cap'\nevents = ['{cap_events}']\n"
        )
    };
    let mut gateway = Setup::new().config(&config("alerts.*", "check.*")).start();
    let fault = |name: &str| {
        let part = format!("webhook_filter:{name}");
        let raised = receiver.wait_for_event("fault.raised", |event| event["data"]["part"] == part);
        raised["data"]["message"].as_str().unwrap().to_owned()
    };
    let (misspelt, not_cap) = (fault("cad"), fault("county"));
    assert!(misspelt.starts_with(r#""alerts.*""#) && misspelt.ends_with(r#""alert.*""#));
    assert!(not_cap.contains("nothing that is sent as CAP"), "{not_cap}");

    // With no such model, the doctor has none to load.
    let doctor =
        ["doctor", "--json", "--config", "code15.toml", "--data", "data", "--model", "no.bin"];
    let failures = |setup: &Setup| -> Vec<Value> {
        let findings =
            json_lines(&code15().current_dir(setup.path("")).args(doctor).output().unwrap());
        let failed =
            findings.iter().filter(|it| it["check"] == "webhooks" && it["status"] == "failed");
        failed.map(|finding| finding["message"].clone()).collect()
    };
    assert_eq!(
        failures(&gateway.setup),
        [format!("cad: {misspelt}"), format!("county: {not_cap}")]
    );

    fs::write(gateway.setup.path("code15.toml"), config("alert.*", "alert")).unwrap();
    assert!(failures(&gateway.setup).is_empty());
    gateway.restart();
    receiver.wait_for_event("fault.cleared", |event| event["data"]["part"] == "webhook_filter:cad");
}
