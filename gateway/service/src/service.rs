//! Starts every part of the gateway, and stops them in order.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context;
use axum::Router;
use axum_server::Handle;
use axum_server::tls_rustls::{RustlsAcceptor, RustlsConfig};
use code15_cad::{Endpoint, Nats};
use code15_console::Boards;
use code15_engine::{Gateway, PartKind, keep_pool};
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::Notify;
use tokio::task::{JoinHandle, spawn_blocking};
use tokio::time::sleep;

use crate::config::{Config, Tls};
use crate::drill::Drills;
use crate::outbox::Outboxes;
use crate::roster_file::RosterFile;
use crate::{api, control, live, retention, systemd};

const SIGXFSZ: i32 = 25;
/// Whatever a stop cannot finish in these times is in the journal for the next start.
const FINISH_RECOGNITION: Duration = Duration::from_secs(15);
const FINISH_DELIVERY: Duration = Duration::from_secs(2);
const FINISH_REQUESTS: Duration = Duration::from_secs(1);

/// A running gateway.
pub struct Service {
    pub gateway: Gateway,
    /// Such as `http://127.0.0.1:8015`.
    pub url: String,
    channels: live::Channels,
    outboxes: Outboxes,
    connections: Handle<SocketAddr>,
    server: JoinHandle<std::io::Result<()>>,
    stop_signals: StopSignals,
    reload: Arc<Notify>,
}

impl Service {
    pub async fn start(config: Config) -> anyhow::Result<Self> {
        let stop_signals = StopSignals::new()?;
        // By default a file-size limit ends the process. Caught, it is a full disk like any other.
        drop(signal(SignalKind::from_raw(SIGXFSZ))?);
        let endpoints = Endpoint::open_all(&config.webhooks)?;
        let tls = match &config.tls {
            Some(tls) => Some(load_certificate(tls).await?),
            None => None,
        };
        let nats = match &config.nats {
            Some(server) => Some(Nats::connect(server).await?),
            None => None,
        };
        let roster = config.roster.as_ref().map(|path| RosterFile::new(path, &config.data));
        let mut settings = config.engine_settings()?;
        settings.roster = roster.as_ref().map(|roster| roster.first().into());
        let (gateway, saved) = code15_engine::start(&settings)?;
        let listener = TcpListener::bind(config.listen)
            .with_context(|| format!("cannot listen on {}", config.listen))?;
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr()?);
        warn_of_gaps(&config);

        let reload = Arc::new(Notify::new());
        if let Some(roster) = roster {
            roster.follow(gateway.clone(), reload.clone()).await;
        }
        let outboxes = Outboxes::start(endpoints, nats.clone(), &gateway, &saved);
        if let Some(nats) = nats.filter(|_| config.has_workers()) {
            tokio::spawn(keep_pool(nats, settings.rules.clone(), gateway.clone()));
        }
        let reports = gateway.clone();
        let channels = live::start(&config.channels, move |report| reports.report(report))?;
        gateway.attach_meters(channels.meters());
        tokio::spawn(retention::enforce(gateway.clone(), config.retention));
        tokio::spawn(systemd::report_in(gateway.clone()));
        let boards = Boards::default();
        let drills = Drills::new(gateway.clone(), outboxes.clone(), boards.clone());
        if let Err(error) = control::serve(&config.data, gateway.clone(), drills) {
            tracing::warn!(
                "`code15 drill` cannot reach this gateway, which has no socket: {error}"
            );
        }
        let connections = Handle::new();
        let alerts_go_out = !config.webhooks.is_empty() || config.nats.is_some();
        let router = api::router(&config, gateway.clone(), outboxes.clone())?.merge(
            boards.attach(code15_console::router(gateway.clone(), tls.is_some(), alerts_go_out)),
        );
        let server = tokio::spawn(serve(listener, tls, router, connections.clone()));
        let service =
            Self { gateway, url, channels, outboxes, connections, server, stop_signals, reload };
        tracing::info!("keeping the journal in {}", config.data.display());
        tracing::info!("listening on {}", service.url);
        Ok(service)
    }

    pub fn reload_roster_on(&self, mut signal: Signal) {
        let reload = self.reload.clone();
        tokio::spawn(async move {
            while signal.recv().await.is_some() {
                reload.notify_one();
            }
        });
    }

    /// Runs until SIGTERM or Ctrl-C, then finishes what is in flight. A second signal cuts that short.
    pub async fn run_until_stopped(mut self) -> anyhow::Result<()> {
        tokio::select! {
            () = self.stop_signals.received() => tracing::info!("stopping"),
            ended = &mut self.server => return ended?.context("the HTTP server stopped"),
        }
        let Self { gateway, channels, outboxes, connections, server, .. } = self;
        let finish = async {
            gateway.stop_listening().await;
            spawn_blocking(move || channels.stop()).await?;
            wait_until(FINISH_RECOGNITION, async || {
                let is_deaf =
                    gateway.faults().iter().any(|fault| fault.part == PartKind::Recognizer.into());
                is_deaf || gateway.backlog().await.transmissions == 0
            })
            .await;
            gateway.flush().await;
            connections.graceful_shutdown(Some(FINISH_REQUESTS));
            server.await??;
            wait_until(FINISH_DELIVERY, async || {
                outboxes.backlogs().all(|(_, behind)| behind == 0)
            })
            .await;
            anyhow::Ok(())
        };
        tokio::select! {
            finished = finish => finished?,
            () = self.stop_signals.received() => {}
        }
        anyhow::ensure!(
            gateway.finish().await,
            "the journal's disk has failed: the last events are not saved"
        );
        Ok(())
    }
}

