//! Tait CCDI, as on the TM8100 and TM8200.
//!
//! A frame is a letter, two hexadecimal digits of length, the parameters, two of checksum and a
//! carriage return. Between frames the radio prints a bare `.` as its prompt.

use super::codec::{Codec, Command, Frame, Message, Mode, text_of};
use crate::Control;

const REPORT_PROGRESS: Command = Command::essential("f03041A2\r");
/// A radio that has no Selcall refuses this.
const REPORT_SELCALL: Command = Command::optional("f03031A3\r");
const ASK_MODEL: Command = Command::optional("q002F\r");

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;

/// A RING's TYPE4. The manual itself marks this one with a question mark.
const EMERGENCY_ALARM: &str = "9";
const PLAIN_CALL: &str = "0";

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
                return match frame {
                    Some(frame) => read(text_of(frame)),
                    None => read_damaged(&line),
                };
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
        ("p", Some("1F" | "1f")) => Message::Entered(match &parameters[2..] {
            "0" => Mode::Command,
            "" => Mode::Unstated,
            // 1 to 3 are the Transparent modes, and no other is known to be safe.
            _ => Mode::Data,
        }),
        ("e", _) => Message::Refused(frame),
        ("r", _) => return ring(parameters, &frame),
        // Our own commands, echoed by a wiring fault, are no sign of a radio.
        ("f" | "q", _) => return Vec::new(),
        _ => Message::Alive,
    }]
}

/// A line whose length or checksum is wrong.
fn read_damaged(line: &[u8]) -> Vec<Message> {
    let has = |is_it: fn(&[u8]) -> bool| line.windows(6).any(is_it);
    if has(|six| six.starts_with(b"p031F")) {
        // The damage may be in the mode, so the worst is assumed.
        vec![Message::Unread(line.into()), Message::Entered(Mode::Data)]
    } else if has(|six| six[0] == b'r' && six[1..].iter().all(u8::is_ascii_hexdigit)) {
        vec![Message::Unread(line.into())]
    } else {
        Vec::new()
    }
}

/// The parameters are a category, TYPE1 to TYPE4, two digits of status and the parties.
fn ring(parameters: &str, raw: &str) -> Vec<Message> {
    let [kind, priority, purpose] = [1, 2, 4].map(|place| parameters.get(place..place + 1));
    // With Selcall, the radio that was called may come before the caller.
    let parties = parameters.get(7..).unwrap_or("");
    let caller = parties.rsplit(|c: char| !c.is_ascii_alphanumeric()).next();
    let caller = caller.and_then(|caller| caller.parse().ok());

    let mut messages = vec![Message::Alive];
    if priority == Some("1") || purpose == Some(EMERGENCY_ALARM) {
        messages.push(Message::Emergency { radio_id: caller.clone(), raw: raw.into() });
    } else if priority != Some("0") || purpose != Some(PLAIN_CALL) {
        messages.push(Message::Unread(raw.into()));
    } else if kind == Some("2") || parameters.get(5..7) != Some("FF") {
        messages.push(Message::OtherStatus(raw.into()));
    }
    // An alarm, a page or a radio check may go out over somebody else's speech.
    if kind == Some("0") && purpose == Some(PLAIN_CALL) {
        match caller {
            Some(caller) => messages.push(Message::Control(Control::TalkerStarted(caller))),
            None => messages.push(Message::Control(Control::TalkerChanged)),
        }
    }
    messages
}
