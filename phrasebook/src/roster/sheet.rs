//! Rows of text, whether they came from CSV or from a workbook.

use std::ops::RangeInclusive;

pub(super) struct Sheet {
    pub origin: Origin,
    pub rows: Vec<Row>,
}

pub(super) enum Origin {
    Text { separator: u8 },
    Workbook { name: String },
}

#[derive(Default)]
pub(super) struct Row {
    /// From 1, as an editor shows it.
    pub number: u64,
    pub cells: Vec<String>,
    /// The columns that its first merged cell covers.
    pub merged: Option<RangeInclusive<usize>>,
}

impl Sheet {
    /// Says where on this sheet something is: `row 4`, or `row 4 of the sheet "North"`.
    pub fn place(&self, part: impl std::fmt::Display) -> String {
        match &self.origin {
            Origin::Text { .. } => part.to_string(),
            Origin::Workbook { name } => format!("{part} of the sheet {name:?}"),
        }
    }

    pub fn place_of(&self, row: &Row) -> String {
        self.place(format_args!("row {}", row.number))
    }
}

impl Row {
    pub fn cell(&self, column: usize) -> String {
        self.cells.get(column).map(|cell| tidy(cell)).unwrap_or_default()
    }

    pub fn filled(&self) -> impl Iterator<Item = String> {
        self.cells.iter().map(|cell| tidy(cell)).filter(|cell| !cell.is_empty())
    }
}

/// Trims a cell, and makes each run of white space (non-breaking too) one space.
pub(super) fn tidy(cell: &str) -> String {
    let visible = cell.replace(['\u{200b}', '\u{feff}'], "");
    let unquoted = visible.trim().trim_matches('"');
    unquoted.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The start of a user's text, for a message.
pub(super) fn excerpt(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

/// A column as a spreadsheet labels it: A, B, and on past Z to AA.
pub(super) fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.into(),
        higher => format!("{}{last}", column_letters(higher - 1)),
    }
}
