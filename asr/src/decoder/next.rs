//! What whisper expects to come next, and how sure it is.

use crate::transcript::Evidence;
use crate::vocabulary::{Token, Vocabulary};
use crate::whisper::{RecognitionError, Whisper};

/// Tokens this far below the best add nothing to a sum.
const NEGLIGIBLE: f32 = -16.0;
/// How far below the best a token is still worth following, and how many are followed.
const CLOSE: f32 = 3.0;
const CHOICES: usize = 4;

pub(super) struct Next<'a> {
    vocabulary: &'a Vocabulary,
    logits: Vec<f32>,
    /// The likeliest word, or the end.
    pub best_word: Token,
    /// The likeliest of those and of punctuation.
    pub best: Token,
    /// What all the words add up to.
    all_words: f32,
}

impl<'a> Next<'a> {
    /// `whisper` has encoded the speech.
    pub fn after(
        words: &[Token],
        whisper: &mut Whisper,
        vocabulary: &'a Vocabulary,
    ) -> Result<Self, RecognitionError> {
        let logits = whisper.logits_after(words)?.to_vec();
        let mut next = Self { vocabulary, logits, best_word: 0, best: 0, all_words: 0.0 };
        next.best_word = next.likeliest(&vocabulary.words);
        next.best = next.likeliest(&[next.best_word, next.likeliest(&vocabulary.punctuation)]);
        next.all_words = next.total(&vocabulary.words, &[]);
        next.all_words.is_finite().then_some(next).ok_or(RecognitionError::NotNumbers)
    }

    pub fn likeliest(&self, tokens: &[Token]) -> Token {
        let likelier =
            |best, token| if self.logit(token) > self.logit(best) { token } else { best };
        tokens.iter().copied().reduce(likelier).unwrap_or(0)
    }

    /// The likeliest few starts of a word that sound different, the best first.
    pub fn close_choices(&self) -> Vec<Token> {
        let least = self.logit(self.best_word) - CLOSE;
        let is_close = |&token: &Token| {
            self.logit(token) > least
                && self.vocabulary.text(token).starts_with(' ')
                && self.likeliest(self.vocabulary.alike(token)) == token
        };
        let mut close: Vec<_> = self.vocabulary.words.iter().copied().filter(is_close).collect();
        close.sort_by(|&a, &b| self.logit(b).total_cmp(&self.logit(a)));
        close.truncate(CHOICES);
        close
    }

    /// The log probability that the next word sounds like `token`. Punctuation has no sound, so
    /// it is left out of the count.
    pub fn log_chance(&self, token: Token) -> f32 {
        (self.total(self.vocabulary.alike(token), &[]) - self.all_words).min(0.0)
    }

    /// How much likelier whisper's own choice is than `token`.
    pub fn regret(&self, token: Token) -> f32 {
        (self.log_chance(self.best_word) - self.log_chance(token)).max(0.0)
    }

    /// What the audio says about `token` coming next.
    pub fn weigh(&self, token: Token, denials: &[Token]) -> Evidence {
        let (vocabulary, alike) = (self.vocabulary, self.vocabulary.alike(token));
        let own = self.total(alike, &[]);
        let against = |rivals: &[Token]| own - self.total(rivals, alike);
        let mut evidence = Evidence::NONE;
        // A denial that is written down is the phrasebook's to read.
        if !denials.contains(&token) && !denials.contains(&self.best_word) {
            evidence.denial_odds = against(denials);
        }
        if !vocabulary.punctuation.contains(&token) {
            evidence.log_probability = self.log_chance(token);
            evidence.odds = against(&vocabulary.words);
        }
        if vocabulary.value(token).is_some() {
            evidence.number_odds = against(&vocabulary.numbers);
        }
        if let Some(teen @ 13..=19) = vocabulary.value(token) {
            let others = (13..=19).filter(|&other| other != teen);
            let rivals = others.filter_map(|other| vocabulary.number(other));
            evidence.teen_odds = rivals.map(against).fold(f32::INFINITY, f32::min);
        }
        evidence
    }

    fn logit(&self, token: Token) -> f32 {
        self.logits[token as usize]
    }

    /// The logit of any one of `tokens`, but not of `except`.
    fn total(&self, tokens: &[Token], except: &[Token]) -> f32 {
        let logits =
            tokens.iter().filter(|token| !except.contains(token)).map(|&token| self.logit(token));
        let best = logits.clone().fold(f32::NEG_INFINITY, f32::max);
        let near = logits.map(|logit| logit - best).filter(|&below| below > NEGLIGIBLE);
        best + near.map(f32::exp).sum::<f32>().ln()
    }
}
