//! Finds a protocol's sync word among the symbols, and reads what follows it.

use std::array;

use num_complex::Complex32;

use super::modem::{TIMINGS, dot};
use super::{Message, bits_of};

const MAX_SYNC_BITS: usize = 40;

/// The share of the symbols' amplitude that must agree with the sync word.
const SYNC_AGREEMENT: f32 = 0.75;

/// The phase follows the last several symbols, because encoders' clocks wander.
const TRACKING: f32 = 1.0 / 8.0;

/// Several timings read the same packet, all within this many symbols.
const SAME_PACKET: u64 = 16 * TIMINGS as u64;

pub(super) struct Protocol {
    /// The sync word as symbols, the first in the highest place.
    pub sync: u64,
    pub sync_bits: usize,
    pub longest_bits: usize,
    /// Is given the symbols since the sync word after each new one.
    pub read: fn(&[bool]) -> Option<Message>,
}

pub(super) struct Framer {
    protocol: Protocol,
    /// The sync word as ±1, and which places it fills, aligned with the end of a [`History`].
    weights: [f32; MAX_SYNC_BITS],
    filled: [f32; MAX_SYNC_BITS],
    histories: [History; TIMINGS],
    attempts: Vec<Attempt>,
    count: u64,
    last_packet: Option<(Message, u64)>,
}

/// The last symbols of one timing. Each is kept twice, so that any window is one slice.
#[derive(Clone)]
struct History {
    re: [f32; 2 * MAX_SYNC_BITS],
    im: [f32; 2 * MAX_SYNC_BITS],
    amplitude: [f32; 2 * MAX_SYNC_BITS],
}

struct Attempt {
    timing: usize,
    /// What a symbol 1 looks like.
    reference: Complex32,
    symbols: Vec<bool>,
}

impl Framer {
    pub fn new(protocol: Protocol) -> Self {
        let filled: [f32; MAX_SYNC_BITS] =
            array::from_fn(|place| f32::from(place + protocol.sync_bits >= MAX_SYNC_BITS));
        let mut weights = filled;
        for (weight, bit) in weights.iter_mut().zip(bits_of(protocol.sync, MAX_SYNC_BITS)) {
            *weight *= if bit { 1.0 } else { -1.0 };
        }
        let history = History { re: [0.0; _], im: [0.0; _], amplitude: [0.0; _] };
        Self {
            protocol,
            weights,
            filled,
            histories: array::from_fn(|_| history.clone()),
            attempts: Vec::new(),
            count: 0,
            last_packet: None,
        }
    }

    /// A packet that this symbol completes, and its length in bits from the start of its sync.
    pub fn push(&mut self, symbol: Complex32) -> Option<(Message, usize)> {
        self.count += 1;
        let timing = (self.count % TIMINGS as u64) as usize;
        let packet = self.continue_attempts(timing, symbol);
        if let Some(reference) = self.find_sync(timing, symbol) {
            self.attempts.push(Attempt { timing, reference, symbols: Vec::new() });
        }
        let (message, bits) = packet?;
        let previous = self.last_packet.replace((message.clone(), self.count));
        let is_repeat =
            previous.is_some_and(|(last, at)| last == message && self.count - at < SAME_PACKET);
        (!is_repeat).then_some((message, self.protocol.sync_bits + bits))
    }

    fn continue_attempts(&mut self, timing: usize, symbol: Complex32) -> Option<(Message, usize)> {
        let mut packet = None;
        self.attempts.retain_mut(|attempt| {
            if attempt.timing != timing {
                return true;
            }
            let is_one = (symbol * attempt.reference.conj()).re > 0.0;
            let as_one = if is_one { symbol } else { -symbol };
            attempt.reference += (as_one - attempt.reference) * TRACKING;
            attempt.symbols.push(is_one);
            match (self.protocol.read)(&attempt.symbols) {
                Some(message) => packet = Some((message, attempt.symbols.len())),
                None => return attempt.symbols.len() < self.protocol.longest_bits,
            }
            false
        });
        packet
    }

    fn find_sync(&mut self, timing: usize, symbol: Complex32) -> Option<Complex32> {
        let history = &mut self.histories[timing];
        let slot = (self.count / TIMINGS as u64 % MAX_SYNC_BITS as u64) as usize;
        let amplitude = symbol.norm_sqr().sqrt();
        for place in [slot, slot + MAX_SYNC_BITS] {
            history.re[place] = symbol.re;
            history.im[place] = symbol.im;
            history.amplitude[place] = amplitude;
        }
        if amplitude == 0.0 {
            return None;
        }
        let window = slot + 1..slot + 1 + MAX_SYNC_BITS;
        let correlation = Complex32::new(
            dot(&history.re[window.clone()], &self.weights),
            dot(&history.im[window.clone()], &self.weights),
        );
        let total = dot(&history.amplitude[window], &self.filled);
        (correlation.norm_sqr() > (SYNC_AGREEMENT * total).powi(2))
            .then(|| correlation / self.protocol.sync_bits as f32)
    }
}
