//! CAD messages and call uploads that many tests send.

use std::fs;
use std::time::Duration;

use code15_asr::audio::{SAMPLE_RATE, encode_wav, read_clip};
use jiff::Timestamp;
use reqwest::blocking::multipart::{Form, Part};
use serde_json::{Value, json};

use super::{API_KEY, Gateway, fixture};

pub fn status(unit: &str, status: &str) -> Value {
    json!({"type": "unit_status", "unit": unit, "incident": format!("E-{unit}"), "status": status})
}

pub fn emergency(unit: &str) -> Value {
    json!({"type": "mdt_emergency", "unit": unit})
}

/// The audio of a clip in `audio-fixtures/clips/`.
pub fn clip(name: &str) -> Vec<u8> {
    fs::read(fixture(&format!("clips/{name}.wav"))).unwrap()
}

/// The samples of such a clip.
pub fn sound(name: &str) -> Vec<f32> {
    read_clip(fixture(&format!("clips/{name}.wav")), Duration::MAX).unwrap()
}

/// A clip's samples before and after a second.
pub fn cut(name: &str, second: f32) -> [Vec<f32>; 2] {
    let mut before = sound(name);
    let after = before.split_off((second * SAMPLE_RATE as f32) as usize);
    [before, after]
}

/// A call of a quarter of a second of silence, which costs no recognition.
pub fn quiet_call(spoken: Timestamp, talkgroup: u32) -> Form {
    call(encode_wav(&[0.0; SAMPLE_RATE as usize / 4]), spoken, talkgroup, "")
}

/// Clips joined into one WAV file, and the second at which each begins.
pub fn joined(names: &[&str]) -> (Vec<u8>, Vec<f64>) {
    let (mut samples, mut positions) = (Vec::new(), Vec::new());
    for name in names {
        positions.push(samples.len() as f64 / f64::from(SAMPLE_RATE));
        samples.extend(sound(name));
    }
    (encode_wav(&samples), positions)
}

/// A call in rdio-scanner's protocol.
pub fn call(audio: Vec<u8>, spoken: Timestamp, talkgroup: u32, radio_id: &str) -> Form {
    Form::new()
        .text("key", API_KEY)
        .text("system", "1")
        .text("talkgroup", talkgroup.to_string())
        .text("timestamp", spoken.as_millisecond().to_string())
        .text("source", radio_id.to_owned())
        .part("audio", Part::bytes(audio).file_name("call.wav"))
}

impl Gateway {
    /// Uploads a call that must be accepted.
    pub fn upload(&self, call: Form) {
        let response = self.post("/api/call-upload").multipart(call).send().unwrap();
        assert_eq!(response.text().unwrap(), "Call imported successfully.\n");
    }

    /// The message of a part's fault, once it is raised.
    pub fn wait_for_fault(&self, part: &str) -> String {
        let fault = self.wait_for_event("fault.raised", |event| event["data"]["part"] == part);
        fault["data"]["message"].as_str().unwrap().to_owned()
    }

    /// Makes every write to the journal fail, as on a full disk, or lets them succeed again.
    pub fn set_disk_full(&self, is_full: bool) {
        let limit = if is_full { "--fsize=4096:" } else { "--fsize=unlimited:" };
        let process = self.process.id().to_string();
        super::succeed(std::process::Command::new("prlimit").args([limit, "--pid", &process]));
    }
}
