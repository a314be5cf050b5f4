//! What a source gives the pipeline: one thing after another, each with its time.

use std::collections::VecDeque;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use code15_asr::audio::AudioReader;
use code15_engine::{Label, Speech, emergency};
use code15_radio::{Receiver, Reception, Settings};
use code15_watch::{CadMessage, Radio, Transmission};
use jiff::Timestamp;

pub struct Cue {
    pub time: Timestamp,
    pub action: Action,
}

pub enum Action {
    /// Only the clock moves.
    Wait,
    Cad {
        message: Box<CadMessage>,
        line: usize,
    },
    Signal(Box<Radio>),
    Speech(Box<Speech>),
    /// A recorder's transmission that is soon to come. The clock does not move.
    Expect(Box<Label>),
    /// Words that are taken as verified speech.
    Words(Transmission, String),
}

impl Cue {
    pub fn signal(time: Timestamp, signal: Radio) -> Self {
        Self { time, action: Action::Signal(Box::new(signal)) }
    }

    pub fn speech(speech: Speech) -> Self {
        Self { time: speech.label.started, action: Action::Speech(Box::new(speech)) }
    }

    /// `None` for a signal that is no emergency.
    pub fn received(channel: &str, time: Timestamp, reception: Reception) -> Option<Self> {
        match reception {
            Reception::Signal(signal) => {
                emergency(channel, time, signal).map(|signal| Self::signal(time, signal))
            }
            Reception::Transmission(heard) => Some(Self::speech(Speech::new(channel, time, heard))),
        }
    }
}

/// An error costs one file or one line; the cues after it still count.
pub type Cues = Box<dyn Iterator<Item = anyhow::Result<Cue>>>;

/// By its name, or else by its first characters in any encoding.
pub fn is_scenario(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let mut head = Vec::new();
    // A pipe can be read only once.
    if path.is_file()
        && let Ok(file) = std::fs::File::open(path)
    {
        file.take(64).read_to_end(&mut head).ok();
    }
    head.retain(u8::is_ascii_graphic);
    head.starts_with(b"{\"") || matches!(extension.to_str(), Some("jsonl" | "ndjson" | "json"))
}

/// A recording of one channel, cut into transmissions as it is read, so its length costs no memory.
pub struct Recorded {
    path: PathBuf,
    channel: String,
    start: Timestamp,
    reader: Option<AudioReader>,
    receiver: Receiver,
    ready: VecDeque<anyhow::Result<Cue>>,
}

impl Recorded {
    pub fn new(path: &Path, reader: AudioReader, channel: &str, start: Timestamp) -> Self {
        Self {
            path: path.to_owned(),
            channel: channel.to_owned(),
            start,
            reader: Some(reader),
            receiver: Receiver::new(Settings::default()),
            ready: VecDeque::new(),
        }
    }

    fn take_receptions(&mut self) {
        while let Some(reception) = self.receiver.poll() {
            let time = self.time(match &reception {
                Reception::Signal(signal) => signal.at,
                Reception::Transmission(heard) => heard.start,
            });
            self.ready.extend(Cue::received(&self.channel, time, reception).map(Ok));
        }
    }

    fn time(&self, offset: Duration) -> Timestamp {
        self.start + Duration::from_millis(offset.as_millis() as u64)
    }
}

impl Iterator for Recorded {
    type Item = anyhow::Result<Cue>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() {
            match self.reader.as_mut()?.next() {
                Some(Ok(samples)) => {
                    self.receiver.push(&samples);
                    self.take_receptions();
                }
                // What was read before any damage is still heard out.
                end => {
                    self.reader = None;
                    self.receiver.finish();
                    self.take_receptions();
                    let time = self.time(self.receiver.position());
                    self.ready.push_back(Ok(Cue { time, action: Action::Wait }));
                    if let Some(Err(damage)) = end {
                        self.ready.push_back(Err(damage).context(self.path.display().to_string()));
                    }
                }
            }
        }
        self.ready.pop_front()
    }
}
