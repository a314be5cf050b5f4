//! Greedy decoding that knows what is expected on the channel.
//!
//! At each word, the roster's call signs and the phrasebook's wordings are scored against the audio,
//! and one is taken if whisper likes it nearly as much as its own choice. This only mends spelling:
//! each token keeps its true odds, and [`crate::verify`] goes by those.

mod lexicon;
mod next;
mod spellings;

pub(crate) use lexicon::Lexicon;

use crate::transcript::{Evidence, Piece, Transcript};
use crate::verify::Limits;
use crate::vocabulary::{Token, Vocabulary};
use crate::whisper::{RecognitionError, Whisper};
use lexicon::Tree;
use next::Next;
use std::ops::Range;
use std::rc::Rc;

/// Answers kept, at 100 to 200 kB each. A search only ever looks back a few tokens.
const REMEMBERED: usize = 16;
/// Words may be matched by sound, numbers hardly at all: their regret counts this many times.
const NUMBER_REGRET: f32 = 3.0;

pub(crate) struct Decoder<'a> {
    whisper: &'a mut Whisper,
    vocabulary: &'a Vocabulary,
    lexicon: &'a Lexicon,
    limits: &'a Limits,
    /// How many more questions may be put to whisper.
    steps_left: usize,
    answers: Vec<(Vec<Token>, Rc<Next<'a>>)>,
}

/// One way through a tree.
#[derive(Clone, Default)]
struct Reading {
    /// From the start of the stretch.
    tokens: Vec<Token>,
    log_probability: f32,
    regret: f32,
    meaning: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(
        whisper: &'a mut Whisper,
        vocabulary: &'a Vocabulary,
        lexicon: &'a Lexicon,
        limits: &'a Limits,
    ) -> Self {
        Self { whisper, vocabulary, lexicon, limits, steps_left: 0, answers: Vec::new() }
    }

    /// Transcribes the `stretch` of samples that whisper has encoded.
    pub fn transcribe(
        mut self,
        stretch: Range<usize>,
        looks_ahead: bool,
    ) -> Result<Transcript, RecognitionError> {
        let seconds = stretch.len() as f32 / crate::audio::SAMPLE_RATE as f32;
        // Fast speech is 6 tokens a second; the rest is for searches.
        self.steps_left = (30 + (seconds * 10.0) as usize) * if looks_ahead { 3 } else { 1 };
        let (mut words, mut transcript) = (Vec::new(), Transcript::default());
        while words.last() != Some(&self.vocabulary.end()) {
            let (tokens, unit_odds) = self.choose(&words, looks_ahead)?;
            for token in tokens {
                let evidence = self.next(&words)?.weigh(token, &self.lexicon.denials);
                transcript.pieces.push(Piece {
                    text: self.vocabulary.text(token).into(),
                    stretch: stretch.clone(),
                    evidence: Evidence { unit_odds, ..evidence },
                });
                words.push(token);
            }
            if transcript.end_if_looping(seconds) {
                break;
            }
            if self.steps_left == 0 {
                transcript.is_incomplete = true;
                break;
            }
        }
        Ok(transcript)
    }

    /// What follows `words`. For a name, also its odds against the likeliest other in the roster.
    fn choose(
        &mut self,
        words: &[Token],
        looks_ahead: bool,
    ) -> Result<(Vec<Token>, Option<f32>), RecognitionError> {
        let (next, lexicon) = (self.next(words)?, self.lexicon);
        // Nothing is written over a denial, over punctuation or the end, or into a word.
        if self.vocabulary.text(next.best).starts_with(' ') && !lexicon.denials.contains(&next.best)
        {
            let allowance =
                if words.len() < 4 { self.limits.opening_regret } else { self.limits.regret };
            if let Some((name, odds)) = self.search(words, &lexicon.names, allowance)? {
                return Ok((name, Some(odds)));
            }
            if let Some((wording, _)) = self.search(words, &lexicon.wordings, self.limits.regret)? {
                return Ok((wording, None));
            }
            if looks_ahead {
                return Ok((self.likeliest_word(words)?, None));
            }
        }
        Ok((vec![next.best], None))
    }

    /// A word's likeliest start may lead nowhere, as "Keel" does beside "K-ilo". So each close
    /// start is followed to the end of its word, and one token further.
    fn likeliest_word(&mut self, words: &[Token]) -> Result<Vec<Token>, RecognitionError> {
        let first = self.next(words)?;
        let mut best = (f32::NEG_INFINITY, Vec::new());
        for start in first.close_choices() {
            let (mut chance, mut tokens) = (first.log_chance(start), [words, &[start]].concat());
            while chance > best.0 {
                let next = self.next(&tokens)?;
                chance += next.log_chance(next.best_word);
                let goes_on = self.vocabulary.text(next.best).starts_with(char::is_alphanumeric);
                if !goes_on || self.steps_left == 0 || tokens.len() > words.len() + 4 {
                    break;
                }
                tokens.push(next.best);
            }
            if chance > best.0 {
                best = (chance, tokens.split_off(words.len()));
            }
        }
        Ok(best.1)
    }

