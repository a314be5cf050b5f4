//! What stands between a crew and being accounted for.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::check::Check;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Owed {
    #[default]
    Nothing,
    /// A check is due, and nobody has asked yet. Only this can end without a Code 15.
    Check(Check),
    /// An answer to a Unit Contact.
    Answer(Check),
    /// A Code 15 after an emergency.
    Code15(Check),
    /// A Code 15 still, but an open alert has taken over from the attempts since `at`.
    Alerted { alert: u64, at: Timestamp, check: Check },
}

/// One match serves both kinds of borrow.
macro_rules! check_in {
    ($owed:expr) => {
        match $owed {
            Owed::Nothing => None,
            Owed::Check(check)
            | Owed::Answer(check)
            | Owed::Code15(check)
            | Owed::Alerted { check, .. } => Some(check),
        }
    };
}

impl Owed {
    pub fn check(&self) -> Option<&Check> {
        check_in!(self)
    }

    pub fn check_mut(&mut self) -> Option<&mut Check> {
        check_in!(self)
    }
}
