//! Call uploads, in rdio-scanner's protocol and in trunk-recorder's.
//!
//! The senders match on the wording of the answers, so those are plain text and fixed.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::multipart::MultipartError;
use axum::extract::{DefaultBodyLimit, Multipart, State};
use axum::http::StatusCode;
use axum::routing::post;
use code15_asr::audio::decode_clip;
use code15_phrasebook::decode_text;
use serde_json::{Map, Value};
use tokio::sync::Semaphore;

use super::{Api, Keys};
use crate::call::{Call, LONGEST_CALL, Talkgroup};
use crate::config::Config;
use crate::engine::Gateway;

const LARGEST_BODY_MB: usize = 24;
const MOST_ARRIVING: usize = 64;
const MOST_DECODING: usize = 32;
/// Minutes of work. Past it the sender keeps the call, and tries again.
const MOST_QUEUED: usize = 1000;
const BODY_TIMEOUT: Duration = Duration::from_secs(30);

type Answer = (StatusCode, String);

struct Uploads {
    gateway: Gateway,
    keys: Keys,
    talkgroups: Vec<Talkgroup>,
    arriving: Semaphore,
    decoding: Semaphore,
    /// Decoding takes one core at most, whatever arrives.
    decoder: Semaphore,
}

#[derive(Default)]
struct Form {
    audio: Vec<u8>,
    fields: Map<String, Value>,
}

pub fn router(config: &Config, api: &Api) -> Router<Api> {
    let uploads = Uploads {
        gateway: api.gateway.clone(),
        keys: api.keys.clone(),
        talkgroups: config.talkgroups.clone(),
        arriving: Semaphore::new(MOST_ARRIVING),
        decoding: Semaphore::new(MOST_DECODING),
        decoder: Semaphore::new(1),
    };
    Router::new()
        .route("/api/call-upload", post(receive))
        .route("/api/trunk-recorder-call-upload", post(receive))
        .layer(DefaultBodyLimit::max(LARGEST_BODY_MB << 20))
        .with_state(Arc::new(uploads))
}

async fn receive(
    State(uploads): State<Arc<Uploads>>,
    multipart: Multipart,
) -> Result<Answer, Answer> {
    let _place = uploads.arriving.try_acquire().map_err(|_| too_busy())?;
    let mut form = tokio::time::timeout(BODY_TIMEOUT, Form::read(multipart))
        .await
        .map_err(|_| answer(StatusCode::REQUEST_TIMEOUT, "The upload did not arrive in time."))?
        .map_err(unreadable_form)?;
    let key = form.fields.get("key").and_then(Value::as_str).unwrap_or_default();
    let caller = uploads.keys.caller(key).await.map_err(|_| not_stored())?;
    caller.ok_or_else(|| answer(StatusCode::UNAUTHORIZED, "Invalid API key."))?;
    let has_meta = form.unpack_meta()?;
    let call = Call::from_fields(&form.fields, &uploads.talkgroups).map_err(incomplete)?;
    // Before anything that could refuse the audio or keep it waiting.
    let roster = uploads.gateway.read(|watch| watch.roster().clone()).await;
    for emergency in call.emergencies(&roster) {
        uploads.gateway.uploaded_emergency(emergency);
    }
    if !has_meta && form.fields.get("system").is_none_or(|system| system == "") {
        return Err(incomplete("system"));
    }
    if form.audio.is_empty() {
        return Err(incomplete("audio"));
    }
    uploads.import(call, form.audio).await?;
    Ok(answer(StatusCode::OK, "Call imported successfully."))
}

impl Uploads {
    async fn import(&self, call: Call, audio: Vec<u8>) -> Result<(), Answer> {
        let _place = self.decoding.try_acquire().map_err(|_| too_busy())?;
        if self.gateway.backlog().await.transmissions >= MOST_QUEUED {
            return Err(too_busy());
        }
        let turn = self.decoder.acquire().await;
        let decode = move || decode_clip(audio, LONGEST_CALL).map(|samples| call.split(&samples));
        let decoded = tokio::task::spawn_blocking(decode).await.map_err(|_| not_stored())?;
        drop(turn);
        let (pieces, emergencies) = decoded.map_err(|error| {
            answer(StatusCode::UNSUPPORTED_MEDIA_TYPE, &format!("Unreadable audio: {error}"))
        })?;
        for emergency in emergencies {
            self.gateway.uploaded_emergency(emergency);
        }
        self.gateway.uploaded_speech(pieces);
        self.gateway.flush().await.then_some(()).ok_or_else(not_stored)
    }
}

impl Form {
    async fn read(mut multipart: Multipart) -> Result<Self, MultipartError> {
        let mut form = Self::default();
        while let Some(field) = multipart.next_field().await? {
            let name = field.name().unwrap_or_default().to_owned();
            let bytes = field.bytes().await?;
            if name == "audio" {
                form.audio = bytes.into();
            } else if let Ok(text) = decode_text(&bytes) {
                form.fields.insert(name, text.into());
            }
        }
        Ok(form)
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
