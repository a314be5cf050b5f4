//! Sheets to units. A unit may have one row, or a row for each of its radios.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::MAX_SPOKEN_FORMS;
use super::cells::{self, Grouping, is_blank};
use super::columns::{self, Column, is_other_name};
use super::headings::{Header, Meaning};
use super::remarks::Remarks;
use super::sheet::{Origin, Row, Sheet, excerpt, tidy};
use crate::{Level, Role, Unit};

const MAX_RADIOS: usize = 1000;
const NO_HEADER: &str = "no `unit` column: near the top there should be a header that reads like \
                         `Unit,Radio ID` or `Call Sign,Radio`";

/// A unit, and what its rows have said of it so far.
pub(super) struct Listed {
    pub unit: Unit,
    /// Its first row.
    pub place: String,
    sheet: usize,
    stated_role: Option<Role>,
}

pub(super) fn read(sheets: &[Sheet], remarks: &mut Remarks) -> Result<Vec<Listed>, String> {
    if sheets.iter().all(|sheet| sheet.rows.is_empty()) {
        return Err("the roster is empty".into());
    }
    let (mut listed, mut places) = (Vec::<Listed>::new(), HashMap::new());
    for (number, (sheet, header)) in with_headers(sheets, remarks)?.into_iter().enumerate() {
        let body = sheet.rows[header.body..].iter();
        let rows: Vec<&Row> =
            body.filter(|row| lists_a_unit(sheet, &header, row, remarks)).collect();
        for row in &rows {
            check_quoting(sheet, &header, row).map_err(|problem| at(sheet, row, problem))?;
        }
        let columns = columns::choose(sheet, &header, &rows, remarks)?;
        for row in rows {
            let name = row.cell(header.name);
            if name.is_empty() {
                let problem = "the `unit` cell is empty: write the call sign on each of its rows";
                return Err(at(sheet, row, problem));
            }
            let place = match places.entry(spelling(&name)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => {
                    let (unit, place) = (Unit { name, ..Unit::default() }, sheet.place_of(row));
                    listed.push(Listed { unit, place, sheet: number, stated_role: None });
                    *new.insert(listed.len() - 1)
                }
            };
            let entry = &mut listed[place];
            if std::mem::replace(&mut entry.sheet, number) != number {
                remarks.warn(format!(
                    "{} is on {} and on {}, and has the radios of both. If a sheet is out of \
                     date, hide it",
                    excerpt(&entry.unit.name),
                    entry.place,
                    sheet.place_of(row)
                ));
            }
            for column in &columns {
                let mut warn = |text| remarks.warn(at(sheet, row, text));
                entry.add(column, row, &mut warn).map_err(|problem| at(sheet, row, problem))?;
            }
        }
    }
    listed.iter_mut().for_each(Listed::settle_role);
    if listed.is_empty() { Err("the roster has a header but no units".into()) } else { Ok(listed) }
}

fn at(sheet: &Sheet, row: &Row, text: impl std::fmt::Display) -> String {
    format!("{}: {text}", sheet.place_of(row))
}

/// Rows are one unit's if their names differ only in case and spacing.
fn spelling(name: &str) -> String {
    name.to_lowercase().replace([' ', '-', '_', '.'], "")
}

/// Beside a sheet with radios, one without is more likely a log or a rota than a list of units.
fn with_headers<'a>(
    sheets: &'a [Sheet],
    remarks: &mut Remarks,
) -> Result<Vec<(&'a Sheet, Header)>, String> {
    let has_radios = |header: &Header| {
        header.headings.iter().any(|heading| matches!(heading.meaning, Some(Meaning::Radio(_))))
    };
    let headers: Vec<_> = sheets.iter().map(|sheet| Header::find(&sheet.rows)).collect();
    let any_has_radios = headers.iter().flatten().any(has_radios);
    let mut chosen = Vec::new();
    for (sheet, header) in sheets.iter().zip(headers) {
        match (header, &sheet.origin) {
            (Some(header), _) if has_radios(&header) || !any_has_radios => {
                chosen.push((sheet, header));
            }
            (Some(_), Origin::Workbook { name }) => remarks.warn(format!(
                "the sheet {name:?} is ignored, because it has no column of radios. If it lists \
                 units, add one headed \"Radio ID\"; otherwise hide it"
            )),
            (None, Origin::Workbook { name }) if !sheet.rows.is_empty() => remarks.warn(format!(
                "the sheet {name:?} is ignored, because it has no column of call signs. If it \
                 lists units, head that column \"Unit\"; otherwise hide it"
            )),
            _ => {}
        }
    }
    if chosen.is_empty() { Err(NO_HEADER.into()) } else { Ok(chosen) }
}

