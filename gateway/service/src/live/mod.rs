//! Live donor radios.
//!
//! Each audio device has a thread ([`listener`]) that feeds one or two [`channel`]s, and each
//! serial port has another ([`control_port`]). Neither waits for anything but its own radio, so
//! an emergency gets through however busy the rest of the gateway is. An [`rtp_channel`] has one
//! thread for everything.

mod channel;
mod control_port;
mod health;
mod listener;
mod rtp_channel;
mod status;

use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use code15_engine::Report;
use tokio::sync::watch;

use crate::capture::Tap;
use crate::channel_config::{ChannelConfig, validate};
use crate::device::Device;
use channel::Channel;
pub use channel::push_with_controls;
pub use control_port::{how_to_ask_again, serial_emergency};
use listener::Listener;
pub use rtp_channel::PARTS as RTP_PARTS;
use rtp_channel::RtpChannel;
pub use status::Meters;
use status::Reporter;

/// A sound driver can hang in opening or closing, and must not hold up the gateway's exit.
const STOP_LIMIT: Duration = Duration::from_secs(2);

/// The running channels. Dropping this stops them too, but does not wait.
pub struct Channels {
    meters: Meters,
    running: watch::Sender<()>,
    /// Disconnects when the last thread has ended.
    threads: mpsc::Receiver<()>,
}

/// Starts listening. `report` is called from the channels' threads, and must not block.
///
/// A device or port that is missing is a fault, not an error: it is picked up when it appears.
pub fn start(
    configs: &[ChannelConfig],
    report: impl Fn(Report) + Send + Sync + 'static,
) -> anyhow::Result<Channels> {
    start_with_tap(configs, None, report)
}

/// Like [`start`], and what the inputs of the tap's channel give goes to the tap too.
pub fn start_with_tap(
    configs: &[ChannelConfig],
    tap: Option<&Tap>,
    report: impl Fn(Report) + Send + Sync + 'static,
) -> anyhow::Result<Channels> {
    validate(configs)?;
    let report = Arc::new(report);
    let (running, _) = watch::channel(());
    let (alive, threads) = mpsc::channel();
    let spawn = |name: String, work: Box<dyn FnOnce() + Send>| {
        let alive = alive.clone();
        thread::Builder::new().name(name).spawn(move || {
            work();
            drop(alive);
        })
    };

    let mut reporters = Vec::new();
    let mut listeners: Vec<Listener> = Vec::new();
    for config in configs {
        let tap = tap.filter(|tap| tap.channel == config.name).cloned();
        let reporter = Arc::new(Reporter::new(&config.name, report.clone(), tap));
        reporters.push(reporter.clone());
        let source = match &config.device {
            Device::Samples(source) => source,
            &Device::Rtp(address) => {
                let channel = RtpChannel::new(address, config, reporter, running.subscribe());
                spawn(format!("rtp {}", config.name), Box::new(|| channel.run()))?;
                continue;
            }
        };
        let (controls, received) = mpsc::channel();
        if let Some(serial) = &config.serial {
            let work =
                control_port::prepare(serial, reporter.clone(), controls, running.subscribe())?;
            spawn(format!("serial {}", config.name), Box::new(work))?;
        }
        let channel = Channel::new(config, reporter, received);
        match listeners.iter_mut().find(|listener| listener.source == *source) {
            Some(listener) => listener.channels.push(channel),
            None => listeners.push(Listener::new(
                source.clone(),
                config.format(),
                channel,
                running.subscribe(),
            )),
        }
    }
    for (number, listener) in (1..).zip(listeners) {
        spawn(format!("audio {number}"), Box::new(|| listener.run()))?;
    }
    Ok(Channels { meters: Meters::new(reporters), running, threads })
}

impl Channels {
    pub fn meters(&self) -> Meters {
        self.meters.clone()
    }

    /// Reports whatever is being said as a last transmission, and closes every device and port.
    pub fn stop(self) {
        drop(self.running);
        let _ = self.threads.recv_timeout(STOP_LIMIT);
    }
}
