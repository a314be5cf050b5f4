//! `code15 models`.

mod candidate;
mod comparison;
mod install;

use std::process::ExitCode;

use code15_asr::models::{self, Entry, Installed};
use code15_engine::printable;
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
    /// Compare a model that `make learn` tuned on your reviews with the present one
    Compare(install::Args),
    /// Make that comparison, and install the model unless it makes a false clear or is worse
    Install {
        /// What to call it, such as north-2026-03
        name: String,
        #[command(flatten)]
        arguments: install::Args,
    },
}

impl Command {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Compare(arguments) => return arguments.compare(),
            Self::Install { name, arguments } => return arguments.install(&name),
            Self::List { json: true } => {
                models::catalogue().iter().for_each(print_json);
                for own in Installed::all() {
                    let (bytes, state) = size_and_state(&own);
                    let Installed { name, sha256, path, .. } = own;
                    outln!(
                        "{}",
                        json!({ "name": name, "bytes": bytes, "sha256": sha256, "state": state, "path": path.display().to_string() })
                    );
                }
            }
            Self::List { json: false } => {
                let installed = Installed::all();
                let width = installed.iter().map(|own| own.name.len()).fold(9, usize::max);
                let row = |name: &str, (bytes, state): (u64, &str), about: &str| {
                    let megabytes = bytes.div_ceil(1_000_000);
                    outln!("{name:<width$} {megabytes:>4} MB  {state:<11}  {}", printable(about));
                };
                for entry in models::catalogue() {
                    row(&entry.name, (entry.bytes, state(entry)), &entry.about);
                }
                for own in &installed {
                    let about = format!("{}: {}", own.about, own.path.display());
                    row(&own.name, size_and_state(own), &about);
                }
                outln!(
                    "\nFetched models are kept in {}. --model also takes any ggml file.",
                    models::folder().display()
                );
            }
            Self::Fetch { names, json } => {
                // An installed model needs only the weights that the default does.
                let entries = names.iter().map(|name| {
                    models::named(Installed::named(name).map_or(name.as_str(), |_| models::DEFAULT))
                });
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

fn size_and_state(own: &Installed) -> (u64, &'static str) {
    let bytes = own.path.metadata().map_or(0, |file| file.len());
    (bytes, if own.is_intact() { "ready" } else { "damaged" })
}

fn print_json(entry: &Entry) {
    let Entry { name, bytes, sha256, .. } = entry;
    let (state, path) = (state(entry).replace(' ', "_"), entry.path().display().to_string());
    outln!(
        "{}",
        json!({ "name": name, "bytes": bytes, "sha256": sha256, "state": state, "path": path })
    );
}
