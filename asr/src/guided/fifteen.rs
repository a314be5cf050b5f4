//! Fifteen against its neighbours, a syllable at a time.
//!
//! Asked for the whole number, whisper leans on its taste in numbers. Given "Fif", it has only the
//! ending left to listen to, and is wrong less often.

use super::Decoded;
use super::search::Scorer;
use super::views::Next;
use crate::vocabulary::Token;

/// What "fif" must lead "six" by, without hiss and in it. Hiss hides the "s": there a "sixteen" has
/// led by 4.1 in two views.
const LEAN_TO_16: [f32; 2] = [1.0, 3.9];
/// Whisper's odds against all other numbers are spread thin in noise, so they count only as a plain "no".
const OTHERS_MAY_LEAD: f32 = 3.0;
/// Under these odds against the other numbers, the ending is not worth a step.
const HOPELESS: f32 = -8.0;

impl Scorer<'_, '_> {
    /// The least of the odds that 15, and not 50, 16 or any other number, follows `words`.
    pub fn odds_of_15(&mut self, words: &[Token], hiss: f32) -> Decoded<f32> {
        let (vocabulary, next) = (self.vocabulary, self.next(words)?);
        let numbers = vocabulary.numbers_like(vocabulary.tokenize(" 15")[0]);
        let chance_of = |wanted: fn(u32) -> bool| {
            let is_wanted = |token: &Token| vocabulary.value(*token).is_some_and(wanted);
            next.log_chance(numbers.iter().copied().filter(is_wanted).collect::<Vec<_>>())
        };
        let fifteen = chance_of(|number| number == 15);
        let against_50 = fifteen - chance_of(|number| number == 50);
        let against_others = fifteen - chance_of(|number| !matches!(number, 15 | 50));
        if against_50.min(against_others) < HOPELESS {
            return Ok(against_50.min(against_others));
        }

        let spelt = |spellings: &[&str]| self.log_chance_in_letters(&next, spellings);
        let in_letters = spelt(&["fifteen"]) - spelt(&["fifty"]);
        let start = spelt(&["fifteen", "fifty", "fif"]) - spelt(&["sixteen", "sixty", "six"]);
        let lean_to_16 = LEAN_TO_16[0] + (LEAN_TO_16[1] - LEAN_TO_16[0]) * (2.0 * hiss).min(1.0);

        let after_fif = self.next(&[words, &vocabulary.tokenize(" Fif")].concat())?;
        let [teen, ty] =
            ["teen", "ty"].map(|ending| after_fif.log_chance([vocabulary.tokenize(ending)[0]]));
        let ending = (teen - ty) / 2.0 + (against_50 + in_letters) / 4.0;
        tracing::trace!(ending, start, hiss, against_others, views = self.views.len());
        Ok(ending.min(start - lean_to_16).min(against_others + OTHERS_MAY_LEAD))
    }

    fn log_chance_in_letters(&self, next: &Next, spellings: &[&str]) -> f32 {
        let vocabulary = self.vocabulary;
        let words = spellings.iter().filter_map(|spelling| vocabulary.word(spelling));
        let in_letters =
            |token: &Token| !vocabulary.text(*token).contains(|c: char| c.is_ascii_digit());
        next.log_chance(
            words
                .flat_map(|word| vocabulary.alike(word))
                .copied()
                .filter(in_letters)
                .collect::<Vec<_>>(),
        )
    }
}
