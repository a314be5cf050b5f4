//! Joins each webhook, and NATS, to the journal, which is their outbox.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use code15_cad::{Endpoint, Nats, Outbox, Progress, Published, deliver};
use code15_engine::{Gateway, Part, PartKind, Saved};

const KEY_PREFIX: &str = "gateway/outbox/";
const CAP_KEY_PREFIX: &str = "gateway/cap/";
const JOURNAL_RETRY: Duration = Duration::from_secs(1);

/// Whether events added to this journal would go out to CAD.
pub fn has_fed_cad(saved: &Saved) -> bool {
    saved.under(KEY_PREFIX).next().is_some()
}

#[derive(Clone)]
pub struct Outboxes(Vec<Cursor>);

/// One destination's place in the journal.
#[derive(Clone)]
pub struct Cursor {
    /// What its fault is called.
    part: Part,
    key: String,
    gateway: Gateway,
    delivered_seq: Arc<AtomicU64>,
    is_failing: Arc<AtomicBool>,
    refused: Arc<Mutex<VecDeque<u64>>>,
    pub takes_drill_alerts: bool,
}

impl Outboxes {
    /// A destination that is new starts with this run, not at the beginning of the journal.
    pub fn start(
        endpoints: Vec<Endpoint>,
        nats: Option<Nats>,
        gateway: &Gateway,
        saved: &Saved,
    ) -> Self {
        let mut cursors = Vec::new();
        let mut open = |id: &str, part: Part, takes_drill_alerts| {
            let key = format!("{KEY_PREFIX}{id}");
            let progress = saved
                .get(&key)
                .unwrap_or(Progress { after: saved.last_seq, ..Progress::default() });
            let cursor = Cursor {
                part,
                key,
                gateway: gateway.clone(),
                delivered_seq: Arc::default(),
                refused: Arc::default(),
                takes_drill_alerts,
                // The last run may have left a fault, for the first success to clear.
                is_failing: Arc::new(AtomicBool::new(true)),
            };
            cursor.save(&progress);
            cursors.push(cursor.clone());
            (cursor, progress)
        };
        for mut endpoint in endpoints {
            let filter = Part::named(PartKind::WebhookFilter, endpoint.name());
            gateway.set_fault(filter, endpoint.filter_trouble());
            remember_cap_messages(&mut endpoint, gateway, saved);
            let id = format!("webhook/{}", endpoint.id());
            let (cursor, progress) = open(
                &id,
                Part::named(PartKind::Webhook, endpoint.name()),
                endpoint.takes_drill_alerts(),
            );
            tokio::spawn(deliver(endpoint, cursor, progress));
        }
        if let Some(nats) = nats {
            let (cursor, progress) = open("nats", PartKind::Nats.into(), nats.takes_drill_alerts());
            tokio::spawn(deliver(nats, cursor, progress));
        }
        Self(cursors)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Cursor> {
        self.0.iter()
    }

    /// Each destination, and how many events it is behind.
    pub fn backlogs(&self) -> impl Iterator<Item = (String, u64)> {
        self.0.iter().map(|cursor| {
            let delivered = cursor.delivered_seq.load(Relaxed);
            (cursor.part.to_string(), cursor.gateway.count_after(delivered))
        })
    }
}

impl Cursor {
    pub fn name(&self) -> String {
        self.part.to_string()
    }

    pub fn has_delivered(&self, seq: u64) -> bool {
        let refused = self.refused.lock().expect("a panic ends the process");
        self.delivered_seq.load(Relaxed) >= seq && !refused.contains(&seq)
    }
}

fn remember_cap_messages(endpoint: &mut Endpoint, gateway: &Gateway, saved: &Saved) {
    let (prefix, gateway) = (format!("{CAP_KEY_PREFIX}{}/", endpoint.id()), gateway.clone());
    let kept: Vec<_> = saved
        .under(&prefix)
        .filter_map(|(alert, text)| Some((alert.parse().ok()?, text)))
        .collect();
    let prefix = prefix.clone();
    endpoint.resume(kept.into_iter(), move |alert, text| {
        gateway.note(format!("{prefix}{alert}"), text)
    });
}

impl Outbox for Cursor {
    async fn events_after(&self, seq: u64) -> Vec<Arc<Published>> {
        loop {
            match self.gateway.next_events(seq).await {
                Ok(events) => return events,
                Err(error) => self.report(Some(format!("cannot read its events: {error:#}"))),
            }
            tokio::time::sleep(JOURNAL_RETRY).await;
        }
    }

    fn save(&self, progress: &Progress) {
        self.refused.lock().expect("a panic ends the process").clone_from(&progress.refused);
        self.delivered_seq.store(progress.after, Relaxed);
        self.gateway.note(self.key.clone(), serde_json::to_string(progress).ok());
    }

    fn report(&self, trouble: Option<String>) {
        if self.is_failing.swap(trouble.is_some(), Relaxed) || trouble.is_some() {
            self.gateway.set_fault(self.part.clone(), trouble);
        }
    }
}
