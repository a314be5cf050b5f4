//! What the transcripts of two copies are compared by.

use code15_phrasebook::{CODE_200, DISTRESS_WORDS, Heard, plain_words};

/// The phrases in it that would stop a timer: those that doubt takes away.
pub fn proofs(heard: &Heard) -> Vec<&str> {
    let doubted = heard.clone().in_doubt();
    heard.phrases().into_iter().filter(|phrase| !doubted.has(phrase)).collect()
}

pub fn is_alarm(heard: &Heard) -> bool {
    heard.has(CODE_200) || heard.has(DISTRESS_WORDS)
}

/// Whether it was made out well, and proves nothing.
pub fn is_firm_denial(heard: &Heard) -> bool {
    let is_clear = heard.doubted().is_empty() && heard.clone().in_doubt() != *heard;
    heard.is_speech() && proofs(heard).is_empty() && (is_clear || !heard.withdrawals().is_empty())
}

pub fn are_same(one: &Heard, other: &Heard) -> bool {
    let words = plain_words(one.transcript());
    !words.is_empty() && words == plain_words(other.transcript())
}

/// Whether most words of the shorter are missing from the longer, so that they are no copies.
pub fn are_unrelated(one: &Heard, other: &Heard) -> bool {
    let mut both = [one, other].map(|heard| plain_words(heard.transcript()));
    both.sort_by_key(Vec::len);
    let [short, long] = &both;
    2 * short.iter().filter(|word| !long.contains(word)).count() > short.len()
}
