//! Alerts as CAP 1.2, read back by libxml2.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::json;

use crate::harness::calls::{emergency, status};
use crate::harness::{Gateway, Receiver, Setup, repository, succeed, wait_for};

const LOCATION: &str = "Smith & Sons <b>]]> Québec";

/// The messages of an alert whose button is pressed twice before a restart, and once after it.
fn life_of_an_alert() -> (Gateway, Vec<PathBuf>) {
    let receiver = Receiver::start();
    let mut gateway = Setup::new().config(&(receiver.config() + "format = 'cap'")).start();
    let messages = |count: usize| {
        wait_for("CAP messages", || {
            // Delivery is at least once, and a repeat is the same to the byte.
            let mut bodies = Vec::new();
            for delivery in receiver.deliveries() {
                if !bodies.contains(&delivery.body) {
                    bodies.push(delivery.body);
                }
            }
            Some(bodies).filter(|bodies| bodies.len() >= count)
        })
    };
    gateway.cad(json!({"type": "incident", "id": "E-Medic 21", "location": LOCATION, "latitude": 51.5, "longitude": -114.25}));
    gateway.cad(status("Medic 21", "arrived"));
    gateway.cad(emergency("Medic 21"));
    gateway.cad(emergency("Medic 21"));
    messages(2);
    gateway.cad(status("Medic 4", "arrived"));
    gateway.restart();
    gateway.cad(emergency("Medic 21"));
    let alert = &gateway.get_json("/api/v1/alerts")[0];
    gateway.cad(json!({"type": "acknowledge", "alert": alert["alert"], "by": "ECO 1"}));
    for action in alert["actions"].as_array().unwrap() {
        gateway.cad(json!({"type": "alert_action", "alert": alert["alert"], "action": action["id"], "by": "ECO 1"}));
    }
    gateway.cad(json!({"type": "close_alert", "alert": alert["alert"], "by": "ECO 1"}));

    let save = |(number, body): (usize, &String)| {
        let file = gateway.setup.path(&format!("{number}.xml"));
        fs::write(&file, body).unwrap();
        file
    };
    let files = messages(5).iter().enumerate().map(save).collect();
    (gateway, files)
}

fn element(file: &Path, name: &str) -> String {
    let path = format!("string(//*[local-name()='{name}'])");
    succeed(Command::new("xmllint").args(["--xpath", &path]).arg(file)).trim().to_owned()
}

#[test]
fn each_message_cites_all_that_are_live_even_across_a_restart() {
    let (_gateway, files) = life_of_an_alert();
    let each = |name| files.iter().map(|file| element(file, name)).collect::<Vec<_>>();
    assert_eq!(each("msgType"), ["Alert", "Update", "Update", "Ack", "Cancel"]);
    assert_eq!(each("status"), ["Actual"; 5]);
    assert_eq!(element(&files[0], "areaDesc"), LOCATION);
    assert_eq!(element(&files[0], "circle"), "51.5,-114.25 0");
    assert!(element(&files[0], "sent").ends_with("-00:00"));
    let name =
        |file: &PathBuf| ["sender", "identifier", "sent"].map(|it| element(file, it)).join(",");
    let names: Vec<_> = files.iter().map(name).collect();
    assert_eq!(each("references"), [0, 1, 2, 3, 3].map(|live| names[..live].join(" ")));
}

#[test]
#[ignore = "skipped unless CODE15_CAP_SCHEMA names OASIS's CAP-v1.2.xsd, which is theirs to distribute"]
fn every_message_fits_the_schema() {
    let schema = std::env::var_os("CODE15_CAP_SCHEMA").expect("CODE15_CAP_SCHEMA names the schema");
    let (_gateway, files) = life_of_an_alert();
    let schema = repository("").join(schema);
    succeed(Command::new("xmllint").args(["--noout", "--schema"]).arg(schema).args(&files));
}
