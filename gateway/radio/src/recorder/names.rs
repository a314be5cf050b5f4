//! A call from the name of its file.
//!
//! | Recorder | Name |
//! |---|---|
//! | sdrtrunk | `20260301_120509System_Site_Channel__TO_101_FROM_21`, timed at its end |
//! | trunk-recorder | `system/2026/3/1/101-1772366709_851012500-call_6` |
//! | DSDPlus | `20260301/120509_003_P25_12345-1_GC_101[label]_21[label]` |
//! | RTLSDR-Airband | `template_20260301_12`, perhaps to the second, perhaps with `_155265000` |

use std::path::Path;
use std::sync::LazyLock;

use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, civil};
use regex_lite::{Captures, Regex};

use super::fields::{parse_time, radio_id};
use super::{Call, Talker, Time};

/// No land mobile band reaches this many hertz, and as Unix time it is in 2014.
const ABOVE_FREQUENCIES: u64 = 1_400_000_000;
/// Every channel's frequency is a multiple of this.
const RASTER_HZ: u64 = 250;

type Pattern = LazyLock<Regex>;

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are tested")
}

static SDRTRUNK: Pattern = LazyLock::new(|| {
    pattern(
        r"(?x)^ (?: \d{8}_\d{6} (?:\.\d{3})? )? (?<labels>.*?)
          _TO_ (?:P\W?)? (?<talkgroup>\d+) (?: .*? _FROM_ (?<radio>\d+(?:-\d+)?) )?",
    )
});
static TRUNK_RECORDER: Pattern = LazyLock::new(|| {
    pattern(r"^(?<talkgroup>\d+)-(?<time>\d{10}(?:\d{3}|\.\d+)?|\d{4}-\d\d-\d\dT[^_]+)_\d")
});
static DSD_PLUS: Pattern = LazyLock::new(|| {
    pattern(
        r"(?x)^ (?<time>\d{6}) _\d+ _[A-Za-z][^_]* _(?<system>[^_]*) (?:_[^_\[]*)*?
          _(?<talkgroup>\d+) (?:\[[^\]]*\])? _(?<radio>\d*) (?:\[[^\]]*\])? $",
    )
});
static AIRBAND: Pattern = LazyLock::new(|| {
    pattern(
        r"(?x)^ (?<template>.+) _(?<date>20\d{6}) _(?<time>\d{6}|\d\d) (?<utc>Z)?
          (?: _(?<frequency>\d{8,10}) )? $",
    )
});
/// Whole fields only, so that no digits of a frequency or an ID complete a time.
static DATE_AND_TIME: Pattern = LazyLock::new(|| {
    pattern(
        r"(?x) (?:^|\D) (?<date> 20\d{6} | 20\d\d \D \d\d \D \d\d ) (?<joint>\D{0,4}?)
          (?<time> \d{6} | \d\d \D \d\d \D \d\d ) (?<fraction> \.\d{1,6} )?
          (?: [\x20_]? (?<utc>Z|UTC|GMT) (?:$|[^A-Za-z]) | (?<offset>[+-]\d\d:?\d\d) (?:$|\D) | $ | \D )",
    )
});
static TO_THE_MILLISECOND: Pattern =
    LazyLock::new(|| pattern(r"(?:^|\D)(?<date>20\d{6})(?<time>\d{6})\d{3}(?<utc>Z)?(?:$|\D)"));

impl Call {
    /// Reads whatever a file's name and folders say. A time with no zone of its own is in `zone`.
    pub fn from_path(path: &Path, zone: &TimeZone) -> Self {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = stem.strip_suffix(".raw").unwrap_or(&stem);
        let folders: Vec<_> = (path.ancestors().skip(1))
            .filter_map(|folder| Some(folder.file_name()?.to_string_lossy().into_owned()))
            .collect();
        let unknown = || Self { time: any_time(name, zone).map(Time::Start), ..Self::default() };
        (sdrtrunk(name, zone))
            .or_else(|| trunk_recorder(name, &folders, zone))
            .or_else(|| dsd_plus(name, &folders, zone))
            .or_else(|| airband(name, zone))
            .unwrap_or_else(unknown)
    }
}

