//! What a report counts. Every figure is a number of facts, so it can list the very rows that it
//! counted.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::wording::encoded;

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Figure {
    Due,
    OnTime,
    Late,
    Confirmed,
    Unanswered,
    Alert,
    WrongReply,
    UnclearAlert,
    Overruled,
    Escalated,
    Skipped,
    Acknowledged,
    Unacknowledged,
    Fault,
    Advice,
    Question,
    Logged,
    ProcedureAlert,
    Reply,
    Unclear,
    Unreviewed,
    Unplayed,
    Reviewed,
    Clear,
    ReviewedClear,
    UnreviewedClear,
    FalseClear,
    NotSafe,
    FalseAlarm,
    Missed,
    WrongRuling,
    AnyAlarm,
    DeskAlarm,
    DeskQuestion,
    Deaf,
    Lost,
}

impl Figure {
    /// In the built-in words for the codes.
    pub fn title(self) -> &'static str {
        match self {
            Self::Due => "Checks due",
            Self::OnTime => "Checks made on time",
            Self::Late => "Checks made late, or not at all",
            Self::Confirmed => "Checks that ended in Code 15",
            Self::Unanswered => "Attempts that got no Code 15",
            Self::Alert | Self::ProcedureAlert => "Alerts",
            Self::WrongReply => "Alerts for a wrong reply",
            Self::UnclearAlert => "Alerts for an unclear reply",
            Self::Overruled => "Alerts that were overruled",
            Self::Escalated => "Alerts that were escalated",
            Self::Skipped => "Alerts closed with actions undone",
            Self::Acknowledged => "Alerts, with their time to acknowledge",
            Self::Unacknowledged => "Alerts that nobody acknowledged",
            Self::Fault => "Gateway faults",
            Self::Advice => "Advice given",
            Self::Question => "Questions asked",
            Self::Logged => "Procedures logged",
            Self::Reply => "Replies",
            Self::Unclear => "Unclear replies",
            Self::Unreviewed => "Replies without a review that counts",
            Self::Unplayed => "Replies reviewed without playing them",
            Self::Reviewed => "Reviewed replies",
            Self::Clear => "Replies that the gateway cleared",
            Self::ReviewedClear => "Clears that were reviewed",
            Self::UnreviewedClear => "Clears without a review that counts",
            Self::FalseClear => "False clears",
            Self::NotSafe => "Reviewed replies that were not Code 15",
            Self::FalseAlarm => "False alarms",
            Self::Missed => "Calls for help or wrong replies that raised no alert",
            Self::WrongRuling => "Overruled alerts that review found to be Code 200",
            Self::AnyAlarm | Self::DeskAlarm => "Alarms",
            Self::DeskQuestion => "Soft questions",
            Self::Deaf => "Times at which the gateway was deaf or down",
            Self::Lost => "Audio that was lost or not recognised",
        }
    }
}

/// A way to divide facts.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Split {
    Unit,
    Channel,
    Radio,
    Dispatcher,
    Shift,
    /// An alert's title, a procedure's topic, a desk or a faulty part.
    Kind,
}

/// Both enums are written as they are in a URL.
macro_rules! display_as_serialized {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.serialize(formatter)
            }
        }
    )*};
}
display_as_serialized!(Figure, Split);

#[derive(Clone, Default)]
pub struct Fact {
    pub figures: Vec<Figure>,
    pub time: Timestamp,
    pub unit: Option<String>,
    pub channel: Option<String>,
    pub radio: Option<String>,
    pub dispatcher: Option<String>,
    pub shift: String,
    pub kind: String,
    pub incident: Option<String>,
    pub text: String,
    /// The page that tells more.
    pub page: Option<String>,
    /// How long it took, or lasted.
    pub seconds: Option<f64>,
}

impl Fact {
    pub fn is(&self, figure: Figure) -> bool {
        self.figures.contains(&figure)
    }

    pub fn key(&self, split: Split) -> &str {
        match split {
            Split::Unit => self.unit.as_deref().unwrap_or("Unknown"),
            Split::Channel => self.channel.as_deref().unwrap_or("Not by radio"),
            Split::Radio => self.radio.as_deref().unwrap_or("No ID"),
            Split::Dispatcher => self.dispatcher.as_deref().unwrap_or("Nobody recorded"),
            Split::Shift => &self.shift,
            Split::Kind => &self.kind,
        }
    }
}

