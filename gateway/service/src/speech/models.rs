//! `code15 models`, and opening a model for any command.

use std::io::IsTerminal;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use code15_asr::Model;
use code15_asr::models::{self, Entry, Progress};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::json;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the catalogue, and what is on this machine
    List {
        /// Print JSON Lines
        #[arg(long)]
        json: bool,
    },
    /// Fetch models into the cache, replacing any that is damaged
    Fetch {
        #[arg(value_name = "NAME", default_value = models::DEFAULT)]
        names: Vec<String>,
        /// Print JSON Lines
        #[arg(long)]
        json: bool,
    },
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::List { json: true } => models::catalogue().iter().for_each(print_json),
            Self::List { json: false } => {
                for entry in models::catalogue() {
                    let megabytes = entry.bytes.div_ceil(1_000_000);
                    outln!(
                        "{:<9} {megabytes:>4} MB  {:<11}  {}",
                        entry.name,
                        state(entry),
                        entry.about
                    );
                }
                outln!(
                    "\nThey are kept in {}. --model also takes any ggml file.",
                    models::folder().display()
                );
            }
            Self::Fetch { names, json } => {
                let entries = names.iter().map(|name| models::named(name));
                for entry in entries.collect::<Result<Vec<_>, _>>()? {
                    let path = entry.fetch(&progress_bar(&entry.name))?;
                    match json {
                        true => print_json(entry),
                        false => outln!(
                            "{} is ready, and its SHA-256 is right: {}",
                            entry.name,
                            path.display()
                        ),
                    }
                }
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn state(entry: &Entry) -> &'static str {
    match entry.path().exists() {
        false => "not fetched",
        true if entry.is_intact() => "ready",
        true => "damaged",
    }
}

fn print_json(entry: &Entry) {
    let Entry { name, bytes, sha256, .. } = entry;
    let (state, path) = (state(entry).replace(' ', "_"), entry.path().display().to_string());
    outln!(
        "{}",
        json!({ "name": name, "bytes": bytes, "sha256": sha256, "state": state, "path": path })
    );
}

/// Opens a model, showing progress on standard error if it must be fetched first.
pub fn open_model(name_or_path: &str) -> anyhow::Result<Model> {
    Ok(Model::open_with_progress(name_or_path, &progress_bar(name_or_path))?)
}

/// Shows nothing until there is progress. In a log, each step is one line.
fn progress_bar(name: &str) -> impl Fn(Progress) + Sync {
    let shown: Mutex<Option<ProgressBar>> = Mutex::new(None);
    move |progress| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        let bar = shown.get_or_insert_with(|| {
            let style = ProgressStyle::with_template(
                "{msg} {wide_bar} {decimal_bytes}/{decimal_total_bytes}",
            );
            ProgressBar::new(progress.total_bytes)
                .with_style(style.expect("the template is valid"))
                .with_finish(ProgressFinish::AndClear)
        });
        let message = format!("Model {name}: {}", progress.step);
        if bar.message() != message {
            if !std::io::stderr().is_terminal() {
                eprintln!("{message} ({} MB)", progress.total_bytes.div_ceil(1_000_000));
            }
            bar.set_message(message);
        }
        bar.set_position(progress.bytes);
    }
}
