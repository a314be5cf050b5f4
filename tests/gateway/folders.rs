//! Recorders' folders: their names, their formats, and stereo.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::harness::calls::sound;
use crate::harness::folder::Folder;
use crate::harness::{fixture, json_lines, of_type, succeed};

#[test]
fn names_are_read_every_format_is_played_and_the_rest_is_counted() {
    let folder = Folder::new();
    let quiet = [0.0; 32_000];
    folder.audio("20260301_120003County_EMS__TO_101_FROM_1.mp3", &sound("contact-medic-21"));
    folder.audio("20260301_120007County_Fire__TO_900_FROM_7001.wav", &sound("two-hundred-metres"));
    folder.audio("20260301_120014County_EMS__TO_101_FROM_33.wav", &sound("code-15-no-call-sign"));
    folder.audio("20260301/120100_002_P25_12345-1_GC_7_21.wav", &quiet);
    folder.audio("20260301_120202County_EMS__TO_8_FROM_21.opus", &quiet);
    folder.audio("20260301_120302County_EMS__TO_9_FROM_21.webm", &quiet);
    folder.audio("20260301_120402County_EMS__TO_10_FROM_21.wav", &quiet);
    let named = |end| folder.path(&format!("20260301_120402County_EMS__TO_10_FROM_21.{end}"));
    fs::rename(named("wav"), named("rec")).unwrap();
    for end in ["wav", "raw.wav"] {
        let name = format!("city/2026/3/1/5-2026-03-01T190500Z_851012500.{end}");
        folder.audio(&name, &sound("emergency-button"));
    }
    folder.audio("03-01-26 12-05-09.wav", &quiet);
    fs::write(folder.path("notes.txt"), "Recorded on Sunday").unwrap();
    let replayed = folder.replay();

    assert_eq!(replayed.cleared("County/101"), ["Medic 21"]);
    assert!(replayed.alerts("County/900").is_empty());
    for (channel, time) in [("12345/7", "19:01:00"), ("County/10", "19:04:00")] {
        let heard = replayed.on(channel, "transmission.heard")[0];
        let expected = json!(["Medic 31", format!("2026-03-01T{time}Z")]);
        assert_eq!(json!([heard["subject"], heard["time"]]), expected);
    }
    for channel in ["County/8", "County/9"] {
        assert_eq!(replayed.on(channel, "transmission.heard").len(), 1, "{channel}");
    }
    let button = replayed.on("city/5", "alert.raised")[0];
    assert!(button["time"].as_str().unwrap().starts_with("2026-03-01T19:05:0"), "{button}");
    for (count, name) in [
        ("1 file played last (no usable time", "03-01-26"),
        ("1 file skipped (not an audio file", "notes.txt"),
        ("1 file skipped (the same call", ".raw.wav"),
    ] {
        let mut lines = replayed.stderr.lines();
        assert!(lines.any(|it| it.contains(count) && it.contains(name)), "{}", replayed.stderr);
    }
}

#[test]
fn a_code_200_under_louder_talk_on_the_other_side_is_heard() {
    let folder = Folder::new();
    let mut ffmpeg = Command::new("ffmpeg");
    for name in ["two-hundred-metres", "code-200"] {
        ffmpeg.arg("-i").arg(fixture(&format!("clips/{name}.wav")));
    }
    let merge = "[0][1]join,pan=stereo|c0=c0|c1=0.3*c1";
    succeed(ffmpeg.args(["-filter_complex", merge]).arg(folder.path("slots.wav")));

    let replayed = folder.replay();
    assert_eq!(replayed.alerts("radio (right)"), ["declared"]);
    assert_eq!(replayed.on("radio (left)", "transmission.heard").len(), 1);
    assert_eq!(of_type(&replayed.events, "alert.raised").len(), 1);
    let mut check = folder.command(&["check", "calls/slots.wav", "--asked", "Medic 21"]);
    let findings = json_lines(&check.output().unwrap());
    assert_eq!(json!([findings.len(), findings[0]["reason"]]), json!([1, "declared"]));
}

#[test]
fn what_cannot_be_read_of_a_file_may_alert_but_clears_nothing_and_is_counted() {
    let folder = Folder::new();
    folder.audio("20260301_120008County_EMS__TO_101_FROM_21X.wav", &sound("code-15"));
    folder.audio("20261301_120008County_EMS__TO_102_FROM_33.wav", &sound("code-15"));
    folder.audio("103-1772392000_851012500.wav", &[0.0; 8_000]);
    folder.audio("103-1772392000_851012500.flac", &sound("code-200"));
    let flag = r#"{"emergency": 1, "srcList": [{"src": 21, "pos": 0}"#;
    fs::write(folder.path("104-1772393000_851012500.json"), flag).unwrap();
    let replayed = folder.replay();

    assert_eq!(of_type(&replayed.events, "check.confirmed").len(), 0);
    for (channel, cause) in [("County/101", "a radio ID"), ("County/102", "the time")] {
        let heard = replayed.on(channel, "transmission.heard")[0];
        assert_eq!(heard["data"]["notes"], json!(["unproven_code_15"]));
        let count = format!("1 file able to alert but not to clear ({cause} cannot be read)");
        assert!(replayed.stderr.contains(&count), "{}", replayed.stderr);
    }
    assert_eq!(replayed.alerts(103), ["declared"]);
    assert_eq!(replayed.on(104, "alert.raised")[0]["subject"], "Medic 31");
}
