//! Tait CCDI, as on the TM8100 and TM8200.
//!
//! A frame is a letter, two hexadecimal digits of length, the parameters, two of checksum and a
//! carriage return. Between frames the radio prints a bare `.` as its prompt.

use super::codec::{Codec, Command, Message, Mode, damaged, is_number, text_of};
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

/// Kinds of PROGRESS that are about the donor itself, its own emergency mode among them.
const ABOUT_THE_DONOR: [&str; 18] = [
    "00", "01", "02", "03", "04", "07", "08", "16", "17", "18", "19", "1C", "1D", "1E", "20", "21",
    "22", "23",
];

/// The letter, the length and the checksum.
const OVERHEAD_BYTES: usize = 5;

#[derive(Default)]
pub(super) struct Tait {
    frame: Vec<u8>,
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
                let line = std::mem::take(&mut self.frame);
                return if is_frame(&line) { read(text_of(&line)) } else { damaged(line) };
            }
            _ => self.frame.push(byte),
        }
        Vec::new()
    }

    fn pending(&self) -> usize {
        self.frame.len()
    }

    fn give_up(&mut self) -> Vec<Message> {
        damaged(std::mem::take(&mut self.frame))
    }

    fn salvage(&mut self, text: &str) -> Option<Message> {
        // The damage may be in the mode, so the worst is assumed.
        let has_restarted = ["p031F", "p021F"].iter().any(|restart| text.contains(restart));
        (0..text.len())
            .find_map(|start| damaged_emergency(&text[start..]))
            .or(has_restarted.then_some(Message::Entered(Mode::Data)))
    }
}

fn number_in(digits: &[u8]) -> Option<u8> {
    let is_plain = digits.iter().all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F'));
    u8::from_str_radix(str::from_utf8(digits).ok().filter(|_| is_plain)?, 16).ok()
}

fn is_frame(bytes: &[u8]) -> bool {
    let number_at = |at: usize| number_in(&bytes[at..at + 2]);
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
    vec![match (&frame[..1], parameters.get(..2)) {
        ("p", Some("05")) => Message::Control(Control::Busy(true)),
        ("p", Some("06")) => Message::Control(Control::Busy(false)),
        ("p", Some("1F" | "1f")) => Message::Entered(match &parameters[2..] {
            "0" => Mode::Command,
            // 1 to 3 are the Transparent modes, and no other is known to be safe.
            _ => Mode::Data,
        }),
        ("e", _) => Message::Refused(frame),
        ("r", _) => return ring(parameters, &frame),
        // Our own commands, echoed by a wiring fault, are no sign of a radio.
        _ if [REPORT_PROGRESS, REPORT_SELCALL, ASK_MODEL]
            .iter()
            .any(|it| it.text.trim() == frame) =>
        {
            return Vec::new();
        }
        ("p", Some(kind)) if ABOUT_THE_DONOR.contains(&kind) => Message::Alive,
        // The model, the versions, the serial number and the signal's strength.
        ("m" | "v" | "n" | "j", _) => Message::Alive,
        _ => Message::Unread(frame.into()),
    }]
}

/// An emergency RING at the start of `text`. Only a right checksum vouches for its caller.
fn damaged_emergency(text: &str) -> Option<Message> {
    let head = text.as_bytes().get(..8)?;
    if head[5] != b'1' && &text[7..8] != EMERGENCY_ALARM {
        return None;
    }
    let whole = number_in(&head[1..3]).and_then(|n| text.get(1..usize::from(n) + OVERHEAD_BYTES));
    let mended = whole.map(|rest| format!("r{rest}")).filter(|it| is_frame(it.as_bytes()));
    if let Some(frame) = mended {
        return read(frame).into_iter().find(|it| matches!(it, Message::Emergency { .. }));
    }
    let is_ring = head[0].eq_ignore_ascii_case(&b'r')
        && head[1..3].iter().filter(|byte| !byte.is_ascii_hexdigit()).count()
            + head[3..].iter().filter(|byte| !byte.is_ascii_digit()).count()
            <= 1;
    is_ring.then(|| Message::Emergency { radio_id: None, raw: text.into() })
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
    } else if priority != Some("0") || !purpose.is_some_and(is_number) {
        messages.push(Message::Unread(raw.into()));
    } else if kind == Some("2") || purpose != Some(PLAIN_CALL) || parameters.get(5..7) != Some("FF")
    {
        messages.push(Message::OtherStatus(raw.into()));
    }
    // An alarm, a page or a radio check may go out over somebody else's speech.
    if kind == Some("0") && matches!(priority, Some("0" | "1")) && purpose == Some(PLAIN_CALL) {
        match caller {
            Some(caller) => messages.push(Message::Control(Control::TalkerStarted(caller))),
            None => messages.push(Message::Control(Control::TalkerChanged)),
        }
    }
    messages
}
