use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use code15_journal::{Batch, Event, Journal, Recording, Review};
use jiff::Timestamp;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::access::{Desk, status};
use super::{PASSWORD, run};
use crate::harness::{Setup, code15, fixture, json_lines, stderr, stdout, wait_for};

/// A journal with one real clip, which the gateway got wrong and a reviewer corrected.
fn reviewed_incident() -> Setup {
    let setup = Setup::new();
    let time: Timestamp = "2026-03-01T12:00:00Z".parse().unwrap();
    let samples = code15_asr::audio::read_clip(
        fixture("clips/code-15.wav"),
        std::time::Duration::from_secs(60),
    );
    let recording = Recording::new("EMS 1", time, &samples.unwrap());
    let id = recording.id.clone();
    let event = json!({
        "id": "1", "type": "code15.transmission.heard", "time": time, "subject": "Medic 21",
        "data": {
            "transmission": id, "incident": "../E 1", "channel": "EMS 1", "unit": "Medic 21", "asked": "Medic 21",
            "transcript": "=1+1, \"café\"", "verdict": "code_200", "reason": "unclear",
        },
    });
    let journal = Journal::open(setup.path("data")).unwrap();
    let events = vec![Event { seq: 1, json: event.to_string() }];
    journal.commit(&Batch { events, recordings: vec![recording], ..Batch::default() }).unwrap();
    let (transcript, verdict) = (Some("Dispatch, Medic 21, code 15".into()), Some("safe".into()));
    let review =
        Review { time, reviewer: "qa1".into(), transcript, verdict, note: Some("@note".into()) };
    journal.add_review(&id, &review).unwrap();
    setup
}

#[test]
fn csv_keeps_the_text_and_holds_no_formula() {
    let setup = reviewed_incident();
    let output = run(&setup, &["export", "transmissions", "--unit", "medic 21"], b"");
    let mut table = csv::Reader::from_reader(output.stdout.as_slice());
    let row: std::collections::HashMap<String, String> =
        table.deserialize().next().unwrap().unwrap();
    assert_eq!(
        [&row["transcript"], &row["notes"], &row["corrected_verdict"]],
        ["'=1+1, \"café\"", "'@note", "safe"]
    );

    for (to, lines) in [("2026-03-01T12:00:00Z", 1), ("2026-03-02", 2)] {
        assert_eq!(
            stdout(&run(&setup, &["export", "events", "--to", to], b"")).lines().count(),
            lines
        );
    }
    let audit = Journal::attach(setup.path("data")).unwrap().audit_trail(None, None, 9).unwrap();
    assert_eq!(audit.iter().filter(|entry| entry.action == "export").count(), 3);
}

#[test]
fn an_incident_bundle_matches_its_hashes_and_overwrites_nothing() {
    let setup = reviewed_incident();
    let export = || run(&setup, &["export", "incident", "../E 1"], b"");
    assert!(export().status.success());
    assert!(stderr(&export()).contains("already exists"));

    let mut zip =
        zip::ZipArchive::new(fs::File::open(setup.path("incident-___E_1.zip")).unwrap()).unwrap();
    zip.extract(setup.path("opened")).unwrap();
    let read = |name: &str| fs::read(setup.path("opened").join(name)).unwrap();
    let sums = String::from_utf8(read("SHA256SUMS")).unwrap();
    assert_eq!((sums.lines().count(), zip.len()), (5, 6));
    for (hash, name) in sums.lines().map(|line| line.split_once("  ").unwrap()) {
        assert_eq!(hex::encode(Sha256::digest(read(name))), hash, "{name}");
    }
    let summary: Value = serde_json::from_slice(&read("incident.json")).unwrap();
    assert!(read(summary["transmissions"][0]["file"].as_str().unwrap()).starts_with(b"RIFF"));

    let missing = run(&setup, &["export", "incident", "E2"], b"");
    assert!(
        stderr(&missing).contains("nothing is recorded") && !setup.path("incident-E2.zip").exists()
    );
}

#[test]
fn reviewed_clips_can_be_evaluated() {
    let setup = reviewed_incident();
    assert!(run(&setup, &["export", "reviewed"], b"").status.success());
    let manifest = setup.path("reviewed/manifest.jsonl");
    let label: Value = serde_json::from_slice(&fs::read(&manifest).unwrap()).unwrap();
    assert_eq!((&label["clears"], &label["asked"]), (&json!(true), &json!("Medic 21")));

    let scored = code15()
        .arg("eval")
        .arg(manifest)
        .arg("--roster")
        .arg(setup.path("roster.csv"))
        .output()
        .unwrap();
    assert!(scored.status.success(), "{}", stderr(&scored));
    assert!(stdout(&scored).contains("EMS 1"), "{}", stdout(&scored));
}

#[test]
fn a_password_reads_the_same_however_its_file_was_saved() {
    let setup = Setup::new();
    let line = format!("\u{feff}{PASSWORD}\r\n");
    let files =
        [line.clone().into_bytes(), line.encode_utf16().flat_map(u16::to_le_bytes).collect()];
    for (name, file) in ["utf8", "utf16"].into_iter().zip(files) {
        assert!(run(&setup, &["users", "add", name, "--role", "ECO"], &file).status.success());
        assert!(
            Journal::attach(setup.path("data"))
                .unwrap()
                .check_password(name, PASSWORD)
                .unwrap()
                .is_some()
        );
    }
    assert!(
        stderr(&run(&setup, &["users", "add", "x", "--role", "eco"], b"short"))
            .contains("10 to 256")
    );
    assert!(
        stderr(&run(&setup, &["users", "role", "nobody", "qa"], b"")).contains("no user named")
    );
    assert_eq!(json_lines(&run(&setup, &["users", "--json"], b"")).len(), 2);
}

struct Killed(Child);

impl Drop for Killed {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn the_demo_runs_away_from_the_checkout_and_its_link_logs_in() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = code15();
    command.arg("demo").current_dir(folder.path()).env("TMPDIR", folder.path());
    let mut demo = Killed(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let mut lines = BufReader::new(demo.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let link = lines.find(|line| line.contains("/login?")).unwrap();
    let (url, path) = link.trim().split_at(link.trim().find("/login").unwrap());

    let desk = Desk::at(url);
    assert_eq!([status(desk.get("/login?demo=guess")), status(desk.get("/qa"))], [200, 401]);
    assert_eq!(status(desk.get(path)), 303);
    wait_for("the demo's first transmission", || {
        desk.text("/qa?q=loading").contains("data-clip").then_some(())
    });
}
