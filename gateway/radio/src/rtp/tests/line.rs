//! The sender, and the feed at the other end.

use std::net::SocketAddr;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::rtp::packet::expand_mu_law;
use crate::rtp::{Feed, News, Trouble};
use crate::testing::*;
use crate::{Settings, Signal, Transmission};

pub const SENDER: &str = "127.0.0.1:4000";
const TICK_MS: u64 = 10;

/// A datagram, and the millisecond at which it arrives.
pub type Sent = (u64, Vec<u8>);

pub struct Sender {
    pub source: u32,
    pub sequence: u16,
    pub timestamp: u32,
    pub packet_samples: usize,
    pub sets_marker: bool,
    pub now_ms: u64,
}

impl Sender {
    /// Both of its numbers are about to wrap.
    pub fn new(source: u32) -> Self {
        let (sequence, timestamp) = (u16::MAX - 30, u32::MAX - 8_000);
        Self { source, sequence, timestamp, packet_samples: 160, sets_marker: true, now_ms: 1_000 }
    }

    pub fn packet(&mut self, marker_and_type: u8, payload: &[u8]) -> Sent {
        let [sequence, timestamp, source]: [&[u8]; 3] = [
            &self.sequence.to_be_bytes(),
            &self.timestamp.to_be_bytes(),
            &self.source.to_be_bytes(),
        ];
        let bytes = [&[0x80, marker_and_type], sequence, timestamp, source, payload].concat();
        self.sequence = self.sequence.wrapping_add(1);
        (self.now_ms, bytes)
    }

    /// Sends audio that is at 16 kHz, and has nothing that matters above 4 kHz.
    pub fn say(&mut self, audio: &[f32]) -> Vec<Sent> {
        let bytes: Vec<_> =
            audio.chunks_exact(2).map(|two| mu_law((two[0] + two[1]) / 2.0)).collect();
        let mut marker = if self.sets_marker { 0x80 } else { 0 };
        let packets = bytes.chunks(self.packet_samples).map(|payload| {
            self.now_ms += payload.len() as u64 / 8;
            let packet = self.packet(std::mem::take(&mut marker), payload);
            self.timestamp = self.timestamp.wrapping_add(payload.len() as u32);
            packet
        });
        packets.collect()
    }

    pub fn pause(&mut self, milliseconds: u32) -> &mut Self {
        self.now_ms += u64::from(milliseconds);
        self.timestamp = self.timestamp.wrapping_add(8 * milliseconds);
        self
    }
}

fn mu_law(sample: f32) -> u8 {
    static SIZES: LazyLock<Vec<i16>> =
        LazyLock::new(|| (0x80..=0xFF).rev().map(expand_mu_law).collect());
    let code = SIZES.partition_point(|&size| f32::from(size) < sample.abs() * 32_768.0).min(127);
    !(code as u8) ^ if sample < 0.0 { 0x80 } else { 0 }
}

/// As a digital radio gives it: a short quiet at each end, and nothing to show that it is over.
pub fn words(seconds: f32) -> Vec<f32> {
    [silence(0.1), speech(seconds), silence(0.2)].concat()
}

/// The same with a carrier's noise, which a pause in the stream cuts off.
pub fn noisy_words(seconds: f32) -> Vec<f32> {
    with_hiss(&words(seconds), 0.006, 1)
}

#[derive(Default)]
pub struct Heard {
    /// Each with the millisecond at which it started.
    pub transmissions: Vec<(u64, Transmission)>,
    /// Each with the millisecond at which it was handed out.
    pub signals: Vec<(u64, Signal)>,
    pub troubles: Vec<Trouble>,
}

impl Heard {
    /// Whether each transmission is whole.
    pub fn wholes(&self) -> Vec<bool> {
        self.transmissions.iter().map(|(_, transmission)| !transmission.partial).collect()
    }
}

pub fn hear(parts: &[Vec<Sent>]) -> Heard {
    hear_with(Settings::default(), parts)
}

pub fn hear_with(settings: Settings, parts: &[Vec<Sent>]) -> Heard {
    let mut sent = parts.concat();
    sent.sort_by_key(|(arrives, _)| *arrives);
    let last = sent.last().map_or(0, |(arrives, _)| *arrives);
    let (from, opened): (SocketAddr, _) = (SENDER.parse().unwrap(), Instant::now());
    let (mut feed, mut heard) = (Feed::new(settings, None, opened), Heard::default());
    let mut sent = sent.into_iter().peekable();
    for now_ms in (0..last + 20_000).step_by(TICK_MS as usize) {
        let now = opened + Duration::from_millis(now_ms);
        while let Some((_, datagram)) = sent.next_if(|(arrives, _)| *arrives <= now_ms) {
            feed.handle_datagram(from, &datagram, now);
        }
        feed.handle_time(now);
        while let Some(news) = feed.poll() {
            match news {
                News::Transmission { started, transmission } => {
                    let started = started.saturating_duration_since(opened).as_millis() as u64;
                    heard.transmissions.push((started, transmission));
                }
                News::Signal { signal, .. } => heard.signals.push((now_ms, signal)),
                News::Trouble(trouble) => heard.troubles.push(trouble),
                News::Audio(_) => {}
            }
        }
    }
    assert!(!feed.is_keyed(), "something was never handed out");
    heard
}
