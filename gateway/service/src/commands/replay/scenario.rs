//! Scenarios: JSON Lines of what CAD sent and the radio carried, and when.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow, bail, ensure};
use code15_asr::audio::read_clip;
use code15_engine::{Speech, emergency, read_text};
use code15_phrasebook::RadioId;
use code15_radio::receive_clip;
use code15_radio::recorder::LONGEST_CALL;
use code15_watch::{Dialect, Radio, Transmission};
use jiff::Timestamp;
use serde::Deserialize;
use serde_json::Value;

use super::DEFAULT_CHANNEL;
use super::cue::{Action, Cue, Cues};

const LARGEST_FILE_MB: u64 = 256;
const LONGEST_HEARD_BYTES: usize = 10_000;
const LONGEST_SCENARIO: Duration = Duration::from_secs(366 * 24 * 3600);
const MOST_MESSAGES: usize = 1000;
const MOST_MISTAKES_LISTED: usize = 10;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    at: Value,
    cad: Option<Value>,
    heard: Option<String>,
    audio: Option<PathBuf>,
    /// The ID of a radio whose button was pressed, or `true` beside `radio_id`.
    emergency: Option<Value>,
    radio_id: Option<Value>,
    channel: Option<String>,
    /// When the speech began, if it reached the gateway only at `at`.
    spoken: Option<Value>,
    seconds: Option<f64>,
    #[serde(rename = "note", alias = "comment")]
    _note: Option<Value>,
}

enum Step {
    Ready(Cue),
    /// Audio is read when its turn comes, so that a long scenario holds one clip at a time.
    Clip {
        time: Timestamp,
        path: PathBuf,
        transmission: Transmission,
    },
}

/// Reads the whole file first: with a line left out, the events would mislead.
pub fn open(path: &Path, start: Timestamp, dialect: &Dialect) -> anyhow::Result<Cues> {
    let text = read_text(path, LARGEST_FILE_MB)?;
    let folder = path.parent().unwrap_or(path);
    let mut reader = Reader { folder, dialect, start, time: start, steps: Vec::new() };
    let mistakes: Vec<_> = (1..)
        .zip(text.lines().map(|line| line.trim_start_matches('\u{feff}').trim()))
        .filter(|(_, line)| !(line.is_empty() || line.starts_with('#') || line.starts_with("//")))
        .filter_map(|(number, line)| {
            let mistake = reader.read(number, line).err()?;
            Some(format!("{}, line {number}: {mistake:#}", path.display()))
        })
        .take(MOST_MISTAKES_LISTED)
        .collect();
    ensure!(mistakes.is_empty(), mistakes.join("\n"));
    ensure!(!reader.steps.is_empty(), "{}: the scenario is empty", path.display());
    Ok(Box::new(reader.steps.into_iter().flat_map(Step::into_cues)))
}

struct Reader<'a> {
    folder: &'a Path,
    dialect: &'a Dialect,
    start: Timestamp,
    time: Timestamp,
    steps: Vec<Step>,
}

impl Reader<'_> {
    fn read(&mut self, number: usize, text: &str) -> anyhow::Result<()> {
        let line = parse(text)?;
        let time = self.start + offset(&line.at).context("`at`")?;
        let before = std::mem::replace(&mut self.time, time);
        ensure!(
            time >= before,
            "`at` is earlier than the line before; past midnight, count on from 24:00:00"
        );
        let spoken = line.spoken.as_ref().map(offset).transpose().context("`spoken`")?;
        let seconds = line.seconds.unwrap_or_default();
        let longest = LONGEST_CALL.as_secs_f64();
        ensure!((0.0..=longest).contains(&seconds), "`seconds` must be from 0 to {longest}");
        let transmission = Transmission {
            id: format!("step-{}", self.steps.len() + 1),
            channel: line.channel.unwrap_or_else(|| DEFAULT_CHANNEL.into()),
            radio_id: radio_id(line.radio_id.as_ref()).context("`radio_id`")?,
            started: spoken.map_or(time, |spoken| self.start + spoken),
            seconds,
        };
        ensure!(transmission.started <= time, "`spoken` is later than `at`");

        let messages =
            line.cad.map_or(Some(Vec::new()), |it| self.dialect.split(it, MOST_MESSAGES));
        let messages =
            messages.with_context(|| format!("`cad` has over {MOST_MESSAGES} messages"))?;
        let mut add = |action| self.steps.push(Step::Ready(Cue { time, action }));
        for sent in &messages {
            let message = Box::new(self.dialect.read(sent).context("`cad`")?);
            add(Action::Cad { message, line: number });
        }
        if let Some(pressed) = line.emergency.filter(|pressed| *pressed != false) {
            let radio_id = match pressed {
                Value::Bool(_) => transmission.radio_id.clone(),
                id => radio_id(Some(&id)).context("`emergency`")?,
            };
            let (channel, at) = (transmission.channel.clone(), transmission.started);
            add(Action::Signal(Box::new(Radio::Emergency { channel, radio_id, at, raw: None })));
        }
        match (line.heard, line.audio) {
            (Some(_), Some(_)) => bail!("a line has `heard` or `audio`, not both"),
            (Some(words), None) => {
                ensure!(
                    words.len() <= LONGEST_HEARD_BYTES,
                    "`heard` is over {LONGEST_HEARD_BYTES} bytes"
                );
                add(Action::Words(transmission, words));
            }
            (None, Some(file)) => {
                self.steps.push(Step::Clip { time, path: self.find(&file)?, transmission })
            }
            (None, None) if messages.is_empty() => add(Action::Wait),
            (None, None) => {}
        }
        Ok(())
    }

    /// Beside the scenario, or else from the working folder.
    fn find(&self, file: &Path) -> anyhow::Result<PathBuf> {
        let as_on_windows = self.folder.join(file.to_string_lossy().replace('\\', "/"));
        let places = [self.folder.join(file), as_on_windows, file.to_owned()];
        let found = places.iter().find(|path| path.is_file()).cloned();
        found.with_context(|| format!("`audio`: there is no file {}", places[0].display()))
    }
}

