//! Kenwood's PC interface: text between STX and ETX, with no checksum, and GPS sentences, which
//! come inside frames or between them. Some radios end each frame with a two-digit counter.
//!
//! Nothing is ever sent. Single letters key the transmitter, and no harmless question is known
//! well enough to ask.

use code15_phrasebook::RadioId;

use super::codec::{Codec, Message, after_likeness, damaged, is_number, is_printable, text_of};
use crate::Control;
use crate::fleetsync::EMERGENCY_STATUSES;

const STX: u8 = 0x02;
const ETX: u8 = 0x03;

/// The button, man down, and the stationary, motion and lone-worker alarms. 226 ends an emergency.
const NXDN_EMERGENCY_STATUSES: [u16; 5] = [224, 225, 227, 228, 229];

const STATUS_SENTENCES: [&str; 4] = ["$PKLDS,", "$PKLID,", "$PKNDS,", "$PKNID,"];
const POSITION_SENTENCES: [&str; 5] = ["$PKLSH,", "$PKNSH,", "$GP", "$GN", "$GL"];

/// In a shape, `#` is a digit and `@` is a capital.
const NXDN_STATUS: &str = "gE@#####@########";

#[derive(Default)]
pub(super) struct Kenwood {
    bytes: Vec<u8>,
    place: Place,
    last_named: Option<RadioId>,
}

#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum Place {
    #[default]
    BetweenFrames,
    InFrame,
    /// In a frame that holds a sentence, after which only a counter may come.
    InWrapper,
}

impl Codec for Kenwood {
    fn decode(&mut self, byte: u8) -> Vec<Message> {
        let ends_line = matches!(byte, b'\r' | b'\n') && self.place != Place::InFrame;
        if !matches!(byte, STX | ETX | b'$') && !ends_line {
            self.bytes.push(byte);
            return Vec::new();
        }
        let (bytes, place) = (std::mem::take(&mut self.bytes), self.place);
        self.place = match (byte, place) {
            (STX, _) => Place::InFrame,
            (ETX, _) => Place::BetweenFrames,
            (b'$', Place::InFrame) => Place::InWrapper,
            _ => place,
        };
        self.bytes.extend((byte == b'$').then_some(byte));
        let text = text_of(&bytes);
        let read = match (place, byte) {
            (_, b'\r' | b'\n' | ETX) if is_sentence(&bytes) => read_sentence(&text),
            (Place::InFrame, ETX) => self.read_frame(&text),
            (Place::InWrapper, ETX) => has_shape(&text, "").then(Vec::new),
            _ => None,
        };
        match (read, place, byte) {
            (Some(messages), ..) => messages,
            (_, _, ETX) | (_, Place::InFrame, STX) if bytes.is_empty() => damaged(vec![byte]),
            _ => damaged(bytes),
        }
    }

    fn pending(&self) -> usize {
        self.bytes.len() + usize::from(self.place == Place::InFrame)
    }

    fn give_up(&mut self) -> Vec<Message> {
        if std::mem::take(&mut self.place) == Place::InFrame && self.bytes.is_empty() {
            self.bytes.push(STX);
        }
        damaged(std::mem::take(&mut self.bytes))
    }

    fn salvage(&mut self, text: &str) -> Option<Message> {
        let capitals = text.to_ascii_uppercase();
        let is_named = STATUS_SENTENCES.iter().any(|name| capitals.contains(name));
        let sentences = (STATUS_SENTENCES.iter())
            .filter(|name| !is_named || capitals.contains(**name))
            .filter_map(|name| Some(format!("{name}{}", after_likeness(&capitals, name)?)))
            .filter_map(|sentence| Some(sentence_status(&sentence)?.0));
        // The first letter may be lost.
        let padded = format!("?{capitals}");
        let frames = (0..padded.len()).flat_map(|start| damaged_statuses(&padded[start..], start));
        let status = sentences.chain(frames).find(|status| status.is_emergency == Some(true))?;
        Some(status.message(text.as_bytes()))
    }
}