/// False for a comment, a repeat of the header, a section's title and a footer.
fn lists_a_unit(sheet: &Sheet, header: &Header, row: &Row, remarks: &mut Remarks) -> bool {
    let Some(first) = row.filled().next() else { return false };
    if row.cell(0).starts_with("# ") || header.is_repeated_in(row) {
        return false;
    }
    let known = || (0..header.headings.len()).filter(|&at| header.headings[at].meaning.is_some());
    let is_title = (row.merged.as_ref())
        .is_some_and(|merged| known().filter(|at| merged.contains(at)).count() > 1);
    let is_alone = row.filled().count() == 1;
    let name = row.cell(header.name);
    let is_skipped = cells::is_total(if name.is_empty() { &first } else { &name })
        || known().all(|at| is_blank(&row.cell(at)))
        || is_alone && (is_title || cells::is_remark(&first)) && !spans_lines(row);
    if is_skipped {
        remarks.note(format!("{} is not a unit: {}", sheet.place_of(row), excerpt(&first)));
    }
    !is_skipped
}

/// An unclosed quotation mark draws the rows below it into one cell, which is no remark.
fn spans_lines(row: &Row) -> bool {
    row.merged.is_none() && row.cells.iter().any(|cell| cell.contains('\n'))
}

fn check_quoting(sheet: &Sheet, header: &Header, row: &Row) -> Result<(), &'static str> {
    let Origin::Text { separator } = sheet.origin else { return Ok(()) };
    if row.cells.iter().skip(header.headings.len()).any(|cell| !tidy(cell).is_empty()) {
        return Err("it has more cells than the header: quote a cell that holds the separator");
    }
    let mut used = header.headings.iter().zip(&row.cells).filter(|(it, _)| it.meaning.is_some());
    match used.any(|(_, cell)| cell.contains('\n') && cell.contains(char::from(separator))) {
        true => Err("a quotation mark is not closed"),
        false => Ok(()),
    }
}

impl Listed {
    fn add(
        &mut self,
        column: &Column,
        row: &Row,
        warn: &mut impl FnMut(String),
    ) -> Result<(), String> {
        let cell = row.cell(column.index);
        let quoted = excerpt(&cell);
        match column.meaning {
            _ if is_blank(&cell) => {}
            Meaning::Name(_) if is_other_name(&cell) => self.add_spoken(cell),
            Meaning::Name(_) => warn(format!("{quoted} is ignored, because it is only a number")),
            Meaning::Spoken => {
                let forms = row.cells[column.index].split([';', '|', ',', '/', '\n']).map(tidy);
                forms.filter(|form| !form.is_empty()).for_each(|form| self.add_spoken(form));
            }
            Meaning::Radio(_) if column.is_guess && !cells::looks_like_radios(&cell) => {
                warn(format!("{quoted} is ignored, because it is not a radio ID"));
            }
            Meaning::Radio(notation) => {
                let advice = "write one ID with no separator, and several with \";\" between them";
                match cells::grouping(&cell) {
                    // Under our own heading, commas have always parted IDs.
                    Some(Grouping::Plain) if column.is_guess => {
                        return Err(format!("{quoted} may be one radio ID or several: {advice}"));
                    }
                    Some(_) => {
                        warn(format!("{quoted} is read as several radio IDs: {advice}"));
                    }
                    None => {}
                }
                for id in cells::radios(&cell, notation)? {
                    if !cells::is_signalled(&id) {
                        warn(format!("{id} is taken as a radio ID, but does not look like one"));
                    }
                    let radios = &mut self.unit.radio_ids;
                    if !radios.iter().any(|it| *it == id && it.notation() == id.notation()) {
                        radios.push(id);
                    }
                    if radios.len() > MAX_RADIOS {
                        return Err(format!("a unit may have at most {MAX_RADIOS} radios"));
                    }
                }
            }
            Meaning::Role => self
                .state_role(cells::role(&cell).ok_or_else(|| {
                    format!("the role {quoted} should be `crew` or `dispatch`")
                })?)?,
            Meaning::Level => match (cells::level(&cell), cells::role(&cell)) {
                // A paramedic and a partner may each have a row, and the unit has the higher level.
                (Some(_), _) if self.unit.level == Some(Level::Als) => {}
                (Some(level), _) => self.unit.level = Some(level),
                (None, Some(Role::Dispatch)) => self.state_role(Role::Dispatch)?,
                (None, _) if cells::is_mistyped_level(&cell) => {
                    return Err(format!("the level {quoted} should be `ALS` or `BLS`"));
                }
                (None, _) if column.is_guess => {}
                (None, _) => warn(format!("the level {quoted} is ignored: write ALS or BLS")),
            },
        }
        Ok(())
    }

    fn add_spoken(&mut self, form: String) {
        // Past the limit the unit is refused anyway, and comparing them all would take long.
        if self.unit.spoken.len() <= MAX_SPOKEN_FORMS
            && self.unit.call_signs().all(|known| known != form)
        {
            self.unit.spoken.push(form);
        }
    }

    fn state_role(&mut self, role: Role) -> Result<(), String> {
        if self.stated_role.replace(role).is_some_and(|earlier| earlier != role) {
            let name = excerpt(&self.unit.name);
            return Err(format!("{name} is both a crew and dispatch: see also {}", self.place));
        }
        Ok(())
    }

    /// Few rosters have a column of roles.
    fn settle_role(&mut self) {
        let by_name = cells::is_dispatchs_name(&self.unit.name).then_some(Role::Dispatch);
        self.unit.role = self.stated_role.or(by_name).unwrap_or_default();
    }
}
