//! A folder of recordings, in time order, with or without trunk-recorder's JSON beside them.

use std::fs;
use std::iter::once;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, anyhow, ensure};
use code15_asr::audio::read_clip;
use code15_phrasebook::Roster;
use code15_watch::Radio;
use jiff::tz::TimeZone;
use jiff::{Timestamp, civil};

use super::DEFAULT_CHANNEL;
use super::cue::{Cue, Cues, Recorded};
use crate::call::{Call, LONGEST_CALL, Talkgroup, parse_time};
use crate::config::read_text;

/// Best first: a recorder may keep one call in two formats.
const AUDIO_EXTENSIONS: [&str; 9] =
    ["wav", "flac", "rf64", "m4a", "mp4", "aac", "mp3", "ogg", "oga"];
const MOST_FILES: usize = 1_000_000;
/// Each holds a file open, and half a minute of its audio.
const MOST_PLAYING: usize = 256;

pub struct Folder {
    files: Vec<File>,
    unreadable: Vec<anyhow::Error>,
}

struct File {
    path: PathBuf,
    /// From its JSON or its name. A file's own dates do not survive copying, so they are not used.
    started: Option<Timestamp>,
    call: Option<Call>,
}

impl Folder {
    pub fn open(folder: &Path, talkgroups: &[Talkgroup]) -> anyhow::Result<Self> {
        let mut paths = Vec::new();
        list_audio(folder, &mut paths)?;
        ensure!(!paths.is_empty(), "{}: there is no recording in this folder", folder.display());
        paths.sort_by_cached_key(|path| (path.with_extension(""), format_rank(path)));
        paths.dedup_by_key(|path| path.with_extension(""));
        let (mut files, mut unreadable) = (Vec::new(), Vec::new());
        for path in paths {
            // A recording whose JSON is damaged is still worth hearing.
            let call = read_call(&path.with_extension("json"), talkgroups);
            let call = call.map_err(|error| unreadable.push(error)).ok().flatten();
            let started = call.as_ref().map(|call| call.started).or_else(|| time_in_name(&path));
            files.push(File { path, started, call });
        }
        files.sort_by_cached_key(|file| {
            (file.started.is_none(), file.started, natural_order(&file.path))
        });
        Ok(Self { files, unreadable })
    }

    pub fn file_count(&self) -> u64 {
        self.files.len() as u64
    }

    /// When the earliest recording began, if any says.
    pub fn started(&self) -> Option<Timestamp> {
        self.files.first()?.started
    }

    /// Files that overlap are played together. Those that carry no time follow the rest, one after
    /// another, in the order of their names.
    pub fn into_cues(
        self,
        start: Timestamp,
        roster: Arc<Roster>,
        mut on_file: impl FnMut() + 'static,
    ) -> Cues {
        let mut files = self.files.into_iter().peekable();
        let unreadable: Cues = Box::new(self.unreadable.into_iter().map(Err));
        let mut playing = vec![unreadable.peekable()];
        let mut latest = start;
        Box::new(std::iter::from_fn(move || {
            loop {
                playing.retain_mut(|cues| cues.peek().is_some());
                let due = playing.iter_mut().filter_map(|cues| {
                    Some(cues.peek()?.as_ref().map_or(Timestamp::MIN, |cue| cue.time))
                });
                let soonest = due.zip(0..).min();
                let starts_first = |file: &File| {
                    soonest.is_none_or(|(due, _)| {
                        playing.len() < MOST_PLAYING
                            && file.started.is_some_and(|started| started < due)
                    })
                };
                let Some(file) = files.next_if(starts_first) else {
                    let cue = playing[soonest?.1].next()?;
                    latest = cue.as_ref().map_or(latest, |cue| latest.max(cue.time));
                    return Some(cue);
                };
                let cues = file.into_cues(latest, &roster);
                playing.push(cues.unwrap_or_else(|error| Box::new(once(Err(error)))).peekable());
                on_file();
            }
        }))
    }
}

