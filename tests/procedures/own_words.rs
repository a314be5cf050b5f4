//! A centre's own words, as `examples/status-check.toml` gives them.

use std::fs;

use serde_json::{Value, json};

use super::{PROFILES, assert_as_written};
use crate::harness::calls::{sound, status};
use crate::harness::folder::{DISPATCH, Folder, MEDIC_21, Replayed};
use crate::harness::{Setup, code15, fail, fixture, json_lines, of_type, repository, stderr};

fn example() -> String {
    repository("examples/status-check.toml").display().to_string()
}

#[test]
fn the_scenarios_run_as_written_beside_every_built_in_profile() {
    let example = example();
    assert_as_written("status-check", &[&PROFILES[..], &[&example]].concat());
}

#[test]
fn each_spoken_reply_gets_its_verdict() {
    let manifest = fixture("status-check.clips.jsonl");
    let mut command = code15();
    command.arg("eval").arg(&manifest).args(["--json", "--profile", &example()]);
    let output = command.arg("--roster").arg(fixture("roster.csv")).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));

    let (clips, found) = (fs::read_to_string(manifest).unwrap(), json_lines(&output));
    assert_eq!(found.len(), clips.lines().count() + 1);
    for (clip, found) in clips.lines().zip(found) {
        let clip: Value = serde_json::from_str(clip).unwrap();
        let phrases = Vec::from_iter(clip["phrase"].as_str());
        let expected = json!([clip["verdict"], phrases]);
        assert_eq!(json!([found["verdict"], found["phrases"]]), expected, "{found}");
    }
}

#[test]
fn a_recorded_answer_is_read_with_what_follows_it_only_when_it_is_a_reply() {
    let folder = Folder::new();
    let [ask, answer, negative] =
        ["ask", "10-4", "negative"].map(|name| sound(&format!("status-check/{name}")));
    folder.call(1, 0, &[(DISPATCH, &ask), (MEDIC_21, &answer), (DISPATCH, &negative)]);
    folder.call(2, 100, &[(DISPATCH, &ask), (MEDIC_21, &answer)]);
    folder.call(3, 400, &[(MEDIC_21, &answer), (DISPATCH, &negative)]);
    let output = folder.command(&["replay", "calls", "--profile", &example()]).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    let replayed = Replayed { events: json_lines(&output), stderr: stderr(&output) };

    let outcome = |channel| (replayed.cleared(channel), replayed.alerts(channel));
    assert_eq!(outcome(1), (vec![], vec!["unclear"]));
    assert_eq!(outcome(2), (vec!["Medic 21"], vec![]));
    assert_eq!(outcome(3), (vec![], vec![]));
}

#[test]
fn a_running_gateway_prompts_in_the_centres_words_and_keeps_to_its_reasons() {
    let config = format!("profiles = [{:?}]\nwatch.first_check = '1ms'", example());
    let gateway = Setup::new().config(&config).start();
    gateway.cad(status("Medic 21", "arrived"));
    let due = gateway.wait_for_event("check.due", |_| true);
    assert_eq!(due["data"]["say"], "Medic 21, status check");

    for (reason, problem) in [
        ("palliative_care", "must be one of: fire_standby, jail, special_event"),
        ("special_event", "special event needs the on-duty supervisor's permission"),
    ] {
        let refusal =
            gateway.try_cad(&json!({"type": "defer", "unit": "Medic 21", "reason": reason}));
        assert_eq!(refusal.status(), 400);
        let text = refusal.text().unwrap();
        assert!(text.contains(problem), "{text}");
    }
}

#[test]
fn a_comment_for_cad_gives_the_centres_time() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("code15.toml");
    fs::write(&config, "time_zone = 'America/Edmonton'\nprofiles = ['holdbacks']").unwrap();
    let mut command = code15();
    command.arg("replay").arg(fixture("scenarios/holdbacks/A-unsecured-scene.jsonl"));
    command.arg("--roster").arg(fixture("scenarios/roster.csv")).arg("--config").arg(config);
    let output = command.args(["--start", "2026-03-01T00:00:00Z", "--json"]).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));

    let events = json_lines(&output);
    let comments = of_type(&events, "comment.added");
    let comment = comments.last().unwrap()["data"]["text"].as_str().unwrap();
    assert!(comment.contains(" at 2026-02-28T17:") && comment.contains("-07:00"), "{comment}");
}

#[test]
fn a_mistake_in_a_profile_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let profile = folder.path().join("ours.toml");
    for (table, problem) in [
        ("[check]\nsaef = 'Code 4'", r#"profile "ours": check.saef is not a key"#),
        ("[check]\nsafe = '10-4'", "it belongs in check.replies"),
        ("[words.remove]\nsigns = ['teapot']", r#"words.remove.signs: "teapot" is not there"#),
        ("[deferrals]\njail = { reported_as = 'prison' }", "unknown variant `prison`"),
        ("[intervals.fire]\nfirst_check = '5m'", "unknown variant `fire`"),
        ("[intervals.911]\nfirst_check = '0m'", "intervals.911.first_check must be above 0"),
        ("[intervals.ift]\nfirst_check = '5m'", "intervals.ift.first_check has no effect"),
    ] {
        fs::write(&profile, format!("name = 'ours'\n{table}")).unwrap();
        let mut command = code15();
        command.arg("replay").arg(fixture("scenarios/status-check/words.jsonl"));
        command.arg("--roster").arg(fixture("scenarios/roster.csv"));
        let error = fail(command.arg("--profile").arg(&profile));
        assert!(error.contains(problem), "{error}");
    }
}
