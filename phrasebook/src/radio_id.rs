//! The identity that a radio sends with its transmissions.

use serde::{Deserialize, Serialize};
use std::{cmp::Ordering, fmt, hash, str::FromStr};

const MAX_LENGTH: usize = 32;
const HEXADECIMAL_PREFIX: &str = "0x";
const DECIMAL_PREFIX: &str = "dec:";

/// An MDC-1200 (`0021`), FleetSync (`107-1772`), DTMF, TETRA or P25 identity.
///
/// Case and leading zeros do not count, because spreadsheets drop them: `21` equals `0021`.
/// Equality compares only what is written. [`RadioId::is_same_radio`] allows for the [`Notation`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct RadioId(Written);

#[derive(Clone, Debug)]
struct Written {
    text: String,
    notation: Notation,
}

/// How the digits of a radio ID are read. One radio is `0021` in a burst and `33` to a recorder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// From MDC-1200, or written as `0x0021`.
    Hexadecimal,
    /// From a call recorder, or written as `dec:33`.
    Decimal,
    /// It is matched by its digits alone.
    Unstated,
}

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
        Self::new(format!("{unit:04X}"), Notation::Hexadecimal)
    }

    /// A unit number as call recorders give it.
    pub fn decimal(unit: u64) -> Self {
        Self::new(unit.to_string(), Notation::Decimal)
    }

    fn new(text: String, notation: Notation) -> Self {
        Self(Written { text, notation })
    }

    pub fn notation(&self) -> Notation {
        self.0.notation
    }

    /// The same radio in hexadecimal if this is decimal, and the reverse.
    pub fn in_other_notation(&self) -> Option<Self> {
        match self.notation() {
            Notation::Hexadecimal => self.read_as_hexadecimal(),
            Notation::Decimal => self.as_str().parse().ok().map(Self::mdc),
            Notation::Unstated => None,
        }
    }

    /// Compares the numbers where both notations are known, and otherwise the digits.
    pub fn is_same_radio(&self, other: &Self) -> bool {
        match self.is_read_like(other) {
            true => self == other,
            false => self.in_other_notation().as_ref() == Some(other),
        }
    }

    pub(crate) fn is_read_like(&self, other: &Self) -> bool {
        self.notation() == other.notation()
            || [self.notation(), other.notation()].contains(&Notation::Unstated)
    }

    /// Its number in decimal, if its digits are an MDC-1200 unit's.
    pub(crate) fn read_as_hexadecimal(&self) -> Option<Self> {
        u16::from_str_radix(self.as_str(), 16).ok().map(|unit| Self::decimal(unit.into()))
    }

    /// Text that parses back to the same notation.
    pub(crate) fn with_prefix(&self) -> String {
        match self.notation() {
            Notation::Hexadecimal => format!("{HEXADECIMAL_PREFIX}{self}"),
            Notation::Decimal => format!("{DECIMAL_PREFIX}{self}"),
            Notation::Unstated => self.to_string(),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    fn significant(&self) -> &str {
        self.as_str().trim_start_matches('0')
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
        let after = |prefix: &str| id.strip_prefix(&prefix.to_ascii_uppercase());
        let (id, notation) = match (after(HEXADECIMAL_PREFIX), after(DECIMAL_PREFIX)) {
            (Some(digits), _) if u16::from_str_radix(digits, 16).is_ok() => {
                (digits, Notation::Hexadecimal)
            }
            (_, Some(digits)) if digits.parse::<u64>().is_ok() => (digits, Notation::Decimal),
            (digits, _) => (digits.unwrap_or(id), Notation::Unstated),
        };
        let id = match id.split_once('.') {
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
            _ => id,
        };
        let allowed = |c: char| c.is_ascii_alphanumeric() || "-*#".contains(c);
        let meaningful = id.contains(|c: char| c.is_ascii_alphanumeric());
        if !meaningful || id.len() > MAX_LENGTH || !id.chars().all(allowed) {
            return Err(RadioIdError::Malformed(text.chars().take(40).collect()));
        }
        Ok(Self::new(id.into(), notation))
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
        id.0.text
    }
}

impl fmt::Display for RadioId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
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
