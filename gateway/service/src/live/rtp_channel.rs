//! The thread of one RTP channel: keeps its port open, and reports what its feed hears.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use code15_engine::{PartKind, Report};
use code15_radio::capture::Meter;
use code15_radio::rtp::{self, Feed, News, Trouble};
use tokio::sync::watch;

use super::health::{Health, Symptoms};
use super::status::Reporter;
use crate::capture::Entry;
use crate::channel_config::ChannelConfig;

const TICK: Duration = Duration::from_millis(10);
const RETRY: Duration = Duration::from_millis(500);

const LARGEST_DATAGRAM: usize = 65_536;
/// So that a flood cannot keep the feed's time, or the gateway's exit, waiting.
const DATAGRAMS_AT_ONCE: usize = 256;

/// Longer than the gaps of a sender that sends in bursts. After it the meter falls.
const METER_HOLD: Duration = Duration::from_millis(600);

/// How long a fault stays up after its last cause, so that somebody sees it.
const SHOWN: Duration = Duration::from_secs(60);
/// This one asks the dispatcher to call a crew.
const CUT_SHORT_SHOWN: Duration = Duration::from_secs(300);
/// An open fault's words follow its latest cause, but no faster than this.
const REWORDED_AFTER: Duration = Duration::from_secs(1);

pub const PARTS: [PartKind; 5] = [
    PartKind::RtpSender,
    PartKind::RtpFormat,
    PartKind::PacketLoss,
    PartKind::CutShort,
    PartKind::Overlap,
];

pub struct RtpChannel {
    address: SocketAddr,
    config: ChannelConfig,
    reporter: Arc<Reporter>,
    running: watch::Receiver<()>,
    health: Health,
    meter: Meter,
    last_audio: Option<Instant>,
    is_keyed: bool,
    faults: BTreeMap<PartKind, Fault>,
}

struct Fault {
    trouble: Trouble,
    worded: Instant,
    last_cause: Instant,
}

impl RtpChannel {
    pub fn new(
        address: SocketAddr,
        config: &ChannelConfig,
        reporter: Arc<Reporter>,
        running: watch::Receiver<()>,
    ) -> Self {
        let suspects = "that the sender is running, and that its packets reach this port";
        Self {
            address,
            config: config.clone(),
            reporter,
            running,
            health: Health::new(config.silence_limit, suspects),
            meter: Meter::new(rtp::SAMPLE_RATE),
            last_audio: None,
            is_keyed: false,
            faults: BTreeMap::new(),
        }
    }

    pub fn run(mut self) {
        while self.is_running() {
            let outcome = match rtp::listen(self.address) {
                Ok(socket) => self.listen(&socket).map_err(|cause| format!("has failed: {cause}")),
                Err(cause) => Err(format!("cannot be opened: {cause}")),
            };
            if let Err(trouble) = outcome {
                self.reporter
                    .raise(PartKind::Audio, || format!("{} {trouble}", self.config.device));
                sleep(RETRY);
            }
        }
    }

    /// Returns when the socket has failed or the gateway is stopping.
    fn listen(&mut self, socket: &UdpSocket) -> std::io::Result<()> {
        let allowed_senders = self.config.allowed_senders.clone();
        let mut feed = Feed::new(self.config.receiver_settings(), allowed_senders, Instant::now());
        self.reporter.record(Instant::now(), || Entry::RtpOpened);
        let mut datagram = vec![0; LARGEST_DATAGRAM];
        // A stream stops between transmissions, so an open port is all that can be asked.
        self.reporter.clear(PartKind::Audio);
        loop {
            // Asked before reading, so that the last packets are heard.
            let (is_running, now) = (self.is_running(), Instant::now());
            let is_drained = read_into(&mut feed, socket, &mut datagram, &self.reporter);
            if !is_running || is_drained.is_err() {
                feed.finish(now);
                self.pass_on(&mut feed, now);
                return is_drained.map(drop);
            }
            feed.handle_time(now);
            self.pass_on(&mut feed, now);
            self.check_health(&feed, now);
            if is_drained? {
                sleep(TICK);
            }
        }
    }

