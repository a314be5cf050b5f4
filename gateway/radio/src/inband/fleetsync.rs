//! Kenwood FleetSync and FleetSync II, at 1200 bit/s.
//!
//! A burst is alternating bits, a sync word and a block of 64 bits: 48 of data, 15 of CRC and one
//! of parity. A 0 is the high tone. FleetSync II sends each four bits of the same block in a
//! 16-bit word that can be repaired. The IDs match real radios; the three forms of emergency rest
//! on documents alone.

use std::ops::RangeInclusive;

use super::framer::Protocol;
use super::{Message, bits_of, hexadecimal, modem, number_of};
use crate::SignalKind;

const SYNC: u64 = 0xAAAA_23EB;
const SYNC_BITS: usize = 32;
const BLOCK_BITS: usize = 64;
const WORD_BITS: usize = 16;
const PROTECTED_BITS: usize = BLOCK_BITS / 4 * WORD_BITS;

const CRC_POLYNOMIAL: u64 = 0xE815;
const WORD_POLYNOMIAL: u64 = 0x1D1;

const FLEET_OFFSET: u16 = 99;
const UNIT_OFFSET: u16 = 999;
const FLEETS: RangeInclusive<u16> = 100..=349;
const UNITS: RangeInclusive<u16> = 1_000..=4_999;

/// In the second byte.
const IS_ID: u8 = 0x80;
const IS_STATUS: u8 = 0x40;
const IS_ACKNOWLEDGEMENT: u8 = 0x20;
const HAS_DATA: u8 = 0x02;

/// In the first byte of anything but a status, where a flag is raised by clearing its bit.
const NO_FLAGS: u8 = 0xFE;
const FLAG_EMERGENCY: u8 = 0x40;
const FLAG_LONE_WORKER: u8 = 0x10;
const FLAG_END: u8 = 0x02;

const STATUS_OFFSET: u8 = 9;

/// 99 is the button and 98 man-down. The others are reserved for emergency mode.
pub(crate) const EMERGENCY_STATUSES: RangeInclusive<u8> = 95..=99;

pub(super) const PROTOCOL: Protocol =
    Protocol { sync: sync_symbols(), sync_bits: SYNC_BITS, longest_bits: PROTECTED_BITS, read };

/// The symbol flips on each 0. Worked backwards from a last symbol of 0.
const fn sync_symbols() -> u64 {
    let (mut symbols, mut place) = (0, 0);
    while place + 1 < SYNC_BITS {
        symbols |= ((symbols ^ !SYNC) >> place & 1) << (place + 1);
        place += 1;
    }
    symbols
}

fn read(symbols: &[bool]) -> Option<Message> {
    let bits = symbols.iter().scan(false, |last, &now| Some(std::mem::replace(last, now) == now));
    let (block, protocol) = match symbols.len() {
        BLOCK_BITS => (number_of(bits), "fleetsync"),
        PROTECTED_BITS => (unprotect(&bits.collect::<Vec<_>>())?, "fleetsync2"),
        _ => return None,
    };
    let packet = Packet(block >> 16);
    (packet.to_block() == block).then(|| packet.message(protocol))
}

/// The 48 data bits of a burst's first block.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Packet(u64);

impl Packet {
    pub fn start_id(fleet: u16, unit: u16) -> Self {
        Self::new(NO_FLAGS, IS_ID, fleet, unit)
    }

    pub fn end_id(fleet: u16, unit: u16) -> Self {
        Self::new(NO_FLAGS & !FLAG_END, IS_ID, fleet, unit)
    }

    pub fn status(fleet: u16, unit: u16, status: u8) -> Self {
        Self::new(status.wrapping_sub(STATUS_OFFSET) << 1, IS_STATUS, fleet, unit)
    }

    /// The alarm of a radio whose user has not answered its timer.
    pub fn lone_worker(fleet: u16, unit: u16) -> Self {
        Self::new(NO_FLAGS & !(FLAG_EMERGENCY | FLAG_LONE_WORKER), 0, fleet, unit)
    }

    /// The burst in the plain form, at half of full scale.
    pub fn to_audio(self, rate: u32) -> Vec<f32> {
        burst(bits_of(self.to_block(), BLOCK_BITS), rate)
    }

    /// The burst in the FleetSync II form.
    pub fn to_protected_audio(self, rate: u32) -> Vec<f32> {
        let nibbles = self.to_block().to_be_bytes().map(|byte| [byte & 0xF, byte >> 4]);
        let words = nibbles.as_flattened().iter().map(|&nibble| u64::from(nibble) << 8);
        let words = words.map(|word| word | remainder(word, WORD_POLYNOMIAL));
        burst(words.flat_map(|word| bits_of(word, WORD_BITS)), rate)
    }

    /// Like a real radio, it gives its own unit as the target too.
    fn new(code: u8, class: u8, fleet: u16, unit: u16) -> Self {
        let fleet = u64::from(fleet.saturating_sub(FLEET_OFFSET) as u8);
        let unit = u64::from(unit.saturating_sub(UNIT_OFFSET) & 0xFFF);
        Self(u64::from(code) << 40 | u64::from(class) << 32 | fleet << 24 | unit << 12 | unit)
    }

    fn to_block(self) -> u64 {
        let checked = self.0 << 15 | remainder(self.0 << 15, CRC_POLYNOMIAL) ^ 1;
        checked << 1 | u64::from(checked.count_ones() % 2)
    }

