//! Tait CCDI, as on the TM8100 and TM8200.
//!
//! A frame is a letter, two hexadecimal digits of length, the parameters, two of checksum and a
//! carriage return. Between frames the radio prints a bare `.` as its prompt.

use super::codec::{Codec, Command, Frame, Message, text_of};
use crate::Control;

const REPORT_PROGRESS: Command = Command::essential("f03041A2\r");
/// A radio that has no Selcall refuses this.
const REPORT_SELCALL: Command = Command::optional("f03031A3\r");
const ASK_MODEL: Command = Command::optional("q002F\r");

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;

/// The letter, the length and the checksum.
const OVERHEAD_BYTES: usize = 5;

#[derive(Default)]
pub(super) struct Tait {
    frame: Frame,
}

impl Codec for Tait {
    fn start_up(&self) -> &'static [Command] {
        &[REPORT_PROGRESS, REPORT_SELCALL, ASK_MODEL]
    }

    fn keep_alive(&self) -> Option<Command> {
        Some(ASK_MODEL)
    }

    fn decode(&mut self, byte: u8) -> Vec<Message> {
        match byte {
            XON | XOFF | b'\n' => {}
            b'.' if self.frame.is_empty() => return vec![Message::Ready],
            b'\r' => {
                // Line noise may stand before the frame.
                let line = self.frame.take();
                let frame = (0..line.len()).map(|start| &line[start..]).find(|end| is_frame(end));
                return frame.map_or(Vec::new(), |frame| read(text_of(frame)));
            }
            _ => self.frame.push(byte),
        }
        Vec::new()
    }
}

fn is_frame(bytes: &[u8]) -> bool {
    let number_at =
        |at: usize| u8::from_str_radix(str::from_utf8(&bytes[at..at + 2]).ok()?, 16).ok();
    let Some(length) = bytes.len().checked_sub(OVERHEAD_BYTES) else {
        return false;
    };
    let checked = &bytes[..bytes.len() - 2];
    let checksum = || checked.iter().fold(0u8, |sum, &byte| sum.wrapping_sub(byte));
    bytes[0].is_ascii_lowercase()
        && number_at(1).map(usize::from) == Some(length)
        && number_at(checked.len()) == Some(checksum())
}

fn read(frame: String) -> Vec<Message> {
    let parameters = &frame[3..frame.len() - 2];
    // The other kinds of PROGRESS, emergency mode among them, are about the donor itself.
    vec![match (&frame[..1], parameters.get(..2)) {
        ("p", Some("05")) => Message::Control(Control::Busy(true)),
        ("p", Some("06")) => Message::Control(Control::Busy(false)),
        ("p", Some("1F")) => Message::Restarted,
        ("e", _) => Message::Refused(frame),
        ("r", _) => return ring(parameters, &frame),
        // Our own commands, echoed by a wiring fault, are no sign of a radio.
        ("f" | "q", _) => return Vec::new(),
        _ => Message::Alive,
    }]
}

fn ring(parameters: &str, raw: &str) -> Vec<Message> {
    let is_voice = parameters.get(1..2) == Some("0");
    let is_emergency = parameters.get(2..3) == Some("1");
    // With Selcall, the radio that was called may come before the caller.
    let parties = parameters.get(7..).unwrap_or("");
    let caller = parties.rsplit(|c: char| !c.is_ascii_alphanumeric()).next();
    let caller = caller.and_then(|caller| caller.parse().ok());

    let mut messages = vec![Message::Alive];
    if is_emergency {
        messages.push(Message::Emergency { radio_id: caller.clone(), raw: raw.into() });
    }
    let talker = caller.filter(|_| is_voice);
    messages.extend(talker.map(|talker| Message::Control(Control::TalkerStarted(talker))));
    messages
}
