use std::process::{Command, Output};
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::Value;

use super::serial_radio::SerialRadio;
use super::sound_card::{audio_server, play};
use super::sounds::clip;
use crate::harness::{Setup, code15, fail, json_lines, stdout, succeed};

pub fn doctor(setup: &Setup) -> Command {
    let mut command = code15();
    command.current_dir(setup.path("")).args(["doctor", "--json", "--config", "code15.toml"]);
    command.args(["--roster", "roster.csv", "--data", "data"]);
    command
}

#[track_caller]
pub fn assert_finds(output: &Output, check: &str, status: &str, words: &str) {
    let is_it = |finding: &Value| {
        finding["check"] == check
            && finding["status"] == status
            && finding["message"].as_str().unwrap().contains(words)
    };
    assert!(json_lines(output).iter().any(is_it), "{check} {status} {words}:\n{}", stdout(output));
}

#[test]
fn devices_lists_names_that_a_channel_can_use() {
    let output = code15().args(["devices", "--json"]).output().unwrap();
    let devices = json_lines(&output);
    assert!(devices.iter().any(|found| found["kind"] == "sound_card" && found["name"] == "pulse"));
    assert!(succeed(code15().arg("devices")).contains("Serial ports"));
}

#[test]
fn doctor_passes_a_working_set_up() {
    let server = audio_server();
    let setup = Setup::new().config(
        "[[channel]]\nname = \"EMS 1\"\ndevice = \"pulse\"\n\
         serial = { port = \"tty\", protocol = \"tetra-pei\" }",
    );
    let _radio = SerialRadio::plug_in(&setup.path("tty"), "\r\nOK\r\n");
    let is_done = AtomicBool::new(false);
    let output = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Ordering::Relaxed) {
                play(&server, &clip("code-15"), &clip("code-15"));
            }
        });
        let output = doctor(&setup).envs(server.environment()).output();
        is_done.store(true, Ordering::Relaxed);
        output.unwrap()
    });
    assert!(output.status.success(), "{}", stdout(&output));
    assert_finds(&output, "roster", "ok", "3 units");
    assert_finds(&output, "level:EMS 1", "ok", "dBFS");
    assert_finds(&output, "serial:EMS 1", "ok", "answers");
    assert!(stdout(&output).contains("passed its self-test"));
    assert!(!setup.path("data").exists(), "the doctor changes nothing");
}

#[test]
fn doctor_says_how_to_mend_each_fault() {
    let setup = Setup::new().roster("unit,radio_id\nMedic 1,7\nMedic 2,7\n").config(
        r#"channel = [
            { name = "A", device = "hw:CARD=Gone,DEV=0", serial = { port = "gone", protocol = "kenwood" } },
            { name = "B", device = "stdin", sample_rate = 8000, serial = { port = "mute", protocol = "tait-ccdi" } },
            { name = "C", device = "hw:31,0", serial = { port = "bare", protocol = "cor" } },
        ]"#,
    );
    let radios = ["mute", "bare"].map(|port| SerialRadio::plug_in(&setup.path(port), ""));
    let output = doctor(&setup).env("CODE15_MODEL_DIR", setup.path("models")).output().unwrap();
    assert!(!output.status.success());
    assert_finds(&output, "roster", "failed", "Medic 2");
    assert_finds(&output, "model", "failed", "code15 models fetch radio");
    assert_finds(&output, "audio:A", "failed", "code15 devices");
    assert_finds(&output, "serial:A", "failed", "plug it in");
    assert_finds(&output, "audio:B", "failed", "no samples");
    assert_finds(&output, "serial:B", "failed", "28800 baud");
    assert_eq!(radios.map(|radio| radio.commands()), ["q002F\r", ""]);
    assert_finds(&output, "audio:C", "warning", "number can change");
    assert_finds(&output, "serial:C", "failed", "modem lines");
}

#[test]
fn channels_that_cannot_work_are_refused_with_the_line_and_the_key() {
    let first = "[[channel]]\nname = \"A\"\ndevice = \"stdin\"\nsample_rate = 8000\n[[channel]]\n";
    let card = "name = \"B\"\ndevice = \"hw:CARD=Gone\"\n";
    for (table, words) in [
        ("name = \"A\"\ndevice = \"hw:CARD=Gone\"".into(), "a channel \"A\" already"),
        ("name = \"B\"\ndevice = \"stdin\"".into(), "need `sample_rate`"),
        ("name = \"B\"\ndevice = \"stdin\"\nsample_rate = 8000".into(), "side = \"left\""),
        ("name = \"B\"\ndevice = \"udp:many\"".into(), "line 7"),
        (format!("{card}sample_rate = 0"), "`sample_rate` must be"),
        (format!("{card}hang = \"10ms\""), "`hang` must be"),
        (format!("{card}dtmf_emergency = [\"x\"]"), "not a DTMF pattern"),
        (format!("{card}serial = {{ port = \"p\", protocol = \"morse\" }}"), "tait-ccdi"),
        (
            format!("{card}serial = {{ port = \"p\", protocol = \"cor\", busy = \"rts\" }}"),
            "cts, dsr",
        ),
        (
            format!(
                "{card}serial = {{ port = \"p\", protocol = \"kenwood\", busy = \"cts\", \
                 hardware_flow_control = true }}"
            ),
            "needs CTS",
        ),
    ] {
        let error = fail(&mut Setup::new().config(&format!("{first}{table}")).command());
        assert!(error.contains("code15.toml, line ") && error.contains(words), "{words}: {error}");
    }
}