/// SIGTERM and Ctrl-C.
pub struct StopSignals([Signal; 2]);

impl StopSignals {
    pub fn new() -> std::io::Result<Self> {
        Ok(Self([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?]))
    }

    pub async fn received(&mut self) {
        let [terminate, interrupt] = &mut self.0;
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    }
}

async fn wait_until(limit: Duration, is_done: impl AsyncFn() -> bool) {
    let started = Instant::now();
    while !is_done().await && started.elapsed() < limit {
        sleep(Duration::from_millis(20)).await;
    }
}

fn warn_of_gaps(config: &Config) {
    let model = &config.recognition.model;
    if !code15_asr::models::is_tuned(model) {
        tracing::warn!(
            "the model {model} is not tuned for radio, so many true replies will raise an alert: \
             remove `model` from [recognition] to use the one that is"
        );
    }
    if !code15_asr::is_tuned_build() {
        tracing::warn!(
            "this build lacks whisper's fast kernels, so verdicts are slower: build it again with \
             GGML_LLAMAFILE=ON in the environment"
        );
    }
    if config.roster.is_none() {
        tracing::warn!(
            "there is no roster file: only units that CAD adds can be told apart on the radio"
        );
    }
    if config.tls.is_none() && !config.listen.ip().is_loopback() {
        tracing::warn!(
            "keys, passwords and health information cross the network in clear: set [tls]"
        );
    }
}

async fn load_certificate(Tls { certificate, key }: &Tls) -> anyhow::Result<RustlsConfig> {
    RustlsConfig::from_pem_file(certificate, key).await.with_context(|| {
        format!(
            "cannot use the TLS certificate {} with the key {}",
            certificate.display(),
            key.display()
        )
    })
}

async fn serve(
    listener: TcpListener,
    tls: Option<RustlsConfig>,
    router: Router,
    connections: Handle<SocketAddr>,
) -> std::io::Result<()> {
    listener.set_nonblocking(true)?;
    let service = router.into_make_service_with_connect_info::<SocketAddr>();
    let server = axum_server::from_tcp(listener)?.handle(connections);
    // Without it, a small event can wait 40 ms for the acknowledgement of the one before.
    let no_delay = axum_server::accept::NoDelayAcceptor::new();
    match tls {
        Some(tls) => {
            server.acceptor(RustlsAcceptor::new(tls).acceptor(no_delay)).serve(service).await
        }
        None => server.acceptor(no_delay).serve(service).await,
    }
}
