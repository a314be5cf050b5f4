//! Call uploads, in rdio-scanner's protocol and in trunk-recorder's.
//!
//! The senders match on the wording of the answers, so those are plain text and fixed.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::multipart::{MultipartError, MultipartRejection};
use axum::extract::{DefaultBodyLimit, Multipart, State};
use axum::http::StatusCode;
use axum::routing::post;
use code15_engine::{Gateway, Intake, Upload, UploadRefusal};
use code15_journal::Scope;
use code15_phrasebook::decode_text;
use code15_radio::recorder::Call;
use serde_json::{Map, Value};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::keys::Denial;
use super::{Api, Keys};
use crate::config::Config;

const LARGEST_BODY_MB: usize = 24;
/// Ten minutes of a busy system's calls, which sdrtrunk sends all at once.
const MOST_ARRIVING: usize = 2_000;
const MOST_ARRIVING_BYTES: usize = 1 << 30;
const BODY_TIMEOUT: Duration = Duration::from_secs(30);

type Answer = (StatusCode, String);
type Body = Result<Multipart, MultipartRejection>;

struct Uploads {
    gateway: Gateway,
    keys: Keys,
    intake: Arc<Intake>,
    arriving: Arc<Semaphore>,
    memory: Arc<Semaphore>,
}

#[derive(Default)]
struct Form {
    audio: Vec<u8>,
    fields: Map<String, Value>,
    /// Its share of the limits on what is arriving.
    room: Vec<OwnedSemaphorePermit>,
}

pub fn router(config: &Config, api: &Api) -> Router<Api> {
    let uploads = Uploads {
        gateway: api.gateway.clone(),
        keys: api.keys.clone(),
        intake: Intake::start(&config.data, &config.talkgroups, api.gateway.clone()),
        arriving: Arc::new(Semaphore::new(MOST_ARRIVING)),
        memory: Arc::new(Semaphore::new(MOST_ARRIVING_BYTES)),
    };
    Router::new()
        .route("/api/call-upload", post(receive))
        .route("/api/trunk-recorder-call-upload", post(receive))
        .layer(DefaultBodyLimit::max(LARGEST_BODY_MB << 20))
        .with_state(Arc::new(uploads))
}

async fn receive(State(uploads): State<Arc<Uploads>>, body: Body) -> Answer {
    // On a task of its own, so that a sender that stops waiting does not take its call with it.
    let answer = tokio::spawn(async move { uploads.answer(body).await });
    answer.await.unwrap_or_else(|_| not_stored())
}

impl Uploads {
    async fn answer(&self, body: Body) -> Answer {
        let mut form = Form::default();
        let late =
            |_| Err(answer(StatusCode::REQUEST_TIMEOUT, "The upload did not arrive in time."));
        let arrival = timeout(BODY_TIMEOUT, self.read(body, &mut form)).await.unwrap_or_else(late);
        let key = form.fields.remove("key").unwrap_or_default();
        let (call, is_probe) = (form.call(), arrival.is_ok() && form.is_probe());
        let access = self.check_key(key.as_str().unwrap_or_default()).await;
        // Before anything that could refuse the call or keep it waiting.
        if access.is_ok() {
            self.intake.raise_flags(&call).await;
        }
        let outcome = match arrival.and(access) {
            Ok(()) => self.import(form).await,
            refusal => refusal,
        };
        let name = self.intake.name(&call);
        // Only a call with its talkgroup and its time can be known again.
        let is_known = call.channel().is_some() && call.started(Duration::default).is_some();
        let Err((status, text)) = outcome else {
            if let Some(cause) = call.unreadable() {
                tracing::warn!("{name} may alert but cannot clear a check: {cause}");
            }
            self.gateway.upload_taken(name);
            return answer(StatusCode::OK, "Call imported successfully.");
        };
        if !is_probe || call.is_flagged() {
            let flag = if call.is_flagged() { ", flagged as an emergency," } else { "" };
            let cause =
                format!("{name}{flag} was refused with {}. {}", status.as_u16(), text.trim());
            self.gateway.upload_lost(is_known.then_some(name), cause);
        }
        (status, text)
    }

