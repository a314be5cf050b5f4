//! The clause around some words, found without the help of punctuation.
//!
//! An English clause runs: condition or question, subject, helping words, and then what is said.
//! So it is read backwards from what is said, and it ends at the first word that has no such
//! part to play. The "won't" of "patient won't cooperate code 69" never reaches the code.

use super::scan::Scan;
use crate::lists::List;
use crate::words::Pause;
use std::ops::Range;

/// How many helping words a clause may have: "do not really need to get a".
const MAX_HELPERS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Subject {
    /// "We", the speaker's call sign, or nobody at the start of a clause.
    Speaker,
    Patient,
    Other,
    /// A word that the grammar does not know stands where the subject would.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clause {
    /// Its first word.
    pub start: usize,
    pub subject: Subject,
    /// "Is" or the like joins the subject to what is said.
    pub has_copula: bool,
    pub negated: bool,
    /// It has the word order of a question.
    pub inverted: bool,
    /// "Can you…" and "if you could…" ask for something to be done.
    pub polite: bool,
    pub conditional: bool,
    /// It is set in the past or the future.
    pub other_time: bool,
}

impl Scan<'_> {
    pub fn clause(&self, said: &Range<usize>) -> Clause {
        let chart = &self.chart;
        let (verbs, negation) = self.helping_words(said.start);
        let (subject, start) = self.subject(verbs, said.start);
        let holds = |list| (start..said.start).any(|at| chart.starts(list, at));
        // The verb of "do you" stands before the subject.
        let question = (start.saturating_sub(1)..=start)
            .find(|&at| chart.after(List::Questions, at) > Some(start));
        let states_subject = start < verbs || chart.starts(List::Pronouns, said.start);
        // "I don't think he has a gun"
        let disbelieved = states_subject
            && (chart.before(List::Beliefs, start))
                .is_some_and(|verb| self.helping_words(verb).1.is_some());
        let polite = chart.covers(List::Polite, start..start + 1);
        let clause = Clause {
            start: question.unwrap_or(start),
            subject,
            has_copula: holds(List::Copulas),
            negated: disbelieved || negation.is_some_and(|word| self.negates(&word, said)),
            inverted: question.is_some(),
            polite,
            conditional: !polite && chart.precedes(List::Conditions, start),
            other_time: holds(List::NotNow) || self.is_continued_by(List::OtherTimes, said.end),
        };
        // "Police are on scene and at patient" has one subject.
        let shared = (chart.before(List::Conjunctions, said.start))
            .and_then(|conjunction| self.phrase_before(conjunction))
            .filter(|earlier| said.start - earlier.words.start < MAX_HELPERS);
        match shared {
            Some(earlier) => {
                let at = earlier.words.start;
                let (subject, _) = self.subject(self.helping_words(at).0, at);
                Clause { subject, ..clause }
            }
            None => clause,
        }
    }

    /// Where the helping words before `at` start, and the last negation among them.
    fn helping_words(&self, mut at: usize) -> (usize, Option<Range<usize>>) {
        let mut negation = None;
        for _ in 0..MAX_HELPERS {
            if self.names().any(|name| name.end == at)
                || self.speaker_before(at).is_some()
                || self.chart.precedes(List::Cries, at)
            {
                break;
            }
            let denial = self.chart.before(List::Denials, at);
            negation = negation.or(denial.map(|start| start..at));
            match denial.or_else(|| self.chart.before(List::Helpers, at)) {
                Some(start) => at = start,
                None => break,
            }
        }
        (at, negation)
    }

    /// Without its apostrophe "we're" is "were", which after another subject is a verb.
    fn speaker_before(&self, at: usize) -> Option<usize> {
        let start = self.chart.before(List::Speaker, at)?;
        let is_verb = self.words[start].text == "were"
            && (self.chart.precedes(List::Others, start)
                || self.chart.precedes(List::Speaker, start));
        (!is_verb).then_some(start)
    }

    /// The subject of the helping words that run from `verbs` to `said`, and where it starts.
    fn subject(&self, verbs: usize, said: usize) -> (Subject, usize) {
        let chart = &self.chart;
        let has_copula = (verbs..said).any(|at| chart.starts(List::Copulas, at));
        let whole = |noun| chart.before(List::Determiners, noun).unwrap_or(noun);
        if let Some(place) = self.call_signs.iter().position(|sign| sign.words.end == verbs) {
            let sign = &self.call_signs[place];
            let in_opening = sign.words.start < self.opening_end();
            // In "Medic 31, Medic 21, on scene" the second unit is the caller.
            let is_caller = sign.unit.name == self.call_signs[0].unit.name
                || (self.dispatch.is_empty() && !has_copula);
            let subject = if in_opening && is_caller { Subject::Speaker } else { Subject::Other };
            (subject, verbs)
        } else if let Some(start) = self.speaker_before(verbs) {
            (Subject::Speaker, start)
        } else if let Some(noun) = chart.before(List::Patient, verbs) {
            let is_phrase = self.phrase_before(verbs).is_some() && !has_copula;
            if is_phrase { (Subject::Speaker, verbs) } else { (Subject::Patient, whole(noun)) }
        } else if let Some(noun) = chart.before(List::Others, verbs) {
            (Subject::Other, whole(noun))
        } else if let Some(sign) = chart.before(List::OtherCallSigns, verbs) {
            // A caller whom the roster lacks, or whose number was misheard.
            let is_caller = sign == self.opening_end()
                && self.call_signs.first().is_none_or(|first| first.words.start > sign);
            (if is_caller { Subject::Speaker } else { Subject::Other }, verbs)
        } else if verbs <= self.opening_end() || (!has_copula && self.opens_clause(verbs)) {
            (Subject::Speaker, verbs)
        } else {
            (Subject::Unknown, verbs)
        }
    }

    /// "No" and "negative" also stand alone, as an answer: "negative, hold back".
    fn negates(&self, negation: &Range<usize>, said: &Range<usize>) -> bool {
        let chart = &self.chart;
        let stands_alone = chart.after(List::Interjections, negation.start) == Some(negation.end)
            && (chart.starts(List::Exclamations, negation.end)
                || chart.starts(List::Pronouns, negation.end))
            && !chart.starts(List::Needed, said.end);
        let between = &self.words[negation.end - 1..said.start];
        !stands_alone && between.iter().all(|word| word.pause == Pause::None)
    }

    /// Whether a word of `list` at `at` goes on with the clause before it.
    pub fn is_continued_by(&self, list: List, at: usize) -> bool {
        self.chart.starts(list, at)
            && [List::NewClauses, List::Questions, List::Polite]
                .into_iter()
                .all(|opener| !self.chart.starts(opener, at))
    }

    /// Whether what comes before `at` is known to be complete.
    pub fn opens_clause(&self, at: usize) -> bool {
        at == 0
            || self.names().any(|name| name.end == at)
            || self.phrase_before(at).is_some()
            || self.short_call_sign().is_some_and(|(sign, _)| sign.end == at)
            || [List::Radio, List::Routine, List::Conjunctions, List::Asides]
                .into_iter()
                .any(|list| self.chart.precedes(list, at))
    }

    /// Whether the words before `at` are left with nothing to apply to.
    pub fn closes_clause(&self, at: usize) -> bool {
        at >= self.closing
            || self.chart.starts(List::Pronouns, at)
            || self.chart.starts(List::Interjections, at)
    }

    /// Whether the next question mark belongs to the words that end at `end`. It belongs to a later
    /// clause if one opens before it: "code 15 can you get the door code?"
    pub fn has_question_mark(&self, end: usize) -> bool {
        let is_marked = |&at: &usize| self.words[at].pause == Pause::Question;
        (end - 1..self.words.len())
            .find(is_marked)
            .is_some_and(|mark| !(end..=mark).any(|at| self.chart.starts(List::QuestionWords, at)))
    }
}
