//! A message's `time`: when what it reports happened, by the sender's clock.

use jiff::civil::DateTime;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// How far two machines' clocks may differ, with the seconds that a sender rounds away.
pub(crate) const CLOCK_SLACK: SignedDuration = SignedDuration::from_secs(5);
/// Databases write 1970, 1900 or the year 1 for a time that they lack.
const YEARS: std::ops::Range<i16> = 2000..3000;
/// No Unix time in seconds is this large, and none in milliseconds this small.
const LEAST_MILLISECONDS: f64 = 1e11;
/// No fast clock or wrong time zone puts a stamp further ahead.
const MOST_AHEAD: SignedDuration = SignedDuration::from_hours(26);
const DATES: [&str; 4] = ["%Y-%m-%d", "%Y/%m/%d", "%d-%b-%Y", "%d %b %Y"];
const TIMES: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"];
const EXPECTED: &str = "must be RFC 3339, Unix seconds or milliseconds, or a local time such as \
                        \"2026-03-01 14:05:09\"; for another form, set `time_format` in [cad]";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stamp {
    Exact(Timestamp),
    /// In the centre's time zone.
    Local(DateTime),
}

/// The two instants that a stamp can mean. They differ only around a change of the clocks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Happened {
    pub earliest: Timestamp,
    pub latest: Timestamp,
}

impl Stamp {
    pub fn read(value: &Value) -> Result<Self, String> {
        let stamp = match value {
            Value::String(text) => Self::parse(text.trim()),
            other => other.as_f64().and_then(Self::of_number),
        };
        let stamp = stamp.ok_or(EXPECTED)?;
        let year = match stamp {
            Self::Exact(time) => TimeZone::UTC.to_datetime(time).year(),
            Self::Local(time) => time.year(),
        };
        YEARS.contains(&year).then_some(stamp).ok_or_else(|| format!("is in the year {year}"))
    }

    /// By a `strptime` pattern. An offset counts if the pattern has one.
    pub fn with_format(format: &str, text: &str) -> Option<Self> {
        let parts = BrokenDownTime::parse(format, text).ok()?;
        parts.hour()?;
        let local = || parts.to_datetime().ok().map(Self::Local);
        parts.to_timestamp().ok().map(Self::Exact).or_else(local)
    }

    fn parse(text: &str) -> Option<Self> {
        // .NET's JSON: /Date(1772366400000-0700)/, whose offset does not move the instant.
        if let Some(rest) = text.strip_prefix("/Date(") {
            return Self::of_number(rest.split(['+', '-', ')']).next()?.parse().ok()?);
        }
        if let Ok(number) = text.parse() {
            return Self::of_number(number);
        }
        if let Ok(time) = text.parse() {
            return Some(Self::Exact(time));
        }
        let formats = DATES.iter().flat_map(|date| {
            TIMES.iter().flat_map(move |time| [" ", "T"].map(|gap| format!("{date}{gap}{time}")))
        });
        formats.into_iter().find_map(|format| {
            Self::with_format(&format, text)
                .or_else(|| Self::with_format(&format!("{format} %:z"), text))
                .or_else(|| Self::with_format(&format!("{format} %z"), text))
        })
    }

    fn of_number(number: f64) -> Option<Self> {
        let milliseconds = if number < LEAST_MILLISECONDS { number * 1000.0 } else { number };
        let time = Timestamp::from_millisecond(milliseconds.round() as i64);
        time.ok().filter(|_| number.is_finite()).map(Self::Exact)
    }

    pub fn readings(self, zone: &TimeZone) -> Option<Happened> {
        match self {
            Self::Exact(time) => Some(Happened::at(time)),
            Self::Local(time) => {
                let either = zone.to_ambiguous_timestamp(time);
                Some(Happened { earliest: either.earlier().ok()?, latest: either.later().ok()? })
            }
        }
    }

    /// One from a fast clock stays in the future, where it still puts CAD's statuses in order.
    /// `None` if it is too far ahead to say anything.
    pub fn resolve(self, zone: &TimeZone, now: Timestamp) -> Option<Happened> {
        let Happened { earliest, latest } = self.readings(zone)?;
        let is_past = |time| time <= now + CLOCK_SLACK;
        let latest = if is_past(latest) { latest } else { earliest };
        (earliest <= now + MOST_AHEAD).then_some(Happened { earliest, latest })
    }

    /// While the watch's clock is `lead` ahead of the system's, the sender's may agree with either.
    /// Most messages are fresh, so it is taken to be the one that puts this nearer to now.
    pub fn on_own_clock(
        self,
        zone: &TimeZone,
        now: Timestamp,
        lead: SignedDuration,
    ) -> Option<Happened> {
        let by_system = self.resolve(zone, now - lead).map(|Happened { earliest, latest }| {
            Happened { earliest: earliest + lead, latest: latest + lead }
        });
        let readings = self.resolve(zone, now).into_iter().chain(by_system);
        readings.min_by_key(|happened| happened.latest.duration_since(now).abs())
    }
}

impl std::fmt::Display for Stamp {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Exact(time) => time.fmt(formatter),
            Self::Local(time) => time.fmt(formatter),
        }
    }
}

impl Happened {
    pub fn at(time: Timestamp) -> Self {
        Self { earliest: time, latest: time }
    }

    /// The span that it may stand for: a sender may give only minutes, or only seconds.
    pub fn precision(self) -> SignedDuration {
        match (self.earliest.as_second() % 60, self.earliest.subsec_nanosecond()) {
            (0, 0) => SignedDuration::from_mins(1),
            (_, 0) => SignedDuration::from_secs(1),
            _ => SignedDuration::from_nanos(1),
        }
    }

    /// What timers count from. An older time has them fall due at once just the same.
    pub fn start(self, now: Timestamp) -> Timestamp {
        self.earliest.clamp(now - SignedDuration::from_hours(48), now)
    }

    /// When a Code 15 was given: now, unless the message was plainly held up.
    pub fn spoken(self, now: Timestamp) -> Timestamp {
        let start = self.start(now);
        let has_only_minutes = start.as_second() % 60 == 0 && start.subsec_nanosecond() == 0;
        let rounding = SignedDuration::from_mins(has_only_minutes.into());
        if now < start + rounding + CLOCK_SLACK { now } else { start }
    }
}
