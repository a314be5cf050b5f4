//! A call from the fields of rdio-scanner's protocol, or from trunk-recorder's JSON.

use std::time::Duration;

use code15_phrasebook::RadioId;
use jiff::Timestamp;
use serde_json::{Map, Value};

use super::{Call, LONGEST_CALL, Talker, Time};

const MOST_TALKERS: usize = 500;
/// Two lists give one position to within this.
const SAME_POSITION: Duration = Duration::from_millis(50);

/// A row of `srcList` or `sources`, or of `freqList` or `frequencies`.
#[derive(Default)]
struct Entry {
    talker: Talker,
    time: Option<Timestamp>,
}

impl Call {
    /// Reads the fields of either protocol. The error is the name of what is missing.
    pub fn from_fields(fields: &Map<String, Value>) -> Result<Self, &'static str> {
        let field = |names: &[&str]| names.iter().find_map(|name| text(fields.get(*name)?));
        let list = |names: [&str; 2]| {
            let rows = names.into_iter().filter_map(|name| fields.get(name)).flat_map(entries);
            let mut rows: Vec<_> = rows.take(MOST_TALKERS).collect();
            rows.sort_by_key(|entry| entry.talker.position);
            rows
        };
        let talkgroup = field(&["talkgroup"]).and_then(|number| number.parse::<u64>().ok());
        let talkgroup = talkgroup.ok_or("talkgroup")?;
        let started = field(&["start_time_ms", "timestamp", "start_time", "dateTime"]);
        let started = started.and_then(|time| parse_time(&time)).ok_or("timestamp")?;
        let mut listed = list(["srcList", "sources"]);
        if listed.is_empty() {
            let radio_id = field(&["source"]).and_then(|id| radio_id(&id));
            listed.push(Entry { talker: Talker { radio_id, ..Talker::default() }, time: None });
        }
        add_times(&mut listed, list(["freqList", "frequencies"]));
        let systems = [field(&["system", "short_name"]), field(&["systemLabel"])];
        Ok(Self {
            systems: systems.into_iter().flatten().collect(),
            talkgroup: Some(talkgroup.to_string()),
            time: Some(Time::Start(started)),
            talkers: with_offsets(listed, started),
            is_emergency: fields.get("emergency").is_some_and(is_set),
            is_encrypted: fields.get("encrypted").is_some_and(is_set),
            is_muddled: false,
        })
    }
}

/// Over rdio-scanner's protocol, only the list of frequencies says when each talker began.
fn add_times(listed: &mut Vec<Entry>, frequencies: Vec<Entry>) {
    for Entry { talker: Talker { position, .. }, time } in frequencies {
        let place = listed.partition_point(|it| it.talker.position <= position + SAME_POSITION);
        let Some(before) = listed[..place].last_mut().filter(|_| time.is_some()) else { continue };
        if position <= before.talker.position + SAME_POSITION {
            before.time = before.time.or(time);
        } else {
            let radio_id = before.talker.radio_id.clone();
            let talker = Talker { radio_id, position, is_presumed: true, ..Talker::default() };
            listed.insert(place, Entry { talker, time });
        }
    }
}

/// A talker begins no sooner than the audio before it can have been spoken.
fn with_offsets(listed: Vec<Entry>, started: Timestamp) -> Vec<Talker> {
    let mut paused = Duration::ZERO;
    let timed = |Entry { talker, time }| {
        let stated = time.and_then(|time| Duration::try_from(time.duration_since(started)).ok());
        paused = paused.max(stated.unwrap_or_default().saturating_sub(talker.position));
        Talker { offset: talker.position + paused, ..talker }
    };
    listed.into_iter().map(timed).collect()
}

fn entries(list: &Value) -> Vec<Entry> {
    let rows = match list {
        Value::Array(rows) => rows.clone(),
        Value::String(json) => serde_json::from_str(json).unwrap_or_else(|_| salvage(json)),
        _ => Vec::new(),
    };
    let entry = |row: &Value| {
        let seconds = (text(&row["pos"]).and_then(|seconds| seconds.parse::<f64>().ok()))
            .filter(|seconds| seconds.is_finite())
            .map_or(0.0, |seconds| seconds.clamp(0.0, LONGEST_CALL.as_secs_f64()));
        let talker = Talker {
            radio_id: text(&row["src"]).and_then(|id| radio_id(&id)),
            position: Duration::from_secs_f64(seconds),
            is_emergency: is_set(&row["emergency"]),
            ..Talker::default()
        };
        Entry { talker, time: text(&row["time"]).and_then(|time| parse_time(&time)) }
    };
    rows.iter().map(entry).collect()
}

/// trunk-recorder does not escape quotes in a talker's `tag`, which breaks its JSON.
fn salvage(json: &str) -> Vec<Value> {
    let number = |row: &str, key: &str| {
        let after = row.split_once(&format!("\"{key}\""))?.1.trim_start_matches([' ', ':', '"']);
        after.split([',', '}', '"']).next().map(str::to_owned)
    };
    let entry = |row| {
        let [src, pos, time, emergency] =
            ["src", "pos", "time", "emergency"].map(|key| number(row, key));
        Some(serde_json::json!({"src": src?, "pos": pos, "time": time, "emergency": emergency}))
    };
    json.split('{').filter_map(entry).collect()
}

/// Older recorders write some numbers as strings.
fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.trim().is_empty() => Some(text.trim().to_owned()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

fn is_set(flag: &Value) -> bool {
    *flag == true || text(flag).is_some_and(|flag| flag == "1" || flag.eq_ignore_ascii_case("true"))
}

/// A plain number is decimal. An unknown radio is written as -1 or 0.
pub(super) fn radio_id(text: &str) -> Option<RadioId> {
    match text.parse::<i64>() {
        Ok(..=0) => None,
        Ok(number) if !text.starts_with('0') => Some(RadioId::decimal(number.unsigned_abs())),
        _ => text.parse().ok(),
    }
}

/// RFC 3339, or Unix time in seconds or milliseconds, in this century.
pub(super) fn parse_time(text: &str) -> Option<Timestamp> {
    const CENTURY_MS: std::ops::Range<i64> = 946_684_800_000..4_102_444_800_000;
    let readings = match text.parse::<f64>() {
        Ok(number) => [(number * 1000.0).round() as i64, number as i64],
        Err(_) => [text.parse::<Timestamp>().ok()?.as_millisecond(); 2],
    };
    Timestamp::from_millisecond(readings.into_iter().find(|ms| CENTURY_MS.contains(ms))?).ok()
}
