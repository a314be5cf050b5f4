//! The procedures, replayed from the scenarios in `audio-fixtures/scenarios/`.

mod expectation;
mod own_words;
mod spoken;

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::harness::{code15, fixture, json_lines, repository, stderr};
use expectation::Expectation;

const PROFILES: [&str; 4] = ["holdbacks", "held-events", "response-modes", "medical-on-scene"];

fn scenarios(folder: &str) -> Vec<PathBuf> {
    let files = fs::read_dir(fixture("scenarios").join(folder)).unwrap();
    let files: Vec<PathBuf> = files.map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty(), "there are no scenarios in {folder}");
    files
}

fn replay(scenario: &Path, profiles: &[&str]) -> Vec<Value> {
    let mut command = code15();
    command.arg("replay").arg(scenario).arg("--roster").arg(fixture("scenarios/roster.csv"));
    command.args(["--start", "2026-03-01T00:00:00Z", "--json"]);
    command.args(profiles.iter().flat_map(|profile| ["--profile", profile]));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}: {}", scenario.display(), stderr(&output));
    assert_eq!(stderr(&output), "", "{} has a field that was ignored", scenario.display());
    json_lines(&output)
}

fn assert_as_written(folder: &str, profiles: &[&str]) {
    let differences: Vec<String> = (scenarios(folder).iter())
        .filter_map(|scenario| {
            let expected = Expectation::all_in(&fs::read_to_string(scenario).unwrap());
            let difference = expectation::difference(&expected, &replay(scenario, profiles))?;
            Some(format!("{}: {difference}", scenario.display()))
        })
        .collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn safety_checks() {
    assert_as_written("safety-checks", &[]);
}

#[test]
fn safety_checks_are_the_same_with_every_profile_on() {
    assert_as_written("safety-checks", &PROFILES);
}

#[test]
fn each_profile() {
    for profile in PROFILES {
        assert_as_written(profile, &[profile]);
    }
}

#[test]
fn a_profile_that_is_off_does_nothing() {
    let events = replay(&fixture("scenarios/holdbacks/C-not-told-and-breached.jsonl"), &[]);
    assert!(events.iter().any(|event| event["type"] == "code15.transmission.heard"));
    assert!(events.iter().all(|event| event["data"]["profile"].is_null()));
}

#[test]
fn the_docs_list_every_scenario() {
    let pages = ["docs/safety-checks.md", "docs/profiles.md"];
    let docs = pages.map(|page| fs::read_to_string(repository(page)).unwrap()).concat();
    for folder in PROFILES.into_iter().chain(["safety-checks", "status-check"]) {
        for scenario in scenarios(folder) {
            let link = format!("scenarios/{folder}/{}", scenario.file_name().unwrap().display());
            assert!(docs.contains(&link), "no row of the docs links to {link}");
        }
    }
}
