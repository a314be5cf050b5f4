//! `code15 drill`, through the real model.

use std::process::Output;

use code15_phrasebook::DRILL_UNIT;
use serde_json::{Value, json};

use crate::harness::calls::{emergency, status};
use crate::harness::{Gateway, Receiver, Setup, code15, json_lines, stderr, stdout, wait_for};

fn drill(setup: &Setup, flags: &[&str]) -> Output {
    let mut command = code15();
    command.current_dir(setup.path("")).args(["drill", "--data", "data"]).args(flags);
    command.output().unwrap()
}

fn is_marked(event: &Value) -> bool {
    event["data"]["drill"] == true
}

#[test]
fn a_drill_is_marked_to_its_end_goes_only_where_it_is_wanted_and_touches_no_crew() {
    let [wanting, paging, other] = [(); 3].map(|()| Receiver::start());
    let config = format!(
        "{}name = 'wanting'\ndrills = true\n{}name = 'paging'\ndrills = true\nformat = 'cap'\n\
         {}name = 'other'\n",
        wanting.config(),
        paging.config(),
        other.config()
    );
    // A real unit has the drill's spoken call sign, and awaits a reply from any channel.
    let roster = "unit,radio_id\nDrill 1,1001\n";
    let config = format!("{config}[watch]\nreply_window = '4m'\n");
    let mut gateway = Setup::new().roster(roster).config(&config).start();
    gateway.cad(status("Drill 1", "arrived"));
    gateway.cad(json!({"type": "unit_contact", "unit": "Drill 1", "by": "eco"}));
    let (crews, real) = (gateway.get_json("/api/v1/units"), gateway.events().len());

    let output = drill(&gateway.setup, &["--json", "--wait", "100"]);
    assert!(output.status.success(), "{}{}", stdout(&output), stderr(&output));
    let report = &json_lines(&output)[0];
    assert!(report["reply"].as_str().unwrap().contains("fine"), "{report}");
    let was_timed = |at: usize| report["destinations"][at]["ms"].is_u64();
    assert_eq!(
        ([0, 1, 2].map(was_timed), &report["open_boards"]),
        ([true, true, false], &json!(0))
    );
    assert_eq!(gateway.get_json("/api/v1/units"), crews);
    assert!(gateway.events()[real..].iter().all(is_marked));

    let raised = wanting.wait_for_event("alert.raised", is_marked);
    assert!(raised["data"]["title"].as_str().unwrap().starts_with("DRILL: Code 200"));
    let recording = raised["data"]["transmission"].as_str().unwrap();
    let audio = gateway.get(&format!("/api/v1/transmissions/{recording}/audio")).send().unwrap();
    assert!(audio.status().is_success());

    gateway.restart();
    for kind in ["acknowledge", "close_alert"] {
        gateway.cad(json!({"type": kind, "alert": report["alert"], "by": "eco"}));
    }
    wanting.wait_for_event("alert.acknowledged", is_marked);
    wanting.wait_for_event("alert.closed", is_marked);
    let has_cancel = || paging.deliveries().iter().any(|it| it.body.contains(">Cancel<"));
    wait_for("CAP's cancel", || has_cancel().then_some(()));
    assert!(paging.deliveries().iter().all(|it| it.body.contains("<status>Exercise</status>")));

    let told = stdout(&drill(&gateway.setup, &["--wait", "100"]));
    assert!(told.contains("no board was open") && !told.contains("passed"), "{told}");

    // Not even the test unit's own name makes a real emergency a drill.
    gateway.cad(emergency(DRILL_UNIT));
    other.wait_for_event("alert.raised", |event| event["data"]["kind"] == "emergency_button");
    assert!(!other.events().iter().any(|event| is_marked(event) || event["subject"] == DRILL_UNIT));
}

#[test]
fn a_drill_that_reaches_nobody_fails_and_says_why() {
    let mut gateway = Gateway::start();
    let output = drill(&gateway.setup, &[]);
    assert_eq!(output.status.code(), Some(1));
    for cause in ["no board is connected", "no webhook has opted in", "it reached nobody"] {
        assert!(stdout(&output).contains(cause), "{}{}", stdout(&output), stderr(&output));
    }
    drill(&gateway.setup, &[]);
    let open = gateway.get_json("/api/v1/alerts");
    assert_eq!((open[0]["alert"].as_u64(), open.get(1)), (Some(2), None));

    gateway.kill();
    assert!(stderr(&drill(&gateway.setup, &[])).contains("no gateway is running on data"));
}
