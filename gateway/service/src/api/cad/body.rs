//! A request's body, as messages. Its content type is not checked: CAD systems label JSON in every way.

use std::time::Duration;

use axum::body::Body;
use axum::http::StatusCode;
use code15_phrasebook::decode_text;
use code15_watch::Dialect;
use futures_util::StreamExt;
use serde_json::Value;
use tokio::time::timeout;

use crate::api::problem::Problem;

const LARGEST_MESSAGE_KB: usize = 64;
const LARGEST_ARRAY_KB: usize = 1024;
const MOST_MESSAGES: usize = 1000;
const TIMEOUT: Duration = Duration::from_secs(10);
/// More than is ever shown of a body.
const KEPT_BYTES: usize = 4096;

pub struct Messages {
    pub messages: Vec<Sent>,
    /// Whether the answer is an array.
    pub is_list: bool,
}

pub struct Sent {
    pub json: Value,
    /// Its place in the body's array, if the body is one.
    pub place: Option<usize>,
    /// Its place among the messages that one object gave, if that gave several.
    pub item: Option<usize>,
}

pub struct Unreadable {
    pub problem: Problem,
    /// How the body begins.
    pub text: String,
}

pub async fn read(body: Body, dialect: &Dialect) -> Result<Messages, Unreadable> {
    let mut bytes = Vec::new();
    let late = |_| Err(Problem::new(StatusCode::REQUEST_TIMEOUT, "the body did not arrive"));
    let arrival = timeout(TIMEOUT, collect(body, &mut bytes)).await.unwrap_or_else(late);
    arrival.and_then(|()| parse(&bytes, dialect)).map_err(|problem| {
        let start = &bytes[..bytes.len().min(KEPT_BYTES)];
        let text = decode_text(start).unwrap_or_else(|_| String::from_utf8_lossy(start).into());
        Unreadable { problem, text }
    })
}

async fn collect(body: Body, bytes: &mut Vec<u8>) -> Result<(), Problem> {
    let mut chunks = body.into_data_stream();
    while let Some(chunk) = chunks.next().await {
        bytes.extend(chunk.map_err(|_| Problem::invalid("body", "is cut short"))?);
        if bytes.len() > LARGEST_ARRAY_KB << 10 {
            return Err(too_large());
        }
    }
    Ok(())
}

fn parse(bytes: &[u8], dialect: &Dialect) -> Result<Messages, Problem> {
    let not_json = |cause: String| Problem::invalid("body", format!("is not JSON: {cause}"));
    let text = decode_text(bytes).map_err(|error| not_json(error.to_string()))?;
    let body = serde_json::from_str(&text).or_else(|error| sequence(&text).ok_or(error));
    let is_array = text.trim_start().starts_with('[') || body.as_ref().is_ok_and(Value::is_array);
    if !is_array && bytes.len() > LARGEST_MESSAGE_KB << 10 {
        return Err(too_large());
    }
    let objects = match body.map_err(|error| not_json(error.to_string()))? {
        Value::Array(objects) => objects,
        object => vec![object],
    };
    let (mut messages, mut room) = (Vec::new(), LARGEST_ARRAY_KB << 14);
    for (place, object) in objects.into_iter().enumerate() {
        // Each item of a list gets a copy of the rest of its object, so copies count too.
        let size = object.to_string().len();
        let most = (MOST_MESSAGES - messages.len()).min(room / size);
        let items = match object {
            Value::Object(_) => dialect.split(object, most),
            other => (most > 0).then(|| vec![other]),
        };
        let items = items.ok_or_else(too_large)?;
        room -= size * items.len();
        let (place, has_several) = (is_array.then_some(place), items.len() > 1);
        let sent = |(item, json)| Sent { json, place, item: has_several.then_some(item) };
        messages.extend(items.into_iter().enumerate().map(sent));
    }
    Ok(Messages { is_list: is_array || messages.len() > 1, messages })
}

/// Messages that follow one another, as in JSON Lines, as an array. A broken line is kept as text,
/// so that it is refused and shown by itself.
fn sequence(text: &str) -> Option<Value> {
    let values = serde_json::Deserializer::from_str(text).into_iter::<Value>();
    let whole = values.collect::<Result<Vec<_>, _>>().ok();
    let by_line = || {
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
        let read = |line: &str| serde_json::from_str::<Value>(line).unwrap_or_else(|_| line.into());
        lines().all(|line| line.starts_with('{')).then(|| lines().map(read).collect::<Vec<_>>())
    };
    let values = whole.filter(|values| values.iter().all(Value::is_object)).or_else(by_line)?;
    (values.len() > 1).then_some(Value::Array(values))
}

fn too_large() -> Problem {
    let detail = format!(
        "the body is over the limit: {LARGEST_MESSAGE_KB} KB for one object, or \
         {LARGEST_ARRAY_KB} KB and {MOST_MESSAGES} messages for an array"
    );
    Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail)
}
