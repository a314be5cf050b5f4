//! What makes a code that proves a crew safe a wrong reply: the words after it weaken it, take it
//! back, or tell of danger (4.5). These are looked for in every remark, whether it is free or
//! fits a routine shape.

use super::clause::Subject;
use super::scan::{Said, Scan};
use crate::lists::List;
use crate::phrases::Kind;
use crate::words::Pause;
use std::ops::Range;

impl Scan<'_> {
    pub fn sequel_leaves_standing(&self, code: &Said) -> bool {
        let end = code.words.end;
        // A repeat of the code answers for what follows it.
        let repeat = (self.phrases.iter())
            .find(|other| other.place == code.place && other.words.start >= end)
            .map_or(self.words.len(), |other| other.words.start);
        let spoils = |at| {
            self.takes_back(at)
                || self.is_uneasy(at)
                || self.is_stray_code(at)
                || self.relays(code, at)
        };
        !(self.is_tagged_with(List::Hedges, end)
            || self.ends_on_another_number(end)
            || (end..repeat).any(spoils))
    }

    /// The first word from `at` that is not "uh", "sorry", a radio word or the speaker's name.
    fn after_asides(&self, mut at: usize) -> usize {
        while let Some(end) = self.aside_end(at) {
            at = end;
        }
        at
    }

    fn aside_end(&self, at: usize) -> Option<usize> {
        let name = self.name_or_link_end(at).filter(|_| self.other_unit_end(at).is_none());
        name.or(self.chart.after(List::Asides, at)).or(self.chart.after(List::Radio, at))
    }

    /// Whether words of `list` hang on the clause that ends at `end`, with no clause of their own:
    /// "code 15 I think", but not "code 15 I think we'll be ten minutes".
    pub fn is_tagged_with(&self, list: List, end: usize) -> bool {
        let hangs = |after: usize| {
            after >= self.closing
                || self.words[after].text == "but"
                || (list == List::Tags && self.closes_clause(after))
                || self.chart.starts(List::Hedges, after)
                || self.chart.starts(List::Tags, after)
        };
        let next = |&at: &usize| self.aside_end(at).or(self.chart.after(List::Present, at));
        std::iter::successors(Some(end), next).any(|at| self.chart.ends(list, at).any(hangs))
    }

    /// "Code 15 2" and "code 15, sorry, 50" end on a number that counts nothing. One unknown word
    /// before it may be a misheard "correction".
    fn ends_on_another_number(&self, end: usize) -> bool {
        let is_stray = |at: usize| {
            let run_end = (at..).find(|&word| !self.is_number(word)).unwrap_or(at);
            self.is_number(at)
                && at < self.closing
                && !self.is_taken(at)
                && !self.chart.starts(List::Quantities, at)
                && (self.closes_clause(run_end)
                    || self.is_taken(run_end)
                    || self.words[at].text.starts_with('0')
                    // "Code 1 5 2 on the stairs" may be 152, and "code 4 15 in progress" 415.
                    || (at == end
                        && self.words[at - 1].text.len() == 1
                        && !self.chart.starts(List::Radio, at)))
        };
        let next = self.after_asides(end);
        let says_what = [List::Labels, List::Prepositions].map(|it| self.chart.starts(it, next));
        self.is_number(end - 1)
            && (is_stray(next)
                || (says_what == [false; 2]
                    && !self.is_taken(next)
                    && !self.is_number(next)
                    && is_stray(next + 1)))
    }

    /// A retraction, or a negation with nothing of its own to deny. What is said of the patient
    /// belongs to the patient's clause.
    pub fn takes_back(&self, at: usize) -> bool {
        let chart = &self.chart;
        let is_answer = chart.starts(List::Interjections, at);
        let stranded = chart.ends(List::Denials, at).filter(|&end| {
            self.closes_clause(end) || (is_answer && self.words[end - 1].pause != Pause::None)
        });
        let mut ends = chart.ends(List::Retractions, at).chain(stranded);
        ends.any(|end| !self.is_harmless(end) && !self.is_of_patient(&(at..end)))
            && !self.is_name(at)
    }

    fn is_of_patient(&self, words: &Range<usize>) -> bool {
        let clause = self.clause(words);
        let has_verb = clause.has_copula || self.chart.starts(List::NegatedVerbs, words.start);
        clause.subject == Subject::Patient
            && has_verb
            && self.chart.covers(List::Predicates, words.clone())
    }

    /// A word that is too little to raise an alert, and too much to stand beside a proof.
    pub fn is_uneasy(&self, at: usize) -> bool {
        self.chart.ends(List::Distress, at).any(|end| {
            let is_figure = self.is_number(at)
                && (self.chart.starts(List::Quantities, at) || self.is_figure(&(at..end)));
            !(is_figure
                || self.is_measure(end)
                || self.is_name(at)
                || self.is_harmless(end)
                || self.chart.covers(List::Calm, end - 1..end)
                || self.is_unneeded(end)
                || self.clause(&(at..end)).negated)
        })
    }

    /// Any other use of "code" may be a misheard call for help: "correction, code 200" has come out
    /// as "Corrections, code 300". Where help is "10-33", so may any other ten-code.
    fn is_stray_code(&self, at: usize) -> bool {
        let is_known = |said: &Said| said.words.contains(&at) && said.phrase.kind != Kind::Alarm;
        let other_code = self.chart.after(List::OtherCodes, at).filter(|&end| {
            !(self.is_measure(end) || self.is_name(at) || self.chart.covers(List::Radio, at..end))
        });
        self.chart.after(List::Code, at).or(other_code).is_some_and(|end| {
            !self.phrases.iter().any(is_known) && !self.is_harmless(end) && !self.is_lock_code(at)
        })
    }

    /// Whether the words at `at` show that somebody else speaks, or is spoken for.
    fn relays(&self, code: &Said, at: usize) -> bool {
        let next = self.after_asides(code.words.end);
        let signs = self.other_unit_end(at).is_some_and(|end| {
            (at == next && (end >= self.closing || self.closes_clause(end)))
                || self.chart.after(List::Sources, next) == Some(at)
                || self.chart.starts(List::SignOffs, end)
        });
        // "Medic 21 is code 15, they are with the patient"
        let of_them = self.chart.starts(List::ThirdPerson, at)
            && (self.call_signs.first()).is_some_and(|sign| {
                sign.words.end < code.words.start && self.words[sign.words.end].text == "is"
            });
        signs || of_them || self.introduces_another(at) || self.chart.starts(List::Relayed, at)
    }

    fn is_name(&self, at: usize) -> bool {
        self.names().any(|name| name.contains(&at))
    }
}
