//! A call from the fields of rdio-scanner's protocol, or from trunk-recorder's JSON.

use std::time::Duration;

use code15_phrasebook::RadioId;
use jiff::Timestamp;
use serde_json::{Map, Value, json};

use super::values::{is_set, text};
use super::{Call, LONGEST_CALL, Talker, Time, Unreadable, salvage};

const MOST_TALKERS: usize = 500;
/// Two lists give one position to within this.
const SAME_POSITION: Duration = Duration::from_millis(50);

const TIME_FIELDS: [&str; 4] = ["start_time_ms", "timestamp", "start_time", "dateTime"];

/// A row of `srcList` or `sources`, or of `freqList` or `frequencies`.
#[derive(Default)]
struct Entry {
    talker: Talker,
    time: Option<Timestamp>,
    is_unreadable: bool,
}

impl Call {
    /// Reads the fields of either protocol. The error says what is missing, and reads on from "no".
    pub fn from_fields(fields: &Map<String, Value>) -> Result<Self, &'static str> {
        let call = Self::from_any_fields(fields);
        let is_given = |name: &str| fields.get(name).and_then(text).is_some();
        match (&call.talkgroup, call.time) {
            (None, _) if is_given("talkgroup") => {
                Err("talkgroup that can be read (a whole number)")
            }
            (None, _) => Err("talkgroup"),
            (_, None) if TIME_FIELDS.into_iter().any(is_given) => Err(
                "timestamp that can be read (RFC 3339, or Unix time in seconds or milliseconds)",
            ),
            (_, None) => Err("timestamp"),
            _ => Ok(call),
        }
    }

    /// Reads whichever fields there are: an emergency counts however little comes with it.
    pub fn from_any_fields(fields: &Map<String, Value>) -> Self {
        let field = |names: &[&str]| names.iter().find_map(|name| text(fields.get(*name)?));
        let list = |names: [&str; 2]| {
            let rows = names.into_iter().filter_map(|name| fields.get(name)).flat_map(entries);
            let mut rows: Vec<_> = rows.take(MOST_TALKERS).collect();
            rows.sort_by_key(|entry| entry.talker.position);
            rows
        };
        let talkgroup = field(&["talkgroup"]).and_then(|number| number.parse::<u64>().ok());
        let started = TIME_FIELDS.into_iter().find_map(|name| parse_time(&field(&[name])?));
        let mut listed = list(["srcList", "sources"]);
        let mut is_unreadable = listed.iter().any(|entry| entry.is_unreadable);
        if listed.iter().all(|entry| entry.is_unreadable && !entry.talker.is_emergency) {
            listed = vec![entry(&json!({"src": fields.get("source")}))];
            is_unreadable |= listed[0].is_unreadable;
        }
        add_times(&mut listed, list(["freqList", "frequencies"]));
        let systems = [field(&["system", "short_name"]), field(&["systemLabel"])];
        Self {
            systems: systems.into_iter().flatten().collect(),
            talkgroup: talkgroup.map(|number| number.to_string()),
            time: started.map(Time::Start),
            talkers: with_offsets(listed, started),
            is_emergency: fields.get("emergency").is_some_and(is_set),
            is_encrypted: fields.get("encrypted").is_some_and(is_set),
            is_muddled: false,
            unreadable: is_unreadable.then_some(Unreadable::Radio),
        }
    }

    /// Reads what it can of trunk-recorder's JSON, even if that is damaged.
    pub fn from_any_json(json: &str) -> Self {
        match serde_json::from_str(json) {
            Ok(fields) => Self::from_any_fields(&fields),
            Err(_) => Self {
                unreadable: Some(Unreadable::Radio),
                ..Self::from_any_fields(&salvage::fields(json))
            },
        }
    }
}

/// Over rdio-scanner's protocol, only the list of frequencies says when each talker began.
fn add_times(listed: &mut Vec<Entry>, frequencies: Vec<Entry>) {
    for Entry { talker: Talker { position, .. }, time, .. } in frequencies {
        let place = listed.partition_point(|it| it.talker.position <= position + SAME_POSITION);
        let Some(before) = listed[..place].last_mut().filter(|_| time.is_some()) else { continue };
        if position <= before.talker.position + SAME_POSITION {
            before.time = before.time.or(time);
        } else {
            let radio_id = before.talker.radio_id.clone();
            let talker = Talker { radio_id, position, is_presumed: true, ..Talker::default() };
            listed.insert(place, Entry { talker, time, is_unreadable: false });
        }
    }
}

/// A talker begins no sooner than the audio before it can have been spoken.
fn with_offsets(listed: Vec<Entry>, started: Option<Timestamp>) -> Vec<Talker> {
    let mut paused = Duration::ZERO;
    let timed = |Entry { talker, time, .. }| {
        let stated = time.and_then(|time| Duration::try_from(time.duration_since(started?)).ok());
        paused = paused.max(stated.unwrap_or_default().saturating_sub(talker.position));
        Talker { offset: talker.position + paused, ..talker }
    };
    listed.into_iter().map(timed).collect()
}

/// What is no list gives one entry, which is unreadable.
fn entries(list: &Value) -> Vec<Entry> {
    let rows = match list {
        Value::Array(rows) => Some(rows.clone()),
        Value::String(json) if json.trim().is_empty() => Some(Vec::new()),
        Value::String(json) => match serde_json::from_str::<Option<Vec<Value>>>(json) {
            Ok(rows) => Some(rows.unwrap_or_default()),
            Err(_) => Some(salvage::rows(json)).filter(|rows| !rows.is_empty()),
        },
        other => other.is_null().then(Vec::new),
    };
    let unreadable = || vec![Entry { is_unreadable: true, ..Entry::default() }];
    rows.map_or_else(unreadable, |rows| rows.iter().map(entry).collect())
}

fn entry(row: &Value) -> Entry {
    let seconds = (text(&row["pos"]).and_then(|seconds| seconds.parse::<f64>().ok()))
        .filter(|seconds| seconds.is_finite())
        .map_or(0.0, |seconds| seconds.clamp(0.0, LONGEST_CALL.as_secs_f64()));
    let id = text(&row["src"]);
    let talker = Talker {
        radio_id: id.as_deref().and_then(radio_id),
        position: Duration::from_secs_f64(seconds),
        is_emergency: is_set(&row["emergency"]),
        ..Talker::default()
    };
    let is_lost = |id: String| talker.radio_id.is_none() && id.parse::<i64>().is_err();
    let is_unreadable = !row.is_object() || id.is_some_and(is_lost);
    Entry { talker, time: text(&row["time"]).and_then(|time| parse_time(&time)), is_unreadable }
}

/// Older recorders write some numbers as strings.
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
