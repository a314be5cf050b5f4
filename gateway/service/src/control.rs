//! How a command on the gateway's own machine reaches it: one line of JSON each way, over a socket
//! in the data folder. Whoever can open that folder could make a key anyway, so none is asked for.

use std::fs::{self, File, Permissions};
use std::io::{self, BufRead, ErrorKind, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow};
use code15_engine::Gateway;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};

use crate::drill::Drills;

const SOCKET: &str = "control.sock";
const MAX_REQUEST_BYTES: u64 = 4096;
/// A socket's path may have 107 bytes on Linux, and fewer elsewhere.
const LONGEST_PATH_BYTES: usize = 100;
/// Longer than the longest drill.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(600);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Drill { by: String, wait_seconds: u16 },
    DropRosterOverrides { by: String, unit: Option<String> },
}

/// The caller holds the folder's lock, so a socket that is there was left by a gateway that is gone.
pub fn serve(data: &Path, gateway: Gateway, drills: Drills) -> io::Result<()> {
    let path = data.join(SOCKET);
    fs::remove_file(&path).ok();
    let listener = by_short_path(data, UnixListener::bind)?;
    fs::set_permissions(&path, Permissions::from_mode(0o600))?;
    let owner = fs::metadata(&path)?.uid();
    tokio::spawn(async move {
        loop {
            match listener.accept().await {
                Ok((stream, _))
                    if stream.peer_cred().is_ok_and(|it| [0, owner].contains(&it.uid())) =>
                {
                    tokio::spawn(answer(stream, gateway.clone(), drills.clone()));
                }
                Ok(_) => {}
                // The process is out of files, for the moment.
                Err(_) => tokio::time::sleep(Duration::from_secs(1)).await,
            }
        }
    });
    Ok(())
}

pub fn close(data: &Path) {
    fs::remove_file(data.join(SOCKET)).ok();
}

async fn answer(mut stream: UnixStream, gateway: Gateway, drills: Drills) -> io::Result<()> {
    let mut line = String::new();
    BufReader::new((&mut stream).take(MAX_REQUEST_BYTES)).read_line(&mut line).await?;
    let outcome: Result<Value, String> = match serde_json::from_str(&line) {
        Ok(Request::Drill { by, wait_seconds }) => {
            let wait = Duration::from_secs(wait_seconds.into());
            drills.run(by, wait).await.map(|it| json!(it)).map_err(|error| format!("{error:#}"))
        }
        Ok(Request::DropRosterOverrides { by, unit }) => {
            let dropped = gateway
                .update(move |watch, now| watch.drop_roster_overrides(now, unit.as_deref(), &by));
            let dropped = dropped.await;
            gateway.flush().await;
            dropped.map(|units| json!(units)).map_err(|refusal| refusal.to_string())
        }
        Err(_) => Err("the gateway is of another version than this command: restart it".into()),
    };
    stream.write_all(format!("{}\n", json!(outcome)).as_bytes()).await
}

/// `None` if no gateway is running on that folder.
pub fn ask<T: DeserializeOwned>(data: &Path, request: &Request) -> anyhow::Result<Option<T>> {
    let mut stream = match by_short_path(data, std::os::unix::net::UnixStream::connect) {
        Ok(stream) => stream,
        Err(error)
            if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::ConnectionRefused) =>
        {
            return Ok(None);
        }
        Err(error) => anyhow::bail!(
            "cannot reach the gateway in {} ({error}): run this as the gateway's own user",
            data.display()
        ),
    };
    stream.set_read_timeout(Some(ANSWER_TIMEOUT))?;
    writeln!(stream, "{}", json!(request))?;
    let mut line = String::new();
    io::BufReader::new(stream).read_line(&mut line).context("the gateway did not answer")?;
    let outcome: Result<T, String> = serde_json::from_str(&line)
        .map_err(|_| anyhow!("the gateway stopped before it answered"))?;
    outcome.map(Some).map_err(|problem| anyhow!(problem))
}

fn by_short_path<T>(data: &Path, open: impl FnOnce(PathBuf) -> io::Result<T>) -> io::Result<T> {
    let path = data.join(SOCKET);
    if path.as_os_str().len() <= LONGEST_PATH_BYTES {
        return open(path);
    }
    let folder = File::open(data)?;
    open(format!("/proc/self/fd/{}/{SOCKET}", folder.as_raw_fd()).into())
}
