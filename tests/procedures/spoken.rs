//! The profiles' phrases and their near misses, in synthetic speech through the real model.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use super::PROFILES;
use crate::harness::{code15, fixture, json_lines, repository, stderr};

fn clips() -> Vec<Value> {
    let list = fs::read_to_string(fixture("profiles.clips.jsonl")).unwrap();
    list.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_clip_gives_its_phrases_and_no_others() {
    let clips = clips();
    let mut command = code15();
    command.args(["check", "--json", "--asked", "Medic 21", "--profile", &PROFILES.join(",")]);
    command.arg("--roster").arg(fixture("roster.csv"));
    command.args(clips.iter().map(|clip| fixture(clip["file"].as_str().unwrap())));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));

    let heard = json_lines(&output);
    assert_eq!(heard.len(), clips.len());
    // `or` is for "code H" and "code 8": whichever is heard, it alerts.
    let wrong = clips.iter().zip(&heard).filter(|(clip, heard)| {
        ![&clip["phrases"], &clip["or"]].contains(&&heard["phrases"]) || heard["verdict"] == "safe"
    });
    let wrong: Vec<String> = wrong.map(|(_, heard)| heard.to_string()).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_phrase_has_a_clip() {
    let clips = clips();
    let phrases = clips.iter().flat_map(|clip| clip["phrases"].as_array().unwrap());
    let spoken: BTreeSet<String> = phrases.map(|name| name.as_str().unwrap().into()).collect();
    let mut defined = BTreeSet::new();
    for file in fs::read_dir(repository("gateway/watch/rules")).unwrap() {
        let rules: toml::Table = fs::read_to_string(file.unwrap().path()).unwrap().parse().unwrap();
        let phrases = rules.get("phrase").and_then(toml::Value::as_array).into_iter().flatten();
        defined.extend(phrases.map(|phrase| phrase["name"].as_str().unwrap().to_owned()));
    }
    assert_eq!(spoken, defined);
}
