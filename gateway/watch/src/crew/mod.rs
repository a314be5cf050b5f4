//! One crew's Scene Safety Checks (SWE-EMS-05), as a state machine.
//!
//! Its state is its [`Calls`], its [`Timers`] and what is [`Owed`]. An [`Input`] goes through
//! [`Crew::handle`], in `transition.rs`, and [`Effect`]s come out. The fields are private to this
//! folder, so nothing else can stop a timer.

mod bearing;
mod call;
mod calls;
mod check;
mod departure;
mod key;
mod merge;
mod owed;
mod progress;
mod queries;
mod timers;
mod track;
mod transition;
mod turn;
pub(crate) mod version_1;

use code15_phrasebook::Proof;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::table::Record;
use crate::words::{Cause, DeferralReason, How, Source, Status};
use crate::{Settings, What};
pub(crate) use call::Plan;
use calls::Calls;
use departure::Departure;
pub(crate) use key::UnitKey;
use owed::Owed;
use timers::Timers;
pub(crate) use track::Seen;
use track::Track;

/// Well above the largest roster.
pub(crate) const MOST_CREWS: usize = 50_000;
/// How long an idle unit's last status is remembered.
const IDLE_MEMORY: SignedDuration = SignedDuration::from_hours(7 * 24);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Crew {
    /// One spelling for each [`UnitKey`]: the roster's, or else the first that was used.
    unit: String,
    calls: Calls,
    timers: Timers,
    owed: Owed,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    departure: Option<Departure>,
    last_code_15: Option<Timestamp>,
    last_asked: Option<Timestamp>,
    last_input: Timestamp,
    #[serde(default)]
    track: Track,
}

pub(crate) enum Input<'a> {
    Status(Report<'a>),
    /// CAD has said what kind of call one of [`Crew::plans`] is.
    Described {
        incident: &'a str,
        plan: Plan,
    },
    /// The settings that come with this input may give its calls shorter intervals than before.
    IntervalsChanged,
    Located(&'a str),
    Defer(Deferring<'a>),
    OutOfRange {
        back: Timestamp,
    },
    Resume,
    ExtraCheck {
        due: Timestamp,
    },
    CancelExtraCheck,
    UnitContact(Contact<'a>),
    Code15(Code15<'a>),
    /// The crew takes back a proof that it gave.
    Withdraw {
        proof: Withdrawn,
        at: Timestamp,
    },
    /// A button, or words that are treated as one.
    Emergency {
        at: Timestamp,
    },
    /// A radio's repeat of a press, or the dispatcher's of a Code 200, that has alerted already.
    StillInDanger {
        at: Timestamp,
    },
    /// A Code 200 or `no_response`. `spoken` is when its cause was said, if it was.
    Alert {
        alert: u64,
        spoken: Option<Timestamp>,
    },
    AlertClosed(u64),
    /// What [`Crew::next_due`] gave.
    Due(Due),
}

#[derive(Clone, Copy)]
pub(crate) enum Withdrawn {
    Code15,
    /// "Transporting" or "clear of scene", spoken or from CAD.
    Leaving(Status),
}

/// A status, from CAD or heard on the radio.
pub(crate) struct Report<'a> {
    pub status: Status,
    pub source: Source,
    pub at: Timestamp,
    pub incident: Option<&'a str>,
    /// Of that incident, if one is named.
    pub plan: Plan,
    pub location: Option<&'a str>,
    /// Where the crew was until now.
    pub last_known: Option<&'a str>,
}

pub(crate) struct Deferring<'a> {
    pub reason: DeferralReason,
    /// What the centre calls it, if not by the reason's own word.
    pub own_name: Option<&'a str>,
    pub until: Option<Timestamp>,
    pub supervisor: Option<&'a str>,
    pub incident: Option<&'a str>,
}

pub(crate) struct Contact<'a> {
    pub at: Timestamp,
    pub reply_by: Timestamp,
    pub transmission: Option<&'a str>,
}

pub(crate) struct Code15<'a> {
    pub spoken: Timestamp,
    pub clearance: &'a Clearance<'a>,
    /// Whether, with nothing else known of the unit, this shows it to be on a scene.
    pub shows_scene: bool,
}

/// What entitles the watch to clear a check.
pub(crate) enum Clearance<'a> {
    Verified(How, Proof),
    Person(How, &'a str),
}

/// Those that fall on one instant go in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Due {
    DeferralEnds,
    /// A timer has run out, so a check opens.
    Timer(Cause),
    /// An attempt's reply window has ended, or the attempt was never made.
    Missed {
        reply_pending: bool,
    },
    /// No Unit Contact has been heard for an attempt.
    Overdue,
    NextAttempt,
    /// The last reply window has ended.
    NoResponse,
}

pub(crate) enum Effect {
    /// An event that needs nothing added.
    Tell(Timestamp, Box<What>),
    /// The present call's status. `from` and `to` are the unit's incident before and after.
    Status {
        status: Status,
        is_news: bool,
        from: Option<String>,
        to: Option<String>,
    },
    /// The status was about another call than the present one.
    OtherCall,
    /// An open check ended without a Code 15.
    Cancelled(&'static str),
    Resumed,
    /// A Unit Contact was made for the open check.
    Asked,
    /// With the time of the Unit Contact that it answers.
    Confirmed {
        asked: Option<Timestamp>,
    },
    Overdue,
    /// To be raised, and given back as [`Input::Alert`].
    NoResponse(Cause),
}

impl Crew {
    pub fn new(unit: &str) -> Self {
        Self { unit: unit.into(), ..Self::default() }
    }
}

impl Record for Crew {
    const KIND: &'static str = "crew";
    type Key = String;

    fn key(&self) -> String {
        self.unit.clone()
    }

    fn deadline(&self, settings: &Settings) -> Option<Timestamp> {
        self.next_due(settings).map(|(at, _)| at)
    }

    fn expiry(&self, _: &Settings) -> Option<Timestamp> {
        let idle = matches!(self.owed, Owed::Nothing)
            && self.timers.is_empty()
            && self.incident().is_none()
            && !self.calls.open().any(call::Call::holds);
        idle.then(|| self.last_input + IDLE_MEMORY)
    }
}
