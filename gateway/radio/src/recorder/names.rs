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

use jiff::tz::TimeZone;
use regex_lite::Captures;

use super::fields::{parse_time, radio_id};
use super::pattern::{Pattern, pattern};
use super::times::{any_time, date_and_time, shows_time, time_in};
use super::{Call, Talker, Time, Unreadable};

static SDRTRUNK: Pattern = LazyLock::new(|| {
    pattern(
        r"(?x)^ (?: \d{8}_\d{6} (?:\.\d{3})? )? (?<labels>.*?)
          _TO_ (?:P[\W_]*)? (?<talkgroup>\d+)
          (?: .*? _FROM_ (?<radio>\d+(?:-\d+)?) (?:$|[^A-Za-z0-9-]) )?",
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
        r"(?x)^ (?<template>.+) _(?<date>20\d{6}) _(?<time>\d{6}|\d\d) (?<rest>Z)?
          (?: _(?<frequency>\d{8,10}) )? $",
    )
});
/// How names introduce a radio, whether or not the rest is in a known form.
static SHOWS_RADIO: Pattern = LazyLock::new(|| {
    pattern(r"(?:^|[^A-Za-z])(?:FROM[_\x20-]|(?i:from_|src|rid|uid|radio_?id)[_=-]?\d|[GP]C_\d)")
});
/// How recorders say that they do not know the radio.
static SHOWS_NO_RADIO: Pattern =
    LazyLock::new(|| pattern(r"(?:FROM|C_\d+|\])_(?:0+|-1)?(?:_V\d+)?$"));

impl Call {
    /// Reads whatever a file's name and folders say. A time with no zone of its own is in `zone`.
    pub fn from_path(path: &Path, zone: &TimeZone) -> Self {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = stem.strip_suffix(".raw").unwrap_or(&stem);
        let folders: Vec<_> = (path.ancestors().skip(1))
            .filter_map(|folder| Some(folder.file_name()?.to_string_lossy().into_owned()))
            .collect();
        let unknown = || Self { time: any_time(name, zone).map(Time::Start), ..Self::default() };
        let call = (sdrtrunk(name, zone))
            .or_else(|| trunk_recorder(name, &folders, zone))
            .or_else(|| dsd_plus(name, &folders, zone))
            .or_else(|| airband(name, zone))
            .unwrap_or_else(unknown);
        let has_lost_radio =
            !call.lists_talkers() && SHOWS_RADIO.is_match(name) && !SHOWS_NO_RADIO.is_match(name);
        let has_lost_time = call.time.is_none() && (shows_time(name) || DSD_PLUS.is_match(name));
        let unreadable = (has_lost_radio.then_some(Unreadable::Radio))
            .or(has_lost_time.then_some(Unreadable::Time));
        Self { unreadable, ..call }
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
