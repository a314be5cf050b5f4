//! Motorola MDC-1200.
//!
//! A burst is a leader, a 40-bit sync word and a block of 112 bits: four bytes, their CRC and a
//! spare byte, then as many bits of convolutional parity, all interleaved. The high tone marks a
//! change between bits, so the data bits are the modem's symbols.

use std::array;

use code15_phrasebook::RadioId;

use super::framer::Protocol;
use super::{Message, bits_of, hexadecimal, modem};
use crate::SignalKind;

const SYNC: u64 = 0x07_09_2A_44_6F;
const SYNC_BITS: usize = 40;
const LEADER: u64 = 0x55_55_55_55_55_55_55;
const LEADER_BITS: usize = 56;
const PADDING_BITS: usize = 8;

const DATA_BITS: usize = 56;
const BLOCK_BITS: usize = 2 * DATA_BITS;
const DATA_MASK: u64 = (1 << DATA_BITS) - 1;

/// Each parity bit covers the data bits this far back.
const PARITY_TAPS: u64 = 1 << 0 | 1 << 2 | 1 << 5 | 1 << 6;
const CONSTRAINT_BITS: usize = 7;

/// The code repairs a run of 15 bits at best. A block that needs more passed its CRC by chance.
const MOST_REPAIRED_BITS: u32 = 18;

const OP_EMERGENCY: u8 = 0x00;
const OP_PTT_ID: u8 = 0x01;
const ARG_START: u8 = 0x80;
const ARG_EMERGENCY: u8 = 0x01;

pub(super) const PROTOCOL: Protocol =
    Protocol { sync: SYNC, sync_bits: SYNC_BITS, longest_bits: BLOCK_BITS, read };

fn read(symbols: &[bool]) -> Option<Message> {
    Packet::from_block(symbols.try_into().ok()?).map(Packet::message)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Packet {
    pub op: u8,
    pub arg: u8,
    pub unit: u16,
}

impl Packet {
    pub fn start_id(unit: u16) -> Self {
        Self { op: OP_PTT_ID, arg: ARG_START, unit }
    }

    pub fn end_id(unit: u16) -> Self {
        Self { op: OP_PTT_ID, arg: 0, unit }
    }

    pub fn emergency(unit: u16) -> Self {
        Self { op: OP_EMERGENCY, arg: ARG_START, unit }
    }

    /// The burst as a radio sends it, at half of full scale. It lasts 180 ms.
    pub fn to_audio(self, rate: u32) -> Vec<f32> {
        let bits = bits_of(LEADER, LEADER_BITS)
            .chain(bits_of(SYNC, SYNC_BITS))
            .chain(self.to_block())
            .chain(bits_of(0, PADDING_BITS));
        let changes = bits.scan(false, |last, bit| Some(std::mem::replace(last, bit) != bit));
        modem::modulate(changes, rate)
    }

    fn message(self) -> Message {
        let kind = match self.op {
            OP_EMERGENCY => SignalKind::Emergency,
            OP_PTT_ID if self.arg & ARG_START != 0 => SignalKind::StartId,
            OP_PTT_ID => SignalKind::EndId,
            _ => SignalKind::Other,
        };
        // In many other packets the unit is the radio being called.
        let radio_id = (kind != SignalKind::Other).then(|| RadioId::mdc(self.unit));
        let is_flagged = self.op == OP_PTT_ID && self.arg & ARG_EMERGENCY != 0;
        Message { kind, is_flagged, radio_id, protocol: "mdc1200", raw: hexadecimal(&self.bytes()) }
    }

    fn bytes(self) -> [u8; 4] {
        let [high, low] = self.unit.to_be_bytes();
        [self.op, self.arg, high, low]
    }

    fn to_block(self) -> [bool; BLOCK_BITS] {
        let bytes = self.bytes();
        let data = u64::from(u32::from_le_bytes(bytes)) | u64::from(crc(&bytes)) << 32;
        let coded = u128::from(data) | u128::from(parity(data)) << DATA_BITS;
        let mut block = [false; BLOCK_BITS];
        (0..BLOCK_BITS).for_each(|bit| block[place_on_air(bit)] = coded >> bit & 1 == 1);
        block
    }

    fn from_block(block: &[bool; BLOCK_BITS]) -> Option<Self> {
        let [heard_data, heard_parity] = array::from_fn(|half| {
            let heard = |bit| u64::from(block[place_on_air(half * DATA_BITS + bit)]) << bit;
            (0..DATA_BITS).map(heard).sum::<u64>()
        });
        let data = repair(heard_data, heard_parity);
        let repaired =
            (data ^ heard_data).count_ones() + (parity(data) ^ heard_parity).count_ones();
        let [op, arg, high, low, crc_low, crc_high, ..] = data.to_le_bytes();
        let packet = Self { op, arg, unit: u16::from_be_bytes([high, low]) };
        let is_sound = crc(&packet.bytes()) == u16::from_le_bytes([crc_low, crc_high]);
        (is_sound && repaired <= MOST_REPAIRED_BITS).then_some(packet)
    }
}

fn place_on_air(bit: usize) -> usize {
    16 * (bit % 7) + bit / 7
}

/// CRC-16/KERMIT, inverted.
fn crc(bytes: &[u8]) -> u16 {
    const REFLECTED_POLYNOMIAL: u16 = 0x8408;
    let shift = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { REFLECTED_POLYNOMIAL } else { 0 };
    !bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift))
}

fn parity(data: u64) -> u64 {
    let taps = (0..CONSTRAINT_BITS).filter(|tap| PARITY_TAPS >> tap & 1 == 1);
    taps.fold(0, |parity, tap| parity ^ data << tap) & DATA_MASK
}

/// Inverts each data bit that most of its four parity checks object to.
fn repair(mut data: u64, heard_parity: u64) -> u64 {
    let mut objections = parity(data) ^ heard_parity;
    for bit in 0..=DATA_BITS - CONSTRAINT_BITS {
        if (objections >> bit & PARITY_TAPS).count_ones() >= 3 {
            data ^= 1 << bit;
            objections ^= PARITY_TAPS << bit;
        }
    }
    data
}

#[cfg(test)]
mod tests {
    use super::super::number_of;
    use super::*;

    #[test]
    fn the_block_is_the_one_that_a_real_radio_sent() {
        let block = Packet::end_id(0x1828).to_block();
        let bytes: Vec<_> = block.chunks(8).map(|bits| number_of(bits.to_vec()) as u8).collect();
        assert_eq!(hexadecimal(&bytes), "86 97 0C 13 02 82 04 1A 08 00 2C B2 38 BA");
    }

    #[test]
    fn any_run_of_fifteen_wrong_bits_is_repaired() {
        let packet = Packet::emergency(0xBEEF);
        for start in 0..=BLOCK_BITS - 15 {
            let mut block = packet.to_block();
            block[start..start + 15].iter_mut().for_each(|bit| *bit ^= true);
            assert_eq!(Packet::from_block(&block), Some(packet), "from bit {start}");
        }
    }

    #[test]
    fn every_op_zero_is_an_emergency_and_its_acknowledgement_is_not() {
        let message = |op, arg| Packet { op, arg, unit: 0x0911 }.message();
        assert!((0..=255).all(|arg| message(0x00, arg).kind == SignalKind::Emergency));
        let acknowledgement = message(0x20, 0x00);
        assert_eq!((acknowledgement.kind, acknowledgement.radio_id), (SignalKind::Other, None));
    }
}
