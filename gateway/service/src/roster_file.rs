//! Follows the roster file while the gateway runs.
//!
//! The file is looked at by its path, so it does not matter how an editor or a file server replaces
//! it. The last good one is copied to the data folder. A gateway starts from that copy and then
//! takes the file as an edit, so that an edit made while it was stopped is treated as any other.

use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use code15_engine::{Gateway, Part, PartKind, log_remarks};
use code15_phrasebook::Roster;
use tokio::sync::{Notify, oneshot};
use tokio::task::spawn_blocking;
use tokio::time::timeout;

const LAST_GOOD: &str = "roster.last-good";
/// A file is read once it is the same at two looks running, because it may be half written.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
/// A file server that hangs must not keep the radios from being heard.
const FIRST_LOAD_LIMIT: Duration = Duration::from_secs(10);

/// Differs whenever the file has been written, replaced or had its permissions changed.
#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    inode: u64,
    length: u64,
    changed: (i64, i64),
    modified: (i64, i64),
}

pub struct RosterFile {
    path: PathBuf,
    copy: PathBuf,
    /// The contents of the roster in use, and whether the copy has them too.
    good: Vec<u8>,
    is_copied: bool,
}

impl RosterFile {
    pub fn new(path: &Path, data: &Path) -> Self {
        let copy = data.join(LAST_GOOD);
        let good = Roster::file_bytes(&copy).ok().filter(|it| Roster::from_bytes(it).is_ok());
        Self { path: path.into(), copy, is_copied: good.is_some(), good: good.unwrap_or_default() }
    }

    /// The file to start from. With no copy yet, a bad roster stops the start.
    pub fn first(&self) -> &Path {
        if self.is_copied { &self.copy } else { &self.path }
    }

    /// Takes the file as it is now, and then follows it. `reload` makes it read again at once.
    pub async fn follow(mut self, gateway: Gateway, reload: Arc<Notify>) {
        let (first_done, first) = oneshot::channel::<()>();
        tokio::spawn(async move {
            let mut stamp = self.stamp().await;
            let (mut loaded, mut kept) = (self.load(&gateway).await.then_some(stamp), None);
            drop(first_done);
            loop {
                report_kept_units(&gateway, &mut kept).await;
                let is_asked = timeout(LOOK_INTERVAL, reload.notified()).await.is_ok();
                let before = std::mem::replace(&mut stamp, self.stamp().await);
                if is_asked || (stamp == before && loaded != Some(stamp)) {
                    // A file server may come back, and a disk be cleared, with the file unchanged.
                    loaded = self.load(&gateway).await.then_some(stamp);
                }
                if is_asked {
                    tracing::info!("the roster was read again, as asked");
                }
            }
        });
        timeout(FIRST_LOAD_LIMIT, first).await.ok();
    }

    async fn stamp(&self) -> Option<Stamp> {
        let file = tokio::fs::metadata(&self.path).await.ok()?;
        Some(Stamp {
            inode: file.ino(),
            length: file.len(),
            changed: (file.ctime(), file.ctime_nsec()),
            modified: (file.mtime(), file.mtime_nsec()),
        })
    }

    /// False if it is worth trying again with the same file.
    async fn load(&mut self, gateway: &Gateway) -> bool {
        let (path, good) = (self.path.clone(), self.good.clone());
        let read = move || Roster::file_bytes(&path).map(|bytes| (parse(&bytes, &good), bytes));
        let Ok(outcome) = spawn_blocking(read).await else { return false };
        let (problem, is_settled) = match outcome {
            Ok((Ok(roster), bytes)) => {
                gateway.set_fault(PartKind::Roster, None);
                self.take(gateway, roster, bytes).await;
                return self.is_copied;
            }
            Ok((Err(problem), _)) => (format!("{}: {problem}", self.path.display()), true),
            Err(error) => (error.to_string(), false),
        };
        let trouble = format!("{problem}. The last good roster is in use until the file is mended");
        gateway.set_fault(PartKind::Roster, Some(trouble));
        is_settled
    }

    async fn take(&mut self, gateway: &Gateway, roster: Roster, bytes: Vec<u8>) {
        let is_new = bytes != self.good;
        if is_new {
            // The engine has logged what there is to say of the roster that it started from.
            if !self.good.is_empty() {
                tracing::info!("the roster has changed, and has {} units", roster.units().len());
                log_remarks(&roster);
            }
            (self.good, self.is_copied) = (bytes, false);
            apply(gateway, roster).await;
        }
        if !self.is_copied {
            // Were the copy saved before the watch, a crash between them would forget kept units.
            gateway.flush().await;
            let (copy, good) = (self.copy.clone(), self.good.clone());
            let saved = spawn_blocking(move || save(&copy, &good)).await;
            self.is_copied = matches!(saved, Ok(Ok(())));
            if let (true, Ok(Err(error))) = (is_new, saved) {
                tracing::warn!("cannot keep a copy of the roster: {error}");
            }
        }
    }
}

/// CSV that was cut short still reads, but its last unit may have part of a radio ID.
fn parse(bytes: &[u8], good: &[u8]) -> Result<Roster, String> {
    let roster = Roster::from_bytes(bytes).map_err(|error| error.to_string())?;
    let is_line_end = |byte: Option<&u8>| byte.is_none_or(|byte| b"\r\n\0".contains(byte));
    match good.strip_prefix(bytes) {
        Some(rest) if !is_line_end(bytes.last()) && !is_line_end(rest.first()) => {
            Err("it stops in the middle of a row, as if half written: save it again, with a line \
                 break at its end"
                .into())
        }
        _ => Ok(roster),
    }
}

async fn apply(gateway: &Gateway, roster: Roster) {
    let has_radios = |roster: &Roster| roster.units().iter().any(|it| !it.radio_ids.is_empty());
    let has_lost_radios = gateway.update(move |watch, now| {
        let had_radios = has_radios(watch.roster());
        watch.set_roster_file(now, roster.into());
        had_radios && !has_radios(watch.roster())
    });
    if has_lost_radios.await {
        let message = "since the roster was edited no unit has a radio ID, so an emergency button \
                       cannot name its crew: check the headings of its columns";
        gateway
            .raise_for_a_person(Part::named(PartKind::Roster, "radios"), message.to_owned().into());
    }
}

async fn report_kept_units(gateway: &Gateway, reported: &mut Option<Vec<String>>) {
    let kept = gateway.read(|watch| watch.kept_units()).await;
    if reported.as_ref() == Some(&kept) {
        return;
    }
    let trouble = (!kept.is_empty()).then(|| {
        format!(
            "the roster no longer lists {}, but the checks go on under that name until the call \
             ends. If the unit was renamed, put its old name in the new row's Spoken column",
            kept.join(", ")
        )
    });
    gateway.set_fault(Part::named(PartKind::Roster, "on_watch"), trouble);
    *reported = Some(kept);
}

fn save(copy: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(copy.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(copy).map(drop).map_err(|error| error.error)
}
