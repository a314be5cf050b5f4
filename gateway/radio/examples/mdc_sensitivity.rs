//! Measures how many MDC-1200 emergencies are decoded in noise, and how many are invented.
//!
//! `cargo run --release -p code15-radio --example mdc_sensitivity`

use std::time::Instant;

use code15_phrasebook::RadioId;
use code15_radio::mdc::Packet;
use code15_radio::{Receiver, Reception, SAMPLE_RATE, Settings, SignalKind};
use fastrand::Rng;

const BURSTS: usize = 2_000;
const NOISE_MINUTES: usize = 60;

/// The noise is white, and the ratio counts the part of it that is in a voice channel.
const CHANNEL_HZ: f32 = 3_000.0;

fn main() {
    let mut random = Rng::with_seed(1);
    println!("signal to noise in 3 kHz   emergencies decoded   false emergencies");
    for ratio_db in [6.0, 3.0, 0.0, -3.0] {
        let (mut decoded, mut invented) = (0, 0);
        for _ in 0..BURSTS {
            // Each emergency follows an ordinary ID, which must not be misread as one.
            let (unit, other) = (random.u16(..), random.u16(..));
            let packets = [Packet::start_id(other), Packet::emergency(unit)];
            let heard = emergencies_in(&through_channel(packets, ratio_db, &mut random));
            let is_found = heard.contains(&Some(RadioId::mdc(unit)));
            decoded += usize::from(is_found);
            invented += heard.len() - usize::from(is_found);
        }
        let share = 100.0 * decoded as f32 / BURSTS as f32;
        println!("{ratio_db:>21} dB   {decoded:>4}/{BURSTS} {share:>8.2}%   {invented:>17}");
    }

    let (mut invented, mut seconds) = (0, 0.0);
    for _ in 0..NOISE_MINUTES {
        let noise: Vec<_> = (0..60 * SAMPLE_RATE).map(|_| 0.1 * gaussian(&mut random)).collect();
        let started = Instant::now();
        invented += emergencies_in(&noise).len();
        seconds += started.elapsed().as_secs_f32();
    }
    println!("{NOISE_MINUTES} min of noise alone: {invented} false emergencies, in {seconds:.1} s");
}

/// The bursts at random timings, with a clock up to 0.1% off, in noise.
fn through_channel(packets: [Packet; 2], ratio_db: f32, random: &mut Rng) -> Vec<f32> {
    let mut audio = Vec::new();
    let mut power = 0.0;
    for packet in packets {
        let burst = packet.to_audio(random.u32(SAMPLE_RATE - 16..=SAMPLE_RATE + 16));
        power = burst.iter().map(|sample| sample * sample).sum::<f32>() / burst.len() as f32;
        audio.resize(audio.len() + random.usize(500..1_500), 0.0);
        audio.extend(burst);
    }
    let in_channel = power / 10f32.powf(ratio_db / 10.0);
    let level = (in_channel * SAMPLE_RATE as f32 / 2.0 / CHANNEL_HZ).sqrt();
    audio.iter().map(|sample| sample + level * gaussian(random)).collect()
}

fn gaussian(random: &mut Rng) -> f32 {
    (-2.0 * (1.0 - random.f32()).ln()).sqrt() * (std::f32::consts::TAU * random.f32()).cos()
}

fn emergencies_in(audio: &[f32]) -> Vec<Option<RadioId>> {
    let mut receiver = Receiver::new(Settings::default());
    receiver.push(audio);
    receiver.finish();
    let emergency = |reception| match reception {
        Reception::Signal(signal) if signal.kind == SignalKind::Emergency => Some(signal.radio_id),
        _ => None,
    };
    std::iter::from_fn(|| receiver.poll()).filter_map(emergency).collect()
}
