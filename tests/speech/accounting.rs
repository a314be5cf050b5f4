//! A reply clears only if its words account for all of its audio.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::check::{check, clip, findings, sox};
use crate::harness::succeed;

/// `name`, with what lies between two times replaced by the output of a sox effect.
fn with_fault(folder: &Path, name: &str, (from, to): (f32, f32), effect: &str) -> PathBuf {
    let part = |part: &str, effects: String| {
        sox(&[&clip(name)], folder.join(format!("{part}.wav")), &effects)
    };
    let parts = [
        part("before", format!("trim 0 {from}")),
        part("fault", format!("trim 0 {} {effect}", to - from)),
        part("after", format!("trim {to}")),
    ];
    let out = folder.join(format!("{name} {effect}.wav"));
    sox(&parts.each_ref().map(PathBuf::as_path), out, "")
}

fn outcomes(found: &[Value]) -> Vec<&str> {
    found.iter().map(|line| line["reason"].as_str().unwrap_or("safe")).collect()
}

#[test]
fn whatever_takes_the_place_of_not_leaves_the_reply_unclear() {
    let folder = tempfile::tempdir().unwrap();
    let faults = [
        "synth sine 1000 vol 0.3",
        "synth sine 2400 vol 0.05",
        "synth square 600 vol 0.2",
        "synth whitenoise vol 0.6",
        "vol 0",
    ];
    let files = faults.map(|fault| with_fault(folder.path(), "not-code-15", (1.85, 2.1), fault));
    let found = findings(check("Medic 21").args(&files));
    assert_eq!(outcomes(&found), ["unclear"; 5], "{found:#?}");
    let stock = findings(check("Medic 21").args(["--model", "base"]).args(&files));
    assert!(stock.iter().all(|line| line["verdict"] == "code_200"), "{stock:#?}");
}

#[test]
fn a_second_sentence_is_written_down_by_any_model() {
    let folder = tempfile::tempdir().unwrap();
    let [safe, then] = ["code-15", "not-code-15"]
        .map(|name| sox(&[&clip(name)], folder.path().join(format!("{name}.wav")), ""));
    let both = sox(&[&safe, &then], folder.path().join("both.wav"), "");
    for model in ["radio", "base"] {
        let line = &findings(check("Medic 21").args(["--model", model]).arg(&both))[0];
        assert_eq!(line["verdict"], "code_200", "{model}: {line}");
        assert!(line["transcript"].as_str().unwrap().contains(" not "), "{model}: {line}");
    }
}

#[test]
fn compression_gives_a_data_burst_no_words_and_a_reply_no_echo() {
    let folder = tempfile::tempdir().unwrap();
    let codecs = [("mp3", "16k"), ("mp3", "32k"), ("m4a", "16k"), ("m4a", "32k")];
    let compressed = |name: &str| {
        codecs.map(|(format, rate)| {
            let out = folder.path().join(format!("{name}-{rate}.{format}"));
            let mut ffmpeg = Command::new("ffmpeg");
            succeed(
                ffmpeg.args(["-v", "error", "-i"]).arg(clip(name)).args(["-b:a", rate]).arg(&out),
            );
            out
        })
    };
    let bursts = findings(check("Medic 21").arg("--thorough").args(compressed("emergency-button")));
    assert_eq!(outcomes(&bursts), ["no_speech"; 4], "{bursts:#?}");
    assert!(bursts.iter().all(|line| line["transcript"] == ""), "{bursts:#?}");
    let replies = findings(check("Medic 21").args(compressed("code-15-radio-id")));
    assert!(replies.iter().all(|line| line["transcript"] == "Code 15"), "{replies:#?}");
}

#[test]
fn a_call_for_help_that_is_muttered_after_a_reply_is_heard() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(format!("{name}.wav"));
    let reply = sox(&[&clip("code-15")], at("reply"), "pad 0 0.6");
    let files = [20, 28, 35].map(|db| {
        let faint = sox(&[&clip("code-200")], at("faint"), &format!("vol -{db} dB"));
        sox(&[&reply, &faint], at(&db.to_string()), "")
    });
    let found = findings(check("Medic 21").args(files));
    assert_eq!(outcomes(&found), ["declared"; 3], "{found:#?}");
}

/// The clips one after another, with the output of a sox effect mixed in all the way through.
fn over(folder: &Path, name: &str, parts: &[&Path], background: &str) -> PathBuf {
    let at = |step: &str| folder.join(format!("{name} {step}.wav"));
    let speech = sox(parts, at("speech"), "pad 0.3 0.3");
    let behind = sox(&[&speech], at("background"), background);
    sox(&[Path::new("-m"), &speech, &behind], at("mixed"), "")
}

#[test]
fn one_faint_word_apart_from_a_reply_leaves_it_unclear_and_a_noise_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let part = |name: &str, from: &str, effects: &str| {
        sox(&[&clip(from)], folder.path().join(format!("{name}.wav")), effects)
    };
    let reply = part("reply", "code-15", "trim 0 -0.25 norm -6");
    let beside_the_reply = |name: &str, sound: &str| {
        let placed = |(place, pause): (&str, &str)| {
            let sound = part("sound", "not-code-15", &format!("{sound} pad {pause}"));
            let parts: [&Path; 2] =
                if place == "before" { [&sound, &reply] } else { [&reply, &sound] };
            over(folder.path(), &format!("{name} {place}"), &parts, "synth whitenoise vol 0.01")
        };
        [("before", "0 1"), ("after", "0.3 0"), ("long after", "2 0")].map(placed)
    };
    for db in [22, 28] {
        let not = format!("trim 1.85 0.25 fade 0.02 0 0.02 norm -{db}");
        let found = findings(check("Medic 21").args(beside_the_reply(&db.to_string(), &not)));
        assert!(found.iter().all(|line| line["verdict"] == "code_200"), "{db} dB: {found:#?}");
    }
    let noises = [
        ("tail", "trim 0 0.2 synth whitenoise norm -10"),
        ("breath", "trim 0 0.4 synth pinknoise bandpass 1200 900h fade h 0.2 0 0.2 norm -24"),
        ("beep", "trim 0 0.2 synth sine 1100 norm -14"),
    ];
    let files = noises.map(|(name, noise)| beside_the_reply(name, noise));
    let found = findings(check("Medic 21").args(files.as_flattened()));
    // The "n" of this reply is under the hiss, so what follows can tip its odds below the limit.
    let cleared = outcomes(&found).into_iter().filter(|&outcome| outcome == "safe").count();
    assert!(cleared >= 8, "{found:#?}");
}

#[test]
fn a_siren_that_drowns_the_voice_hides_no_code_200_and_lets_nothing_clear() {
    let folder = tempfile::tempdir().unwrap();
    let sirens = [
        "synth sine 950 vol 0.5",
        "synth triangle 700 vol 0.45",
        "synth 0.5 sine 770 vol 0.5 : synth 0.5 sine 960 vol 0.5 : restart",
    ];
    let under_each = |name: &str| {
        let voice = sox(&[&clip(name)], folder.path().join(format!("{name}.wav")), "norm -8");
        let under = |(at, siren)| over(folder.path(), &format!("{name} {at}"), &[&voice], siren);
        let files: Vec<_> = sirens.into_iter().enumerate().map(under).collect();
        findings(check("Medic 21").args(files))
    };
    let found = under_each("code-200");
    assert_eq!(outcomes(&found), ["declared"; 3], "{found:#?}");
    let found = under_each("code-15");
    assert_eq!(outcomes(&found), ["unclear"; 3], "{found:#?}");
}
