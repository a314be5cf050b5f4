//! Whisper's opinion of what comes next, averaged over one or more views of the same speech.

use crate::vocabulary::{Token, Vocabulary};
use crate::whisper::{RecognitionError, Whisper};
use std::collections::VecDeque;
use std::rc::Rc;

/// Answers kept for each view, at 200 kB each. Searches only ever look back a few tokens, and a
/// second decoding of a reply asks the same questions as the first.
const REMEMBERED: usize = 48;

/// One encoding of the speech, with its latest answers.
pub(crate) struct View<'a> {
    pub whisper: &'a mut Whisper,
    answers: VecDeque<(Vec<Token>, Rc<[f32]>)>,
}

impl<'a> View<'a> {
    pub fn new(
        whisper: &'a mut Whisper,
        samples: &[f32],
        positions: usize,
    ) -> Result<Self, RecognitionError> {
        whisper.encode(samples, positions)?;
        Ok(Self { whisper, answers: VecDeque::new() })
    }

    fn logits_after(&mut self, words: &[Token]) -> Result<Rc<[f32]>, RecognitionError> {
        if let Some((_, logits)) = self.answers.iter().find(|(asked, _)| asked == words) {
            return Ok(logits.clone());
        }
        let logits: Rc<[f32]> = self.whisper.logits_after(words)?.into();
        self.answers.truncate(REMEMBERED - 1);
        self.answers.push_front((words.into(), logits.clone()));
        Ok(logits)
    }
}

/// How likely each token is to come next.
pub(super) struct Next {
    logits: Rc<[f32]>,
    /// The likeliest word, or the end.
    pub best_word: Token,
    /// The likeliest of those and of punctuation.
    pub best: Token,
    /// What all the words add up to.
    all_words: f32,
}

impl Next {
    pub fn after(
        words: &[Token],
        views: &mut [View],
        vocabulary: &Vocabulary,
    ) -> Result<Self, RecognitionError> {
        let mut each =
            views.iter_mut().map(|view| view.logits_after(words)).collect::<Result<Vec<_>, _>>()?;
        let logits = match each.len() {
            1 => each.remove(0),
            count => (0..each[0].len())
                .map(|at| each.iter().map(|view| view[at]).sum::<f32>() / count as f32)
                .collect(),
        };
        let mut next = Self { logits, best_word: 0, best: 0, all_words: 0.0 };
        next.best_word = next.likeliest(&vocabulary.words);
        next.best = next.likeliest(&[next.best_word, next.likeliest(&vocabulary.punctuation)]);
        next.all_words = next.log_chance(vocabulary.words.iter().copied());
        next.all_words.is_finite().then_some(next).ok_or(RecognitionError::NotNumbers)
    }

    pub fn likeliest(&self, tokens: &[Token]) -> Token {
        let logit = |token: &Token| self.logits[*token as usize];
        tokens
            .iter()
            .copied()
            .reduce(|best, token| if logit(&token) > logit(&best) { token } else { best })
            .unwrap_or(0)
    }

    /// The log probability that one of `tokens` is the next word. Punctuation is left out of the
    /// count, because it has no sound.
    pub fn log_chance(&self, tokens: impl IntoIterator<Item = Token, IntoIter: Clone>) -> f32 {
        /// Tokens this far below the best add nothing to the sum.
        const NEGLIGIBLE: f32 = -16.0;
        let logits = tokens.into_iter().map(|token| self.logits[token as usize]);
        let best = logits.clone().fold(f32::NEG_INFINITY, f32::max);
        let total: f32 = logits
            .map(|logit| logit - best)
            .filter(|&below| below > NEGLIGIBLE)
            .map(f32::exp)
            .sum();
        best + total.ln() - self.all_words
    }
}
