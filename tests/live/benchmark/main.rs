//! Measures live channels through the real binary, PulseAudio, cpal and a webhook.
//!
//! `cargo bench --bench live` measures an idle channel and the two latencies, in about five
//! minutes. `cargo bench --bench live -- load [MINUTES]` runs 24 channels for ten minutes.

#[allow(dead_code, unused_imports)]
#[path = "../../harness/mod.rs"]
mod harness;

#[allow(dead_code)]
#[path = "../audio_server.rs"]
mod audio_server;
mod load;
mod sent;
#[path = "../sounds.rs"]
mod sounds;
mod station;

use std::thread::sleep;
use std::time::{Duration, Instant};

use code15_asr::audio::SAMPLE_RATE;
use code15_radio::mdc::Packet;

use sent::{Sent, id_of, with_id};
use sounds::{clip, silence};
use station::Station;

/// Every analogue fixture that could answer a Unit Contact.
const REPLIES: [&str; 10] = [
    "code-15",
    "code-15-and-more",
    "code-15-wrong-unit",
    "code-15-unknown-unit",
    "we-are-fine",
    "code-50",
    "code-50-weak",
    "code-16-noisy",
    "code-200",
    "code-15-corrected",
];

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["load"] => load::run(10),
        ["load", minutes] => load::run(minutes.parse().expect("a number of minutes")),
        [] => {
            let station = Station::start(2);
            idle(&station);
            verdicts(&station);
            emergencies(&station);
        }
        _ => eprintln!("usage: cargo bench --bench live [-- load [MINUTES]]"),
    }
}

fn idle(station: &Station) {
    let (started, before) = (Instant::now(), station.cpu_time());
    sleep(Duration::from_secs(15));
    let share = (station.cpu_time() - before).div_duration_f32(started.elapsed());
    println!("idle: {:.2}% of a core for the whole gateway, with two channels", 100.0 * share);
}

/// The carrier's drop is judged from the audio alone.
fn verdicts(station: &Station) {
    let mut sent = Sent::default();
    for (number, name) in (0..50).zip(REPLIES.iter().cycle()) {
        sent.add(number, station.play(0, &with_id(number, name)));
        station.play(0, &silence(0.7));
    }
    println!("carrier drop to verdict: {}", sent.delays(station, "transmission.heard"));
}

fn emergencies(station: &Station) {
    const BURSTS: u16 = 200;
    let mut sent = Sent::default();
    station.upload_backlog(&clip("code-15-and-more"), 400);
    for number in 0x100..0x100 + BURSTS {
        sent.add(number, station.play(1, &Packet::emergency(id_of(number)).to_audio(SAMPLE_RATE)));
        station.play(1, &silence(0.033));
    }
    let delays = sent.delays(station, "alert.raised");
    println!("end of an emergency burst to its webhook: {delays}");
    println!("  transmissions still waiting for the recognizer: {}", station.backlog());
}
