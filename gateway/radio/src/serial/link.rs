//! The dialogue with one radio, from opening its port until that fails.

use std::collections::VecDeque;
use std::time::Duration;

use code15_phrasebook::RadioId;

use super::codec::{Codec, Command, Message, Mode, Silent};
use super::contact::Contact;
use super::frame_log::FrameLog;
use super::framing::Framing;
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

/// How long the fault stays up after the last stray bytes, so that somebody sees it.
const STRAY_BYTES_SHOWN: Duration = Duration::from_secs(60);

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
    framing: Framing,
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

    /// The first stray bytes of the open fault, and when the last came.
    stray: Option<(Vec<u8>, Duration)>,

    /// What the radio's frames have told the receiver.
    is_busy: bool,
    is_talker_named: bool,
    is_carrier_seen: bool,
    contact: Contact,
    other_statuses: FrameLog,
    unread_frames: FrameLog,
}

impl Link {
    pub fn new(settings: &Settings) -> Self {
        Self::with_options(&settings.clone().into())
    }

    pub fn with_options(options: &Options) -> Self {
        let settings = &options.settings;
        let codec: Box<dyn Codec> = match settings.protocol {
            Protocol::Cor => Box::<Silent>::default(),
            Protocol::TaitCcdi => Box::<Tait>::default(),
            Protocol::TetraPei => Box::new(Tetra::new(settings.emergency_statuses.clone())),
            Protocol::Kenwood => Box::<Kenwood>::default(),
        };
        Self {
            framing: Framing::new(codec, settings.baud()),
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
            stray: None,
            is_busy: false,
            is_talker_named: false,
            is_carrier_seen: false,
            contact: Contact::default(),
            other_statuses: FrameLog::new(&settings.port, "whose status is no known emergency"),
            unread_frames: FrameLog::new(&settings.port, "that is not understood"),
        }
    }

    /// Starts afresh for a new opening of the port, which takes no radio out of a data mode.
    pub(super) fn reopen(&mut self) {
        let (withheld, stray) = (self.permit.withheld(), self.stray.take());
        *self = Self::with_options(&self.options);
        self.stray = stray.map(|(bytes, _)| (bytes, Duration::ZERO));
        match withheld {
            Some(Reason::DataMode) => self.permit.hear_of_mode(Duration::ZERO, Mode::Data),
            Some(Reason::ForeignData) => self.permit.hear_stray_bytes(Duration::ZERO),
            _ => {}
        }
    }

    /// A person has checked the radio: if writing to it had stopped, it is probed once more.
    pub(super) fn ask_again(&mut self, now: Duration) {
        self.permit.ask_again(now);
    }

    pub fn handle_bytes(&mut self, now: Duration, bytes: &[u8]) {
        for &byte in bytes {
            self.permit.hear_byte(byte);
            for message in self.framing.handle_byte(now, byte) {
                self.handle_message(now, message);
            }
        }
    }

    /// Gives up a frame whose end is overdue. [`poll_command`](Self::poll_command) does this too.
    pub fn handle_time(&mut self, now: Duration) {
        for message in self.framing.handle_time(now) {
            self.handle_message(now, message);
        }
    }

    /// No more bytes will come: gives up the frame that was arriving.
    pub fn finish(&mut self, now: Duration) {
        for message in self.framing.give_up() {
            self.handle_message(now, message);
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
        self.handle_time(now);
        let is_writing_stopped = self.is_stopped_by_stray_bytes();
        self.stray.take_if(|(_, last)| !is_writing_stopped && now >= *last + STRAY_BYTES_SHOWN);
        let keep_alive = self.framing.codec.keep_alive();
        let Some(keep_alive) = keep_alive.filter(|_| self.options.asks_radio()) else {
            let data_mode = self.is_in_data_mode().then(|| trouble::data_mode(&self.options));
            self.report(data_mode.or_else(|| self.stray_trouble()));
            return None;
        };
        let patience = self.last_heard.map_or(FIRST_ANSWER_LIMIT, |heard| heard + SILENCE_LIMIT);
        if now >= patience && !std::mem::replace(&mut self.is_silent, true) {
            self.forget_busy();
        }
        // The frame that is arriving may say that the radio no longer takes commands.
        let may_write = now >= self.next_command && !self.framing.is_in_frame();
        let command = may_write.then(|| self.next(now, keep_alive)).flatten();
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
                self.commands.extend(self.framing.codec.start_up());
            } else {
                self.commands.push_back(keep_alive);
            }
        }
        self.commands.pop_front()
    }

    fn handle_message(&mut self, now: Duration, message: Message) {
        if !matches!(message, Message::Ready | Message::Unread(_) | Message::Damaged(_)) {
            self.permit.hear_frame(now);
        }
        match message {
            Message::Unread(bytes) | Message::Damaged(bytes) => return self.hear_stray(now, bytes),
            Message::TalkerInDoubt => self.doubt_talker(),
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
            Message::Control(control) => self.tell(control),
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

    /// They may have been anything: another talker, the end of a call, or data from the air.
    fn hear_stray(&mut self, now: Duration, bytes: Vec<u8>) {
        self.unread_frames.write(now, &bytes);
        self.stray.get_or_insert((bytes, now)).1 = now;
        self.permit.hear_stray_bytes(now);
        self.doubt_talker();
        if self.is_busy {
            self.forget_busy();
        }
    }

    /// The speech on neither side is surely whole. It is cut only to end a name, so that steady
    /// noise cannot chop a Code 200 into pieces.
    fn doubt_talker(&mut self) {
        self.tell(Control::AudioLost);
        if self.is_talker_named {
            self.tell(Control::TalkerChanged);
            self.tell(Control::AudioLost);
        }
    }

    fn tell(&mut self, control: Control) {
        match control {
            Control::Busy(is_busy) => self.is_busy = is_busy,
            Control::BusyUnknown => self.is_busy = false,
            Control::TalkerStarted(_) => self.is_talker_named = true,
            Control::TalkerChanged | Control::TalkerEnded(_) => self.is_talker_named = false,
            Control::AudioLost => {}
        }
        self.events.push_back(Event::Control(control));
    }

    fn start_up_again(&mut self) {
        self.commands.clear();
        (self.next_start_up, self.next_keep_alive) = (Duration::ZERO, Duration::ZERO);
    }

    /// The end of the last transmission will never be reported, so the audio must decide.
    fn forget_busy(&mut self) {
        if self.options.settings.busy.is_none() {
            self.tell(Control::BusyUnknown);
        }
    }

    fn is_in_data_mode(&self) -> bool {
        self.permit.withheld() == Some(Reason::DataMode)
    }

    fn is_stopped_by_stray_bytes(&self) -> bool {
        self.options.asks_radio() && self.permit.withheld() == Some(Reason::ForeignData)
    }

    fn stray_trouble(&self) -> Option<String> {
        let (bytes, _) = self.stray.as_ref()?;
        Some(trouble::stray_bytes(&self.options, bytes, self.is_stopped_by_stray_bytes()))
    }

    fn report_health(&mut self) {
        let is_set_up = self.commands.is_empty() && self.last_sent.is_none();
        if self.is_in_data_mode() {
            self.report(Some(trouble::data_mode(&self.options)));
        } else if let Some(trouble) = self.stray_trouble() {
            self.report(Some(trouble));
        } else if self.is_silent {
            self.report(Some(trouble::silence(&self.options)));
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
