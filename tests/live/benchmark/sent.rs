//! Matching each sound with its event, by the radio ID that it begins with.

use std::collections::HashMap;
use std::thread::sleep;
use std::time::{Duration, Instant};

use code15_asr::audio::SAMPLE_RATE;
use code15_radio::mdc::Packet;

use crate::sounds::clip;
use crate::station::Station;

/// An ID that the roster lacks, by which the event is matched with its sound.
pub fn id_of(number: u16) -> u16 {
    0x8000 + number
}

pub fn with_id(number: u16, name: &str) -> Vec<f32> {
    [Packet::start_id(id_of(number)).to_audio(SAMPLE_RATE), clip(name)].concat()
}

/// When the last sample of each sound is due at the audio server, by radio ID.
#[derive(Default)]
pub struct Sent(HashMap<String, Instant>);

impl Sent {
    pub fn add(&mut self, number: u16, ends: Instant) {
        self.0.insert(format!("{:04X}", id_of(number)), ends);
    }

    pub fn delays(&self, station: &Station, kind: &str) -> String {
        let last = *self.0.values().max().unwrap();
        sleep(last.saturating_duration_since(Instant::now()));
        let arrived = || -> Vec<_> {
            let arrivals = station.arrivals(kind).into_iter();
            arrivals.filter_map(|(id, at)| Some(at.duration_since(*self.0.get(&id)?))).collect()
        };
        while arrived().len() < self.0.len() && last.elapsed() < Duration::from_secs(60) {
            sleep(Duration::from_millis(500));
        }
        spread(arrived(), self.0.len())
    }
}

pub fn spread(mut delays: Vec<Duration>, sent: usize) -> String {
    delays.sort();
    let [p50, p90, p99] =
        [50, 90, 99].map(|rank| delays[(delays.len() * rank).div_ceil(100) - 1].as_millis());
    format!("p50 {p50} ms, p90 {p90} ms, p99 {p99} ms ({} of {sent} arrived)", delays.len())
}
