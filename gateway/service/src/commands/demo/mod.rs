//! `code15 demo`: a short shift, played in real time into a gateway of its own.
//!
//! The clips go to a real channel as raw audio on loopback, so all that the board shows has come
//! through the squelch, the recognizer and the watch. Nothing is kept afterwards.

use std::collections::VecDeque;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::time::Duration;

use code15_console::Stored;
use code15_console::local;
use code15_console::{DEMO_LOGIN, DEMO_OPENED};
use code15_engine::{Gateway, printable};
use code15_journal::{Role, random_secret};
use code15_watch::CadMessage;
use futures_util::StreamExt;
use serde::Deserialize;
use serde_json::Value;
use tokio::net::UdpSocket;
use tokio::time::{interval, timeout};

use crate::config::{Config, parse_listen_address};
use crate::service::Service;

macro_rules! fixtures {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_bytes!(concat!("../../../../../audio-fixtures/", $name)))),*]
    };
}

const FIXTURES: &[(&str, &[u8])] = fixtures![
    "roster.csv",
    "clips/9-bravo.wav",
    "clips/code-15.wav",
    "clips/code-15-and-more.wav",
    "clips/code-15-no-call-sign.wav",
    "clips/code-50.wav",
    "clips/code-69-hot.wav",
    "clips/contact-medic-15.wav",
    "clips/contact-medic-21.wav",
    "clips/contact-medic-31.wav",
    "clips/emergency-button.wav",
    "clips/we-are-fine.wav",
];
const SHIFT: &str = include_str!("shift.jsonl");
const CONFIG: &str = include_str!("config.toml");
const USER: &str = "demo";
const WAIT_FOR_BROWSER: Duration = Duration::from_secs(15);
const LONGEST_CLIP: Duration = Duration::from_secs(30);
const PACKETS_PER_SECOND: u32 = 50;
const PACKET_SAMPLES: usize = 16_000 / PACKETS_PER_SECOND as usize;

#[derive(clap::Args)]
pub struct Args {
    /// Where to serve the console [default: a free port on this machine]
    #[arg(long, value_name = "ADDR", value_parser = parse_listen_address)]
    listen: Option<SocketAddr>,
    /// The speech model: a name from `code15 models list`, or a ggml file
    #[arg(long, value_name = "NAME_OR_PATH")]
    model: Option<String>,
}

/// A line of the shift.
#[derive(Deserialize)]
struct Cue {
    second: u32,
    cad: Option<Value>,
    audio: Option<String>,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let folder = tempfile::Builder::new().prefix("code15-demo-").tempdir()?;
        let radio = std::net::UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?;
        let mut config = configure(folder.path(), radio)?;
        config.listen = self.listen.unwrap_or(config.listen);
        config.recognition.model = self.model.unwrap_or(config.recognition.model);
        // Fetched now, with a progress bar, so that the shift does not start without it.
        crate::model_loading::open_model(&config.recognition.model)?;

        let runtime = tokio::runtime::Runtime::new()?;
        let outcome = runtime.block_on(async {
            let service = Service::start(config).await?;
            let gateway = service.gateway.clone();
            let secret = log_in(&gateway)?;
            outln!("\nOpen this link to log in to the console:\n\n    {}/login?demo={secret}\n", service.url);
            outln!("The shift starts when you do, or in {WAIT_FOR_BROWSER:?}. Its voices are synthetic,");
            outln!("and its timers are shortened. Ctrl-C ends the demo.\n");
            tokio::spawn(narrate(gateway.clone()));
            tokio::select! {
                stopped = service.run_until_stopped() => stopped,
                failed = play(gateway, radio) => failed,
            }
        });
        runtime.shutdown_background();
        outcome
    }
}

fn fixture(name: &str) -> &'static [u8] {
    FIXTURES.iter().find(|(known, _)| *known == name).expect("the shift uses only embedded files").1
}

fn configure(folder: &Path, radio: SocketAddr) -> anyhow::Result<Config> {
    let path = folder.join("code15.toml");
    std::fs::write(folder.join("roster.csv"), fixture("roster.csv"))?;
    std::fs::write(&path, format!("{CONFIG}device = \"udp:{radio}\"\n"))?;
    Config::load(Some(&path))
}

/// Nobody knows the user's password: the link is the only way in.
fn log_in(gateway: &Gateway) -> anyhow::Result<&'static str> {
    gateway.journal().add_user(USER, Role::Admin, &random_secret())?;
    let secret = gateway.journal().log_in(USER, gateway.now())?;
    Ok(DEMO_LOGIN.get_or_init(|| secret))
}

async fn narrate(gateway: Gateway) {
    let mut events = std::pin::pin!(gateway.follow(None));
    while let Some(event) = events.next().await {
        match Stored::parse(&event.json) {
            Ok(event) if event.kind() != "transmission.revised" => {
                let quote = if event.is_speech() { "\"" } else { "" };
                outln!(
                    "{}  {quote}{}{quote}",
                    local(event.time, "%T"),
                    printable(&event.line().text)
                );
            }
            _ => {}
        }
    }
}

/// Plays the shift and then silence, for ever: a channel with no samples would be a fault.
async fn play(gateway: Gateway, radio: SocketAddr) -> anyhow::Result<()> {
    let mut cues: VecDeque<Cue> =
        SHIFT.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
    let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let opened = tokio::spawn(timeout(WAIT_FOR_BROWSER, DEMO_OPENED.notified()));
    let mut clock = interval(Duration::from_secs(1) / PACKETS_PER_SECOND);
    let (mut on_air, mut packets_played) = (VecDeque::new(), 0_u32);
    loop {
        clock.tick().await;
        packets_played = packets_played.saturating_add(opened.is_finished().into());
        while cues.front().is_some_and(|cue| cue.second * PACKETS_PER_SECOND <= packets_played) {
            match cues.pop_front() {
                Some(Cue { cad: Some(message), .. }) => {
                    // Whoever is watching may have changed things, so a refusal is no fault.
                    gateway.submit(CadMessage::from_json(&message)?).await.ok();
                }
                Some(Cue { audio: Some(clip), .. }) => {
                    on_air.extend(code15_asr::audio::decode_clip(
                        fixture(&clip).to_vec(),
                        LONGEST_CLIP,
                    )?);
                }
                _ => outln!(
                    "\nThe shift is over. The console stays open: try Search, Review and Report.\n"
                ),
            }
        }
        let samples = (0..PACKET_SAMPLES).map(|_| on_air.pop_front().unwrap_or(0.0_f32));
        let packet: Vec<u8> =
            samples.flat_map(|sample| ((sample * 32_767.0) as i16).to_le_bytes()).collect();
        socket.send_to(&packet, radio).await?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cue_is_in_order_and_can_be_played() {
        let cues: Vec<Cue> =
            SHIFT.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert!(cues.is_sorted_by_key(|cue| cue.second));
        for cue in cues {
            assert!(cue.audio.is_none_or(|clip| !fixture(&clip).is_empty()));
            assert!(
                cue.cad.is_none_or(|message| CadMessage::from_json(&message)
                    .unwrap()
                    .ignored
                    .is_empty())
            );
        }
    }
}
