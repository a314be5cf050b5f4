//! One way of saying something, as written in the phrase files.

use crate::numbers;
use crate::words::{Word, words};
use serde::Deserialize;

/// How many words a `*` may stand for.
const MAX_SKIPPED: usize = 3;

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Word(String),
    Number(String),
    /// `#`
    AnyNumber,
    /// `*`
    Skip,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Pattern {
    pub written: String,
    parts: Vec<Part>,
}

/// Where a pattern ended, and the number that its `#` stood for.
#[derive(Clone, Copy)]
pub(crate) struct Match {
    pub end: usize,
    pub number: Option<u64>,
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let mut parts = Vec::new();
        for piece in written.split_inclusive(['#', '*']) {
            for word in words(piece) {
                match parts.last_mut() {
                    Some(Part::Number(digits)) if word.is_number() => digits.push_str(&word.text),
                    _ if word.is_number() => parts.push(Part::Number(word.text)),
                    _ => parts.push(Part::Word(word.text)),
                }
            }
            match piece.chars().last() {
                Some('#') => parts.push(Part::AnyNumber),
                Some('*') => parts.push(Part::Skip),
                _ => {}
            }
        }
        if [parts.first(), parts.last()].iter().any(|end| matches!(end, None | Some(Part::Skip))) {
            return Err(format!("{written:?} must start and end with a word or a number"));
        }
        Ok(Self { written, parts })
    }
}

impl Pattern {
    /// Matches at `words[at]`. A `*` never skips one of `barriers`.
    pub fn at(&self, words: &[Word], at: usize, barriers: &[Pattern]) -> Option<Match> {
        match_parts(&self.parts, words, at, barriers)
    }

    pub fn is_literal(&self) -> bool {
        !self.written.contains(['#', '*'])
    }
}

fn match_parts(parts: &[Part], words: &[Word], at: usize, barriers: &[Pattern]) -> Option<Match> {
    let Some((part, rest)) = parts.split_first() else {
        return Some(Match { end: at, number: None });
    };
    let word = words.get(at)?;
    let rest_from = |next| match_parts(rest, words, next, barriers);
    match part {
        Part::Word(text) if word.text == *text => rest_from(at + 1),
        Part::Word(_) => None,
        Part::Number(wanted) => {
            let (_, length) = numbers::joined(&words[at..]).find(|(digits, _)| digits == wanted)?;
            rest_from(at + length)
        }
        Part::AnyNumber => {
            let (digits, length) = numbers::joined(&words[at..]).last()?;
            let number = digits.parse().ok();
            rest_from(at + length).map(|found| Match { number, ..found })
        }
        Part::Skip => (at..=at + MAX_SKIPPED)
            .take_while(|&next| next == at || starting_at(barriers, words, next - 1).is_none())
            .filter_map(rest_from)
            .last(),
    }
}

/// The end of the longest of `patterns` that starts at `words[at]`.
pub(crate) fn starting_at(patterns: &[Pattern], words: &[Word], at: usize) -> Option<usize> {
    let ends = patterns.iter().filter_map(|pattern| pattern.at(words, at, &[]));
    ends.map(|found| found.end).max()
}

/// Whether one of `patterns` ends just before `words[end]`.
pub(crate) fn ends_at(patterns: &[Pattern], words: &[Word], end: usize) -> bool {
    const LONGEST: usize = 6;
    (end.saturating_sub(LONGEST)..end)
        .any(|at| starting_at(patterns, &words[..end], at) == Some(end))
}
