//! Scores expected readings against the audio.

use super::lexicon::{Lexicon, Tree};
use super::views::{Next, View};
use crate::transcript::Evidence;
use crate::vocabulary::{Token, Vocabulary};
use crate::whisper::RecognitionError;
use std::rc::Rc;

/// A rival this far behind the best reading no longer matters.
const RIVAL_REACH: f32 = 3.0;
/// Words may be matched by sound, numbers never: a number that trails whisper's own choice of
/// number by more than this ends a reading.
const LEAST_NUMBER_LEAD: f32 = -2.0;

/// The best reading in a tree.
#[derive(Clone)]
pub(super) struct Found {
    pub tokens: Vec<Token>,
    pub written: String,
    pub evidence: Evidence,
    meaning: usize,
}

pub(super) struct Scorer<'a, 'v> {
    pub vocabulary: &'a Vocabulary,
    pub lexicon: &'a Lexicon,
    pub views: &'a mut [View<'v>],
    /// How many more questions may be put to whisper.
    pub steps_left: usize,
    pub latest: Vec<(Vec<Token>, Rc<Next>)>,
}

impl Scorer<'_, '_> {
    pub fn next(&mut self, words: &[Token]) -> Result<Rc<Next>, RecognitionError> {
        if let Some((_, next)) = self.latest.iter().find(|(asked, _)| asked == words) {
            return Ok(next.clone());
        }
        self.steps_left = self.steps_left.saturating_sub(1);
        let next = Rc::new(Next::after(words, self.views, self.vocabulary)?);
        self.latest.truncate(15);
        self.latest.insert(0, (words.into(), next.clone()));
        Ok(next)
    }

    pub fn log_chance(&self, next: &Next, token: Token) -> f32 {
        next.log_chance(self.vocabulary.alike(token).iter().copied())
    }

    pub fn regret(&self, next: &Next, token: Token) -> f32 {
        (self.log_chance(next, next.best_word) - self.log_chance(next, token)).max(0.0)
    }

    /// What the audio says about `token` coming next.
    pub fn weigh(&self, next: &Next, token: Token) -> Evidence {
        let alike = self.vocabulary.alike(token);
        let own = self.log_chance(next, token);
        let others = |pool: &[Token]| -> Vec<Token> {
            pool.iter().copied().filter(|other| !alike.contains(other)).collect()
        };
        let mut evidence = Evidence {
            log_probability: own.min(0.0),
            regret: self.regret(next, token),
            negation_odds: self.weigh_gap(next).negation_odds - self.regret(next, token),
            ..Evidence::NONE
        };
        if self.vocabulary.value(token).is_some() {
            let rivals = others(self.vocabulary.numbers_like(token));
            evidence.number_lead = own - self.log_chance(next, next.likeliest(&rivals));
            evidence.number_odds = own - next.log_chance(rivals);
        } else if self.vocabulary.text(token).starts_with(' ') {
            evidence.word_odds = own - next.log_chance(others(&self.lexicon.call_sign_words));
        }
        evidence
    }

    /// For punctuation and the end, which have no sound: only whether a negation may have been
    /// passed over here. One that whisper prefers will be written down, and read by the phrasebook.
    pub fn weigh_gap(&self, next: &Next) -> Evidence {
        let negations = &self.lexicon.negations;
        if negations.contains(&next.best_word) {
            return Evidence::NONE;
        }
        let going_on =
            self.vocabulary.alike(next.best_word).iter().chain(&self.vocabulary.punctuation);
        let negation_odds =
            next.log_chance(going_on.copied()) - next.log_chance(negations.iter().copied());
        Evidence { negation_odds, ..Evidence::NONE }
    }

    /// The likeliest entry of `tree` after `words`, unless its regret is over `allowance`: that
    /// is the answer "none of them".
    pub fn search(
        &mut self,
        words: &[Token],
        tree: &Tree,
        allowance: f32,
    ) -> Result<Option<Found>, RecognitionError> {
        let mut found = Vec::new();
        self.explore(&mut words.to_vec(), tree, Evidence::NONE, allowance, &mut found)?;
        // "Medic 2" is always likelier than the "Medic 2-1" that it starts, so the longer reading
        // wins wherever whisper agrees with the rest of it.
        let all = found.clone();
        found.retain(|short| {
            !all.iter().any(|long| {
                long.tokens.len() > short.tokens.len()
                    && long.tokens.starts_with(&short.tokens)
                    && long.evidence.regret <= short.evidence.regret
            })
        });
        let score = |reading: &Found| reading.evidence.log_probability;
        let Some(mut best) = found.iter().max_by(|a, b| score(a).total_cmp(&score(b))).cloned()
        else {
            return Ok(None);
        };
        let rivals = found.iter().filter(|other| other.meaning != best.meaning);
        best.evidence.unit_odds =
            rivals.map(|rival| score(&best) - score(rival)).fold(f32::INFINITY, f32::min);
        best.tokens.drain(..words.len());
        Ok((best.evidence.regret <= allowance).then_some(best))
    }

    /// Depth first, the likeliest branch first, so that most branches are never decoded.
    fn explore(
        &mut self,
        words: &mut Vec<Token>,
        tree: &Tree,
        so_far: Evidence,
        allowance: f32,
        found: &mut Vec<Found>,
    ) -> Result<(), RecognitionError> {
        if let Some(entry) = &tree.entry {
            let (written, meaning) = (entry.written.clone(), entry.meaning);
            found.push(Found { tokens: words.clone(), written, evidence: so_far, meaning });
        }
        if tree.branches.is_empty() || self.steps_left == 0 {
            return Ok(());
        }
        let next = self.next(words)?;
        let mut branches: Vec<_> = tree
            .branches
            .iter()
            .map(|(&token, rest)| (self.log_chance(&next, token), token, rest))
            .collect();
        branches.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (log_chance, token, rest) in branches {
            let best =
                found.iter().map(|reading| reading.evidence.log_probability).reduce(f32::max);
            let hopeless = match best {
                Some(best) => so_far.log_probability + log_chance.min(0.0) < best - RIVAL_REACH,
                None => so_far.regret + self.regret(&next, token) > allowance,
            };
            if hopeless {
                break;
            }
            let evidence = so_far.then(self.weigh(&next, token));
            // A rival is followed even on an unlikely number, so that the odds against it are known.
            if evidence.number_lead >= LEAST_NUMBER_LEAD || best.is_some() {
                words.push(next.likeliest(self.vocabulary.alike(token)));
                self.explore(words, rest, evidence, allowance, found)?;
                words.pop();
            }
        }
        Ok(())
    }
}
