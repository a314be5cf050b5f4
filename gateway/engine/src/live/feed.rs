//! Published events, for any number of readers at any pace.
//!
//! Recent events, and all that the journal has not yet taken, are served from memory.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use code15_cad::Published;
use code15_journal::Journal;
use tokio::sync::watch;

use crate::numbering::Sealed;

const EVENTS_IN_MEMORY: usize = 2048;

#[derive(Clone)]
pub struct Feed {
    recent: watch::Sender<Recent>,
    journal: Journal,
    /// The IDs that were skipped at this start.
    skipped: Range<u64>,
}

struct Recent {
    /// Events up to this one are in the journal only.
    floor: u64,
    events: VecDeque<Arc<Published>>,
    /// Those of them that the journal will never have.
    unkept: VecDeque<u64>,
}

impl Recent {
    fn last_seq(&self) -> u64 {
        self.events.back().map_or(self.floor, |event| event.seq)
    }
}

impl Feed {
    /// The journal ends at `stored_seq`, and new events follow `last_seq`.
    pub fn new(journal: Journal, stored_seq: u64, last_seq: u64) -> Self {
        let recent = Recent { floor: last_seq, events: VecDeque::new(), unkept: VecDeque::new() };
        Self { recent: watch::Sender::new(recent), journal, skipped: stored_seq..last_seq }
    }

    /// About how many events follow `seq`.
    pub fn count_after(&self, seq: u64) -> u64 {
        let skipped = self.skipped.end.saturating_sub(self.skipped.start.max(seq));
        self.last_seq().saturating_sub(seq).saturating_sub(skipped)
    }

    pub fn last_seq(&self) -> u64 {
        self.recent.borrow().last_seq()
    }

    /// `stored_seq` is the last event that the journal holds.
    pub fn publish(&self, events: Vec<Sealed>, stored_seq: u64) {
        self.recent.send_if_modified(|recent| {
            let is_news = !events.is_empty();
            for Sealed { published, is_kept, .. } in events {
                recent.unkept.extend((!is_kept).then_some(published.seq));
                recent.events.push_back(published);
            }
            let excess = recent.unkept.len().saturating_sub(EVENTS_IN_MEMORY);
            for seq in recent.unkept.drain(..excess) {
                if let Ok(place) = recent.events.binary_search_by_key(&seq, |event| event.seq) {
                    recent.events.remove(place);
                }
            }
            while recent.events.len() > EVENTS_IN_MEMORY && recent.events[0].seq <= stored_seq {
                recent.floor = recent.events[0].seq;
                recent.events.pop_front();
            }
            is_news
        });
    }

    /// Up to `limit` events that follow `seq`, oldest first.
    pub async fn page(&self, mut seq: u64, limit: usize) -> anyhow::Result<Vec<Arc<Published>>> {
        let mut page = Vec::new();
        while page.len() < limit {
            let room = limit - page.len();
            let floor = {
                let recent = self.recent.borrow();
                if seq >= recent.floor {
                    let first = recent.events.partition_point(|event| event.seq <= seq);
                    page.extend(recent.events.range(first..).take(room).cloned());
                    break;
                }
                recent.floor
            };
            let journal = self.journal.clone();
            let read = move || {
                let stored = journal.events_after(seq, room)?.into_iter();
                let older = stored.take_while(|event| event.seq <= floor);
                let older = older.map(|event| Published::from_stored(event.seq, event.json));
                anyhow::Ok(older.map(Arc::new).collect::<Vec<_>>())
            };
            page.extend(tokio::task::spawn_blocking(read).await??);
            seq = floor;
        }
        Ok(page)
    }

    /// Like [`Self::page`], but waits until there is at least one event.
    pub async fn next_page(&self, seq: u64, limit: usize) -> anyhow::Result<Vec<Arc<Published>>> {
        let mut changes = self.recent.subscribe();
        loop {
            let page = self.page(seq, limit).await?;
            if !page.is_empty() {
                return Ok(page);
            }
            changes.changed().await?;
        }
    }
}