    fn message(self, protocol: &'static str) -> Message {
        let bytes = &self.0.to_be_bytes()[2..];
        let (code, class) = (bytes[0], bytes[1]);
        let fleet = u16::from(bytes[2]) + FLEET_OFFSET;
        let unit = (self.0 >> 12 & 0xFFF) as u16 + UNIT_OFFSET;
        let is_status = class & (IS_STATUS | IS_ACKNOWLEDGEMENT | HAS_DATA) == IS_STATUS;
        // Ordinary statuses have the emergency flag's bit clear too, so it counts only in an ID.
        let is_id = class & (IS_ID | IS_STATUS | IS_ACKNOWLEDGEMENT) == IS_ID;
        let is_lone_worker = class & (IS_ID | IS_STATUS | IS_ACKNOWLEDGEMENT | HAS_DATA) == 0
            && code & (FLAG_EMERGENCY | FLAG_LONE_WORKER) == 0;
        let status = (code >> 1) + STATUS_OFFSET;
        let kind = if is_lone_worker || (is_status && EMERGENCY_STATUSES.contains(&status)) {
            SignalKind::Emergency
        } else if !is_id {
            SignalKind::Other
        } else if code & FLAG_END == 0 {
            SignalKind::EndId
        } else {
            SignalKind::StartId
        };
        let is_named = FLEETS.contains(&fleet) && UNITS.contains(&unit);
        let radio_id = format!("{fleet}-{unit}").parse().ok().filter(|_| is_named);
        let is_flagged = is_id && code & FLAG_EMERGENCY == 0;
        Message { kind, is_flagged, radio_id, protocol, raw: hexadecimal(bytes) }
    }
}

fn burst(body: impl Iterator<Item = bool>, rate: u32) -> Vec<f32> {
    let padding = || bits_of(0xAAAA, 16);
    let bits = padding().chain(bits_of(SYNC, SYNC_BITS)).chain(body).chain(padding());
    modem::modulate(bits.map(|bit| !bit), rate)
}

/// The block inside a FleetSync II burst. The low half of each byte is sent first.
fn unprotect(bits: &[bool]) -> Option<u64> {
    bits.chunks(2 * WORD_BITS).try_fold(0, |block, pair| {
        let (low, high) = pair.split_at(WORD_BITS);
        Some(block << 8 | nibble_in(high)? << 4 | nibble_in(low)?)
    })
}

/// The word's last 15 bits are a BCH code. One wrong symbol spoils two neighbouring bits, and
/// the code can tell those apart from every other error of one or two bits.
fn nibble_in(word: &[bool]) -> Option<u64> {
    let word = number_of(word[1..].iter().copied());
    let errors = (0..15).map(|place| 0b1 << place).chain((0..14).map(|place| 0b11 << place));
    let mut repairs = [0].into_iter().chain(errors).map(|error| word ^ error);
    repairs.find(|&word| remainder(word, WORD_POLYNOMIAL) == 0).map(|word| word >> 8 & 0xF)
}

/// Of dividing one binary polynomial by another.
fn remainder(mut dividend: u64, divisor: u64) -> u64 {
    while dividend.leading_zeros() <= divisor.leading_zeros() {
        dividend ^= divisor << (divisor.leading_zeros() - dividend.leading_zeros());
    }
    dividend
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_blocks_are_those_that_a_real_radio_sent() {
        assert_eq!(Packet::start_id(107, 1772).to_block(), 0xFE80_0830_5305_9B6C);
        assert_eq!(Packet::end_id(107, 1772).to_block(), 0xFC80_0830_5305_7E59);
    }

    #[test]
    fn only_statuses_95_to_99_are_emergencies() {
        for status in 10..=99 {
            let kind = Packet::status(100, 1001, status).message("").kind;
            let wanted = if status >= 95 { SignalKind::Emergency } else { SignalKind::Other };
            assert_eq!(kind, wanted, "status {status}");
        }
    }

    #[test]
    fn an_id_with_the_emergency_flag_is_an_emergency() {
        let message = Packet::new(0xBE, IS_ID, 107, 1772).message("");
        assert!(message.is_flagged);
        assert_eq!(message.radio_id, "107-1772".parse().ok());
    }

    #[test]
    fn a_lone_worker_needs_both_flags_in_a_block_of_no_other_kind() {
        let is_alarm = |(code, class)| {
            Packet::new(code, class, 107, 1772).message("").kind == SignalKind::Emergency
        };
        assert_eq!(Packet::lone_worker(107, 1772).message("").raw, "AE 00 08 30 53 05");
        assert!([(0xAE, 0), (0xAC, 0), (0xAF, 1)].into_iter().all(is_alarm));
        let others = [(0xEE, 0), (0xBE, 0), (0xAE, IS_ACKNOWLEDGEMENT), (0x8E, HAS_DATA)];
        assert!(!others.into_iter().chain([(0x02, IS_STATUS)]).any(is_alarm));
    }

    #[test]
    fn a_word_survives_one_wrong_symbol() {
        let word = 0xB00 | remainder(0xB00, WORD_POLYNOMIAL);
        for place in 0..15 {
            let heard: Vec<_> = bits_of(word ^ 0b11 << place, WORD_BITS).collect();
            assert_eq!(nibble_in(&heard), Some(0xB), "at bit {place}");
        }
    }
}
