//! What really happened, and what the gateway was seen to do. No type here is the watch's.

/// Milliseconds from the start of the shift.
pub type Time = i64;
pub const SECOND: Time = 1000;
pub const MINUTE: Time = 60 * SECOND;
pub const HOUR: Time = 60 * MINUTE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Emergency,
    ShortTransfer,
    LongTransfer,
    UntimedTransfer,
    CustodyTransfer,
}

/// One crew's turn on one incident.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Visit {
    pub incident: u32,
    pub kind: Kind,
    /// Its place in the crew's shift. A call that was withdrawn before the crew set out has none.
    pub order: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Stage {
    Dispatched,
    Enroute,
    Staging,
    Arrived,
    AtPatient,
    Transporting,
    AtDestination,
    Cleared,
    Available,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Help {
    RadioButton,
    MdtButton,
    Code200,
    /// The gateway misses the crew, and hears the dispatcher send another to it.
    RelayedCode200,
    Code69,
    PlainWords,
    /// The crew takes back its Code 15.
    NoLongerSafe,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Path {
    Radio,
    Mdt,
    Phone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fact {
    Announced(Visit),
    Status {
        visit: Visit,
        stage: Stage,
        names_incident: bool,
    },
    SaidLeaving {
        visit: Visit,
        stage: Stage,
    },
    /// Routine talk, some of it very like a phrase that stops a timer.
    Chatter,
    UnitContact,
    Code15(Path),
    WrongReply {
        asked: Time,
    },
    Help(Help),
    Deferred {
        visit: Visit,
        minutes: Option<i64>,
    },
    Resumed,
    OutOfRange {
        minutes: i64,
    },
    ExtraCheck {
        minutes: i64,
    },
    ClosedAlert(u64),
}

#[derive(Clone, Copy, Debug)]
pub struct Message {
    pub crew: usize,
    pub sent: Time,
    pub fact: Fact,
    /// Chooses its wording, and is the same for each copy.
    pub serial: usize,
}

/// One of the gateway's events.
#[derive(Debug)]
pub enum Seen {
    CheckDue,
    Confirmed { spoken: Time },
    Raised { alert: u64, kind: String, reason: String },
    Closed { alert: u64 },
}

/// A crew's row on the board.
#[derive(Clone, Copy, Debug, Default)]
pub struct Row {
    pub check_is_open: bool,
    pub next_check: Option<Time>,
}

impl Help {
    pub fn alert_kind(self) -> &'static str {
        match self {
            Self::RadioButton | Self::MdtButton => "emergency_button",
            Self::Code200 | Self::RelayedCode200 | Self::NoLongerSafe => "code_200",
            Self::Code69 => "code_69",
            Self::PlainWords => "distress_words",
        }
    }
}
