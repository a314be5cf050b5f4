//! The type of each event. One table makes the enum, the list and the names, so none can drift.

use crate::event::{Event, What};

const PREFIX: &str = "code15.";

/// Each line names a variant of [`What`]. A variant without a line does not compile.
macro_rules! event_types {
    ($($variant:ident = $name:literal,)*) => {
        /// What an event reports, without its data.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum EventType {
            $($variant,)*
        }

        impl EventType {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The CloudEvents `type`, such as `code15.alert.raised`.
            pub fn full_name(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!("code15.", $name),)*
                }
            }
        }

        impl Event {
            pub fn event_type(&self) -> EventType {
                match self.what {
                    $(What::$variant { .. } => EventType::$variant,)*
                }
            }
        }
    };
}

event_types! {
    TransmissionHeard = "transmission.heard",
    TransmissionRevised = "transmission.revised",
    CheckDue = "check.due",
    CheckAsked = "check.asked",
    CheckMissed = "check.missed",
    CheckConfirmed = "check.confirmed",
    CheckCancelled = "check.cancelled",
    CheckDeferred = "check.deferred",
    CheckResumed = "check.resumed",
    AlertRaised = "alert.raised",
    AlertEscalated = "alert.escalated",
    AlertAcknowledged = "alert.acknowledged",
    AlertUpdated = "alert.updated",
    AlertClosed = "alert.closed",
    AlertActionsSkipped = "alert.actions_skipped",
    DeskAlerted = "desk.alerted",
    CommentAdded = "comment.added",
    UnitStatusChanged = "unit.status_changed",
    UnitStatusNoted = "unit.status_noted",
    UnitStatusDropped = "unit.status_dropped",
    SuggestionMade = "suggestion.made",
    RadioChecked = "radio.checked",
    RosterChanged = "roster.changed",
    AdviceGiven = "advice.given",
    QuestionAsked = "question.asked",
    ProcedureLogged = "procedure.logged",
    FaultRaised = "fault.raised",
    FaultCleared = "fault.cleared",
}

impl EventType {
    /// Such as `alert.raised`.
    pub fn name(self) -> &'static str {
        &self.full_name()[PREFIX.len()..]
    }

    /// Takes either form of the name.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.strip_prefix(PREFIX).unwrap_or(name);
        Self::ALL.iter().copied().find(|known| known.name() == name)
    }
}

impl Event {
    /// The CloudEvents `type`.
    pub fn type_name(&self) -> &'static str {
        self.event_type().full_name()
    }
}
