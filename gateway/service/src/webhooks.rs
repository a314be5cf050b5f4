//! Joins each webhook endpoint to the journal, which is its outbox.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use code15_cad::{Endpoint, Outbox, Progress, Published, deliver};

use crate::engine::{Gateway, Saved};

const KEY_PREFIX: &str = "gateway/webhook/";
const JOURNAL_RETRY: Duration = Duration::from_secs(1);

/// Whether events added to this journal would go out to CAD.
pub fn has_fed_webhooks(saved: &Saved) -> bool {
    saved.under(KEY_PREFIX).next().is_some()
}

/// The running webhooks.
#[derive(Clone)]
pub struct Webhooks(Vec<Webhook>);

#[derive(Clone)]
struct Webhook {
    name: String,
    key: String,
    gateway: Gateway,
    delivered_seq: Arc<AtomicU64>,
    is_failing: Arc<AtomicBool>,
}

impl Webhooks {
    /// An endpoint that is new starts with this run, not at the beginning of the journal.
    pub fn start(endpoints: Vec<Endpoint>, gateway: &Gateway, saved: &Saved) -> Self {
        let mut webhooks = Vec::new();
        for endpoint in endpoints {
            let key = format!("{KEY_PREFIX}{}", endpoint.id());
            let from_now = Progress { after: saved.last_seq, ..Progress::default() };
            let progress = saved.get(&key).unwrap_or(from_now);
            let webhook = Webhook {
                name: endpoint.name().to_owned(),
                key,
                gateway: gateway.clone(),
                delivered_seq: Arc::default(),
                is_failing: Arc::new(AtomicBool::new(true)),
            };
            webhook.save(&progress);
            tokio::spawn(deliver(endpoint, webhook.clone(), progress));
            webhooks.push(webhook);
        }
        Self(webhooks)
    }

    /// Each webhook's name, and how many events it is behind.
    pub fn backlogs(&self) -> impl Iterator<Item = (&str, u64)> {
        self.0.iter().map(|webhook| {
            let delivered = webhook.delivered_seq.load(Relaxed);
            (webhook.name.as_str(), webhook.gateway.last_seq().saturating_sub(delivered))
        })
    }
}

impl Outbox for Webhook {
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
        self.delivered_seq.store(progress.after, Relaxed);
        self.gateway.note(self.key.clone(), serde_json::to_string(progress).ok());
    }

    fn report(&self, trouble: Option<String>) {
        if self.is_failing.swap(trouble.is_some(), Relaxed) || trouble.is_some() {
            self.gateway.set_fault(format!("webhook:{}", self.name), trouble);
        }
    }
}
