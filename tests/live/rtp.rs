use std::net::{SocketAddr, UdpSocket};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use code15_asr::audio::SAMPLE_RATE;
use code15_radio::rtp::{Feed, News};
use code15_radio::{Settings, mdc};
use serde_json::{Value, json};

use super::rtp_sender::{Sender, free_port, send_by_ffmpeg, suppress_silence};
use super::set_up::{assert_finds, doctor};
use super::sounds::{clip, roster, silence};
use super::{wait_for_channel, wait_for_emergency, wait_for_fault};
use crate::harness::{Gateway, Receiver, Setup, fail, of_type, wait_for};

const LOOPBACK: &str = "127.0.0.1";

fn set_up(address: SocketAddr, settings: &str) -> Setup {
    let channel = format!("[[channel]]\nname = \"IP\"\ndevice = \"rtp:{address}\"\n{settings}");
    Setup::new().roster(&roster()).config(&format!("[recognition]\nthorough = false\n{channel}"))
}

/// With Medic 21 on scene.
fn start(address: SocketAddr, settings: &str) -> Gateway {
    let gateway = set_up(address, settings).start();
    wait_for_channel(&gateway, "the port", |channel| channel["healthy"] == true);
    gateway.cad(
        json!({"type": "unit_status", "unit": "Medic 21", "incident": "E1", "status": "arrived"}),
    );
    // A stream that starts with the gateway may have started before it, and clears nothing.
    sleep(Duration::from_millis(500));
    gateway
}

fn wait_for_speech(gateway: &Gateway, count: usize) -> Vec<Value> {
    wait_for("the transmissions", || {
        let events = gateway.events();
        let heard = of_type(&events, "transmission.heard");
        (heard.len() >= count).then(|| heard.iter().map(|event| event["data"].clone()).collect())
    })
}

#[track_caller]
fn assert_none(gateway: &Gateway, kind: &str) {
    assert_eq!(of_type(&gateway.events(), kind), [&Value::Null; 0]);
}

fn message_of(gateway: &Gateway, part: &str) -> String {
    wait_for_fault(gateway, "fault.raised", part)["data"]["message"].as_str().unwrap().to_owned()
}

#[test]
fn ffmpeg_carries_a_check_in_both_laws_and_a_radio_id_and_an_emergency() {
    let (address, _reports) = free_port();
    let gateway = start(address, "allowed_senders = [\"127.0.0.1\"]");
    send_by_ffmpeg(&clip("contact-medic-21"), "pcm_mulaw", address);
    let id = mdc::Packet::start_id(0x21).to_audio(SAMPLE_RATE);
    send_by_ffmpeg(&[id, clip("code-15")].concat(), "pcm_alaw", address);
    let heard = wait_for_speech(&gateway, 2);
    let reply = heard.iter().find(|heard| heard["radio_id"] == "0021").expect("the ID is decoded");
    assert_eq!(reply["verdict"], "safe", "{heard:#?}");
    assert_eq!(gateway.wait_for_event("check.confirmed", |_| true)["subject"], "Medic 21");
    assert!(heard.iter().any(|heard| heard["phrases"].to_string().contains("unit_contact")));

    send_by_ffmpeg(&mdc::Packet::emergency(0x31).to_audio(SAMPLE_RATE), "pcm_mulaw", address);
    wait_for_emergency(&gateway, "Medic 31");
    assert_eq!(gateway.get_json("/healthz")["channels"][0]["healthy"], true);
}

#[test]
fn a_lost_packet_never_clears_but_reordered_and_doubled_ones_do() {
    let (address, _reports) = free_port();
    let (gateway, mut sender) = (start(address, ""), Sender::new(LOOPBACK, address));
    sender.say(&clip("contact-medic-21"));
    wait_for_speech(&gateway, 1);
    // In the carrier's noise before the first word, and among the words.
    for (count, lost) in [(2, 0), (3, 70)] {
        let mut packets = sender.packets(&clip("code-15"));
        packets.remove(lost);
        sender.send(&packets);
        let heard = wait_for_speech(&gateway, count).pop().unwrap();
        assert!(heard["transcript"].as_str().unwrap().contains("code 15"), "{heard}");
    }
    gateway.wait_for_event("alert.raised", |event| event["data"]["reason"] == "unclear");
    assert_none(&gateway, "check.confirmed");
    assert!(message_of(&gateway, "packet_loss:IP").contains("lost"));
    wait_for_channel(&gateway, "the count", |channel| {
        channel["lost_samples"].as_u64() >= Some(160)
    });

    let mut packets = sender.packets(&clip("code-15"));
    packets.chunks_exact_mut(2).for_each(|pair| pair.swap(0, 1));
    sender.send(&packets.iter().flat_map(|one| [one.clone(), one.clone()]).collect::<Vec<_>>());
    gateway.wait_for_event("check.confirmed", |event| event["subject"] == "Medic 21");
}

