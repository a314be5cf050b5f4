//! How a command on the gateway's own machine reaches it: one line of JSON each way, over a local
//! socket. Only the journal's owner and root are answered. They could make a key anyway.

use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use code15_engine::Gateway;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::time::{sleep, timeout};

use crate::drill::Drills;

const ROOT: u32 = 0;
const MAX_REQUEST_BYTES: u64 = 4096;
/// Longer than the longest drill.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(600);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Drill { by: String, wait_seconds: u16 },
    DropRosterOverrides { by: String, unit: Option<String> },
}

/// Where the gateway of a data folder listens.
struct Address {
    /// In Linux's abstract namespace: a socket file would trip whatever copies the folder.
    name: String,
    owner: u32,
}

impl Address {
    fn of(data: &Path) -> io::Result<Self> {
        let journal = std::fs::metadata(data.join("journal.db"))?;
        let name = format!("\0code15-{}-{}", journal.dev(), journal.ino());
        Ok(Self { name, owner: journal.uid() })
    }

    /// Anybody can use such a name, so each end looks at who the other is.
    fn trusts(&self, other: &UnixStream) -> bool {
        other.peer_cred().is_ok_and(|user| [ROOT, self.owner].contains(&user.uid()))
    }
}

pub fn serve(data: &Path, gateway: Gateway, drills: Drills) -> io::Result<()> {
    let address = Address::of(data)?;
    let listener = UnixListener::bind(&address.name)?;
    tokio::spawn(async move {
        loop {
            match listener.accept().await {
                Ok((stream, _)) if address.trusts(&stream) => {
                    tokio::spawn(answer(stream, gateway.clone(), drills.clone()));
                }
                Ok(_) => {}
                // The process is out of files, for the moment.
                Err(_) => sleep(Duration::from_secs(1)).await,
            }
        }
    });
    Ok(())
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
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let answer = runtime.block_on(async { timeout(ANSWER_TIMEOUT, exchange(data, request)).await });
    let Some(line) = answer.context("the gateway did not answer")?? else { return Ok(None) };
    let outcome: Result<T, String> = serde_json::from_str(&line)
        .map_err(|_| anyhow!("the gateway stopped, or does not run as this user"))?;
    outcome.map(Some).map_err(|problem| anyhow!(problem))
}

async fn exchange(data: &Path, request: &Request) -> anyhow::Result<Option<String>> {
    let connect = async {
        let address = Address::of(data)?;
        io::Result::Ok((UnixStream::connect(&address.name).await?, address))
    };
    let is_absent = |kind| matches!(kind, ErrorKind::NotFound | ErrorKind::ConnectionRefused);
    let (mut stream, address) = match connect.await {
        Ok(connection) => connection,
        Err(error) if is_absent(error.kind()) => return Ok(None),
        Err(error) => anyhow::bail!(
            "cannot reach the gateway in {} ({error}): run this as the gateway's own user",
            data.display()
        ),
    };
    ensure!(address.trusts(&stream), "what answers does not run as the journal's owner");
    stream.write_all(format!("{}\n", json!(request)).as_bytes()).await?;
    let mut line = String::new();
    BufReader::new(stream).read_line(&mut line).await.context("the gateway did not answer")?;
    Ok(Some(line))
}
