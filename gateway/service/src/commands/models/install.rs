//! `code15 models compare` and `code15 models install`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use code15_asr::models;
use serde_json::json;

use super::candidate::Candidate;
use super::comparison::{Comparison, Extent};
use crate::config::Config;
use crate::flags::shell_user;
use crate::terminal::report;

#[derive(clap::Args)]
pub struct Args {
    /// The folder that `make learn` wrote
    candidate: PathBuf,
    /// The gateway's configuration, for its roster, its phrases and its present model
    #[arg(long, value_name = "TOML", env = "CODE15_CONFIG")]
    config: Option<PathBuf>,
    /// The units [default: the configuration's, or else the export's]
    #[arg(long, value_name = "CSV")]
    roster: Option<PathBuf>,
    /// The model to compare it with [default: the configuration's, or else radio]
    #[arg(long, value_name = "NAME_OR_PATH")]
    against: Option<String>,
    /// Print the comparison as one line of JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn compare(self) -> anyhow::Result<ExitCode> {
        let (candidate, present) = self.open()?;
        let adapter = candidate.adapter.to_string_lossy();
        let comparison = Comparison::run(&present, &adapter, &candidate.sets, Extent::Whole)?;
        let is_accepted = comparison.refusals().is_empty();
        match self.json {
            true => outln!("{}", comparison.to_json()),
            false if is_accepted => {
                outln!("{comparison}\n`code15 models install` would accept it.")
            }
            false => outln!("{comparison}"),
        }
        Ok(refuse(&comparison, "it would be refused"))
    }

    pub fn install(self, name: &str) -> anyhow::Result<ExitCode> {
        let (candidate, present) = self.open()?;
        let failed = || format!("cannot install {name:?}");
        let staged = models::stage(name, &candidate.adapter).with_context(failed)?;
        let adapter = staged.adapter().to_string_lossy().into_owned();
        let comparison =
            Comparison::run(&present, &adapter, &candidate.sets, Extent::UntilFalseClear)?;
        let today = jiff::Timestamp::now().strftime("%F");
        let about = format!("your own, installed on {today} by {}", shell_user());
        let installed = match comparison.refusals().is_empty() {
            true => Some(staged.accept(&about, &comparison.to_string()).with_context(failed)?),
            false => None,
        };
        if self.json {
            let mut line = comparison.to_json();
            line["installed"] = json!(installed.map(|it| it.path.display().to_string()));
            outln!("{line}");
        } else {
            outln!("{comparison}");
            if let Some(path) = installed.map(|it| it.path) {
                outln!("Installed {name} as {}.", path.display());
                outln!(
                    "To use it, set model = \"{name}\" in [recognition], and restart the gateway."
                );
            }
        }
        Ok(refuse(&comparison, "refused, and not installed"))
    }

    /// And the name of the present model.
    fn open(&self) -> anyhow::Result<(Candidate, String)> {
        let mut config = Config::load(self.config.as_deref())?;
        config.roster = self.roster.clone().or(config.roster);
        let candidate = Candidate::open(&self.candidate, &config)?;
        Ok((candidate, self.against.clone().unwrap_or(config.recognition.model)))
    }
}

/// Gives each reason that there is to refuse the candidate.
fn refuse(comparison: &Comparison, outcome: &str) -> ExitCode {
    let reasons = comparison.refusals();
    reasons.iter().for_each(|reason| report(format_args!("{outcome}: {reason}")));
    if reasons.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