impl File {
    fn into_cues(self, latest: Timestamp, roster: &Roster) -> anyhow::Result<Cues> {
        let Some(call) = self.call else {
            return Ok(Box::new(Recorded::open(
                &self.path,
                DEFAULT_CHANNEL,
                self.started.unwrap_or(latest),
            )?));
        };
        let signal = |emergency| match emergency {
            Radio::Emergency { at, .. } => Ok(Cue::signal(at, emergency)),
            other => Ok(Cue::signal(call.started, other)),
        };
        let mut cues: Vec<_> = call.emergencies(roster).into_iter().map(signal).collect();
        match read_clip(&self.path, LONGEST_CALL) {
            Ok(samples) => {
                let (pieces, emergencies) = call.split(&samples);
                cues.extend(emergencies.into_iter().map(signal));
                cues.extend(pieces.into_iter().map(Cue::speech).map(Ok));
            }
            Err(error) => cues.push(Err(error).context(self.path.display().to_string())),
        }
        cues.sort_by_key(|cue| cue.as_ref().ok().map(|cue| cue.time));
        Ok(Box::new(cues.into_iter()))
    }
}

/// Looks in sub-folders too, as recorders keep one for each day. Links to folders are not followed.
fn list_audio(folder: &Path, found: &mut Vec<PathBuf>) -> anyhow::Result<()> {
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let entry = entry?;
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if entry.file_type()?.is_dir() {
            list_audio(&entry.path(), found)?;
        } else if format_rank(&entry.path()).is_some() {
            ensure!(found.len() < MOST_FILES, "{}: over {MOST_FILES} recordings", folder.display());
            found.push(entry.path());
        }
    }
    Ok(())
}

fn format_rank(path: &Path) -> Option<usize> {
    let extension = path.extension()?;
    AUDIO_EXTENSIONS.iter().position(|known| extension.eq_ignore_ascii_case(known))
}

fn read_call(path: &Path, talkgroups: &[Talkgroup]) -> anyhow::Result<Option<Call>> {
    if !path.is_file() {
        return Ok(None);
    }
    let fields =
        serde_json::from_str(&read_text(path, 1)?).with_context(|| path.display().to_string())?;
    let call = Call::from_fields(&fields, talkgroups);
    call.map(Some).map_err(|missing| anyhow!("{}: it gives no {missing}", path.display()))
}

/// Unix time, or else a local date and time from year to second, however it is punctuated.
fn time_in_name(path: &Path) -> Option<Timestamp> {
    let name = path.file_stem()?.to_string_lossy();
    let numbers: Vec<_> =
        name.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let dated = |first: usize| {
        let digits = numbers[first..].concat();
        let is_year = numbers[first].len() >= 4 && digits.starts_with("20");
        let time = civil::DateTime::strptime("%Y%m%d%H%M%S", digits.get(..14).filter(|_| is_year)?);
        TimeZone::system().to_timestamp(time.ok()?).ok()
    };
    let mut unix_times = numbers.iter().filter(|run| run.starts_with('1'));
    unix_times.find_map(|run| parse_time(run)).or_else(|| (0..numbers.len()).find_map(dated))
}

/// Orders `call-2` before `call-10`.
fn natural_order(path: &Path) -> Vec<(usize, Vec<u8>)> {
    let runs = path
        .as_os_str()
        .as_encoded_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run.to_vec())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_from_the_names_that_recorders_give() {
        let noon = civil::date(2026, 3, 1).at(12, 5, 9, 0);
        let local = TimeZone::system().to_timestamp(noon).ok();
        for name in ["20260301_120509County_EMS__TO_101.mp3", "ems 1 2026-03-01T12-05-09.wav"] {
            assert_eq!(time_in_name(name.as_ref()), local, "{name}");
        }
        let unix = time_in_name("2001-1772366709_851012500-call_7.m4a".as_ref());
        assert_eq!(unix, Timestamp::from_second(1_772_366_709).ok());
        assert_eq!(time_in_name("call-12.wav".as_ref()), None);
    }

    #[test]
    fn numbers_in_names_are_ordered_by_value() {
        assert!(natural_order("call-2.wav".as_ref()) < natural_order("call-10.wav".as_ref()));
    }
}
