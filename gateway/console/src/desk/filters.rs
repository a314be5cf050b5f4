//! Choosing transmissions, in the same words on the search page and on the command line.

use code15_journal::{Error, Search};
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};
use serde::Deserialize;

use crate::wording::{encoded, local, zone};

pub type Choices = [(&'static str, &'static str)];

/// Verdicts and reasons that can be searched for, with their labels.
pub const VERDICTS: &Choices = &[
    ("safe", "Code 15"),
    ("code_200", "Any Code 200"),
    ("declared", "Declared Code 200"),
    ("deviation", "Wrong reply"),
    ("unclear", "Unclear"),
    ("no_reply", "Not a reply"),
    ("unsure", "Cannot tell"),
];

#[derive(Clone, Default, Deserialize, clap::Args)]
#[serde(default)]
pub struct Filters {
    /// Only with these words; "in quotes" for a phrase
    #[arg(long = "search", value_name = "WORDS", default_value = "", hide_default_value = true)]
    pub q: String,
    /// Only from or to this unit
    #[arg(long, default_value = "", hide_default_value = true)]
    pub unit: String,
    /// Only of this incident
    #[arg(long, value_name = "ID", default_value = "", hide_default_value = true)]
    pub incident: String,
    /// Only on this channel
    #[arg(long, default_value = "", hide_default_value = true)]
    pub channel: String,
    /// Only safe, code_200, declared, deviation, unclear, no_reply or unsure
    #[arg(long, default_value = "", hide_default_value = true)]
    pub verdict: String,
    #[command(flatten)]
    #[serde(flatten)]
    pub period: Period,
}

#[derive(Clone, Default, Deserialize, clap::Args)]
#[serde(default)]
pub struct Period {
    /// From this local date or time (2026-03-01, 2026-03-01T07:00), or RFC 3339
    #[arg(long, value_name = "TIME", default_value = "", hide_default_value = true)]
    pub from: String,
    /// Up to this time, or to the end of this date
    #[arg(long, value_name = "TIME", default_value = "", hide_default_value = true)]
    pub to: String,
}

fn given(text: &str) -> Option<&str> {
    Some(text.trim()).filter(|text| !text.is_empty())
}

impl Filters {
    pub fn search(&self) -> Result<Search, Error> {
        self.search_among(VERDICTS)
    }

    pub fn search_among(&self, verdicts: &Choices) -> Result<Search, Error> {
        let owned = |text| given(text).map(String::from);
        let known =
            |verdict: &str| verdicts.iter().any(|(name, _)| name.eq_ignore_ascii_case(verdict));
        if let Some(verdict) = given(&self.verdict).filter(|verdict| !known(verdict)) {
            let names = verdicts.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
            return Err(Error::Invalid(format!(
                "{verdict:?} is not a verdict; use one of {names}"
            )));
        }
        let (from, to) = self.period.bounds()?;
        Ok(Search {
            text: self.q.clone(),
            unit: owned(&self.unit),
            incident: owned(&self.incident),
            channel: owned(&self.channel),
            verdict: owned(&self.verdict),
            from,
            to,
            ..Search::default()
        })
    }

    /// The same for another list, whose verdicts are others.
    pub fn without_verdict(&self) -> Self {
        Self { verdict: String::new(), ..self.clone() }
    }

    /// As a URL's query.
    pub fn query(&self) -> String {
        let Self { q, unit, incident, channel, verdict, period: Period { from, to } } = self;
        let fields = [
            ("q", q),
            ("unit", unit),
            ("incident", incident),
            ("channel", channel),
            ("verdict", verdict),
            ("from", from),
            ("to", to),
        ];
        let pairs = fields
            .into_iter()
            .filter_map(|(name, value)| Some(format!("{name}={}", encoded(given(value)?))));
        pairs.collect::<Vec<_>>().join("&")
    }
}

impl Period {
    /// The first instant, and the one after the last.
    pub fn bounds(&self) -> Result<(Option<Timestamp>, Option<Timestamp>), Error> {
        self.bounds_in(&zone())
    }

    /// Its two ends as a form's fields hold them. A field would drop a date or a UTC time.
    pub fn fields(&self) -> (String, String) {
        let (from, to) = self.bounds().unwrap_or_default();
        let field = |time: Option<Timestamp>| time.map(|it| local(it, "%FT%R")).unwrap_or_default();
        (field(from), field(to))
    }

    fn bounds_in(&self, zone: &TimeZone) -> Result<(Option<Timestamp>, Option<Timestamp>), Error> {
        let read = |name: &str, text: &str, days: i32| {
            let wrong = || {
                Error::Invalid(format!(
                    "“{name}” is {text:?}; write it as 2026-03-01 or 2026-03-01T07:00"
                ))
            };
            given(text).map(|text| instant(text, days, zone).ok_or_else(wrong)).transpose()
        };
        match (read("from", &self.from, 0)?, read("to", &self.to, 1)?) {
            (Some(from), Some(to)) if to <= from => {
                Err(Error::Invalid("“from” must be before “to”".into()))
            }
            bounds => Ok(bounds),
        }
    }
}

/// A date alone stands for the midnight `days` after its start.
fn instant(text: &str, days: i32, zone: &TimeZone) -> Option<Timestamp> {
    let local = if text.contains(['T', 't', ' ']) {
        if let Ok(exact) = text.parse() {
            return Some(exact);
        }
        text.parse::<DateTime>().ok()?
    } else {
        text.parse::<Date>().ok()?.checked_add(days.days()).ok()?.into()
    };
    zone.to_timestamp(local).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bounds(from: &str, to: &str) -> Result<[String; 2], Error> {
        let zone = TimeZone::posix("MST7MDT,M3.2.0,M11.1.0").unwrap();
        let (from, to) = Period { from: from.into(), to: to.into() }.bounds_in(&zone)?;
        Ok([from, to].map(|time| time.unwrap().to_string()))
    }

    #[test]
    fn a_date_is_the_whole_local_day_even_when_the_clocks_change() {
        assert_eq!(
            bounds("2026-03-08", "2026-03-08").unwrap(),
            ["2026-03-08T07:00:00Z", "2026-03-09T06:00:00Z"]
        );
        assert_eq!(
            bounds("2026-01-01 07:00", "2026-01-02T00:00:00Z").unwrap(),
            ["2026-01-01T14:00:00Z", "2026-01-02T00:00:00Z"]
        );
    }

    #[test]
    fn an_impossible_period_is_refused() {
        for (from, to) in [
            ("yesterday", "2026-01-01"),
            ("2026-01-03", "2026-01-01"),
            ("2026-01-01", "9999-12-31"),
        ] {
            assert!(bounds(from, to).is_err(), "{from} to {to}");
        }
    }
}