impl Step {
    fn into_cues(self) -> Vec<anyhow::Result<Cue>> {
        let (time, path, Transmission { channel, radio_id, started, .. }) = match self {
            Self::Ready(cue) => return vec![Ok(cue)],
            Self::Clip { time, path, transmission } => (time, path, transmission),
        };
        let mut clip = match read_clip(&path, LONGEST_CALL) {
            Ok(samples) => receive_clip(samples),
            Err(error) => return vec![Err(error).context(path.display().to_string())],
        };
        clip.transmission.radio_id = radio_id.or(clip.transmission.radio_id);
        let signals =
            clip.signals.into_iter().filter_map(|signal| emergency(&channel, started, signal));
        let speech = Cue { time, ..Cue::speech(Speech::new(&channel, started, clip.transmission)) };
        signals.map(|signal| Cue::signal(time, signal)).chain([speech]).map(Ok).collect()
    }
}

fn parse(text: &str) -> anyhow::Result<Line> {
    ensure!(
        text.starts_with('{'),
        "expected one JSON object on each line, such as {{\"at\":\"00:10:00\"}}"
    );
    serde_json::from_str(text).map_err(|error| {
        // Tracking the path is slow, so only a line that failed is read again with it.
        let again = serde_path_to_error::deserialize::<_, Line>(
            &mut serde_json::Deserializer::from_str(text),
        );
        let problem = error.to_string().replace(" at line 1 column", " at column");
        match again.err().map(|error| error.path().to_string()) {
            Some(field) if error.is_data() && field != "." => anyhow!("`{field}`: {problem}"),
            _ => anyhow!(problem),
        }
    })
}

/// `HH:MM:SS`, with any number of hours and perhaps a fraction, or a number of seconds.
fn offset(value: &Value) -> anyhow::Result<Duration> {
    let clock = |text: &str| {
        let parts: Vec<_> = text.trim().split(':').collect();
        let [hours, minutes, seconds] = parts[..] else { return None };
        let (hours, minutes) = (hours.parse::<u32>().ok()?, minutes.parse::<u32>().ok()?);
        let seconds = seconds.replace(',', ".").parse::<f64>().ok()?;
        (minutes < 60 && (0.0..60.0).contains(&seconds))
            .then(|| f64::from(hours) * 3600.0 + f64::from(minutes) * 60.0 + seconds)
    };
    let seconds =
        value.as_f64().or_else(|| clock(value.as_str()?)).filter(|&seconds| seconds >= 0.0);
    let seconds = seconds.with_context(|| {
        format!("expected hours:minutes:seconds, such as \"00:10:05\", not {value}")
    })?;
    ensure!(seconds <= LONGEST_SCENARIO.as_secs_f64(), "a scenario lasts a year at most");
    Ok(Duration::from_millis((seconds * 1000.0).round() as u64))
}

fn radio_id(value: Option<&Value>) -> anyhow::Result<Option<RadioId>> {
    Ok(match value {
        None => None,
        Some(Value::String(id)) if id.trim().is_empty() => None,
        Some(Value::String(id)) => Some(id.parse()?),
        Some(Value::Number(id)) => Some(id.to_string().parse()?),
        Some(other) => bail!("expected a radio ID, such as \"1021\", not {other}"),
    })
}
