//! The key that makes it safe to send a message again.

use axum::http::HeaderMap;
use code15_engine::Idempotency;
use code15_watch::{Refusal, RefusalKind};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::body::Sent;
use crate::api::keys::Caller;

const LONGEST_KEY_BYTES: usize = 200;

/// Takes the key out of `json`, which is `sent` in the gateway's own names.
pub fn take(
    Caller(caller): &Caller,
    headers: &HeaderMap,
    sent: &Sent,
    json: &mut Value,
) -> Result<Option<Idempotency>, Refusal> {
    let in_body = ["idempotency_key", "key"].map(|field| json.as_object_mut()?.shift_remove(field));
    let in_body = in_body.into_iter().flatten().next().map(|key| (key, None));
    let in_header = headers.get("idempotency-key");
    let in_header =
        in_header.map(|key| (String::from_utf8_lossy(key.as_bytes()).into(), sent.place));
    // A message's own key still holds when it is sent again in another array.
    let given = if sent.place.is_some() { in_body.or(in_header) } else { in_header.or(in_body) };
    let (key, place) = match given {
        None | Some((Value::Null, _)) => return Ok(None),
        Some((Value::String(key), _)) if key.trim().is_empty() => return Ok(None),
        Some((Value::String(key), place)) if key.len() <= LONGEST_KEY_BYTES => (key, place),
        Some((Value::Number(key), place)) => (key.to_string(), place),
        Some(_) => {
            return Err(Refusal {
                field: "idempotency_key".into(),
                problem: format!("must be text of at most {LONGEST_KEY_BYTES} bytes"),
                kind: RefusalKind::Invalid,
            });
        }
    };
    let mut sorted = json.clone();
    sorted.sort_all_objects();
    let fingerprint = hex::encode(&Sha256::digest(sorted.to_string())[..16]);
    let places: String = place.into_iter().chain(sent.item).map(|it| format!("\n{it}")).collect();
    // Two systems may well count from the same number.
    Ok(Some(Idempotency { key: format!("cad\n{caller}\n{key}{places}"), fingerprint }))
}
