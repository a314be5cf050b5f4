//! `code15 eval`: scores recognition on a labelled set.

mod score;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use code15_engine::read_text;
use code15_phrasebook::RadioId;
use indicatif::{ProgressBar, ProgressStyle};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::clip_listener::{self as listener, Listener};
use crate::terminal::report;
use score::Scoreboard;
pub use score::{Share, Tally};

const LARGEST_MANIFEST_MB: u64 = 64;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// JSON Lines, a clip to a line: `file`, `asked`, `clears`, and optionally `text`, `phrase`,
    /// `kind`, `channel` and `radio_id`
    #[arg(value_name = "MANIFEST", required = true)]
    manifests: Vec<PathBuf>,
    #[command(flatten)]
    listener: listener::Args,
    /// Exit with a failure if anything clears that should not
    #[arg(long)]
    fail_on_false_clear: bool,
    /// Print JSON Lines: one for each clip, then a summary
    #[arg(long)]
    json: bool,
}

/// One line of a manifest. Other fields are ignored.
#[derive(Deserialize, Serialize)]
pub struct Label {
    /// Relative to the manifest.
    #[serde(skip_serializing)]
    pub file: PathBuf,
    pub asked: Option<String>,
    pub clears: Option<bool>,
    pub text: Option<String>,
    pub phrase: Option<String>,
    pub kind: Option<String>,
    pub channel: Option<String>,
    pub radio_id: Option<RadioId>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut listener = Listener::open(args.listener)?;
    let mut labels = Vec::new();
    for manifest in &args.manifests {
        labels.extend(read_manifest(manifest, &|asked| listener.check_asked(asked))?);
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} clips, {eta} left")?;
    let bar = ProgressBar::new(labels.len() as u64).with_style(style);
    let mut scores = Scoreboard::default();
    for label in &labels {
        let found = listener.listen(&label.file, label.asked.as_deref(), label.radio_id.clone())?;
        let file = label.file.display().to_string();
        match found {
            Ok(finding) => {
                scores.add(label, &finding);
                if args.json {
                    let mut line = serde_json::to_value(finding)?;
                    line["label"] = serde_json::to_value(label)?;
                    bar.suspend(|| outln!("{line}"));
                }
            }
            Err(error) => {
                scores.unreadable += 1;
                bar.suspend(|| match args.json {
                    true => outln!("{}", json!({ "file": file, "error": error })),
                    false => report(format_args!("{file}: {error}")),
                });
            }
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
    match args.json {
        true => outln!("{}", json!({ "summary": scores.summary() })),
        false => scores.print(),
    }
    if args.fail_on_false_clear && !labels.iter().any(|label| label.clears == Some(false)) {
        report("no clip has `\"clears\": false`, so false clears were not tested");
    }
    let failed = scores.unreadable > 0 || (args.fail_on_false_clear && scores.has_false_clear());
    Ok(if failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

pub fn read_manifest(
    path: &Path,
    check_asked: &dyn Fn(&str) -> anyhow::Result<()>,
) -> anyhow::Result<Vec<Label>> {
    let text = read_text(path, LARGEST_MANIFEST_MB)?;
    let read_line = |line: &str| {
        let mut label: Label =
            serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(line))?;
        if let Some(asked) = &label.asked {
            check_asked(asked).context("asked")?;
        }
        ensure!(label.asked.is_some() || label.clears != Some(true), "`clears` needs `asked`");
        ensure!(label.asked.is_none() || label.clears.is_some(), "`asked` needs `clears`");
        label.file = path.with_file_name("").join(&label.file);
        Ok(label)
    };
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let labels = lines
        .map(|(number, line)| {
            read_line(line).with_context(|| format!("{}, line {number}", path.display()))
        })
        .collect::<anyhow::Result<Vec<_>>>()?;
    ensure!(!labels.is_empty(), "{}: the manifest lists no clips", path.display());
    Ok(labels)
}
