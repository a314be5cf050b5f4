//! The thread of one serial port.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use code15_engine::{PartKind, Report};
use code15_phrasebook::RadioId;
use code15_radio::serial::{self, Event, Traffic};
use code15_radio::{Control, Signal, SignalKind};
use tokio::sync::watch;

use super::status::Reporter;
use crate::capture::Entry;

/// Returns the thread's work. It has a runtime to itself, because USB adapters block in opening,
/// in closing and in reading their modem lines.
pub fn prepare(
    options: &serial::Options,
    reporter: Arc<Reporter>,
    controls: mpsc::Sender<(Instant, Control)>,
    mut running: watch::Receiver<()>,
) -> std::io::Result<impl FnOnce() + use<>> {
    let options = options.clone();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let mut port = ControlPort { reporter, controls, trouble: None };
    Ok(move || {
        runtime.block_on(async {
            tokio::select! {
                _ = serial::keep_open_for(&options, &mut port) => {}
                _ = running.changed() => {}
            }
        });
    })
}

pub fn serial_emergency(radio_id: Option<RadioId>, protocol: &'static str, raw: String) -> Signal {
    Signal { at: Duration::ZERO, kind: SignalKind::Emergency, radio_id, protocol, raw }
}

pub fn how_to_ask_again(channel: &str) -> String {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let name: String = channel.bytes().map(escape).collect();
    format!("ask again with POST /api/v1/channels/{name}/probe")
}

struct ControlPort {
    reporter: Arc<Reporter>,
    controls: mpsc::Sender<(Instant, Control)>,
    trouble: Option<String>,
}

impl serial::Owner for ControlPort {
    fn report(&mut self, event: Event) {
        let reporter = &self.reporter;
        match event {
            Event::Control(control) => {
                let now = Instant::now();
                if control == Control::BusyUnknown {
                    reporter.record(now, || Entry::LinkLost);
                }
                let _ = self.controls.send((now, control));
            }
            // Not by way of the audio thread, which may be the part that has failed.
            Event::Emergency { radio_id, protocol, raw } => {
                let signal = serial_emergency(radio_id, protocol, raw);
                reporter.send(|channel| Report::Signal { channel, at: Instant::now(), signal });
            }
            Event::Up => {
                self.trouble = None;
                reporter.clear(PartKind::Serial);
            }
            Event::Down(detail) => {
                let detail = detail.replace(serial::ASK_AGAIN, &how_to_ask_again(reporter.name()));
                match self.trouble.replace(detail.clone()) {
                    None => reporter.raise(PartKind::Serial, || detail),
                    Some(earlier) if earlier == detail => {}
                    // The fault stays up, but its remedy has changed.
                    Some(_) => {
                        tracing::warn!("{detail}");
                        reporter.send(|channel| Report::Fault {
                            part: PartKind::Serial.of(&channel),
                            detail,
                        });
                    }
                }
            }
        }
    }

    fn observe(&mut self, traffic: Traffic) {
        let entry = match traffic {
            Traffic::Opened => Entry::PortOpened,
            Traffic::Received(bytes) => Entry::Received { bytes: bytes.into() },
            Traffic::Sent(bytes) => Entry::Sent { bytes: bytes.into() },
            Traffic::Level(pin, high) => Entry::Level { pin, high },
            _ => return,
        };
        self.reporter.record(Instant::now(), || entry);
    }

    fn take_probe_request(&mut self) -> bool {
        self.reporter.take_probe_request()
    }
}
