//! The configuration file.

use std::fs;

use crate::harness::calls::status;
use crate::harness::{Setup, code15, fail, repository, succeed};

#[test]
fn a_mistake_names_the_file_the_line_and_the_key() {
    for (text, place) in [
        ("\nlistn = 'x'", "line 2: `listn`"),
        ("listen = 'nowhere'", "line 1: `listen`"),
        ("\n\nroster = roster.csv", "line 3: `roster`"),
        ("[watch]\nstrict = true\nfirst_check = 'soon'", "line 3: `watch.first_check`"),
        ("[watch]\nstrict = true\n\nattempts = 0", "line 4: `watch.attempts`"),
        ("[retention]\naudio_days = 0", "line 2: `retention.audio_days`"),
        ("[recognition]\nqueue_limit = '-1s'", "line 2: `recognition.queue_limit`"),
        ("[[webhook]]\nurl = 'cad.example.org'", "line 2: `webhook[0].url`"),
        ("[[webhook]]\nsecret = 'hunter2'", "line 2: `webhook[0].secret`"),
        ("\nprofiles = ['holdback']", "line 2: `profiles"),
    ] {
        let error = fail(&mut Setup::new().config(text).command());
        assert!(error.contains(&format!("code15.toml, {place}")), "{text}: {error}");
        assert!(!error.contains("hunter2"), "{error}");
    }
}

#[test]
fn a_file_from_notepad_reads_the_same() {
    let setup = Setup::new();
    let text = "\u{feff}[watch]\r\nfirst_check = \"1ms\"\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(setup.path("code15.toml"), utf16).unwrap();
    let gateway = setup.start();
    gateway.cad(status("Medic 21", "arrived"));
    gateway.wait_for_event("check.due", |event| event["subject"] == "Medic 21");
}

/// `replay` reads the whole configuration, and opens none of the ports or URLs in it.
#[test]
fn the_example_is_valid_with_every_setting_switched_on() {
    let example = fs::read_to_string(repository("examples/code15.toml")).unwrap();
    let uncomment = |line: &'_ str| {
        line.strip_prefix('#').filter(|rest| !rest.starts_with(' ')).unwrap_or(line).to_owned()
    };
    let switched_on: Vec<_> = example.lines().map(uncomment).collect();
    for text in [example.clone(), switched_on.join("\n")] {
        let setup = Setup::new().config(&text);
        fs::write(setup.path("shift.jsonl"), r#"{"at":"00:00:01","emergency":"1021"}"#).unwrap();
        let mut replay = code15();
        replay
            .arg("replay")
            .arg(setup.path("shift.jsonl"))
            .arg("--config")
            .arg(setup.path("code15.toml"));
        // The roster was found beside the configuration.
        assert!(succeed(&mut replay).contains("Medic 21"));
    }
}
