//! Divides a transmission into its terms: call signs, the centre's name and phrases.

use crate::chart::{Chart, Rule};
use crate::lists::List;
use crate::phrases::{Kind, Phrase, Slot};
use crate::words::{Pause, Word};
use crate::{Phrasebook, Role, Roster, Unit};
use std::cmp::Reverse;
use std::ops::Range;

pub(super) struct CallSign<'a> {
    pub unit: &'a Unit,
    pub words: Range<usize>,
}

/// A phrase's wording, whether or not it counts where it stands.
#[derive(Clone)]
pub(super) struct Said<'a> {
    pub phrase: &'a Phrase,
    /// Its place in the phrasebook.
    pub place: usize,
    pub words: Range<usize>,
    pub number: Option<u64>,
}

impl Said<'_> {
    pub fn rule(&self, slot: Slot) -> Rule {
        Rule::Phrase(self.place, slot)
    }
}

pub(super) struct Scan<'a> {
    pub book: &'a Phrasebook,
    pub words: Vec<Word>,
    pub chart: Chart,
    pub call_signs: Vec<CallSign<'a>>,
    pub dispatch: Vec<Range<usize>>,
    pub phrases: Vec<Said<'a>>,
    /// From this word on there are only names and radio words, such as "Medic 21, over".
    pub closing: usize,
}

impl<'a> Scan<'a> {
    pub fn new(book: &'a Phrasebook, words: Vec<Word>, roster: &'a Roster) -> Self {
        let mut scan = Self {
            book,
            chart: book.tree().chart(&words),
            closing: words.len(),
            words,
            call_signs: Vec::new(),
            dispatch: Vec::new(),
            phrases: Vec::new(),
        };
        // Once before the scan, so that the "over" of "code 69 over" is never a measure.
        scan.find_closing();
        let (mut at, mut taken_to) = (0, 0);
        while at < scan.words.len() {
            // The 69 of "1 69 hot" is the rest of a number that nothing has claimed.
            let mid_number = at > taken_to && scan.is_number(at - 1) && scan.is_number(at);
            match scan.take(at, mid_number, roster) {
                Some(end) => (at, taken_to) = (end, end),
                None => at += 1,
            }
        }
        scan.find_closing();
        scan
    }

    fn find_closing(&mut self) {
        let mut at = self.words.len();
        while let Some(start) = (self.names().find(|name| name.end == at).map(|name| name.start))
            .or_else(|| self.chart.before(List::Radio, at).filter(|&start| !self.is_taken(start)))
        {
            at = start;
        }
        self.closing = at;
    }

    /// Records the longest term that starts at `at`, and returns its end. The 9 of "3 Bravo 9"
    /// is thereby never part of a code, nor the 15 of "code 15" part of a call sign.
    fn take(&mut self, at: usize, mid_number: bool, roster: &'a Roster) -> Option<usize> {
        let call_sign = (roster.call_signs_at(&self.words, at).into_iter())
            .filter(|&(_, end)| !mid_number && self.number_is_whole(end, roster))
            .max_by_key(|&(_, end)| end);
        let call_sign_end = call_sign.map_or(0, |(_, end)| end);
        let is_alarm = |said: &Said| said.phrase.kind == Kind::Alarm;
        let phrase = (self.wordings_at(at, Slot::Say))
            .filter(|said| said.phrase.kind != Kind::Danger)
            .filter(|said| is_alarm(said) || (!mid_number && said.words.end > call_sign_end))
            .filter(|said| is_alarm(said) || !self.hides_alarm(said))
            .filter(|said| !self.is_something_else(said, roster))
            .min_by_key(|said| (!is_alarm(said), Reverse(said.words.end), said.place));
        if let Some(said) = phrase {
            let end = said.words.end;
            self.phrases.push(said);
            return Some(end);
        }
        if let Some((unit, end)) = call_sign.filter(|(unit, _)| unit.role == Role::Crew) {
            self.call_signs.push(CallSign { unit, words: at..end });
            return Some(end);
        }
        let centre = call_sign.map(|(_, end)| end).or(self.chart.after(List::Dispatch, at));
        self.dispatch.extend(centre.map(|end| at..end));
        centre.or(self.chart.after(List::Radio, at).filter(|_| self.is_number(at) && !mid_number))
    }

