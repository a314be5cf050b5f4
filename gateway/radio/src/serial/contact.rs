//! An external emergency contact, which bounces.

use std::time::Duration;

/// Longer than a switch bounces.
const CONTACT_HOLD: Duration = Duration::from_millis(30);

#[derive(Default)]
pub(super) struct Contact {
    is_closed: bool,
    changed_at: Option<Duration>,
}

impl Contact {
    /// True once for each time that it closes and stays closed.
    pub fn has_closed(&mut self, now: Duration, is_closed: bool) -> bool {
        if is_closed == self.is_closed {
            self.changed_at = None;
        } else if now >= *self.changed_at.get_or_insert(now) + CONTACT_HOLD {
            *self = Self { is_closed, changed_at: None };
            return is_closed;
        }
        false
    }
}
