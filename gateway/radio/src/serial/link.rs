//! The dialogue with one radio, from opening its port until that fails.

use std::collections::VecDeque;
use std::time::Duration;

use code15_phrasebook::RadioId;

use super::codec::{Codec, Command, Message, Mode, Silent};
use super::frame_log::FrameLog;
use super::kenwood::Kenwood;
use super::permit::{Allowed, Permit, Reason};
use super::settings::{Line, Options, Pin, Protocol, Settings};
use super::tait::Tait;
use super::tetra::Tetra;
use super::trouble;
use crate::Control;

const KEEP_ALIVE_EVERY: Duration = Duration::from_secs(3);

/// A radio may restart between two keep-alives, and say nothing of it.
const START_UP_EVERY: Duration = Duration::from_secs(30);

/// More than two keep-alives. A radio that has never answered gets less.
const SILENCE_LIMIT: Duration = Duration::from_secs(8);
const FIRST_ANSWER_LIMIT: Duration = Duration::from_secs(4);

const ANSWER_WAIT: Duration = Duration::from_secs(1);

/// A Tait radio may print its prompt first and its error after.
const COMMAND_GAP: Duration = Duration::from_millis(100);

/// Longer than a switch bounces.
const CONTACT_HOLD: Duration = Duration::from_millis(30);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    Control(Control),
    Emergency {
        radio_id: Option<RadioId>,
        protocol: &'static str,
        raw: String,
    },
    Up,
    /// With the cause, and how to mend it.
    Down(String),
}

/// Times are counted from the opening of the port.
pub struct Link {
    codec: Box<dyn Codec>,
    options: Options,
    permit: Permit,
    events: VecDeque<Event>,
    /// What was last reported: the trouble, if any.
    reported: Option<Option<String>>,

    commands: VecDeque<Command>,
    last_sent: Option<Command>,
    is_answer_due: bool,
    next_command: Duration,
    next_keep_alive: Duration,
    next_start_up: Duration,
    last_heard: Option<Duration>,
    is_silent: bool,
    /// The essential command that the radio refused, and what it said.
    refusal: Option<(&'static str, String)>,
    was_last_refused: bool,

    is_carrier_seen: bool,
    contact: Contact,
    other_statuses: FrameLog,
    unread_frames: FrameLog,
}

#[derive(Default)]
struct Contact {
    is_closed: bool,
    changed_at: Option<Duration>,
}

impl Link {
    pub fn new(settings: &Settings) -> Self {
        Self::with_options(&settings.clone().into())
    }

    pub fn with_options(options: &Options) -> Self {
        let settings = &options.settings;
        let codec: Box<dyn Codec> = match settings.protocol {
            Protocol::Cor => Box::new(Silent),
            Protocol::TaitCcdi => Box::<Tait>::default(),
            Protocol::TetraPei => Box::new(Tetra::new(settings.emergency_statuses.clone())),
            Protocol::Kenwood => Box::<Kenwood>::default(),
        };
        Self {
            codec,
            options: options.clone(),
            permit: Permit::new(settings.protocol == Protocol::TaitCcdi),
            events: VecDeque::new(),
            reported: None,
            commands: VecDeque::new(),
            last_sent: None,
            is_answer_due: false,
            next_command: Duration::ZERO,
            next_keep_alive: Duration::ZERO,
            next_start_up: Duration::ZERO,
            last_heard: None,
            is_silent: false,
            refusal: None,
            was_last_refused: false,
            is_carrier_seen: false,
            contact: Contact::default(),
            other_statuses: FrameLog::new(&settings.port, "whose status is no known emergency"),
            unread_frames: FrameLog::new(&settings.port, "that is not understood"),
        }
    }

    /// Starts afresh for a new opening of the port, which takes no radio out of a data mode.
    pub(super) fn reopen(&mut self) {
        let was_in_data_mode = self.is_in_data_mode();
        *self = Self::with_options(&self.options);
        if was_in_data_mode {
            self.permit.hear_of_mode(Duration::ZERO, Mode::Data);
        }
    }

    /// A person has checked the radio: if writing to it had stopped, it is probed once more.
    pub(super) fn ask_again(&mut self, now: Duration) {
        self.permit.ask_again(now);
    }

    pub fn handle_bytes(&mut self, now: Duration, bytes: &[u8]) {
        for &byte in bytes {
            self.permit.hear_byte(byte);
            for message in self.codec.decode(byte) {
                self.handle_message(now, message);
            }
        }
    }

    /// Reads the modem lines that are in use, through `is_high`.
    pub fn handle_lines<E>(
        &mut self,
        now: Duration,
        mut is_high: impl FnMut(Pin) -> Result<bool, E>,
    ) -> Result<(), E> {
        let mut is_active = |line: Line| is_high(line.pin).map(|high| high != line.inverted);
        if let Some(line) = self.options.settings.busy_line() {
            let is_busy = is_active(line)?;
            if std::mem::replace(&mut self.is_carrier_seen, is_busy) != is_busy {
                self.events.push_back(Event::Control(Control::Busy(is_busy)));
            }
        }
        if let Some(line) = self.options.settings.emergency
            && self.contact.has_closed(now, is_active(line)?)
        {
            let raw = line.to_string();
            self.events.push_back(Event::Emergency { radio_id: None, protocol: "contact", raw });
        }
        Ok(())
    }

