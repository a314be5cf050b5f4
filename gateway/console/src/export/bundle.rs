//! Exports of several files, and the one of an incident with its audio.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use code15_journal::{Journal, Transmission};
use jiff::Timestamp;
use serde_json::json;
use sha2::{Digest, Sha256};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::tables::Table;
use crate::desk::incident::Timeline;
use crate::wording::local;

/// The version of a bundle's layout.
const FORMAT: u32 = 1;

enum Target {
    Zip(Box<ZipWriter<File>>),
    Folder(PathBuf),
}

/// Files on their way into a ZIP or a folder, which ends with a list of their hashes.
pub struct Bundle {
    target: Target,
    sums: String,
}

impl Bundle {
    pub fn zip(file: File) -> Self {
        Self { target: Target::Zip(Box::new(ZipWriter::new(file))), sums: String::new() }
    }

    pub fn folder(path: PathBuf) -> Self {
        Self { target: Target::Folder(path), sums: String::new() }
    }

    pub(super) fn add(&mut self, name: &str, contents: &[u8]) -> anyhow::Result<()> {
        writeln!(self.sums, "{}  {name}", hex::encode(Sha256::digest(contents)))?;
        match &mut self.target {
            Target::Zip(zip) => {
                zip.start_file(name, SimpleFileOptions::default())?;
                zip.write_all(contents)?;
            }
            Target::Folder(folder) => {
                let path = folder.join(name);
                fs::create_dir_all(path.parent().unwrap_or(folder))?;
                fs::write(path, contents)?;
            }
        }
        Ok(())
    }

    /// Returns the file's name and hash, unless the audio has expired.
    pub(super) fn add_audio(
        &mut self,
        journal: &Journal,
        heard: &Transmission,
    ) -> anyhow::Result<Option<(String, String)>> {
        let Some(recording) = journal.recording(&heard.id)? else {
            return Ok(None);
        };
        let name =
            format!("audio/{}-{}.wav", local(heard.time, "%Y%m%d-%H%M%S"), file_safe(&heard.id));
        self.add(&name, recording.wav())?;
        Ok(Some((name, recording.sha256())))
    }

    pub(super) fn finish(mut self) -> anyhow::Result<()> {
        let sums = std::mem::take(&mut self.sums);
        self.add("SHA256SUMS", sums.as_bytes())?;
        if let Target::Zip(zip) = self.target {
            zip.finish()?;
        }
        Ok(())
    }
}

/// Returns the number of events.
pub fn incident(
    journal: &Journal,
    id: &str,
    by: &str,
    mut bundle: Bundle,
) -> anyhow::Result<usize> {
    let timeline = Timeline::to_export(journal, id)?;

    let (mut events_csv, mut transmissions_csv, mut lines) =
        (Vec::new(), Vec::new(), String::new());
    let mut table = Table::of_events(&mut events_csv)?;
    for event in &timeline.events {
        table.add_event(event)?;
        writeln!(lines, "{}", event.json)?;
    }
    table.finish()?;

    let (mut table, mut transmissions) =
        (Table::of_transmissions(&mut transmissions_csv)?, Vec::new());
    for heard in timeline.transmissions() {
        table.add_transmission(heard)?;
        let (file, sha256) = bundle.add_audio(journal, heard)?.unzip();
        let mut described = json!(heard);
        (described["file"], described["sha256"]) = (json!(file), json!(sha256));
        transmissions.push(described);
    }
    table.finish()?;

    let (link, hash) = journal.head()?;
    let summary = json!({
        "format": FORMAT,
        "incident": id,
        "location": timeline.location,
        "units": timeline.units,
        "exported": {"by": by, "at": Timestamp::now()},
        "journal_head": {"link": link, "hash": hash},
        "transmissions": transmissions,
    });
    bundle.add("incident.json", &serde_json::to_vec_pretty(&summary)?)?;
    bundle.add("events.jsonl", lines.as_bytes())?;
    bundle.add("events.csv", &events_csv)?;
    bundle.add("transmissions.csv", &transmissions_csv)?;
    bundle.finish()?;
    Ok(timeline.events.len())
}

/// Text from CAD or a radio, made fit for part of a file's name on any system.
pub fn file_safe(text: &str) -> String {
    let safe =
        |letter: char| if letter.is_ascii_alphanumeric() || letter == '-' { letter } else { '_' };
    text.chars().take(64).map(safe).collect()
}
