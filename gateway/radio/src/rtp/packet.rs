//! What a datagram holds: RTP (RFC 3550) with the payload types of RFC 3551, or something else.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::RangeInclusive;
use std::time::Instant;

const VERSION: u8 = 2;
const HEADER_BYTES: usize = 12;
const WORD_BYTES: usize = 4;

/// In the first byte.
const HAS_PADDING: u8 = 0x20;
const HAS_EXTENSION: u8 = 0x10;
const CONTRIBUTORS: u8 = 0x0F;
/// In the second.
const MARKER: u8 = 0x80;

/// The second byte of RTCP that shares the port (RFC 5761).
const RTCP_TYPES: RangeInclusive<u8> = 192..=223;
const STUN_COOKIE: &[u8] = &[0x21, 0x12, 0xA4, 0x42];

const MU_LAW: u8 = 0;
const A_LAW: u8 = 8;
const COMFORT_NOISE: u8 = 13;
/// Its number in drafts of the standard, which older gateways still use.
const OLD_COMFORT_NOISE: u8 = 19;
/// A level and the coefficients of a filter (RFC 3389). More is audio under the wrong type.
const LONGEST_COMFORT_NOISE: usize = 17;
const FIRST_DYNAMIC: u8 = 96;

/// By their numbers as telephone events (RFC 4733).
const KEYS: &str = "0123456789*#ABCD";

const FULL_SCALE: f32 = 32_768.0;

pub(super) enum Datagram {
    Rtp(Packet),
    /// RTCP or STUN.
    Housekeeping,
    /// A keep-alive that is not RTP (RFC 6263), or all that is left of a packet.
    Blank,
    Other,
}

pub(super) struct Packet {
    pub arrived: Instant,
    pub source: u32,
    pub sequence: u16,
    pub timestamp: u32,
    /// Most senders set it on the first packet after a silence.
    pub marker: bool,
    pub payload: Payload,
    /// The same for a double.
    pub fingerprint: u64,
}

#[derive(Debug, PartialEq)]
pub(super) enum Payload {
    Audio(Vec<f32>),
    /// A DTMF key that the sender took out of the audio.
    Key(char),
    /// The sender says that there is silence.
    ComfortNoise,
    /// A keep-alive, or an event that is no key.
    Blank,
    /// G.711 with no samples.
    MissingAudio,
    Unknown(u8),
}

impl Datagram {
    pub fn parse(bytes: &[u8], arrived: Instant) -> Self {
        match bytes {
            [] | b"\r\n" | b"\r\n\r\n" => Self::Blank,
            [0..0x40, ..] if bytes.get(4..8) == Some(STUN_COOKIE) => Self::Housekeeping,
            [first, ..] if first >> 6 != VERSION => Self::Other,
            &[_, second, high, low, ..] if RTCP_TYPES.contains(&second) => {
                let length = WORD_BYTES * (1 + usize::from(u16::from_be_bytes([high, low])));
                if length <= bytes.len() { Self::Housekeeping } else { Self::Other }
            }
            _ => Packet::parse(bytes, arrived).map_or(Self::Other, Self::Rtp),
        }
    }
}

impl Packet {
    fn parse(bytes: &[u8], arrived: Instant) -> Option<Self> {
        let (&[[flags, kind, high, low], timestamp, source], _) =
            bytes.as_chunks::<WORD_BYTES>().0.split_first_chunk()?;
        let mut body =
            bytes.get(HEADER_BYTES + WORD_BYTES * usize::from(flags & CONTRIBUTORS)..)?;
        if flags & HAS_EXTENSION != 0 {
            let (&[_, _, high, low], rest) = body.split_first_chunk()?;
            body = rest.get(WORD_BYTES * usize::from(u16::from_be_bytes([high, low]))..)?;
        }
        if flags & HAS_PADDING != 0 {
            let padding = usize::from(*body.last().filter(|&&count| count > 0)?);
            body = &body[..body.len().checked_sub(padding)?];
        }
        let mut hasher = DefaultHasher::new();
        (timestamp, body).hash(&mut hasher);
        Some(Self {
            arrived,
            source: u32::from_be_bytes(source),
            sequence: u16::from_be_bytes([high, low]),
            timestamp: u32::from_be_bytes(timestamp),
            marker: kind & MARKER != 0,
            payload: Payload::decode(kind & !MARKER, body),
            fingerprint: hasher.finish(),
        })
    }

    pub fn is_filler(&self) -> bool {
        matches!(self.payload, Payload::ComfortNoise | Payload::Blank | Payload::MissingAudio)
    }
}

impl Payload {
    fn decode(payload_type: u8, body: &[u8]) -> Self {
        let audio = |expand: fn(u8) -> i16| {
            Self::Audio(body.iter().map(|&byte| f32::from(expand(byte)) / FULL_SCALE).collect())
        };
        match (payload_type, body) {
            (MU_LAW | A_LAW, []) => Self::MissingAudio,
            (_, []) => Self::Blank,
            (COMFORT_NOISE | OLD_COMFORT_NOISE, _) if body.len() <= LONGEST_COMFORT_NOISE => {
                Self::ComfortNoise
            }
            (MU_LAW, _) => audio(expand_mu_law),
            (A_LAW, _) => audio(expand_a_law),
            // Nothing tells us the type of telephone events, but no codec's packets are this short.
            (FIRST_DYNAMIC.., &[event, _, _, _]) => {
                KEYS.chars().nth(event.into()).map_or(Self::Blank, Self::Key)
            }
            _ => Self::Unknown(payload_type),
        }
    }
}

/// A G.711 byte is a sign, a segment of three bits and a step of four. Mu-law inverts them all.
pub(super) fn expand_mu_law(byte: u8) -> i16 {
    const BIAS: i16 = 132;
    let (segment, step) = (!byte >> 4 & 7, i16::from(!byte & 15));
    let size = ((8 * step + BIAS) << segment) - BIAS;
    if byte >= 0x80 { size } else { -size }
}

/// A-law inverts every other bit, and its first two segments have steps of the same size.
pub(super) fn expand_a_law(byte: u8) -> i16 {
    let (segment, step) = ((byte ^ 0x55) >> 4 & 7, i16::from((byte ^ 0x55) & 15));
    let size = if segment == 0 { 16 * step + 8 } else { (16 * step + 264) << (segment - 1) };
    if byte >= 0x80 { size } else { -size }
}

pub(super) fn codec_name(payload_type: u8) -> &'static str {
    match payload_type {
        2 => "G.726",
        3 => "GSM",
        4 => "G.723",
        5 | 6 | 16 | 17 => "DVI4",
        9 => "G.722",
        10 | 11 => "16-bit PCM",
        COMFORT_NOISE | OLD_COMFORT_NOISE => "comfort noise, but as long as audio",
        14 => "MPEG audio",
        15 => "G.728",
        18 => "G.729",
        FIRST_DYNAMIC.. => "a codec or a rate of the sender's own choice",
        _ => "no common audio codec",
    }
}
