//! An Excel workbook's sheets as rows of text. A small file can unpack to a huge one, and one far
//! cell can stand for millions of empty ones, so each step has its limit.

use std::io::{Cursor, Read};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};

use super::headings::{Header, MAX_ROWS_ABOVE_HEADER};
use super::sheet::{Origin, Row, Sheet};

/// A panic on the thread of this name becomes an error, so a panic hook should let it pass.
pub const WORKBOOK_THREAD: &str = "roster workbook";

const MAX_UNPACKED_BYTES: u64 = 64 << 20;
const MAX_SHEETS: usize = 100;
/// What the rows may take in memory.
const MAX_CELL_BYTES: usize = 64 << 20;
const ONLY_SHEET: &str = "roster";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || is_old_format(bytes)
}

fn is_old_format(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xD0\xCF\x11\xE0")
}

/// The sheets that may list units. Each one that is left out is named in `notes`.
pub(super) fn read(bytes: &[u8], notes: &mut Vec<String>) -> Result<Vec<Sheet>, String> {
    if is_old_format(bytes) {
        return Err("this is an old .xls workbook, or one with a password: \
                    save it as .xlsx with no password, or as CSV"
            .into());
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name(WORKBOOK_THREAD.into());
        let reader =
            thread.spawn_scoped(scope, || read_sheets(bytes, notes)).map_err(unreadable)?;
        reader.join().unwrap_or_else(|_| Err(unreadable("it is damaged")))
    })
}

fn unreadable(cause: impl std::fmt::Display) -> String {
    format!("this is not a whole .xlsx workbook ({cause}): save it again, as .xlsx or as CSV")
}

fn read_sheets(bytes: &[u8], notes: &mut Vec<String>) -> Result<Vec<Sheet>, String> {
    check_unpacked_size(bytes)?;
    let mut workbook = Workbook::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut tabs = workbook.sheets_metadata().to_vec();
    tabs.retain(|tab| tab.typ == SheetType::WorkSheet);
    if tabs.len() > MAX_SHEETS {
        return Err(format!("a roster's workbook may have at most {MAX_SHEETS} sheets"));
    }
    let is_the_one = |tab: &calamine::Sheet| {
        tab.visible == SheetVisible::Visible && tab.name.trim().eq_ignore_ascii_case(ONLY_SHEET)
    };
    let has_the_one = tabs.iter().any(is_the_one);
    let (mut sheets, mut allowance) = (Vec::new(), Allowance(MAX_CELL_BYTES));
    for tab in &tabs {
        let name = tab.name.clone();
        if tab.visible != SheetVisible::Visible {
            notes.push(format!("the sheet {name:?} is ignored, because it is hidden"));
        } else if has_the_one && !is_the_one(tab) {
            notes.push(format!("the sheet {name:?} is ignored, because one is named \"Roster\""));
        } else {
            let mut rows = read_rows(&mut workbook, &name, &mut allowance)?;
            for area in workbook.merge_cells_by_sheet_name(&name).map_err(unreadable)? {
                fill_merged(&mut rows, area, &mut allowance)?;
            }
            sheets.push(Sheet { origin: Origin::Workbook { name }, rows });
        }
    }
    Ok(sheets)
}

/// The sizes that an archive declares may be false, so it is unpacked once just to count. That
/// also checks each part's checksum.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?.take(left + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(unreadable)?;
        left = left.checked_sub(size).ok_or_else(|| {
            format!("a roster's workbook may unpack to at most {} MiB", MAX_UNPACKED_BYTES >> 20)
        })?;
    }
    Ok(())
}

/// Bytes of memory that are left for cells.
struct Allowance(usize);

impl Allowance {
    fn spend(&mut self, cells: usize, text: &str) -> Result<(), String> {
        let cost = cells.saturating_mul(size_of::<String>()).saturating_add(text.len());
        self.0 = self.0.checked_sub(cost).ok_or(
            "the workbook has too many cells: keep the roster in a workbook of its own".to_owned(),
        )?;
        Ok(())
    }

    fn put(&mut self, row: &mut Row, column: usize, text: String) -> Result<(), String> {
        self.spend(column.saturating_sub(row.cells.len()) + 1, &text)?;
        row.cells.resize(row.cells.len().max(column + 1), String::new());
        row.cells[column] = text;
        Ok(())
    }
}

/// The rows that are not empty. A sheet with no header is read no further than its top.
fn read_rows(
    workbook: &mut Workbook,
    name: &str,
    allowance: &mut Allowance,
) -> Result<Vec<Row>, String> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut rows: Vec<Row> = Vec::new();
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let ((index, column), text) = (cell.get_position(), as_text(cell.get_value()));
        if text.trim().is_empty() {
            continue;
        }
        let number = u64::from(index) + 1;
        if rows.last().is_none_or(|row| row.number != number) {
            if rows.len() == MAX_ROWS_ABOVE_HEADER + 1 && Header::find(&rows).is_none() {
                break;
            }
            rows.push(Row { number, ..Row::default() });
        }
        allowance.put(rows.last_mut().expect("pushed above"), column as usize, text)?;
    }
    rows.sort_by_key(|row| row.number);
    Ok(rows)
}

/// A cell that is merged downwards speaks for each of its rows.
fn fill_merged(
    rows: &mut [Row],
    area: Dimensions,
    allowance: &mut Allowance,
) -> Result<(), String> {
    let [top, bottom] = [area.start.0, area.end.0].map(|index| u64::from(index) + 1);
    let [left, right] = [area.start.1, area.end.1].map(|column| column as usize);
    let Ok(first) = rows.binary_search_by_key(&top, |row| row.number) else { return Ok(()) };
    let Some(text) = rows[first].cells.get(left).cloned() else { return Ok(()) };
    rows[first].merged.get_or_insert(left..=right);
    let mut below = rows[first + 1..].iter_mut().take_while(|row| row.number <= bottom);
    below.try_for_each(|row| allowance.put(row, left, text.clone()))
}

fn as_text(value: &DataRef) -> String {
    /// Excel keeps 15 digits of a number, and rounds the rest away.
    const EXACT_BELOW: f64 = 1e15;
    match value {
        DataRef::String(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.abs() < EXACT_BELOW => number.to_string(),
        DataRef::Float(number) => format!("{number:E}").replace('E', "E+"),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) => super::cells::DATE.into(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}
