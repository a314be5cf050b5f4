//! Text from outside: reading it from a file, and showing it safely.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, ensure};

/// Reads a text file however it was saved. Errors name it.
pub fn read_text(path: &Path, largest_mb: u64) -> anyhow::Result<String> {
    let read = || {
        let (mut bytes, largest) = (Vec::new(), largest_mb << 20);
        std::fs::File::open(path)?.take(largest + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= largest, "it is over the limit of {largest_mb} MB");
        let text = code15_phrasebook::decode_text(&bytes)?;
        // UTF-16 is full of zeros. Any other encoding can only be guessed at.
        if str::from_utf8(&bytes).is_err() && !bytes.contains(&0) {
            let name = path.display();
            tracing::warn!("{name} is not UTF-8, so it is read as Windows-1252; save it as UTF-8");
        }
        Ok(text)
    };
    read().with_context(|| path.display().to_string())
}

/// Text from a file, a radio or CAD, made unable to move the cursor or recolour the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
