//! A folder of recordings, in time order, with or without trunk-recorder's JSON beside them.

mod listing;

use std::iter::once;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use code15_asr::audio::{AudioReader, SAMPLE_RATE, Sides};
use code15_engine::read_text;
use code15_engine::recorders::{PlacedCall, Talkgroup, channel_of};
use code15_phrasebook::Roster;
use code15_radio::recorder::{Call, LONGEST_CALL};
use code15_watch::Radio;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::DEFAULT_CHANNEL;
use super::cue::{Action, Cue, Cues};
use super::sides::{announce_copies, due, stream};
use listing::{Account, Listing, json_of};

/// Each holds a file open, and half a minute of its audio.
const MOST_PLAYING: usize = 256;

pub struct Folder {
    files: Vec<File>,
    unreadable: Vec<anyhow::Error>,
    account: Account,
}

struct File {
    /// `None` for a call of which there is only the JSON.
    audio: Option<PathBuf>,
    call: Call,
    channel: String,
    /// From its JSON or its name. A file's own dates do not survive copying, so they are not used.
    started: Option<Timestamp>,
}

impl Folder {
    pub fn open(folder: &Path, talkgroups: &[Talkgroup]) -> anyhow::Result<Self> {
        let (mut account, mut files, mut unreadable) = (Account::default(), Vec::new(), Vec::new());
        let Listing { recordings, lone_json } = Listing::of(folder, &mut account)?;
        let zone = TimeZone::system();
        for path in recordings {
            // The names of the folders above it count too, however the folder was given.
            let named = Call::from_path(&std::path::absolute(&path)?, &zone);
            let json = json_of(&path);
            let call = match json.is_file().then(|| read_call(&json)) {
                Some(Ok(call)) => call,
                // A recording whose JSON is damaged is still worth hearing.
                Some(Err(error)) => {
                    unreadable.push(error);
                    salvage_call(&json).or(named)
                }
                None => named,
            };
            if let Some(cause) = call.unreadable() {
                account.add(&path, format!("able to alert but not to clear ({cause})"));
            }
            let file = File::new(Some(path.clone()), call, talkgroups);
            if file.started.is_none() {
                account.add(&path, "played last (no usable time in the name, and no JSON)");
            }
            files.push(file);
        }
        // A call with no audio may still be an emergency, or encrypted.
        for path in lone_json {
            let named = Call::from_path(&std::path::absolute(&path)?, &zone);
            let flagged = || Some(salvage_call(&path).or(named)).filter(Call::is_flagged);
            match read_call(&path).ok().or_else(flagged) {
                Some(call) => {
                    account.add(&path, "read for its flags alone (JSON with no recording)");
                    files.push(File::new(None, call, talkgroups));
                }
                None => account.add(&path, "skipped (JSON that describes no call)"),
            }
        }
        let nothing = once(format!("{}: there is no recording in this folder", folder.display()));
        ensure!(
            !files.is_empty(),
            "{}",
            nothing.chain(account.lines()).collect::<Vec<_>>().join("\n")
        );
        files.sort_by_cached_key(|file| {
            (file.started.is_none(), file.started, file.audio.as_deref().map(natural_order))
        });
        Ok(Self { files, unreadable, account })
    }

    /// A line for each kind of file that is skipped or has no time, with their count.
    pub fn account(&self) -> Vec<String> {
        self.account.lines()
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
        announce_copies(Box::new(std::iter::from_fn(move || {
            loop {
                playing.retain_mut(|cues| cues.peek().is_some());
                let soonest = playing.iter_mut().filter_map(|it| it.peek().map(due)).zip(0..).min();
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
        })))
    }
}

impl File {
    fn new(audio: Option<PathBuf>, call: Call, talkgroups: &[Talkgroup]) -> Self {
        let channel = channel_of(&call, talkgroups).unwrap_or_else(|| DEFAULT_CHANNEL.into());
        let started = call.started(|| audio.as_deref().and_then(length_of).unwrap_or_default());
        Self { audio, call, channel, started }
    }

    fn into_cues(self, latest: Timestamp, roster: &Roster) -> anyhow::Result<Cues> {
        let Self { audio, call, channel, started } = self;
        let started = started.unwrap_or(latest);
        if let Some(path) = audio.as_ref().filter(|_| !call.lists_talkers()) {
            let (cues, _) = stream(path, &channel, call.channel(), started)?;
            let is_in_doubt = call.unreadable().is_some();
            return Ok(Box::new(cues.map(move |mut cue| {
                if let Ok(Cue { action: Action::Speech(speech), .. }) = &mut cue {
                    speech.label.partial |= is_in_doubt;
                }
                cue
            })));
        }
        let call = PlacedCall { call, channel, started };
        let signal = |emergency| match emergency {
            Radio::Emergency { at, .. } => Ok(Cue::signal(at, emergency)),
            other => Ok(Cue::signal(started, other)),
        };
        let mut cues: Vec<_> = call.emergency_flags(roster).into_iter().map(signal).collect();
        // The account names a call with no audio, so that is no error.
        let clips = audio.ok_or(None).and_then(|path| {
            let clips = Sides::open(&path).and_then(|sides| sides.clips(LONGEST_CALL));
            clips.with_context(|| path.display().to_string()).map_err(Some)
        });
        match call.contents(clips, roster) {
            Ok(contents) => {
                cues.extend(contents.emergencies.into_iter().map(signal));
                cues.extend(contents.speech.into_iter().map(Cue::speech).map(Ok));
            }
            Err(error) => cues.extend(error.map(Err)),
        }
        cues.sort_by_key(due);
        Ok(Box::new(cues.into_iter()))
    }
}

fn read_call(path: &Path) -> anyhow::Result<Call> {
    let fields =
        serde_json::from_str(&read_text(path, 1)?).with_context(|| path.display().to_string())?;
    Call::from_fields(&fields)
        .map_err(|missing| anyhow!("{}: it gives no {missing}", path.display()))
}

/// What JSON that is damaged or incomplete still says.
fn salvage_call(path: &Path) -> Call {
    Call::from_any_json(&read_text(path, 1).unwrap_or_default())
}

fn length_of(path: &Path) -> Option<Duration> {
    let reader = AudioReader::open(path).ok()?;
    reader.duration().or_else(|| {
        let samples: usize = reader.map_while(Result::ok).map(|chunk| chunk.len()).sum();
        Some(Duration::from_secs(samples as u64) / SAMPLE_RATE)
    })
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
    fn numbers_in_names_are_ordered_by_value() {
        assert!(natural_order("call-2.wav".as_ref()) < natural_order("call-10.wav".as_ref()));
    }
}
