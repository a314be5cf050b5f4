//! A profile's `[intervals]`: how often crews are checked on each kind of incident.

use std::collections::BTreeMap;

use jiff::SignedDuration;
use serde::Deserialize;

use crate::settings::validate_interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    #[serde(rename = "911")]
    Emergency,
    Ift,
    NonEmergency,
}

impl Kind {
    fn word(self) -> &'static str {
        match self {
            Self::Emergency => "911",
            Self::Ift => "ift",
            Self::NonEmergency => "non_emergency",
        }
    }
}

/// What is left out stays as `[watch]` has it.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Intervals {
    pub first_check: Option<SignedDuration>,
    pub check_interval: Option<SignedDuration>,
}

pub(crate) type IntervalsByKind = BTreeMap<Kind, Intervals>;

pub(super) fn check(all: &IntervalsByKind) -> Result<(), String> {
    for (kind, own) in all {
        if *kind == Kind::Ift && own.first_check.is_some() {
            return Err("intervals.ift.first_check has no effect: a transfer is checked at its \
                        check_interval from the start"
                .into());
        }
        let given = [("first_check", own.first_check), ("check_interval", own.check_interval)];
        for (key, interval) in given {
            let outcome = interval.map_or(Ok(()), validate_interval);
            outcome.map_err(|problem| format!("intervals.{}.{key} {problem}", kind.word()))?;
        }
    }
    Ok(())
}
