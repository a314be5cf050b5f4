//! The CAP messages that an endpoint has been sent for each open alert, for later ones to cite.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Past this, the oldest Update goes. The Updates that followed it have superseded it.
const MOST_CITED: usize = 100;

/// Each message as `references` names it, by the `seq` of its event.
type Messages = BTreeMap<u64, String>;
type Save = Box<dyn Fn(u64, Option<String>) + Send + Sync>;

#[derive(Default)]
pub(crate) struct Sent {
    by_alert: Mutex<HashMap<u64, Messages>>,
    save: Option<Save>,
}

impl Sent {
    pub fn resume<'a>(saved: impl Iterator<Item = (u64, &'a str)>, save: Save) -> Self {
        let read = |(alert, text)| Some((alert, serde_json::from_str(text).ok()?));
        Self { by_alert: Mutex::new(saved.filter_map(read).collect()), save: Some(save) }
    }

    /// The messages that came before an event, so that it reads the same each time it is sent.
    pub fn before(&self, alert: u64, seq: u64) -> Vec<String> {
        let by_alert = self.by_alert();
        let earlier = by_alert.get(&alert).into_iter().flat_map(|messages| messages.range(..seq));
        earlier.map(|(_, reference)| reference.clone()).collect()
    }

    pub fn add(&self, alert: u64, seq: u64, reference: String) {
        let mut by_alert = self.by_alert();
        let messages = by_alert.entry(alert).or_default();
        if messages.insert(seq, reference).is_none() {
            self.save(alert, Some(messages));
        }
    }

    /// Makes room, once the alert's newest message is delivered.
    pub fn trim(&self, alert: u64) {
        let mut by_alert = self.by_alert();
        let Some(messages) = by_alert.get_mut(&alert) else { return };
        while messages.len() > MOST_CITED
            && let Some(&oldest_update) = messages.keys().nth(1)
        {
            messages.remove(&oldest_update);
            self.save(alert, Some(messages));
        }
    }

    pub fn forget(&self, alert: u64) {
        if self.by_alert().remove(&alert).is_some() {
            self.save(alert, None);
        }
    }

    fn save(&self, alert: u64, messages: Option<&Messages>) {
        if let Some(save) = &self.save {
            save(alert, messages.and_then(|messages| serde_json::to_string(messages).ok()));
        }
    }

    fn by_alert(&self) -> MutexGuard<'_, HashMap<u64, Messages>> {
        self.by_alert.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stuck_button_keeps_the_first_message_and_the_newest() {
        let sent = Sent::default();
        for seq in 1..=300 {
            sent.add(7, seq, seq.to_string());
            sent.trim(7);
        }
        let cited = sent.before(7, 301);
        assert_eq!((cited.len(), &*cited[0], &*cited[1]), (MOST_CITED, "1", "202"));
        assert_eq!(sent.before(7, 202), ["1"]);
    }
}
