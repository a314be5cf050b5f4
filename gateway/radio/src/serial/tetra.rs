//! The TETRA peripheral equipment interface (PEI): AT commands, and unsolicited lines.

use code15_phrasebook::RadioId;

use super::codec::{Codec, Command, Frame, Message, is_number, text_of};
use crate::Control;

const REPORT_CALLS: Command = Command::essential("AT+CTSP=2,0,0\r");
const REPORT_STATUSES: Command = Command::essential("AT+CTSP=1,2,20\r");
const ATTENTION: Command = Command::optional("AT\r");

const SERVICE_SPEECH: u32 = 0;
const SERVICE_STATUS: u32 = 13;
const GRANTED_TO_ANOTHER: u32 = 3;
const PRIORITY_EMERGENCY: u32 = 15;
const STATUS_EMERGENCY: u16 = 0;

/// A full identity is the country and the network, then the subscriber in this many digits.
const SUBSCRIBER_DIGITS: usize = 8;

/// A data header with fewer fields than this does not name its sender.
const FIELDS_WITH_SENDER: usize = 6;

pub(super) struct Tetra {
    emergency_statuses: Vec<u16>,
    frame: Frame,
    /// The header of a status whose value is on the next line, and its sender.
    status_header: Option<(String, Option<RadioId>)>,
    /// The call that last had a talker. The release of an earlier one may come after it began.
    call: Option<u32>,
}

impl Codec for Tetra {
    fn start_up(&self) -> &'static [Command] {
        &[REPORT_CALLS, REPORT_STATUSES]
    }

    fn keep_alive(&self) -> Option<Command> {
        Some(ATTENTION)
    }

    fn decode(&mut self, byte: u8) -> Vec<Message> {
        if !matches!(byte, b'\r' | b'\n') {
            self.frame.push(byte);
            return Vec::new();
        }
        let line = text_of(&self.frame.take());
        self.read(line.trim())
    }
}

impl Tetra {
    pub fn new(emergency_statuses: Vec<u16>) -> Self {
        Self { emergency_statuses, frame: Frame::default(), status_header: None, call: None }
    }

    fn read(&mut self, line: &str) -> Vec<Message> {
        if let Ok(status) = u16::from_str_radix(line, 16)
            && let Some((header, radio_id)) = self.status_header.take()
        {
            if status == STATUS_EMERGENCY || self.emergency_statuses.contains(&status) {
                return vec![Message::Emergency { radio_id, raw: format!("{header} {line}") }];
            }
            return vec![Message::Alive];
        }
        match line {
            "OK" => return vec![Message::Alive, Message::Ready],
            "ERROR" => return vec![Message::Refused(line.into()), Message::Ready],
            _ => {}
        }
        // Line noise may stand before the frame.
        let line = line.rfind("+C").map_or("", |start| &line[start..]);
        let Some((name, fields)) = line.split_once(':') else {
            return Vec::new();
        };
        let fields =
            Fields(fields.split(',').map(|field| field.trim_matches([' ', '"'])).collect());
        match name {
            "+CME ERROR" => vec![Message::Refused(line.into()), Message::Ready],
            "+CTICN" => self.incoming_call(&fields, line),
            "+CTXG" if fields.number(2) == Some(GRANTED_TO_ANOTHER) => {
                self.talking(&fields, fields.identity(6))
            }
            "+CDTXC" | "+CTCR" if self.call.is_none() || self.call == fields.number(1) => {
                vec![Message::Control(Control::Busy(false))]
            }
            "+CTSDSR" => {
                let sender = fields.identity(2).filter(|_| fields.0.len() >= FIELDS_WITH_SENDER);
                let is_status = fields.number(1) == Some(SERVICE_STATUS);
                self.status_header = is_status.then(|| (line.into(), sender));
                vec![Message::Alive]
            }
            _ => vec![Message::Alive],
        }
    }

    fn incoming_call(&mut self, fields: &Fields, raw: &str) -> Vec<Message> {
        let caller = fields.identity(5);
        let mut messages = vec![Message::Alive];
        if fields.number(13) == Some(PRIORITY_EMERGENCY) {
            messages.push(Message::Emergency { radio_id: caller.clone(), raw: raw.into() });
        }
        if fields.number(3) == Some(SERVICE_SPEECH) {
            messages.extend(self.talking(fields, caller));
        }
        messages
    }

    fn talking(&mut self, fields: &Fields, talker: Option<RadioId>) -> Vec<Message> {
        self.call = fields.number(1);
        let news = talker.map_or(Control::TalkerChanged, Control::TalkerStarted);
        vec![Message::Control(Control::Busy(true)), Message::Control(news)]
    }
}

/// Numbered from 1, as in the standard.
struct Fields<'a>(Vec<&'a str>);

impl Fields<'_> {
    fn number(&self, place: usize) -> Option<u32> {
        self.0.get(place - 1)?.parse().ok()
    }

    /// Radios disagree with their own identity-type field, so the length decides.
    fn identity(&self, place: usize) -> Option<RadioId> {
        let digits = self.0.get(place - 1).filter(|field| is_number(field))?;
        let subscriber = &digits[digits.len().saturating_sub(SUBSCRIBER_DIGITS)..];
        subscriber.trim_start_matches('0').parse().ok()
    }
}
