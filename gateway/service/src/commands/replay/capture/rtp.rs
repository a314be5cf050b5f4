//! The datagrams of a captured RTP channel.

use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use code15_radio::rtp::{Feed, News};
use code15_radio::{Reception, Settings};

use super::Heard;

/// As often as a live feed is told the time.
const TICK: Duration = Duration::from_millis(10);

pub struct Rtp {
    settings: Settings,
    allowed_senders: Option<Vec<IpAddr>>,
    /// Stands for the start of the capture.
    origin: Instant,
    time: Duration,
    feed: Option<Feed>,
    heard: Heard,
}

impl Rtp {
    pub fn new(settings: Settings, allowed_senders: Option<Vec<IpAddr>>) -> Self {
        let (origin, time) = (Instant::now(), Duration::ZERO);
        Self { settings, allowed_senders, origin, time, feed: None, heard: Vec::new() }
    }

    pub fn open(&mut self, time: Duration) {
        self.break_off(time);
        let (settings, allowed_senders) = (self.settings.clone(), self.allowed_senders.clone());
        self.feed = Some(Feed::new(settings, allowed_senders, self.origin + time));
    }

    pub fn receive(&mut self, time: Duration, from: SocketAddr, bytes: &[u8]) {
        if self.feed.is_none() {
            self.open(time);
        }
        self.run_until(time);
        self.act(|feed, now| feed.handle_datagram(from, bytes, now));
    }

    pub fn break_off(&mut self, time: Duration) {
        self.run_until(time);
        self.act(Feed::finish);
        self.feed = None;
    }

    pub fn take_heard(&mut self) -> Heard {
        std::mem::take(&mut self.heard)
    }

    fn run_until(&mut self, time: Duration) {
        while self.feed.is_some() && self.time < time {
            self.act(Feed::handle_time);
            self.time = time.min(self.time + TICK);
        }
        self.time = time;
    }

    fn act(&mut self, action: impl FnOnce(&mut Feed, Instant)) {
        let Some(feed) = &mut self.feed else {
            return;
        };
        action(feed, self.origin + self.time);
        while let Some(news) = feed.poll() {
            let (at, reception) = match news {
                News::Signal { at, signal } => (at, Reception::Signal(signal)),
                News::Transmission { started, transmission } => {
                    (started, Reception::Transmission(transmission))
                }
                // The faults that it met are entries of their own.
                _ => continue,
            };
            self.heard.push((at.saturating_duration_since(self.origin), reception));
        }
    }
}
