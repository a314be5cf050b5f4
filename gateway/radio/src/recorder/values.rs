//! JSON values, which recorders write as text or as numbers alike.

use serde_json::Value;

pub(super) fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.trim().is_empty() => Some(text.trim().to_owned()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

pub(super) fn is_set(flag: &Value) -> bool {
    *flag == true || text(flag).is_some_and(|flag| flag == "1" || flag.eq_ignore_ascii_case("true"))
}
