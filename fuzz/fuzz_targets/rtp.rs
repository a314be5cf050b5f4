//! Any datagrams, at any times. Each is a wait, a length and that many bytes.

#![no_main]

use std::net::{Ipv4Addr, SocketAddr};
use std::time::{Duration, Instant};

use code15_radio::Settings;
use code15_radio::rtp::{Feed, News};

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    let (mut script, mut now) = (script, Instant::now());
    let mut feed = Feed::new(Settings::default(), None, now);
    while let [wait, length, rest @ ..] = script {
        let (datagram, later) = rest.split_at(rest.len().min(usize::from(*length)));
        let from = SocketAddr::from((Ipv4Addr::LOCALHOST, u16::from(wait % 2)));
        feed.handle_datagram(from, datagram, now);
        now += Duration::from_millis(u64::from(*wait).pow(2) / 16);
        feed.handle_time(now);
        feed.draft();
        script = later;
    }
    feed.finish(now);
    assert!(!feed.is_keyed());
    while let Some(news) = feed.poll() {
        if let News::Transmission { started, transmission } = news {
            assert!(started <= now && transmission.samples.len() <= transmission.recorded.len());
        }
    }
});
