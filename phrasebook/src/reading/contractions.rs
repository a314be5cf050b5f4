//! A contraction means what its long form does. So a transmission that holds one is read again
//! with "partner is" for "partner's", and a wording need only be listed in its long form.
//!
//! Terminals and some recognizers write no apostrophe, and "'s" may be "is", "has" or a
//! possessive. The word that follows settles what it can, and otherwise both verbs are tried.

use super::scan::{Said, Scan};
use crate::lists::{List, NAMES};
use crate::phrases::Kind;
use crate::words::{Pause, Word};
use crate::{Roster, Withdrawal};

/// The same transmission, with its contractions written out.
pub(super) struct LongForm<'a> {
    scan: Scan<'a>,
    /// For each of its words, the word that was said.
    places: Vec<usize>,
}

impl<'a> LongForm<'a> {
    pub fn dangers(&self, roster: &'a Roster) -> impl Iterator<Item = Said<'a>> {
        let all = self.scan.standing().into_iter().chain(self.scan.dangers_to_named_units(roster));
        all.filter(|said| said.phrase.kind == Kind::Danger).map(|said| {
            let words = self.places[said.words.start]..self.places[said.words.end - 1] + 1;
            Said { words, ..said }
        })
    }

    pub fn withdrawals(&self, standing: &[Said]) -> Vec<Withdrawal> {
        self.scan.withdrawals(standing)
    }
}

/// What an "'s" is taken for where it could be either verb.
pub(super) const VERBS: [&str; 2] = ["is", "has"];

impl<'a> Scan<'a> {
    /// None if it holds no contraction, and two if one of them is ambiguous.
    pub fn long_forms(&self, roster: &'a Roster) -> Vec<LongForm<'a>> {
        let all = 0..self.words.len();
        let mut readings = Vec::from(VERBS.map(|verb| {
            let long = |at| self.noun_and_verb(at, verb).or_else(|| self.other_contraction(at));
            all.clone().map(long).collect::<Vec<_>>()
        }));
        readings.dedup();
        readings.retain(|reading| reading.iter().any(Option::is_some));
        let long_form = |reading: Vec<_>| {
            let written = reading.into_iter().enumerate().flat_map(|(at, long)| {
                self.written_as(at, long).into_iter().map(move |word| (word, at))
            });
            let (words, places) = written.unzip();
            LongForm { scan: Scan::new(self.book, words, roster), places }
        };
        readings.into_iter().map(long_form).collect()
    }

    /// The word at `at`, or the two that it stands for.
    pub fn written_as(&self, at: usize, long: Option<[&str; 2]>) -> Vec<Word> {
        let word = &self.words[at];
        let part = |text: &str, pause| Word { text: text.into(), bytes: word.bytes.clone(), pause };
        match long {
            Some([first, second]) => vec![part(first, Pause::None), part(second, word.pause)],
            None => vec![word.clone()],
        }
    }

    /// The long form of a word in "'s", unless it is a plural or a possessive.
    pub fn noun_and_verb(&self, at: usize, either: &'static str) -> Option<[&str; 2]> {
        let (chart, word) = (&self.chart, &self.words[at]);
        let host = word.text.strip_suffix('s').filter(|host| *host != "let")?;
        let is_pronoun = self.book.lists_word(NAMES[List::ContractedPronouns as usize], host);
        let is_subject = |list| self.book.lists_word(list, host);
        let is_contraction = is_pronoun
            || ((word.has_apostrophe() || SUBJECTS.into_iter().any(is_subject))
                && !chart.starts(List::Others, at + 1));
        // "On its side"
        let is_its =
            word.text == "its" && !word.has_apostrophe() && chart.precedes(List::Prepositions, at);
        if !is_contraction || is_its || self.is_taken(at) {
            return None;
        }
        let is_adverb =
            |at| [List::Adverb, List::VerbAdverbs].into_iter().any(|it| chart.starts(it, at));
        let next = (at + 1..self.words.len()).find(|&at| !is_adverb(at))?;
        let verb = match self.words[next].text.as_str() {
            "been" | "got" | "had" => "has",
            text if text.ends_with("ed") || chart.starts(List::Participles, next) => either,
            _ => "is",
        };
        Some([host, verb])
    }

    fn other_contraction(&self, at: usize) -> Option<[&str; 2]> {
        let word = &self.words[at];
        let text = word.text.as_str();
        match text {
            "im" => return Some(["i", "am"]),
            "ive" | "weve" | "theyve" => return Some([text.strip_suffix("ve")?, "have"]),
            "theyre" => return Some(["they", "are"]),
            "were" if self.opens_clause(at) => return Some(["we", "are"]),
            "wont" => return Some(["will", "not"]),
            "cant" | "cannot" | "aint" => return None,
            _ => {}
        }
        if self.chart.starts(List::NegatedVerbs, at) {
            // "Isn't he armed" must stay a question.
            let verb = text.strip_suffix("nt").filter(|_| !self.chart.starts(List::Questions, at));
            return verb.map(|verb| [verb, "not"]);
        }
        let mut endings = [("re", "are"), ("ve", "have"), ("ll", "will")].into_iter();
        let long = endings.find_map(|(ending, verb)| Some([text.strip_suffix(ending)?, verb]));
        long.filter(|_| word.has_apostrophe())
    }
}

/// The lists whose words may take an "'s" that is written without its apostrophe.
const SUBJECTS: [&str; 3] = ["people", "aged", NAMES[List::ContractedNouns as usize]];
