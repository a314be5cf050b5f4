//! The audio and the serial port of a captured donor radio.

use std::time::Duration;

use code15_radio::serial::{self, Event, Link, Pin};
use code15_radio::{Control, Receiver, Reception, SAMPLE_RATE, Settings};

use super::Heard;
use crate::capture::Entry;
use crate::live::{push_with_controls, serial_emergency};

/// Audio that is later than this is not just a slow read.
const LATEST_AUDIO: Duration = Duration::from_millis(100);

pub struct Donor {
    receiver: Receiver,
    serial: Option<serial::Settings>,
    /// It is never asked for a command: the radio's answers are in the capture already.
    link: Option<Link>,
    levels: Vec<(Pin, bool)>,
    /// These wait for the audio that they came beside.
    controls: Vec<(Duration, Control)>,
    /// When the audio so far ended. A pipe may have run faster than time.
    audio_time: Duration,
    /// While the input flows, when its next samples should begin.
    audio_due: Option<Duration>,
    heard: Heard,
}

impl Donor {
    pub fn new(settings: Settings, serial: Option<serial::Settings>) -> Self {
        Self {
            receiver: Receiver::new(settings),
            link: serial.as_ref().map(Link::new),
            serial,
            levels: Vec::new(),
            controls: Vec::new(),
            audio_time: Duration::ZERO,
            audio_due: None,
            heard: Vec::new(),
        }
    }

    pub fn has_serial_port(&self) -> bool {
        self.serial.is_some()
    }

    pub fn play(&mut self, time: Duration, entry: Entry) {
        // A contact counts once it has held, which takes no new entry.
        self.follow_link(time);
        match entry {
            Entry::Audio { samples } => self.hear(time, &samples),
            Entry::AudioLost => self.receiver.handle(Control::AudioLost),
            Entry::AudioStopped => {
                self.audio_due = None;
                self.receiver.finish();
            }
            Entry::PortOpened => {
                self.close_link(time);
                self.levels.clear();
                self.link = self.serial.as_ref().map(Link::new);
            }
            Entry::Received { bytes } => {
                self.link.iter_mut().for_each(|link| link.handle_bytes(time, &bytes));
            }
            Entry::Level { pin, high } => {
                self.levels.retain(|(other, _)| *other != pin);
                self.levels.push((pin, high));
            }
            Entry::LinkLost => self.controls.push((time, Control::BusyUnknown)),
            _ => {}
        }
        self.follow_link(time);
        self.follow_receiver();
    }

    /// Words, or the name of another talker, may be missing here.
    pub fn break_off(&mut self, time: Duration) {
        self.close_link(time);
        self.audio_due = None;
        let waiting = self.controls.drain(..).map(|(_, control)| control);
        for control in waiting.chain([Control::BusyUnknown, Control::AudioLost]) {
            self.receiver.handle(control);
        }
        self.receiver.finish();
        self.follow_receiver();
        self.link = self.serial.as_ref().map(Link::new);
    }

    pub fn audio_time(&self) -> Duration {
        self.audio_time
    }

    pub fn take_heard(&mut self) -> Heard {
        std::mem::take(&mut self.heard)
    }

    fn hear(&mut self, time: Duration, samples: &[f32]) {
        let length = Duration::from_secs(samples.len() as u64) / SAMPLE_RATE;
        self.audio_time = time.max(self.audio_time + length);
        let start = time.saturating_sub(length);
        if let Some(due) = self.audio_due.filter(|&due| start > due + LATEST_AUDIO) {
            // On both sides of whatever the serial port said meanwhile.
            self.receiver.handle(Control::AudioLost);
            let place = self.controls.partition_point(|(at, _)| *at <= start);
            self.controls.insert(place, (start, Control::AudioLost));
            if !samples.is_empty() {
                let (seconds, gap) = (due.as_secs_f32(), (start - due).as_millis());
                tracing::warn!("after {seconds:.1} s, the capture lacks {gap} ms of audio");
            }
        }
        if !samples.is_empty() {
            self.audio_due = Some(self.audio_due.map_or(time, |due| time.max(due + length)));
        }
        let ages = self.controls.drain(..).map(|(at, control)| (time.saturating_sub(at), control));
        push_with_controls(&mut self.receiver, samples, ages);
    }

    fn close_link(&mut self, time: Duration) {
        self.link.iter_mut().for_each(|link| link.finish(time));
        self.follow_link(time);
    }

    fn follow_link(&mut self, time: Duration) {
        let Some(link) = &mut self.link else {
            return;
        };
        link.handle_time(time);
        let level = |pin| self.levels.iter().find(|level| level.0 == pin).map(|level| level.1);
        // It fails only until the first levels have come.
        let _ = link.handle_lines(time, |pin| level(pin).ok_or(()));
        while let Some(event) = link.poll_event() {
            match event {
                Event::Control(control) => self.controls.push((time, control)),
                Event::Emergency { radio_id, protocol, raw } => {
                    let signal = serial_emergency(radio_id, protocol, raw);
                    self.heard.push((time, Reception::Signal(signal)));
                }
                Event::Up | Event::Down(_) => {}
            }
        }
    }

    fn follow_receiver(&mut self) {
        while let Some(reception) = self.receiver.poll() {
            let offset = match &reception {
                Reception::Signal(signal) => signal.at,
                Reception::Transmission(transmission) => transmission.start,
            };
            let age = self.receiver.position().saturating_sub(offset);
            self.heard.push((self.audio_time.saturating_sub(age), reception));
        }
    }
}
