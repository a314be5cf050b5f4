//! What one cell says, in the words that centres use.

use crate::{Level, Notation, RadioId, Role};

/// Stands for a workbook's cell that holds a date.
pub(super) const DATE: &str = "#DATE";

/// "Primary care paramedic" is basic life support, so these are tried in order. The levels
/// between the two count as basic, which claims less for the crew.
const LEVELS: [(Level, &[&str]); 4] = [
    (Level::Als, &["als", "acp", "ccp", "cct", "sct", "micu", "emtp", "emt p", "nrp"]),
    (Level::Bls, &["bls", "pcp", "primary care", "ils", "aemt", "advanced emt", "intermediate"]),
    (Level::Als, &["paramedic", "medic", "advanced", "critical care", "nurse", "rn"]),
    (Level::Bls, &["emt", "emtb", "emr", "basic", "first responder"]),
];

pub(super) fn is_blank(cell: &str) -> bool {
    const BLANKS: [&str; 12] =
        ["", "-", "–", "—", "?", "n/a", "#n/a", "na", "none", "null", "tbd", "tba"];
    BLANKS.contains(&cell.to_lowercase().as_str())
}

/// The words in lower case, with a space on both sides of each.
fn spaced_words(cell: &str) -> String {
    let words = cell.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.fold(" ".to_owned(), |text, word| text + &word.to_lowercase() + " ")
}

pub(super) fn role(cell: &str) -> Option<Role> {
    match spaced_words(cell).trim() {
        "crew" | "unit" | "field" | "ambulance" => Some(Role::Crew),
        "dispatch" | "dispatcher" | "console" | "dispatch console" | "eco" => Some(Role::Dispatch),
        _ => None,
    }
}

pub(super) fn level(cell: &str) -> Option<Level> {
    let words = spaced_words(cell);
    let is_named = |name: &&str| words.contains(&format!(" {name} "));
    LEVELS.iter().find(|(_, names)| names.iter().any(is_named)).map(|(level, _)| *level)
}

/// One slip of the finger from both ALS and BLS.
pub(super) fn is_mistyped_level(cell: &str) -> bool {
    cell.len() == 3 && cell.to_uppercase().ends_with("LS")
}

/// The IDs in a cell. A remark in brackets, as in "1021 (spare)", is left out.
pub(super) fn radios(cell: &str, notation: Notation) -> Result<Vec<RadioId>, String> {
    if cell == DATE {
        return Err("a radio ID was turned into a date by the spreadsheet: \
                    format the column as text and type it again"
            .into());
    }
    let outside_brackets = cell.split(['(', ')']).step_by(2);
    let written = outside_brackets.flat_map(|part| part.split([' ', ',', ';', '/', '|', '&']));
    let read = |text: &str| {
        let id: RadioId = text.parse().map_err(|error| format!("{error}"))?;
        let prefixed = match (id.notation(), notation) {
            (Notation::Unstated, Notation::Hexadecimal) => format!("0x{id}").parse().ok(),
            (Notation::Unstated, Notation::Decimal) => format!("dec:{id}").parse().ok(),
            _ => None,
        };
        Ok(prefixed.unwrap_or(id))
    };
    written.filter(|text| !text.is_empty()).map(read).collect()
}

/// Whether a radio could send it. A model's name, such as APX6000, has letters that none sends.
pub(super) fn is_signalled(id: &RadioId) -> bool {
    let text = id.as_str();
    !text.contains(|c: char| c.is_alphabetic() && !c.is_ascii_hexdigit())
        && (text.contains(|c: char| c.is_ascii_digit()) || id.read_as_hexadecimal().is_some())
}

/// A number that a spreadsheet has grouped in thousands reads as several IDs.
pub(super) enum Grouping {
    /// As "1,021".
    Plain,
    /// As "101,102" or "1 021".
    Possible,
}

pub(super) fn grouping(cell: &str) -> Option<Grouping> {
    let parts = cell.split(['(', ')', ';', '/', '|', '&']).flat_map(|part| part.split(", "));
    let of_part = |part: &str| {
        let groups: Vec<&str> = part.trim().split([',', ' ']).collect();
        let (first, rest) = groups.split_first()?;
        let is_grouped = groups.iter().all(|it| it.bytes().all(|byte| byte.is_ascii_digit()))
            && (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && !rest.is_empty()
            && rest.iter().all(|it| it.len() == 3);
        let is_no_list = first.len() == 1 || rest.iter().any(|it| it.starts_with('0'));
        match (is_grouped, part.contains(','), is_no_list) {
            (true, true, true) => Some(Grouping::Plain),
            (true, true, false) | (true, false, true) => Some(Grouping::Possible),
            _ => None,
        }
    };
    parts.filter_map(of_part).min_by_key(|it| matches!(it, Grouping::Possible))
}

/// "Dispatch 2" and "EMS Dispatch" are no crews.
pub(super) fn is_dispatchs_name(name: &str) -> bool {
    let words = spaced_words(name);
    [" dispatch ", " dispatcher ", " dispatch console "].iter().any(|end| words.ends_with(end))
}

/// Whether a cell holds radio IDs, rather than a make of radio, "yes" or a telephone number.
pub(super) fn looks_like_radios(cell: &str) -> bool {
    let digit_runs = cell.split(|c: char| !c.is_ascii_digit()).map(str::len).filter(|&it| it > 0);
    let is_telephone = matches!(digit_runs.collect::<Vec<_>>()[..], [.., 3, 3, 4] | [10 | 11]);
    // One that a spreadsheet has mangled was an ID, and must be refused rather than passed over.
    let is_mangled = || cell == DATE || cell.starts_with(|c: char| c == '#' || c.is_ascii_digit());
    !is_telephone
        && radios(cell, Notation::Unstated)
            .map_or_else(|_| is_mangled(), |ids| !ids.is_empty() && ids.iter().all(is_signalled))
}

/// "Total", "Grand total: 12" or "Total units", but not a unit called "Total Care 5".
pub(super) fn is_total(cell: &str) -> bool {
    const OTHERS: [&str; 10] =
        ["grand", "sub", "of", "number", "count", "units", "unit", "radios", "vehicles", "fleet"];
    let words = spaced_words(cell);
    let is_total = |word: &str| ["total", "totals", "subtotal", "count"].contains(&word);
    words.split_whitespace().any(is_total)
        && words.split_whitespace().all(|word| is_total(word) || OTHERS.contains(&word))
}

/// Whether a cell that is alone in its row is a note to the reader, rather than a call sign.
pub(super) fn is_remark(cell: &str) -> bool {
    const OPENINGS: [&str; 9] =
        ["printed", "updated", "last", "revised", "generated", "exported", "page", "note", "end"];
    let words = spaced_words(cell);
    cell == DATE
        || cell.contains(": ")
        || cell.starts_with('*')
        || words.split_whitespace().next().is_some_and(|first| OPENINGS.contains(&first))
}
