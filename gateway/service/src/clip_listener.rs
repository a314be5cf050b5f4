//! What `check` and `eval` share: one file in, what was heard out.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Context;
use code15_asr::Recognizer;
use code15_asr::audio::Sides;
use code15_phrasebook::{
    CODE_200, Heard, Names, Phrasebook, RadioId, Role, Roster, Speaker, Verdict,
};
use code15_radio::SignalKind;
use serde::Serialize;

use crate::config::Config;
use crate::flags::ProfileArgs;
use crate::model_loading::open_model;
use crate::terminal::report;

/// A radio's time-out timer ends a transmission well before this.
const LONGEST_CLIP: Duration = Duration::from_secs(5 * 60);

#[derive(clap::Args)]
pub struct Args {
    /// The units on the channel
    #[arg(long, value_name = "CSV", required_unless_present = "config")]
    roster: Option<PathBuf>,
    /// A name from `code15 models list`, or the path of a ggml file or an adapter [default: radio]
    #[arg(long, value_name = "NAME_OR_PATH")]
    model: Option<String>,
    /// A gateway's configuration, for its roster, model, phrases and strictness
    #[arg(long, value_name = "TOML")]
    config: Option<PathBuf>,
    #[command(flatten)]
    profiles: ProfileArgs,
    /// Count a Code 15 without "Dispatch" as a deviation
    #[arg(long)]
    strict: bool,
    /// Add the slow second stage: a better transcript, which may raise an alert but never clears
    #[arg(long)]
    thorough: bool,
}

pub struct Listener {
    pub roster: Roster,
    pub phrasebook: Phrasebook,
    model: String,
    strict: bool,
    thorough: bool,
    recognizer: Option<Recognizer>,
}

/// The line that `check --json` prints.
#[derive(Serialize)]
pub struct Finding {
    pub file: String,
    pub transcript: String,
    pub unit: Option<String>,
    pub phrases: Vec<String>,
    pub verdict: Option<&'static str>,
    pub reason: Option<&'static str>,
    pub ms: u64,
    pub confidence: Option<f64>,
    pub radio_id: Option<RadioId>,
    pub emergency_button: bool,
    pub notes: Vec<String>,
}

impl Listener {
    pub fn open(args: Args) -> anyhow::Result<Self> {
        let mut config = Config::load(args.config.as_deref())?;
        config.profiles.extend(args.profiles.profiles);
        let roster = args.roster.as_ref().or(config.roster.as_ref());
        let roster =
            Roster::open(roster.context("the configuration names no roster: give --roster")?)?;
        for remark in roster.warnings().iter().chain(roster.notes()) {
            report(format_args!("roster: {remark}"));
        }
        Ok(Self {
            roster,
            phrasebook: config.rules()?.open()?.1,
            strict: args.strict || config.watch.strict,
            model: args.model.unwrap_or(config.recognition.model),
            thorough: args.thorough,
            recognizer: None,
        })
    }

    pub fn names(&self) -> &Names {
        self.phrasebook.names()
    }

    /// With a model that is loaded already, and as yet no roster. It is as lenient as any gateway.
    pub fn with(recognizer: Recognizer) -> Self {
        Self {
            roster: Roster::default(),
            phrasebook: Phrasebook::builtin(),
            model: String::new(),
            strict: false,
            thorough: false,
            recognizer: Some(recognizer),
        }
    }

    /// Refuses a unit that no reply could come from.
    pub fn check_asked(&self, asked: &str) -> anyhow::Result<()> {
        let unit =
            self.roster.unit(asked).with_context(|| format!("{asked:?} is not in the roster"))?;
        anyhow::ensure!(unit.role == Role::Crew, "{asked:?} is the dispatcher, not a crew");
        Ok(())
    }

    /// The outer error stops everything; the inner one is this file's alone. The model is loaded
    /// on first need, so that bad files are refused at once.
    pub fn listen(
        &mut self,
        file: &Path,
        asked: Option<&str>,
        known_radio: Option<RadioId>,
    ) -> anyhow::Result<Result<Finding, String>> {
        let clips = match Sides::open(file).and_then(|sides| sides.clips(LONGEST_CLIP)) {
            Ok(clips) => clips,
            Err(error) => return Ok(Err(error.to_string())),
        };
        let mut sides = Vec::new();
        for (side, samples) in clips {
            sides.push((side, self.judge(file, samples, asked, known_radio.clone())?));
        }
        Ok(Ok(gravest(sides)))
    }

