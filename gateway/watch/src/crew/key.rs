//! What makes two spellings one unit.

use code15_phrasebook::plain_words;

/// A call sign without its case, spacing, punctuation or leading zeros: `MEDIC-07` is "Medic 7".
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UnitKey(String);

impl UnitKey {
    pub fn of(name: &str) -> Self {
        let words = plain_words(name);
        let words = words.iter().map(|word| match word.trim_start_matches('0') {
            "" => "0",
            rest => rest,
        });
        Self(words.collect::<Vec<_>>().join(" "))
    }
}
