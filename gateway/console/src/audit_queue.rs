//! Audit entries on their way to the journal. What a crew's safety may need goes ahead while the
//! disk is locked, hung or full, and its entry is written when the disk allows.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

use code15_journal::{Error, Journal};
use tokio::sync::oneshot;

/// How long an answer waits for the disk. A healthy one needs far less.
pub const DISK_PATIENCE: Duration = Duration::from_millis(150);
const MOST_WAITING: usize = 2000;
const RETRY: Duration = Duration::from_secs(1);

struct Entry {
    user: String,
    action: &'static str,
    detail: String,
    written: oneshot::Sender<()>,
}

#[derive(Clone)]
pub struct AuditQueue(SyncSender<Entry>);

impl AuditQueue {
    pub fn start(journal: Journal) -> Self {
        let (sender, entries) = sync_channel(MOST_WAITING);
        std::thread::spawn(move || write_all(&journal, entries));
        Self(sender)
    }

    pub async fn record(&self, user: &str, action: &'static str, detail: String) {
        let (written, done) = oneshot::channel();
        match self.0.try_send(Entry { user: user.to_owned(), action, detail, written }) {
            Ok(()) => drop(tokio::time::timeout(DISK_PATIENCE, done).await),
            Err(_) => tracing::warn!(?user, action, "not audited: {MOST_WAITING} entries wait"),
        }
    }
}

fn write_all(journal: &Journal, entries: Receiver<Entry>) {
    for Entry { user, action, detail, written } in entries {
        let mut has_warned = false;
        while let Err(error) = journal.audit(&user, action, &detail) {
            if !std::mem::replace(&mut has_warned, true) {
                tracing::warn!(?user, action, "not yet audited: {error}");
            }
            if matches!(error, Error::Invalid(_)) {
                break;
            }
            std::thread::sleep(RETRY);
        }
        // Nobody may be waiting any longer.
        let _ = written.send(());
    }
}
