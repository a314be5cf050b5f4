//! A recording that is known to be one transmission, so that there is nothing to cut.

use std::time::Duration;

use crate::inband::Decoders;
use crate::tape::{FRAME_SAMPLES, Frame, Tape, decibels, frames};
use crate::{Signal, SignalKind, Transmission};

/// A clip has no idle noise to judge by, so sound is what comes this close to its loudest.
const SOUND_DB: f32 = 30.0;
/// MP3 and AAC smear a burst this far to each side, at least this far under its own level.
const SMEAR: u64 = frames(100);
const SMEAR_DB: f32 = 20.0;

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
    let loudest_db = tape.level_range(0..tape.now()).1;
    let is_sound =
        |(_, frame): &(u64, &Frame)| !frame.is_data && frame.level_db > loudest_db - SOUND_DB;
    let sound_in = |span| tape.span(span).filter(is_sound).count() as u64;
    let is_interrupted = bursts.iter().any(|burst| burst.interrupts(0..tape.now(), sound_in));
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

    blank_smears(&mut tape);
    let mut blanked = tape.without_data(0..tape.now());
    blanked.truncate(samples.len());
    let transmission = Transmission {
        start: Duration::ZERO,
        samples: blanked,
        recorded: samples,
        radio_id: ids.pop().filter(|_| !is_disputed),
        partial: is_disputed || is_interrupted,
    };
    Clip { transmission, signals }
}

/// Left alone in a clip, a burst's smear would be turned up and taken for speech.
fn blank_smears(tape: &mut Tape) {
    let is_smear = |(at, frame): &(u64, &Frame)| {
        let mut near = tape.span(at.saturating_sub(SMEAR)..at + SMEAR + 1);
        near.any(|(_, burst)| burst.is_data && decibels(frame.power) < burst.level_db - SMEAR_DB)
    };
    let smeared: Vec<u64> = tape.span(0..tape.now()).filter(is_smear).map(|(at, _)| at).collect();
    for at in smeared {
        tape.mark_data(at..at + 1);
    }
}
