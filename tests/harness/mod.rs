//! Runs the real binary, and stands in for the systems around it.

pub mod calls;
pub mod folder;
mod gateway;
mod nats;
mod receiver;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use serde_json::Value;

pub use gateway::{API_KEY, Gateway, ROSTER, Setup};
pub use nats::NatsServer;
pub use receiver::{Delivery, Receiver};

/// Long enough for a loaded machine. Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// The binary, or the one that `CODE15_BINARY` names, such as an installed package's. It has one
/// recognition thread, because tests run side by side.
pub fn code15() -> Command {
    let mut command = Command::new(
        std::env::var_os("CODE15_BINARY").unwrap_or(env!("CARGO_BIN_EXE_code15").into()),
    );
    command
        .env("CODE15_MODEL_SOURCE", "package")
        .env("CODE15_THREADS", "1")
        .env_remove("CODE15_API_KEY");
    command
}

/// A path from the root of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// A path under `audio-fixtures/`.
pub fn fixture(path: &str) -> PathBuf {
    repository("audio-fixtures").join(path)
}

pub fn stdout(output: &Output) -> String {
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// Standard output, which must be JSON Lines and nothing else.
pub fn json_lines(output: &Output) -> Vec<Value> {
    stdout(output)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {line}")))
        .collect()
}

/// The events of one type, named without `code15.`.
pub fn of_type<'a>(events: &'a [Value], kind: &str) -> Vec<&'a Value> {
    let wanted = format!("code15.{kind}");
    events.iter().filter(|event| event["type"] == wanted).collect()
}

/// Polls until `probe` finds something.
pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// An HTTP client that keeps no cookies and uses no proxy.
pub fn client() -> reqwest::blocking::Client {
    client_builder().build().unwrap()
}

pub fn client_builder() -> reqwest::blocking::ClientBuilder {
    #[expect(deprecated, reason = "the same provider as the gateway")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    reqwest::blocking::Client::builder().no_proxy().timeout(PATIENCE)
}

/// A child process that is killed when dropped.
pub struct Running(pub std::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs a command that must succeed, and returns its standard output.
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", stderr(&output));
    stdout(&output)
}

/// Runs a command that must end with an error of its own, and returns its standard error.
pub fn fail(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)), "{command:?}: {output:?}");
    stderr(&output)
}

/// Makes a self-signed `certificate.pem` for 127.0.0.1, and its `key.pem`.
pub fn make_certificate(folder: &Path) -> [PathBuf; 2] {
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=gateway \
                   -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE \
                   -keyout key.pem -out certificate.pem";
    succeed(Command::new("openssl").args(request.split_whitespace()).current_dir(folder));
    ["certificate.pem", "key.pem"].map(|name| folder.join(name))
}
