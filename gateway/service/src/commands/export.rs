//! `code15 export`.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use code15_console::bundle::{self, Bundle};
use code15_console::{Filters, Period};
use code15_console::{file_safe, tables};
use code15_engine::printable;
use code15_journal::Journal;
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
    /// One incident's events, transcripts and audio, with their hashes
    Incident { id: String },
    /// Reviewed clips, with a manifest for `code15 eval`
    Reviewed(Filters),
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let (journal, by) = (&Journal::attach(self.folder.path()?)?, shell_user());
        // Before the work, so that an export that is cut short is on the record too.
        let audit =
            |what: &str, query: String| journal.audit(&by, "export", &format!("{what} {query}"));
        let (count, things, path) = match self.what {
            What::Transmissions(filters) => {
                let search = filters.search()?;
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
                    (filters.search()?, self.out.unwrap_or_else(|| "reviewed".into()));
                audit("reviewed", filters.query())?;
                (
                    write_bundle(&path, |out| bundle::reviewed(journal, search, out))?,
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
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip")) {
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

fn parent_of(path: &Path) -> anyhow::Result<PathBuf> {
    let parent =
        std::path::absolute(path)?.parent().with_context(|| cannot_write(path))?.to_owned();
    std::fs::create_dir_all(&parent).with_context(|| cannot_write(path))?;
    Ok(parent)
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
