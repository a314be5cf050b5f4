//! The connection to NATS, and events as a JetStream stream.

use std::path::PathBuf;
use std::time::Duration;

use async_nats::connection::State;
use async_nats::jetstream::message::PublishMessage;
use async_nats::jetstream::{self, stream};
use async_nats::{Client, ConnectOptions, ServerAddr};
use serde::{Deserialize, Deserializer, de};

use crate::{Destination, Failure, Published};

const ANSWER_TIMEOUT: Duration = Duration::from_secs(2);
const RECONNECT_DELAY: Duration = Duration::from_millis(500);
/// Notices a server that has vanished without closing its connections.
const PING_INTERVAL: Duration = Duration::from_secs(5);
const EVENTS_KEPT: Duration = Duration::from_secs(7 * 24 * 3600);
const REPEATS_NOTICED: Duration = Duration::from_secs(3600);

/// The `[nats]` table.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NatsConfig {
    #[serde(rename = "url", deserialize_with = "server_list")]
    servers: Vec<ServerAddr>,
    /// Begins every subject and stream name, so that centres can share a server.
    #[serde(default = "default_prefix", deserialize_with = "one_word")]
    prefix: String,
    /// Whether recognition goes to `code15 worker` processes.
    #[serde(default = "yes")]
    pub workers: bool,
    /// Whether the events of a drill are published too.
    #[serde(default)]
    drills: bool,
    user: Option<String>,
    password: Option<String>,
    token: Option<String>,
    credentials_file: Option<PathBuf>,
    ca_file: Option<PathBuf>,
    certificate: Option<PathBuf>,
    key: Option<PathBuf>,
}

fn default_prefix() -> String {
    "code15".into()
}

fn yes() -> bool {
    true
}

fn server_list<'de, D: Deserializer<'de>>(text: D) -> Result<Vec<ServerAddr>, D::Error> {
    let server = |url: &str| match url.trim().parse::<ServerAddr>() {
        Ok(server) if !server.has_user_pass() => Ok(server),
        Ok(_) => {
            Err(de::Error::custom("give `user` and `password`, or `token`, as keys of their own"))
        }
        Err(_) => Err(de::Error::custom("expected nats://HOST:PORT or tls://HOST:PORT")),
    };
    String::deserialize(text)?.split(',').map(server).collect()
}

fn one_word<'de, D: Deserializer<'de>>(text: D) -> Result<String, D::Error> {
    let is_word = |word: &String| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    (Some(String::deserialize(text)?).filter(is_word))
        .ok_or_else(|| de::Error::custom("expected letters, digits and hyphens"))
}

impl NatsConfig {
    /// A server that needs no credentials.
    pub fn at(url: &str) -> Result<Self, NatsError> {
        serde_json::from_value(serde_json::json!({"url": url}))
            .map_err(|error| NatsError(error.to_string()))
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [&mut self.credentials_file, &mut self.ca_file, &mut self.certificate, &mut self.key]
            .into_iter()
            .flatten()
    }

    fn options(&self) -> Result<ConnectOptions, String> {
        let read = |path: &PathBuf| {
            std::fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))
        };
        let mut options = ConnectOptions::new();
        match (self.user.clone(), self.password.clone()) {
            (Some(user), Some(password)) => options = options.user_and_password(user, password),
            (None, None) => {}
            _ => return Err("`user` and `password` go together".into()),
        }
        if let Some(token) = self.token.clone() {
            options = options.token(token);
        }
        if let Some(path) = &self.credentials_file {
            options = options
                .credentials(&read(path)?)
                .map_err(|error| format!("{}: {error}", path.display()))?;
        }
        if let Some(path) = &self.ca_file {
            read(path)?;
            options = options.add_root_certificates(path.clone()).require_tls(true);
        }
        match (&self.certificate, &self.key) {
            (Some(certificate), Some(key)) => {
                read(certificate).and(read(key))?;
                Ok(options
                    .add_client_certificate(certificate.clone(), key.clone())
                    .require_tls(true))
            }
            (None, None) => Ok(options),
            _ => Err("`certificate` and `key` go together".into()),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("NATS: {0}")]
pub struct NatsError(String);

/// A connection that keeps trying for as long as the process runs.
#[derive(Clone)]
pub struct Nats {
    pub client: Client,
    pub jetstream: jetstream::Context,
    prefix: String,
    drills: bool,
    last_error: tokio::sync::watch::Receiver<String>,
}

impl Nats {
    /// Returns at once, whether or not the server is there.
    pub async fn connect(config: &NatsConfig) -> Result<Self, NatsError> {
        let (errors, last_error) = tokio::sync::watch::channel("not yet".to_owned());
        let client = (config.options().map_err(NatsError)?)
            .name("code15")
            .retry_on_initial_connect()
            .reconnect_delay_callback(
                |attempts| if attempts > 1 { RECONNECT_DELAY } else { Duration::ZERO },
            )
            .ping_interval(PING_INTERVAL)
            .request_timeout(Some(ANSWER_TIMEOUT))
            .event_callback(move |event| {
                errors.send_replace(event.to_string());
                async {}
            })
            .connect(&config.servers[..])
            .await
            .map_err(|error| NatsError(error.to_string()))?;
        let mut jetstream = jetstream::new(client.clone());
        jetstream.set_timeout(ANSWER_TIMEOUT);
        Ok(Self {
            client,
            jetstream,
            prefix: config.prefix.clone(),
            drills: config.drills,
            last_error,
        })
    }

    /// Why there is no connection, if there is none.
    pub fn trouble(&self) -> Option<String> {
        let is_down = self.client.connection_state() != State::Connected;
        is_down.then(|| format!("NATS is not connected ({})", *self.last_error.borrow()))
    }

    pub fn takes_drill_alerts(&self) -> bool {
        self.drills
    }

    pub fn subject(&self, rest: &str) -> String {
        format!("{}.{rest}", self.prefix)
    }

    /// The settings of the stream that takes every subject under `name`.
    pub fn stream(&self, name: &str) -> stream::Config {
        stream::Config {
            name: format!("{}_{name}", self.prefix).to_uppercase(),
            subjects: vec![self.subject(&format!("{name}.>"))],
            ..Default::default()
        }
    }

    /// Publishes durably. The stream is made only if it is missing, so an operator's settings stand.
    pub async fn store(
        &self,
        stream: stream::Config,
        subject: String,
        message: PublishMessage,
    ) -> Result<(), async_nats::Error> {
        if let Some(trouble) = self.trouble() {
            return Err(trouble.into());
        }
        let publish =
            async || self.jetstream.send_publish(subject.clone(), message.clone()).await?.await;
        if publish().await.is_err() {
            self.jetstream.get_or_create_stream(stream).await?;
            publish().await?;
        }
        Ok(())
    }
}

impl Destination for Nats {
    async fn send(&self, event: &Published) -> Result<(), Failure> {
        if !self.drills && event.is_drill() {
            return Ok(());
        }
        let stream = stream::Config {
            max_age: EVENTS_KEPT,
            duplicate_window: REPEATS_NOTICED,
            ..self.stream("events")
        };
        let message = PublishMessage::build()
            .message_id(crate::endpoint::message_id(&event.json))
            .header("Content-Type", "application/cloudevents+json")
            .payload(event.json.clone().into());
        let stored =
            self.store(stream, self.subject(&format!("events.{}", event.kind)), message).await;
        stored.map_err(|error| Failure::unreachable(error.to_string()))
    }
}
