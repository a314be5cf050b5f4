use std::io::Write;
use std::net::UdpSocket;

use code15_asr::audio::SAMPLE_RATE;
use code15_radio::{dtmf, fleetsync, mdc};
use serde_json::json;

use super::serial_radio::{SerialRadio, TAIT_MODEL};
use super::sounds::{clip, roster, s16le, silence};
use super::{wait_for_channel, wait_for_emergency, wait_for_fault};
use crate::harness::{Gateway, Setup, of_type, wait_for};

fn piped(settings: &str) -> Setup {
    let channel = "[[channel]]\nname = \"SDR\"\ndevice = \"stdin\"\nsample_rate = 16000\n";
    let roster = roster() + "Medic 72,107-1772,crew,,ALS\n";
    Setup::new()
        .roster(&roster)
        .config(&format!("[recognition]\nthorough = false\n{channel}{settings}"))
}

/// Faster than time, as `cat` would.
fn pipe(gateway: &mut Gateway, parts: &[Vec<f32>]) {
    gateway.process.stdin.as_mut().unwrap().write_all(&s16le(&parts.concat())).unwrap();
}

fn arrive(gateway: &Gateway) {
    gateway.cad(
        json!({"type": "unit_status", "unit": "Medic 21", "incident": "E1", "status": "arrived"}),
    );
}

#[test]
fn an_emergency_gets_through_while_the_recognizer_is_saturated() {
    const TRANSMISSIONS: usize = 100;
    let mut gateway = piped("").start();
    let traffic = [clip("two-hundred-metres"), silence(1.2)].concat().repeat(TRANSMISSIONS);
    pipe(
        &mut gateway,
        &[traffic, mdc::Packet::emergency(0x21).to_audio(SAMPLE_RATE), silence(0.1)],
    );
    wait_for_emergency(&gateway, "Medic 21");
    let recognised = of_type(&gateway.events(), "transmission.heard").len();
    assert!(recognised < TRANSMISSIONS, "the emergency waited for the recognizer");
}

#[test]
fn a_reply_follows_its_question_even_when_the_pipe_is_faster_than_time() {
    let mut gateway = piped("").start();
    arrive(&gateway);
    pipe(
        &mut gateway,
        &[silence(1.0), clip("contact-medic-21"), silence(1.0), clip("code-50-weak")],
    );
    let alert = gateway.wait_for_event("alert.raised", |_| true);
    assert_eq!(
        (&alert["subject"], &alert["data"]["kind"]),
        (&json!("Medic 21"), &json!("code_200"))
    );
}

#[test]
fn a_stuck_microphone_is_reported_and_searched_for_code_200_but_clears_nothing() {
    let setup =
        piped("stuck_after = \"20s\"\nserial = { port = \"tty\", protocol = \"tait-ccdi\" }");
    let radio = SerialRadio::plug_in(&setup.path("tty"), TAIT_MODEL);
    let mut gateway = setup.start();
    arrive(&gateway);
    radio.wait_for_command("q002F", 1);
    radio.say("p0205C9\r");
    wait_for("the carrier", || {
        pipe(&mut gateway, &[silence(0.02)]);
        (gateway.get_json("/healthz")["channels"][0]["busy"] == true).then_some(())
    });
    pipe(&mut gateway, &[clip("code-15"), silence(28.0), clip("code-200"), silence(25.0)]);
    wait_for_fault(&gateway, "fault.raised", "stuck_microphone:SDR");
    let alert =
        gateway.wait_for_event("alert.raised", |event| event["data"]["reason"] == "declared");
    assert_eq!(alert["subject"], "Medic 21");
    assert_eq!(of_type(&gateway.events(), "check.confirmed").len(), 0);

    radio.say("p0206C8\r");
    wait_for("the carrier to drop", || {
        pipe(&mut gateway, &[silence(0.1)]);
        (gateway.get_json("/healthz")["channels"][0]["busy"] == false).then_some(())
    });
    wait_for_fault(&gateway, "fault.cleared", "stuck_microphone:SDR");
}

