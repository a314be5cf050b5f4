use std::process::Command;

use serde_json::json;

use crate::harness::{code15, fail, fixture, json_lines, stdout};

fn eval() -> Command {
    let mut command = code15();
    command.args(["eval", "--fail-on-false-clear", "--roster"]).arg(fixture("roster.csv"));
    command
}

#[test]
fn the_fixtures_score_perfectly() {
    let output = eval().arg(fixture("safety-checks.clips.jsonl")).arg("--json").output().unwrap();
    let lines = json_lines(&output);
    let all = &lines.last().unwrap()["summary"]["all"];
    assert!(output.status.success(), "{lines:#?}");
    for (figure, count, of) in [
        ("false_clears", 0, 20),
        ("true_cleared", 4, 4),
        ("code_200_heard", 2, 2),
        ("false_code_200", 0, 22),
        ("other_phrases_heard", 6, 6),
    ] {
        assert_eq!(all[figure], json!({ "count": count, "of": of }), "{figure}: {lines:#?}");
    }
}

#[test]
fn a_false_clear_is_named_and_fails_the_run() {
    let manifest = tempfile::NamedTempFile::new().unwrap();
    let mislabelled =
        json!({ "file": fixture("clips/code-15.wav"), "asked": "Medic 21", "clears": false });
    std::fs::write(&manifest, format!("\u{feff}{mislabelled}\r\n\r\n")).unwrap();
    let output = eval().arg(manifest.path()).output().unwrap();
    assert!(!output.status.success());
    assert!(
        stdout(&output).contains("False clears: 1 of 1") && stdout(&output).contains("FALSE CLEAR")
    );
}

#[test]
fn a_bad_manifest_names_its_line_and_field() {
    let manifest = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&manifest, "\n{\"file\":\"a.wav\",\"asked\":\"Medic 21\",\"clears\":\"yes\"}")
        .unwrap();
    assert!(fail(eval().arg(manifest.path())).contains("line 2: clears"));
}
