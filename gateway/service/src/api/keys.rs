//! API keys: those in the journal, and the one in `CODE15_API_KEY`. Only hashes are compared.
//!
//! Each request has the keys read again, so that a new or revoked one counts at once. If the disk
//! does not answer promptly, the request goes by the keys as they were last read.

use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use axum::extract::{Request, State};
use axum::http::header::AUTHORIZATION;
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::Next;
use axum::response::Response;
use code15_journal::{Journal, KeyRing, Scope};
use sha2::{Digest, Sha256};
use tokio::sync::watch;
use tokio::time::timeout;

use super::Problem;

const ENVIRONMENT_KEY: &str = "CODE15_API_KEY";
/// So that the keys in memory are current when the disk fails.
const READ_INTERVAL: Duration = Duration::from_secs(1);
/// How long a request that may hold an emergency waits for the disk.
const URGENT_PATIENCE: Duration = Duration::from_millis(75);
const PATIENCE: Duration = Duration::from_secs(1);
/// With no reading for this long the disk has hung, and nothing waits for it.
const HUNG_AFTER: Duration = Duration::from_secs(3);

/// The name of the key that a request carried.
#[derive(Clone)]
pub struct Caller(pub String);

pub enum Denial {
    NoKey,
    Invalid,
    /// It is not among the keys in memory, and the disk cannot say whether it is new.
    Unknown,
    Lacks(Caller, Scope),
}

struct Reading {
    keys: KeyRing,
    began: Instant,
    /// The keys are those of an earlier reading.
    has_failed: bool,
}

#[derive(Clone)]
pub struct Keys {
    environment: Option<[u8; 32]>,
    latest: watch::Receiver<Reading>,
    read_again: SyncSender<()>,
}

impl Keys {
    pub fn start(journal: Journal) -> anyhow::Result<Self> {
        let key = std::env::var(ENVIRONMENT_KEY).ok().filter(|key| !key.trim().is_empty());
        let (began, keys) = (Instant::now(), journal.key_ring()?);
        if key.is_none() && keys.grants().is_empty() {
            tracing::info!(
                "there is no API key yet; make one for CAD with `code15 keys add NAME --scope cad`"
            );
        }
        let (readings, latest) = watch::channel(Reading { keys, began, has_failed: false });
        let (read_again, wishes) = mpsc::sync_channel(1);
        // One thread, so that a hung disk holds up one however many requests arrive.
        std::thread::Builder::new().name("keys".into()).spawn(move || {
            while wishes.recv_timeout(READ_INTERVAL) != Err(RecvTimeoutError::Disconnected) {
                let (began, keys) = (Instant::now(), journal.key_ring());
                readings.send_modify(|reading| {
                    (reading.began, reading.has_failed) = (began, keys.is_err());
                    keys.into_iter().for_each(|keys| reading.keys = keys);
                });
            }
        })?;
        let environment = key.map(|key| Sha256::digest(key.trim()).into());
        Ok(Self { environment, latest, read_again })
    }

    pub async fn check(&self, key: &str, scope: Scope) -> Result<Caller, Denial> {
        let (key, asked) = (key.trim(), Instant::now());
        if self.environment == Some(Sha256::digest(key).into()) {
            return Ok(Caller(ENVIRONMENT_KEY.into()));
        }
        let mut latest = self.latest.clone();
        let patience = match &*latest.borrow() {
            reading if reading.keys.find(key).is_none() => PATIENCE,
            reading if reading.began.elapsed() > HUNG_AFTER => Duration::ZERO,
            _ if scope == Scope::Read => PATIENCE,
            _ => URGENT_PATIENCE,
        };
        // If it is full, a reading that has yet to begin is wished for already.
        let _ = self.read_again.try_send(());
        let _ = timeout(patience, latest.wait_for(|reading| reading.began >= asked)).await;
        let reading = latest.borrow();
        match reading.keys.find(key) {
            Some(grant) if grant.scopes.contains(&scope) => Ok(Caller(grant.key.name.clone())),
            Some(grant) => Err(Denial::Lacks(Caller(grant.key.name.clone()), scope)),
            None if reading.has_failed || reading.began < asked => Err(Denial::Unknown),
            None => Err(Denial::Invalid),
        }
    }

    pub async fn check_bearer(&self, headers: &HeaderMap, scope: Scope) -> Result<Caller, Denial> {
        let (_, key) = (headers.get(AUTHORIZATION))
            .and_then(|header| header.to_str().ok()?.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .ok_or(Denial::NoKey)?;
        self.check(key, scope).await
    }
}

impl From<&Denial> for Problem {
    fn from(denial: &Denial) -> Self {
        match denial {
            Denial::NoKey => Self::new(
                StatusCode::UNAUTHORIZED,
                "send an API key, as `Authorization: Bearer KEY`",
            ),
            Denial::Invalid => Self::new(StatusCode::UNAUTHORIZED, "the API key is not valid"),
            Denial::Unknown => Self::new(
                StatusCode::SERVICE_UNAVAILABLE,
                "the API key is not known, and the journal cannot be read to see whether it is new",
            ),
            Denial::Lacks(Caller(name), scope) => Self::new(
                StatusCode::FORBIDDEN,
                format!(
                    "the API key {name:?} lacks the `{scope}` scope; make one that has it with \
                     `code15 keys add NAME --scope {scope}`"
                ),
            ),
        }
    }
}

pub async fn require(
    State((keys, scope)): State<(Keys, Scope)>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let caller = keys.check_bearer(request.headers(), scope).await;
    request.extensions_mut().insert(caller.map_err(|denial| Problem::from(&denial))?);
    Ok(next.run(request).await)
}
