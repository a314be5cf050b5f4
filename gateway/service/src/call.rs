//! A call as trunk-recorder and sdrtrunk describe it: one recording, with one talker after another.

use std::collections::HashSet;
use std::time::Duration;

use code15_asr::audio::SAMPLE_RATE;
use code15_phrasebook::{RadioId, Role, Roster};
use code15_radio::receive_clip;
use code15_watch::Radio;
use jiff::Timestamp;
use serde::{Deserialize, Deserializer, de};
use serde_json::{Map, Value};

use crate::pipeline::{Speech, emergency};

pub const LONGEST_CALL: Duration = Duration::from_secs(10 * 60);
const MOST_TALKERS: usize = 500;
/// Talkers listed closer together than this share one piece of audio.
const SHORTEST_TURN_SECONDS: f64 = 0.1;
const LONGEST_NAME_CHARACTERS: usize = 100;

/// A `[[talkgroup]]` table: which channel a talkgroup's calls belong to.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Talkgroup {
    /// The system's number or short name. Without it, the talkgroup matches on any system.
    #[serde(default, deserialize_with = "number_or_name")]
    system: Option<String>,
    talkgroup: u64,
    channel: String,
}

fn number_or_name<'de, D: Deserializer<'de>>(value: D) -> Result<Option<String>, D::Error> {
    let name = text(&Value::deserialize(value)?);
    name.map(Some).ok_or_else(|| de::Error::custom("expected a number or a name"))
}

pub struct Call {
    pub channel: String,
    pub started: Timestamp,
    talkers: Vec<Talker>,
    is_emergency: bool,
}

#[derive(Clone, Default)]
struct Talker {
    radio_id: Option<RadioId>,
    /// Seconds into the audio, from which the pauses between talkers have been cut.
    position: f64,
    time: Option<Timestamp>,
    is_emergency: bool,
}

impl Call {
    /// Reads the fields of either protocol. The error is the name of what is missing.
    pub fn from_fields(
        fields: &Map<String, Value>,
        talkgroups: &[Talkgroup],
    ) -> Result<Self, &'static str> {
        let field = |names: &[&str]| names.iter().find_map(|name| text(fields.get(*name)?));
        let talkgroup = field(&["talkgroup"]).and_then(|number| number.parse::<u64>().ok());
        let talkgroup = talkgroup.ok_or("talkgroup")?;
        let started = field(&["start_time_ms", "timestamp", "start_time", "dateTime"]);
        let started = started.and_then(|time| parse_time(&time)).ok_or("timestamp")?;
        let systems = [field(&["system", "short_name"]), field(&["systemLabel"])];
        let mapped = talkgroups
            .iter()
            .filter(|row| row.talkgroup == talkgroup)
            .filter(|row| row.system.is_none() || systems.contains(&row.system))
            .min_by_key(|row| row.system.is_none());
        // Not by its label: two talkgroups may share one, and a channel pairs question and reply.
        let channel = match (mapped, &systems[0]) {
            (Some(row), _) => row.channel.clone(),
            (None, Some(system)) => format!("{system:.LONGEST_NAME_CHARACTERS$}/{talkgroup}"),
            (None, None) => talkgroup.to_string(),
        };
        let mut talkers = ["srcList", "sources"]
            .iter()
            .flat_map(|name| fields.get(*name))
            .flat_map(talkers)
            .collect::<Vec<_>>();
        talkers.truncate(MOST_TALKERS);
        talkers.sort_by(|a, b| a.position.total_cmp(&b.position));
        if talkers.is_empty() {
            talkers.push(Talker {
                radio_id: fields.get("source").and_then(radio_id),
                ..Talker::default()
            });
        }
        Ok(Self {
            channel,
            started,
            talkers,
            is_emergency: fields.get("emergency").is_some_and(is_set),
        })
    }

    /// The emergency flags. A flag that is set is trusted; one that is not proves nothing.
    pub fn emergencies(&self, roster: &Roster) -> Vec<Radio> {
        let mut flagged: Vec<_> =
            self.talkers.iter().filter(|talker| talker.is_emergency).collect();
        if flagged.is_empty() && self.is_emergency {
            flagged = self.crews_talking(roster);
        }
        let radio = |talker: &Talker| Radio::Emergency {
            channel: self.channel.clone(),
            radio_id: talker.radio_id.clone(),
            at: self.time_of(talker),
            raw: Some("emergency flag of a recorded call".into()),
        };
        flagged.into_iter().map(radio).collect()
    }

    /// Any of these may have set the call's flag. If there is none, the first talker has.
    fn crews_talking(&self, roster: &Roster) -> Vec<&Talker> {
        let is_crew =
            |id: &&RadioId| roster.by_radio(id).is_none_or(|unit| unit.role == Role::Crew);
        let mut seen = HashSet::new();
        let is_new_crew = |talker: &&Talker| {
            talker.radio_id.as_ref().filter(is_crew).is_some_and(|id| seen.insert(id.clone()))
        };
        let crews: Vec<_> = self.talkers.iter().filter(is_new_crew).collect();
        if crews.is_empty() { vec![&self.talkers[0]] } else { crews }
    }

    fn time_of(&self, talker: &Talker) -> Timestamp {
        let in_audio = self.started + Duration::from_secs_f64(talker.position);
        talker.time.map_or(in_audio, |time| time.max(in_audio))
    }

    /// Cuts the call's audio at each change of talker. Also gives the emergency bursts in it.
    pub fn split(&self, samples: &[f32]) -> (Vec<Speech>, Vec<Radio>) {
        let index = |seconds: f64| (seconds * f64::from(SAMPLE_RATE)) as usize;
        let (mut pieces, mut emergencies) = (Vec::new(), Vec::new());
        let (mut start, mut is_shared) = (0, false);
        for (turn, talker) in self.talkers.iter().enumerate() {
            let next =
                self.talkers.get(turn + 1).filter(|next| index(next.position) < samples.len());
            let end = next.map_or(samples.len(), |next| index(next.position));
            if let Some(next) = next.filter(|_| end - start < index(SHORTEST_TURN_SECONDS)) {
                is_shared |= next.position == talker.position && next.radio_id != talker.radio_id;
                continue;
            }
            let mut clip = receive_clip(samples[start..end].to_vec());
            let time = self.time_of(talker);
            let bursts = clip.signals.into_iter();
            emergencies.extend(
                bursts.filter_map(|signal| emergency(&self.channel, time + signal.at, signal)),
            );
            // When the list does not say who spoke when, no radio may vouch for the words.
            if !is_shared {
                clip.transmission.radio_id = clip.transmission.radio_id.or(talker.radio_id.clone());
            }
            pieces.push(Speech::new(&self.channel, time, clip.transmission));
            (start, is_shared) = (end, false);
            if next.is_none() {
                break;
            }
        }
        (pieces, emergencies)
    }
}

