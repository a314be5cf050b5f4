//! Measures live channels through the real binary, PulseAudio, cpal and a webhook.
//!
//! `cargo bench --bench live` measures an idle channel and the two latencies, in about five
//! minutes. `cargo bench --bench live -- load [MINUTES]` runs eight channels for half an hour.

#[allow(dead_code, unused_imports)]
#[path = "../../harness/mod.rs"]
mod harness;

#[allow(dead_code)]
#[path = "../audio_server.rs"]
mod audio_server;
#[path = "../sounds.rs"]
mod sounds;
mod station;

use std::collections::HashMap;
use std::thread::sleep;
use std::time::{Duration, Instant};

use code15_asr::audio::SAMPLE_RATE;
use code15_radio::mdc::Packet;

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
const TRAFFIC: [&str; 4] = ["code-15", "transporting", "two-hundred-metres", "code-15-and-more"];

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["load"] => load(30),
        ["load", minutes] => load(minutes.parse().expect("a number of minutes")),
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

fn load(minutes: u64) {
    const CHANNELS: usize = 8;
    const BUSY_SHARE: f32 = 0.2;
    let station = Station::start(CHANNELS);
    let (started, mut sent, mut random) =
        (Instant::now(), Sent::default(), fastrand::Rng::with_seed(1));
    let (mut number, mut busy_seconds) = (0, 0.0);
    for channel in 0..CHANNELS {
        let mut seconds = 0.0;
        while seconds < 60.0 * minutes as f32 {
            let words = with_id(number, TRAFFIC[random.usize(..TRAFFIC.len())]);
            let length = words.len() as f32 / SAMPLE_RATE as f32;
            let gap = length * (1.0 / BUSY_SHARE - 1.0) * (0.2 + 1.6 * random.f32());
            seconds += gap + length;
            if seconds < 60.0 * minutes as f32 {
                station.pause(channel, gap);
                sent.add(number, station.play(channel, &words));
                (number, busy_seconds) = (number + 1, busy_seconds + length);
            }
        }
    }
    let busy = 100.0 * busy_seconds / (60.0 * minutes as f32 * CHANNELS as f32);
    println!("{CHANNELS} channels, busy {busy:.1}% of the time, {number} transmissions");
    println!("minute   memory MB   longest queue   lost samples   load average");
    for minute in 1..=minutes {
        let mut longest = 0;
        while started.elapsed() < Duration::from_secs(60 * minute) {
            sleep(Duration::from_secs(1));
            longest = longest.max(station.backlog());
        }
        let (memory, lost) = (station.memory_mb(), station.lost_samples());
        let load = std::fs::read_to_string("/proc/loadavg").unwrap();
        let load = load.split(' ').next().unwrap();
        println!("{minute:>6}   {memory:>9}   {longest:>13}   {lost:>12}   {load:>12}");
    }
    println!("carrier drop to verdict: {}", sent.delays(&station, "transmission.heard"));
    println!("faults: {:?}", station.faults());
    println!(
        "CPU: {:.0}% of a core",
        100.0 * station.cpu_time().div_duration_f32(started.elapsed())
    );
}

/// An ID that the roster lacks, by which the event is matched with its sound.
fn id_of(number: u16) -> u16 {
    0x8000 + number
}

fn with_id(number: u16, name: &str) -> Vec<f32> {
    [Packet::start_id(id_of(number)).to_audio(SAMPLE_RATE), clip(name)].concat()
}

/// When the last sample of each sound is due at the audio server, by radio ID.
#[derive(Default)]
struct Sent(HashMap<String, Instant>);

impl Sent {
    fn add(&mut self, number: u16, ends: Instant) {
        self.0.insert(format!("{:04X}", id_of(number)), ends);
    }

    fn delays(&self, station: &Station, kind: &str) -> String {
        let last = *self.0.values().max().unwrap();
        sleep(last.saturating_duration_since(Instant::now()));
        let arrived = || -> Vec<_> {
            let arrivals = station.arrivals(kind).into_iter();
            arrivals.filter_map(|(id, at)| Some(at.duration_since(*self.0.get(&id)?))).collect()
        };
        while arrived().len() < self.0.len() && last.elapsed() < Duration::from_secs(60) {
            sleep(Duration::from_millis(500));
        }
        let mut delays = arrived();
        delays.sort();
        let [p50, p90, p99] =
            [50, 90, 99].map(|rank| delays[(delays.len() * rank).div_ceil(100) - 1].as_millis());
        format!(
            "p50 {p50} ms, p90 {p90} ms, p99 {p99} ms ({} of {} arrived)",
            delays.len(),
            self.0.len()
        )
    }
}
