//! `code15 replay`: its inputs and its output. The procedures have tests of their own.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::harness::calls::{clip, joined};
use crate::harness::{Setup, code15, fail, json_lines, of_type, stderr, succeed};

const SCENARIO: &str = r#"{"at":"00:00:00","cad":{"type":"unit_status","unit":"Medic 21","incident":"É1","status":"arrived"}}
{"at":"00:10:05","heard":"Medic 21, Unit Contact","radio_id":"0001"}
{"at":"00:10:12","heard":"Medic 21, we're fine \u001b[2J"}
{"at":"25:00:00"}
"#;

fn replay(setup: &Setup, input: &str) -> Command {
    let mut command = code15();
    command.current_dir(setup.path("")).args(["replay", input, "--roster", "roster.csv"]);
    command.args(["--start", "2026-03-08T01:55:00-07:00"]);
    command
}

fn with_file(name: &str, contents: impl AsRef<[u8]>) -> Setup {
    let setup = Setup::new();
    fs::write(setup.path(name), contents).unwrap();
    setup
}

fn events(command: &mut Command) -> Vec<Value> {
    let output = command.arg("--json").output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    json_lines(&output)
}

#[test]
fn a_scenario_needs_no_model_and_reads_the_same_however_it_was_saved() {
    let run = |bytes: Vec<u8>| {
        events(replay(&with_file("shift.txt", bytes), "shift.txt").args(["--model", "/no/model"]))
    };
    let clean = run(SCENARIO.into());
    assert_eq!(of_type(&clean, "check.due")[0]["time"], "2026-03-08T09:05:00Z");
    assert_eq!(of_type(&clean, "alert.raised")[0]["data"]["reason"], "deviation");
    let windows = format!("\u{feff}{}", SCENARIO.replace('\n', " \r\n\r\n"));
    assert_eq!(run(windows.clone().into()), clean);
    assert_eq!(run(windows.encode_utf16().flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(run(SCENARIO.chars().map(|character| character as u8).collect()), clean);
}

#[test]
fn a_person_gets_a_timeline_with_no_control_characters() {
    let timeline = succeed(&mut replay(&with_file("shift.jsonl", SCENARIO), "shift.jsonl"));
    assert!(timeline.contains("02:05:12  Medic 21      ALERT    Code 200"), "{timeline}");
    assert!(timeline.contains("1. Request law enforcement"));
    assert!(timeline.ends_with("2 transmissions heard, 0 checks confirmed, 1 alert raised.\n"));
    assert!(!timeline.contains('\u{1b}'));
}

#[test]
fn every_bad_line_is_named_before_anything_runs() {
    let lines = [
        (r#"{"at":"10:05"}"#, "`at`"),
        (r#"{"heard":"Code 15"}"#, "`at`"),
        (r#"{"at":"00:02:00","herd":"Code 15"}"#, "`herd`"),
        (r#"{"at":"00:02:00","heard":15}"#, "`heard`"),
        (r#"{"at":"00:02:00","cad":{"type":"unit_status","unit":"Medic 21"}}"#, "`status`"),
        (r#"{"at":"00:02:00","audio":"gone.wav"}"#, "gone.wav"),
        (r#"{"at":"00:01:00"}"#, "earlier"),
        (r#"{"at":"9999999:00:00"}"#, "a year"),
    ];
    let setup = with_file("bad.jsonl", lines.map(|(line, _)| line).join("\n"));
    let errors = fail(&mut replay(&setup, "bad.jsonl"));
    assert_eq!(errors.lines().count(), lines.len(), "{errors}");
    for (number, (error, (_, cause))) in (1..).zip(errors.lines().zip(lines)) {
        assert!(
            error.contains(&format!("bad.jsonl, line {number}: ")) && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn an_unreadable_recording_gets_one_line() {
    let setup = with_file("empty.wav", "");
    for name in ["empty.wav", "missing.wav"] {
        let error = fail(&mut replay(&setup, name));
        assert!(error.contains(name) && error.lines().count() == 1, "{error}");
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let setup = with_file("shift.jsonl", SCENARIO);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        replay(&setup, "shift.jsonl").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), stderr(&output)), (Some(0), String::new()));
}

#[test]
fn a_folder_is_played_in_time_order_and_stored_despite_a_damaged_file() {
    let setup = Setup::new();
    fs::create_dir_all(setup.path("calls/8")).unwrap();
    let (audio, positions) = joined(&["contact-medic-21", "code-15"]);
    let talkers = json!([{"src": 1, "pos": 0}, {"src": 1021, "pos": positions[1]}]);
    let meta = json!({"start_time": 1_772_366_700, "talkgroup": 7, "srcList": talkers});
    fs::write(setup.path("calls/8/z.wav"), audio).unwrap();
    fs::write(setup.path("calls/8/z.json"), meta.to_string()).unwrap();
    fs::write(setup.path("calls/7-1772366800_851012500.wav"), clip("code-69-hot")).unwrap();
    fs::write(setup.path("calls/7-1772366750_851012500.mp3"), "damaged").unwrap();

    let output = replay(&setup, "calls").args(["--json", "--data", "data"]).output().unwrap();
    assert!(!output.status.success() && stderr(&output).contains("1772366750"));
    let printed = json_lines(&output);
    let heard = of_type(&printed, "transmission.heard");
    let phrases: Vec<_> = heard.iter().map(|event| &event["data"]["phrases"][0]).collect();
    assert_eq!(phrases, ["unit_contact", "code_15", "code_69_hot"]);
    assert_eq!(heard[0]["time"], "2026-03-01T12:05:00Z");

    let gateway = setup.start();
    assert_eq!(gateway.events(), printed);
    assert_eq!(gateway.get_json("/api/v1/alerts"), json!([]));
    let id = heard[1]["data"]["transmission"].as_str().unwrap();
    assert_eq!(
        gateway.get(&format!("/api/v1/transmissions/{id}/audio")).send().unwrap().status(),
        200
    );
}

#[test]
fn overlapping_files_are_played_together_and_a_button_keeps_its_place_in_a_call() {
    let setup = Setup::new();
    fs::create_dir(setup.path("calls")).unwrap();
    let talkers = json!([{"src": 1021, "pos": 0}, {"src": 1021, "pos": 60, "emergency": 1}]);
    for (name, second, talkers) in [("code-15", 0, talkers), ("contact-medic-31", 20, json!([]))] {
        let meta =
            json!({"start_time": 1_772_366_700 + second, "talkgroup": second, "srcList": talkers});
        fs::write(setup.path(&format!("calls/{name}.wav")), clip(name)).unwrap();
        fs::write(setup.path(&format!("calls/{name}.json")), meta.to_string()).unwrap();
    }
    let printed = json_lines(&replay(&setup, "calls").arg("--json").output().unwrap());
    let place =
        |kind: &str| printed.iter().rposition(|event| event["type"] == format!("code15.{kind}"));
    assert_eq!(of_type(&printed, "transmission.heard").len(), 2);
    assert!(place("transmission.heard") < place("alert.raised"), "{printed:#?}");
    assert!(place("check.confirmed") < place("alert.raised"), "{printed:#?}");
}
