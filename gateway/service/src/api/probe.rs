//! A person's request that a radio, to which the gateway has stopped writing, be asked again.

use std::sync::Arc;

use axum::Extension;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::{MethodRouter, post};

use super::keys::Caller;
use super::{Api, Problem};
use crate::channel_config::ChannelConfig;

pub fn route(channels: &[ChannelConfig]) -> MethodRouter<Api> {
    post(request).layer(Extension(Arc::<[ChannelConfig]>::from(channels)))
}

/// A probe can make a wrongly programmed radio transmit, so the audit trail says who asked.
async fn request(
    State(api): State<Api>,
    Extension(channels): Extension<Arc<[ChannelConfig]>>,
    Extension(Caller(caller)): Extension<Caller>,
    Path(name): Path<String>,
) -> Result<StatusCode, Problem> {
    let Some(channel) = channels.iter().find(|channel| channel.name == name) else {
        return Err(Problem::new(StatusCode::NOT_FOUND, "no such channel; /healthz lists them"));
    };
    if !channel.serial.as_ref().is_some_and(|serial| serial.asks_radio()) {
        let why = "nothing is ever written to this channel's radio, so it cannot be probed";
        return Err(Problem::new(StatusCode::CONFLICT, why));
    }
    // First, because a failed disk must not keep a radio unheard.
    api.gateway.request_probe(&name);
    let journal = api.gateway.journal().clone();
    let audit =
        move || anyhow::Ok(journal.audit(&format!("key:{caller}"), "radio probed", &name)?);
    tokio::task::spawn_blocking(audit).await.map_err(anyhow::Error::from)??;
    Ok(StatusCode::ACCEPTED)
}
