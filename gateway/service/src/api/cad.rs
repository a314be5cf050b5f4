//! `POST /api/v1/cad`: one message from CAD.

use std::time::Duration;

use axum::body::{Body, to_bytes};
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::{Extension, Json};
use code15_engine::{Idempotency, Receipt};
use code15_watch::CadMessage;
use serde::Serialize;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::keys::Caller;
use super::{Api, Problem};

pub const MOST_IN_FLIGHT: usize = 512;
const LARGEST_BODY_KB: usize = 64;
const LONGEST_KEY_BYTES: usize = 200;
const BODY_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Serialize)]
pub struct Answer {
    #[serde(flatten)]
    receipt: Receipt,
    /// Fields that the message's type does not have, or that were malformed and not needed.
    ignored: Vec<String>,
}

pub async fn receive(
    State(api): State<Api>,
    Extension(caller): Extension<Caller>,
    headers: HeaderMap,
    body: Body,
) -> Result<(StatusCode, Json<Answer>), Problem> {
    let mut json = read_json(body).await?;
    let idempotency = take_idempotency(&caller, &headers, &mut json)?;
    let message = CadMessage::from_json(&json)?;
    let place = api.messages_in_flight.try_acquire();
    if place.is_err() && !matches!(json["type"].as_str(), Some("mdt_emergency" | "code_200")) {
        let detail = format!("over {MOST_IN_FLIGHT} messages are waiting; send this one again");
        return Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, detail));
    }
    let ignored = message.ignored.clone();
    let receipt = api.gateway.submit_once(message, idempotency).await?;
    // Not an error: a sender that stopped to retry would hold back the emergencies behind it.
    let status = if receipt.durable { StatusCode::OK } else { StatusCode::ACCEPTED };
    Ok((status, Json(Answer { receipt, ignored })))
}

/// The content type is not checked, since CAD systems label JSON in every way.
async fn read_json(body: Body) -> Result<Value, Problem> {
    let too_large = format!("the body is cut short, or is over the limit of {LARGEST_BODY_KB} KB");
    let bytes = tokio::time::timeout(BODY_TIMEOUT, to_bytes(body, LARGEST_BODY_KB << 10))
        .await
        .map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body did not arrive"))?
        .map_err(|_| Problem::new(StatusCode::PAYLOAD_TOO_LARGE, too_large))?;
    let not_json = |cause: String| Problem::invalid("body", format!("is not JSON: {cause}"));
    let text =
        code15_phrasebook::decode_text(&bytes).map_err(|error| not_json(error.to_string()))?;
    match serde_json::from_str(&text).map_err(|error| not_json(error.to_string()))? {
        message @ Value::Object(_) => Ok(message),
        _ => Err(Problem::invalid("body", "must be one JSON object, with a `type`")),
    }
}

fn take_idempotency(
    caller: &Caller,
    headers: &HeaderMap,
    json: &mut Value,
) -> Result<Option<Idempotency>, Problem> {
    let in_body = ["idempotency_key", "key"].map(|field| json.as_object_mut()?.remove(field));
    let in_header =
        headers.get("idempotency-key").map(|key| String::from_utf8_lossy(key.as_bytes()).into());
    let key = match in_header.into_iter().chain(in_body.into_iter().flatten()).next() {
        None | Some(Value::Null) => return Ok(None),
        Some(Value::String(key)) if key.trim().is_empty() => return Ok(None),
        Some(Value::String(key)) if key.len() <= LONGEST_KEY_BYTES => key,
        Some(Value::Number(key)) => key.to_string(),
        Some(_) => {
            let problem = format!("must be text of at most {LONGEST_KEY_BYTES} bytes");
            return Err(Problem::invalid("idempotency_key", problem));
        }
    };
    json.sort_all_objects();
    let fingerprint = hex::encode(&Sha256::digest(json.to_string())[..16]);
    // Two systems may well count from the same number.
    Ok(Some(Idempotency { key: format!("cad\n{}\n{key}", caller.0), fingerprint }))
}
