//! CSV as a spreadsheet saves it, in any common encoding and with any common separator.

use std::cmp::Reverse;

use super::headings::{Header, MAX_ROWS_ABOVE_HEADER};
use super::sheet::{Origin, Row, Sheet};
use crate::decode_text;

const SEPARATORS: [u8; 4] = *b",;\t|";

/// The separator is the one under which the header makes the most sense.
pub(super) fn read(bytes: &[u8]) -> Result<Sheet, crate::TextError> {
    let text = decode_text(bytes)?;
    let known_columns = |separator: &u8| {
        let top: Vec<Row> = rows(&text, *separator).take(MAX_ROWS_ABOVE_HEADER + 1).collect();
        Reverse(Header::find(&top).map(|header| header.known_columns()))
    };
    let separator = SEPARATORS.into_iter().min_by_key(known_columns).unwrap_or(b',');
    Ok(Sheet { origin: Origin::Text { separator }, rows: rows(&text, separator).collect() })
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // A flexible reader cannot fail on text that is already decoded and in memory.
    let rows = reader.into_records().flatten().map(|record| {
        let (line, start) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
        // The reader counts a record from the empty lines above it.
        let empty_lines = text[start as usize..].bytes().take_while(|&byte| byte == b'\n');
        let cells = record.iter().map(Into::into).collect();
        Row { number: line + empty_lines.count() as u64, cells, merged: None }
    });
    rows.filter(|row| row.filled().next().is_some())
}
