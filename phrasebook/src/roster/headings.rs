//! Which row is the header, and what each of its headings means.

use std::cmp::Reverse;

use super::sheet::Row;
use crate::Notation;

pub(super) const MAX_ROWS_ABOVE_HEADER: usize = 20;

/// A heading is a radio's if it has one of these words, and otherwise only qualifiers.
const RADIO_WORDS: [&str; 13] = [
    "radio",
    "portable",
    "mobile",
    "handheld",
    "ht",
    "mdc",
    "fleetsync",
    "dtmf",
    "issi",
    "rid",
    "ani",
    "ptt",
    "subscriber",
];
const RADIO_QUALIFIERS: [&str; 21] = [
    "id",
    "no",
    "num",
    "number",
    "unit",
    "vehicle",
    "truck",
    "crew",
    "driver",
    "attendant",
    "front",
    "rear",
    "primary",
    "secondary",
    "spare",
    "backup",
    "tetra",
    "hex",
    "hexadecimal",
    "dec",
    "decimal",
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Name(Naming),
    Radio(Notation),
    Role,
    Spoken,
    Level,
}

/// The first of these that a sheet has gives each unit its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Naming {
    Unit,
    CallSign,
    UnitId,
    Vehicle,
}

#[derive(Clone)]
pub(super) struct Heading {
    pub text: String,
    pub meaning: Option<Meaning>,
    /// It is not one of our own five headings, so the cells below must bear its meaning out.
    pub is_guess: bool,
}

impl Heading {
    pub fn read(text: String) -> Self {
        let words = heading_words(&text);
        let own = match words.concat().as_str() {
            "unit" | "unitname" => Some(Meaning::Name(Naming::Unit)),
            "radioid" => Some(Meaning::Radio(Notation::Unstated)),
            "role" => Some(Meaning::Role),
            "spoken" => Some(Meaning::Spoken),
            "level" => Some(Meaning::Level),
            _ => None,
        };
        // Beside "Unit", "Unit #" is a fleet number and not a second name column.
        let is_numbered = text.contains('#') && own == Some(Meaning::Name(Naming::Unit));
        let own = own.filter(|_| !is_numbered);
        let numbered = is_numbered.then_some(Meaning::Name(Naming::UnitId));
        Self { meaning: own.or(numbered).or_else(|| guess(&words)), is_guess: own.is_none(), text }
    }

    pub fn naming(&self) -> Option<Naming> {
        match self.meaning {
            Some(Meaning::Name(naming)) => Some(naming),
            _ => None,
        }
    }

    pub fn mentions_units(&self) -> bool {
        let words = heading_words(&self.text).concat();
        ["unit", "callsign", "designator"].iter().any(|word| words.contains(word))
    }

    pub fn mentions_radios(&self) -> bool {
        heading_words(&self.text).iter().any(|word| RADIO_WORDS.contains(&word.as_str()))
    }
}

fn guess(words: &[String]) -> Option<Meaning> {
    let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
    Some(match words.concat().as_str() {
        "callsign" | "radiocallsign" | "unitcallsign" | "designator" | "unitdesignator" => {
            Meaning::Name(Naming::CallSign)
        }
        "unitid" | "unitno" | "unitnum" | "unitnumber" | "cadunit" | "cadunitid" | "cadid"
        | "cadname" => Meaning::Name(Naming::UnitId),
        "apparatus" | "resource" | "vehicle" | "ambulance" => Meaning::Name(Naming::Vehicle),
        "spokenas" | "spokenname" | "spokenform" => Meaning::Spoken,
        "type" | "unittype" | "capability" | "certification" | "cert" | "alsbls" => Meaning::Level,
        _ if has(&["level"]) => Meaning::Level,
        _ if !is_about_radios(words) => return None,
        _ if has(&["hex", "hexadecimal"]) => Meaning::Radio(Notation::Hexadecimal),
        _ if has(&["dec", "decimal"]) => Meaning::Radio(Notation::Decimal),
        _ => Meaning::Radio(Notation::Unstated),
    })
}

/// "Portable 2", "Radio #" and "MDC-1200 ID" are. "Radio model" and "Mobile phone" are not.
fn is_about_radios(words: &[String]) -> bool {
    let is_radio = |word: &String| {
        [word, word.trim_end_matches("id")].iter().any(|form| RADIO_WORDS.contains(form))
    };
    let qualifies = |word: &String| {
        word.len() == 1
            || word.bytes().all(|byte| byte.is_ascii_digit())
            || RADIO_QUALIFIERS.contains(&word.as_str())
    };
    let is_p25_id = words.concat() == "p25id";
    is_p25_id || words.iter().any(is_radio) && words.iter().all(|it| is_radio(it) || qualifies(it))
}

/// In lower case, with letters and digits apart, and in the singular.
fn heading_words(text: &str) -> Vec<String> {
    let letters: Vec<char> = text.to_lowercase().chars().collect();
    let class = |c: &char| (c.is_alphabetic(), c.is_numeric());
    let runs = letters.chunk_by(|a, b| class(a) == class(b)).filter(|it| it[0].is_alphanumeric());
    let mut words: Vec<String> = runs.map(String::from_iter).collect();
    // "Radio ID(s)".
    words.retain(|word| word != "s");
    let is_plural = |word: &str| !["as", "ls", "us"].iter().any(|end| word.ends_with(end));
    for word in words.iter_mut().filter(|word| word.ends_with('s') && is_plural(word)) {
        word.pop();
    }
    words
}

pub(super) struct Header {
    pub headings: Vec<Heading>,
    /// The column that gives each unit its name.
    pub name: usize,
    /// The place of the first row below it.
    pub body: usize,
}

impl Header {
    /// The row near the top that names the units and the most other columns.
    pub fn find(rows: &[Row]) -> Option<Self> {
        let top = rows.iter().take(MAX_ROWS_ABOVE_HEADER + 1).enumerate();
        let candidates = top.filter_map(|(place, row)| Self::read(row, place + 1));
        let best = candidates.min_by_key(|header| Reverse(header.known_columns()))?;
        Some(best.with_subheadings(rows))
    }

    fn read(row: &Row, body: usize) -> Option<Self> {
        let headings: Vec<_> = (0..row.cells.len()).map(|at| Heading::read(row.cell(at))).collect();
        let named = headings.iter().enumerate().filter_map(|(at, it)| Some((it.naming()?, at)));
        Some(Self { name: named.min()?.1, headings, body })
    }

    /// A header may be two rows deep, with "Radios" above "Portable" and "Mobile".
    fn with_subheadings(mut self, rows: &[Row]) -> Self {
        let Some(lower) = rows.get(self.body).filter(|row| self.is_repeated_in(row)) else {
            return self;
        };
        let width = self.headings.len().max(lower.cells.len());
        self.headings.resize(width, Heading::read(String::new()));
        for (at, upper) in self.headings.iter_mut().enumerate() {
            let lower = Heading::read(lower.cell(at));
            if lower.meaning.is_some() || upper.text.is_empty() {
                *upper = lower;
            } else if !lower.text.is_empty() && lower.text != upper.text {
                *upper = Heading::read(format!("{} {}", upper.text, lower.text));
            }
        }
        Self { body: self.body + 1, ..self }
    }

    pub fn is_repeated_in(&self, row: &Row) -> bool {
        Heading::read(row.cell(self.name)).meaning == self.headings[self.name].meaning
    }

    pub fn known_columns(&self) -> usize {
        self.headings.iter().filter(|heading| heading.meaning.is_some()).count()
    }
}
