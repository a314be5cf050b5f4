//! The HTTP API. `openapi/routes.rs` describes each route.

mod cad;
mod events;
mod faults;
mod keys;
mod metrics;
mod openapi;
mod probe;
mod problem;
mod status;
mod uploads;

use axum::extract::State;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::routing::{any, get, post};
use axum::{Router, middleware};
use code15_engine::Gateway;
use code15_journal::Scope;

use crate::config::Config;
use crate::outbox::Outboxes;
use keys::Keys;
use problem::Problem;

#[derive(Clone)]
struct Api {
    gateway: Gateway,
    keys: Keys,
    outboxes: Outboxes,
    refusals: cad::Refusals,
}

pub fn router(config: &Config, gateway: Gateway, outboxes: Outboxes) -> anyhow::Result<Router> {
    let api = Api {
        keys: Keys::start(gateway.journal().clone())?,
        refusals: cad::Refusals::new(gateway.clone()),
        gateway,
        outboxes,
    };
    let needs = |scope| middleware::from_fn_with_state((api.keys.clone(), scope), keys::require);
    let acting = Router::new()
        .route("/api/v1/faults/{part}/acknowledge", post(faults::acknowledge))
        .route("/api/v1/channels/{channel}/probe", probe::route(&config.channels))
        .route_layer(needs(Scope::Cad));
    let reading = Router::new()
        .route("/api/v1/events", get(events::page))
        .route("/api/v1/events/stream", get(events::stream))
        .route("/api/v1/units", get(status::units))
        .route("/api/v1/units/{unit}", get(status::unit))
        .route("/api/v1/alerts", get(status::alerts))
        .route("/api/v1/faults", get(faults::list))
        .route("/api/v1/notices", get(status::notices))
        .route("/api/v1/roster", get(status::roster))
        .route("/api/v1/transmissions/{id}/audio", get(status::audio))
        .route("/metrics", get(metrics::report))
        .route_layer(needs(Scope::Read));
    let from_cad = cad::route::<Api>(&config.cad, &api.gateway, &api.keys, &api.refusals);
    Ok(Router::new()
        .route("/healthz", get(status::health))
        .route("/api/v1/openapi.json", get(openapi::describe))
        // It checks its own key, since it shows the ECO whatever it refuses.
        .route("/api/v1/cad", from_cad.clone())
        .route("/api/v1/cad/", from_cad)
        .route("/api/{*unknown}", any(no_such_route))
        .merge(acting)
        .merge(reading)
        .merge(uploads::router(config, &api))
        .with_state(api))
}

/// What is posted with CAD's key to a wrong address may be an arrival, so the ECO is told.
async fn no_such_route(
    State(api): State<Api>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
) -> Problem {
    let problem =
        Problem::new(StatusCode::NOT_FOUND, "no such route; /api/v1/openapi.json lists them");
    if method == Method::POST && api.keys.check_bearer(&headers, Scope::Cad).await.is_ok() {
        api.refusals.of_body(&problem, &format!("POST {}", uri.path()));
    }
    problem
}
