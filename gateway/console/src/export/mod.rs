//! Exports, the same from the QA desk and from `code15 export`.

pub mod bundle;
pub mod download;
pub mod tables;

use code15_journal::{Journal, Search, Transmission};

/// Transmissions in memory at once, so that an export of any size needs little.
const PAGE: usize = 500;

/// Visits every match, newest first.
pub fn for_each_match(
    journal: &Journal,
    mut search: Search,
    mut visit: impl FnMut(Transmission) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    loop {
        let page = journal.search(&search, PAGE)?;
        let Some(last) = page.last() else {
            return Ok(());
        };
        search.before = Some(last.place);
        page.into_iter().try_for_each(&mut visit)?;
    }
}

/// Text from CAD or a radio, made fit for part of a file's name on any system.
pub fn file_safe(text: &str) -> String {
    let safe =
        |letter: char| if letter.is_ascii_alphanumeric() || letter == '-' { letter } else { '_' };
    text.chars().take(64).map(safe).collect()
}
