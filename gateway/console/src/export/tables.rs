//! CSV files that a spreadsheet opens as they are meant, and never runs.

use std::io::Write;

use code15_journal::{Event, Journal, Search, Transmission};
use jiff::Timestamp;

use crate::desk::filters::Period;
use crate::desk::finding::correction;
use crate::desk::paging::for_each_match;
use crate::story::Stored;
use crate::wording::date_time;

/// Without it, Excel reads UTF-8 as Windows-1252.
const BYTE_ORDER_MARK: &str = "\u{feff}";
const TRANSMISSION_COLUMNS: [&str; 19] = [
    "time",
    "local_time",
    "channel",
    "unit",
    "radio_id",
    "asked",
    "incident",
    "seconds",
    "transcript",
    "phrases",
    "verdict",
    "reason",
    "later_transcript",
    "corrected_transcript",
    "corrected_verdict",
    "reviewed_by",
    "notes",
    "has_audio",
    "transmission",
];
const EVENT_COLUMNS: [&str; 8] =
    ["time", "local_time", "id", "type", "subject", "incident", "summary", "data"];

pub struct Table<W: Write> {
    writer: csv::Writer<W>,
    rows: usize,
}

impl<W: Write> Table<W> {
    pub fn of_transmissions(out: W) -> anyhow::Result<Self> {
        Self::new(out, &TRANSMISSION_COLUMNS)
    }

    pub fn of_events(out: W) -> anyhow::Result<Self> {
        Self::new(out, &EVENT_COLUMNS)
    }

    fn new(mut out: W, columns: &[&str]) -> anyhow::Result<Self> {
        out.write_all(BYTE_ORDER_MARK.as_bytes())?;
        let mut writer =
            csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        writer.write_record(columns)?;
        Ok(Self { writer, rows: 0 })
    }

    fn row(&mut self, cells: &[&str]) -> anyhow::Result<()> {
        self.rows += 1;
        Ok(self.writer.write_record(cells.iter().map(|cell| inert(cell)))?)
    }

    pub fn add_transmission(&mut self, heard: &Transmission) -> anyhow::Result<()> {
        let reviews = || heard.reviews.iter();
        let joined = |parts: Vec<&str>| parts.join(" | ");
        self.row(&[
            &format!("{:.3}", heard.time),
            &date_time(heard.time),
            heard.channel.as_deref().unwrap_or_default(),
            heard.unit.as_deref().unwrap_or_default(),
            heard.radio_id.as_deref().unwrap_or_default(),
            heard.asked.as_deref().unwrap_or_default(),
            heard.incident.as_deref().unwrap_or_default(),
            &heard.seconds.map(|seconds| seconds.to_string()).unwrap_or_default(),
            &heard.transcript,
            &heard.phrases.join(" "),
            heard.verdict.as_deref().unwrap_or_default(),
            heard.reason.as_deref().unwrap_or_default(),
            heard.later.last().map_or("", |later| &later.text),
            reviews().rev().find_map(|review| review.transcript.as_deref()).unwrap_or_default(),
            correction(heard).unwrap_or_default(),
            &joined(reviews().map(|review| review.reviewer.as_str()).collect()),
            &joined(reviews().filter_map(|review| review.note.as_deref()).collect()),
            if heard.has_audio { "yes" } else { "no" },
            &heard.id,
        ])
    }

    pub fn add_event(&mut self, event: &Event) -> anyhow::Result<()> {
        let event = Stored::parse(&event.json)?;
        self.row(&[
            &format!("{:.3}", event.time),
            &date_time(event.time),
            &event.id,
            event.kind(),
            event.subject.as_deref().unwrap_or_default(),
            event.field("incident"),
            &event.sentence().0,
            &event.data.to_string(),
        ])
    }

    /// Returns the number of rows.
    pub fn finish(mut self) -> anyhow::Result<usize> {
        self.writer.flush()?;
        Ok(self.rows)
    }
}

pub fn transmissions(journal: &Journal, search: Search, out: impl Write) -> anyhow::Result<usize> {
    let mut table = Table::of_transmissions(out)?;
    for_each_match(journal, search, |heard| table.add_transmission(&heard))?;
    table.finish()
}

pub fn events(journal: &Journal, period: &Period, out: impl Write) -> anyhow::Result<usize> {
    let (from, to) = period.bounds()?;
    let mut table = Table::of_events(out)?;
    journal.for_each_event(
        from.unwrap_or(Timestamp::MIN),
        to.unwrap_or(Timestamp::MAX),
        |event| table.add_event(&event),
    )?;
    table.finish()
}

/// Puts an apostrophe wherever a spreadsheet could start a formula: at the start of the cell,
/// and after a semicolon, which separates cells in much of the world. Control characters, which
/// could start a new cell or drive a terminal, become spaces.
fn inert(cell: &str) -> String {
    let mut safe = String::with_capacity(cell.len());
    let mut at_start = true;
    for letter in cell.chars().map(|letter| if letter.is_control() { ' ' } else { letter }) {
        if at_start && "=+-@＝＋－＠".contains(letter) {
            safe.push('\'');
        }
        at_start =
            letter == ';' || at_start && (letter.is_whitespace() || "\"\u{feff}".contains(letter));
        safe.push(letter);
    }
    safe
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_cell_can_start_a_formula() {
        for (cell, written) in [
            ("=1+1", "'=1+1"),
            ("@SUM(A1)", "'@SUM(A1)"),
            ("\t-2", " '-2"),
            ("fine; +1", "fine; '+1"),
            ("a\r\n=1", "a  =1"),
            ("Medic 21, code 15 - all well", "Medic 21, code 15 - all well"),
        ] {
            assert_eq!(super::inert(cell), written);
        }
    }
}