/// The figures whose conditions hold.
pub fn those<const N: usize>(figures: [(Figure, bool); N]) -> Vec<Figure> {
    figures.into_iter().filter_map(|(figure, holds)| holds.then_some(figure)).collect()
}

/// Some facts, and the query that chooses them again.
pub struct Rows<'a> {
    pub name: &'a str,
    facts: Vec<&'a Fact>,
    query: String,
}

/// A figure, as a link to its rows.
#[derive(askama::Template)]
#[template(
    ext = "html",
    source = r#"{% if is_empty %}{{ text }}{% else %}<a href="/qa/report/rows?{{ query }}">{{ text }}</a>{% endif %}"#
)]
pub struct Link {
    text: String,
    query: String,
    is_empty: bool,
}

impl askama::filters::HtmlSafe for Link {}

impl<'a> Rows<'a> {
    pub fn new(facts: &'a [Fact], query: String) -> Self {
        Self { name: "All", facts: facts.iter().collect(), query }
    }

    pub fn of(&self, figure: Figure) -> impl Iterator<Item = &'a Fact> {
        self.facts.iter().copied().filter(move |fact| fact.is(figure))
    }

    pub fn number(&self, figure: Figure) -> usize {
        self.of(figure).count()
    }

    /// The facts of any of `figures`, divided by `split`, in order of name.
    pub fn by(&self, split: Split, figures: &[Figure]) -> Vec<Self> {
        let mut groups: BTreeMap<&str, Vec<&Fact>> = BTreeMap::new();
        for fact in self.facts.iter().filter(|fact| figures.iter().any(|it| fact.is(*it))) {
            groups.entry(fact.key(split)).or_default().push(fact);
        }
        let query = |name| format!("{}&by={split}&name={}", self.query, encoded(name));
        groups.into_iter().map(|(name, facts)| Self { name, facts, query: query(name) }).collect()
    }

    pub fn link(&self, figure: Figure, text: impl ToString) -> Link {
        Link {
            text: text.to_string(),
            query: format!("{}&figure={figure}", self.query),
            is_empty: self.of(figure).next().is_none(),
        }
    }

    pub fn count(&self, figure: Figure) -> Link {
        self.link(figure, self.number(figure))
    }

    /// `part` of `whole`, from 0 to 1.
    pub fn share(&self, part: Figure, whole: Figure) -> Option<f64> {
        let whole = self.number(whole);
        (whole > 0).then(|| self.number(part) as f64 / whole as f64)
    }

    /// Rounded down, so that 100 means every one.
    pub fn percent_on_time(&self) -> Option<usize> {
        (self.number(Figure::OnTime) * 100).checked_div(self.number(Figure::Due))
    }

    /// The time that `percent` of them do not exceed.
    pub fn within(&self, figure: Figure, percent: usize) -> Link {
        let mut sorted: Vec<f64> = self.of(figure).filter_map(|fact| fact.seconds).collect();
        sorted.sort_by(f64::total_cmp);
        let found = sorted.get((sorted.len() * percent).div_ceil(100).saturating_sub(1));
        self.link(figure, found.map_or("–".into(), |seconds| duration(*seconds)))
    }
}

pub fn duration(seconds: impl Borrow<f64>) -> String {
    let seconds = *seconds.borrow();
    if seconds < 120.0 { format!("{seconds:.1} s") } else { format!("{:.1} min", seconds / 60.0) }
}

/// A rate of something bad, rounded up so that it never looks better than it is.
pub fn percent_rounded_up(rate: f64) -> f64 {
    let places = if rate < 0.01 { 2 } else { 1 };
    let scale = 10_f64.powi(places);
    // Less a hair, or 7 in 100 would be 7.1%.
    let percent = (rate * 100.0 * scale - 1e-9).ceil().max(0.0) / scale;
    percent.abs()
}

pub fn percent_at_most(rate: impl Borrow<f64>) -> String {
    format!("{}%", percent_rounded_up(*rate.borrow()))
}
