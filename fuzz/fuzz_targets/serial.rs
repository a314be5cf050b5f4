//! No bytes and no timing can upset a serial link, or draw from it a command that transmits.

#![no_main]

use std::time::Duration;

use code15_radio::serial::{Link, Protocol, Settings};

const HARMLESS: [&str; 6] =
    ["f03041A2\r", "f03031A3\r", "q002F\r", "AT\r", "AT+CTSP=2,0,0\r", "AT+CTSP=1,2,20\r"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for protocol in [Protocol::TaitCcdi, Protocol::TetraPei, Protocol::Kenwood] {
        let mut link = Link::new(&Settings {
            port: "fuzz".into(),
            protocol,
            baud: None,
            busy: None,
            emergency: None,
            emergency_statuses: vec![0x8009],
        });
        let mut now = Duration::ZERO;
        for piece in bytes.chunks(5) {
            now += Duration::from_millis(u64::from(piece[0]) * 20);
            link.handle_bytes(now, piece);
            assert!(link.poll_command(now).is_none_or(|command| HARMLESS.contains(&command)));
            while link.poll_event().is_some() {}
        }
    }
});
