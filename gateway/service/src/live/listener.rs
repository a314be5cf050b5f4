//! The thread of one audio device: keeps it open, and feeds its channels.

use std::thread::sleep;
use std::time::{Duration, Instant};

use code15_engine::PartKind;
use code15_radio::capture::{Capture, Format, Source};
use tokio::sync::watch;

use super::channel::Channel;

/// The capture callback may not wake anybody, so the ring is looked at this often.
const TICK: Duration = Duration::from_millis(10);

/// An audio server may take two seconds to deliver its first samples.
const NO_SAMPLES_LIMIT: Duration = Duration::from_secs(4);

/// A software radio may stop sending when its squelch closes. That ends a transmission.
const SENDER_PAUSE: Duration = Duration::from_secs(1);

const FIRST_RETRY: Duration = Duration::from_millis(250);
const LONGEST_RETRY: Duration = Duration::from_secs(3);

pub struct Listener {
    pub source: Source,
    pub channels: Vec<Channel>,
    format: Format,
    running: watch::Receiver<()>,
    retry: Duration,
}

impl Listener {
    pub fn new(
        source: Source,
        format: Format,
        channel: Channel,
        running: watch::Receiver<()>,
    ) -> Self {
        Self { source, channels: vec![channel], format, running, retry: FIRST_RETRY }
    }

    pub fn run(mut self) {
        while self.is_running() {
            let opened = Capture::open(&self.source, &self.format);
            match opened.and_then(|capture| self.prepare_for(capture)) {
                // The fault goes out before the device is closed, which may hang.
                Ok(mut capture) => self.listen(&mut capture),
                Err(trouble) => self.raise(&trouble),
            }
            let failed = Instant::now();
            while self.is_running() && failed.elapsed() < self.retry {
                self.channels.iter_mut().for_each(Channel::follow_controls);
                sleep(TICK * 5);
            }
            self.retry = LONGEST_RETRY.min(self.retry * 2);
        }
    }

    fn prepare_for(&mut self, capture: Capture) -> Result<Capture, String> {
        for channel in &mut self.channels {
            let prepared = channel.set_rate(capture.rate());
            prepared.map_err(|cause| format!("{}: {cause}", self.source))?;
        }
        Ok(capture)
    }

    /// Returns when the device has failed or the gateway is stopping.
    fn listen(&mut self, capture: &mut Capture) {
        let is_card = matches!(self.source, Source::Card(_));
        if is_card {
            // Somebody may be in mid-sentence already.
            self.channels.iter_mut().for_each(Channel::note_gap);
        }
        let mut last_samples = Instant::now();
        let mut is_flowing = false;
        loop {
            // Asked before reading, so that the last samples are heard.
            let (is_running, failure) = (self.is_running(), capture.failure().map(str::to_owned));
            let waited = last_samples.elapsed();
            if capture.read() > 0 {
                (last_samples, is_flowing, self.retry) = (Instant::now(), true, FIRST_RETRY);
                let lost = capture.take_lost();
                self.channels.iter_mut().for_each(|channel| channel.hear(capture, lost));
            } else if waited >= NO_SAMPLES_LIMIT {
                self.raise(&self.no_samples());
                if is_card {
                    break;
                }
            } else if !is_card && waited >= SENDER_PAUSE && std::mem::take(&mut is_flowing) {
                self.channels.iter_mut().for_each(Channel::finish);
            }
            if !is_flowing {
                self.channels.iter_mut().for_each(Channel::follow_controls);
            }
            if let Some(failure) = &failure {
                self.raise(&format!("{} has stopped: {failure}", self.source));
            }
            if failure.is_some() || !is_running {
                break;
            }
            sleep(TICK);
        }
        for channel in &mut self.channels {
            channel.note_gap();
            channel.finish();
        }
    }

    fn no_samples(&self) -> String {
        let remedy = match self.source {
            Source::Card(_) => "Check its cable, and that its audio server is running",
            _ => "Check that the sender is running, and sends silence between transmissions",
        };
        format!("{} gives no samples. {remedy}", self.source)
    }

    fn raise(&self, trouble: &str) {
        for channel in &self.channels {
            channel.reporter.raise(PartKind::Audio, || trouble.into());
        }
    }

    fn is_running(&self) -> bool {
        self.running.has_changed().is_ok()
    }
}
