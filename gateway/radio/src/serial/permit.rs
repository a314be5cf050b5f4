//! Whether a byte may be written to the radio now.
//!
//! A Tait radio in Transparent mode transmits whatever reaches its port, and says nothing. It may
//! be in that mode from power-up. So each write must be earned by an answer to the one before.

use std::time::Duration;

use super::codec::Mode;

const LISTEN_FIRST: Duration = Duration::from_secs(2);
const ANSWER_LIMIT: Duration = Duration::from_secs(2);

/// A frame that comes this soon after stray bytes may be part of the same data.
const CLEAN_FOR: Duration = Duration::from_secs(2);

/// A radio that has promised to restart in Command mode may miss a probe while it starts.
const PROBES_AFTER_RESTART: u8 = 3;

pub(super) struct Permit {
    /// Whether a silent radio may be one that transmits what it is sent.
    is_silence_unsafe: bool,
    state: State,
    /// Until then, no frame shows that the radio takes commands.
    wary_until: Duration,
}

#[derive(Clone, Copy)]
enum State {
    Listening {
        until: Duration,
        probes: u8,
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
    /// Bytes came that are no known frame.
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
        let mut permit =
            Self { is_silence_unsafe, state: State::Granted, wary_until: Duration::ZERO };
        permit.listen(Duration::ZERO, 1);
        permit
    }

    pub fn hear_byte(&mut self, byte: u8) {
        match &mut self.state {
            State::Awaiting { may_prompt: true, .. } if byte == b'.' => self.state = State::Granted,
            State::Awaiting { may_prompt, .. } => *may_prompt &= byte.is_ascii_control(),
            _ => {}
        }
    }

    pub fn hear_frame(&mut self, now: Duration) {
        match self.state {
            State::Listening { .. } | State::Withheld(Reason::DataMode) => {}
            _ if now < self.wary_until => {}
            _ => self.state = State::Granted,
        }
    }

    pub fn hear_stray_bytes(&mut self, now: Duration) {
        self.wary_until = now + CLEAN_FOR;
        if self.withheld() != Some(Reason::DataMode) {
            self.state = State::Withheld(Reason::ForeignData);
        }
    }

    pub fn hear_of_mode(&mut self, now: Duration, mode: Mode) {
        match mode {
            // The end of a data call follows its data, but a restart has no cause to.
            Mode::Command if self.is_silence_unsafe && now < self.wary_until => {}
            Mode::Command => self.listen(now, PROBES_AFTER_RESTART),
            Mode::Data => self.state = State::Withheld(Reason::DataMode),
        }
    }

    /// A person has checked the radio, which is worth one probe.
    pub fn ask_again(&mut self, now: Duration) {
        if matches!(self.state, State::Withheld(_)) {
            self.listen(now, 1);
        }
    }

    pub fn poll(&mut self, now: Duration) -> Allowed {
        self.state = match self.state {
            State::Granted => return Allowed::Command,
            State::Listening { until, probes }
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

    fn listen(&mut self, now: Duration, probes: u8) {
        self.wary_until = Duration::ZERO;
        self.state = match self.is_silence_unsafe {
            true => State::Listening { until: now + LISTEN_FIRST, probes },
            false => State::Granted,
        };
    }
}
