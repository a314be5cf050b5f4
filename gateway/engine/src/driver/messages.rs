//! Messages from CAD and the console.

use code15_watch::{CadMessage, Refusal, RefusalKind};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::Engine;

/// After this, the same call for help under the same key is more likely a new one than a retry.
const CALL_FOR_HELP_REPEATS_FOR: SignedDuration = SignedDuration::from_mins(5);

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
    /// False when the disk has failed or is slow: the message took effect, but a crash may lose it.
    pub durable: bool,
    /// Its key had been seen before, so nothing was done this time.
    pub duplicate: bool,
    /// Why it changed nothing, if it did not.
    pub no_effect: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredReceipt {
    fingerprint: String,
    events: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    at: Option<Timestamp>,
}

impl Engine {
    /// `older` is the journal's receipt for the key, since only the latest are known here.
    pub fn handle_message(
        &mut self,
        message: &CadMessage,
        mut idempotency: Option<Idempotency>,
        older: Option<&str>,
    ) -> Result<Receipt, Refusal> {
        if let Some(idempotency) = &mut idempotency
            && let Some(events) = self.events_of_repeat(message, idempotency, older)?
        {
            let no_effect = Some("it was acted on when its key was first seen".into());
            return Ok(Receipt { events, durable: false, duplicate: true, no_effect });
        }
        // Timers first, so that the receipt lists only what this message caused.
        let now = self.fire_due_timers();
        let first_seq = self.numbering.last_seq + 1;
        let no_effect = self.update(|watch, _| watch.take_cad(now, message))?.no_effect;
        let events: Vec<_> =
            (first_seq..=self.numbering.last_seq).map(|id| id.to_string()).collect();
        if let Some(Idempotency { key, fingerprint }) = idempotency {
            let at = message.may_call_for_help().then_some(now);
            let stored = StoredReceipt { fingerprint, events: events.clone(), at };
            self.ledger.add_receipt(key, serde_json::to_string(&stored).expect("it is plain data"));
        }
        Ok(Receipt { events, durable: false, duplicate: false, no_effect })
    }

    /// A call for help is never refused. Under a key that was used before, it gets a key of its
    /// own, so that it still counts once if it is sent again.
    fn events_of_repeat(
        &self,
        message: &CadMessage,
        Idempotency { key, fingerprint }: &mut Idempotency,
        mut older: Option<&str>,
    ) -> Result<Option<Vec<String>>, Refusal> {
        // A receipt that cannot be read counts as none: a repeat is better than a loss.
        while let Some(stored) = self.ledger.receipt(key).or(older.take())
            && let Ok(stored) = serde_json::from_str::<StoredReceipt>(stored)
        {
            let is_stale =
                |at| self.clock.now().duration_since(at).abs() > CALL_FOR_HELP_REPEATS_FOR;
            if stored.fingerprint == *fingerprint {
                return Ok((!stored.at.is_some_and(is_stale)).then_some(stored.events));
            }
            if !message.may_call_for_help() {
                return Err(Refusal {
                    field: "idempotency_key".into(),
                    problem: "was already used for a different message".into(),
                    kind: RefusalKind::Conflict,
                });
            }
            *key = format!("{key}\n{fingerprint}");
        }
        Ok(None)
    }
}
