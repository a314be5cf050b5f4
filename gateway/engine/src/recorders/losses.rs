//! Uploaded calls that were not heard. Their senders may never try again, so a person is told.

use std::collections::VecDeque;
use std::time::Duration;

/// Nothing brings a lost call back, so its fault ends by itself.
const SHOWN_FOR: Duration = Duration::from_secs(10 * 60);
const MOST_REMEMBERED: usize = 1_000;

#[derive(Default)]
pub struct Losses(VecDeque<Loss>);

struct Loss {
    at: Duration,
    /// Names the call, if its fields could be read.
    call: Option<String>,
    cause: String,
}

impl Losses {
    pub fn add(&mut self, call: Option<String>, cause: String, now: Duration) {
        if let Some(call) = &call {
            self.make_good(call);
        }
        self.0.push_front(Loss { at: now, call, cause });
        self.0.truncate(MOST_REMEMBERED);
    }

    /// The call was sent again, and taken.
    pub fn make_good(&mut self, call: &str) {
        self.0.retain(|loss| loss.call.as_deref() != Some(call));
    }

    pub fn trouble(&mut self, now: Duration) -> Option<String> {
        self.0.retain(|loss| now < loss.at + SHOWN_FOR);
        let cause = &self.0.front()?.cause;
        Some(match self.0.len() {
            1 => format!("an upload was not taken, so a crew may have gone unheard: {cause}"),
            MOST_REMEMBERED => format!(
                "at least {MOST_REMEMBERED} uploads were not taken, so a crew may have gone \
                 unheard. The last: {cause}"
            ),
            count => format!(
                "{count} uploads were not taken, so a crew may have gone unheard. The last: {cause}"
            ),
        })
    }
}
