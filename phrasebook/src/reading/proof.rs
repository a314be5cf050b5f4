//! Whether a phrase that stops a timer or releases a crew counts.
//!
//! Proofs are accepted by what is allowed, never by what is forbidden. Every word before a proof
//! must be accounted for. So must every word after it, though a code may be followed by any
//! remark that shows no sign of trouble (2.5).

use super::clause::Subject;
use super::scan::{Said, Scan};
use crate::chart::Rule;
use crate::lists::List;
use crate::phrases::{Kind, Slot};

/// What became of the proofs in a transmission.
#[derive(Default)]
pub(super) struct Proofs<'a> {
    pub standing: Vec<Said<'a>>,
    /// The names of those that were nearly said.
    pub suggested: Vec<String>,
    /// One was put as a question, or followed by a sign of trouble.
    pub questioned: bool,
    /// Something speaks against one, beyond words that are not accounted for.
    pub contested: bool,
}

impl<'a> Scan<'a> {
    /// `others` holds the other phrases that count.
    pub fn proofs(&self, others: &[Said]) -> Proofs<'a> {
        let said: Vec<&Said> =
            self.phrases.iter().filter(|said| said.phrase.kind == Kind::Proof).collect();
        let calls_for_help = others.iter().any(Said::is_call_for_help);
        // "Transporting shortly" is routine before a code, and must not thereby prove a transport.
        let [strictly, with_routine] =
            [false, true].map(|routine| self.accounted_for(&said, routine));
        let mut proofs = Proofs { contested: calls_for_help, ..Proofs::default() };
        let mut failed = Vec::new();
        for proof in &said {
            let questioned = self.is_questioned(proof);
            let is_code = proof.phrase.code;
            let fits = match is_code {
                true => {
                    with_routine[proof.words.start]
                        && !proof.phrase.is_regrouped_in(&self.words[proof.words.clone()])
                }
                false => strictly[proof.words.start] && strictly[self.words.len()],
            };
            let is_spoilt = is_code && !self.sequel_leaves_standing(proof);
            let is_unclear = is_code && !is_spoilt && !self.has_routine_sequel(proof);
            let contested = is_spoilt || is_unclear || questioned || self.is_ruled_out_later(proof);
            proofs.questioned |= questioned || (fits && is_unclear && !calls_for_help);
            proofs.contested |= contested;
            if !fits || contested || calls_for_help {
                failed.push(proof.place);
            }
        }
        // If it is said twice, the second may be a correction, so both must hold.
        let (nearly, standing): (Vec<&Said>, _) =
            said.into_iter().partition(|said| failed.contains(&said.place));
        // Looser wordings add nothing once a whole transmission has fitted.
        let near = (0..self.words.len()).flat_map(|at| self.wordings_at(at, Slot::Near));
        let near = near.filter(|near| {
            !self.is_taken(near.words.start) && standing.iter().all(|it| it.phrase.code)
        });
        for said in nearly.into_iter().cloned().chain(near) {
            if !calls_for_help && self.is_worth_suggesting(&said) {
                proofs.suggested.push(said.phrase.name.clone());
            }
        }
        proofs.standing = standing.into_iter().cloned().collect();
        proofs
    }

    /// For each place between words, whether all that comes before it is allowed.
    fn accounted_for(&self, proofs: &[&Said], routine: bool) -> Vec<bool> {
        let mut accounted = vec![false; self.words.len() + 1];
        accounted[0] = true;
        for at in 0..self.words.len() {
            if accounted[at] && !proofs.is_empty() {
                for end in self.allowed_at(at, proofs, routine) {
                    accounted[end] = true;
                }
            }
        }
        accounted
    }

    /// The ends of everything that may stand at `at`.
    fn allowed_at(&self, at: usize, proofs: &[&Said], routine: bool) -> Vec<usize> {
        let chart = &self.chart;
        if let Some(sign) = self.call_signs.iter().find(|sign| sign.words.start == at) {
            // A proof is about one unit.
            let is_first = sign.unit.name == self.call_signs[0].unit.name;
            return is_first.then_some(sign.words.end).into_iter().collect();
        }
        let mut rules: Vec<Rule> = vec![List::Radio.into()];
        let mut ends: Vec<usize> = self.name_or_link_end(at).into_iter().collect();
        rules.extend(routine.then_some(Rule::from(List::Routine)));
        let names_next = |&end: &usize| self.names().any(|name| name.start == end);
        ends.extend(chart.ends(List::Introductions, at).filter(names_next));
        for proof in proofs {
            if at == proof.words.start {
                ends.push(proof.words.end);
            } else if at >= proof.words.end {
                rules.push(proof.rule(Slot::Follow));
            } else if at < proof.words.start {
                rules.push(proof.rule(Slot::Lead));
            }
        }
        if let Some(next) = proofs.iter().find(|proof| proof.words.start > at) {
            let short = self.short_call_sign().map(|(words, _)| words);
            let short = short.filter(|_| proofs.iter().all(|proof| proof.phrase.is_own()));
            // "Medic 21 is transporting" states it. "Is Medic 21 transporting" and "Medic 21, is
            // the scene secure" ask.
            let has_subject = self.call_signs.iter().any(|sign| sign.words.end == at)
                || short.as_ref().is_some_and(|sign| sign.end == at);
            let copula = chart.after(List::Copulas, at).filter(|&end| end == at + 1);
            let is_bare_copula = copula.is_some() && !chart.starts(List::Pronouns, at);
            ends.extend(chart.ends(List::Lead, at).filter(|&end| !is_bare_copula || end > at + 1));
            ends.extend(copula.filter(|_| {
                has_subject && next.phrase.is_own() && !chart.starts(List::NotNow, at)
            }));
            ends.extend(short.filter(|sign| sign.start == at).map(|sign| sign.end));
            rules.extend((at > 0).then_some(Rule::from(List::Conjunctions)));
        }
        ends.extend(rules.into_iter().flat_map(|rule| chart.ends(rule, at)));
        // Nothing may swallow part of a call sign: "with Medic 31" would hide a second unit.
        let next_sign = self.call_signs.iter().map(|sign| sign.words.start).find(|&it| it > at);
        ends.retain(|&end| next_sign.is_none_or(|start| end <= start));
        ends
    }

    fn is_questioned(&self, proof: &Said) -> bool {
        self.clause(&proof.words).inverted
            || self.has_question_mark(proof.words.end)
            || self.is_tagged_with(List::Tags, proof.words.end)
    }

    /// A person is not asked to accept what was denied, asked, or said of somebody else. Nor is a
    /// code suggested: the crew must say it.
    fn is_worth_suggesting(&self, said: &Said) -> bool {
        let clause = self.clause(&said.words);
        let of_another = matches!(clause.subject, Subject::Other | Subject::Patient)
            && said.phrase.is_own()
            && clause.has_copula;
        let denied = clause.negated || self.chart.starts(List::Unneeded, said.words.end);
        !(said.phrase.code || denied || clause.inverted || clause.conditional || of_another)
    }
}
