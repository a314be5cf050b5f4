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

mod alerts;
mod checks;
mod commands;
mod crew;
mod desks;
mod drill;
mod event;
mod event_type;
mod incident;
mod message;
mod moving;
mod overrides;
mod profiles;
mod radio;
mod receipt;
mod refusal;
mod roster;
mod settings;
mod spellings;
mod statuses;
mod store;
mod suggestions;
mod summary;
mod table;
mod views;
mod watch;
mod words;

pub use alerts::{Action, AlertView, Evidence, Signature, Standing};
pub use desks::{Coverage, Desk};
pub use drill::Drill;
pub use event::{AlertName, Event, Finding, What};
pub use event_type::EventType;
pub use message::{CadMessage, Dialect, Position};
pub use overrides::RosterOverride;
pub use profiles::{PROFILE_NAMES, ProfileError, Profiles};
pub use radio::{Radio, Transmission};
pub use receipt::Taken;
pub use refusal::{Refusal, RefusalKind};
pub use settings::Settings;
pub use store::{Change, RestoreError};
pub use views::{Control, Input, Notice, UnitView};
pub use watch::Watch;
pub use words::{
    Cause, DeferralReason, Detail, How, InputKind, NoticeKind, Outcome, Severity, Source, Status,
    Urgency,
};
