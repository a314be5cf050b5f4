//! Whether a byte may be written to the radio now.
//!
//! A Tait radio in Transparent mode transmits whatever reaches its port, and says nothing. It may
//! be in that mode from power-up. So each write must be earned by an answer to the one before.

use std::time::Duration;

use super::codec::Mode;

const LISTEN_FIRST: Duration = Duration::from_secs(2);
const ANSWER_LIMIT: Duration = Duration::from_secs(2);

/// More than the glitch of plugging in, or a prompt.
const FOREIGN_BYTES: usize = 4;

/// A radio that has promised to restart in Command mode may miss a probe while it starts.
const PROBES_AFTER_RESTART: u8 = 3;

pub(super) struct Permit {
    /// Whether a silent radio may be one that transmits what it is sent.
    is_silence_unsafe: bool,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    /// `stray_bytes` are those since the last sound frame. They are not counted, and so cannot
    /// prevent the probe, when a person or the radio has vouched for its mode.
    Listening {
        until: Duration,
        probes: u8,
        stray_bytes: Option<usize>,
    },
    /// Only a whole frame answers a probe: a prompt is one byte, which any data may hold.
    Probing {
        until: Duration,
        probes_left: u8,
    },
    /// A prompt answers a command, if it is the first thing to arrive.
    Awaiting {
        until: Duration,
        may_prompt: bool,
    },
    Granted,
    Withheld(Reason),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    Unanswered,
    ForeignData,
    /// The radio said so. Frames do not end this, because they may be data from the air.
    DataMode,
}

pub(super) enum Allowed {
    Nothing,
    Probe,
    Command,
}

impl Permit {
    pub fn new(is_silence_unsafe: bool) -> Self {
        let mut permit = Self { is_silence_unsafe, state: State::Granted };
        permit.listen(Duration::ZERO, 1, Some(0));
        permit
    }

    pub fn hear_byte(&mut self, byte: u8) {
        match &mut self.state {
            State::Listening { stray_bytes: Some(count), .. } => *count += 1,
            State::Awaiting { may_prompt: true, .. } if byte == b'.' => self.state = State::Granted,
            State::Awaiting { may_prompt, .. } => *may_prompt &= byte.is_ascii_control(),
            _ => {}
        }
    }

    pub fn hear_frame(&mut self) {
        match &mut self.state {
            State::Listening { stray_bytes, .. } => *stray_bytes = stray_bytes.and(Some(0)),
            State::Withheld(Reason::DataMode) => {}
            _ => self.state = State::Granted,
        }
    }

    pub fn hear_of_mode(&mut self, now: Duration, mode: Mode) {
        match mode {
            Mode::Command => self.listen(now, PROBES_AFTER_RESTART, None),
            Mode::Data => self.state = State::Withheld(Reason::DataMode),
            Mode::Unstated if self.withheld() == Some(Reason::DataMode) => {}
            Mode::Unstated => self.listen(now, 1, Some(0)),
        }
    }

    /// A person has checked the radio, which is worth one probe.
    pub fn ask_again(&mut self, now: Duration) {
        if matches!(self.state, State::Withheld(_)) {
            self.listen(now, 1, None);
        }
    }

    pub fn poll(&mut self, now: Duration) -> Allowed {
        self.state = match self.state {
            State::Granted => return Allowed::Command,
            State::Listening { until, stray_bytes: Some(FOREIGN_BYTES..), .. } if now >= until => {
                State::Withheld(Reason::ForeignData)
            }
            State::Listening { until, probes, .. }
            | State::Probing { until, probes_left: probes @ 1.. }
                if now >= until =>
            {
                self.state = State::Probing { until: now + ANSWER_LIMIT, probes_left: probes - 1 };
                return Allowed::Probe;
            }
            State::Probing { until, .. } | State::Awaiting { until, .. } if now >= until => {
                State::Withheld(Reason::Unanswered)
            }
            unchanged => unchanged,
        };
        Allowed::Nothing
    }

    /// A command, not a probe, has been written.
    pub fn spend(&mut self, now: Duration) {
        if self.is_silence_unsafe {
            self.state = State::Awaiting { until: now + ANSWER_LIMIT, may_prompt: true };
        }
    }

    pub fn is_granted(&self) -> bool {
        matches!(self.state, State::Granted)
    }

    pub fn withheld(&self) -> Option<Reason> {
        match self.state {
            State::Withheld(reason) => Some(reason),
            _ => None,
        }
    }

    fn listen(&mut self, now: Duration, probes: u8, stray_bytes: Option<usize>) {
        self.state = match self.is_silence_unsafe {
            true => State::Listening { until: now + LISTEN_FIRST, probes, stray_bytes },
            false => State::Granted,
        };
    }
}
