//! Live audio from a sound card, standard input or UDP.
//!
//! Whatever delivers the samples writes them into a ring buffer and does nothing else, so a slow
//! listener can never stall a sound card.

mod card;
mod meter;
mod pacer;
mod raw;

use std::net::{Ipv4Addr, SocketAddr};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use serde::Deserialize;

pub use card::{Card, list_cards};
pub use meter::Meter;
pub use raw::Encoding;

/// How long the listener may be away before samples are lost.
const RING_SECONDS: usize = 10;

/// Where audio comes from: the `device` of a channel.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum Source {
    Card(String),
    Stdin,
    Udp(SocketAddr),
}

impl TryFrom<String> for Source {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let Some(address) = text.strip_prefix("udp:") else {
            return match text.trim() {
                "" => Err("no device is named: `code15 devices` lists them".into()),
                "stdin" | "-" => Ok(Self::Stdin),
                name => Ok(Self::Card(name.into())),
            };
        };
        let address = address.trim_start_matches('/').trim_start_matches("localhost");
        let port = address.trim_start_matches(':').parse::<u16>();
        let address = port.map(|port| (Ipv4Addr::LOCALHOST, port).into()).or(address.parse());
        let address = address.ok().filter(|address: &SocketAddr| address.port() != 0);
        address.map(Self::Udp).ok_or(format!("{text:?} should be like \"udp:127.0.0.1:7355\""))
    }
}

impl std::fmt::Display for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Card(name) => write!(f, "the sound card {name:?}"),
            Self::Stdin => write!(f, "standard input"),
            Self::Udp(address) => write!(f, "UDP {address}"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Left,
    Right,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Format {
    /// In Hz. A sound card has a default; raw samples do not.
    pub rate: Option<u32>,
    /// Whether there must be two sides.
    pub is_stereo: bool,
    /// Of raw samples.
    pub encoding: Encoding,
    /// How much a sound card delivers at a time. It overruns if it must wait as long again.
    pub period: Duration,
}

/// An open source. Dropping it closes the source.
pub struct Capture {
    rate: u32,
    channels: usize,
    ring: HeapCons<f32>,
    news: Arc<News>,
    frames: Vec<f32>,
    /// Kept so that a sound card keeps running.
    stream: Option<cpal::Stream>,
}

/// What the writing side has to tell, without a lock.
#[derive(Default)]
struct News {
    lost_frames: AtomicU64,
    failure: OnceLock<String>,
}

/// The writing end of the ring.
struct Inlet {
    channels: usize,
    ring: HeapProd<f32>,
    news: Arc<News>,
}

impl Inlet {
    /// Takes whole frames. It does not allocate, lock or wait: what does not fit is counted.
    fn write(&mut self, samples: impl ExactSizeIterator<Item = f32>) {
        let offered = samples.len();
        let room = self.ring.vacant_len() / self.channels * self.channels;
        let finite = samples.map(|sample| if sample.is_finite() { sample } else { 0.0 });
        let written = self.ring.push_iter(finite.take(room));
        let lost = (offered - written) / self.channels;
        self.news.lost_frames.fetch_add(lost as u64, Ordering::Relaxed);
    }
}

impl Capture {
    /// An error says what is wrong and how to mend it.
    pub fn open(source: &Source, format: &Format) -> Result<Self, String> {
        let opened = match source {
            Source::Card(name) => card::open(name, format),
            Source::Stdin => raw::open_stdin(format),
            Source::Udp(address) => raw::open_udp(*address, format),
        };
        opened.map_err(|cause| format!("{source} cannot be opened: {cause}"))
    }

    fn new(rate: u32, channels: usize) -> (Self, Inlet) {
        let (producer, ring) = HeapRb::new(RING_SECONDS * rate as usize * channels).split();
        let news = Arc::<News>::default();
        let inlet = Inlet { channels, ring: producer, news: news.clone() };
        (Self { rate, channels, ring, news, frames: Vec::new(), stream: None }, inlet)
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// Takes what has arrived, for [`side`](Self::side) to hand out, and counts its frames.
    pub fn read(&mut self) -> usize {
        let frames = self.ring.occupied_len() / self.channels;
        self.frames.resize(frames * self.channels, 0.0);
        self.ring.pop_slice(&mut self.frames);
        frames
    }

    /// One side of what was last read, or the mean of both.
    pub fn side(&self, side: Option<Side>) -> Vec<f32> {
        let right = self.channels.min(2) - 1;
        let sample = |frame: &[f32]| match side {
            Some(Side::Left) => frame[0],
            Some(Side::Right) => frame[right],
            None => frame[0] / 2.0 + frame[right] / 2.0,
        };
        self.frames.chunks_exact(self.channels).map(sample).collect()
    }

    /// How many frames were lost since this was last asked.
    pub fn take_lost(&self) -> u64 {
        self.news.lost_frames.swap(0, Ordering::Relaxed)
    }

    /// Why the source has stopped for good, if it has.
    pub fn failure(&self) -> Option<&str> {
        self.news.failure.get().map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_overrun_is_counted_and_does_not_swap_the_sides() {
        let (mut capture, mut inlet) = Capture::new(100, 2);
        let frames = |count: usize| (0..2 * count).map(|n| [0.25, f32::NAN][n % 2]);
        inlet.write(frames(1_003));
        assert_eq!((capture.read(), capture.take_lost(), capture.take_lost()), (1_000, 3, 0));
        inlet.write(frames(1));
        capture.read();
        let sides = [Some(Side::Left), Some(Side::Right), None].map(|side| capture.side(side));
        assert_eq!(sides, [[0.25], [0.0], [0.125]]);
    }

    #[test]
    fn devices_are_named_in_the_usual_ways() {
        let source = |text: &str| Source::try_from(text.to_owned());
        for text in ["udp:7355", "udp:127.0.0.1:7355", "udp://localhost:7355"] {
            assert_eq!(source(text), Ok(Source::Udp((Ipv4Addr::LOCALHOST, 7355).into())));
        }
        assert_eq!(source("-"), Ok(Source::Stdin));
        assert_eq!(source("hw:CARD=A,DEV=0"), Ok(Source::Card("hw:CARD=A,DEV=0".into())));
        assert!(["", "udp:", "udp:0", "udp:70000"].iter().all(|text| source(text).is_err()));
    }
}
