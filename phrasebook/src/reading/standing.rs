//! Whether an alarm, a request, a report or a word of danger counts in its clause.

use super::clause::Subject;
use super::scan::{Said, Scan};
use crate::lists::List;
use crate::phrases::{Kind, Slot};
use crate::words::Pause;
use std::ops::Range;

impl<'a> Scan<'a> {
    /// Every phrase that counts, but for the proofs.
    pub fn standing(&self) -> Vec<Said<'a>> {
        let mut standing: Vec<Said> =
            self.phrases.iter().filter(|said| self.stands(said)).cloned().collect();
        let has_code = standing.iter().any(|said| said.is_call_for_help() && said.phrase.code);
        for at in 0..self.words.len() {
            let asks = self.wordings_at(at, Slot::Uncoded).filter(|_| !has_code);
            let says = self.wordings_at(at, Slot::Say).filter(|it| it.phrase.kind == Kind::Danger);
            let cries = self.wordings_at(at, Slot::Alone).filter(|it| self.is_alone(&it.words));
            let dangers = says.chain(asks).chain(cries).filter(|said| self.tells_of_danger(said));
            standing.extend(dangers.max_by_key(|said| said.words.end));
        }
        standing
    }

    fn stands(&self, said: &Said) -> bool {
        let (phrase, words) = (said.phrase, &said.words);
        match phrase.kind {
            _ if self.is_ruled_out_later(said) => false,
            Kind::Alarm => true,
            Kind::Request if phrase.code => !self.is_declined(words),
            Kind::Request | Kind::Report => {
                let clause = self.clause(words);
                let unsettled =
                    clause.inverted || clause.conditional || self.has_question_mark(words.end);
                !clause.negated
                    && !self.is_unneeded(words.end)
                    && (phrase.kind == Kind::Request || !unsettled)
                    && (!phrase.is_own() || clause.subject == Subject::Speaker)
                    && (!phrase.is_of_now() || !clause.other_time)
            }
            Kind::Danger | Kind::Proof => false,
        }
    }

    pub fn is_ruled_out_later(&self, said: &Said) -> bool {
        (said.words.end..self.words.len()).any(|at| self.chart.starts(said.rule(Slot::NotWith), at))
    }

    /// A coded request is dropped only for wording that plainly turns it down. "Negative, code 69"
    /// and "we can't, code 69" both ask for it.
    fn is_declined(&self, words: &Range<usize>) -> bool {
        let unbroken = words.start > 0 && self.words[words.start - 1].pause == Pause::None;
        let none_needed = self.chart.precedes(List::Interjections, words.start)
            && self.chart.starts(List::Needed, words.end);
        (unbroken && (none_needed || self.chart.precedes(List::Declined, words.start)))
            || self.is_unneeded(words.end)
    }

    /// "…is not required"
    pub fn is_unneeded(&self, end: usize) -> bool {
        self.chart.ends(List::Unneeded, end).any(|after| self.closes_clause(after))
    }

    fn tells_of_danger(&self, said: &Said) -> bool {
        let Range { start, end } = said.words;
        let clause = self.clause(&said.words);
        // "The trouble is he has a gun" is no question.
        let is_asked = clause.inverted && clause.start < start && self.opens_clause(clause.start);
        // "Call us if he has a gun", but not "we were leaving when he pulled a gun".
        let is_supposed = self.chart.precedes(List::Suppositions, clause.start);
        !clause.negated
            && (clause.polite || !(is_asked || is_supposed))
            && !self.is_harmless(end)
            && !self.is_unneeded(end)
            && !self.names().any(|name| name.contains(&start) || name.contains(&(end - 1)))
            && !self.chart.precedes(said.rule(Slot::NotAfter), start)
            && !self.chart.starts(said.rule(Slot::NotBefore), end)
            && !self.is_ruled_out_later(said)
    }

    /// Whether the word before `end` has an everyday sense here, as in "knife wound".
    pub fn is_harmless(&self, end: usize) -> bool {
        self.chart.covers(List::Harmless, end - 1..end)
    }

    /// Whether a cry, such as "help" or "200", is a clause by itself.
    fn is_alone(&self, cry: &Range<usize>) -> bool {
        let (chart, Range { start, end }) = (&self.chart, cry.clone());
        let is_cry = |at| self.wordings_at(at, Slot::Alone).map(|said| said.words.end).max();
        let after_cry = (start.saturating_sub(3)..start).any(|at| is_cry(at) == Some(start));
        let closes = self.closes_clause(end)
            || is_cry(end).is_some()
            || chart.starts(List::Exclamations, end)
            || self.names().any(|name| name.start == end)
            || self.wordings_at(end, Slot::Say).any(|said| said.is_call_for_help());
        if self.is_taken(start) || self.is_measure(end) {
            return false;
        }
        if !self.is_number(start) {
            return closes && (after_cry || self.opens_clause(start));
        }
        let is_declared = chart.precedes(List::Declarations, start)
            && !chart.starts(List::Quantities, start)
            && !chart.starts(List::Name, end);
        // "200 in the basement"
        let is_placed = self.opens_clause(start)
            && chart.starts(List::Prepositions, end)
            && !chart.starts(List::Quantities, start);
        is_declared || ((closes || is_placed) && (after_cry || !self.is_figure(cry)))
    }

    /// Whether an earlier word says what this number counts. Without one, doubt alerts.
    pub fn is_figure(&self, number: &Range<usize>) -> bool {
        let (start, clause) = (number.start, self.clause(number));
        [List::Labels, List::Prepositions, List::Code]
            .into_iter()
            .any(|list| self.chart.precedes(list, start))
            || (start > 0 && self.is_number(start - 1) && !self.opens_clause(start))
            || (clause.has_copula && clause.subject != Subject::Speaker)
    }
}

impl Said<'_> {
    /// Beside one of these, nothing is proved.
    pub fn is_call_for_help(&self) -> bool {
        match self.phrase.kind {
            Kind::Alarm | Kind::Danger => true,
            Kind::Request => self.phrase.code,
            Kind::Report | Kind::Proof => false,
        }
    }
}
