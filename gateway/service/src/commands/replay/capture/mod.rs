//! A capture, through the decoders that a live channel has.

mod donor;
mod rtp;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow};
use code15_engine::printable;
use code15_radio::Reception;
use jiff::Timestamp;

use super::cue::{Action, Cue};
use crate::capture::{Entry, Reader};
use donor::Donor;
use rtp::Rtp;

/// What was decoded, and when it happened, from the start of the capture.
type Heard = Vec<(Duration, Reception)>;

pub struct Capture {
    path: PathBuf,
    channel: String,
    pub start: Timestamp,
    reader: Reader,
    donor: Donor,
    rtp: Rtp,
    time: Duration,
    has_skipped_serial: bool,
    ready: VecDeque<anyhow::Result<Cue>>,
}

impl Capture {
    /// It begins at `start`, or else when it was recorded.
    pub fn open(path: &Path, start: Option<Timestamp>) -> anyhow::Result<Self> {
        let open = || {
            let (header, reader) = Reader::open(path)?;
            let settings = header.receiver_settings()?;
            anyhow::Ok(Self {
                path: path.to_owned(),
                start: start.unwrap_or(header.started),
                reader,
                donor: Donor::new(settings.clone(), header.serial()?),
                rtp: Rtp::new(settings, header.allowed_senders),
                channel: header.channel,
                time: Duration::ZERO,
                has_skipped_serial: false,
                ready: VecDeque::new(),
            })
        };
        open().with_context(|| path.display().to_string())
    }

    fn play(&mut self, time: Duration, entry: Entry) {
        self.time = self.time.max(time);
        match entry {
            Entry::Fault { part, message } => {
                let fault = printable(&format!("{part}: {message}"));
                tracing::warn!(
                    "after {:.1} s, the capture met a fault in {fault}",
                    time.as_secs_f32()
                );
            }
            Entry::RtpOpened => self.rtp.open(self.time),
            Entry::Datagram { from, bytes } => self.rtp.receive(self.time, from, &bytes),
            Entry::End => self.break_off(),
            Entry::Received { .. } | Entry::Level { .. } if !self.donor.has_serial_port() => {
                self.donor.play(time, Entry::AudioLost);
                if !std::mem::replace(&mut self.has_skipped_serial, true) {
                    self.ready.push_back(Err(anyhow!(
                        "{}: its first line has no `serial`, so what the serial port gave is not \
                         played, and an emergency may be missed",
                        self.path.display()
                    )));
                }
            }
            entry => self.donor.play(time, entry),
        }
        self.cue_what_was_heard();
    }

    /// What follows, if anything does, does not join on to what went before.
    fn break_off(&mut self) {
        self.donor.break_off(self.time);
        self.rtp.break_off(self.time);
        self.cue_what_was_heard();
        let time = self.timestamp(self.time.max(self.donor.audio_time()));
        self.ready.push_back(Ok(Cue { time, action: Action::Wait }));
    }

    fn cue_what_was_heard(&mut self) {
        for (offset, reception) in [self.donor.take_heard(), self.rtp.take_heard()].concat() {
            let cue = Cue::received(&self.channel, self.timestamp(offset), reception);
            self.ready.extend(cue.map(Ok));
        }
    }

    fn timestamp(&self, offset: Duration) -> Timestamp {
        self.start + Duration::from_millis(offset.as_millis() as u64)
    }
}

impl Iterator for Capture {
    type Item = anyhow::Result<Cue>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            match self.reader.next()? {
                Ok((time, entry)) => self.play(time, entry),
                Err(damage) => {
                    self.break_off();
                    self.ready.push_back(Err(damage.context(self.path.display().to_string())));
                }
            }
        }
        self.ready.pop_front()
    }
}
