//! Delivery to one endpoint: in order, at least once, for as long as it takes.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::time::{Instant, sleep, timeout_at};

use crate::Published;

const FIRST_PAUSE: Duration = Duration::from_millis(100);
/// Short, because an alert may be waiting behind the event that failed.
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(30);
/// One dropped connection is not yet a fault.
const FAULT_AFTER: Duration = Duration::from_secs(1);
/// An endpoint that refuses more than this refuses everything, and is treated as down.
const MOST_SET_ASIDE: usize = 100;

/// Somewhere that events go.
pub trait Destination {
    /// Makes one attempt.
    fn send(&self, event: &Published) -> impl Future<Output = Result<(), Failure>> + Send;

    /// Called once the progress past an event is saved, so that it will not be sent again.
    fn delivered(&self, _event: &Published) {}
}

/// Why an attempt failed.
pub struct Failure {
    pub(crate) detail: String,
    /// The endpoint is up, and objects to this event in particular.
    pub(crate) is_refusal: bool,
    pub(crate) retry_after: Option<Duration>,
}

impl Failure {
    pub(crate) fn unreachable(detail: String) -> Self {
        Self { detail, is_refusal: false, retry_after: None }
    }
}

/// How far an endpoint has got.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Progress {
    /// Every event up to this one is delivered, or is in `refused`.
    pub after: u64,
    /// Events set aside so that they block no later alert. They are offered again.
    pub refused: VecDeque<u64>,
}

/// The durable side of one endpoint's delivery.
pub trait Outbox {
    /// The next events, oldest first. Waits until there is one.
    fn events_after(&self, seq: u64) -> impl Future<Output = Vec<Arc<Published>>> + Send;
    fn save(&self, progress: &Progress);
    /// What is wrong with the endpoint, or `None` when all is well.
    fn report(&self, trouble: Option<String>);
}

/// Sends every event after `progress` to the endpoint, and never returns.
pub async fn deliver(endpoint: impl Destination, outbox: impl Outbox, progress: Progress) {
    let mut courier = Courier { endpoint, outbox, progress };
    let mut next_offer = Instant::now();
    loop {
        let events = courier.outbox.events_after(courier.progress.after);
        let events = match courier.progress.refused.is_empty() {
            true => events.await,
            false => timeout_at(next_offer, events).await.unwrap_or_default(),
        };
        for event in &events {
            courier.send_in_turn(event).await;
        }
        if Instant::now() >= next_offer {
            courier.offer_refused().await;
            next_offer = Instant::now() + LONGEST_PAUSE;
        }
    }
}

struct Courier<D, O> {
    endpoint: D,
    outbox: O,
    progress: Progress,
}

impl<D: Destination, O: Outbox> Courier<D, O> {
    async fn send_in_turn(&mut self, event: &Published) {
        let started = Instant::now();
        let mut pause = FIRST_PAUSE;
        while let Err(failure) = self.endpoint.send(event).await {
            if failure.is_refusal && self.progress.refused.len() < MOST_SET_ASIDE {
                self.progress.refused.push_back(event.seq);
                self.complain(event, &failure);
                break;
            }
            if started.elapsed() >= FAULT_AFTER {
                self.complain(event, &failure);
            }
            let asked = failure.retry_after.unwrap_or_default().min(LONGEST_RETRY_AFTER);
            sleep(pause.max(asked)).await;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
        self.progress.after = event.seq;
        self.record();
        if self.progress.refused.back() != Some(&event.seq) {
            self.endpoint.delivered(event);
        }
    }

    /// Stops at the first failure, so that new events wait for one attempt at most.
    async fn offer_refused(&mut self) {
        while let Some(seq) = self.progress.refused.pop_front() {
            let events = self.outbox.events_after(seq - 1).await;
            // Retention may have removed it meanwhile.
            let event = events.first().filter(|event| event.seq == seq);
            if let Some(event) = event
                && let Err(failure) = self.endpoint.send(event).await
            {
                self.progress.refused.push_back(seq);
                return self.complain(event, &failure);
            }
            self.record();
            event.inspect(|event| self.endpoint.delivered(event));
        }
    }

    fn complain(&self, event: &Published, failure: &Failure) {
        let trouble = format!("event {} is not delivered: {}", event.seq, failure.detail);
        self.outbox.report(Some(trouble));
    }

    fn record(&self) {
        self.outbox.save(&self.progress);
        if self.progress.refused.is_empty() {
            self.outbox.report(None);
        }
    }
}