#[test]
fn silence_clipping_and_a_dry_pipe_are_faults_that_mend_themselves() {
    let mut gateway = piped("silence_limit = \"30s\"\ndtmf_emergency = [\"911xxxx\"]").start();
    pipe(&mut gateway, &[silence(31.0)]);
    wait_for_fault(&gateway, "fault.raised", "silence:SDR");
    wait_for_fault(&gateway, "fault.raised", "audio:SDR");

    let status = fleetsync::Packet::status(107, 1772, 99).to_protected_audio(SAMPLE_RATE);
    pipe(
        &mut gateway,
        &[status, silence(1.0), dtmf::to_audio("9110031", SAMPLE_RATE), silence(1.0)],
    );
    assert!(wait_for_emergency(&gateway, "Medic 72").to_string().contains("B4 40 08 30 53 05"));
    assert!(wait_for_emergency(&gateway, "Medic 31").to_string().contains("9110031"));
    wait_for_fault(&gateway, "fault.cleared", "silence:SDR");
    gateway.wait_for_event("fault.cleared", |event| event["data"]["part"] == "audio:SDR");

    pipe(&mut gateway, &[[1.0, 1.0, -1.0, -1.0].repeat(SAMPLE_RATE as usize / 4)]);
    wait_for_fault(&gateway, "fault.raised", "clipping:SDR");
    wait_for_channel(&gateway, "the clipping light", |channel| channel["clipping"] == true);
}

#[test]
fn udp_carries_a_radio_and_a_flood_is_an_overrun() {
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    let channel = format!(
        "[[channel]]\nname = \"SDR\"\ndevice = \"udp:{address}\"\nsample_rate = 4000\nsample_format = \"u8\""
    );
    let gateway = Setup::new().roster(&roster()).config(&channel).start();
    wait_for_fault(&gateway, "fault.raised", "audio:SDR");
    drop(taken);
    wait_for("the port to be opened", || {
        sender.send_to(&[0x80; 40], address).unwrap();
        (gateway.get_json("/healthz")["channels"][0]["healthy"] == true).then_some(())
    });

    // More than the ten seconds that the ring holds, in one datagram.
    sender.send_to(&[0x80; 50_000], address).unwrap();
    wait_for_fault(&gateway, "fault.raised", "overrun:SDR");
    wait_for_channel(&gateway, "lost samples", |channel| {
        channel["lost_samples"].as_u64() > Some(0)
    });

    let burst = mdc::Packet::emergency(0x21).to_audio(4_000);
    let bytes: Vec<_> = burst.iter().map(|sample| (128.0 + sample * 127.0) as u8).collect();
    wait_for("the emergency", || {
        sender.send_to(&bytes, address).unwrap();
        of_type(&gateway.events(), "alert.raised").first().map(|_| ())
    });
}

#[test]
fn sigterm_in_mid_sentence_still_judges_what_was_said() {
    let mut gateway = piped("hang = \"5s\"").start();
    let words = clip("code-200");
    // Without its squelch tail, so that the transmission is still on the air.
    let unfinished = [&words[..words.len() - SAMPLE_RATE as usize / 5], &[0.1, -0.1].repeat(400)];
    pipe(&mut gateway, &[silence(0.5), unfinished.concat()]);
    wait_for("the transmission", || {
        let is_busy = gateway.get_json("/healthz")["channels"][0]["busy"] == true;
        (is_busy || !of_type(&gateway.events(), "transmission.heard").is_empty()).then_some(())
    });
    assert!(gateway.terminate().success());
    gateway.restart();
    gateway.wait_for_event("alert.raised", |event| event["data"]["reason"] == "declared");
}

#[test]
fn a_kenwood_radio_names_the_talker_and_is_sent_nothing() {
    let setup = piped("serial = { port = \"tty\", protocol = \"kenwood\" }");
    let port = setup.path("tty");
    let mut gateway = setup.start();
    wait_for_fault(&gateway, "fault.raised", "serial:SDR");
    let radio = SerialRadio::plug_in(&port, "");
    wait_for_fault(&gateway, "fault.cleared", "serial:SDR");
    // The emergency shows that the ID before it has been read.
    radio.say("\x02I110717721071772\x03\x02E107177299\x03");
    wait_for_emergency(&gateway, "Medic 72");
    // Audio that comes in one lump is taken to have been on the air before an ID read beside it.
    std::thread::sleep(std::time::Duration::from_millis(500));
    pipe(&mut gateway, &[clip("code-15-no-call-sign"), silence(1.5)]);
    let heard = gateway.wait_for_event("transmission.heard", |_| true);
    assert_eq!(heard["data"]["radio_id"], "107-1772");
    assert_eq!(radio.commands(), "");
}

#[test]
fn a_sender_that_stalls_in_mid_speech_clears_nothing() {
    let mut gateway = piped("").start();
    arrive(&gateway);
    let reply = clip("code-15-and-more");
    pipe(&mut gateway, &[silence(1.0), reply[..reply.len() * 4 / 5].to_vec()]);
    let heard = gateway.wait_for_event("transmission.heard", |_| true);
    assert!(heard["data"]["transcript"].as_str().unwrap().contains("code 15"), "{heard}");
    assert_eq!(of_type(&gateway.events(), "check.confirmed").len(), 0);
}
