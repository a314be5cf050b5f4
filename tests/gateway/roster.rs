//! The roster file, edited under a running gateway and under a stopped one.

#[path = "../../phrasebook/tests/workbook/mod.rs"]
mod workbook;

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::harness::calls::status;
use crate::harness::{Gateway, ROSTER, code15, of_type, stdout, succeed, wait_for};

/// As in `Medic 4=1004`.
fn units(gateway: &Gateway) -> Vec<String> {
    let describe = |unit: &Value| {
        let radios = unit["radio_ids"].as_array().unwrap().iter().flat_map(Value::as_str);
        format!("{}={}", unit["name"].as_str().unwrap(), radios.collect::<Vec<_>>().join(" "))
    };
    gateway.get_json("/api/v1/roster").as_array().unwrap().iter().map(describe).collect()
}

fn wait_for_unit(gateway: &Gateway, unit: &str) {
    wait_for(unit, || units(gateway).iter().any(|it| it == unit).then_some(()));
}

fn faults(gateway: &Gateway) -> Vec<String> {
    let health = gateway.get_json("/healthz");
    let parts = health["faults"].as_array().unwrap().iter().flat_map(|it| it["part"].as_str());
    parts.filter(|part| part.starts_with("roster")).map(Into::into).collect()
}

fn wait_for_faults(gateway: &Gateway, parts: &[&str]) {
    wait_for("the roster's faults", || (faults(gateway) == parts).then_some(()));
}

fn write(gateway: &Gateway, contents: impl AsRef<[u8]>) {
    fs::write(gateway.setup.path("roster.csv"), contents).unwrap();
}

fn doctor(gateway: &Gateway, flags: &[&str]) -> String {
    let mut command = code15();
    command.current_dir(gateway.setup.path("")).args(["doctor", "--roster", "roster.csv"]);
    // A model that is not there is quick to check.
    stdout(&command.args(["--data", "data", "--model", "./none"]).args(flags).output().unwrap())
}

#[test]
fn it_follows_the_file_however_that_is_saved() {
    let gateway = Gateway::start();
    write(&gateway, format!("{ROSTER}Medic 5,1005,\n"));
    wait_for_unit(&gateway, "Medic 5=1005");
    gateway.wait_for_event("roster.changed", |event| event["subject"] == "Medic 5");

    let sheet =
        "Radio list\nCall Sign|Portable 1|Portable 2|Station\nMedic 6|0061|0062|North\nTotal|2";
    fs::write(gateway.setup.path("saving"), workbook::workbook(&[("Fleet", sheet)])).unwrap();
    fs::rename(gateway.setup.path("saving"), gateway.setup.path("roster.csv")).unwrap();
    wait_for_unit(&gateway, "Medic 6=61 62");
    assert_eq!((units(&gateway).len(), faults(&gateway)), (1, vec![]));
    let ignored = "the column \"Station\" of the sheet \"Fleet\" is ignored";
    wait_for("the log", || gateway.log().contains(ignored).then_some(()));
    assert!(doctor(&gateway, &[]).contains(ignored));

    succeed(Command::new("sh").args(["-c", &format!("kill -HUP {}", gateway.process.id())]));
    wait_for("the reload", || gateway.log().contains("read again").then_some(()));
    write(&gateway, "Unit,Walkie\nMedic 6,61\n");
    assert!(gateway.wait_for_fault("roster:radios").contains("no unit has a radio ID"));
}

#[test]
fn a_bad_edit_leaves_the_last_good_roster_in_use_across_a_restart() {
    let mut gateway = Gateway::start();
    let good = units(&gateway);
    write(&gateway, format!("{ROSTER}Medic 5,1004,\n"));
    let fault = gateway.wait_for_fault("roster");
    assert!(fault.contains("\"Medic 4\" (row 4) and \"Medic 5\" (row 5)"), "{fault}");
    gateway.restart();
    assert_eq!((units(&gateway), faults(&gateway)), (good.clone(), vec!["roster".into()]));

    // Cut short within a radio ID, and then gone altogether.
    for contents in [Some(&ROSTER[..ROSTER.len() - 8]), None] {
        write(&gateway, ROSTER);
        wait_for_faults(&gateway, &[]);
        match contents {
            Some(contents) => write(&gateway, contents),
            None => fs::remove_file(gateway.setup.path("roster.csv")).unwrap(),
        }
        wait_for_faults(&gateway, &["roster"]);
        assert_eq!(units(&gateway), good);
    }
}

#[test]
fn a_crew_on_watch_is_known_until_its_call_ends_whatever_the_file_says() {
    let mut gateway = Gateway::start();
    gateway.cad(status("Medic 21", "arrived"));
    gateway.cad(status("Medic 4", "arrived"));
    let due = |gateway: &Gateway, unit: &str| {
        gateway.get_json(&format!("/api/v1/units/{unit}"))["next_check"].as_str().map(String::from)
    };
    let before = ["Medic 21", "Medic 4"].map(|unit| Some(due(&gateway, unit).unwrap()));

    gateway.kill();
    write(&gateway, "unit,radio_id\nRescue 4,1004\n");
    gateway.restart();
    assert!(gateway.wait_for_fault("roster:on_watch").contains("Medic 21, Medic 4"));
    gateway.restart();
    assert_eq!(units(&gateway), ["Rescue 4=1004", "Medic 21=1021", "Medic 4="]);
    assert_eq!(["Medic 21", "Medic 4"].map(|unit| due(&gateway, unit)), before);
    gateway.cad(json!({"type": "mdt_message", "unit": "Medic 21", "text": "Medic 21, Code 15"}));
    assert_eq!(of_type(&gateway.events(), "check.confirmed").len(), 1);

    write(&gateway, "unit,radio_id,spoken\nRescue 4,1004,Medic 4\n");
    wait_for("the renaming", || (due(&gateway, "Rescue 4") == before[1]).then_some(()));
    gateway.cad(status("Medic 21", "cleared"));
    wait_for_faults(&gateway, &[]);
    assert_eq!(units(&gateway), ["Rescue 4=1004"]);
}

#[test]
fn the_doctor_shows_and_drops_cads_overrides_with_the_gateway_running_or_not() {
    let mut gateway = Gateway::start();
    let of_the_file = units(&gateway);
    gateway.cad(json!({"type": "roster_unit", "unit": "Medic 21", "radio_id": "2021"}));
    gateway.cad(json!({"type": "roster_remove", "unit": "Medic 4"}));
    let report = doctor(&gateway, &[]);
    for finding in [
        "Medic 21: CAD gives it the radio 2021, and the file the radio 1021.",
        "Medic 4: CAD took it off the roster, though the file lists it.",
    ] {
        assert!(report.contains(finding), "{report}");
    }
    assert!(doctor(&gateway, &["--drop-cad-change", "Medic 9"]).contains("has no change from CAD"));
    assert!(doctor(&gateway, &["--drop-cad-change", "medic21"]).contains("changes to Medic 21"));
    assert_eq!(units(&gateway), of_the_file[..2]);

    gateway.kill();
    assert!(doctor(&gateway, &["--drop-cad-changes"]).contains("changes to Medic 4"));
    gateway.restart();
    assert_eq!(units(&gateway), of_the_file);
}