#[test]
fn a_code_200_with_a_lost_packet_still_alerts() {
    let (address, _reports) = free_port();
    let (gateway, mut sender) = (start(address, ""), Sender::new(LOOPBACK, address));
    let mut packets = sender.packets(&clip("code-200"));
    packets.remove(20);
    sender.send(&packets);
    gateway.wait_for_event("alert.raised", |event| event["data"]["reason"] == "declared");
}

#[test]
fn a_lost_packet_is_remembered_through_a_restart() {
    let (address, _reports) = free_port();
    // With no model, the speech waits in the journal.
    let working = std::fs::read_to_string(set_up(address, "").path("code15.toml")).unwrap();
    let broken = working.replace("[recognition]", "[recognition]\nmodel = \"./model.bin\"");
    let setup = set_up(address, "").config(&broken);
    std::fs::write(setup.path("model.bin"), "not a model").unwrap();
    let mut gateway = setup.start();
    wait_for_channel(&gateway, "the port", |channel| channel["healthy"] == true);
    gateway.cad(
        json!({"type": "unit_status", "unit": "Medic 21", "incident": "E1", "status": "arrived"}),
    );
    let mut sender = Sender::new(LOOPBACK, address);
    let mut packets = sender.packets(&clip("code-15"));
    packets.remove(3);
    sender.send(&packets);
    assert!(gateway.terminate().success());

    std::fs::write(gateway.setup.path("code15.toml"), working).unwrap();
    gateway.restart();
    let heard = wait_for_speech(&gateway, 1).remove(0);
    assert!(heard["notes"].to_string().contains("unproven_code_15"), "{heard}");
    assert_none(&gateway, "check.confirmed");
    sender.say(&clip("code-15"));
    gateway.wait_for_event("check.confirmed", |_| true);
}

#[test]
fn suppressed_silence_does_not_part_a_code_15_from_its_denial() {
    let (address, _reports) = free_port();
    let (gateway, mut sender) = (start(address, ""), Sender::new(LOOPBACK, address));
    const PACKET_SAMPLES: usize = SAMPLE_RATE as usize / 50;
    // The pause cuts off the carrier's noise, as a squelch without a tail would.
    let reply = clip("code-15");
    let cut = reply.len() / PACKET_SAMPLES;
    let words = [&reply[..cut * PACKET_SAMPLES], &clip("negative-code-15")].concat();
    let mut packets = sender.packets(&words);
    suppress_silence(&mut packets[cut..]);
    sender.send(&packets);
    let heard = wait_for_speech(&gateway, 1).remove(0);
    let transcript = heard["transcript"].as_str().unwrap();
    assert!(transcript.contains("Medic 21") && transcript.contains("negative"), "{heard}");
    assert_none(&gateway, "check.confirmed");
}

/// The feed alone, on a clock that never sleeps. A consonant must not pass for a squelch tail.
#[test]
fn no_pause_at_any_place_in_a_spoken_sentence_parts_it() {
    let (address, _reports) = free_port();
    for name in ["code-15-negative", "code-15-corrected"] {
        let whole = Sender::new(LOOPBACK, address).packets(&clip(name));
        // The last half second may hold a real tail.
        for cut in (10..whole.len() - 25).step_by(2) {
            let (mut packets, opened) = (whole.clone(), Instant::now());
            suppress_silence(&mut packets[cut..]);
            let mut feed = Feed::new(Settings::default(), None, opened);
            for (due, datagram) in &packets {
                feed.handle_time(opened + *due);
                feed.handle_datagram(address, datagram, opened + *due);
            }
            feed.handle_time(opened + Duration::from_secs(60));
            let news = std::iter::from_fn(|| feed.poll());
            let count = news.filter(|news| matches!(news, News::Transmission { .. })).count();
            assert_eq!(count, 1, "{name}, with a pause before packet {cut}");
        }
    }
}

#[test]
fn two_sources_at_once_clear_nothing_and_hide_no_code_200() {
    let (address, _reports) = free_port();
    let gateway = start(address, "");
    let senders = ["code-15", "code-200"].map(|name| {
        let mut sender = Sender::new(LOOPBACK, address);
        (sender.packets(&clip(name)), sender)
    });
    scope(|threads| {
        senders.iter().for_each(|(packets, sender)| _ = threads.spawn(|| sender.send(packets)));
    });
    wait_for_speech(&gateway, 2);
    gateway.wait_for_event("alert.raised", |event| event["data"]["reason"] == "declared");
    assert_none(&gateway, "check.confirmed");
    assert!(message_of(&gateway, "overlap:IP").contains("at once"));
}