    fn pass_on(&mut self, feed: &mut Feed, now: Instant) {
        while let Some(news) = feed.poll() {
            match news {
                News::Signal { at, signal } => {
                    self.reporter.send(|channel| Report::Signal { channel, at, signal });
                }
                News::Transmission { started, transmission } => {
                    self.is_keyed = false;
                    self.reporter.send(|channel| Report::Transmission {
                        channel,
                        started,
                        transmission,
                    });
                }
                News::Audio(samples) => {
                    self.last_audio = Some(now);
                    self.meter.push(&samples);
                    let seconds = samples.len() as f64 / f64::from(rtp::SAMPLE_RATE);
                    self.reporter.update(|status| status.received_seconds += seconds);
                }
                News::Trouble(trouble) => self.raise(trouble, now),
                _ => {}
            }
        }
        self.reporter.report_keying(&mut self.is_keyed, feed.is_keyed());
        if let Some(samples) = feed.draft() {
            self.reporter.send(|channel| Report::Draft { channel, samples });
        }
    }

    fn raise(&mut self, trouble: Trouble, now: Instant) {
        if let Trouble::Lost(samples) = trouble {
            self.reporter.update(|status| status.lost_samples += samples);
        }
        let part = match trouble {
            Trouble::Refused(_) => PartKind::RtpSender,
            Trouble::NotRtp(_) | Trouble::Empty(_) | Trouble::PayloadType(_) => PartKind::RtpFormat,
            Trouble::CutShort(_) => PartKind::CutShort,
            Trouble::Overlap => PartKind::Overlap,
            _ => PartKind::PacketLoss,
        };
        // Each one may be about another crew, so each is an event.
        if part == PartKind::CutShort && self.faults.remove(&part).is_some() {
            self.reporter.clear(part);
        }
        match self.faults.get_mut(&part) {
            Some(open) if open.trouble == trouble || now < open.worded + REWORDED_AFTER => {
                return open.last_cause = now;
            }
            Some(_) => self.reporter.send(|channel| Report::Fault {
                part: part.of(&channel),
                detail: trouble.to_string(),
            }),
            None => self.reporter.raise(part, || trouble.to_string()),
        }
        self.faults.insert(part, Fault { trouble, worded: now, last_cause: now });
    }

    fn check_health(&mut self, feed: &Feed, now: Instant) {
        self.faults.retain(|part, fault| match part {
            // A sender that cannot be heard is no better for being quiet between transmissions.
            PartKind::RtpSender | PartKind::RtpFormat
                if self.last_audio <= Some(fault.last_cause) =>
            {
                true
            }
            PartKind::CutShort => now < fault.last_cause + CUT_SHORT_SHOWN,
            _ => now < fault.last_cause + SHOWN,
        });
        for part in PARTS.into_iter().filter(|part| !self.faults.contains_key(part)) {
            self.reporter.clear(part);
        }
        if self.last_audio.is_some_and(|last| now > last + METER_HOLD) {
            self.meter.push(&[0.0; TICK.as_millis() as usize * rtp::SAMPLE_RATE as usize / 1_000]);
        }
        let is_clipping = self.meter.is_clipping();
        self.reporter.update(|status| {
            (status.level_db, status.clipping) = (self.meter.level_db(), is_clipping);
            status.busy = self.is_keyed;
        });
        let quiet_for = now.saturating_duration_since(feed.last_sound());
        let symptoms = Symptoms { quiet_for, is_stuck: feed.is_stuck(), is_clipping };
        self.health.check(symptoms, now, &self.reporter);
    }

    fn is_running(&self) -> bool {
        self.running.has_changed().is_ok()
    }
}

/// Says whether the socket is now empty.
fn read_into(
    feed: &mut Feed,
    socket: &UdpSocket,
    datagram: &mut [u8],
    reporter: &Reporter,
) -> std::io::Result<bool> {
    for _ in 0..DATAGRAMS_AT_ONCE {
        match socket.recv_from(datagram) {
            Ok((count, from)) => {
                let (bytes, now) = (&datagram[..count], Instant::now());
                reporter.record(now, || Entry::Datagram { from, bytes: bytes.into() });
                feed.handle_datagram(from, bytes, now);
            }
            Err(cause) if cause.kind() == ErrorKind::WouldBlock => return Ok(true),
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            Err(cause) => return Err(cause),
        }
    }
    Ok(false)
}
