//! Any bytes are a roster or an error, and any text has a reading.

#![no_main]

use std::sync::LazyLock;

use code15_phrasebook::{Phrasebook, Roster};

static PHRASEBOOK: LazyLock<Phrasebook> = LazyLock::new(Phrasebook::builtin);
static ROSTER: LazyLock<Roster> =
    LazyLock::new(|| Roster::from_csv(include_bytes!("../../audio-fixtures/roster.csv")).unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    PHRASEBOOK.read(&text, &ROSTER).taken_as_verified();
    if let Ok(roster) = Roster::from_csv(bytes) {
        PHRASEBOOK.read(&text, &roster).taken_as_verified();
    }
});
