use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::harness::{code15, fail, fixture, json_lines, stderr, stdout, succeed};

pub fn check(asked: &str) -> Command {
    let mut command = code15();
    command.args(["check", "--asked", asked, "--roster"]).arg(fixture("roster.csv"));
    command
}

pub fn clip(name: &str) -> PathBuf {
    fixture(&format!("clips/{name}.wav"))
}

pub fn findings(command: &mut Command) -> Vec<Value> {
    json_lines(&command.arg("--json").output().unwrap())
}

pub fn sox(inputs: &[&Path], out: PathBuf, effects: &str) -> PathBuf {
    succeed(
        Command::new("sox")
            .arg("-R")
            .args(inputs)
            .args(["-b", "16"])
            .arg(&out)
            .args(effects.split_whitespace()),
    );
    out
}

#[test]
fn each_row_of_the_verdict_table_is_reached() {
    let table = [
        ("code-15", json!(["safe", null, "Medic 21", ["code_15"]])),
        ("code-15-radio-id", json!(["safe", null, "Medic 21", ["code_15"]])),
        ("code-200", json!(["code_200", "declared", "Medic 21", ["code_200"]])),
        ("code-15-corrected", json!(["code_200", "declared", "Medic 21", ["code_200"]])),
        ("not-code-15", json!(["code_200", "deviation", "Medic 21", []])),
        ("transporting", json!(["code_200", "deviation", "Medic 21", ["transporting"]])),
        ("code-15-no-call-sign", json!(["code_200", "unclear", null, ["code_15"]])),
        ("code-15-wrong-unit", json!(["no_reply", "other_unit", "Medic 50", ["code_15"]])),
        ("contact-medic-21", json!(["no_reply", "other_unit", "Medic 21", ["unit_contact"]])),
        ("emergency-button", json!(["no_reply", "no_speech", null, []])),
    ];
    let found = findings(check("medic21").args(table.iter().map(|(name, _)| clip(name))));
    assert_eq!(found.len(), table.len());
    for ((name, expected), line) in table.iter().zip(&found) {
        assert_eq!(
            &json!([line["verdict"], line["reason"], line["unit"], line["phrases"]]),
            expected,
            "{name}: {line}"
        );
    }
    assert_eq!(found[0]["transcript"], "Dispatch Medic 21 code 15");
    assert_eq!(found[1]["notes"], json!(["\"Dispatch\" was not said"]));
    assert_eq!(
        found[6]["transcript"].as_str().unwrap().matches("15").count(),
        1,
        "an echo was kept"
    );
    assert_eq!(found[9]["emergency_button"], true);
}

#[test]
fn a_correction_after_a_pause_or_a_repeat_is_never_lost() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["0", "3"].into_iter().flat_map(|pause| {
        let safe = sox(
            &[&clip("code-15")],
            folder.path().join(format!("{pause}.wav")),
            &format!("pad 0 {pause}"),
        );
        ["code-200", "code-50-weak"].map(|next| {
            let next_16_bit = sox(&[&clip(next)], folder.path().join(format!("{next}.wav")), "");
            sox(&[&safe, &next_16_bit], folder.path().join(format!("{pause}-{next}.wav")), "")
        })
    });
    let found = findings(check("Medic 21").args(files));
    let verdicts: Vec<_> = found.iter().map(|line| &line["verdict"]).collect();
    assert_eq!(verdicts, ["code_200"; 4], "{found:#?}");
    assert_eq!([&found[0]["reason"], &found[2]["reason"]], ["declared"; 2], "{found:#?}");
}

#[test]
fn a_reply_clears_when_faint_on_one_channel_or_after_a_tone() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let reply = sox(&[&clip("code-15")], at("reply.wav"), "");
    let tone = sox(&[&reply], at("tone.wav"), "synth 1 sine 1004 vol 0.5");
    let files = [
        sox(&[&reply], at("faint.wav"), "vol -40 dB"),
        sox(&[&reply], at("right.flac"), "rate 44100 remix 0 1"),
        sox(&[&tone, &reply], at("beep.wav"), ""),
    ];
    let found = findings(check("Medic 21").args(files));
    assert_eq!(
        found.iter().map(|line| &line["verdict"]).collect::<Vec<_>>(),
        ["safe"; 3],
        "{found:#?}"
    );
}

#[test]
fn bad_files_are_named_and_the_rest_are_still_judged() {
    let folder = tempfile::tempdir().unwrap();
    let (empty, text) = (folder.path().join("empty.wav"), folder.path().join("notes.wav"));
    std::fs::write(&empty, "").unwrap();
    std::fs::write(&text, "These are my notes, and not audio at all.").unwrap();
    let long = sox(&[&clip("code-15")], folder.path().join("long.wav"), "pad 0 300");
    let output = check("Medic 21").args([&empty, &text, &long, &clip("code-15")]).output().unwrap();
    assert!(!output.status.success());
    let errors = stderr(&output);
    for cause in [
        "empty.wav: the file is empty",
        "notes.wav: not an audio file",
        "long.wav: the audio is too long",
    ] {
        assert!(errors.contains(cause), "{errors}");
    }
    assert!(stdout(&output).contains("code-15.wav  SAFE"));
    let line = &findings(check("Medic 21").arg(&empty))[0];
    assert_eq!(line, &json!({ "file": empty, "error": "the file is empty" }));
}

#[test]
fn the_asked_unit_must_be_a_crew_in_the_roster() {
    assert!(
        fail(check("Medic 99").arg(clip("code-15"))).contains("\"Medic 99\" is not in the roster")
    );
    assert!(fail(check("Dispatch").arg(clip("code-15"))).contains("not a crew"));
}

#[test]
fn the_thorough_stage_keeps_the_verdict_and_does_not_repeat_itself() {
    let line = &findings(check("Medic 21").arg("--thorough").arg(clip("code-15-radio-id")))[0];
    assert_eq!(line["verdict"], "safe");
    assert_eq!(
        code15_phrasebook::plain_words(line["transcript"].as_str().unwrap()),
        ["code", "15"]
    );
}

#[test]
fn the_thorough_stage_hears_a_call_longer_than_its_window_to_the_end() {
    let folder = tempfile::tempdir().unwrap();
    let said = [
        ("profiles/unfounded", "unfounded"),
        ("profiles/closer-unit", "minutes"),
        ("profiles/miss-hot-and-cold", "touch"),
        ("profiles/downgrading", "weather"),
        ("profiles/miss-found", "oxygen"),
        ("profiles/cancelled-by-family", "family"),
        ("profiles/miss-on-scene", "contact"),
        ("profiles/cancel-ambulance", "paramedics"),
        ("code-15-and-more", "loading"),
        ("code-200", "200"),
    ];
    let clips = said.map(|(name, _)| clip(name));
    let call = sox(&clips.each_ref().map(PathBuf::as_path), folder.path().join("call.wav"), "");
    let line = &findings(check("Medic 21").arg("--thorough").arg(call))[0];
    let words = code15_phrasebook::plain_words(line["transcript"].as_str().unwrap());
    let mut rest = words.iter();
    assert!(said.iter().all(|(_, word)| rest.any(|heard| heard == word)), "{line}");
    assert_eq!(words.iter().filter(|word| *word == "oxygen").count(), 1, "{line}");
}
