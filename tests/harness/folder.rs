//! A recorder's folder, and what `code15 replay` makes of it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use code15_asr::audio::{SAMPLE_RATE, encode_wav};
use serde_json::{Value, json};

use super::{Setup, code15, json_lines, of_type, stderr, succeed};

/// 2026-03-01T12:00:00Z.
pub const NOON: i64 = 1_772_366_400;
pub const DISPATCH: i64 = 1;
pub const MEDIC_21: i64 = 33;
pub const MEDIC_31: i64 = 21;
pub const UNKNOWN: i64 = -1;
/// In decimal. Medic 21's radio sends `0021` in its bursts.
const ROSTER: &str = "unit,radio_id,role\nDispatch,1,dispatch\nMedic 21,33,\nMedic 31,21,\n";

pub struct Folder(Setup);

pub struct Replayed {
    pub events: Vec<Value>,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(Setup::new().roster(ROSTER))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        let path = self.0.path("calls").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    /// Writes audio in the format that its name says.
    pub fn audio(&self, name: &str, samples: &[f32]) {
        if name.ends_with(".wav") {
            return fs::write(self.path(name), encode_wav(samples)).unwrap();
        }
        let source = self.0.path("source.wav");
        fs::write(&source, encode_wav(samples)).unwrap();
        succeed(Command::new("ffmpeg").arg("-i").arg(source).arg(self.path(name)));
    }

    /// A call with its JSON, some seconds after noon, with no time between its talkers.
    pub fn call(&self, talkgroup: u32, second: i64, turns: &[(i64, &[f32])]) {
        self.call_with(json!({}), talkgroup, second, turns);
    }

    pub fn call_with(&self, mut meta: Value, talkgroup: u32, second: i64, turns: &[(i64, &[f32])]) {
        let (mut samples, mut talkers) = (Vec::new(), Vec::new());
        for (radio, turn) in turns {
            let position = samples.len() as f64 / f64::from(SAMPLE_RATE);
            talkers.push(
                json!({"src": radio, "pos": position, "time": NOON + second + position as i64}),
            );
            samples.extend_from_slice(turn);
        }
        (meta["start_time"], meta["talkgroup"]) = ((NOON + second).into(), talkgroup.into());
        meta["srcList"] = talkers.into();
        self.audio(&format!("{talkgroup}-{second}.wav"), &samples);
        fs::write(self.path(&format!("{talkgroup}-{second}.json")), meta.to_string()).unwrap();
    }

    /// A command of the binary with this roster, seven hours west of Greenwich.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = code15();
        command.current_dir(self.0.path("")).env("TZ", "MST7");
        command.args(arguments).args(["--roster", "roster.csv", "--json"]);
        command
    }

    pub fn replay(&self) -> Replayed {
        let output = self.command(&["replay", "calls"]).output().unwrap();
        assert!(output.status.success(), "{}", stderr(&output));
        Replayed { events: json_lines(&output), stderr: stderr(&output) }
    }
}

impl Replayed {
    /// The events of one type on a channel.
    pub fn on(&self, channel: impl ToString, kind: &str) -> Vec<&Value> {
        let channel = channel.to_string();
        let mut events = of_type(&self.events, kind);
        events.retain(|event| event["data"]["channel"] == channel);
        events
    }

    /// The reason of each alert on a channel.
    pub fn alerts(&self, channel: impl ToString) -> Vec<&str> {
        let alerts = self.on(channel, "alert.raised").into_iter();
        alerts.map(|alert| alert["data"]["reason"].as_str().unwrap()).collect()
    }

    /// The units whose checks a transmission on a channel cleared.
    pub fn cleared(&self, channel: impl ToString) -> Vec<&str> {
        let heard = self.on(channel, "transmission.heard");
        let id = |event: &Value| event["data"]["transmission"].clone();
        let mut confirmed = of_type(&self.events, "check.confirmed");
        confirmed.retain(|event| heard.iter().any(|heard| id(heard) == id(event)));
        confirmed.into_iter().map(|event| event["subject"].as_str().unwrap()).collect()
    }
}

impl Drop for Replayed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            for event in self.events.iter().filter(|it| it["data"]["transcript"].is_string()) {
                let data =
                    ["channel", "transcript", "reason", "notes"].map(|key| &event["data"][key]);
                eprintln!(
                    "{} {} {} {}",
                    event["time"],
                    event["type"],
                    event["subject"],
                    json!(data)
                );
            }
        }
    }
}
