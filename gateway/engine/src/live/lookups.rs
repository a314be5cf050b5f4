//! Asking the journal about what is too old for the engine to remember, without waiting long.

use std::sync::Arc;
use std::time::Duration;

use code15_journal::Journal;
use tokio::sync::Semaphore;

use crate::faults::Faults;
use crate::part::PartKind;

/// Each holds a thread for as long as the disk hangs.
const MOST_AT_ONCE: usize = 4;
const URGENT_PATIENCE: Duration = Duration::from_millis(40);
const PATIENCE: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Lookups {
    journal: Journal,
    faults: Faults,
    turns: Arc<Semaphore>,
}

impl Lookups {
    pub fn new(journal: Journal, faults: Faults) -> Self {
        Self { journal, faults, turns: Arc::new(Semaphore::new(MOST_AT_ONCE)) }
    }

    pub async fn receipt(&self, key: String, is_urgent: bool) -> Option<String> {
        self.ask(is_urgent, move |journal| journal.receipt(&key).ok()?).await
    }

    pub async fn has_recording(&self, id: String) -> bool {
        self.ask(false, move |journal| journal.has_recording(&id).ok()).await.unwrap_or(false)
    }

    /// No answer counts as nothing found: a repeat is better than a loss.
    async fn ask<T: Send + 'static>(
        &self,
        is_urgent: bool,
        question: impl FnOnce(&Journal) -> Option<T> + Send + 'static,
    ) -> Option<T> {
        let is_brief = is_urgent || self.faults.has(&PartKind::Journal.into());
        let answer = async {
            let (turn, journal) = (self.turns.clone().acquire_owned().await, self.journal.clone());
            let answer = tokio::task::spawn_blocking(move || (question(&journal), turn));
            answer.await.ok()?.0
        };
        tokio::time::timeout(if is_brief { URGENT_PATIENCE } else { PATIENCE }, answer)
            .await
            .ok()?
    }
}
