//! The thread of one serial port.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use code15_radio::serial::{self, Event};
use code15_radio::{Control, Signal, SignalKind};
use tokio::sync::watch;

use super::Report;
use super::status::{Part, Reporter};

/// Returns the thread's work. It has a runtime to itself, because USB adapters block in opening,
/// in closing and in reading their modem lines.
pub fn prepare(
    settings: &serial::Settings,
    reporter: Arc<Reporter>,
    controls: mpsc::Sender<(Instant, Control)>,
    mut running: watch::Receiver<()>,
) -> std::io::Result<impl FnOnce() + use<>> {
    let settings = settings.clone();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let handle = move |event| match event {
        Event::Control(control) => _ = controls.send((Instant::now(), control)),
        // Not by way of the audio thread, which may be the part that has failed.
        Event::Emergency { radio_id, protocol, raw } => {
            let kind = SignalKind::Emergency;
            let signal = Signal { at: Duration::ZERO, kind, radio_id, protocol, raw };
            reporter.send(|channel| Report::Signal { channel, at: Instant::now(), signal });
        }
        Event::Up => reporter.clear(Part::Serial),
        Event::Down(trouble) => reporter.raise(Part::Serial, || trouble),
    };
    Ok(move || {
        runtime.block_on(async {
            tokio::select! {
                _ = serial::keep_open(&settings, handle) => {}
                _ = running.changed() => {}
            }
        });
    })
}