    /// The phrases whose `slot` matches at `at`.
    pub fn wordings_at(&self, at: usize, slot: Slot) -> impl Iterator<Item = Said<'a>> {
        let book = self.book;
        self.chart.spans(at).iter().filter_map(move |span| match span.rule {
            Rule::Phrase(place, found) if found == slot => {
                let phrase = &book.phrases[place];
                Some(Said { phrase, place, words: at..span.end, number: span.number })
            }
            _ => None,
        })
    }

    /// "Medic 2 1" is never Medic 2, but "Medic 2 10 4" and "Medic 2 1 patient" may be.
    fn number_is_whole(&self, end: usize, roster: &Roster) -> bool {
        !self.is_number(end - 1)
            || !self.is_number(end)
            || self.words[end - 1].text.len() > 1
            || self.number_opens_a_term(end, roster)
    }

    fn number_opens_a_term(&self, at: usize, roster: &Roster) -> bool {
        self.chart.starts(List::Radio, at)
            || self.chart.starts(List::Quantities, at)
            || self.wordings_at(at, Slot::Say).chain(self.wordings_at(at, Slot::Alone)).count() > 0
            || !roster.call_signs_at(&self.words, at).is_empty()
    }

    fn hides_alarm(&self, said: &Said) -> bool {
        let mut inside = said.words.clone().skip(1).flat_map(|at| self.wordings_at(at, Slot::Say));
        inside.any(|other| other.phrase.kind == Kind::Alarm)
    }

    /// An attached word makes "door code 200", "code 15 minutes" and "apartment 9 Bravo" something
    /// other than the phrase.
    fn is_something_else(&self, said: &Said, roster: &Roster) -> bool {
        let (Range { start, end }, phrase) = (said.words.clone(), said.phrase);
        // A call for help is never lost to a word on the far side of a comma.
        let is_call = phrase.kind == Kind::Alarm || (phrase.kind == Kind::Request && phrase.code);
        let touches = |at: usize| at > 0 && (!is_call || self.words[at - 1].pause == Pause::None);
        let attached_before = self.chart.precedes(said.rule(Slot::NotAfter), start)
            || (phrase.code && self.is_lock_code(start));
        let attached_after = (self.chart.starts(said.rule(Slot::NotBefore), end)
            && !(self.is_number(end) && self.number_opens_a_term(end, roster)))
            || (phrase.code && phrase.kind != Kind::Alarm && self.is_measure(end));
        let is_a_figure = phrase.code
            && self.is_number(start)
            && self.chart.covers(List::Harmless, said.words.clone());
        (touches(start) && attached_before) || (touches(end) && attached_after) || is_a_figure
    }

    /// Whether the word at `at` is the "code" of "the door code". In "he is at the door, code 200",
    /// the door belongs to the words before it.
    pub fn is_lock_code(&self, at: usize) -> bool {
        let chart = &self.chart;
        let Some(lock) = chart.before(List::NotCodeAfter, at) else { return false };
        let noun = chart.before(List::LockSides, lock).unwrap_or(lock);
        let determiner = chart.before(List::Determiners, noun);
        let start = determiner.unwrap_or(noun);
        let follows_address = determiner.is_none()
            && (chart.precedes(List::Quantities, start)
                || (start > 0 && self.is_number(start - 1)));
        let is_one_noun =
            chart.precedes(List::LockVerbs, start) || self.opens_clause(start) || follows_address;
        let amid_danger = || {
            (0..self.words.len()).any(|word| {
                (self.is_uneasy(word) && !self.is_number(word))
                    || self.wordings_at(word, Slot::Say).any(|it| it.phrase.kind == Kind::Danger)
            })
        };
        is_one_noun && !amid_danger()
    }

    /// Whether the word before `end` is a quantity, as in "200 metres".
    pub fn is_measure(&self, end: usize) -> bool {
        self.is_number(end - 1) && end < self.closing && self.chart.starts(List::Measures, end)
    }

    /// The same, or a blood pressure, with no pause to part it from its number.
    pub fn is_quantity(&self, end: usize) -> bool {
        let is_over =
            end < self.closing && self.words[end].text == "over" && self.is_number(end + 1);
        self.words[end - 1].pause == Pause::None
            && (self.is_measure(end) || (self.is_number(end - 1) && is_over))
    }

    pub fn is_number(&self, at: usize) -> bool {
        self.words.get(at).is_some_and(Word::is_number)
    }

    /// Where units and the centre are named.
    pub fn names(&self) -> impl Iterator<Item = &Range<usize>> {
        self.call_signs.iter().map(|sign| &sign.words).chain(&self.dispatch)
    }

    /// Whether the word at `at` is part of a name or a phrase.
    pub fn is_taken(&self, at: usize) -> bool {
        self.names().chain(self.phrases.iter().map(|said| &said.words)).any(|it| it.contains(&at))
    }

    pub fn phrase_before(&self, at: usize) -> Option<&Said<'a>> {
        self.phrases.iter().find(|said| said.words.end == at)
    }
}
