//! A large centre: 24 channels, each busy a fifth of the time, with a safety check always under way.

use std::thread::sleep;
use std::time::{Duration, Instant};

use code15_asr::audio::SAMPLE_RATE;
use code15_radio::mdc::Packet;

use crate::sent::{Sent, spread, with_id};
use crate::sounds::clip;
use crate::station::Station;

const CHANNELS: usize = 24;
/// The first few take turns to carry Medic 21's checks.
const CHECK_CHANNELS: usize = 4;
const BUSY_SHARE: f32 = 0.2;
const TRAFFIC: [&str; 4] =
    ["code-15-medic-50", "transporting", "two-hundred-metres", "code-15-unknown-unit"];
const PAUSE_BEFORE_REPLY_SECONDS: f32 = 1.2;
const MEDIC_21: u16 = 0x21;

pub fn run(minutes: u64) {
    let station = Station::start(CHANNELS);
    let (started, length) = (Instant::now(), 60.0 * minutes as f32);
    let (routine, routine_seconds) = play_routine_traffic(&station, length);
    let (replies, check_seconds) = play_checks(&station, length);
    let busy = 100.0 * (routine_seconds + check_seconds) / (length * CHANNELS as f32);
    println!("{CHANNELS} channels, busy {busy:.1}% of the time");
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
    let routine = routine.delays(&station, "transmission.heard");
    println!("carrier drop to verdict, routine speech: {routine}");
    println!("carrier drop to verdict, replies to open checks: {}", judged(&station, &replies));
    println!("checks confirmed: {}", station.arrivals("check.confirmed").len());
    println!("faults: {:?}", station.faults());
    let cpu = 100.0 * station.cpu_time().div_duration_f32(started.elapsed());
    println!("CPU: {cpu:.0}% of a core; peak memory {} MB", station.peak_memory_mb());
}

fn seconds_of(sound: &[f32]) -> f32 {
    sound.len() as f32 / SAMPLE_RATE as f32
}

/// With the seconds of speech.
fn play_routine_traffic(station: &Station, length: f32) -> (Sent, f32) {
    let (mut sent, mut random) = (Sent::default(), fastrand::Rng::with_seed(1));
    let (mut number, mut busy_seconds) = (0, 0.0);
    for channel in CHECK_CHANNELS..CHANNELS {
        let mut seconds = 0.0;
        while seconds < length {
            let words = with_id(number, TRAFFIC[random.usize(..TRAFFIC.len())]);
            // The first gap may be as short as any part of one.
            let share = if seconds == 0.0 { random.f32() } else { 0.2 + 1.6 * random.f32() };
            let gap = seconds_of(&words) * (1.0 / BUSY_SHARE - 1.0) * share;
            seconds += gap + seconds_of(&words);
            if seconds < length {
                station.pause(channel, gap);
                sent.add(number, station.play(channel, &words));
                (number, busy_seconds) = (number + 1, busy_seconds + seconds_of(&words));
            }
        }
    }
    (sent, busy_seconds)
}

/// When each reply ends, and the seconds of speech.
fn play_checks(station: &Station, length: f32) -> (Vec<Instant>, f32) {
    let question = clip("contact-medic-21");
    let reply = [Packet::start_id(MEDIC_21).to_audio(SAMPLE_RATE), clip("code-15")].concat();
    let speech = seconds_of(&question) + seconds_of(&reply);
    let round = speech / BUSY_SHARE;
    let interval = round / CHECK_CHANNELS as f32;
    let mut ends = Vec::new();
    for turn in 0..(length / interval) as usize - 1 {
        let channel = turn % CHECK_CHANNELS;
        let later_gap = round - speech - PAUSE_BEFORE_REPLY_SECONDS;
        station.pause(channel, if turn == channel { interval * turn as f32 } else { later_gap });
        station.play(channel, &question);
        station.pause(channel, PAUSE_BEFORE_REPLY_SECONDS);
        ends.push(station.play(channel, &reply));
    }
    let busy_seconds = speech * ends.len() as f32;
    (ends, busy_seconds)
}

fn judged(station: &Station, replies: &[Instant]) -> String {
    let mut arrivals = station.arrivals("transmission.heard");
    arrivals.retain(|(radio, _)| *radio == format!("{MEDIC_21:04X}"));
    let delays = arrivals.iter().zip(replies).map(|((_, at), ended)| at.duration_since(*ended));
    spread(delays.collect(), replies.len())
}
