use std::io::Write;
use std::process::{Command, Stdio};

use code15_asr::audio::SAMPLE_RATE;
use code15_radio::mdc::Packet;
use serde_json::json;

use super::audio_server::AudioServer;
use super::serial_radio::{SerialRadio, TAIT_MODEL, tait_frame};
use super::sounds::{clip, roster, s16le, silence};
use super::{wait_for_channel, wait_for_emergency, wait_for_fault};
use crate::harness::{Gateway, Receiver, Setup, of_type, wait_for};

pub fn audio_server() -> AudioServer {
    AudioServer::start(&["module-null-sink sink_name=radio rate=44100".into()])
}

/// Returns when it has been played.
pub fn play(server: &AudioServer, left: &[f32], right: &[f32]) {
    let mut player = Command::new("pacat")
        .args(["--format=s16le", "--rate=16000", "--channels=2", "--latency-msec=500"])
        .envs(server.environment())
        .stdin(Stdio::piped())
        .spawn()
        .expect("pacat is installed");
    let frame = |n: usize| [left, right].map(|side| side.get(n).copied().unwrap_or(0.0));
    let frames = (0..left.len().max(right.len()) + SAMPLE_RATE as usize / 3).flat_map(frame);
    player.stdin.take().unwrap().write_all(&s16le(&frames.collect::<Vec<_>>())).unwrap();
    assert!(player.wait().unwrap().success());
}

fn wait_until_healthy(gateway: &Gateway) {
    wait_for_channel(gateway, "a healthy channel", |channel| channel["healthy"] == true);
}

/// Like real radios they try again, because a starved audio server may drop what it plays.
fn press_buttons(server: &AudioServer, gateway: &Gateway, left: u16, right: u16) {
    let burst = |unit| [silence(0.2), Packet::emergency(unit).to_audio(SAMPLE_RATE)].concat();
    wait_for("the emergencies", || {
        play(server, &burst(left), &burst(right));
        let events = gateway.events();
        let alerts = of_type(&events, "alert.raised");
        let is_heard = |unit| alerts.iter().any(|a| a["data"]["radio_id"] == format!("{unit:04X}"));
        (is_heard(left) && is_heard(right)).then_some(())
    });
}

#[test]
fn a_unit_contact_and_its_reply_reach_a_webhook() {
    let (server, webhook) = (audio_server(), Receiver::start());
    let setup = Setup::new().roster(&roster());
    let radio = SerialRadio::plug_in(&setup.path("tty"), "\r\nOK\r\n");
    let channel = r#"
        [[channel]]
        name = "EMS 1"
        device = "pulse"
        serial = { port = "tty", protocol = "tetra-pei" }
    "#;
    let gateway = server.serve(setup.config(&(webhook.config() + channel))).start();
    gateway.cad(
        json!({"type": "unit_status", "unit": "Medic 21", "incident": "E1", "status": "arrived"}),
    );
    radio.wait_for_command("AT+CTSP=1,2,20\r", 1);
    wait_until_healthy(&gateway);

    for (talker, words) in [(1, "contact-medic-21"), (21, "code-15")] {
        play(&server, &silence(0.5), &[]);
        radio.say(&format!("\r\n+CTXG: 1,3,0,0,0,{talker}\r\n"));
        play(&server, &clip(words), &clip(words));
        radio.say("\r\n+CDTXC: 1,0\r\n");
    }
    assert_eq!(webhook.wait_for_event("check.asked", |_| true)["subject"], "Medic 21");
    assert_eq!(webhook.wait_for_event("check.confirmed", |_| true)["subject"], "Medic 21");
    let events = webhook.events();
    let heard = of_type(&events, "transmission.heard");
    assert_eq!(
        heard.iter().map(|event| &event["data"]["radio_id"]).collect::<Vec<_>>(),
        ["1", "21"]
    );
    assert_eq!(of_type(&events, "alert.raised").len(), 0);

    radio.say("\r\n+CTSDSR: 13,31,0,1,0,16\r\n0000\r\n");
    let alert = webhook.wait_for_event("alert.raised", |event| event["subject"] == "Medic 31");
    assert_eq!(alert["data"]["kind"], "emergency_button");
    assert!(alert.to_string().contains("+CTSDSR: 13,31,0,1,0,16 0000"), "{alert}");
}

#[test]
fn left_and_right_are_two_radios() {
    let server = audio_server();
    let channels = r#"
        channel = [
            { name = "North", device = "pulse", side = "left" },
            { name = "South", device = "pulse", side = "right" },
        ]
    "#;
    let gateway = server.serve(Setup::new().roster(&roster()).config(channels)).start();
    wait_until_healthy(&gateway);
    press_buttons(&server, &gateway, 0x21, 0x31);
    assert_eq!(wait_for_emergency(&gateway, "Medic 21")["data"]["channel"], "North");
    assert_eq!(wait_for_emergency(&gateway, "Medic 31")["data"]["channel"], "South");
}

#[test]
fn the_card_and_the_port_are_taken_away_and_brought_back() {
    let mut server = audio_server();
    let setup = Setup::new().roster(&roster()).config(
        r#"
        [[channel]]
        name = "EMS 1"
        device = "pulse"
        serial = { port = "tty", protocol = "tait-ccdi" }
        "#,
    );
    let port = setup.path("tty");
    let radio = SerialRadio::plug_in(&port, TAIT_MODEL);
    let gateway = server.serve(setup).start();
    radio.wait_for_command("q002F\r", 1);
    wait_until_healthy(&gateway);

    server.unplug();
    wait_for_fault(&gateway, "fault.raised", "audio:EMS 1");
    radio.say(&tait_frame('r', "00100FF21"));
    wait_for_emergency(&gateway, "Medic 21");
    radio.unplug();
    wait_for_fault(&gateway, "fault.raised", "serial:EMS 1");
    let health = gateway.get("/healthz").send().unwrap();
    assert_eq!(health.status(), 503);
    let health = health.text().unwrap();
    assert!(health.contains("audio:EMS 1") && health.contains("serial:EMS 1"), "{health}");

    server.plug_in();
    let radio = SerialRadio::plug_in(&port, TAIT_MODEL);
    wait_for_fault(&gateway, "fault.cleared", "audio:EMS 1");
    wait_for_fault(&gateway, "fault.cleared", "serial:EMS 1");
    assert!(radio.commands().starts_with("q002F\rf03041A2\r"), "{:?}", radio.commands());
    press_buttons(&server, &gateway, 0x31, 0x31);
    wait_for_emergency(&gateway, "Medic 31");

    radio.say(&tait_frame('p', "1F0"));
    radio.wait_for_command("f03041A2\r", 2);
    let is_harmless = |command| ["f03041A2", "f03031A3", "q002F"].contains(&command);
    assert!(radio.commands().split_terminator('\r').all(is_harmless), "{:?}", radio.commands());
}