    fn judge(
        &mut self,
        file: &Path,
        samples: Vec<f32>,
        asked: Option<&str>,
        known_radio: Option<RadioId>,
    ) -> anyhow::Result<Finding> {
        let recognizer = match &mut self.recognizer {
            Some(recognizer) => recognizer,
            empty => empty
                .insert(Recognizer::new(&open_model(&self.model)?, Recognizer::default_threads())?),
        };
        let started = Instant::now();
        let clip = code15_radio::receive_clip(samples);
        let speech = &clip.transmission.samples;
        let mut heard = recognizer.hear(speech, &self.phrasebook, &self.roster)?;
        if clip.transmission.partial {
            heard = heard.in_doubt();
        }
        let ms = started.elapsed().as_millis() as u64;
        let later = self
            .thorough
            .then(|| recognizer.hear_thoroughly(speech, &self.phrasebook, &self.roster));
        let later = later.transpose()?;

        let radio_id = clip.transmission.radio_id.or(known_radio);
        let late_alarm = later.as_ref().filter(|later| later.has(CODE_200));
        let judged = late_alarm.unwrap_or(&heard);
        let is_waited_through = asked.is_some() && judged.is_waited_through();
        let verdict = (asked.filter(|_| !is_waited_through))
            .map(|asked| judged.judge(asked, radio_id.as_ref(), &self.roster, self.strict));
        let mut phrases = heard.phrases();
        phrases.extend(later.iter().flat_map(Heard::phrases).filter(|phrase| !heard.has(phrase)));
        Ok(Finding {
            file: file.display().to_string(),
            transcript: later.as_ref().unwrap_or(&heard).transcript().into(),
            unit: self.unit(&heard, radio_id.as_ref()),
            phrases: phrases.into_iter().map(String::from).collect(),
            verdict: verdict
                .as_ref()
                .map(Verdict::name)
                .or(is_waited_through.then_some("no_reply")),
            reason: (verdict.as_ref().and_then(Verdict::reason))
                .or(is_waited_through.then_some("waited_through")),
            ms,
            confidence: heard.confidence().map(|exact| (f64::from(exact) * 1e3).round() / 1e3),
            emergency_button: clip
                .signals
                .iter()
                .any(|signal| signal.kind == SignalKind::Emergency),
            notes: notes(&heard, verdict.as_ref()),
            radio_id,
        })
    }

    /// The crew that spoke, or the one that the dispatcher called.
    fn unit(&self, heard: &Heard, radio_id: Option<&RadioId>) -> Option<String> {
        match heard.speaker(radio_id, &self.roster) {
            Speaker::Crew(unit) => Some(unit.name.clone()),
            Speaker::Dispatcher => heard.named().first().map(|&name| name.into()),
            Speaker::Conflict { .. } | Speaker::Unknown => None,
        }
    }
}

/// Of a file with different talk on each side, the side that matters most. The rest become notes.
fn gravest(mut sides: Vec<(Option<String>, Finding)>) -> Finding {
    sides.sort_by_key(|(_, finding)| {
        let verdict = ["code_200", "safe"].map(|name| finding.verdict != Some(name));
        (!finding.phrases.iter().any(|it| it == CODE_200), verdict, finding.phrases.is_empty())
    });
    let (_, mut finding) = sides.remove(0);
    for (side, other) in sides {
        finding.notes.push(format!("{}: \"{}\"", side.unwrap_or_default(), other.transcript));
        finding.emergency_button |= other.emergency_button;
        finding.ms += other.ms;
        let new: Vec<_> =
            other.phrases.into_iter().filter(|it| !finding.phrases.contains(it)).collect();
        finding.phrases.extend(new);
    }
    finding
}

fn notes(heard: &Heard, verdict: Option<&Verdict>) -> Vec<String> {
    let mut notes: Vec<_> =
        heard.doubted().iter().map(|phrase| format!("{phrase} was not verified")).collect();
    if matches!(verdict, Some(Verdict::Safe(_))) && !heard.addresses_dispatch() {
        notes.push("\"Dispatch\" was not said".into());
    }
    notes
}
