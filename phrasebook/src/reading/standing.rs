//! Whether a phrase counts where it stands: negations, questions and corrections.

use super::scan::{SaidPhrase, Scan};
use crate::numbers;
use crate::pattern::{ends_at, starting_at};
use crate::phrases::Kind;
use crate::words::Pause;

/// How far back a negation reaches, in words: "we don't need a code 69".
const NEGATION_REACH: usize = 3;

impl Scan<'_> {
    pub fn stands(&self, said: &SaidPhrase) -> bool {
        let ruled_out_later = (said.words.end..self.words.len())
            .any(|at| starting_at(&said.phrase.not_with, &self.words, at).is_some());
        match said.phrase.kind {
            _ if ruled_out_later => false,
            Kind::Alarm => true,
            Kind::Request => !self.is_negated(said.words.start),
            Kind::Report => !self.is_negated(said.words.start) && !self.is_question(said),
            Kind::Proof => {
                self.has_allowed_lead(said)
                    && !self.is_question(said)
                    && !self.is_taken_back(said)
                    && !self.has_other_code(said)
            }
        }
    }

    fn is_negated(&self, start: usize) -> bool {
        (1..=start)
            .rev()
            .take(NEGATION_REACH)
            .take_while(|&end| self.words[end - 1].pause == Pause::None)
            .any(|end| ends_at(&self.book.words.negations, &self.words, end))
    }

    /// A question mark closes its clause, or it follows an inverted "are we", "is it"...
    pub fn is_question(&self, said: &SaidPhrase) -> bool {
        let mut pauses = self.words[said.words.end - 1..].iter().map(|word| word.pause);
        let before = &self.words[..said.words.start];
        let clause_start =
            before.iter().rposition(|word| word.pause != Pause::None).map_or(0, |last| last + 1);
        // "Medic 21 is the closer unit" is a statement. For a proof, even that is too doubtful.
        let inverted = before[clause_start..].windows(2).enumerate().any(|(place, pair)| {
            is_inverted(&pair[0].text, &pair[1].text)
                && (place == 0 || pair[1].text != "the" || said.phrase.kind == Kind::Proof)
        });
        inverted || pauses.find(|&pause| pause != Pause::None) == Some(Pause::Question)
    }

    /// Everything before it is the centre's name, one unit's call sign, a lead word or another proof.
    fn has_allowed_lead(&self, said: &SaidPhrase) -> bool {
        let mut named = self.call_signs.iter().filter(|sign| sign.words.start < said.words.start);
        let first_named = named.next();
        if named.any(|sign| first_named.is_some_and(|first| first.unit.name != sign.unit.name)) {
            return false;
        }
        self.is_all_lead(0, said)
    }

    fn is_all_lead(&self, mut at: usize, said: &SaidPhrase) -> bool {
        let first_named =
            self.call_signs.first().filter(|sign| sign.words.start < said.words.start);
        while at < said.words.start {
            let proof = (self.phrases.iter())
                .find(|other| other.words.start == at && other.phrase.kind == Kind::Proof);
            let end = (self.opening_word_end(at))
                .max(proof.map(|other| other.words.end))
                .max(starting_at(&said.phrase.lead, &self.words, at));
            // "Is Medic 21 code 15" is a question, with or without its mark.
            let asks = matches!(self.words[at].text.as_str(), "is" | "are")
                && first_named.is_some_and(|sign| sign.words.start > at);
            match end {
                Some(end) if !asks => at = end,
                _ => return false,
            }
        }
        true
    }

    fn is_taken_back(&self, said: &SaidPhrase) -> bool {
        let (words, lists, end) = (&self.words, &self.book.words, said.words.end);
        let rest = &words[end..];
        let is_call_sign = |at| self.call_signs.iter().any(|sign| sign.words.contains(&at));
        let is_repeat = |at| {
            let mut same =
                self.phrases.iter().filter(|other| other.phrase.name == said.phrase.name);
            same.any(|other| other.words.contains(&at) && !self.is_question(other))
        };
        // "Code 15, 50" and "code 1, 5, 0" end on a different number.
        let other_number = words[end - 1].is_number()
            && !is_call_sign(end)
            && (numbers::runs_on(words, end)
                || (1..=2).contains(&rest.len())
                    && rest.last().is_some_and(|last| last.is_number())
                    && !is_call_sign(words.len() - 1)
                    && !is_repeat(words.len() - 1)
                    && !matches!(rest, [ten, four] if ten.text == "10" && four.text == "4"));
        // "Code 15, no." and "code 15 not ..." deny it; "code 15, no police needed" does not.
        let denied = (!rest.is_empty() && ends_at(&lists.negations, words, words.len()))
            || (rest.first().is_some_and(|next| next.text == "not")
                && words[end - 1].pause == Pause::None)
            || rest.first().is_some_and(|next| next.text == "no" && next.pause != Pause::None);
        let signed_by_another =
            (self.call_signs.first().zip(self.call_signs.last())).is_some_and(|(first, last)| {
                last.words == (end..words.len()) && last.unit.name != first.unit.name
            });
        // "Code 15, correction, code 50" has come out as "code 15, direction, code 15".
        let repeat_in_doubt = (self.phrases.iter())
            .filter(|other| other.phrase.name == said.phrase.name && other.words.start >= end)
            .any(|other| !self.is_all_lead(end, other) || self.is_question(other));
        let retracted = (end..words.len()).filter(|&at| !is_call_sign(at)).any(|at| {
            let distress = starting_at(&lists.distress, words, at);
            starting_at(&lists.retractions, words, at).is_some()
                || distress.is_some_and(|end| !self.is_measure(end) && !self.is_negated(at))
        });
        other_number || denied || signed_by_another || repeat_in_doubt || retracted
    }

    /// Another code, known or not: "correction, code 200" has come out as "Corrections, code 300".
    fn has_other_code(&self, said: &SaidPhrase) -> bool {
        let known = (self.phrases.iter()).any(|other| {
            other.phrase.kind == Kind::Alarm
                || (other.phrase.code && other.phrase.kind != Kind::Proof)
        });
        let unknown = (said.words.end..self.words.len()).any(|at| {
            starting_at(&self.book.words.code, &self.words, at).is_some()
                && !self.is_not_a_radio_code(at)
                && !self.phrases.iter().any(|other| {
                    other.words.contains(&at) && !numbers::runs_on(&self.words, other.words.end)
                })
        });
        known || unknown
    }
}

fn is_inverted(verb: &str, subject: &str) -> bool {
    matches!(
        verb,
        "is" | "are"
            | "am"
            | "was"
            | "were"
            | "can"
            | "could"
            | "should"
            | "shall"
            | "did"
            | "do"
            | "have"
    ) && matches!(subject, "we" | "you" | "i" | "it" | "they" | "he" | "she" | "the" | "that")
}
