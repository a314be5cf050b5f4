//! `code15 models`.

use std::process::ExitCode;

use code15_asr::models::{self, Entry};
use serde_json::json;

use crate::model_loading::progress_bar;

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
