//! Moving every time in a record.

use jiff::Timestamp;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Finds the times by their type, so that no record can be added whose times are left behind, and
/// no text that only looks like a time is changed.
pub(super) fn with_times_moved<R: Serialize + DeserializeOwned>(
    record: &R,
    moved: &dyn Fn(Timestamp) -> Timestamp,
) -> R {
    let mut json = serde_json::to_value(record).expect("records hold only plain data");
    let mut candidates = Vec::new();
    find_times(&json, String::new(), &mut candidates);
    for (pointer, time) in candidates {
        let put = |json: &mut Value, value: Value| {
            std::mem::replace(json.pointer_mut(&pointer).expect("it was just found"), value)
        };
        let original = put(&mut json, "no time".into());
        let is_text = R::deserialize(&json).is_ok();
        put(&mut json, if is_text { original } else { moved(time).to_string().into() });
    }
    R::deserialize(&json).expect("only times were changed")
}

fn find_times(json: &Value, pointer: String, found: &mut Vec<(String, Timestamp)>) {
    match json {
        Value::String(text) => found.extend(text.parse().ok().map(|time| (pointer, time))),
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                find_times(item, format!("{pointer}/{index}"), found);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                let name = name.replace('~', "~0").replace('/', "~1");
                find_times(field, format!("{pointer}/{name}"), found);
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use jiff::SignedDuration;

    use super::*;

    #[test]
    fn times_move_and_text_that_looks_like_one_does_not() {
        let (time, hour) = (Timestamp::UNIX_EPOCH, SignedDuration::from_hours(1));
        let record = (time.to_string(), vec![Some(time), None]);
        let moved = with_times_moved(&record, &|time| time + hour);
        assert_eq!(moved, (time.to_string(), vec![Some(time + hour), None]));
    }
}
