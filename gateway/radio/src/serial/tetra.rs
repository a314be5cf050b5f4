//! The TETRA peripheral equipment interface (PEI): AT commands, and unsolicited lines.

use code15_phrasebook::RadioId;

use super::codec::{
    Codec, Command, Message, Mode, after_likeness, damaged, is_number, is_printable,
    talker_cut_off, text_of,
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
const STATUS_DIGITS: usize = 4;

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
    frame: Vec<u8>,
    status_header: Option<StatusHeader>,
    /// The next line is a message that is no status.
    is_data_due: bool,
    /// The call that last had a talker. The release of an earlier one may come after it began.
    call: Option<u32>,
}

/// The value of a status is on the line after its header.
struct StatusHeader {
    line: String,
    sender: Option<RadioId>,
    /// It was damaged or its value is late, and that has been told.
    is_in_doubt: bool,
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
        let bytes = std::mem::take(&mut self.frame);
        let known = bytes.iter().all(is_printable).then(|| self.read(text_of(&bytes).trim()));
        known.flatten().unwrap_or_else(|| {
            self.call = None;
            damaged(bytes)
        })
    }

    fn pending(&self) -> usize {
        let header = self.status_header.as_ref().filter(|header| !header.is_in_doubt);
        self.frame.len() + header.map_or(0, |header| header.line.len())
    }

    fn give_up(&mut self) -> Vec<Message> {
        self.call = None;
        self.orphan().into_iter().chain(damaged(std::mem::take(&mut self.frame))).collect()
    }

    fn salvage(&mut self, text: &str) -> Option<Message> {
        let capitals = text.to_ascii_uppercase();
        let fields_after =
            |name| after_likeness(capitals.trim_end_matches('?'), name).map(Fields::of);
        // The same header without its noise may lack a digit of the sender.
        let is_reread = |header: &StatusHeader| header.line.replace('?', "") == text;
        if let Some(fields) = fields_after("+CTSDSR:")
            && !self.status_header.as_ref().is_some_and(is_reread)
            && fields.number(1).is_none_or(|service| service == SERVICE_STATUS)
        {
            self.is_data_due = false;
            // A damaged comma would put another field in the sender's place.
            let (line, sender) = (text.into(), fields.number(1).and(fields.sender()));
            self.status_header = Some(StatusHeader { line, sender, is_in_doubt: true });
        }
        if let Some(fields) = fields_after("+CTICN:")
            && fields.number(13) == Some(PRIORITY_EMERGENCY)
        {
            return Some(Message::Emergency { radio_id: fields.identity(5), raw: text.into() });
        }
        if after_likeness(&capitals, "CONNECT").is_some() {
            return Some(Message::Entered(Mode::Data));
        }
        let mut words = capitals.split(|c: char| !c.is_ascii_alphanumeric() && c != ',');
        let value = words.find(|word| word.len() == STATUS_DIGITS && self.is_emergency(word))?;
        self.read_status(value)
    }
}

impl Tetra {
    pub fn new(emergency_statuses: Vec<u16>) -> Self {
        Self {
            emergency_statuses,
            frame: Vec::new(),
            status_header: None,
            is_data_due: false,
            call: None,
        }
    }

    fn is_emergency(&self, value: &str) -> bool {
        u16::from_str_radix(value, 16)
            .is_ok_and(|it| it == STATUS_EMERGENCY || self.emergency_statuses.contains(&it))
    }

    fn read_status(&mut self, value: &str) -> Option<Message> {
        // After a header that was cut, a few digits may be the rest of that header.
        let header = self.status_header.take_if(|header| {
            value.len() == STATUS_DIGITS || (value.len() < STATUS_DIGITS && !header.is_in_doubt)
        })?;
        let raw = format!("{} {value}", header.line);
        Some(match self.is_emergency(value) {
            true => Message::Emergency { radio_id: header.sender, raw },
            false => Message::OtherStatus(raw.into()),
        })
    }

    /// Tells, once, of a header whose value has not come. It is kept in case the value is only late.
    fn orphan(&mut self) -> Option<Message> {
        let header = self.status_header.as_mut().filter(|header| !header.is_in_doubt)?;
        header.is_in_doubt = true;
        Some(Message::Unread(header.line.clone().into()))
    }

    /// `None` unless it is a known line.
    fn read(&mut self, line: &str) -> Option<Vec<Message>> {
        let commands = [REPORT_CALLS, REPORT_STATUSES, ATTENTION];
        let is_echo = commands.iter().any(|command| command.text.trim() == line);
        Some(match (line, data_call(line)) {
            _ if line.is_empty() || is_echo => Vec::new(),
            ("OK", _) => vec![Message::Alive, Message::Ready],
            ("ERROR", _) => vec![Message::Refused(line.into()), Message::Ready],
            (_, Some(mode)) => [talker_cut_off(), vec![Message::Entered(mode)]].concat(),
            _ if line.bytes().all(|byte| byte.is_ascii_hexdigit()) => {
                let is_data = std::mem::take(&mut self.is_data_due);
                vec![if is_data { Message::Alive } else { self.read_status(line)? }]
            }
            _ => self.read_report(line)?,
        })
    }

    fn read_report(&mut self, line: &str) -> Option<Vec<Message>> {
        let (name, rest) = line.split_once(':').unwrap_or((line, ""));
        let fields = Fields::of(rest);
        // A lost line end may have joined another report to this one.
        let is_alone = !rest.contains("+C");
        if name == "+CME ERROR" && is_alone {
            return Some(vec![Message::Refused(line.into()), Message::Ready]);
        } else if NOT_ABOUT_CALLS.contains(&name) && is_alone {
            return Some(vec![Message::Alive]);
        } else if !fields.0.iter().all(|field| field.is_empty() || is_number(field)) {
            return None;
        }
        let call = fields.number(1);
        Some(match name {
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
                vec![Message::Control(Control::Busy(false))]
            }
            "+CDTXC" | "+CTCR" if call.is_some() => vec![Message::Alive],
            // The call that was just announced is connected.
            "+CTCC" if call.is_some() && self.call == call => vec![Message::Alive],
            "+CTSDSR" => {
                self.is_data_due = fields.number(1)? != SERVICE_STATUS;
                let messages = self.orphan().into_iter().chain([Message::Alive]).collect();
                let (line, sender) = (line.into(), fields.sender());
                let header = StatusHeader { line, sender, is_in_doubt: false };
                self.status_header = (!self.is_data_due).then_some(header);
                messages
            }
            _ => return None,
        })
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
            self.call = None;
            messages.push(Message::Unread(raw.into()));
        }
        messages
    }

    fn talking(&mut self, fields: &Fields, talker: Option<RadioId>) -> Vec<Message> {
        self.call = fields.number(1);
        let news = talker.map_or(Control::TalkerChanged, Control::TalkerStarted);
        vec![Message::Control(Control::Busy(true)), Message::Control(news)]
    }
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

impl<'a> Fields<'a> {
    fn of(text: &'a str) -> Self {
        Self(text.split(',').map(|field| field.trim_matches([' ', '"'])).collect())
    }

    /// Of a data header.
    fn sender(&self) -> Option<RadioId> {
        self.identity(2).filter(|_| self.0.len() >= FIELDS_WITH_SENDER)
    }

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
