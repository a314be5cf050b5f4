//! A recording that is known to be one transmission, so that there is nothing to cut.

use std::time::Duration;

use crate::inband::Decoders;
use crate::tape::{FRAME_SAMPLES, Tape};
use crate::{Signal, SignalKind, Transmission};

#[derive(Debug, Clone, PartialEq)]
pub struct Clip {
    pub transmission: Transmission,
    pub signals: Vec<Signal>,
}

/// Decodes and blanks the data bursts in `samples`, which are at 16 kHz.
pub fn receive_clip(samples: Vec<f32>) -> Clip {
    let mut tape = Tape::new();
    let mut decoders = Decoders::new(Vec::new());
    let mut bursts = Vec::new();
    // One frame more, because the demodulator runs a bit behind.
    for chunk in samples.chunks(FRAME_SAMPLES).chain([&[][..]]) {
        let mut frame = [0.0; FRAME_SAMPLES];
        frame[..chunk.len()].copy_from_slice(chunk);
        tape.record(frame);
        bursts.extend(decoders.listen(&mut tape));
    }
    bursts.extend(decoders.end_dtmf(&mut tape));
    let signals: Vec<_> = bursts.into_iter().map(|burst| burst.signal).collect();

    let ids_of = |kinds: &[SignalKind]| -> Vec<_> {
        let wanted = signals.iter().filter(|signal| kinds.contains(&signal.kind));
        wanted.filter_map(|signal| signal.radio_id.clone()).collect()
    };
    let mut ids = ids_of(&[SignalKind::StartId, SignalKind::EndId]);
    if ids.is_empty() {
        ids = ids_of(&[SignalKind::Id]);
    }
    ids.dedup();
    let is_disputed = ids.len() > 1;

    let mut blanked = tape.without_data(0..tape.now());
    blanked.truncate(samples.len());
    let transmission = Transmission {
        start: Duration::ZERO,
        samples: blanked,
        recorded: samples,
        radio_id: ids.pop().filter(|_| !is_disputed),
        partial: is_disputed,
    };
    Clip { transmission, signals }
}
