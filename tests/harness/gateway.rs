//! `code15 run` in a temporary folder, on a free loopback port.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};

use reqwest::blocking::{Client, RequestBuilder, Response};
use serde_json::Value;
use tempfile::TempDir;

use super::{client, code15, of_type, wait_for};

pub const API_KEY: &str = "a-key-for-the-tests-only";
pub const ROSTER: &str =
    "unit,radio_id,role\nDispatch,0001,dispatch\nMedic 21,1021,crew\nMedic 4,1004,crew\n";

/// The folder of a gateway: `roster.csv`, `code15.toml`, `data/` and `log`.
pub struct Setup {
    folder: TempDir,
    environment: Vec<(String, String)>,
}

impl Setup {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let setup = Self { folder, environment: Vec::new() };
        setup.roster(ROSTER).config("")
    }

    pub fn roster(self, csv: &str) -> Self {
        fs::write(self.path("roster.csv"), csv).unwrap();
        self
    }

    pub fn config(self, toml: &str) -> Self {
        fs::write(self.path("code15.toml"), toml).unwrap();
        self
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.environment.push((name.into(), value.into()));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The `code15 run` command for this folder.
    pub fn command(&self) -> Command {
        let mut command = code15();
        command
            .current_dir(self.folder.path())
            .args(["run", "--config", "code15.toml", "--roster", "roster.csv"])
            .args(["--data", "data", "--listen", "127.0.0.1:0"])
            .env("CODE15_API_KEY", API_KEY)
            .envs(self.environment.iter().cloned());
        command
    }

    pub fn start(self) -> Gateway {
        let (process, url) = self.spawn();
        Gateway { process, url, setup: self, client: client() }
    }

    fn spawn(&self) -> (Child, String) {
        let log = self.path("log");
        let mut command = self.command();
        command.stdin(Stdio::piped()).stderr(File::create(&log).unwrap());
        let mut process = command.spawn().unwrap();
        let url = wait_for("the gateway to listen", || {
            let exit = process.try_wait().unwrap();
            let log = fs::read_to_string(&log).unwrap();
            assert!(exit.is_none(), "the gateway stopped:\n{log}");
            let (url, _) = log.split_once("listening on ")?.1.split_once('\n')?;
            Some(url.to_owned())
        });
        (process, url)
    }
}

/// A running gateway, killed when dropped.
pub struct Gateway {
    pub process: Child,
    /// Such as `http://127.0.0.1:41234`. A restart changes the port.
    pub url: String,
    pub setup: Setup,
    client: Client,
}

impl Gateway {
    pub fn start() -> Self {
        Setup::new().start()
    }

    pub fn get(&self, path: &str) -> RequestBuilder {
        self.client.get(format!("{}{path}", self.url)).bearer_auth(API_KEY)
    }

    pub fn post(&self, path: &str) -> RequestBuilder {
        self.client.post(format!("{}{path}", self.url)).bearer_auth(API_KEY)
    }

    pub fn get_json(&self, path: &str) -> Value {
        self.get(path).send().unwrap().json().unwrap()
    }

    pub fn try_cad(&self, message: &Value) -> Response {
        self.post("/api/v1/cad").json(message).send().unwrap()
    }

    /// Sends a CAD message that must be accepted.
    pub fn cad(&self, message: Value) {
        let response = self.try_cad(&message);
        assert!(response.status().is_success(), "{message}: {:?}", response.text());
    }

    /// Every event so far, oldest first.
    pub fn events(&self) -> Vec<Value> {
        let mut events: Vec<Value> = Vec::new();
        loop {
            let after = events.last().map_or("0", |last| last["id"].as_str().unwrap());
            let page = self.get_json(&format!("/api/v1/events?after={after}"));
            match page.as_array().unwrap().as_slice() {
                [] => return events,
                page => events.extend_from_slice(page),
            }
        }
    }

    /// The first event of a type, named without `code15.`, that `wanted` accepts.
    pub fn wait_for_event(&self, kind: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        wait_for(kind, || {
            of_type(&self.events(), kind).into_iter().find(|event| wanted(event)).cloned()
        })
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.setup.path("log")).unwrap_or_default()
    }

    /// The log, once it holds these words. It is written a moment after the events that it tells of.
    pub fn wait_for_log(&self, words: &str) -> String {
        wait_for(words, || Some(self.log()).filter(|log| log.contains(words)))
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }

    /// Sends SIGTERM and waits for the exit.
    pub fn terminate(&mut self) -> ExitStatus {
        let kill = format!("kill -TERM {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        wait_for("the gateway to stop", || self.process.try_wait().unwrap())
    }

    /// Kills the gateway if it still runs, and starts it on the same data.
    pub fn restart(&mut self) {
        self.kill();
        (self.process, self.url) = self.setup.spawn();
    }
}

impl Drop for Gateway {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("gateway log:\n{}", self.log());
        }
    }
}
