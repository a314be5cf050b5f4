//! What each column of a sheet is used for. A heading that is only a guess must be borne out by the
//! cells below it, and every column that is not used is named.

use std::collections::{HashMap, HashSet};

use super::cells::{is_blank, level, looks_like_radios, role};
use super::headings::{Header, Heading, Meaning, Naming};
use super::remarks::Remarks;
use super::sheet::{Row, Sheet, column_letters, excerpt};
use super::side_by_side::second_list;

pub(super) struct Column {
    pub index: usize,
    pub meaning: Meaning,
    pub is_guess: bool,
}

/// The columns that are used, but for the one that names the units.
pub(super) fn choose(
    sheet: &Sheet,
    header: &Header,
    rows: &[&Row],
    remarks: &mut Remarks,
) -> Result<Vec<Column>, String> {
    refuse_twins(header).map_err(|problem| sheet.place(problem) + ": remove one")?;
    let has_second_list = pass_over_second_list(sheet, header, rows, remarks)?;
    let mut filled: HashMap<usize, Vec<(String, String)>> = HashMap::new();
    for row in rows {
        let unit = row.cell(header.name);
        let cells = (0..row.cells.len()).map(|index| (index, row.cell(index)));
        for (index, cell) in cells.filter(|(_, cell)| !is_blank(cell)) {
            filled.entry(index).or_default().push((unit.clone(), cell));
        }
    }
    let width = filled.keys().map(|index| index + 1).fold(header.headings.len(), usize::max);
    let (mut columns, unheaded) = (Vec::new(), Heading::read(String::new()));
    for index in (0..width).filter(|&index| index != header.name) {
        let heading = header.headings.get(index).unwrap_or(&unheaded);
        let cells = filled.get(&index).map_or(&[][..], Vec::as_slice);
        let column = match heading.text.as_str() {
            "" if cells.is_empty() => continue,
            "" => sheet.place(format_args!("column {}", column_letters(index))),
            text => sheet.place(format_args!("the column {}", excerpt(text))),
        };
        let radio_advice = "If it holds radio IDs, head it \"Radio ID\"";
        match heading.meaning {
            Some(Meaning::Name(_) | Meaning::Radio(_)) if heading.is_guess && has_second_list => {
                remarks.warn(format!("{column} is ignored, because it may be another unit's"));
            }
            Some(meaning) if !heading.is_guess || is_borne_out(meaning, cells) => {
                columns.push(Column { index, meaning, is_guess: heading.is_guess });
            }
            Some(Meaning::Radio(_)) => remarks.warn(format!(
                "{column} is ignored, because its cells do not look like each unit's own radio \
                 IDs. {radio_advice}"
            )),
            Some(Meaning::Name(Naming::UnitId)) if most(cells, looks_like_radios) => remarks.warn(
                format!("{column} is ignored, because its numbers may be anything. {radio_advice}"),
            ),
            None if heading.mentions_radios() && most(cells, looks_like_radios) => {
                remarks.warn(format!("{column} is ignored. {radio_advice}"));
            }
            _ => remarks.note(format!("{column} is ignored")),
        }
    }
    Ok(columns)
}

/// Whether there is one. A sheet under our own headings is read by those alone; any other is refused.
fn pass_over_second_list(
    sheet: &Sheet,
    header: &Header,
    rows: &[&Row],
    remarks: &mut Remarks,
) -> Result<bool, String> {
    let Some(at) = second_list(header, rows) else { return Ok(false) };
    let problem = format!(
        "{}, headed {}, seems to name other units, side by side with the first: give each unit \
         rows of its own, one below another. If it holds other names for the same units, head it \
         \"Spoken\"",
        sheet.place(format_args!("column {}", column_letters(at))),
        excerpt(&header.headings[at].text)
    );
    let is_own_radio =
        |it: &&Heading| matches!(it.meaning, Some(Meaning::Radio(_))) && !it.is_guess;
    if header.headings[header.name].is_guess
        || header.headings.iter().filter(is_own_radio).count() > 1
    {
        return Err(problem);
    }
    remarks.warn(problem);
    Ok(true)
}

/// Several columns of radios or of spoken forms simply add up. Two of any other are ambiguous.
fn refuse_twins(header: &Header) -> Result<(), String> {
    let singles =
        [(Meaning::Name(Naming::Unit), "unit"), (Meaning::Role, "role"), (Meaning::Level, "level")];
    for (meaning, name) in singles {
        let own = header.headings.iter().filter(|it| it.meaning == Some(meaning) && !it.is_guess);
        if own.count() > 1 {
            return Err(format!("there are two `{name}` columns in the header"));
        }
    }
    Ok(())
}

/// `cells` are the column's filled cells, each with its unit.
fn is_borne_out(meaning: Meaning, cells: &[(String, String)]) -> bool {
    let units: HashSet<_> = cells.iter().map(|(unit, _)| unit).collect();
    let values: HashSet<_> = cells.iter().map(|(_, cell)| cell).collect();
    // A count of portables, or the agency's licensed call sign, is much the same on every row.
    let tells_units_apart = 2 * values.len() >= units.len();
    match meaning {
        Meaning::Name(Naming::Vehicle) => false,
        _ if cells.is_empty() => true,
        Meaning::Radio(_) => tells_units_apart && most(cells, looks_like_radios),
        Meaning::Name(_) => tells_units_apart && most(cells, is_other_name),
        Meaning::Level => most(cells, |cell| level(cell).is_some() || role(cell).is_some()),
        Meaning::Role | Meaning::Spoken => true,
    }
}

/// A bare number is no second name: "fifteen" on the air would then name a unit.
pub(super) fn is_other_name(cell: &str) -> bool {
    cell.contains(char::is_alphabetic)
}

fn most(cells: &[(String, String)], holds: impl Fn(&str) -> bool) -> bool {
    !cells.is_empty() && 2 * cells.iter().filter(|(_, cell)| holds(cell)).count() >= cells.len()
}
