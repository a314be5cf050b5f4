//! A private NATS server with JetStream, and workers for it.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use futures_util::StreamExt;
use serde_json::Value;
use tempfile::TempDir;

use super::{Gateway, Running, code15, wait_for};

pub struct NatsServer {
    pub port: u16,
    process: Option<Running>,
    folder: TempDir,
}

impl NatsServer {
    pub fn start() -> Self {
        Self::with_settings("")
    }

    /// `settings` are in the server's own configuration language.
    pub fn with_settings(settings: &str) -> Self {
        let mut server = Self { port: 0, process: None, folder: TempDir::new().unwrap() };
        fs::write(server.path("nats.conf"), settings).unwrap();
        server.restart();
        server
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    /// The `[nats]` table that names this server.
    pub fn config(&self) -> String {
        format!("[nats]\nurl = '{}'\n", self.url())
    }

    pub fn kill(&mut self) {
        self.process = None;
    }

    /// On the same port and the same store.
    pub fn restart(&mut self) {
        self.kill();
        // The server takes -1 for any free port.
        let port = if self.port == 0 { "-1".into() } else { self.port.to_string() };
        let process = Command::new("nats-server")
            .args(["--config", "nats.conf", "--jetstream", "--store_dir", "store"])
            .args(["--addr", "127.0.0.1", "--port", &port])
            .current_dir(self.folder.path())
            // Debian puts it among the administrator's programs.
            .env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()))
            .stderr(File::create(self.path("log")).unwrap())
            .spawn();
        self.process = Some(Running(process.expect("nats-server is installed")));
        self.port = wait_for("NATS to listen", || {
            let log = fs::read_to_string(self.path("log")).unwrap();
            log.split_once("client connections on 127.0.0.1:")?.1.split_once('\n')?.0.parse().ok()
        });
    }

    pub fn stored_events(&self) -> Vec<Value> {
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let jetstream =
                async_nats::jetstream::new(async_nats::connect(self.url()).await.unwrap());
            let stream = jetstream.get_stream("CODE15_EVENTS").await.unwrap();
            let count = stream.cached_info().state.messages as usize;
            let config = async_nats::jetstream::consumer::pull::OrderedConfig::default();
            let messages = stream.create_consumer(config).await.unwrap().messages().await.unwrap();
            messages
                .take(count)
                .map(|message| serde_json::from_slice(&message.unwrap().payload).unwrap())
                .collect()
                .await
        })
    }

    pub fn start_worker(&self) -> Running {
        let log = File::options().create(true).append(true).open(self.path("workers")).unwrap();
        Running(code15().args(["worker", "--nats", &self.url()]).stderr(log).spawn().unwrap())
    }
}

impl Gateway {
    /// One series from `/metrics`, named without `code15_`.
    pub fn metric(&self, series: &str) -> f64 {
        let page = self.get("/metrics").send().unwrap().text().unwrap();
        let prefix = format!("code15_{series} ");
        page.lines().find_map(|line| line.strip_prefix(&prefix)?.parse().ok()).unwrap_or(0.0)
    }

    pub fn wait_for_metric(&self, series: &str, value: f64) {
        wait_for(&format!("{series} to be {value}"), || {
            (self.metric(series) == value).then_some(())
        });
    }
}
