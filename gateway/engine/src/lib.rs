//! The one driver of the watch: it takes speech, signals and messages, and keeps the record.
//!
//! This crate serves the `code15` binary alone. Its items are no stable interface.
#![doc(hidden)]

mod counts;
mod driver;
mod interval;
mod pipeline;
mod radios;
mod recognition;
pub mod recorders;
mod rules;
mod settings;
mod text;
pub mod workers;

pub use counts::{Counts, VERDICT_BUCKETS_SECONDS};
pub use driver::{
    Fault, Gateway, Idempotency, Receipt, Saved, event_source, skip_event_ids, start,
};
pub use interval::interval;
pub use pipeline::{Label, Numbering, Speech, emergency, hear, journal_event, open_watch};
pub use radios::{ChannelStatus, Radios, Report};
pub use rules::{Rules, is_profile_file};
pub use settings::{RecognitionSettings, Settings};
pub use text::{printable, read_text};