impl Kenwood {
    /// `None` unless it is a known frame.
    fn read_frame(&mut self, frame: &str) -> Option<Vec<Message>> {
        let is = |shapes: &[&str]| shapes.iter().any(|shape| has_shape(frame, shape));
        let (edge, id) = if is(&["I########", "I###############"]) {
            (&frame[1..2], fleetsync_id(&frame[2..])?)
        } else if is(&["gI#U#####", "gI#U#####@#####"]) {
            (&frame[2..3], nxdn_id(&frame[4..])?)
        } else if is(&["E#########", "E################"]) {
            return Some(vec![fleetsync_status(frame).message(frame.as_bytes())]);
        } else if is(&[NXDN_STATUS]) {
            return Some(vec![nxdn_status(frame).message(frame.as_bytes())]);
        } else if is(&["D#######"]) {
            // Nobody knows when a caller's ID is printed, so it can only cast doubt.
            let is_another = fleetsync_id(&frame[1..]) != self.last_named;
            return Some(Vec::from_iter(is_another.then_some(Message::TalkerInDoubt)));
        } else {
            // An answer, COR, the tone, the indicator and the display.
            let is_about_donor = is(&["0", "1", "2#", "4#"])
                || ["JA", "JE"].iter().any(|start| frame.starts_with(start));
            return is_about_donor.then(Vec::new);
        };
        self.last_named = Some(id.clone());
        match edge {
            "1" => Some(vec![Message::Control(Control::TalkerStarted(id))]),
            "0" => Some(vec![Message::Control(Control::TalkerEnded(id))]),
            _ => None,
        }
    }
}

fn misfits(text: &str, shape: &str) -> usize {
    let fits = |&(byte, wanted): &(u8, u8)| match wanted {
        b'#' => byte.is_ascii_digit(),
        b'@' => byte.is_ascii_uppercase(),
        _ => byte == wanted,
    };
    shape.len() - text.bytes().zip(shape.bytes()).filter(fits).count()
}

/// With or without a counter.
fn has_shape(text: &str, shape: &str) -> bool {
    let is_counter = |rest: &str| rest.is_empty() || (rest.len() == 2 && is_number(rest));
    misfits(text, shape) == 0 && is_counter(&text[shape.len()..])
}

/// The statuses that `capitals` may start with, if one character is wrong. It is the rest of some
/// padded text, from `start`.
fn damaged_statuses(capitals: &str, start: usize) -> Vec<Status> {
    let mut statuses = Vec::new();
    if let Some(frame) = capitals.get(..NXDN_STATUS.len())
        && (frame.starts_with("GE") || misfits(frame, &NXDN_STATUS.to_ascii_uppercase()) <= 1)
    {
        statuses.push(nxdn_status(frame));
    }
    if capitals.starts_with('E') || (start == 1 && capitals.starts_with('?')) {
        // It ends at the first or the second character that is no digit.
        let breaks = (1..capitals.len()).filter(|&at| !capitals.as_bytes()[at].is_ascii_digit());
        let ends = breaks.chain([capitals.len()]).take(2);
        statuses.extend(ends.map(|end| fleetsync_status(&capitals[..end])));
    }
    statuses
}

struct Status {
    sender: Option<RadioId>,
    /// `None` when the number cannot be read.
    is_emergency: Option<bool>,
}

impl Status {
    fn fleetsync(sender: Option<RadioId>, number: Option<&str>) -> Self {
        let number = number.and_then(|digits| digits.parse().ok());
        Self { sender, is_emergency: number.map(|number| EMERGENCY_STATUSES.contains(&number)) }
    }

    fn nxdn(sender: Option<RadioId>, number: Option<&str>) -> Self {
        let number = number.and_then(|digits| digits.parse().ok());
        let is_emergency = number.map(|number| NXDN_EMERGENCY_STATUSES.contains(&number));
        Self { sender, is_emergency }
    }