    /// The command to write now, if any. Call this at least every 100 ms.
    pub fn poll_command(&mut self, now: Duration) -> Option<&'static str> {
        let Some(keep_alive) = self.codec.keep_alive().filter(|_| self.options.asks_radio()) else {
            self.report(self.is_in_data_mode().then(|| trouble::data_mode(&self.options)));
            return None;
        };
        let patience = self.last_heard.map_or(FIRST_ANSWER_LIMIT, |heard| heard + SILENCE_LIMIT);
        if now >= patience && !std::mem::replace(&mut self.is_silent, true) {
            self.forget_busy();
        }
        let command = (now >= self.next_command).then(|| self.next(now, keep_alive)).flatten();
        self.report_health();
        command.map(|command| command.text)
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    fn next(&mut self, now: Duration, keep_alive: Command) -> Option<Command> {
        if let Some(sent) = self.last_sent.take() {
            if self.is_answer_due && sent.is_essential {
                self.next_start_up = Duration::ZERO;
            } else if !self.was_last_refused {
                self.refusal.take_if(|(command, _)| *command == sent.text);
            }
            self.is_answer_due = false;
        }
        let command = match self.permit.poll(now) {
            Allowed::Command => {
                let command = self.next_due(now, keep_alive)?;
                self.permit.spend(now);
                command
            }
            Allowed::Probe => {
                self.start_up_again();
                keep_alive
            }
            Allowed::Nothing => {
                self.start_up_again();
                return None;
            }
        };
        self.last_sent = Some(command);
        (self.is_answer_due, self.was_last_refused) = (true, false);
        self.next_command = now + ANSWER_WAIT;
        self.last_sent
    }

    fn next_due(&mut self, now: Duration, keep_alive: Command) -> Option<Command> {
        if self.commands.is_empty() && now >= self.next_keep_alive {
            self.next_keep_alive = now + KEEP_ALIVE_EVERY;
            if now >= self.next_start_up || self.is_silent || self.refusal.is_some() {
                self.next_start_up = now + START_UP_EVERY;
                self.commands.extend(self.codec.start_up());
            } else {
                self.commands.push_back(keep_alive);
            }
        }
        self.commands.pop_front()
    }

    fn handle_message(&mut self, now: Duration, message: Message) {
        if !matches!(message, Message::Ready | Message::Unread(_)) {
            self.permit.hear_frame();
        }
        match message {
            Message::Unread(frame) => return self.unread_frames.write(now, &frame),
            Message::OtherStatus(frame) => self.other_statuses.write(now, &frame),
            // A prompt that nobody asked for is as likely to be line noise.
            Message::Ready if !self.is_answer_due => return,
            Message::Ready => (self.is_answer_due, self.next_command) = (false, now + COMMAND_GAP),
            Message::Refused(answer) => {
                self.was_last_refused = true;
                if let Some(sent) = self.last_sent.filter(|sent| sent.is_essential) {
                    self.refusal = Some((sent.text, answer));
                }
            }
            Message::Entered(mode) => {
                self.permit.hear_of_mode(now, mode);
                self.forget_busy();
                self.start_up_again();
            }
            // A wire is the better witness.
            Message::Control(Control::Busy(_)) if self.options.settings.busy.is_some() => {}
            Message::Control(control) => self.events.push_back(Event::Control(control)),
            Message::Emergency { radio_id, raw } => {
                let protocol = self.options.settings.protocol.name();
                self.events.push_back(Event::Emergency { radio_id, protocol, raw });
            }
            Message::Alive => {}
        }
        self.last_heard = Some(now);
        if std::mem::take(&mut self.is_silent) {
            self.start_up_again();
        }
    }

    fn start_up_again(&mut self) {
        self.commands.clear();
        (self.next_start_up, self.next_keep_alive) = (Duration::ZERO, Duration::ZERO);
    }

    /// The end of the last transmission will never be reported, so the audio must decide.
    fn forget_busy(&mut self) {
        if self.options.settings.busy.is_none() {
            self.events.push_back(Event::Control(Control::BusyUnknown));
        }
    }

    fn is_in_data_mode(&self) -> bool {
        self.permit.withheld() == Some(Reason::DataMode)
    }

    fn report_health(&mut self) {
        let is_set_up = self.commands.is_empty() && self.last_sent.is_none();
        if self.is_in_data_mode() {
            self.report(Some(trouble::data_mode(&self.options)));
        } else if self.is_silent {
            self.report(Some(trouble::silence(&self.options, self.permit.withheld())));
        } else if let Some((command, answer)) = &self.refusal {
            self.report(Some(trouble::refusal(&self.options, command, answer)));
        } else if self.last_heard.is_some() && is_set_up && self.permit.is_granted() {
            self.report(None);
        }
    }

    fn report(&mut self, trouble: Option<String>) {
        if self.reported.as_ref() != Some(&trouble) {
            self.events.push_back(trouble.clone().map_or(Event::Up, Event::Down));
            self.reported = Some(trouble);
        }
    }
}

impl Contact {
    /// True once for each time that it closes and stays closed.
    fn has_closed(&mut self, now: Duration, is_closed: bool) -> bool {
        if is_closed == self.is_closed {
            self.changed_at = None;
        } else if now >= *self.changed_at.get_or_insert(now) + CONTACT_HOLD {
            *self = Self { is_closed, changed_at: None };
            return is_closed;
        }
        false
    }
}
