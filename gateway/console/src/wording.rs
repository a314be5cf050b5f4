//! Values as people read them. Times are in the centre's time zone.

use std::borrow::Borrow;
use std::sync::OnceLock;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::Serialize;

use crate::names::own;

/// How much attention something needs. Each is a CSS class.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    Plain,
    Info,
    Safe,
    Doubt,
    Caution,
    Danger,
}

impl std::fmt::Display for Tone {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

#[derive(Clone, Serialize)]
pub struct Label {
    pub text: String,
    pub tone: Tone,
}

pub fn verdict_label(verdict: Option<&str>, reason: Option<&str>) -> Option<Label> {
    let (text, tone) = match (verdict?, reason) {
        ("safe", _) => ("✓ Code 15", Tone::Safe),
        ("code_200", Some("unclear")) => ("? Unclear", Tone::Doubt),
        ("code_200", Some("deviation")) => ("! Wrong reply", Tone::Danger),
        ("code_200", _) => ("! Code 200", Tone::Danger),
        _ => ("Not a reply", Tone::Plain),
    };
    Some(Label { text: own(text), tone })
}

/// A process serves one centre, so this is set once.
static ZONE: OnceLock<TimeZone> = OnceLock::new();

/// Call it before anything is worded. Otherwise the system's zone stands.
pub fn use_time_zone(zone: TimeZone) {
    ZONE.get_or_init(|| zone);
}

pub fn zone() -> TimeZone {
    ZONE.get().cloned().unwrap_or_else(TimeZone::system)
}

pub fn local(time: impl Borrow<Timestamp>, format: &str) -> String {
    time.borrow().to_zoned_datetime(zone()).strftime(format).to_string()
}

pub fn date_time(time: impl Borrow<Timestamp>) -> String {
    local(time, "%F %T")
}

/// As "4:05" or "1:04:05".
pub fn span(seconds: i64) -> String {
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// `at_patient` as "At patient".
pub fn in_words(name: impl AsRef<str>) -> String {
    capitalised(&name.as_ref().replace(['_', '-'], " "))
}

/// For a value in a URL's query.
pub fn encoded(value: &str) -> String {
    form_urlencoded::byte_serialize(value.as_bytes()).collect()
}
