//! A length of time in the configuration.

use std::time::Duration;

use serde::{Deserialize, Deserializer, de};

pub fn interval<'de, D: Deserializer<'de>>(text: D) -> Result<Duration, D::Error> {
    let allowed = Duration::from_millis(1)..=Duration::from_secs(24 * 3600);
    Duration::try_from(jiff::SignedDuration::deserialize(text)?)
        .ok()
        .filter(|interval| allowed.contains(interval))
        .ok_or_else(|| de::Error::custom("must be above 0 and at most 24h"))
}
