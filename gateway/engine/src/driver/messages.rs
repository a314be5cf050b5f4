//! Messages from CAD and the console.

use code15_watch::{CadMessage, Refusal, RefusalKind};
use serde::{Deserialize, Serialize};

use super::Engine;

/// Makes it safe to send a message again.
pub struct Idempotency {
    pub key: String,
    /// A hash of the message, to tell a repeat from a key that was used twice.
    pub fingerprint: String,
}

/// The answer to a message that was acted on.
#[derive(Serialize)]
pub struct Receipt {
    /// The IDs of the events that it caused.
    pub events: Vec<String>,
    /// False when the disk has failed: the message took effect, but a restart would lose it.
    pub durable: bool,
    /// Its key had been seen before, so nothing was done this time.
    pub duplicate: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredReceipt {
    fingerprint: String,
    events: Vec<String>,
}

impl Engine {
    pub(super) fn handle_message(
        &mut self,
        message: &CadMessage,
        idempotency: Option<Idempotency>,
    ) -> Result<Receipt, Refusal> {
        if let Some(Idempotency { key, fingerprint }) = &idempotency
            && let Some(stored) = self.ledger.receipt(key)
            && let Ok(stored) = serde_json::from_str::<StoredReceipt>(&stored)
        {
            if stored.fingerprint != *fingerprint {
                return Err(Refusal {
                    field: "idempotency_key".into(),
                    problem: "was already used for a different message".into(),
                    kind: RefusalKind::Conflict,
                });
            }
            return Ok(Receipt { events: stored.events, durable: false, duplicate: true });
        }
        // Timers first, so that the receipt lists only what this message caused.
        let now = self.clock.now();
        self.watch.handle_timeout(now);
        self.publish_watch_events();
        let first_seq = self.numbering.last_seq + 1;
        self.watch.handle_cad(now, message)?;
        self.publish_watch_events();
        let events: Vec<_> =
            (first_seq..=self.numbering.last_seq).map(|id| id.to_string()).collect();
        if let Some(Idempotency { key, fingerprint }) = idempotency {
            let stored = StoredReceipt { fingerprint, events: events.clone() };
            self.ledger.add_receipt(key, serde_json::to_string(&stored).expect("it is plain data"));
        }
        Ok(Receipt { events, durable: false, duplicate: false })
    }
}