fn sdrtrunk(name: &str, zone: &TimeZone) -> Option<Call> {
    let found = SDRTRUNK.captures(name)?;
    // The system, the site and the channel, any of which may hold underscores itself.
    let labels = found["labels"].trim_matches('_');
    let ends = labels.match_indices('_').map(|(end, _)| end).chain([labels.len()]);
    Some(Call {
        systems: ends.filter(|&end| end > 0).map(|end| labels[..end].to_owned()).collect(),
        talkgroup: Some(found["talkgroup"].into()),
        // A system's name may follow the seconds directly, and begin with a digit.
        time: (name.get(..15).and_then(|start| date_and_time(start, zone)))
            .filter(|_| !name[15..].starts_with(['Z', '.']))
            .or_else(|| any_time(name, zone))
            .map(Time::End),
        talkers: only_talker(&found),
        ..Call::default()
    })
}

fn trunk_recorder(name: &str, folders: &[String], zone: &TimeZone) -> Option<Call> {
    let found = TRUNK_RECORDER.captures(name)?;
    let is_number = |text: &String| text.parse::<u16>().is_ok();
    let system = match folders {
        [day, month, year, system, ..] if [day, month, year].into_iter().all(is_number) => {
            Some(system.clone())
        }
        _ => None,
    };
    let time = &found["time"];
    Some(Call {
        systems: system.into_iter().collect(),
        talkgroup: Some(found["talkgroup"].into()),
        time: parse_time(time).or_else(|| date_and_time(time, zone)).map(Time::Start),
        ..Call::default()
    })
}

fn dsd_plus(name: &str, folders: &[String], zone: &TimeZone) -> Option<Call> {
    let found = DSD_PLUS.captures(name)?;
    let dated = |folder: &String| date_and_time(&format!("{folder}_{}", &found["time"]), zone);
    // The network, and then the network with its site.
    let site = &found["system"];
    let systems = site.split('-').take(1).chain([site]).filter(|system| !system.is_empty());
    Some(Call {
        systems: systems.map(String::from).collect(),
        talkgroup: Some(found["talkgroup"].into()),
        time: folders.first().and_then(dated).map(Time::Start),
        talkers: only_talker(&found),
        ..Call::default()
    })
}

fn airband(name: &str, zone: &TimeZone) -> Option<Call> {
    let found = AIRBAND.captures(name)?;
    let template = found["template"].to_owned();
    let (systems, talkgroup) = match found.name("frequency") {
        Some(frequency) => (vec![template], frequency.as_str().into()),
        None => (Vec::new(), template),
    };
    let time = Some(Time::Start(time_in(&found, zone)?));
    Some(Call { systems, talkgroup: Some(talkgroup), time, ..Call::default() })
}

fn only_talker(found: &Captures) -> Vec<Talker> {
    let id = found.name("radio").and_then(|id| radio_id(id.as_str()));
    id.map(|id| Talker { radio_id: Some(id), ..Talker::default() }).into_iter().collect()
}

fn any_time(name: &str, zone: &TimeZone) -> Option<Timestamp> {
    let is_frequency = |number: u64| number < ABOVE_FREQUENCIES && number.is_multiple_of(RASTER_HZ);
    let unix_times = (name.split(|c: char| !c.is_ascii_digit()))
        .filter(|run| run.starts_with('1') && !run.parse().is_ok_and(is_frequency));
    date_and_time(name, zone).or_else(|| unix_times.filter_map(parse_time).next())
}

fn date_and_time(name: &str, zone: &TimeZone) -> Option<Timestamp> {
    // From each place, because a number before the date may look like the start of one.
    let starts = name.char_indices().filter(|(at, c)| *at == 0 || !c.is_ascii_digit());
    let mut candidates = starts.filter_map(|(at, _)| DATE_AND_TIME.captures(&name[at..]));
    (candidates.find_map(|found| time_in(&found, zone)))
        .or_else(|| time_in(&TO_THE_MILLISECOND.captures(name)?, zone))
}

fn time_in(found: &Captures, zone: &TimeZone) -> Option<Timestamp> {
    let part = |name| found.name(name).map_or("", |part| part.as_str());
    let digits = |name| part(name).replace(|c: char| !c.is_ascii_digit(), "");
    let text = format!("{}T{:0<6}{}", digits("date"), digits("time"), part("fraction"));
    let time: civil::DateTime = text.parse().ok()?;
    // Elsewhere than in ISO 8601, `-0001` is more likely a counter than an offset.
    let zone = match (part("utc"), part("joint"), digits("offset").parse::<i32>()) {
        ("", "T", Ok(offset)) => {
            let sign = if part("offset").starts_with('-') { -1 } else { 1 };
            let seconds = sign * (offset / 100 * 3600 + offset % 100 * 60);
            TimeZone::fixed(Offset::from_seconds(seconds).ok()?)
        }
        ("", ..) => zone.clone(),
        _ => TimeZone::UTC,
    };
    zone.to_timestamp(time).ok()
}
