//! The identity that a radio sends with its transmissions.

use serde::{Deserialize, Serialize};
use std::{cmp::Ordering, fmt, hash, str::FromStr};

const MAX_LENGTH: usize = 32;

/// An MDC-1200 (`0021`), FleetSync (`107-1772`), DTMF, TETRA or P25 identity.
///
/// Case and leading zeros do not count, because spreadsheets drop them: `21` equals `0021`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct RadioId(String);

/// Why some text is not a radio ID.
#[derive(Debug, thiserror::Error)]
pub enum RadioIdError {
    #[error("{0:?} is not a radio ID: use 1 to {MAX_LENGTH} letters, digits or hyphens")]
    Malformed(String),
    #[error(
        "the radio ID {0:?} was turned into a number by a spreadsheet: \
         format the column as text and type it again"
    )]
    Rounded(String),
}

impl RadioId {
    /// An MDC-1200 unit number, shown as four hexadecimal digits.
    pub fn mdc(unit: u16) -> Self {
        Self(format!("{unit:04X}"))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn significant(&self) -> &str {
        self.0.trim_start_matches('0')
    }
}

impl FromStr for RadioId {
    type Err = RadioIdError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let upper = text.trim().to_ascii_uppercase();
        if upper.contains("E+") {
            return Err(RadioIdError::Rounded(text.into()));
        }
        // Spreadsheets keep leading zeros with '0021 or ="0021", and write whole numbers as 21.0.
        let id = upper.trim_matches(['\'', '=', '"']);
        let id = id.strip_prefix("0X").unwrap_or(id);
        let id = match id.split_once('.') {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => id,
        };
        let allowed = |c: char| c.is_ascii_alphanumeric() || "-*#".contains(c);
        let meaningful = id.contains(|c: char| c.is_ascii_alphanumeric());
        if !meaningful || id.len() > MAX_LENGTH || !id.chars().all(allowed) {
            return Err(RadioIdError::Malformed(text.chars().take(40).collect()));
        }
        Ok(Self(id.into()))
    }
}

impl TryFrom<String> for RadioId {
    type Error = RadioIdError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<RadioId> for String {
    fn from(id: RadioId) -> Self {
        id.0
    }
}

impl fmt::Display for RadioId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl PartialEq for RadioId {
    fn eq(&self, other: &Self) -> bool {
        self.significant() == other.significant()
    }
}

impl Eq for RadioId {}

impl Ord for RadioId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.significant().cmp(other.significant())
    }
}

impl PartialOrd for RadioId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl hash::Hash for RadioId {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.significant().hash(state);
    }
}
