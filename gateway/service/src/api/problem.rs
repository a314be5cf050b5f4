//! Errors as RFC 9457 problem details.

use axum::Json;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::response::{IntoResponse, Response};
use code15_watch::{Refusal, RefusalKind};
use serde_json::{Value, json};

pub struct Problem {
    status: StatusCode,
    detail: String,
    field: Option<String>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        Self { status, detail: detail.into(), field: None }
    }

    pub fn status(&self) -> StatusCode {
        self.status
    }

    pub fn detail(&self) -> &str {
        &self.detail
    }

    pub fn to_json(&self) -> Value {
        let (Self { status, detail, field }, title) = (self, self.status.canonical_reason());
        json!({"status": status.as_u16(), "title": title, "detail": detail, "field": field})
    }

    /// `problem` reads on from the field's name.
    pub fn invalid(field: &str, problem: impl Into<String>) -> Self {
        Refusal { field: field.into(), problem: problem.into(), kind: RefusalKind::Invalid }.into()
    }
}

impl From<Refusal> for Problem {
    fn from(refusal: Refusal) -> Self {
        let status = match refusal.kind {
            RefusalKind::Invalid => StatusCode::BAD_REQUEST,
            RefusalKind::NotFound => StatusCode::NOT_FOUND,
            RefusalKind::Conflict => StatusCode::CONFLICT,
        };
        Self { status, detail: refusal.to_string(), field: Some(refusal.field) }
    }
}

impl From<anyhow::Error> for Problem {
    fn from(error: anyhow::Error) -> Self {
        tracing::error!("{error:#}");
        Self::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "the journal cannot be used; see the gateway's log",
        )
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let (status, body) = (self.status, self.to_json());
        let advice = match status {
            StatusCode::UNAUTHORIZED => Some([(WWW_AUTHENTICATE, "Bearer")]),
            StatusCode::TOO_MANY_REQUESTS => Some([(RETRY_AFTER, "1")]),
            _ => None,
        };
        (status, advice, [(CONTENT_TYPE, "application/problem+json")], Json(body)).into_response()
    }
}
