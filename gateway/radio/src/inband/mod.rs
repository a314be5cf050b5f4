//! Data that radios send in the audio itself.

pub mod dtmf;
pub mod fleetsync;
mod framer;
pub mod mdc;
mod modem;
#[cfg(test)]
mod tests;

use std::ops::Range;

use code15_phrasebook::RadioId;

use crate::tape::{Frame, Tape, decibels, frames, power_at, time_of};
use crate::{Signal, SignalKind};
use framer::Framer;
use modem::Demodulator;

/// Leaders, padding and further blocks vary by radio, so they are found by their sound.
const LONGEST_LEADER: u64 = frames(1_000);
const LONGEST_TRAILER: u64 = frames(1_000);

/// Pre-emphasis makes one modem tone louder than the other, but by less than this.
const TONE_TILT_DB: f32 = 7.0;

/// More than the noise of a carrier that only begins or ends beside a burst.
const LONGER_THAN_A_TAIL: u64 = frames(400);

/// A decoded signal and the frames that carried it.
#[derive(Clone)]
pub(crate) struct Burst {
    pub signal: Signal,
    pub span: Range<u64>,
}

impl Burst {
    /// Whether it may have covered words: it was sent unasked, with sound on both sides.
    pub fn interrupts(&self, speech: Range<u64>, sound_in: impl Fn(Range<u64>) -> u64) -> bool {
        let sides = [speech.start..self.span.start, self.span.end..speech.end];
        matches!(self.signal.kind, SignalKind::Emergency | SignalKind::Other)
            && sides.into_iter().all(|side| sound_in(side) >= LONGER_THAN_A_TAIL)
    }
}

/// What a burst says.
#[derive(Debug, Clone, PartialEq)]
struct Message {
    kind: SignalKind,
    /// An ID may carry the emergency flag, and is then an emergency as well.
    is_flagged: bool,
    radio_id: Option<RadioId>,
    protocol: &'static str,
    raw: String,
}

impl Message {
    fn sent_in(self, span: Range<u64>) -> Burst {
        let Self { kind, radio_id, protocol, raw, .. } = self;
        Burst { signal: Signal { at: time_of(span.end), kind, radio_id, protocol, raw }, span }
    }
}

pub(crate) struct Decoders {
    demodulator: Demodulator,
    framers: [Framer; 2],
    dtmf: dtmf::Decoder,
    trailer: Option<Trailer>,
}

/// Modem tones that may go on after a burst has been decoded.
struct Trailer {
    level_db: f32,
    until: u64,
}

impl Decoders {
    pub fn new(dtmf_emergency: Vec<dtmf::Pattern>) -> Self {
        Self {
            demodulator: Demodulator::new(),
            framers: [mdc::PROTOCOL, fleetsync::PROTOCOL].map(Framer::new),
            dtmf: dtmf::Decoder::new(dtmf_emergency),
            trailer: None,
        }
    }

    /// Hears the newest frame of the tape, and marks the frames of each burst that it completes.
    pub fn listen(&mut self, tape: &mut Tape) -> Vec<Burst> {
        let Some((newest, frame)) = tape.span(tape.last(1)).next() else {
            return Vec::new();
        };
        let mut packets = Vec::new();
        for symbol in self.demodulator.demodulate(&frame.voice) {
            packets.extend(self.framers.iter_mut().filter_map(|framer| framer.push(symbol)));
        }
        if let Some(trailer) = &self.trailer {
            if newest >= trailer.until || !is_modem(frame, trailer.level_db) {
                self.trailer = None;
            }
            // The frame in which the tones stop still holds some of them.
            tape.mark_data(newest..newest + 1);
        }

        let mut bursts = Vec::new();
        for (message, bits) in packets {
            let decoded = tape.last(frames(bits as u64 * 1_000 / u64::from(modem::BIT_RATE)));
            let level_db = tape.mean_db(decoded.clone());
            let before = tape.span(decoded.start.saturating_sub(LONGEST_LEADER)..decoded.start);
            let leader = before.rev().take_while(|(_, frame)| is_modem(frame, level_db)).count();
            let span = decoded.start.saturating_sub(leader as u64 + 1)..decoded.end;
            tape.mark_data(span.clone());
            self.trailer = Some(Trailer { level_db, until: span.end + LONGEST_TRAILER });
            if message.is_flagged {
                let emergency = Message { kind: SignalKind::Emergency, ..message.clone() };
                bursts.push(emergency.sent_in(span.clone()));
            }
            bursts.push(message.sent_in(span));
        }
        if self.dtmf.listen(tape) {
            bursts.extend(self.end_dtmf(tape));
        }
        bursts
    }

    /// Takes the DTMF keys so far as complete, because the audio or the carrier has ended.
    pub fn end_dtmf(&mut self, tape: &mut Tape) -> Option<Burst> {
        let (message, span) = self.dtmf.take_sequence()?;
        tape.mark_data(span.clone());
        Some(message.sent_in(span))
    }
}

/// Whether most of a frame lies between the modem's two tones, at about a burst's level.
fn is_modem(frame: &Frame, burst_db: f32) -> bool {
    // A frame resolves 100 Hz.
    let band: [_; 11] = std::array::from_fn(|step| 1_000.0 + 100.0 * step as f32);
    let in_band: f32 = power_at(band, &frame.voice).iter().sum();
    (decibels(frame.power) - burst_db).abs() < TONE_TILT_DB && in_band > 0.75 * frame.power
}

pub(crate) fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

/// The low `count` bits of `value`, the most significant first.
fn bits_of(value: u64, count: usize) -> impl Iterator<Item = bool> {
    (0..count).rev().map(move |bit| value >> bit & 1 == 1)
}

/// The number whose bits these are, the most significant first.
fn number_of(bits: impl IntoIterator<Item = bool>) -> u64 {
    bits.into_iter().fold(0, |number, bit| number << 1 | u64::from(bit))
}
