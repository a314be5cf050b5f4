//! The TETRA peripheral equipment interface (PEI): AT commands, and unsolicited lines.

use code15_phrasebook::RadioId;

use super::codec::{
    Codec, Command, Frame, Message, Mode, is_number, talker_cut_off, talker_in_doubt, text_of,
};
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

/// Reports that say nothing of any call. Whatever is not listed may mean another talker.
const NOT_ABOUT_CALLS: [&str; 14] = [
    "+CBC", "+CCLK", "+CGREG", "+CLVL", "+CMGS", "+CMTI", "+CNUM", "+CNUMF", "+CREG", "+CSQ",
    "+CTBCT", "+CTDGR", "+CTSDS", "+CTSP",
];

pub(super) struct Tetra {
    emergency_statuses: Vec<u16>,
    frame: Frame,
    /// The header of a status whose value is on the next line, and its sender.
    status_header: Option<(String, Option<RadioId>)>,
    /// The call that last had a talker. The release of an earlier one may come after it began.
    call: Option<u32>,
    is_floor_taken: bool,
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
        let bytes = self.frame.take();
        let line = text_of(&bytes);
        let line = line.trim();
        if let Some(status) = self.read_status(line, &bytes) {
            return vec![status];
        }
        // Another report has come where the value of a status was due.
        let is_report = last_report(line).is_some();
        let orphan = self.status_header.clone().filter(|_| is_report);
        let mut messages = Vec::from_iter(orphan.map(|(header, _)| Message::Unread(header.into())));
        messages.extend(self.read(line, &bytes));
        messages
    }
}

impl Tetra {
    pub fn new(emergency_statuses: Vec<u16>) -> Self {
        Self {
            emergency_statuses,
            frame: Frame::default(),
            status_header: None,
            call: None,
            is_floor_taken: false,
        }
    }

    /// The line after a status's header, unless it is an answer or a report that came between.
    fn read_status(&mut self, line: &str, bytes: &[u8]) -> Option<Message> {
        let (header, _) = self.status_header.as_ref()?;
        let whole = [header.as_bytes(), b" ", bytes].concat();
        let Ok(status) = u16::from_str_radix(line, 16) else {
            let is_other = matches!(line, "" | "OK" | "ERROR")
                || line.starts_with("AT")
                || data_call(line).is_some()
                || last_report(line).is_some();
            return (!is_other).then_some(Message::Unread(whole));
        };
        let (header, radio_id) = self.status_header.take()?;
        Some(if status == STATUS_EMERGENCY || self.emergency_statuses.contains(&status) {
            Message::Emergency { radio_id, raw: format!("{header} {line}") }
        } else {
            Message::OtherStatus(whole)
        })
    }

    fn read(&mut self, line: &str, bytes: &[u8]) -> Vec<Message> {
        match (line, data_call(line)) {
            ("OK", _) => return vec![Message::Alive, Message::Ready],
            ("ERROR", _) => return vec![Message::Refused(line.into()), Message::Ready],
            (_, Some(mode)) => return [talker_cut_off(), vec![Message::Entered(mode)]].concat(),
            _ => {}
        }
        let Some(line) = last_report(line) else {
            return Vec::new();
        };
        let (name, fields) = line.split_once(':').unwrap_or((line, ""));
        let fields =
            Fields(fields.split(',').map(|field| field.trim_matches([' ', '"'])).collect());
        let call = fields.number(1);
        match name {
            "+CME ERROR" => vec![Message::Refused(line.into()), Message::Ready],
            "+CTICN" => self.incoming_call(&fields, line),
            "+CTXG" if fields.number(2) == Some(GRANTED_TO_ANOTHER) => {
                self.talking(&fields, fields.identity(6))
            }
            // It may name the new talker, but where it does so is only a guess.
            "+CTXI" => {
                self.call = None;
                talker_cut_off()
            }
            "+CDTXC" | "+CTCR" if self.call.is_none() || self.call == call => {
                self.is_floor_taken = false;
                vec![Message::Control(Control::Busy(false))]
            }
            "+CDTXC" | "+CTCR" if call.is_some() => vec![Message::Alive],
            // The call that was just announced is connected.
            "+CTCC" if call.is_some() && self.call == call => vec![Message::Alive],
            "+CTSDSR" => {
                let sender = fields.identity(2).filter(|_| fields.0.len() >= FIELDS_WITH_SENDER);
                let service = fields.number(1);
                let is_status = service == Some(SERVICE_STATUS);
                self.status_header = is_status.then(|| (line.into(), sender));
                vec![service.map_or_else(|| Message::Unread(bytes.into()), |_| Message::Alive)]
            }
            _ if NOT_ABOUT_CALLS.contains(&name) => vec![Message::Alive],
            _ => self.unknown_report(bytes),
        }
    }

    fn unknown_report(&mut self, bytes: &[u8]) -> Vec<Message> {
        self.call = None;
        let doubt = if self.is_floor_taken { talker_in_doubt() } else { talker_cut_off() };
        [doubt, vec![Message::Unread(bytes.into())]].concat()
    }

    fn incoming_call(&mut self, fields: &Fields, raw: &str) -> Vec<Message> {
        let caller = fields.identity(5);
        let mut messages = vec![Message::Alive];
        if fields.number(13) == Some(PRIORITY_EMERGENCY) {
            messages.push(Message::Emergency { radio_id: caller.clone(), raw: raw.into() });
        }
        if fields.number(3) == Some(SERVICE_SPEECH) {
            messages.extend(self.talking(fields, caller));
        } else {
            messages.extend(self.unknown_report(raw.as_bytes()));
        }
        messages
    }

    fn talking(&mut self, fields: &Fields, talker: Option<RadioId>) -> Vec<Message> {
        (self.call, self.is_floor_taken) = (fields.number(1), true);
        let news = talker.map_or(Control::TalkerChanged, Control::TalkerStarted);
        vec![Message::Control(Control::Busy(true)), Message::Control(news)]
    }
}

/// From the start of a report's name, such as `+CTXG`. Line noise may stand before it.
fn last_report(line: &str) -> Option<&str> {
    let is_report = |text: &&str| {
        let name = text[1..].split(':').next().unwrap_or_default();
        name.len() >= 3
            && name.starts_with(|c: char| c.is_ascii_uppercase())
            && (name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
                || name == "CME ERROR"
                // One whose name or colon is damaged. Our own echoed commands hold `=`.
                || (name.starts_with("CT") && !name.contains('=')))
    };
    line.rmatch_indices('+').map(|(start, _)| &line[start..]).find(is_report)
}

/// During a data call the port carries data for the air, and takes no commands.
fn data_call(line: &str) -> Option<Mode> {
    match line {
        "NO CARRIER" => Some(Mode::Command),
        _ => (line.split(' ').next() == Some("CONNECT")).then_some(Mode::Data),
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
