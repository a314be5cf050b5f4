//! The units on the channel: their call signs and their radios.

mod cells;
mod columns;
mod delimited;
mod headings;
mod listing;
mod radios;
mod remarks;
mod sheet;
mod side_by_side;
mod workbook;

use crate::words::{Word, words};
use crate::{RadioId, TextError, numbers};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use remarks::Remarks;
use sheet::Sheet;
pub use workbook::WORKBOOK_THREAD;

/// The test unit of a drill. No roster may hold it, so whatever bears this name is a drill.
pub const DRILL_UNIT: &str = "DRILL (test unit)";

const MAX_UNITS: usize = 20_000;
const MAX_BYTES: usize = 4 << 20;
const MAX_NAME_CHARS: usize = 64;
const MAX_SPOKEN_FORMS: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Unit {
    pub name: String,
    #[serde(default, serialize_with = "radios::with_notation")]
    pub radio_ids: Vec<RadioId>,
    #[serde(default)]
    pub role: Role,
    /// Other ways to say the name.
    #[serde(default)]
    pub spoken: Vec<String>,
    #[serde(default)]
    pub level: Option<Level>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    #[default]
    Crew,
    Dispatch,
}

/// Advanced or basic life support.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Level {
    #[serde(alias = "als")]
    Als,
    #[serde(alias = "bls")]
    Bls,
}

/// Why a roster was refused.
#[derive(Debug, thiserror::Error)]
pub enum RosterError {
    #[error("{}: {problem}", path.display())]
    File { path: PathBuf, problem: String },
    #[error(transparent)]
    Text(#[from] TextError),
    #[error("{0}")]
    Invalid(String),
}

/// A checked list of units. Clones are cheap.
#[derive(Clone, Debug, Default)]
pub struct Roster(Arc<Index>);

#[derive(Debug, Default)]
struct Index {
    units: Vec<Unit>,
    by_name: HashMap<String, usize>,
    /// Keyed by digits, which `0x0021` and `dec:21` share though they are two radios.
    by_radio: HashMap<RadioId, Vec<(RadioId, usize)>>,
    /// Keyed by [`key`].
    by_call_sign: HashMap<String, usize>,
    /// The keys of the first words of each call sign.
    beginnings: HashSet<String>,
    remarks: Remarks,
}

impl Roster {
    /// Refuses a call sign or a radio ID that two units share.
    pub fn new(units: Vec<Unit>) -> Result<Self, RosterError> {
        Self::indexed(units, Remarks::default(), |_| String::new())
    }

    /// Reads CSV as a spreadsheet saves it.
    pub fn from_csv(bytes: &[u8]) -> Result<Self, RosterError> {
        check_size(bytes)?;
        Self::from_sheets(&[delimited::read(bytes)?], Remarks::default())
    }

    /// Reads an .xlsx workbook or CSV, whichever the bytes are.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, RosterError> {
        if !workbook::is_workbook(bytes) {
            return Self::from_csv(bytes);
        }
        check_size(bytes)?;
        let mut remarks = Remarks::default();
        Self::from_sheets(&workbook::read(bytes, &mut remarks.notes).map_err(invalid)?, remarks)
    }

