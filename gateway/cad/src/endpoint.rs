//! One webhook endpoint: its settings, and one attempt to send to it.

use std::error::Error;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use code15_watch::EventType;
use jiff::Timestamp;
use reqwest::header::{AUTHORIZATION, CONTENT_TYPE, HeaderValue, RETRY_AFTER};
use reqwest::{Certificate, Client, StatusCode, Url, redirect};
use serde::{Deserialize, Deserializer, de};
use sha2::{Digest, Sha256};

use crate::signature::Secret;
use crate::{Destination, Failure, Published, cap, filter};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);

/// A `[[webhook]]` table.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WebhookConfig {
    #[serde(deserialize_with = "http_url")]
    url: Url,
    /// Shown in faults. A named webhook keeps its backlog when its URL changes.
    name: Option<String>,
    #[serde(default)]
    format: Format,
    secret: Option<Secret>,
    #[serde(default, deserialize_with = "secret_header")]
    authorization: Option<HeaderValue>,
    /// Event types to send, such as `alert.*`. Empty means all.
    #[serde(default)]
    events: Vec<String>,
    /// Whether the events of a drill are sent too.
    #[serde(default)]
    drills: bool,
    /// A private certificate authority, in PEM.
    pub ca_file: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    CloudEvents,
    Cap,
}

fn http_url<'de, D: Deserializer<'de>>(text: D) -> Result<Url, D::Error> {
    Url::parse(&String::deserialize(text)?)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .ok_or_else(|| de::Error::custom("expected a URL that starts with http:// or https://"))
}

fn secret_header<'de, D: Deserializer<'de>>(text: D) -> Result<Option<HeaderValue>, D::Error> {
    let mut value = HeaderValue::try_from(String::deserialize(text)?)
        .map_err(|_| de::Error::custom("expected one line of text, such as \"Bearer abc\""))?;
    value.set_sensitive(true);
    Ok(Some(value))
}

#[derive(Debug, thiserror::Error)]
#[error("webhook {name}: {problem}")]
pub struct EndpointError {
    name: String,
    problem: String,
}

pub struct Endpoint {
    id: String,
    name: String,
    config: WebhookConfig,
    client: Client,
    sent: cap::Sent,
}

impl Endpoint {
    /// Prepares every configured webhook. Nothing is sent yet.
    pub fn open_all(configs: &[WebhookConfig]) -> Result<Vec<Self>, EndpointError> {
        let mut endpoints: Vec<Self> = Vec::new();
        for (index, config) in configs.iter().enumerate() {
            // The rest of a URL may hold a token, so it stays out of events and logs.
            let mut name = config.name.clone().unwrap_or_else(|| host_and_port(&config.url));
            let id = config.name.clone().unwrap_or_else(|| {
                digest(&format!("{} {:?} {:?}", config.url, config.format, config.events))
            });
            if endpoints.iter().any(|other| other.id == id) {
                let problem = "it is configured twice; give each webhook its own `name`".into();
                return Err(EndpointError { name, problem });
            }
            if endpoints.iter().any(|other| other.name == name) {
                name = format!("{name} ({})", index + 1);
            }
            match client_for(config) {
                Ok(client) => endpoints.push(Self {
                    id,
                    name,
                    config: config.clone(),
                    client,
                    sent: cap::Sent::default(),
                }),
                Err(problem) => return Err(EndpointError { name, problem }),
            }
        }
        Ok(endpoints)
    }

    /// Names this endpoint's progress from one run to the next.
    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn takes_drill_alerts(&self) -> bool {
        self.config.drills && filter::admits(&self.config.events, EventType::AlertRaised.name())
    }

    /// What is wrong with `events`, if a pattern there can match nothing.
    pub fn filter_trouble(&self) -> Option<String> {
        let offered = match self.config.format {
            Format::CloudEvents => EventType::ALL,
            Format::Cap => cap::TYPES,
        };
        filter::trouble(&self.config.events, offered)
    }

