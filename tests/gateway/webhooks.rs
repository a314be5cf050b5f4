//! Events pushed to CAD.

use std::fs;
use std::net::TcpListener;
use std::process::Command;

use serde_json::json;

use crate::harness::calls::{emergency, status};
use crate::harness::{Receiver, Setup, of_type, repository, succeed, wait_for};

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
fn an_alert_goes_out_as_cap_and_is_cancelled_by_reference() {
    let receiver = Receiver::start();
    let gateway = Setup::new().config(&(receiver.config() + "format = 'cap'")).start();
    let location = "Smith & Sons <b>]]> Québec";
    gateway.cad(json!({"type": "incident", "id": "E-Medic 21", "location": location}));
    gateway.cad(status("Medic 21", "arrived"));
    gateway.cad(emergency("Medic 21"));
    let alert = &gateway.get_json("/api/v1/alerts")[0];
    gateway.cad(json!({"type": "acknowledge", "alert": alert["alert"], "by": "ECO 1"}));
    for action in alert["actions"].as_array().unwrap() {
        gateway.cad(json!({"type": "alert_action", "alert": alert["alert"], "action": action["id"], "by": "ECO 1"}));
    }
    gateway.cad(json!({"type": "close_alert", "alert": alert["alert"], "by": "ECO 1"}));

    let deliveries =
        wait_for("three messages", || Some(receiver.deliveries()).filter(|all| all.len() == 3));
    let files = ["alert.xml", "ack.xml", "cancel.xml"].map(|name| gateway.setup.path(name));
    for (file, delivery) in files.iter().zip(&deliveries) {
        fs::write(file, &delivery.body).unwrap();
    }
    let element = |message: usize, name: &str| {
        let path = format!("string(//*[local-name()='{name}'])");
        succeed(Command::new("xmllint").args(["--xpath", &path]).arg(&files[message]))
            .trim()
            .to_owned()
    };
    assert_eq!([0, 1, 2].map(|message| element(message, "msgType")), ["Alert", "Ack", "Cancel"]);
    assert_eq!(element(0, "areaDesc"), location);
    assert!(element(0, "sent").ends_with("-00:00"));
    assert_eq!(
        element(2, "references"),
        ["sender", "identifier", "sent"].map(|name| element(0, name)).join(",")
    );

    // The schema is OASIS's to distribute, so it is checked as well wherever a copy is at hand.
    let schema = std::env::var_os("CODE15_CAP_SCHEMA").map(|path| repository("").join(path));
    if let Some(schema) = schema {
        succeed(Command::new("xmllint").args(["--noout", "--schema"]).arg(schema).args(&files));
    }
}
