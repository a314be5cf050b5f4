//! The dispatcher's read-back, from the configuration file through the real recognizer.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::harness::{Setup, code15, fail, fixture, json_lines, of_type, stderr};

const ON: &str = "[watch]\nsettle_by_read_back = true\n";

/// Medic 21 is asked, somebody says "Code 15", and then `clip` comes from `radio`.
fn replay(setup: &Setup, config: &str, clip: &str, radio: &str) -> Command {
    let lines = [
        json!({"at": "00:00:00", "heard": "Medic 21, Unit Contact", "radio_id": "0001"}),
        json!({"at": "00:00:05", "audio": fixture("clips/code-15-no-call-sign.wav")}),
        json!({"at": "00:00:09", "audio": fixture(&format!("clips/{clip}.wav")), "radio_id": radio}),
    ];
    fs::write(setup.path("scenario.jsonl"), lines.map(|line| format!("{line}\n")).concat())
        .unwrap();
    fs::write(setup.path("read-back.toml"), config).unwrap();
    let mut command = code15();
    command.current_dir(setup.path("")).args(["replay", "scenario.jsonl", "--json"]);
    command.args(["--config", "read-back.toml", "--roster"]).arg(fixture("roster.csv"));
    command
}

fn cleared_by(config: &str, clip: &str, radio: &str) -> Option<String> {
    let output = replay(&Setup::new(), config, clip, radio).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    let events = json_lines(&output);
    assert_eq!(of_type(&events, "alert.raised")[0]["data"]["reason"], "unclear");
    of_type(&events, "check.confirmed").first().map(|event| event["data"]["by"].to_string())
}

#[test]
fn a_spoken_read_back_settles_a_doubtful_reply_only_when_that_is_switched_on() {
    assert_eq!(cleared_by(ON, "read-back", "0001").as_deref(), Some("\"radio 0001\""));
    assert_eq!(cleared_by("", "read-back", "0001"), None);
}

#[test]
fn a_question_another_number_or_another_radio_settles_nothing() {
    for (clip, radio) in
        [("read-back-question", "0001"), ("read-back-fifty", "0001"), ("read-back", "0031")]
    {
        assert_eq!(cleared_by(ON, clip, radio), None, "{clip} from {radio}");
    }
}

#[test]
fn the_setting_is_true_or_false() {
    let config = "[watch]\nattempts = 2\nsettle_by_read_back = \"no\"\n";
    let error = fail(&mut replay(&Setup::new(), config, "read-back", "0001"));
    assert!(
        error.contains("line 3: `watch.settle_by_read_back`: expected true or false"),
        "{error}"
    );
}
