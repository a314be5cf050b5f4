//! The API's description in OpenAPI 3.1. The messages' part comes from the watch's own tables.

mod routes;
mod schemas;

use std::sync::LazyLock;

use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use serde_json::{Value, json};

pub async fn describe() -> impl IntoResponse {
    static TEXT: LazyLock<String> = LazyLock::new(|| format!("{:#}\n", document()));
    ([(CONTENT_TYPE, "application/json")], TEXT.as_str())
}

fn document() -> Value {
    let about = "Messages from CAD in; safety checks, alerts and faults out. Later versions may add \
                 fields and event types: ignore those that you do not know.";
    let key =
        "From `code15 keys add`, or `CODE15_API_KEY`. Each operation names the scope it needs.";
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Code15", "version": "1", "description": about},
        "security": [{"key": []}],
        "paths": routes::paths(),
        "webhooks": {"event": {"post": routes::webhook()}},
        "components": {
            "securitySchemes": {"key": {"type": "http", "scheme": "bearer", "description": key}},
            "responses": {
                "NoKey": routes::problem("The API key is missing or not valid."),
                "NoScope": routes::problem("The API key lacks the scope."),
            },
            "schemas": schemas::all(),
        },
    })
}