    fn next(&mut self, words: &[Token]) -> Result<Rc<Next<'a>>, RecognitionError> {
        if let Some((_, next)) = self.answers.iter().find(|(asked, _)| asked == words) {
            return Ok(next.clone());
        }
        self.steps_left = self.steps_left.saturating_sub(1);
        let next = Rc::new(Next::after(words, self.whisper, self.vocabulary)?);
        self.answers.truncate(REMEMBERED - 1);
        self.answers.insert(0, (words.into(), next.clone()));
        Ok(next)
    }

    /// The likeliest entry of `tree` after `words`, and its odds against its nearest rival there.
    /// `None` if its regret is over `allowance`.
    fn search(
        &mut self,
        words: &[Token],
        tree: &Tree,
        allowance: f32,
    ) -> Result<Option<(Vec<Token>, f32)>, RecognitionError> {
        let mut found = Vec::new();
        self.explore(
            Reading { tokens: words.into(), ..Reading::default() },
            tree,
            allowance,
            &mut found,
        )?;
        let allowed = found.iter().filter(|reading| reading.regret <= allowance);
        let Some(best) = allowed.max_by(|a, b| a.log_probability.total_cmp(&b.log_probability))
        else {
            return Ok(None);
        };
        let rivals = found.iter().filter(|other| other.meaning != best.meaning);
        let leads = rivals.map(|rival| best.log_probability - rival.log_probability);
        // A search that was cut off may have missed a rival.
        let most = if self.steps_left == 0 { 0.0 } else { f32::INFINITY };
        Ok(Some((best.tokens[words.len()..].into(), leads.fold(most, f32::min))))
    }

    /// Depth first, the likeliest branch first, so that most branches are never decoded.
    fn explore(
        &mut self,
        so_far: Reading,
        tree: &Tree,
        allowance: f32,
        found: &mut Vec<Reading>,
    ) -> Result<(), RecognitionError> {
        if tree.branches.is_empty() || self.steps_left == 0 {
            found.extend(tree.meaning.map(|meaning| Reading { meaning, ..so_far }));
            return Ok(());
        }
        let next = self.next(&so_far.tokens)?;
        let mut branches: Vec<_> = (tree.branches.iter())
            .map(|(&token, rest)| (next.log_chance(token), token, rest))
            .collect();
        branches.sort_by(|a, b| b.0.total_cmp(&a.0));
        if let Some(meaning) = tree.meaning {
            // "Medic 20" has only the chance that "Medic 21" and the like leave it.
            let going_on: f32 = branches.iter().map(|branch| branch.0.exp()).sum();
            let log_probability = so_far.log_probability + (1.0 - going_on).max(1e-9).ln();
            found.push(Reading { meaning, log_probability, ..so_far.clone() });
        }
        for (log_chance, token, rest) in branches {
            let weight = if self.vocabulary.value(token).is_some() { NUMBER_REGRET } else { 1.0 };
            let mut longer = Reading {
                log_probability: so_far.log_probability + log_chance,
                regret: so_far.regret + weight * next.regret(token),
                ..so_far.clone()
            };
            let allowed = found.iter().filter(|reading| reading.regret <= allowance);
            // A rival is followed for as long as it could spoil the best reading's odds.
            let matters = match allowed.map(|reading| reading.log_probability).reduce(f32::max) {
                Some(best) => longer.log_probability > best - self.limits.unit_odds,
                None => longer.regret <= allowance,
            };
            if matters {
                longer.tokens.push(next.likeliest(self.vocabulary.alike(token)));
                self.explore(longer, rest, allowance, found)?;
            }
        }
        Ok(())
    }
}

/// What `whisper` makes of `text` in the speech that it has encoded, if `before` was said first.
pub(crate) fn weigh(
    whisper: &mut Whisper,
    vocabulary: &Vocabulary,
    before: &str,
    text: &str,
) -> Result<Evidence, RecognitionError> {
    let (mut words, mut each) = (vocabulary.tokenize(before).unwrap_or_default(), Vec::new());
    for token in vocabulary.tokenize(text).unwrap_or_default() {
        let next = Next::after(&words, whisper, vocabulary)?;
        each.push(next.weigh(token, &[]));
        words.push(next.likeliest(vocabulary.alike(token)));
    }
    Ok(Evidence::of(each))
}