    /// Lets CAP messages cite those of an earlier run. `save` is given an alert's number and a text
    /// to keep, or `None` to drop it, and must not wait. `saved` is what it has kept.
    pub fn resume<'a>(
        &mut self,
        saved: impl Iterator<Item = (u64, &'a str)>,
        save: impl Fn(u64, Option<String>) + Send + Sync + 'static,
    ) {
        self.sent = cap::Sent::resume(saved, Box::new(save));
    }

    fn render(&self, event: &Published) -> Option<(&'static str, String)> {
        if !filter::admits(&self.config.events, &event.kind)
            || (!self.config.drills && event.is_drill())
        {
            return None;
        }
        match self.config.format {
            Format::CloudEvents => Some(("application/cloudevents+json", event.json.clone())),
            Format::Cap => {
                let address = host_and_port(&self.config.url);
                Some(("application/cap+xml", cap::render(event, &address, &self.sent)?))
            }
        }
    }
}

impl Destination for Endpoint {
    /// An event that this endpoint does not take succeeds at once.
    async fn send(&self, event: &Published) -> Result<(), Failure> {
        let Some((content_type, body)) = self.render(event) else {
            return Ok(());
        };
        let id = message_id(&body);
        let now = Timestamp::now().as_second();
        let mut request = (self.client.post(self.config.url.clone()))
            .header(CONTENT_TYPE, content_type)
            .header("webhook-id", &id)
            .header("webhook-timestamp", now);
        if let Some(secret) = &self.config.secret {
            request = request.header("webhook-signature", secret.sign(&id, now, &body));
        }
        if let Some(authorization) = &self.config.authorization {
            request = request.header(AUTHORIZATION, authorization);
        }
        let response = request.body(body).send().await;
        let mut response =
            response.map_err(|error| Failure::unreachable(root_cause(&error.without_url())))?;
        let status = response.status();
        if status.is_success() {
            // Reading the answer to its end lets the connection be used again.
            tokio::spawn(async move { while let Ok(Some(_)) = response.chunk().await {} });
            return Ok(());
        }
        let retry_after = response.headers().get(RETRY_AFTER);
        Err(Failure {
            detail: format!("it answered {status}"),
            is_refusal: matches!(
                status,
                StatusCode::BAD_REQUEST
                    | StatusCode::CONFLICT
                    | StatusCode::PAYLOAD_TOO_LARGE
                    | StatusCode::UNPROCESSABLE_ENTITY
            ),
            retry_after: retry_after
                .and_then(|seconds| seconds.to_str().ok()?.parse().ok())
                .map(Duration::from_secs),
        })
    }

    fn delivered(&self, event: &Published) {
        cap::settle(event, &self.sent);
    }
}

/// Taken from the content, so that two gateways never share one at a receiver.
pub(crate) fn message_id(body: &str) -> String {
    format!("msg_{}", digest(body))
}

fn client_for(config: &WebhookConfig) -> Result<Client, String> {
    let mut builder = Client::builder()
        .user_agent(concat!("code15/", env!("CARGO_PKG_VERSION")))
        .redirect(redirect::Policy::none())
        .connect_timeout(CONNECT_TIMEOUT)
        .timeout(ANSWER_TIMEOUT);
    if is_loopback(&config.url) {
        builder = builder.no_proxy();
    }
    if let Some(path) = &config.ca_file {
        let problem = |cause: String| format!("ca_file {}: {cause}", path.display());
        let pem = std::fs::read(path).map_err(|error| problem(error.to_string()))?;
        let authorities = Certificate::from_pem_bundle(&pem).ok().filter(|all| !all.is_empty());
        builder = builder.tls_certs_only(
            authorities.ok_or_else(|| problem("it holds no PEM certificate".into()))?,
        );
    } else if config.url.scheme() == "http" {
        // Plain HTTP must work on a machine that has no certificate store.
        builder = builder.tls_certs_only([]);
    }
    builder.build().map_err(|error| root_cause(&error))
}

fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

fn host_and_port(url: &Url) -> String {
    let host = url.host_str().unwrap_or_default();
    url.port().map_or_else(|| host.to_owned(), |port| format!("{host}:{port}"))
}

fn digest(text: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(&Sha256::digest(text)[..18])
}

fn root_cause(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
