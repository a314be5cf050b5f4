//! The durable record: events, audio, reviews and users, in one SQLite file.
//!
//! The gateway hands [`Journal::commit`] a [`Batch`], which is on disk, whole or not at all,
//! when the call returns. What was heard and done is append-only and hash-chained; timers
//! and accounts change in place. Every call blocks.

mod ages;
mod alert;
mod alerts;
mod audit;
mod backlog;
mod batch;
mod chain;
mod credentials;
mod error;
mod events;
mod incidents;
mod index;
mod keys;
mod listing;
mod opening;
mod recordings;
mod retention;
mod reviews;
mod schema;
mod search;
mod store;
mod stored;
mod terms;
mod transmission;
mod users;

pub use ages::ClockRuling;
pub use alert::{AlertAction, AlertRecord, AlertReview, Signed};
pub use audit::AuditEntry;
pub use batch::Batch;
pub use chain::Verified;
pub use credentials::random_secret;
pub use error::{Error, Result};
pub use events::Event;
pub use incidents::IncidentRecord;
pub use keys::{ApiKey, Grant, KeyRing, Scope};
pub use recordings::{Recording, Stage};
pub use retention::Pruned;
pub use reviews::Background;
pub use search::Search;
pub use store::Journal;
pub use stored::Stored;
pub use transmission::{Review, Transcript, Transmission};
pub use users::{Role, User};
