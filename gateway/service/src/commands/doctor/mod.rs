//! `code15 doctor`: tries each thing that the gateway needs, and changes nothing unasked.

mod cad;
mod machine;
mod radios;
mod recording;
mod roster;

use std::fmt::Display;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use code15_engine::printable;
use serde::Serialize;
use serde_json::json;

use crate::flags::ConfigArgs;
use recording::{RecordArgs, Recording};

const CHECK_SECONDS: u64 = 5;
const CAPTURE_SECONDS: u64 = 60;

#[derive(clap::Args)]
pub struct DoctorArgs {
    #[command(flatten)]
    config: ConfigArgs,
    /// The roster to check, in place of the configuration's
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    #[command(flatten)]
    overrides: roster::DropArgs,
    /// The speech model to check, in place of the configuration's
    #[arg(long, value_name = "NAME_OR_PATH")]
    model: Option<String>,
    /// Only show what the CAD messages in this file would do: JSON, or JSON Lines
    #[arg(long, value_name = "FILE", conflicts_with_all = ["record", "model", "seconds"])]
    cad: Option<PathBuf>,
    /// How long to listen to the radios. Transmit meanwhile, to check the level [default: 5, or 60 with --record]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=600))]
    seconds: Option<u64>,
    #[command(flatten)]
    capture: RecordArgs,
    /// Print JSON Lines, a line for each check
    #[arg(long)]
    json: bool,
}

impl DoctorArgs {
    /// Fails if any check does. A warning is no failure.
    pub fn run(self) -> ExitCode {
        let mut findings = Findings { is_json: self.json, warnings: 0, failures: 0 };
        let mut config = match self.config.load() {
            Ok(config) => {
                match &self.config.config {
                    Some(path) => findings.ok("configuration", path.display()),
                    None => findings.ok("configuration", "the defaults: name a file with --config"),
                }
                Some(config)
            }
            Err(error) => {
                findings.fail("configuration", format_args!("{error:#}. Correct the file"));
                None
            }
        };
        if let Some(samples) = &self.cad {
            if let Some(config) = &mut config {
                config.roster = self.roster.or(config.roster.take());
                if let Err(error) = cad::check(samples, config, &mut findings) {
                    findings.fail("cad", format_args!("{error:#}"));
                }
            }
            return findings.sum_up();
        }
        if let Some(config) = &mut config {
            // Before the model, which is slow to load.
            if let Err(error) = self.capture.rehearse(&config.channels) {
                Recording::report_failure(&error, &mut findings);
                return findings.sum_up();
            }
            config.roster = self.roster.or(config.roster.take());
            if self.overrides.run(config, &mut findings) {
                return findings.status();
            }
            roster::check(config, &mut findings);
            machine::check_files(config, &mut findings);
        }
        machine::check_cpu(&mut findings);
        let configured = config.as_ref().map(|config| config.recognition.model.as_str());
        let model = self.model.as_deref().or(configured).unwrap_or(code15_asr::models::DEFAULT);
        machine::check_model(model, &mut findings);
        if let Some(config) = config {
            let usual = if self.capture.record.is_some() { CAPTURE_SECONDS } else { CHECK_SECONDS };
            let period = Duration::from_secs(self.seconds.unwrap_or(usual));
            match self.capture.start(&config.channels) {
                Ok(mut recording) => {
                    radios::check(&config.channels, period, recording.as_mut(), &mut findings);
                    recording.into_iter().for_each(|recording| recording.finish(&mut findings));
                }
                Err(error) => Recording::report_failure(&error, &mut findings),
            }
        }
        findings.sum_up()
    }
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    Warning,
    Failed,
}

/// Prints each finding as it is made. A warning or a failure ends with how to mend it.
struct Findings {
    is_json: bool,
    warnings: usize,
    failures: usize,
}

impl Findings {
    fn ok(&mut self, check: &str, message: impl Display) {
        self.print(Status::Ok, check, message);
    }

    fn warn(&mut self, check: &str, message: impl Display) {
        self.warnings += 1;
        self.print(Status::Warning, check, message);
    }

    fn fail(&mut self, check: &str, message: impl Display) {
        self.failures += 1;
        self.print(Status::Failed, check, message);
    }

    fn note(&self, text: impl Display) {
        if !self.is_json {
            outln!("{text}");
        }
    }

    fn print(&self, status: Status, check: &str, message: impl Display) {
        let message = message.to_string();
        if self.is_json {
            return outln!("{}", json!({"check": check, "status": status, "message": message}));
        }
        let mark = match status {
            Status::Ok => ::console::style("ok     ").green(),
            Status::Warning => ::console::style("warning").yellow(),
            Status::Failed => ::console::style("FAILED ").red().bold(),
        };
        outln!("{mark} {:<14} {}", printable(check), printable(&message));
    }

    fn sum_up(self) -> ExitCode {
        self.note(match (self.failures, self.warnings) {
            (0, 0) => "\nEverything is in order.".into(),
            (0, warnings) => format!("\nThe gateway can run. Warnings: {warnings}."),
            (failures, warnings) => format!("\nTo mend: {failures}. Warnings: {warnings}."),
        });
        self.status()
    }

    fn status(&self) -> ExitCode {
        if self.failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}