    /// After an error, the form holds the fields that came before it.
    async fn read(&self, body: Body, form: &mut Form) -> Result<(), Answer> {
        let mut multipart = body.map_err(|error| answer(error.status(), &error.body_text()))?;
        form.room.push(self.arriving.clone().try_acquire_owned().map_err(|_| too_busy())?);
        while let Some(mut field) = multipart.next_field().await.map_err(unreadable_form)? {
            let (name, mut bytes) = (field.name().unwrap_or_default().to_owned(), Vec::new());
            while let Some(chunk) = field.chunk().await.map_err(unreadable_form)? {
                let room = self.memory.clone().try_acquire_many_owned(chunk.len() as u32);
                form.room.push(room.map_err(|_| too_busy())?);
                bytes.extend_from_slice(&chunk);
            }
            if name == "audio" {
                form.audio = bytes;
            } else if let Ok(text) = decode_text(&bytes) {
                form.fields.insert(name, text.into());
            }
        }
        Ok(())
    }

    async fn check_key(&self, key: &str) -> Result<(), Answer> {
        self.keys.check(key, Scope::Upload).await.map(drop).map_err(|denial| match denial {
            Denial::NoKey | Denial::Invalid => answer(StatusCode::UNAUTHORIZED, "Invalid API key."),
            Denial::Unknown => not_stored(),
            Denial::Lacks(..) => {
                answer(StatusCode::FORBIDDEN, "Invalid API key: it lacks the `upload` scope.")
            }
        })
    }

    async fn import(&self, mut form: Form) -> Result<(), Answer> {
        let has_meta = form.unpack_meta()?;
        let Form { audio, fields, room: _room } = form;
        let call = self.intake.place(&fields).map_err(incomplete)?;
        if !has_meta && fields.get("system").is_none_or(|system| system == "") {
            return Err(incomplete("system"));
        }
        if audio.is_empty() && !call.call.is_encrypted() {
            return Err(incomplete("audio"));
        }
        self.gateway.talkgroup_heard(call.call.clone());
        let upload = Upload { arrived: self.gateway.now(), fields, audio };
        self.intake.take(call, upload).await.map_err(|refusal| match refusal {
            UploadRefusal::Full => too_busy(),
            UploadRefusal::NotStored => not_stored(),
            UploadRefusal::Unreadable(error) => {
                answer(StatusCode::UNSUPPORTED_MEDIA_TYPE, &format!("Unreadable audio: {error}"))
            }
        })
    }
}

impl Form {
    /// As much of the call as can be read, whatever is wrong with the form.
    fn call(&self) -> Call {
        let call = Call::from_any_fields(&self.fields);
        match self.fields.get("meta").and_then(Value::as_str).map(Call::from_any_json) {
            Some(meta) if meta.is_flagged() || !call.is_flagged() => meta,
            Some(meta) => call.or(meta),
            None => call,
        }
    }

    /// sdrtrunk tests its connection with a form that is no call, and expects a refusal.
    fn is_probe(&self) -> bool {
        let has = |name| self.fields.contains_key(name);
        let of_a_call = ["talkgroup", "meta", "dateTime", "timestamp", "source", "sources"];
        has("test") || (self.audio.is_empty() && !of_a_call.into_iter().any(has))
    }

    /// trunk-recorder's own protocol has all its fields in one JSON part.
    fn unpack_meta(&mut self) -> Result<bool, Answer> {
        let Some(Value::String(meta)) = self.fields.get("meta") else {
            return Ok(false);
        };
        self.fields = serde_json::from_str(meta).map_err(|error| {
            answer(StatusCode::EXPECTATION_FAILED, &format!("Invalid call data: meta: {error}"))
        })?;
        Ok(true)
    }
}

fn answer(status: StatusCode, text: &str) -> Answer {
    (status, format!("{text}\n"))
}

fn incomplete(missing: &str) -> Answer {
    answer(StatusCode::EXPECTATION_FAILED, &format!("Incomplete call data: no {missing}"))
}

fn too_busy() -> Answer {
    answer(StatusCode::TOO_MANY_REQUESTS, "Too many calls are waiting. Send this one again.")
}

fn not_stored() -> Answer {
    answer(StatusCode::SERVICE_UNAVAILABLE, "The call could not be stored. Send it again.")
}

fn unreadable_form(error: MultipartError) -> Answer {
    match error.status() {
        status @ StatusCode::PAYLOAD_TOO_LARGE => {
            answer(status, &format!("The upload is over the limit of {LARGEST_BODY_MB} MB."))
        }
        status => answer(status, &error.body_text()),
    }
}