#[test]
fn an_emergency_burst_reaches_a_webhook_within_100_ms() {
    const BURSTS: u16 = 20;
    let ((address, _reports), webhook) = (free_port(), Receiver::start());
    let _gateway = start(address, &webhook.config());
    let mut sender = Sender::new(LOOPBACK, address);
    let delay_of = |unit: u16| {
        // The stream stops with the burst.
        let sent = sender.say(&mdc::Packet::emergency(unit).to_audio(SAMPLE_RATE));
        let id = format!("\"{unit:04X}\"");
        let delivery = wait_for("the alert", || {
            let mut deliveries = webhook.deliveries().into_iter();
            deliveries.find(|it| it.body.contains("alert.raised") && it.body.contains(&id))
        });
        delivery.received.duration_since(sent)
    };
    let mut delays: Vec<_> = (0x8000..0x8000 + BURSTS).map(delay_of).collect();
    delays.sort();
    println!("from a burst's last packet to its webhook: {delays:?}");
    // The median, because other tests share the processor.
    assert!(delays[delays.len() / 2] < Duration::from_millis(100), "{delays:?}");
}

#[test]
fn a_quiet_port_is_no_fault_until_the_silence_limit() {
    let (address, _reports) = free_port();
    let taken = UdpSocket::bind(address).unwrap();
    let gateway = set_up(address, "silence_limit = \"6s\"").start();
    assert!(message_of(&gateway, "audio:IP").contains("cannot be opened"));
    drop(taken);
    let opened = wait_for_fault(&gateway, "fault.cleared", "audio:IP");
    let silent = wait_for_fault(&gateway, "fault.raised", "silence:IP");
    let time = |event: &Value| event["time"].as_str().unwrap().parse::<jiff::Timestamp>().unwrap();
    assert!(time(&silent).duration_since(time(&opened)).as_secs() >= 5);
    assert_eq!(wait_for_fault(&gateway, "fault.cleared", "audio:IP"), opened);
    Sender::new(LOOPBACK, address).say(&clip("transporting"));
    gateway.wait_for_event("fault.cleared", |event| event["data"]["part"] == "silence:IP");
}

#[test]
fn another_sender_and_another_codec_are_faults_that_name_them() {
    let (address, _reports) = free_port();
    let gateway = start(address, "allowed_senders = [\"127.0.0.1\"]");
    let emergency = |unit| mdc::Packet::emergency(unit).to_audio(SAMPLE_RATE);
    Sender::new("127.0.0.2", address).say(&emergency(0x31));
    assert!(message_of(&gateway, "rtp_sender:IP").contains("127.0.0.2"));
    send_by_ffmpeg(&silence(0.3), "pcm_s16be", address);
    assert!(message_of(&gateway, "rtp_format:IP").contains("payload type 97"));

    Sender::new(LOOPBACK, address).say(&emergency(0x21));
    wait_for_emergency(&gateway, "Medic 21");
    assert_eq!(of_type(&gateway.events(), "alert.raised").len(), 1);
}

#[test]
fn doctor_tells_a_quiet_feed_from_a_working_one_and_a_refused_one() {
    let ports = [(); 3].map(|()| free_port());
    let [working, quiet, refused] = ports.each_ref().map(|(address, _)| *address);
    let others = format!(
        "[[channel]]\nname = \"Quiet\"\ndevice = \"rtp:{quiet}\"\n[[channel]]\nname = \"Other\"\n\
         device = \"rtp:{refused}\"\nallowed_senders = [\"127.0.0.2\"]"
    );
    let (setup, is_done) = (set_up(working, &others), AtomicBool::new(false));
    let output = scope(|threads| {
        for address in [working, refused] {
            let is_done = &is_done;
            threads.spawn(move || {
                while !is_done.load(Ordering::Relaxed) {
                    send_by_ffmpeg(&clip("code-15"), "pcm_mulaw", address);
                }
            });
        }
        let output = doctor(&setup).output();
        is_done.store(true, Ordering::Relaxed);
        output.unwrap()
    });
    assert_finds(&output, "audio:IP", "ok", "G.711");
    assert_finds(&output, "level:IP", "ok", "dBFS");
    assert_finds(&output, "audio:Quiet", "warning", "no audio came");
    assert_finds(&output, "rtp_sender:Other", "failed", "127.0.0.1");
}

#[test]
fn settings_that_do_not_fit_rtp_are_refused() {
    let (address, _reports) = free_port();
    let second = "[[channel]]\nname = \"B\"\ndevice =";
    for (settings, words) in [
        ("side = \"left\"".into(), "leave out `side`"),
        ("sample_rate = 16000".into(), "8000 Hz"),
        ("serial = { port = \"p\", protocol = \"kenwood\" }".into(), "cannot be used with RTP"),
        ("allowed_senders = []".into(), "nothing would be heard"),
        ("allowed_senders = [\"console\"]".into(), "IP address"),
        (format!("{second} \"rtp:{address}\""), "a port of its own"),
        ("allowed_senders = [\"0.0.0.0\"]".into(), "no packet comes from 0.0.0.0"),
        (format!("{second} \"RTP:{address}\""), "a port of its own"),
        (format!("{second} \"rtp:many\""), "should be like \"rtp:"),
        (format!("{second} \"hw:CARD=Gone\"\nallowed_senders = [\"127.0.0.1\"]"), "only for RTP"),
    ] {
        let error = fail(&mut set_up(address, &settings).command());
        assert!(error.contains("code15.toml, line ") && error.contains(words), "{words}: {error}");
    }
}
