//! `code15 replay`: recordings and scenarios through the whole pipeline.

mod capture;
mod cue;
mod folder;
mod player;
mod scenario;
mod screen;
mod sides;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::ensure;
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use crate::capture::is_capture;
use crate::config::Config;
use crate::flags::ProfileArgs;
use capture::Capture;
use cue::{Cues, is_scenario};
use folder::Folder;
use player::Player;
use screen::{Screen, Times};

const DEFAULT_CHANNEL: &str = "radio";

#[derive(clap::Args)]
pub struct ReplayArgs {
    /// A recording, a folder of recordings, a scenario (.jsonl), or a capture from `doctor --record`
    input: PathBuf,
    /// The units, their radio IDs and their call signs
    #[arg(long, value_name = "CSV", required_unless_present = "config")]
    roster: Option<PathBuf>,
    /// When the input begins, such as 2026-03-01T08:00:00Z, unless a folder's files say [default: now]
    #[arg(long, value_name = "RFC3339", value_parser = parse_start)]
    start: Option<ZonedDateTime>,
    /// Print the events as JSON Lines
    #[arg(long)]
    json: bool,
    /// Add the slower second pass, for a better transcript
    #[arg(long)]
    thorough: bool,
    /// The speech model: a name from `code15 models list`, or a ggml file
    #[arg(long, value_name = "NAME_OR_PATH")]
    model: Option<String>,
    /// Take timers, profiles, phrases and [cad] from this configuration. Nothing is sent to its webhooks
    #[arg(long, value_name = "TOML")]
    config: Option<PathBuf>,
    #[command(flatten)]
    profiles: ProfileArgs,
    /// Store the events and the audio in this data folder, for the QA desk
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

impl ReplayArgs {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let config = self.configuration()?;
        let folder = self
            .input
            .is_dir()
            .then(|| Folder::open(&self.input, &config.talkgroups))
            .transpose()?;
        let account = folder.as_ref().map(Folder::account).unwrap_or_default();
        let recorded_start = folder.as_ref().and_then(Folder::started);
        let given_start = self.start.as_ref().map(ZonedDateTime::timestamp);
        let capture =
            is_capture(&self.input).then(|| Capture::open(&self.input, given_start)).transpose()?;
        let captured_start = capture.as_ref().map(|capture| capture.start);
        let known_start = recorded_start.or(captured_start).or(given_start);
        let start = known_start.unwrap_or(Timestamp::from_second(Timestamp::now().as_second())?);
        let zone =
            self.start.as_ref().map_or_else(TimeZone::system, |start| start.time_zone().clone());
        let times = known_start.map_or(Times::Since(start), |_| Times::OfDay(zone));
        let mut player = Player::new(&config, Screen::new((!self.json).then_some(times)))?;
        let cues = match capture {
            Some(capture) => Box::new(capture),
            None => open_with_progress(&self.input, folder, start, &config, &player)?,
        };
        if let Some(data) = &self.data {
            player.store_in(data)?;
        }
        for cue in cues {
            match cue {
                Ok(cue) => player.play(cue, &self.input)?,
                Err(error) => player.screen.report(&error),
            }
        }
        player.commit()?;
        player.screen.finish();
        account.iter().for_each(crate::terminal::report);
        Ok(if player.screen.errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn configuration(&self) -> anyhow::Result<Config> {
        let mut config = Config::load(self.config.as_deref())?;
        config.roster = self.roster.clone().or(config.roster);
        ensure!(config.roster.is_some(), "name a roster, with --roster or in the configuration");
        config.recognition.model = self.model.clone().unwrap_or(config.recognition.model);
        config.recognition.thorough = self.thorough;
        config.profiles.extend(self.profiles.profiles.iter().cloned());
        Ok(config)
    }
}

fn open_with_progress(
    input: &Path,
    folder: Option<Folder>,
    start: Timestamp,
    config: &Config,
    player: &Player,
) -> anyhow::Result<Cues> {
    let screen = &player.screen;
    let progress = screen.progress.clone();
    if let Some(folder) = folder {
        screen.expect(folder.file_count());
        return Ok(folder.into_cues(start, player.roster(), move || progress.inc(1)));
    }
    if is_scenario(input) {
        return scenario::open(input, start, &config.cad);
    }
    let (recording, duration) = sides::stream(input, DEFAULT_CHANNEL, None, start)?;
    if let Some(duration) = duration {
        screen.expect(duration.as_secs());
    }
    Ok(Box::new(sides::announce_copies(recording).inspect(move |cue| {
        if let Ok(cue) = cue {
            progress.set_position(cue.time.duration_since(start).unsigned_abs().as_secs());
        }
    })))
}

/// Keeps the offset, so that a person is shown the time of day that they gave.
fn parse_start(text: &str) -> Result<ZonedDateTime, &'static str> {
    let parse = || {
        let offset = Pieces::parse(text).ok()?.to_numeric_offset()?;
        let start = text.parse::<Timestamp>().ok()?.to_zoned_datetime(TimeZone::fixed(offset));
        (1970..3000).contains(&start.year()).then_some(start)
    };
    parse().ok_or("expected a date, a time and an offset, such as 2026-03-01T08:00:00-07:00 or 2026-03-01T15:00:00Z")
}
