//! Exports of several files: an incident with its audio, and reviewed clips for `code15 eval`.

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use code15_journal::{Error, Journal, Search, Transmission};
use code15_phrasebook::{CODE_15, CODE_200, Phrasebook, Roster};
use jiff::Timestamp;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::file_safe;
use super::tables::Table;
use crate::desk::final_verdict;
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

    fn add(&mut self, name: &str, contents: &[u8]) -> anyhow::Result<()> {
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
    fn add_audio(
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

    fn finish(mut self) -> anyhow::Result<()> {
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
    let missing = || Error::Invalid(format!("nothing is recorded for incident {id:?}"));
    let timeline = Timeline::load(journal, id)?.ok_or_else(missing)?;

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
    for heard in timeline.entries.iter().filter_map(|entry| entry.heard.as_ref()) {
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

/// Returns the number of clips.
pub fn reviewed(journal: &Journal, search: Search, mut bundle: Bundle) -> anyhow::Result<usize> {
    let (mut manifest, mut clips, phrases) = (String::new(), 0, Phrasebook::builtin());
    super::for_each_match(journal, Search { only_reviewed: true, ..search }, |heard| {
        if let Some((file, _)) = bundle.add_audio(journal, &heard)? {
            writeln!(manifest, "{}", label(&heard, &file, &phrases))?;
            clips += 1;
        }
        Ok(())
    })?;
    ensure!(
        clips > 0,
        Error::Invalid(
            "no reviewed transmission with audio matches; review some at the QA desk first".into()
        )
    );
    bundle.add("manifest.jsonl", manifest.as_bytes())?;
    bundle.finish()?;
    Ok(clips)
}

/// A line of the manifest: what the reviewer holds to be true of the clip.
fn label(heard: &Transmission, file: &str, phrases: &Phrasebook) -> Value {
    let verdict = final_verdict(heard);
    let said = phrases.read(heard.best_transcript(), &Roster::default()).taken_as_verified();
    let declared = said.has(CODE_200);
    let (kind, phrase) = match verdict {
        Some("safe") => ("safe", Some(CODE_15)),
        _ if declared => ("distress", Some(CODE_200)),
        Some("code_200") => ("deviation", None),
        _ => ("routine", None),
    };
    // A Code 15 needs no question: it answers for its own speaker.
    let asked = heard
        .asked
        .as_ref()
        .or(heard.unit.as_ref().filter(|_| heard.verdict.is_some() || verdict == Some("safe")));
    json!({
        "file": file,
        "text": heard.best_transcript(),
        "speaker": if verdict == Some("safe") { asked } else { heard.unit.as_ref() },
        "asked": asked,
        "radio_id": heard.radio_id,
        "phrase": phrase,
        "kind": kind,
        "channel": heard.channel,
        "clears": verdict == Some("safe"),
        "reviewed_by": heard.reviews.last().map(|review| &review.reviewer),
    })
}
