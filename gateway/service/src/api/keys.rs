//! API keys: those in the journal, and the one in `CODE15_API_KEY`. Only hashes are compared.

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::AUTHORIZATION;
use axum::middleware::Next;
use axum::response::Response;
use code15_journal::Journal;
use sha2::{Digest, Sha256};

use super::Problem;

const ENVIRONMENT_KEY: &str = "CODE15_API_KEY";

/// The name of the key that a request carried.
#[derive(Clone)]
pub struct Caller(pub String);

#[derive(Clone)]
pub struct Keys {
    journal: Journal,
    environment: Option<[u8; 32]>,
}

impl Keys {
    pub fn new(journal: Journal) -> Self {
        let key = std::env::var(ENVIRONMENT_KEY).ok().filter(|key| !key.trim().is_empty());
        if key.is_none() && journal.keys().is_ok_and(|keys| keys.is_empty()) {
            tracing::info!("there is no API key yet; make one for CAD with `code15 keys add NAME`");
        }
        Self { journal, environment: key.map(|key| Sha256::digest(key.trim()).into()) }
    }

    /// The journal is asked every time, so a key that is added or revoked counts at once.
    pub async fn caller(&self, key: &str) -> anyhow::Result<Option<Caller>> {
        let key = key.trim().to_owned();
        if self.environment == Some(Sha256::digest(&key).into()) {
            return Ok(Some(Caller(ENVIRONMENT_KEY.into())));
        }
        let journal = self.journal.clone();
        Ok(tokio::task::spawn_blocking(move || journal.key_name(&key)).await??.map(Caller))
    }
}

pub async fn require(
    State(keys): State<Keys>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let refuse = |detail| Problem::new(StatusCode::UNAUTHORIZED, detail);
    let (_, key) = (request.headers().get(AUTHORIZATION))
        .and_then(|header| header.to_str().ok()?.split_once(' '))
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .ok_or_else(|| refuse("send an API key, as `Authorization: Bearer KEY`"))?;
    let caller = keys.caller(key).await?.ok_or_else(|| refuse("the API key is not valid"))?;
    request.extensions_mut().insert(caller);
    Ok(next.run(request).await)
}
