//! The roster that the tables share, and the ways in which each row is written out.

use code15_phrasebook::{Heard, Phrasebook, Roster};
use std::fmt::Debug;
use std::sync::LazyLock;

pub static ROSTER: LazyLock<Roster> = LazyLock::new(|| {
    let csv = "unit,radio_id,role\nDispatch,1,dispatch\nMedic 21,21,\nMedic 31,31,\nMedic 4,4,\n\
               Medic 15,15,\nMedic 102,102,\nRescue 7,7,\n3 Bravo 9,39,\n2 Alpha 12,212,\n";
    Roster::from_csv(csv.as_bytes()).unwrap()
});

pub fn heard(text: &str) -> Heard {
    Phrasebook::builtin().read(text, &ROSTER).taken_as_verified()
}

/// The reason for the verdict on a reply of Medic 21's, or `safe`.
pub fn reason(heard: &Heard, radio: Option<&str>) -> &'static str {
    let radio = radio.map(|id| id.parse().unwrap());
    heard.judge("Medic 21", radio.as_ref(), &ROSTER, false).reason().unwrap_or("safe")
}

/// As a recognizer writes it that keeps only a final question mark.
pub fn unpunctuated(text: &str) -> String {
    let words = text.split([' ', ',', '.', '!', '?', ';', '-']).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ") + if text.ends_with('?') { "?" } else { "" }
}

/// Checks each line of `table`, after `opening`: as written, unpunctuated, and as typed on a
/// terminal.
#[track_caller]
pub fn assert_each<T: PartialEq + Debug>(
    opening: &str,
    table: &str,
    meaning: impl Fn(&Heard) -> T,
    expected: T,
) {
    let mut wrong = Vec::new();
    for line in table.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let written = format!("{opening}{line}");
        let typed = unpunctuated(&written).replace('\'', "").to_uppercase();
        let mut meanings = [written.clone(), unpunctuated(&written), typed]
            .into_iter()
            .map(|text| (meaning(&heard(&text)), text));
        let first_wrong = meanings.find(|(got, _)| *got != expected);
        wrong.extend(first_wrong.map(|(got, text)| format!("{text} => {got:?}")));
    }
    assert!(wrong.is_empty(), "expected {expected:?}:\n{}", wrong.join("\n"));
}

/// Medic 21 says each line to the centre, and exactly these phrases count.
#[track_caller]
pub fn assert_phrases(phrases: &str, table: &str) {
    assert_each("Dispatch, Medic 21, ", table, |heard| heard.phrases().join(" "), phrases.into());
}

/// Medic 21 says each line to the centre, and `phrase` counts or does not.
#[track_caller]
pub fn assert_has(phrase: &str, expected: bool, table: &str) {
    assert_each("Dispatch, Medic 21, ", table, |heard| heard.has(phrase), expected);
}

/// Medic 21 says each line to the centre. `phrase` does not count, and is or is not suggested.
#[track_caller]
pub fn assert_suggested(phrase: &str, expected: bool, table: &str) {
    let meaning = |heard: &Heard| (heard.has(phrase), heard.suggestions().contains(&phrase));
    assert_each("Dispatch, Medic 21, ", table, meaning, (false, expected));
}
