//! What the gateway writes to a simulated radio, and what it makes of the radio's reports.

use std::io::Write;
use std::thread::sleep;
use std::time::Duration;

use code15_asr::audio::SAMPLE_RATE;
use code15_radio::fleetsync::Packet;

use super::serial_radio::{SerialRadio, TAIT_MODEL, tait_frame};
use super::sounds::{s16le, silence};
use super::{wait_for_emergency, wait_for_fault};
use crate::harness::{Gateway, Setup, of_type, wait_for};

const ROSTER: &str =
    "unit,radio_id\nMedic 1,101\nMedic 2,102\nMedic 3,120-3003\nMedic 4,120-3004\n";

/// Longer than the pause between any two commands.
const WATCH_FOR_WRITES: Duration = Duration::from_secs(5);

fn start(serial: &str, answer: &'static str) -> (SerialRadio, Gateway) {
    let setup = Setup::new().roster(ROSTER).config(&format!(
        "[[channel]]\nname = \"EMS 1\"\ndevice = \"stdin\"\nsample_rate = 16000\n\
         serial = {{ port = \"tty\", {serial} }}"
    ));
    let radio = SerialRadio::plug_in(&setup.path("tty"), answer);
    let gateway = setup.start();
    radio.wait_until_opened();
    (radio, gateway)
}

fn ask_again(gateway: &Gateway, channel: &str) -> u16 {
    gateway.post(&format!("/api/v1/channels/{channel}/probe")).send().unwrap().status().as_u16()
}

fn wait_for_trouble(gateway: &Gateway) -> String {
    wait_for_fault(gateway, "fault.raised", "serial:EMS 1")["data"]["message"].to_string()
}

fn wait_for_log(gateway: &Gateway, words: &str) {
    wait_for(words, || gateway.log().contains(words).then_some(()));
}

#[test]
fn a_tait_radio_that_may_be_transparent_is_left_alone_until_a_person_asks() {
    let (radio, gateway) = start("protocol = \"tait-ccdi\"", "");
    let trouble = wait_for_trouble(&gateway);
    assert!(trouble.contains("Transparent mode") && trouble.contains("hardware_flow_control"));
    assert!(trouble.contains("POST /api/v1/channels/EMS%201/probe"), "{trouble}");
    sleep(WATCH_FOR_WRITES);
    assert_eq!(radio.commands(), "q002F\r");
    assert!(!radio.has_flow_control());

    radio.answer_with(TAIT_MODEL);
    assert_eq!((ask_again(&gateway, "EMS 2"), ask_again(&gateway, "EMS 1")), (404, 202));
    wait_for_fault(&gateway, "fault.cleared", "serial:EMS 1");

    radio.say(&tait_frame('p', "1F2"));
    assert!(wait_for_trouble(&gateway).contains("restarted in Transparent mode"));
    let written = radio.commands();
    sleep(WATCH_FOR_WRITES);
    assert_eq!(radio.commands(), written);
}

#[test]
fn listen_only_hears_a_tait_alarm_and_writes_nothing() {
    let (radio, gateway) = start("protocol = \"tait-ccdi\", listen_only = true", TAIT_MODEL);
    radio.say(&tait_frame('r', "10019FF0102"));
    wait_for_emergency(&gateway, "Medic 2");
    assert_eq!(ask_again(&gateway, "EMS 1"), 409);
    sleep(WATCH_FOR_WRITES);
    assert_eq!(radio.commands(), "");
}

#[test]
fn flow_control_is_set_on_the_port_and_an_unknown_tetra_report_is_logged() {
    let (radio, gateway) = start("protocol = \"tetra-pei\", hardware_flow_control = true", "OK\r");
    radio.wait_for_command("AT+CTSP=1,2,20\r", 1);
    assert!(radio.has_flow_control());
    radio.say("\r\n+CTXW: 1\r\n+CTSDSR: 13,101,0,9,0,16\r\n8123\r\n");
    wait_for_log(&gateway, "not understood: +CTXW: 1 (bytes 2B 43 54 58 57 3A 20 31)");
    assert!(wait_for_trouble(&gateway).contains("not understood (+CTXW: 1)"));
    wait_for_log(&gateway, "no known emergency: +CTSDSR: 13,101,0,9,0,16 8123");
}

#[test]
fn each_kenwood_emergency_raises_an_alert_and_other_statuses_are_logged() {
    let (radio, mut gateway) = start("protocol = \"kenwood\"", "");
    radio.say("\x02gEU00101U00001226\x03\x02gE\x01?\x03\x02gEU00102U00001229\x03");
    radio.say("$PKLDS,081500,A,5102.1,N,11404.2,W,0.0,0.0,010326,14.0,E00,120,3003,98,00,*00\r\n");
    let bursts = [Packet::status(120, 3004, 21), Packet::lone_worker(120, 3004)];
    let audio = bursts.map(|burst| [burst.to_audio(SAMPLE_RATE), silence(0.5)].concat()).concat();
    gateway.process.stdin.as_mut().unwrap().write_all(&s16le(&audio)).unwrap();
    for unit in ["Medic 2", "Medic 3", "Medic 4"] {
        wait_for_emergency(&gateway, unit);
    }
    assert_eq!(of_type(&gateway.events(), "alert.raised").len(), 3);
    wait_for_log(&gateway, "no known emergency: gEU00101U00001226");
    wait_for_log(&gateway, "not understood: gE\\x01? (bytes 67 45 01 3F)");
    wait_for_log(&gateway, "fleetsync burst that is no ID or known emergency: 18 40");
    assert_eq!(radio.commands(), "");
}
