//! The doctor's checks of each radio, made by running its channel for a few seconds.

use std::collections::{BTreeSet, HashMap};
use std::io::IsTerminal;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use code15_engine::{ChannelStatus, PartKind, Radios, Report};
use code15_radio::capture::{Card, Source};
use code15_radio::serial::Options;

use super::{Findings, Recording};
use crate::channel_config::ChannelConfig;
use crate::device::Device;
use crate::live;
use crate::live::how_to_ask_again;

const METER_EVERY: Duration = Duration::from_millis(50);

/// By now every part has either worked or given up, unless its driver hangs.
const VERDICT_LIMIT: Duration = Duration::from_secs(15);

/// Below this even a quiet input's own noise is missing.
const DEAD_DB: f32 = -100.0;
const QUIET_SPEECH_DB: f32 = -45.0;

/// Raw samples that arrive this much faster or slower than stated have another rate or format.
const RATE_TOLERANCE: f64 = 1.3;
const RATE_MEASURED_OVER: Duration = Duration::from_secs(3);

pub fn check(
    channels: &[ChannelConfig],
    period: Duration,
    recording: Option<&mut Recording>,
    findings: &mut Findings,
) {
    if channels.is_empty() {
        return findings.warn(
            "channels",
            "there are none, so only CAD and uploads are heard: add a [[channel]] with a device \
             from `code15 devices`",
        );
    }
    if channels.iter().any(|c| c.device == Device::Samples(Source::Stdin))
        && std::io::stdin().is_terminal()
    {
        findings.note("A channel reads standard input: pipe its samples into this command too.");
    }
    findings.note(format_args!("Listening for {period:?}. Transmit now to check the level."));
    match Trial::run(channels, period, recording) {
        Ok(trial) => channels.iter().for_each(|channel| trial.judge(channel, findings)),
        Err(error) => findings.fail("channels", format_args!("{error:#}")),
    }
}

#[derive(Default)]
struct Trial {
    /// Each part that has been reported on, with its first fault.
    faults: HashMap<String, Option<String>>,
    heard: HashMap<String, Heard>,
}

#[derive(Default)]
struct Heard {
    loudest_db: Option<f32>,
    was_keyed: bool,
    radio_ids: BTreeSet<String>,
    /// When samples were first seen, and how many seconds of them there were by then.
    first_samples: Option<(Instant, f64)>,
    /// Seconds of audio for each second of time.
    speed: Option<f64>,
}

impl Trial {
    fn run(
        configs: &[ChannelConfig],
        period: Duration,
        mut recording: Option<&mut Recording>,
    ) -> anyhow::Result<Self> {
        let (sender, reports) = mpsc::channel();
        let tap = recording.as_ref().map(|recording| &recording.tap);
        let channels = live::start_with_tap(configs, tap, move |report| _ = sender.send(report))?;
        let (meters, started, mut trial) = (channels.meters(), Instant::now(), Self::default());
        while started.elapsed() < period
            || !configs.iter().all(|config| trial.knows(config))
                && started.elapsed() < VERDICT_LIMIT
        {
            std::thread::sleep(METER_EVERY);
            recording.iter_mut().for_each(|recording| recording.writer.catch_up());
            reports.try_iter().for_each(|report| trial.note(report));
            meters.read().into_iter().for_each(|status| trial.measure(status));
        }
        channels.stop();
        reports.try_iter().for_each(|report| trial.note(report));
        Ok(trial)
    }

    fn knows(&self, config: &ChannelConfig) -> bool {
        let knows = |part: PartKind| self.faults.contains_key(&part.of(&config.name).to_string());
        knows(PartKind::Audio) && (config.serial.is_none() || knows(PartKind::Serial))
    }

    fn note(&mut self, report: Report) {
        match report {
            Report::Fault { part, detail } => {
                self.faults.entry(part.to_string()).or_default().get_or_insert(detail);
            }
            Report::Recovered { part } => _ = self.faults.entry(part.to_string()).or_default(),
            Report::Signal { channel, signal, .. } => {
                let ids = &mut self.heard.entry(channel).or_default().radio_ids;
                ids.extend(signal.radio_id.map(String::from));
            }
            Report::Transmission { channel, transmission, .. } => {
                let heard = self.heard.entry(channel).or_default();
                heard.was_keyed = true;
                heard.radio_ids.extend(transmission.radio_id.map(String::from));
            }
            Report::Keyed { .. } | Report::Draft { .. } | Report::Unkeyed { .. } => {}
        }
    }

    fn measure(&mut self, status: ChannelStatus) {
        if status.received_seconds == 0.0 {
            return;
        }
        let heard = self.heard.entry(status.name).or_default();
        heard.loudest_db = Some(status.level_db.max(heard.loudest_db.unwrap_or(f32::MIN)));
        let (since, before) =
            *heard.first_samples.get_or_insert((Instant::now(), status.received_seconds));
        heard.speed = (since.elapsed() >= RATE_MEASURED_OVER)
            .then(|| (status.received_seconds - before) / since.elapsed().as_secs_f64());
    }

