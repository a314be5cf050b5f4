//! Values from JSON that does not parse. trunk-recorder does not escape quotes in a talker's `tag`,
//! and a file or an upload may be cut short.

use serde_json::{Map, Value, json};

use super::values::is_set;

/// The rows of a list of talkers.
pub(super) fn rows(json: &str) -> Vec<Value> {
    let row = |row| {
        let [src, pos, time, emergency] =
            ["src", "pos", "time", "emergency"].map(|key| values(row, key).next());
        Some(json!({"src": src?, "pos": pos, "time": time, "emergency": emergency}))
    };
    json.split('{').filter_map(row).collect()
}

/// The fields of a whole call.
pub(super) fn fields(json: &str) -> Map<String, Value> {
    let mut fields = Map::new();
    for key in ["talkgroup", "start_time", "short_name", "encrypted"] {
        fields.insert(key.into(), values(json, key).next().into());
    }
    let is_flagged = values(json, "emergency").any(|flag| is_set(&flag.into()));
    fields.insert("emergency".into(), is_flagged.into());
    fields.insert("srcList".into(), rows(json).into());
    fields
}

/// A value that runs to the end of the text may have lost digits, and is kept only if it is a flag.
fn values<'a>(json: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
    let keys = json.match_indices(key).filter(|&(at, _)| json[..at].ends_with('"'));
    keys.filter_map(move |(at, _)| {
        let after = json[at + key.len()..].strip_prefix('"')?.trim_start_matches([' ', ':', '"']);
        let whole = after.split_once([',', '}', '"']).map(|(value, _)| value);
        whole.or((key == "emergency").then_some(after))
    })
}
