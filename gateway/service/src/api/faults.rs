//! The open faults, and a person's word that they have seen one.

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::response::IntoResponse;
use code15_engine::Part;
use serde_json::Value;

use super::{Api, Problem};

const LONGEST_NAME: usize = 64;

pub async fn list(State(api): State<Api>) -> impl IntoResponse {
    Json(api.gateway.faults())
}

pub async fn acknowledge(
    State(api): State<Api>,
    Path(part): Path<String>,
    body: Bytes,
) -> Result<StatusCode, Problem> {
    let by = person(&body).ok_or_else(|| {
        let problem = format!("must name the person, in at most {LONGEST_NAME} characters");
        Problem::invalid("by", problem + r#": send {"by":"NAME"}"#)
    })?;
    let not_open =
        || Problem::new(StatusCode::NOT_FOUND, "no such fault; /api/v1/faults lists them");
    let part: Part = part.parse().map_err(|_| not_open())?;
    if api.gateway.acknowledge_fault(part.clone(), by).await {
        Ok(StatusCode::NO_CONTENT)
    } else if api.gateway.faults().iter().any(|fault| fault.part == part) {
        Err(Problem::new(StatusCode::CONFLICT, "this fault ends only when its cause does"))
    } else {
        Err(not_open())
    }
}

fn person(body: &[u8]) -> Option<String> {
    let sent: Value = serde_json::from_str(&code15_phrasebook::decode_text(body).ok()?).ok()?;
    let name =
        sent["by"].as_str().map(String::from).or(sent["by"].as_u64().map(|it| it.to_string()))?;
    let is_sound = name.chars().count() <= LONGEST_NAME
        && name.contains(char::is_alphanumeric)
        && !name.contains(char::is_control);
    is_sound.then(|| name.trim().to_owned())
}
