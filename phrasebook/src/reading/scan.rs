//! Finds where call signs, the centre's name and phrases are said, whatever stands around them.

use crate::pattern::{ends_at, starting_at};
use crate::phrases::{Kind, Phrase};
use crate::words::{Pause, Word, words};
use crate::{Phrasebook, Role, Roster, Unit, numbers};
use std::ops::Range;

pub(super) struct SaidCallSign<'a> {
    pub unit: &'a Unit,
    pub words: Range<usize>,
}

pub(super) struct SaidPhrase<'a> {
    pub phrase: &'a Phrase,
    pub words: Range<usize>,
    pub number: Option<u64>,
}

pub(super) struct Scan<'a> {
    pub book: &'a Phrasebook,
    pub words: Vec<Word>,
    pub call_signs: Vec<SaidCallSign<'a>>,
    pub dispatch: Vec<Range<usize>>,
    pub phrases: Vec<SaidPhrase<'a>>,
}

impl<'a> Scan<'a> {
    pub fn new(book: &'a Phrasebook, transcript: &str, roster: &'a Roster) -> Self {
        let mut scan = Self {
            book,
            words: words(transcript),
            call_signs: Vec::new(),
            dispatch: Vec::new(),
            phrases: Vec::new(),
        };
        let mut at = 0;
        while at < scan.words.len() {
            at = scan.take(at, roster).unwrap_or(at + 1);
        }
        scan
    }

    /// Records the longest thing that starts at `at`, and returns its end. The 9 of "3 Bravo 9"
    /// is thereby never part of a code, nor the 15 of "code 15" part of a call sign.
    fn take(&mut self, at: usize, roster: &'a Roster) -> Option<usize> {
        let call_sign = roster.call_sign_at(&self.words, at);
        let call_sign_end = call_sign.map_or(0, |(_, end)| end);
        let wins =
            |said: &SaidPhrase| said.words.end > call_sign_end || said.phrase.kind == Kind::Alarm;
        if let Some(said) = self.phrase_at(at).filter(wins) {
            let end = said.words.end;
            self.phrases.push(said);
            return Some(end);
        }
        match call_sign {
            Some((unit, end)) if unit.role == Role::Crew => {
                self.call_signs.push(SaidCallSign { unit, words: at..end });
                Some(end)
            }
            Some((_, end)) => {
                self.dispatch.push(at..end);
                Some(end)
            }
            None => {
                let end = starting_at(&self.book.words.dispatch, &self.words, at)?;
                self.dispatch.push(at..end);
                Some(end)
            }
        }
    }

    fn phrase_at(&self, at: usize) -> Option<SaidPhrase<'a>> {
        let lists = &self.book.words;
        let ways = (self.book.phrases.iter())
            .flat_map(|phrase| phrase.say.iter().map(move |way| (phrase, way)));
        ways.filter_map(|(phrase, way)| {
            let found = way.at(&self.words, at, &lists.negations)?;
            let said = SaidPhrase { phrase, words: at..found.end, number: found.number };
            (way.is_literal() || !self.hides_alarm(&said)).then_some(said)
        })
        .filter(|said| !self.is_something_else(said))
        .min_by_key(|said| (said.phrase.kind != Kind::Alarm, std::cmp::Reverse(said.words.end)))
    }

    fn hides_alarm(&self, said: &SaidPhrase) -> bool {
        let mut alarms = self.book.phrases.iter().filter(|phrase| phrase.kind == Kind::Alarm);
        alarms.any(|alarm| {
            let mut inside = said.words.clone().skip(1);
            inside.any(|at| starting_at(&alarm.say, &self.words, at).is_some())
        })
    }

    /// "Door code 200", "code 15 minutes", "apartment 9 Bravo" and "1 69 hot" are not the phrase.
    fn is_something_else(&self, said: &SaidPhrase) -> bool {
        let Range { start, end } = said.words;
        let (words, phrase) = (&self.words, said.phrase);
        let joined_before = start > 0 && words[start - 1].pause == Pause::None;
        let joined_after = words[end - 1].pause == Pause::None;
        let ruled_out = (joined_before && ends_at(&phrase.not_after, words, start))
            || (joined_after && starting_at(&phrase.not_before, words, end).is_some())
            || (phrase.code && self.is_not_a_radio_code(start));
        let number_differs =
            (phrase.code && self.is_measure(end)) || numbers::runs_on(words, start);
        ruled_out || (phrase.kind != Kind::Alarm && number_differs)
    }

    /// Whether the word at `at` is the "code" of "door code".
    pub fn is_not_a_radio_code(&self, at: usize) -> bool {
        at > 0
            && self.words[at - 1].pause == Pause::None
            && ends_at(&self.book.words.not_code_after, &self.words, at)
    }

    /// Whether the word before `end` is a quantity, as in "200 metres".
    pub fn is_measure(&self, end: usize) -> bool {
        let last = &self.words[end - 1];
        last.is_number()
            && last.pause == Pause::None
            && starting_at(&self.book.words.measures, &self.words, end).is_some()
    }
}
