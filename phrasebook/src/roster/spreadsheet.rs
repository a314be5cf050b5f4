//! The roster as a spreadsheet saves it: any common encoding and separator, a title above the
//! header, blank rows, and columns of the centre's own.

use super::{Level, Role, RosterError, Unit, invalid};
use crate::decode_text;
use csv::StringRecord;

const SEPARATORS: [u8; 4] = *b",;\t|";
const MAX_ROWS_ABOVE_HEADER: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Unit,
    RadioId,
    Role,
    Spoken,
    Level,
}

impl Column {
    fn named(heading: &str) -> Option<Self> {
        let letters: String = heading.chars().filter(|c| c.is_alphanumeric()).collect();
        Some(match letters.to_lowercase().as_str() {
            "unit" | "units" | "unitname" => Self::Unit,
            "radioid" | "radioids" => Self::RadioId,
            "role" => Self::Role,
            "spoken" => Self::Spoken,
            "level" => Self::Level,
            _ => return None,
        })
    }
}

struct Header {
    separator: u8,
    /// How many records stand above it.
    place: usize,
    columns: Vec<Option<Column>>,
}

/// Each unit with its row number.
pub(super) fn read(bytes: &[u8]) -> Result<Vec<(u64, Unit)>, RosterError> {
    let text = decode_text(bytes)?;
    if text.trim().is_empty() {
        return Err(invalid("the roster is empty".into()));
    }
    let header = find_header(&text)?;
    let mut units = Vec::new();
    for (row, record) in records(&text, header.separator).skip(header.place + 1) {
        let unit = read_unit(&header, &record);
        let unit = unit.map_err(|problem| invalid(format!("row {row}: {problem}")))?;
        units.extend(unit.map(|unit| (row, unit)));
    }
    if units.is_empty() {
        return Err(invalid("the roster has a header but no units".into()));
    }
    Ok(units)
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = (u64, StringRecord)> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // A flexible reader cannot fail on text that is already decoded and in memory.
    reader.into_records().flatten().map(|record| {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
        // The reader counts a record from the empty lines above it.
        let empty_lines = text[start as usize..].bytes().take_while(|&byte| byte == b'\n');
        (line + empty_lines.count() as u64, record)
    })
}

/// The row that names `unit` and the most other columns, under whichever separator.
fn find_header(text: &str) -> Result<Header, RosterError> {
    let candidates = SEPARATORS.into_iter().flat_map(|separator| {
        let top = records(text, separator).take(MAX_ROWS_ABOVE_HEADER + 1);
        top.enumerate().map(move |(place, (_, record))| Header {
            separator,
            place,
            columns: record.iter().map(Column::named).collect(),
        })
    });
    let header = candidates
        .filter(|header| header.columns.contains(&Some(Column::Unit)))
        .min_by_key(|header| std::cmp::Reverse(header.columns.iter().flatten().count()))
        .ok_or_else(|| {
            invalid("no `unit` column: the header should read like `unit,radio_id,role`".into())
        })?;
    // Several radio_id or spoken columns simply add up. Two of any other are ambiguous.
    for (column, name) in [(Column::Unit, "unit"), (Column::Role, "role"), (Column::Level, "level")]
    {
        if header.columns.iter().filter(|&&found| found == Some(column)).count() > 1 {
            return Err(invalid(format!("there are two `{name}` columns: remove one")));
        }
    }
    Ok(header)
}

/// `None` for a blank row, a comment, or a repeat of the header.
fn read_unit(header: &Header, record: &StringRecord) -> Result<Option<Unit>, String> {
    let is_comment = record.get(0).is_some_and(|cell| cell.trim_start().starts_with("# "));
    if is_comment
        || record.iter().map(Column::named).eq(header.columns.iter().copied())
        || record.iter().all(|cell| tidy(cell).is_empty())
    {
        return Ok(None);
    }
    if record.iter().skip(header.columns.len()).any(|cell| !tidy(cell).is_empty()) {
        return Err(
            "it has more cells than the header: quote a cell that holds the separator".into()
        );
    }
    let mut unit = Unit::default();
    for (column, raw) in header.columns.iter().zip(record) {
        if raw.contains('\n') && raw.contains(char::from(header.separator)) && column.is_some() {
            return Err("a quotation mark is not closed".into());
        }
        let cell = tidy(raw);
        match column {
            Some(Column::Unit) => unit.name = cell,
            Some(Column::RadioId) if !is_blank(&cell) => {
                for id in cell.split([' ', ',', ';', '/', '|']).filter(|id| !id.is_empty()) {
                    unit.radio_ids.push(id.parse().map_err(|error| format!("{error}"))?);
                }
            }
            Some(Column::Spoken) if !is_blank(&cell) => {
                let forms = raw.split([';', '|', ',', '/', '\n']).map(tidy);
                unit.spoken.extend(forms.filter(|form| !form.is_empty()));
            }
            Some(Column::Role) if !is_blank(&cell) => unit.role = role(&cell)?,
            Some(Column::Level) if !is_blank(&cell) => unit.level = Some(level(&cell)?),
            _ => {}
        }
    }
    if unit.name.is_empty() {
        return Err("the `unit` cell is empty".into());
    }
    Ok(Some(unit))
}

/// Trims a cell, and makes each run of white space (non-breaking too) one space.
fn tidy(cell: &str) -> String {
    let visible = cell.replace(['\u{200b}', '\u{feff}'], "");
    let unquoted = visible.trim().trim_matches('"');
    unquoted.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn is_blank(cell: &str) -> bool {
    ["", "-", "–", "—", "n/a", "#n/a", "na", "none", "null"].contains(&cell.to_lowercase().as_str())
}

fn role(cell: &str) -> Result<Role, String> {
    match cell.to_lowercase().as_str() {
        "crew" => Ok(Role::Crew),
        "dispatch" | "dispatcher" => Ok(Role::Dispatch),
        _ => Err(format!("the role {cell:?} should be `crew` or `dispatch`")),
    }
}

fn level(cell: &str) -> Result<Level, String> {
    match cell.to_uppercase().as_str() {
        "ALS" => Ok(Level::Als),
        "BLS" => Ok(Level::Bls),
        _ => Err(format!("the level {cell:?} should be `ALS` or `BLS`")),
    }
}