fn talkers(list: &Value) -> Vec<Talker> {
    let entries = match list {
        Value::Array(entries) => entries.clone(),
        Value::String(json) => serde_json::from_str(json).unwrap_or_else(|_| salvage(json)),
        _ => Vec::new(),
    };
    let talker = |entry: &Value| Talker {
        radio_id: radio_id(&entry["src"]),
        position: (text(&entry["pos"]).and_then(|seconds| seconds.parse::<f64>().ok()))
            .filter(|seconds| seconds.is_finite())
            .map_or(0.0, |seconds| seconds.clamp(0.0, LONGEST_CALL.as_secs_f64())),
        time: text(&entry["time"]).and_then(|time| parse_time(&time)),
        is_emergency: is_set(&entry["emergency"]),
    };
    entries.iter().map(talker).collect()
}

/// trunk-recorder does not escape quotes in a talker's `tag`, which breaks its JSON.
fn salvage(json: &str) -> Vec<Value> {
    let number = |entry: &str, key: &str| {
        let after = entry.split_once(&format!("\"{key}\""))?.1.trim_start_matches([' ', ':', '"']);
        after.split([',', '}', '"']).next().map(str::to_owned)
    };
    let entry = |entry| {
        Some(serde_json::json!({"src": number(entry, "src")?, "pos": number(entry, "pos")}))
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

/// An unknown radio is written as -1 or 0.
fn radio_id(source: &Value) -> Option<RadioId> {
    text(source).filter(|id| id != "0" && !id.starts_with('-'))?.parse().ok()
}

/// RFC 3339, or Unix time in seconds or milliseconds, in this century.
pub fn parse_time(text: &str) -> Option<Timestamp> {
    const CENTURY_MS: std::ops::Range<i64> = 946_684_800_000..4_102_444_800_000;
    let readings = match text.parse::<f64>() {
        Ok(number) => [(number * 1000.0).round() as i64, number as i64],
        Err(_) => [text.parse::<Timestamp>().ok()?.as_millisecond(); 2],
    };
    Timestamp::from_millisecond(readings.into_iter().find(|ms| CENTURY_MS.contains(ms))?).ok()
}
