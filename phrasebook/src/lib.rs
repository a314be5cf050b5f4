//! Words to meaning: numbers, call signs, phrases and the roster.
//!
//! A transcript becomes a [`Reading`], which lists the call signs and phrases that it *claims*.
//! Once each claim has been checked against the audio, the reading becomes a [`Heard`]. Only a
//! `Heard` can give a [`Verdict`], or the [`Proof`] that stops a timer.
//!
//! ```
//! use code15_phrasebook::{Phrasebook, Roster, Verdict};
//!
//! let roster = Roster::from_csv(b"unit\nMedic 21\n").unwrap();
//! let reading = Phrasebook::builtin().read("Dispatch, Medic two one, code fifteen.", &roster);
//! let heard = reading.taken_as_verified();
//! assert!(matches!(heard.judge("Medic 21", None, &roster, false), Verdict::Safe(_)));
//! ```

mod chart;
mod heard;
mod lists;
mod names;
mod numbers;
mod open_class;
mod pattern;
mod phrases;
mod radio_id;
mod reading;
mod roster;
mod text;
mod verdict;
mod word;
mod words;

pub use heard::{Heard, Proof, Speaker, Withdrawal};
pub use names::Names;
pub use phrases::{Phrasebook, PhrasebookError};
pub use radio_id::{Notation, RadioId, RadioIdError};
pub use reading::{Claim, ClaimKind, Reading, Support};
pub use roster::{DRILL_UNIT, Level, Role, Roster, RosterError, Unit, WORKBOOK_THREAD};
pub use text::{TextError, decode_text};
pub use verdict::Verdict;
pub use words::plain_words;

/// The crew is safe.
pub const CODE_15: &str = "code_15";
/// The crew is in danger.
pub const CODE_200: &str = "code_200";
/// The dispatcher's question.
pub const UNIT_CONTACT: &str = "unit_contact";
/// An answer, such as "10-4", that shows a crew safe only as its reply to the question.
pub const CHECK_REPLY: &str = "check_reply";
/// Words, such as "go ahead", after which the crew's reply is still awaited.
pub const GO_AHEAD: &str = "go_ahead";
/// A bare "200", or plain words of danger such as "mayday".
pub const DISTRESS_WORDS: &str = "distress_words";
