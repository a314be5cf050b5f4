//! The present state of the units and of the gateway.

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::response::IntoResponse;
use axum::{Extension, Json};
use code15_engine::Fault;
use code15_watch::{AlertView, Position};
use serde::Serialize;
use serde_json::json;

use super::keys::Caller;
use super::{Api, Problem};

pub async fn units(State(api): State<Api>) -> impl IntoResponse {
    Json(api.gateway.read(|watch| watch.units()).await)
}

pub async fn unit(
    State(api): State<Api>,
    Path(name): Path<String>,
) -> Result<impl IntoResponse, Problem> {
    let unit = api.gateway.read(move |watch| watch.unit(&name)).await;
    unit.map(Json).ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, "no such unit"))
}

pub async fn alerts(State(api): State<Api>) -> impl IntoResponse {
    #[derive(Serialize)]
    struct Located {
        #[serde(flatten)]
        position: Option<Position>,
        #[serde(flatten)]
        view: AlertView,
    }
    let alerts = api.gateway.read(|watch| {
        let locate =
            |view: AlertView| Located { position: watch.position_of_alert(view.alert), view };
        watch.alerts().into_iter().map(locate).collect::<Vec<_>>()
    });
    Json(alerts.await)
}

pub async fn notices(State(api): State<Api>) -> impl IntoResponse {
    Json(api.gateway.read(|watch| watch.notices()).await)
}

pub async fn roster(State(api): State<Api>) -> impl IntoResponse {
    let roster = api.gateway.read(|watch| watch.roster().clone()).await;
    Json(roster.units().to_vec())
}

/// Audio is health information, so it is handed out only once the audit trail has the request.
pub async fn audio(
    State(api): State<Api>,
    Extension(Caller(caller)): Extension<Caller>,
    Path(id): Path<String>,
) -> Result<impl IntoResponse, Problem> {
    let journal = api.gateway.journal().clone();
    let fetch = move || {
        let recording = journal.recording(&id)?;
        if recording.is_some() {
            journal.audit(&format!("key:{caller}"), "playback", &id)?;
        }
        anyhow::Ok(recording)
    };
    let recording = tokio::task::spawn_blocking(fetch).await.map_err(anyhow::Error::from)??;
    let missing =
        || Problem::new(StatusCode::NOT_FOUND, "no such transmission, or its audio has expired");
    let wav = recording.ok_or_else(missing)?.wav().to_vec();
    Ok(([(CONTENT_TYPE, "audio/wav"), (CACHE_CONTROL, "no-store")], wav))
}

/// Needs no key, so it names the parts at fault and nothing that was heard.
pub async fn health(State(api): State<Api>) -> impl IntoResponse {
    // Asking the engine proves that the timers are running.
    let backlog = api.gateway.backlog().await;
    let faults = api.gateway.faults();
    let (code, status) = match faults.iter().any(Fault::is_grave) {
        true => (StatusCode::SERVICE_UNAVAILABLE, "failing"),
        false if faults.is_empty() => (StatusCode::OK, "ok"),
        false => (StatusCode::OK, "degraded"),
    };
    let faults: Vec<_> =
        faults.iter().map(|fault| json!({"part": fault.part, "since": fault.since})).collect();
    let health = json!({
        "status": status,
        "faults": faults,
        "channels": api.gateway.channels(),
        "queued_transmissions": backlog.transmissions,
    });
    (code, Json(health))
}
