//! Kenwood's PC interface, version 1: text between STX and ETX, with no checksum.
//!
//! Nothing is ever sent. Single letters key the transmitter, and no harmless question is known
//! well enough to ask.

use code15_phrasebook::RadioId;

use super::codec::{Codec, Frame, Message, is_number, text_of};
use crate::Control;
use crate::fleetsync::EMERGENCY_STATUSES;

const STX: u8 = 0x02;
const ETX: u8 = 0x03;

#[derive(Default)]
pub(super) struct Kenwood {
    /// `None` between frames, where GPS sentences may pass.
    frame: Option<Frame>,
}

impl Codec for Kenwood {
    fn decode(&mut self, byte: u8) -> Vec<Message> {
        match (byte, &mut self.frame) {
            (STX, _) => self.frame = Some(Frame::default()),
            (ETX, Some(frame)) => {
                let text = text_of(&frame.take());
                self.frame = None;
                return Vec::from_iter(read(&text));
            }
            (_, Some(frame)) => frame.push(byte),
            (_, None) => {}
        }
        Vec::new()
    }
}

fn read(frame: &str) -> Option<Message> {
    let control = match frame.as_bytes() {
        [b'I', b'1', ..] => Control::TalkerStarted(fleetsync_id(&frame[2..])?),
        [b'I', b'0', ..] => Control::TalkerEnded(fleetsync_id(&frame[2..])?),
        [b'g', b'I', b'1', b'U', ..] => Control::TalkerStarted(nxdn_id(&frame[4..])?),
        [b'g', b'I', b'0', b'U', ..] => Control::TalkerEnded(nxdn_id(&frame[4..])?),
        [b'E', ..] => return emergency_status(frame),
        _ => return None,
    };
    Some(Message::Control(control))
}

/// No capture of this frame is known: the sender and then the status is a guess by analogy.
fn emergency_status(frame: &str) -> Option<Message> {
    let radio_id = Some(fleetsync_id(&frame[1..])?);
    let status = frame.get(8..).filter(|status| status.len() == 2)?.parse().ok()?;
    EMERGENCY_STATUSES.contains(&status).then(|| Message::Emergency { radio_id, raw: frame.into() })
}

/// Three digits of fleet and four of unit.
fn fleetsync_id(text: &str) -> Option<RadioId> {
    let (fleet, unit) = text.get(..7).filter(|digits| is_number(digits))?.split_at(3);
    format!("{fleet}-{unit}").parse().ok()
}

fn nxdn_id(text: &str) -> Option<RadioId> {
    text.get(..5).filter(|digits| is_number(digits))?.parse().ok()
}