    fn judge(&self, config: &ChannelConfig, findings: &mut Findings) {
        let audio = PartKind::Audio.of(&config.name).to_string();
        match self.faults.get(&audio) {
            Some(None) if matches!(config.device, Device::Rtp(_)) => {
                self.judge_rtp(config, findings)
            }
            Some(None) => findings.ok(&audio, format_args!("{} gives samples", config.device)),
            Some(Some(trouble)) => findings.fail(&audio, trouble),
            None => {
                findings.fail(&audio, format_args!("{} hangs: plug it in again", config.device))
            }
        }
        if matches!(&config.device, Device::Samples(Source::Card(name)) if Card::is_numbered(name))
        {
            let remedy = "use its name from `code15 devices`";
            findings
                .warn(&audio, format_args!("a card's number can change at a restart: {remedy}"));
        }
        for part in [PartKind::Overrun, PartKind::StuckMicrophone, PartKind::Clipping] {
            let part = part.of(&config.name).to_string();
            self.faults.get(&part).into_iter().flatten().for_each(|why| findings.warn(&part, why));
        }
        if let Some(heard) = self.heard.get(&config.name) {
            heard.judge(config, findings);
        }
        if let Some(options) = &config.serial {
            self.judge_link(&config.name, options, findings);
        }
    }

    /// Its port is open. A sender may have nothing to send until somebody transmits.
    fn judge_rtp(&self, config: &ChannelConfig, findings: &mut Findings) {
        let (audio, port) = (PartKind::Audio.of(&config.name).to_string(), &config.device);
        if self.heard.contains_key(&config.name) {
            findings.ok(&audio, format_args!("{port} receives G.711"));
        } else {
            let remedy = "run this again while a radio transmits. If there is still none, check \
                          the sender's destination and the firewall";
            findings.warn(&audio, format_args!("{port} is open, but no audio came: {remedy}"));
        }
        for part in live::RTP_PARTS {
            let check = part.of(&config.name).to_string();
            match (self.faults.get(&check), part) {
                (Some(Some(why)), PartKind::RtpSender | PartKind::RtpFormat) => {
                    findings.fail(&check, why)
                }
                (Some(Some(why)), _) => findings.warn(&check, why),
                _ => {}
            }
        }
    }

    fn judge_link(&self, channel: &str, options: &Options, findings: &mut Findings) {
        let check = &PartKind::Serial.of(channel).to_string();
        let (port, protocol) = (&options.settings.port, options.settings.protocol.name());
        if options.hardware_flow_control {
            let warning =
                "`hardware_flow_control` holds RTS high: be sure that it is not wired to PTT";
            findings.warn(check, warning);
        }
        let limit = if options.listen_only { "`listen_only`" } else { protocol };
        match (self.faults.get(check), options.asks_radio()) {
            // The gateway is stopped, so its API cannot be asked.
            (Some(Some(trouble)), _) => {
                findings.fail(check, trouble.replace(&how_to_ask_again(channel), "run this again"))
            }
            (Some(None), false) => findings.ok(
                check,
                format_args!("{port} is open. With {limit}, the radio cannot be asked if it is on"),
            ),
            (Some(None), _) => findings.ok(check, format_args!("the radio on {port} answers")),
            (None, _) => findings.fail(
                check,
                format_args!(
                    "{port} never finished starting: check that the radio speaks {protocol}"
                ),
            ),
        }
    }
}

impl Heard {
    fn judge(&self, config: &ChannelConfig, findings: &mut Findings) {
        let check = &format!("level:{}", config.name);
        let usual_speeds = 1.0 / RATE_TOLERANCE..RATE_TOLERANCE;
        if matches!(config.device, Device::Samples(Source::Stdin | Source::Udp(_)))
            && let Some(speed) = self.speed.filter(|speed| !usual_speeds.contains(speed))
        {
            findings.warn(
                &PartKind::Audio.of(&config.name).to_string(),
                format_args!(
                    "samples arrive at {speed:.2} times the stated rate: make `sample_rate`, \
                     `sample_format` and `side` match the sender"
                ),
            );
        }
        let Some(level) = self.loudest_db else {
            return;
        };
        let again = "run this again while a radio transmits";
        match (self.was_keyed, level) {
            (false, ..DEAD_DB) => findings.warn(
                check,
                format_args!("there is only digital silence: unmute the input, and {again}"),
            ),
            (false, _) => findings.warn(
                check,
                format_args!("no speech was heard (the loudest was {level:.0} dBFS): {again}"),
            ),
            (true, ..QUIET_SPEECH_DB) => findings.warn(
                check,
                format_args!(
                    "transmissions reach only {level:.0} dBFS: turn up the donor's volume or the \
                     input's gain, to about -15"
                ),
            ),
            (true, _) => findings.ok(check, format_args!("transmissions reach {level:.0} dBFS")),
        }
        if !self.radio_ids.is_empty() {
            let ids = Vec::from_iter(self.radio_ids.iter().map(String::as_str)).join(", ");
            findings.ok(&format!("ids:{}", config.name), format_args!("heard {ids}"));
        }
    }
}
