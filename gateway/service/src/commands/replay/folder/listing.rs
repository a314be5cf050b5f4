//! Which files of a folder are recordings, and an account of the rest.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use code15_asr::audio::{AudioError, AudioReader};

use super::length_of;

/// Best first: a recorder may keep one call in two formats.
const AUDIO_EXTENSIONS: [&str; 11] =
    ["wav", "flac", "rf64", "m4a", "mp4", "aac", "mp3", "ogg", "oga", "opus", "webm"];
const MOST_FILES: usize = 2_000_000;
const MOST_NAMED: usize = 20;
/// An encoder pads a call by less than this.
const SAME_LENGTH: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct Listing {
    pub recordings: Vec<PathBuf>,
    /// JSON with no recording of the same name.
    pub lone_json: Vec<PathBuf>,
}

/// The files that were not played as a recorder meant them, by what befell them.
#[derive(Default)]
pub struct Account(BTreeMap<String, (usize, Vec<String>)>);

impl Account {
    /// `fate` reads on from "3 files".
    pub fn add(&mut self, path: &Path, fate: impl Into<String>) {
        let (count, names) = self.0.entry(fate.into()).or_default();
        *count += 1;
        if names.len() < MOST_NAMED {
            names.push(path.display().to_string());
        }
    }

    pub fn lines(&self) -> Vec<String> {
        let line = |(fate, (count, names)): (&String, &(usize, Vec<String>))| {
            let files = if *count == 1 { "file" } else { "files" };
            let more = match count - names.len() {
                0 => String::new(),
                more => format!(", and {more} more"),
            };
            format!("{count} {files} {fate}: {}{more}", names.join(", "))
        };
        self.0.iter().map(line).collect()
    }
}

impl Listing {
    pub fn of(folder: &Path, account: &mut Account) -> anyhow::Result<Self> {
        let mut paths = Vec::new();
        list_files(folder, &mut paths, account)?;
        paths.sort();
        let (json, others): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|path| has_extension(path, "json"));
        // A file is known by its content. One that is named as audio gets its error when played.
        let mut audio = Vec::new();
        for path in others {
            match format_rank(&path).map_or_else(|| try_reading(&path), |_| Ok(())) {
                Ok(()) => audio.push(path),
                Err(error) => account.add(&path, format!("skipped ({error})")),
            }
        }
        audio.sort_by_cached_key(|path| {
            (call_name(path), is_raw(path), format_rank(path).unwrap_or(usize::MAX))
        });
        let mut listing = Self::default();
        for twins in audio.chunk_by(|a, b| call_name(a) == call_name(b)) {
            let is_sound = |path: &&PathBuf| twins.len() > 1 && try_reading(path).is_ok();
            let best = twins.iter().find(is_sound).unwrap_or(&twins[0]);
            listing.recordings.push(best.clone());
            for twin in twins.iter().filter(|twin| *twin != best) {
                if !is_raw(twin) && differ_in_length(twin, best) {
                    listing.recordings.push(twin.clone());
                } else {
                    account.add(twin, "skipped (the same call is played from another file)");
                }
            }
        }
        let described: HashSet<_> = listing.recordings.iter().map(|path| json_of(path)).collect();
        listing.lone_json = json.into_iter().filter(|path| !described.contains(path)).collect();
        Ok(listing)
    }
}

/// Where trunk-recorder describes a recording.
pub fn json_of(recording: &Path) -> PathBuf {
    let mut name = call_name(recording).into_os_string();
    name.push(".json");
    name.into()
}

/// The path without what tells one format of a call from another.
fn call_name(path: &Path) -> PathBuf {
    let name = path.with_extension("");
    if is_raw(path) { name.with_extension("") } else { name }
}

fn differ_in_length(one: &Path, other: &Path) -> bool {
    let lengths = length_of(one).filter(|length| !length.is_zero()).zip(length_of(other));
    lengths.is_some_and(|(one, other)| one.abs_diff(other) > SAME_LENGTH)
}

/// trunk-recorder can keep a call's unprocessed audio beside it, as `.raw.wav`.
fn is_raw(path: &Path) -> bool {
    has_extension(&path.with_extension(""), "raw")
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn format_rank(path: &Path) -> Option<usize> {
    AUDIO_EXTENSIONS.iter().position(|known| has_extension(path, known))
}

fn try_reading(path: &Path) -> Result<(), AudioError> {
    AudioReader::open(path)?.next().unwrap_or(Err(AudioError::NoAudio)).map(drop)
}

/// Looks in sub-folders too, as recorders keep one for each day. Links to folders are not followed.
fn list_files(
    folder: &Path,
    found: &mut Vec<PathBuf>,
    account: &mut Account,
) -> anyhow::Result<()> {
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            account.add(&path, "skipped (hidden)");
        } else if entry.file_type()?.is_dir() {
            list_files(&path, found, account)?;
        } else if path.is_file() {
            ensure!(found.len() < MOST_FILES, "{}: over {MOST_FILES} files", folder.display());
            found.push(path);
        } else {
            account.add(&path, "skipped (a pipe, a device, or a link to no file)");
        }
    }
    Ok(())
}
