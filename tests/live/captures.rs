//! `doctor --record` on simulated radios, and `replay` of what it saved.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output, Stdio};

use base64::prelude::{BASE64_STANDARD, Engine};
use code15_asr::audio::SAMPLE_RATE;
use code15_radio::{dtmf, mdc};
use serde_json::{Value, json};

use super::rtp_sender::{free_port, send_by_ffmpeg};
use super::serial_radio::SerialRadio;
use super::set_up::{assert_finds, doctor};
use super::sounds::{clip, roster, s16le, silence};
use crate::harness::{Running, Setup, code15, fail, json_lines, of_type, stderr, wait_for};

const FILE: &str = "capture.jsonl";

fn set_up(config: &str) -> Setup {
    Setup::new().roster(&roster()).config(config)
}

/// With no model, whose self-test would only take time.
fn record(setup: &Setup) -> Command {
    let mut command = doctor(setup);
    command.env("CODE15_MODEL_DIR", setup.path("models")).args(["--record", FILE]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    command
}

fn saved(setup: &Setup) -> String {
    fs::read_to_string(setup.path(FILE)).unwrap_or_default()
}

fn wait_until_saved(setup: &Setup, text: &str) {
    wait_for(text, || saved(setup).contains(text).then_some(()));
}

fn replay(setup: &Setup) -> Output {
    let arguments = ["replay", FILE, "--roster", "roster.csv", "--json"];
    code15().current_dir(setup.path("")).args(arguments).output().unwrap()
}

fn replay_text(text: &str) -> Output {
    let setup = set_up("");
    fs::write(setup.path(FILE), text).unwrap();
    replay(&setup)
}

fn subjects(output: &Output, kind: &str) -> Vec<Value> {
    of_type(&json_lines(output), kind).iter().map(|event| event["subject"].clone()).collect()
}

/// A capture that is written as the documentation describes it, not by the doctor.
struct Script {
    text: String,
    ms: usize,
}

impl Script {
    fn new(serial: Value) -> Self {
        let header = json!({
            "code15_capture": 1, "started": "2026-03-01T08:00:00Z", "channel": "EMS 1",
            "hang_ms": 1000, "end_id_wait_ms": 0, "stuck_after_ms": 60000, "serial": serial,
        });
        Self { text: format!("{header}\n"), ms: 0 }
    }

    fn tetra() -> Self {
        Self::new(json!({"port": "tty", "protocol": "tetra-pei"})).audio(&silence(0.6))
    }

    fn entry(mut self, mut entry: Value) -> Self {
        entry["ms"] = self.ms.into();
        self.text += &format!("{entry}\n");
        self
    }

    fn report(self, line: &str) -> Self {
        self.entry(json!({"kind": "received", "bytes": hex::encode(format!("\r\n{line}\r\n"))}))
    }

    fn audio(self, samples: &[f32]) -> Self {
        samples.chunks(SAMPLE_RATE as usize / 10).fold(self, |mut script, block| {
            script.ms += block.len() * 1_000 / SAMPLE_RATE as usize;
            script.entry(json!({"kind": "audio", "samples": BASE64_STANDARD.encode(s16le(block))}))
        })
    }

    fn talk(self, radio: u32, words: &str) -> Self {
        self.report(&format!("+CTXG: 1,3,0,0,0,{radio}")).audio(&clip(words))
    }

    fn release(self) -> Self {
        self.report("+CDTXC: 1,0").audio(&silence(0.6))
    }

    fn end(self) -> String {
        self.entry(json!({"kind": "end"})).text
    }
}

#[test]
fn a_recorded_channel_replays_with_its_talker_and_its_emergencies() {
    let setup = set_up(
        r#"channel = [
            { name = "Other", device = "hw:CARD=Gone,DEV=0" },
            { name = "EMS 1", device = "stdin", sample_rate = 16000, dtmf_emergency = ["911xxxx"], serial = { port = "tty", protocol = "tetra-pei", emergency_statuses = [0x8009] } },
        ]"#,
    );
    let radio = SerialRadio::plug_in(&setup.path("tty"), "\r\nOK\r\n");
    let mut recorder =
        record(&setup).args(["--channel", "EMS 1", "--seconds", "15"]).spawn().unwrap();
    radio.wait_for_command("AT+CTSP=1,2,20\r", 1);
    radio.say("\r\n+CTSDSR: 13,31,0,1,0,16\r\n8009\r\n+CTXG: 1,3,0,0,0,21\r\n");
    // An empty block of audio shows that the receiver has the talker.
    wait_until_saved(&setup, "\"samples\":\"\"");
    let mut audio = recorder.stdin.take().unwrap();
    audio.write_all(&s16le(&[silence(0.3), clip("code-200"), silence(0.3)].concat())).unwrap();
    wait_until_saved(&setup, "audio_stopped");
    radio.say("\r\n+CDTXC: 1,0\r\n");
    let keys = dtmf::to_audio("9110050", SAMPLE_RATE);
    audio.write_all(&s16le(&[silence(1.0), keys, silence(1.0)].concat())).unwrap();
    assert_finds(&recorder.wait_with_output().unwrap(), "capture", "ok", "s of EMS 1");
    assert_eq!(fs::metadata(setup.path(FILE)).unwrap().permissions().mode() & 0o777, 0o600);
    assert!(saved(&setup).contains(&hex::encode("AT+CTSP=2,0,0\r")));
    assert!(!saved(&setup).contains("audio:Other"));

    let output = replay(&setup);
    assert!(output.status.success(), "{}", stderr(&output));
    assert_eq!(subjects(&output, "alert.raised"), ["Medic 31", "Medic 21", "Medic 50"]);
    let events = json_lines(&output);
    let heard = &of_type(&events, "transmission.heard")[0]["data"];
    assert_eq!((&heard["radio_id"], &heard["channel"]), (&json!("21"), &json!("EMS 1")));
}

