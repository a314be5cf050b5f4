//! The one driver of the watch: it takes speech, signals and messages, and keeps the record.
//!
//! [`Engine`] decides, and does no input or output. [`start`] runs it on threads for a live
//! gateway; a replay and the simulator run it on a clock of their own.
//!
//! This crate serves the `code15` binary alone. Its items are no stable interface.
#![doc(hidden)]

mod clock;
mod counts;
mod driver;
mod faults;
mod interval;
mod ledger;
mod live;
mod numbering;
mod output;
mod part;
mod radios;
mod recent;
mod recognition;
pub mod recorders;
mod rules;
mod saved;
mod settings;
mod speech;
mod text;
mod time;
mod unsaved;
pub mod workers;

pub use counts::{Counts, VERDICT_BUCKETS_SECONDS};
pub use driver::{Engine, Idempotency, Receipt, WATCH_PREFIX};
pub use faults::{Fault, Trouble};
pub use interval::interval;
pub use live::{
    Gateway, Intake, Upload, UploadRefusal, keep_pool, skip_numbers_after_restore, start,
};
pub use numbering::Sealed;
pub use output::{Hearing, Order, Output};
pub use part::{Part, PartKind};
pub use radios::{ChannelStatus, Radios, Report, emergency};
pub use rules::{Rules, is_profile_file};
pub use saved::{LastRun, Saved};
pub use settings::{RecognitionSettings, Settings, log_remarks};
pub use speech::{Label, Provenance, Speech};
pub use text::{printable, read_text};
pub use time::{Boot, TimeSource, VirtualTime};
