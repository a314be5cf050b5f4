//! The procedures: inputs and the time in, events and the next deadline out.
//!
//! A [`Watch`] never asks for the time and does no I/O. Give it inputs with `handle_*`, then drain
//! [`Watch::poll_event`], and call [`Watch::handle_timeout`] at [`Watch::poll_timeout`].
//!
//! ```
//! use code15_phrasebook::{Phrasebook, Roster};
//! use code15_watch::{CadMessage, Profiles, Settings, Watch};
//! use jiff::{Timestamp, ToSpan};
//!
//! let roster = Roster::from_csv(b"unit\nMedic 21\n").unwrap();
//! let mut watch =
//!     Watch::new(Settings::default(), roster.into(), Phrasebook::builtin().into(), Profiles::none());
//! let arrived = serde_json::json!({"type": "unit_status", "unit": "Medic 21", "status": "arrived"});
//! let now = Timestamp::UNIX_EPOCH;
//! watch.handle_cad(now, &CadMessage::from_json(&arrived).unwrap()).unwrap();
//! assert_eq!(watch.poll_timeout(), Some(now + 10.minutes()));
//! ```

// The modules are in four layers, and none imports from a later one.

// What all the rest share.
mod determinant;
mod event;
mod event_type;
mod facts;
mod fields;
mod overrides;
mod phrases;
mod refusal;
mod settings;
mod summary;
mod table;
mod views;
mod words;

// What comes in: messages, and a centre's profiles.
mod message;
mod rulebook;

// What is kept.
mod crew;
mod records;
mod watch;

// The procedures, which are methods of `Watch`.
mod alerts;
mod board;
mod checks;
mod commands;
mod desks;
mod drill;
mod incident;
mod inputs;
mod moving;
mod profiles;
mod radio;
mod receipt;
mod roster;
mod spellings;
mod statuses;
mod store;
mod suggestions;

pub use alerts::Standing;
pub use drill::Drill;
pub use event::{AlertName, Event, Finding, What};
pub use event_type::EventType;
pub use message::{CadMessage, Dialect, Position};
pub use overrides::RosterOverride;
pub use radio::Radio;
pub use receipt::Taken;
pub use records::{Coverage, Desk, Transmission};
pub use refusal::{Refusal, RefusalKind};
pub use rulebook::{PROFILE_NAMES, ProfileError, Profiles};
pub use settings::Settings;
pub use store::RestoreError;
pub use table::Change;
pub use views::{Action, AlertView, Control, Evidence, Input, Notice, Signature, UnitView};
pub use watch::Watch;
pub use words::{
    Cause, DeferralReason, Detail, How, InputKind, NoticeKind, Outcome, Severity, Source, Status,
    Urgency,
};
