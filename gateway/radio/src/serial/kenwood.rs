//! Kenwood's PC interface: text between STX and ETX, with no checksum, and GPS sentences, which
//! come inside frames or between them. Some radios end each frame with a two-digit counter.
//!
//! Nothing is ever sent. Single letters key the transmitter, and no harmless question is known
//! well enough to ask.

use code15_phrasebook::RadioId;

use super::codec::{Codec, Frame, Message, is_number, talker_in_doubt, text_of};
use crate::Control;
use crate::fleetsync::EMERGENCY_STATUSES;

const STX: u8 = 0x02;
const ETX: u8 = 0x03;

/// The button, man down, and the stationary, motion and lone-worker alarms. 226 ends an emergency.
const NXDN_EMERGENCY_STATUSES: [u16; 5] = [224, 225, 227, 228, 229];

#[derive(Default)]
pub(super) struct Kenwood {
    bytes: Frame,
    is_in_frame: bool,
}

impl Codec for Kenwood {
    fn decode(&mut self, byte: u8) -> Vec<Message> {
        let ends_sentence = matches!(byte, b'\r' | b'\n' | b'$') && self.bytes.starts_with(b"$");
        let starts_sentence = byte == b'$';
        if !matches!(byte, STX | ETX) && !ends_sentence && !starts_sentence {
            self.bytes.push(byte);
            return Vec::new();
        }
        let bytes = self.bytes.take();
        let was_in_frame = std::mem::replace(&mut self.is_in_frame, byte == STX);
        if starts_sentence {
            self.bytes.push(byte);
        }
        let text = text_of(&bytes);
        match text.as_bytes() {
            [b'$', ..] => read_sentence(&text, &bytes),
            _ if !was_in_frame => Vec::new(),
            // A status counts even when its ETX was lost.
            [b'E', ..] => vec![fleetsync_status(&text).message(&bytes)],
            [b'g', b'E', ..] => vec![nxdn_status(&text).message(&bytes)],
            // The statuses of other systems, such as DMR. `JE` is the radio's display.
            [b'a'..=b'z', b'E', ..] => vec![Message::Unread(bytes)],
            _ if byte == ETX => read_id(&text, &bytes),
            _ => Vec::new(),
        }
    }
}

fn read_id(frame: &str, bytes: &[u8]) -> Vec<Message> {
    let control = match frame.as_bytes() {
        [b'I', b'1', ..] => fleetsync_id(&frame[2..]).map(Control::TalkerStarted),
        [b'I', b'0', ..] => fleetsync_id(&frame[2..]).map(Control::TalkerEnded),
        [b'g', b'I', b'1', b'U', ..] => nxdn_id(&frame[4..]).map(Control::TalkerStarted),
        [b'g', b'I', b'0', b'U', ..] => nxdn_id(&frame[4..]).map(Control::TalkerEnded),
        [b'a'..=b'z', b'I', b'0' | b'1', ..] => None,
        _ => return Vec::new(),
    };
    match control {
        Some(control) => vec![Message::Control(control)],
        // Somebody has keyed or unkeyed, and it may not be the radio that was last named.
        None => [talker_in_doubt(), vec![Message::Unread(bytes.into())]].concat(),
    }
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

/// The checksum is not tested: a damaged position does not undo an emergency.
fn read_sentence(sentence: &str, bytes: &[u8]) -> Vec<Message> {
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
        _ => return Vec::new(),
    };
    // Every position report repeats the radio's last status, and the log is no place for positions.
    match status.message(bytes) {
        Message::OtherStatus(_) => Vec::new(),
        Message::Unread(_) if number == Some("") => Vec::new(),
        message => vec![message],
    }
}

/// Three digits of fleet and four of unit.
fn fleetsync_id(text: &str) -> Option<RadioId> {
    let (fleet, unit) = text.get(..7).filter(|digits| is_number(digits))?.split_at(3);
    format!("{fleet}-{unit}").parse().ok()
}

fn nxdn_id(text: &str) -> Option<RadioId> {
    text.get(..5).filter(|digits| is_number(digits))?.parse().ok()
}