#[test]
fn an_rtp_capture_outlives_the_killing_of_its_recorder() {
    let (address, _reports) = free_port();
    let setup = set_up(&format!("[[channel]]\nname = \"IP\"\ndevice = \"rtp:{address}\""));
    let recorder = Running(record(&setup).spawn().unwrap());
    wait_until_saved(&setup, "rtp_opened");
    let burst = mdc::Packet::emergency(0x31).to_audio(SAMPLE_RATE);
    send_by_ffmpeg(&[silence(0.2), burst, silence(1.0)].concat(), "pcm_mulaw", address);
    // In hexadecimal, 0.6 s of G.711 takes 9,600 characters.
    wait_for("the burst", || (saved(&setup).len() > 15_000).then_some(()));
    drop(recorder);
    let output = replay(&setup);
    assert_eq!(subjects(&output, "alert.raised"), ["Medic 31"]);
    assert!(stderr(&output).contains("the capture is cut off after"), "{}", stderr(&output));
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn only_a_whole_reply_from_the_named_radio_clears() {
    let asked = || Script::tetra().talk(1, "contact-medic-21").release();
    let replying = || asked().talk(21, "code-15-no-call-sign");
    let whole = replay_text(&replying().release().end());
    assert_eq!(subjects(&whole, "check.confirmed"), ["Medic 21"], "{}", stderr(&whole));
    assert!(json_lines(&whole)[0]["time"].as_str().unwrap().starts_with("2026-03-01T08:00:0"));

    let granted = asked().report("+CTXG: 1,3,0,0,0,21").audio(&silence(0.2));
    let interrupted = granted.report("+CTXI: 1,3,0,0,0,31").audio(&clip("code-15-no-call-sign"));
    let cut_off = replying().text + "{\"ms\":9000,\"kind\":\"au";
    let damaged = replying().entry(json!({"kind": "received", "bytes": "zz"})).release().end();
    let mut with_gap = replying();
    with_gap.ms += 250;
    for (text, complaint, is_success) in [
        (interrupted.release().end(), "", true),
        (with_gap.release().end(), "lacks 2", true),
        (cut_off, "cut off after", false),
        (damaged, "is damaged", false),
    ] {
        let output = replay_text(&text);
        assert_eq!(subjects(&output, "transmission.heard").len(), 2, "{complaint}");
        assert_eq!(subjects(&output, "check.confirmed"), [""; 0], "{complaint}");
        assert!(stderr(&output).contains(complaint), "{}", stderr(&output));
        assert_eq!(output.status.success(), is_success);
    }
}

#[test]
fn a_captured_contact_counts_only_when_it_has_held() {
    for (seconds, alerts) in [(0.01, 0), (0.2, 1)] {
        let level = |high| json!({"kind": "level", "pin": "dsr", "high": high});
        let script = Script::new(json!({"port": "tty", "protocol": "cor", "emergency": "!dsr"}));
        let closed = script.entry(level(true)).audio(&silence(0.1)).entry(level(false));
        let output = replay_text(&closed.audio(&silence(seconds)).entry(level(true)).end());
        assert!(output.status.success(), "{}", stderr(&output));
        assert_eq!(subjects(&output, "alert.raised").len(), alerts);
    }
}

#[test]
fn a_captured_emergency_with_no_end_alerts_and_its_bytes_are_shown() {
    let cut = json!({"kind": "received", "bytes": hex::encode("\x02gEU00031U00001224")});
    let script = Script::new(json!({"port": "tty", "protocol": "kenwood"})).entry(cut);
    let output = replay_text(&script.end());
    assert_eq!(subjects(&output, "alert.raised"), ["Medic 31"]);
    assert!(stderr(&output).contains("not understood: gEU00031U00001224"), "{}", stderr(&output));
}

#[test]
fn a_bad_capture_is_refused_with_the_cause() {
    let good = Script::tetra().end();
    let header = good.split_inclusive('\n').next().unwrap();
    for (text, cause) in [
        (good[..9].to_owned(), "cut off in its first line"),
        (good[..60].to_owned(), "cut off in its first line"),
        (header.to_owned(), "cut off after 0.0 s"),
        (good.replacen(":1,", ":2,", 1), "version 2"),
        (good.replace("tetra-pei", "morse"), "`serial`"),
        (good.replace("\"hang_ms\":1000", "\"hang_ms\":0"), "`hang_ms`"),
        (good.replace("2026-", "9999-"), "year 9999"),
        (good.replace("\"ms\":300", "\"ms\":99999999999"), "line 4, after 0.2 s"),
        ("{\"ms\":0,\"kind\":\"end\"}\n".to_owned(), "lacks its first line"),
        (Script::new(Value::Null).report("OK").end(), "has no `serial`"),
        (Script::tetra().entry(json!({"kind": "port_opened", "n": 2})).end(), "lines are missing"),
        (good.repeat(2), "what follows is not played"),
        (header.to_owned() + &"?\n".repeat(1_000), "the rest is not played"),
        (header.to_owned() + &"?".repeat(2 << 20), "limit of 1 MB"),
        (header.to_owned() + &" ".repeat(64 << 20), "limit of 64 MB"),
    ] {
        let output = replay_text(&text);
        assert_eq!(output.status.code(), Some(1), "{cause}");
        let error = stderr(&output);
        assert!(error.contains(FILE) && error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn recording_needs_one_channel_and_a_new_file() {
    let setup = set_up(
        r#"channel = [{ name = "A", device = "hw:CARD=A" }, { name = "B", device = "hw:CARD=B" }]"#,
    );
    let attempt = |arguments: &[&str]| record(&setup).args(arguments).output().unwrap();
    assert_finds(&attempt(&[]), "capture", "failed", "name one of \"A\", \"B\" with --channel");
    assert_finds(&attempt(&["--channel", "C"]), "capture", "failed", "no channel \"C\"");
    assert!(!setup.path(FILE).exists());
    fs::write(setup.path(FILE), "kept").unwrap();
    assert_finds(&attempt(&["--channel", "A"]), "capture", "failed", "exists already");
    assert_eq!(saved(&setup), "kept");
    let checks = json_lines(&attempt(&["--channel", "A"]));
    assert!(checks.iter().all(|line| line["check"] != "model"), "{checks:?}");
    assert!(fail(doctor(&setup).args(["--channel", "A"])).contains("--record"));
}