    /// An emergency counts even when its sender cannot be read.
    fn message(self, bytes: &[u8]) -> Message {
        match (self.is_emergency, self.sender) {
            (Some(true), radio_id) => Message::Emergency { radio_id, raw: text_of(bytes) },
            (Some(false), Some(_)) => Message::OtherStatus(bytes.into()),
            _ => Message::Unread(bytes.into()),
        }
    }
}

/// `E`, the sender, perhaps the target, and two digits. No capture of this frame is known: it is
/// a guess by analogy.
fn fleetsync_status(frame: &str) -> Status {
    let number = match frame.len() {
        10 | 12 => frame.get(8..10),
        17 | 19 => frame.get(15..17),
        _ => None,
    };
    Status::fleetsync(fleetsync_id(&frame[1..]), number)
}

/// `gE`, the sender and the target, each a letter and five digits, and three digits.
fn nxdn_status(frame: &str) -> Status {
    let number = if frame.len() == 19 { frame.get(14..17) } else { frame.get(14..) };
    Status::nxdn(frame.get(3..).and_then(nxdn_id), number)
}

/// Whether it is whole, with the right checksum.
fn is_sentence(bytes: &[u8]) -> bool {
    let [b'$', body @ .., b'*', high, low] = bytes else {
        return false;
    };
    let checksum = format!("{:02X}", body.iter().fold(0, |sum, byte| sum ^ byte));
    body.iter().all(is_printable) && checksum.as_bytes() == [*high, *low]
}

/// `None` unless it is a known sentence.
fn read_sentence(sentence: &str) -> Option<Vec<Message>> {
    let Some((status, is_blank)) = sentence_status(sentence) else {
        return POSITION_SENTENCES.iter().any(|name| sentence.starts_with(name)).then(Vec::new);
    };
    // Every position report repeats the radio's last status, and the log is no place for positions.
    Some(match status.message(sentence.as_bytes()) {
        Message::OtherStatus(_) => Vec::new(),
        Message::Unread(_) if is_blank => Vec::new(),
        message => vec![message],
    })
}

/// The status in a sentence that has a place for one, and whether that place is blank.
fn sentence_status(sentence: &str) -> Option<(Status, bool)> {
    let fields: Vec<_> = sentence.split([',', '*']).map(str::trim).collect();
    let field = |place: usize| fields.get(place).copied();
    let fleetsync = |usual_place: usize| {
        // Models differ in how many fields come first.
        let is_identity = |three: &[&str]| {
            three
                .iter()
                .zip([3, 4, 2])
                .all(|(text, digits)| text.len() == digits && is_number(text))
        };
        let place = fields.windows(3).rposition(is_identity).unwrap_or(usual_place);
        let sender = fields.get(place..place + 2).and_then(|id| fleetsync_id(&id.concat()));
        (Status::fleetsync(sender, field(place + 2)), field(place + 2))
    };
    let nxdn = |usual_place: usize| {
        let place = fields.iter().position(|text| text.starts_with('U')).unwrap_or(usual_place);
        let unit = field(place).map(|text| text.trim_start_matches('U'));
        let sender = unit.filter(|unit| is_number(unit)).and_then(|unit| unit.parse().ok());
        (Status::nxdn(sender, field(place + 1)), field(place + 1))
    };
    let (status, number) = match fields[0] {
        "$PKLDS" => fleetsync(12),
        "$PKLID" => fleetsync(2),
        "$PKNDS" => nxdn(12),
        "$PKNID" => nxdn(2),
        _ => return None,
    };
    Some((status, number == Some("")))
}

/// Three digits of fleet and four of unit.
fn fleetsync_id(text: &str) -> Option<RadioId> {
    let (fleet, unit) = text.get(..7).filter(|digits| is_number(digits))?.split_at(3);
    format!("{fleet}-{unit}").parse().ok()
}

fn nxdn_id(text: &str) -> Option<RadioId> {
    text.get(..5).filter(|digits| is_number(digits))?.parse().ok()
}
