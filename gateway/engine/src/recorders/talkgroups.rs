//! The `[[talkgroup]]` tables: the channel of a talkgroup's calls, and how long it may be silent.

use std::time::Duration;

use code15_radio::recorder::Call;
use jiff::SignedDuration;
use serde::{Deserialize, Deserializer, de};
use serde_json::Value;

use crate::interval::interval;
use crate::part::{Part, PartKind};

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Talkgroup {
    /// The system's number or short name. Without it, the talkgroup matches on any system.
    #[serde(default, deserialize_with = "number_or_name")]
    system: Option<String>,
    talkgroup: u64,
    channel: String,
    #[serde(default, deserialize_with = "some_interval")]
    silence_limit: Option<Duration>,
}

impl Talkgroup {
    fn carries(&self, call: &Call) -> bool {
        call.is_on(self.system.as_deref(), self.talkgroup)
    }

    /// Two sites may feed one channel, and either may fail.
    fn fault_part(&self) -> Part {
        let system = self.system.as_ref().map(|system| format!("{system}/")).unwrap_or_default();
        Part::named(PartKind::Silence, format!("{} ({system}{})", self.channel, self.talkgroup))
    }
}

/// The configured name of a call's channel, or else the recorder's.
pub fn channel_of(call: &Call, talkgroups: &[Talkgroup]) -> Option<String> {
    let rows = talkgroups.iter().filter(|row| row.carries(call));
    let row = rows.min_by_key(|row| row.system.is_none());
    row.map(|row| row.channel.clone()).or_else(|| call.channel())
}

/// When each talkgroup that has a `silence_limit` last brought a call.
pub struct Silences {
    started: Duration,
    watched: Vec<(Talkgroup, Option<Duration>)>,
}

impl Silences {
    pub fn new(talkgroups: &[Talkgroup], started: Duration) -> Self {
        let limited = talkgroups.iter().filter(|row| row.silence_limit.is_some());
        Self { started, watched: limited.map(|row| (row.clone(), None)).collect() }
    }

    pub fn hear(&mut self, call: &Call, now: Duration) {
        for (_, heard) in self.watched.iter_mut().filter(|(row, _)| row.carries(call)) {
            *heard = Some(now);
        }
    }

    /// Each part with its trouble. A fault that `is_open` from before a restart needs a call too.
    pub fn troubles(
        &self,
        now: Duration,
        is_open: impl Fn(&Part) -> bool,
    ) -> Vec<(Part, Option<String>)> {
        let trouble = |(row, heard): &(Talkgroup, Option<Duration>)| {
            let (part, limit) = (row.fault_part(), row.silence_limit?);
            let is_silent =
                now > heard.unwrap_or(self.started) + limit || (heard.is_none() && is_open(&part));
            let limit = SignedDuration::try_from(limit).unwrap_or_default();
            let trouble = is_silent.then(|| {
                format!(
                    "no call has come from talkgroup {} of {:?} for {limit:#}: check that its \
                     recorder is running and can reach the gateway",
                    row.talkgroup, row.channel
                )
            });
            Some((part, trouble))
        };
        self.watched.iter().filter_map(trouble).collect()
    }
}

fn number_or_name<'de, D: Deserializer<'de>>(value: D) -> Result<Option<String>, D::Error> {
    match Value::deserialize(value)? {
        Value::String(name) if !name.trim().is_empty() => Ok(Some(name.trim().to_owned())),
        Value::Number(number) => Ok(Some(number.to_string())),
        _ => Err(de::Error::custom("expected a number or a name")),
    }
}

fn some_interval<'de, D: Deserializer<'de>>(text: D) -> Result<Option<Duration>, D::Error> {
    interval(text).map(Some)
}
