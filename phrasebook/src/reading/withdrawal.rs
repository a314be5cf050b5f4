//! What a transmission takes back. Undoing a proof errs on the safe side, so it needs no proof of
//! its own, and a pause changes nothing: "negative, code 15" reads as "negative code 15".

use super::clause::Subject;
use super::scan::{Said, Scan};
use crate::Withdrawal;
use crate::lists::List;
use crate::phrases::{Kind, Slot};

/// How many words may stand between a withdrawal and its proof: "negative on that last code 15".
const MAX_GAPS: usize = 5;

impl Scan<'_> {
    /// `standing` holds the phrases that count. None of those is withdrawn.
    pub fn withdrawals(&self, standing: &[Said]) -> Vec<Withdrawal> {
        let everywhere =
            |slot| (0..self.words.len()).flat_map(move |at| self.wordings_at(at, slot));
        let said = self.phrases.iter().filter(|said| said.phrase.kind == Kind::Proof).cloned();
        let denied = said.chain(everywhere(Slot::Near)).filter(|said| self.is_withdrawn(said));
        let contradicted = everywhere(Slot::Contrary).filter(|said| {
            let end = said.words.end;
            // "Do not enter through the garage", and "we're not 15 minutes out"
            let goes_on =
                self.chart.covers(List::Harmless, end - 1..end + 1) || self.is_measure(end);
            self.is_stated(said, said.words.start) && !goes_on
        });
        let mut found = Vec::new();
        for said in denied.chain(contradicted) {
            let withdrawal = Withdrawal::Proof(said.phrase.name.clone());
            if standing.iter().all(|it| it.place != said.place) && !found.contains(&withdrawal) {
                found.push(withdrawal);
            }
        }
        // What follows a proof that counts is about something else.
        if standing.iter().all(|said| said.phrase.kind != Kind::Proof)
            && (0..self.words.len()).any(|at| self.takes_back_last(at))
        {
            found.push(Withdrawal::Last);
        }
        found
    }

    fn is_withdrawn(&self, proof: &Said) -> bool {
        let (chart, end) = (&self.chart, proof.words.end);
        let gaps = std::iter::successors(Some(proof.words.start), |&at| {
            chart.before(List::WithdrawalGaps, at)
        });
        let denial = gaps.take(MAX_GAPS).find_map(|at| chart.before(List::WithdrawnAfter, at));
        let denied_later = chart.starts(List::WithdrawnBefore, end)
            || (proof.phrase.code && (end..self.words.len()).any(|at| self.takes_back(at)));
        denial.is_some_and(|at| self.is_stated(proof, at))
            || (denied_later && self.is_stated(proof, proof.words.start))
    }

    /// Whether the clause whose verb is at `at` is no question or supposition, and is not about
    /// somebody else: "fire is still on scene" takes nothing back.
    fn is_stated(&self, said: &Said, at: usize) -> bool {
        let clause = self.clause(&(at..said.words.end));
        let of_another = said.phrase.is_own()
            && matches!(clause.subject, Subject::Other | Subject::Patient)
            && !self.chart.starts(List::Withdrawing, at)
            && (clause.has_copula
                || self.chart.before(List::WithdrawalGaps, at) != Some(clause.start))
            && !self.chart.covers(List::TakeBacks, clause.start..clause.start + 1)
            && !self.chart.precedes(List::Lead, at);
        let is_asked =
            (clause.inverted && !clause.polite) || self.chart.precedes(List::Enquiring, at);
        !(of_another || is_asked || self.chart.precedes(List::Suppositions, clause.start))
    }

    fn takes_back_last(&self, at: usize) -> bool {
        let chart = &self.chart;
        let is_order = |_: &usize| at <= self.opening_end() || self.opens_clause(at);
        let bare = chart.after(List::BareTakeBacks, at).filter(is_order);
        let Some(end) = chart.after(List::TakeBacks, at).max(bare) else { return false };
        // In "disregard that, fire is still working", fire opens a clause of its own.
        let names_other = chart.after(List::OtherMatters, end).is_some_and(|after| {
            ![List::Copulas, List::NegatedVerbs].into_iter().any(|it| chart.starts(it, after))
        });
        let clause = self.clause(&(at..end));
        // "Fire can cancel" and "don't forget" are not said of the last transmission.
        let is_said_of_other = chart.precedes(List::NegatedVerbs, at)
            || (clause.subject == Subject::Other && self.words[at - 1].text == "can");
        !(names_other || is_said_of_other || self.is_harmless(end))
    }
}
