//! "Code" and its number: the two words on which a verdict turns.

use super::views::Next;
use super::{Decoded, Decoder, KNOWN_CALLER, MESSAGE};
use crate::transcript::Part;
use crate::vocabulary::Token;

/// The regret allowed for a number after "code", against any other word.
const NUMBER_REGRET: f32 = 5.0;
/// For a "code" that noise has bent, when a known unit follows it with a plain 200.
const BENT_CODE: f32 = 4.5;
/// Doubt alerts: from a known unit, a call for help wins against a number this much likelier.
const LEAN_TO_HELP: f32 = 1.5;
/// Odds of 15 under this are a plain "no".
const NOT_15: f32 = -2.0;
/// A number that 200 trails by less than this is worth a second view.
const NEARLY_200: f32 = 3.5;
/// Straight after a call sign, whisper often runs "code" into its neighbours. It is taken down to
/// this log probability if 15 or 200 follows. "Bed fifteen" in noise has reached -5.9, and a bare
/// "fifteen" -8.4.
pub(crate) const FAINTEST_CODE: f32 = -5.2;

impl Decoder<'_, '_> {
    /// Takes "code" and whichever number the audio favours, if its regret is within `allowance`
    /// and under `to_beat`.
    pub(super) fn take_code(&mut self, next: &Next, allowance: f32, to_beat: f32) -> Decoded<bool> {
        let vocabulary = self.scorer.vocabulary;
        let [Some(code), Some(safe), Some(alarm), Some(police)] =
            ["code", "15", "200", "69"].map(|word| vocabulary.word(word))
        else {
            return Ok(false);
        };
        let from_known_unit = self.transcript.has(Part::CallSign);
        let opens_message = from_known_unit && allowance > KNOWN_CALLER.code;
        let follows_call_sign = from_known_unit && allowance >= MESSAGE.code;
        let value = vocabulary.value(next.best);
        // A bare "fifteen" is given no "code" unless one can be heard before it.
        let allowance = if value.is_some() { 0.0 } else { allowance };
        let allowance_for_alarm = match value {
            Some(200) if opens_message => f32::INFINITY,
            None if opens_message && self.is_code_misheard(next.best)? => f32::INFINITY,
            None if from_known_unit => BENT_CODE,
            _ => allowance,
        };
        let regret = self.scorer.regret(next, code);
        let is_audible = follows_call_sign && self.scorer.log_chance(next, code) >= FAINTEST_CODE;
        if regret > to_beat || (regret > allowance_for_alarm && !is_audible) {
            return Ok(false);
        }
        let code = next.likeliest(vocabulary.alike(code));
        let words = [&self.words[..], &[code]].concat();
        let after = self.scorer.next(&words)?;
        if let Some(word) = self
            .scorer
            .search(&words, &self.scorer.lexicon.code_words, LEAN_TO_HELP)?
            .filter(|_| regret <= allowance)
        {
            self.take_token(next, code, Part::Code);
            self.take(word, Part::Wording);
            return Ok(true);
        }
        let is_alarm = from_known_unit && self.hears_200(code, &after, regret > BENT_CODE)?;
        let odds_of_15 = self.scorer.odds_of_15(&words, self.stretch.hiss)?;
        let lead = |number| self.scorer.weigh(&after, number).number_lead;
        let lean = if from_known_unit { LEAN_TO_HELP } else { 0.0 };
        let number = match after.likeliest(vocabulary.numbers_like(safe)) {
            _ if is_alarm || lead(alarm) > -lean => alarm,
            _ if odds_of_15 > 0.0 => safe,
            _ if lead(police) > -lean => police,
            likeliest => likeliest,
        };
        let nearly_alarm = number != alarm && lead(alarm) > -NEARLY_200;
        let is_faint_reply = is_audible && (number == alarm || odds_of_15 > NOT_15);
        if !is_alarm
            && ((regret > allowance && !is_faint_reply)
                || self.scorer.regret(&after, number) > NUMBER_REGRET)
        {
            return Ok(false);
        }

        self.transcript.odds_of_15.get_or_insert(odds_of_15);
        self.transcript.nearly_alarm |= nearly_alarm;
        self.transcript.is_unclear |= number != safe && odds_of_15 > NOT_15;
        self.take_token(next, code, Part::Code);
        self.take_token(&after, after.likeliest(vocabulary.alike(number)), Part::CodeNumber);
        if let Some(piece) =
            self.transcript.pieces.last_mut().filter(|_| vocabulary.value(number) == Some(15))
        {
            piece.evidence.number_odds = odds_of_15;
        }
        Ok(true)
    }

    /// "Go 200" or "cold 200", but not "room 200": one word with the sound of "code", then 200.
    fn is_code_misheard(&mut self, word: Token) -> Decoded<bool> {
        let text = self.scorer.vocabulary.text(word).to_lowercase();
        Ok([" co", " ko", " go"].iter().any(|sound| text.starts_with(sound))
            && self.word_after(&[word])? == " 200")
    }

    /// Whether whisper, once given "code", goes on with 200 by itself. It may write "to hundred".
    /// With `must_end`, "Medic 21, 200!" counts but "Medic 21, 200 Main Street" does not.
    fn hears_200(&mut self, code: Token, after: &Next, must_end: bool) -> Decoded<bool> {
        let vocabulary = self.scorer.vocabulary;
        let number = after.best_word;
        if vocabulary.value(number) == Some(2) || [" to", " too"].contains(&vocabulary.text(number))
        {
            return Ok(!must_end
                && [" 100", " 200", " hundred", "00"]
                    .contains(&self.word_after(&[code, number])?));
        }
        if vocabulary.value(number) != Some(200) {
            return Ok(false);
        }
        let ends =
            |word: &str| ["", ".", "!", "code", "200"].contains(&&*word.trim().to_lowercase());
        Ok(!must_end
            || match self.word_after(&[code, number])? {
                "," => ends(self.word_after(&[code, number, vocabulary.tokenize(",")[0]])?),
                word => ends(word),
            })
    }
}
