//! `code15 check`: judges each file as one transmission.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use code15_engine::printable;
use code15_phrasebook::Names;
use serde_json::json;

use crate::clip_listener::{self as listener, Finding, Listener};
use crate::terminal::report;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// WAV, FLAC, MP3, M4A or Ogg, of up to 5 minutes each
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The unit that was sent Unit Contact. Without it there is no verdict
    #[arg(long, value_name = "UNIT")]
    asked: Option<String>,
    #[command(flatten)]
    listener: listener::Args,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut listener = Listener::open(args.listener)?;
    if let Some(asked) = &args.asked {
        listener.check_asked(asked).context("--asked")?;
    }
    let mut status = ExitCode::SUCCESS;
    for file in &args.files {
        match listener.listen(file, args.asked.as_deref(), None)? {
            Ok(finding) if args.json => outln!("{}", serde_json::to_string(&finding)?),
            Ok(finding) => print(&finding, listener.names()),
            Err(error) => {
                status = ExitCode::FAILURE;
                match args.json {
                    true => {
                        outln!("{}", json!({ "file": file.display().to_string(), "error": error }))
                    }
                    false => report(format_args!("{}: {error}", file.display())),
                }
            }
        }
    }
    Ok(status)
}

fn print(finding: &Finding, names: &Names) {
    let help = names.help.to_uppercase();
    let verdict = match (finding.verdict, finding.reason) {
        (None, _) => "",
        (_, None) => "SAFE",
        (_, Some("declared")) => &format!("{help}, declared"),
        (_, Some("deviation")) => &format!("{help}, the reply was not {}", names.safe),
        (_, Some("unclear")) => &format!("{help}, the reply was unclear"),
        (_, Some("waited_through")) => "no reply yet: these words are waited through",
        (_, Some("other_unit")) => "no reply: someone else spoke",
        (_, Some(_)) => "no reply: no speech",
    };
    outln!("{}", format!("{}  {verdict}", printable(&finding.file)).trim_end());
    if finding.emergency_button {
        outln!("  EMERGENCY BUTTON");
    }
    match finding.transcript.as_str() {
        "" => outln!("  (no words)"),
        words => outln!("  \"{}\"", printable(words)),
    }
    let facts = (finding.unit.iter().cloned())
        .chain(finding.radio_id.iter().map(|id| format!("radio {id}")))
        .chain(finding.phrases.iter().chain(&finding.notes).cloned())
        .chain([format!("{} ms", finding.ms)]);
    outln!("  {}", printable(&facts.collect::<Vec<_>>().join(" · ")));
}
