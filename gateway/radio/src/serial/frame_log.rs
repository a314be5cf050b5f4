//! Frames that raised nothing go to the log, because one may be an emergency in a form that is
//! not known here.

use std::time::Duration;

/// A faulty cable must not fill the disk.
const FRAMES_IN_A_PERIOD: u32 = 120;
const PERIOD: Duration = Duration::from_secs(60);

pub(super) struct FrameLog {
    port: String,
    /// Reads on from "a frame".
    description: &'static str,
    period_ends: Duration,
    count: u32,
}

impl FrameLog {
    pub fn new(port: &str, description: &'static str) -> Self {
        Self { port: port.into(), description, period_ends: Duration::ZERO, count: 0 }
    }

    pub fn write(&mut self, now: Duration, frame: &[u8]) {
        if now >= self.period_ends {
            (self.period_ends, self.count) = (now + PERIOD, 0);
        }
        self.count = self.count.saturating_add(1);
        let Self { port, description, .. } = self;
        if self.count <= FRAMES_IN_A_PERIOD {
            let (text, bytes) = (frame.escape_ascii(), crate::inband::hexadecimal(frame));
            tracing::warn!("{port} gave a frame {description}: {text} (bytes {bytes})");
        } else if self.count == FRAMES_IN_A_PERIOD + 1 {
            tracing::warn!("{port}: for up to a minute, no further frame {description} is logged");
        }
    }
}