    /// Reads an .xlsx or CSV file. Errors name it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, RosterError> {
        let path = path.as_ref();
        Self::from_bytes(&Self::file_bytes(path)?)
            .map_err(|error| RosterError::File { path: path.into(), problem: error.to_string() })
    }

    /// A file's bytes, or enough of them for [`Roster::from_bytes`] to refuse it as too large.
    pub fn file_bytes(path: &Path) -> Result<Vec<u8>, RosterError> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| RosterError::File {
                path: path.into(),
                problem: format!("cannot read the roster: {error}"),
            })?;
        Ok(bytes)
    }

    fn from_sheets(sheets: &[Sheet], mut remarks: Remarks) -> Result<Self, RosterError> {
        let listed = listing::read(sheets, &mut remarks).map_err(invalid)?;
        let (places, units): (Vec<_>, Vec<_>) =
            listed.into_iter().map(|it| (it.place, it.unit)).unzip();
        if units.iter().all(|unit| unit.radio_ids.is_empty()) {
            remarks.warn(
                "no unit has a radio ID, so an emergency button cannot name its crew: list the \
                 radios in a column headed \"Radio ID\""
                    .into(),
            );
        } else if units.iter().all(|unit| unit.role == Role::Crew || unit.radio_ids.is_empty()) {
            remarks.warn(
                "no radio is listed as dispatch's, so the dispatcher may be taken for a crew: list \
                 each console's radio ID, with \"dispatch\" in a column headed \"Role\""
                    .into(),
            );
        }
        Self::indexed(units, remarks, |unit| format!(" ({})", places[unit]))
    }

    fn indexed(
        units: Vec<Unit>,
        remarks: Remarks,
        row: impl Fn(usize) -> String,
    ) -> Result<Self, RosterError> {
        if units.len() > MAX_UNITS {
            return Err(invalid(format!("a roster may hold at most {MAX_UNITS} units")));
        }
        let label = |place: usize| {
            let name: String = units[place].name.chars().take(MAX_NAME_CHARS).collect();
            format!("{name:?}{}", row(place))
        };
        let shared = |what: String, first, second| {
            invalid(format!("{what} belongs to both {} and {}", label(first), label(second)))
        };
        let mut index = Index { remarks, ..Index::default() };
        for (place, unit) in units.iter().enumerate() {
            unit.check().map_err(|problem| invalid(format!("{}: {problem}", label(place))))?;
            for said in unit.call_signs() {
                let said_words = words(said);
                let beginnings = (1..=said_words.len()).map(|length| key(&said_words[..length]));
                index.beginnings.extend(beginnings);
                match index.by_call_sign.insert(key(&said_words), place) {
                    Some(first) if first != place => {
                        return Err(shared(format!("the call sign {said:?}"), first, place));
                    }
                    _ => {}
                }
            }
            for id in &unit.radio_ids {
                let alike = index.by_radio.entry(id.clone()).or_default();
                let rival = alike.iter().find(|(it, first)| *first != place && it.is_read_like(id));
                if let Some(&(_, first)) = rival {
                    return Err(shared(format!("radio ID {id}"), first, place));
                }
                if alike.iter().all(|(it, _)| it.notation() != id.notation()) {
                    alike.push((id.clone(), place));
                }
            }
            index.by_name.insert(unit.name.clone(), place);
        }
        index.units = units;
        Ok(Self(Arc::new(index)))
    }

    pub fn units(&self) -> &[Unit] {
        &self.0.units
    }

    /// Each column, row and sheet of its file that was left out, unless a warning names it.
    pub fn notes(&self) -> &[String] {
        &self.0.remarks.notes
    }

    /// What a person should put right, as sentences.
    pub fn warnings(&self) -> Vec<String> {
        self.0.remarks.warnings.iter().cloned().chain(self.ambiguous_radios()).collect()
    }

    /// Finds a unit by any way of writing or saying its call sign: `medic21` is Medic 21.
    pub fn unit(&self, name: &str) -> Option<&Unit> {
        let by_call_sign = || self.0.by_call_sign.get(&key(&words(name)));
        let place = self.0.by_name.get(name).or_else(by_call_sign)?;
        Some(&self.0.units[*place])
    }

    /// The call signs that start at `words[at]`, and where each ends.
    pub(crate) fn call_signs_at(&self, words: &[Word], at: usize) -> Vec<(&Unit, usize)> {
        let mut found = Vec::new();
        let mut pending = vec![(String::new(), at)];
        while let Some((so_far, next)) = pending.pop() {
            let Some(word) = words.get(next) else { continue };
            let steps = if word.is_number() {
                numbers::joined(&words[next..]).collect()
            } else {
                vec![(word.text.clone(), 1)]
            };
            for (text, length) in steps {
                let end = next + length;
                let key = format!("{so_far}{} ", without_leading_zeros(&text));
                if !self.0.beginnings.contains(&key) {
                    continue;
                }
                if let Some(&place) = self.0.by_call_sign.get(&key) {
                    found.push((&self.0.units[place], end));
                }
                pending.push((key, end));
            }
        }
        found
    }
}

impl Unit {
    /// Its name, then its other spoken forms.
    pub fn call_signs(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.name).chain(&self.spoken).map(String::as_str)
    }

    /// Whether one of its call signs ends in this number.
    pub(crate) fn has_number(&self, digits: &str) -> bool {
        let ends_in = |said| {
            key(&words(said)).split_whitespace().last() == Some(without_leading_zeros(digits))
        };
        self.call_signs().any(ends_in)
    }

    fn check(&self) -> Result<(), String> {
        if self.name == DRILL_UNIT {
            return Err("that name is kept for drills".into());
        }
        if self.spoken.len() > MAX_SPOKEN_FORMS {
            return Err(format!("a unit may have at most {MAX_SPOKEN_FORMS} spoken forms"));
        }
        for said in self.call_signs() {
            if said.chars().count() > MAX_NAME_CHARS {
                return Err(format!("a call sign may have at most {MAX_NAME_CHARS} characters"));
            }
            if said.contains(char::is_control) || words(said).is_empty() {
                return Err("a call sign needs a word or a number, on one line".into());
            }
        }
        Ok(())
    }
}

/// A call sign as it is compared: its words, each closed by a space, with digits joined.
fn key(words: &[Word]) -> String {
    let groups = words.chunk_by(|first, second| first.is_number() && second.is_number());
    groups.fold(String::new(), |key, group| {
        let text: String = group.iter().map(|word| word.text.as_str()).collect();
        key + without_leading_zeros(&text) + " "
    })
}

/// "Medic 07" is said "Medic seven" as often as "Medic oh seven".
fn without_leading_zeros(text: &str) -> &str {
    match text.trim_start_matches('0') {
        "" => "0",
        rest => rest,
    }
}

fn check_size(bytes: &[u8]) -> Result<(), RosterError> {
    if bytes.len() > MAX_BYTES {
        return Err(invalid(format!("a roster may be at most {} MiB", MAX_BYTES >> 20)));
    }
    Ok(())
}

fn invalid(problem: String) -> RosterError {
    RosterError::Invalid(problem)
}
