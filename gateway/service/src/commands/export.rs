//! `code15 export`.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use code15_console::bundle::{self, Bundle};
use code15_console::reviewed::{self, Centre};
use code15_console::{Filters, Period, audio, file_safe, tables};
use code15_engine::printable;
use code15_journal::Journal;
use code15_phrasebook::Roster;
use tempfile::{NamedTempFile, TempDir};

use crate::flags::{DataFolder, shell_user};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    what: What,
    #[command(flatten)]
    folder: DataFolder,
    /// Where to write; it must not exist yet. A bundle goes to a folder unless this ends in .zip
    /// [default: standard output for CSV, the current folder for a bundle]
    #[arg(long, short, alias = "output", global = true, value_name = "PATH")]
    out: Option<PathBuf>,
}

#[derive(clap::Subcommand)]
enum What {
    /// Transmissions with their verdicts and reviews, as CSV, newest first
    #[command(alias = "csv")]
    Transmissions(Filters),
    /// Every event, as CSV, oldest first
    Events(Period),
    /// One incident's events, transcripts and audio, with their hashes; or, if --out ends in .wav,
    /// its audio as one file
    Incident { id: String },
    /// Reviewed clips, with a manifest for `code15 eval` and for tuning
    Reviewed(Filters),
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let config = self.folder.config()?;
        let (_, phrases) = config.rules()?.open()?;
        code15_console::use_names(phrases.names());
        code15_console::use_time_zone(config.time_zone.clone());
        let (journal, by) = (&Journal::attach(&config.data)?, shell_user());
        // A search must not miss what an upgraded journal has yet to index.
        let search = |filters: &Filters| {
            let search = filters.search()?;
            journal.catch_up().map(|()| search)
        };
        // Before the work, so that an export that is cut short is on the record too.
        let audit =
            |what: &str, query: String| journal.audit(&by, "export", &format!("{what} {query}"));
        let (count, things, path) = match self.what {
            What::Transmissions(filters) => {
                let search = search(&filters)?;
                audit("transmissions", filters.query())?;
                let write = |out: &mut dyn Write| tables::transmissions(journal, search, out);
                (write_table(self.out.as_deref(), write)?, "transmission", self.out)
            }
            What::Events(period) => {
                period.bounds()?;
                audit("events", Filters { period: period.clone(), ..Filters::default() }.query())?;
                let write = |out: &mut dyn Write| tables::events(journal, &period, out);
                (write_table(self.out.as_deref(), write)?, "event", self.out)
            }
            What::Incident { id } if self.out.as_deref().is_some_and(|out| ends_in(out, "wav")) => {
                let chosen = Filters { incident: id.clone(), ..Filters::default() };
                audit("incident.wav", chosen.query())?;
                let write = |file: &mut NamedTempFile| audio::incident(journal, id.trim(), file);
                let path = self.out.unwrap_or_default();
                (write_file(&path, write)?, "transmission", Some(path))
            }
            What::Incident { id } => {
                let path =
                    self.out.unwrap_or_else(|| format!("incident-{}.zip", file_safe(&id)).into());
                audit("incident", id.clone())?;
                (
                    write_bundle(&path, |out| bundle::incident(journal, id.trim(), &by, out))?,
                    "event",
                    Some(path),
                )
            }
            What::Reviewed(filters) => {
                let (search, path) =
                    (search(&filters)?, self.out.unwrap_or_else(|| "reviewed".into()));
                let roster = config.roster.as_ref().map(Roster::open).transpose()?;
                let centre = Centre { phrases, roster: roster.unwrap_or_default() };
                audit("reviewed", filters.query())?;
                (
                    write_bundle(&path, |out| reviewed::clips(journal, search, &centre, out))?,
                    "clip",
                    Some(path),
                )
            }
        };
        if let Some(path) = path.filter(|path| path != "-") {
            let plural = if count == 1 { "" } else { "s" };
            outln!("Wrote {count} {things}{plural} to {}", printable(&path.display().to_string()));
        }
        Ok(())
    }
}

fn write_table(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> anyhow::Result<usize>,
) -> anyhow::Result<usize> {
    match path.filter(|path| *path != "-") {
        Some(path) => write_file(path, |file| write(file)),
        None => write(&mut std::io::stdout().lock())
            .or_else(|error| if is_closed_pipe(&error) { Ok(0) } else { Err(error) }),
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let cause = match error.downcast_ref::<csv::Error>().map(csv::Error::kind) {
        Some(csv::ErrorKind::Io(cause)) => Some(cause),
        _ => error.downcast_ref(),
    };
    cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
}

/// Written under another name first, so that a failure leaves no half of an export.
fn write_file(
    path: &Path,
    write: impl FnOnce(&mut NamedTempFile) -> anyhow::Result<usize>,
) -> anyhow::Result<usize> {
    ensure!(!path.exists(), "{} already exists; choose another --out", path.display());
    let mut file = NamedTempFile::new_in(parent_of(path)?).with_context(|| cannot_write(path))?;
    let count = write(&mut file)?;
    file.persist_noclobber(path).with_context(|| cannot_write(path))?;
    Ok(count)
}

fn write_bundle(
    path: &Path,
    write: impl FnOnce(Bundle) -> anyhow::Result<usize>,
) -> anyhow::Result<usize> {
    if ends_in(path, "zip") {
        return write_file(path, |file| write(Bundle::zip(file.as_file().try_clone()?)));
    }
    let is_empty_folder = path.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    ensure!(
        !path.exists() || is_empty_folder,
        "{} already exists; choose another --out",
        path.display()
    );
    let folder = TempDir::new_in(parent_of(path)?).with_context(|| cannot_write(path))?;
    let count = write(Bundle::folder(folder.path().to_owned()))?;
    std::fs::rename(folder.path(), path).with_context(|| cannot_write(path))?;
    Ok(count)
}

fn ends_in(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

fn parent_of(path: &Path) -> anyhow::Result<PathBuf> {
    let parent =
        std::path::absolute(path)?.parent().with_context(|| cannot_write(path))?.to_owned();
    std::fs::create_dir_all(&parent).with_context(|| cannot_write(path))?;
    Ok(parent)
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
