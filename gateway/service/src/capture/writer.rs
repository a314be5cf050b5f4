//! Writing a capture while the channel runs.

use std::fs::{File, OpenOptions};
use std::io::{BufWriter, ErrorKind, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use serde::Serialize;

use super::{Entry, Header, LARGEST_FILE_MB, Line};
use crate::channel_config::ChannelConfig;

/// Kept free for the last line.
const END_BYTES: u64 = 100;

/// Where a channel's threads hand in what they get. It never makes them wait for the disk.
#[derive(Clone)]
pub struct Tap {
    pub channel: String,
    entries: mpsc::Sender<(Instant, Entry)>,
}

impl Tap {
    pub fn record(&self, at: Instant, entry: Entry) {
        // A writer that has gone wants no more.
        let _ = self.entries.send((at, entry));
    }
}

pub struct Writer {
    file: BufWriter<File>,
    entries: mpsc::Receiver<(Instant, Entry)>,
    started: Instant,
    lines: u64,
    failure: Option<std::io::Error>,
    summary: Summary,
}

#[derive(Default)]
pub struct Summary {
    pub duration: Duration,
    pub file_bytes: u64,
    pub has_audio: bool,
    pub serial_bytes: usize,
    /// It reached the size limit, and what came later is not in it.
    pub is_full: bool,
}

impl Writer {
    /// It holds patients' details, so only its owner may read it. It replaces no file.
    pub fn create(path: &Path, config: &ChannelConfig) -> anyhow::Result<(Self, Tap)> {
        let file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(path);
        let file = file.map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => anyhow!("it exists already: name a new file"),
            _ => anyhow!("it cannot be made ({error}): name a folder that this user can write to"),
        })?;
        let (sender, entries) = mpsc::channel();
        let mut writer = Self {
            file: BufWriter::new(file),
            entries,
            started: Instant::now(),
            lines: 0,
            failure: None,
            summary: Summary::default(),
        };
        writer.write(&json_line(&Header::new(config)));
        Ok((writer, Tap { channel: config.name.clone(), entries: sender }))
    }

    /// Saves what has been handed in, so that it outlives a Ctrl-C.
    pub fn catch_up(&mut self) {
        for (at, entry) in Vec::from_iter(self.entries.try_iter()) {
            let time = at.saturating_duration_since(self.started);
            let line = Line { ms: time.as_millis() as u64, n: Some(self.lines + 1), entry };
            let text = json_line(&line);
            let summary = &mut self.summary;
            summary.is_full |=
                summary.file_bytes + text.len() as u64 + END_BYTES > LARGEST_FILE_MB << 20;
            if summary.is_full {
                break;
            }
            summary.duration = summary.duration.max(time);
            match &line.entry {
                Entry::Audio { samples } => summary.has_audio |= !samples.is_empty(),
                Entry::Datagram { .. } => summary.has_audio = true,
                Entry::Received { bytes } => summary.serial_bytes += bytes.len(),
                _ => {}
            }
            self.lines += 1;
            self.write(&text);
        }
        self.failure = self.failure.take().or_else(|| self.file.flush().err());
    }

    pub fn finish(mut self) -> anyhow::Result<Summary> {
        self.catch_up();
        if !self.summary.is_full {
            self.summary.duration = self.started.elapsed();
        }
        let ms = self.summary.duration.as_millis() as u64;
        self.write(&json_line(&Line { ms, n: Some(self.lines + 1), entry: Entry::End }));
        let mut save = || self.file.flush().and_then(|()| self.file.get_ref().sync_all()).err();
        match self.failure.or_else(&mut save) {
            Some(error) => Err(anyhow!("it is cut off ({error}): make room, and record again")),
            None => Ok(self.summary),
        }
    }

    /// Nothing follows a failed write, so the file has no hole in it.
    fn write(&mut self, line: &[u8]) {
        self.summary.file_bytes += line.len() as u64;
        self.failure = self.failure.take().or_else(|| self.file.write_all(line).err());
    }
}

fn json_line(value: &impl Serialize) -> Vec<u8> {
    let mut line = serde_json::to_vec(value).expect("a capture has only text for keys");
    line.push(b'\n');
    line
}
