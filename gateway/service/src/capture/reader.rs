//! Reading a capture, which may be cut off, damaged or from a later version.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use serde_json::Value;

use super::{Entry, Header, LARGEST_FILE_MB, LATEST_MS, LONGEST_LINE_BYTES, Line, VERSION};

const OPENING: &[u8] = b"{\"code15_capture\"";
/// Of every line but the first.
const LINE_OPENING: &[u8] = b"{\"ms\":";
/// Of the opening: enough to tell a capture that is cut off there from a scenario.
const TELLING_BYTES: usize = 4;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const MOST_DAMAGED_LINES: usize = 10;

/// By its first characters, whatever its name.
pub fn is_capture(path: &Path) -> bool {
    let mut head = Vec::new();
    // A pipe can be read only once.
    if path.is_file()
        && let Ok(file) = File::open(path)
    {
        file.take(64).read_to_end(&mut head).ok();
    }
    head.retain(u8::is_ascii_graphic);
    head.starts_with(OPENING)
        || head.starts_with(LINE_OPENING)
        || (head.len() >= TELLING_BYTES && OPENING.starts_with(&head))
}

/// Gives each entry with its time. An error stands for something that is missing at that place.
pub struct Reader {
    file: BufReader<File>,
    line_number: usize,
    time: Duration,
    damaged_lines: usize,
    is_over: bool,
    /// The `n` that is due, unless a damaged line has hidden it.
    next_n: Option<u64>,
    /// It waits while the gap before it is told.
    after_gap: Option<(Duration, Entry)>,
}

impl Reader {
    pub fn open(path: &Path) -> anyhow::Result<(Header, Self)> {
        let file = File::open(path)?;
        ensure!(
            file.metadata()?.len() <= LARGEST_FILE_MB << 20,
            "it is over the limit of {LARGEST_FILE_MB} MB for a capture"
        );
        let file = BufReader::new(file);
        let mut reader = Self {
            file,
            line_number: 0,
            time: Duration::ZERO,
            damaged_lines: 0,
            is_over: false,
            next_n: Some(1),
            after_gap: None,
        };
        let line = reader.read_line()?;
        let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&line);
        let damaged = "the first line of the capture is damaged";
        let header: Value = match serde_json::from_slice(line) {
            Err(error) if error.is_eof() && !line.ends_with(b"\n") => {
                bail!("the capture is cut off in its first line, so it holds nothing")
            }
            header => header.context(damaged)?,
        };
        let version = &header["code15_capture"];
        ensure!(
            !version.is_null(),
            "the capture lacks its first line, which says how to decode it"
        );
        ensure!(
            *version == VERSION,
            "it is a capture of version {version}, and this program reads version {VERSION}: \
             use the Code15 that recorded it, or a later one"
        );
        let header: Header = serde_json::from_value(header).context(damaged)?;
        let year = jiff::tz::TimeZone::UTC.to_datetime(header.started).year();
        ensure!((1970..3000).contains(&year), "{damaged}: `started` is in the year {year}");
        Ok((header, reader))
    }

    /// The next line that is not blank, or nothing at the end of the file.
    fn read_line(&mut self) -> anyhow::Result<Vec<u8>> {
        loop {
            let mut line = Vec::new();
            self.line_number += 1;
            let length = (&mut self.file).take(LONGEST_LINE_BYTES).read_until(b'\n', &mut line)?;
            ensure!(
                (length as u64) < LONGEST_LINE_BYTES,
                "line {} is over the limit of 1 MB, so the capture is played no further",
                self.line_number
            );
            if length == 0 || !line.trim_ascii().is_empty() {
                return Ok(line);
            }
        }
    }

    fn read_entry(&mut self) -> anyhow::Result<(Duration, Entry)> {
        let text = self.read_line().inspect_err(|_| self.is_over = true)?;
        let (number, seconds) = (self.line_number, self.time.as_secs_f32());
        let due = self.next_n.take();
        let damage = match serde_json::from_slice::<Line>(&text) {
            Ok(Line { ms, n, entry }) if ms <= LATEST_MS => {
                let time = Duration::from_millis(ms);
                self.time = self.time.max(time);
                if matches!(entry, Entry::End) {
                    self.is_over = true;
                    ensure!(
                        self.read_line()?.is_empty(),
                        "the capture ends at line {number}, and what follows is not played"
                    );
                }
                self.next_n = n.map_or(due, |n| n.checked_add(1));
                if n.zip(due).is_some_and(|(n, due)| n != due) {
                    self.after_gap = Some((time, entry));
                    bail!(
                        "lines are missing or out of order before line {number}, after {seconds:.1} s"
                    );
                }
                return Ok((time, entry));
            }
            Ok(_) => "its time is over an hour".to_owned(),
            Err(_) if !text.ends_with(b"\n") => {
                self.is_over = true;
                bail!("the capture is cut off after {seconds:.1} s. What it holds was played");
            }
            // Its own place in the text would read as a line of the file.
            Err(error) => error.to_string().split(" at line ").take(1).collect(),
        };
        self.damaged_lines += 1;
        self.is_over = self.damaged_lines == MOST_DAMAGED_LINES;
        let outcome =
            if self.is_over { "so many are that the rest is not played" } else { "it is skipped" };
        Err(anyhow!("line {number}, after {seconds:.1} s, is damaged ({damage:.200}): {outcome}"))
    }
}

impl Iterator for Reader {
    type Item = anyhow::Result<(Duration, Entry)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.after_gap.take().map(Ok).or_else(|| (!self.is_over).then(|| self.read_entry()))
    }
}
