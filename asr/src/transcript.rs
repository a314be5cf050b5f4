//! A transcript in pieces, each with what the audio said about it.

use code15_phrasebook::plain_words;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// A token that whisper chose freely.
    Free,
    Dispatch,
    CallSign,
    /// The word "code".
    Code,
    /// The number after it.
    CodeNumber,
    /// Any other wording from the phrasebook.
    Wording,
}

/// All in natural logarithms. *Regret* is how much likelier whisper's own choice was than ours,
/// so 0 means that they agree. *Odds* are positive when ours is the likelier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    pub log_probability: f32,
    /// Summed over the tokens.
    pub regret: f32,
    /// The worst of any number against all other numbers together.
    pub number_odds: f32,
    /// The worst of any number against the likeliest other number.
    pub number_lead: f32,
    /// The worst of any word against the other words that call signs are made of.
    pub word_odds: f32,
    /// Of a call sign against the next likeliest unit in the roster.
    pub unit_odds: f32,
    /// The worst of any token against a negation in its place.
    pub negation_odds: f32,
}

impl Evidence {
    /// Of no tokens at all.
    pub const NONE: Self = Self {
        log_probability: 0.0,
        regret: 0.0,
        number_odds: f32::INFINITY,
        number_lead: f32::INFINITY,
        word_odds: f32::INFINITY,
        unit_odds: f32::INFINITY,
        negation_odds: f32::INFINITY,
    };

    pub fn then(self, next: Self) -> Self {
        Self {
            log_probability: self.log_probability + next.log_probability,
            regret: self.regret + next.regret,
            number_odds: self.number_odds.min(next.number_odds),
            number_lead: self.number_lead.min(next.number_lead),
            word_odds: self.word_odds.min(next.word_odds),
            unit_odds: self.unit_odds.min(next.unit_odds),
            negation_odds: self.negation_odds.min(next.negation_odds),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// With the space before it, if it starts a word.
    pub text: String,
    pub part: Part,
    pub evidence: Evidence,
}

#[derive(Debug, Default)]
pub(crate) struct Transcript {
    pub pieces: Vec<Piece>,
    /// Decoding ran into its limit, so words may be missing.
    pub cut_short: bool,
    /// A code was written as another number, but might have been 200.
    pub nearly_alarm: bool,
    /// A code that was not written as 15 might have been, or two views differ on who said it.
    pub is_unclear: bool,
    /// The odds that the first code is 15, whatever was written.
    pub odds_of_15: Option<f32>,
}

impl Transcript {
    pub fn text(&self) -> String {
        let text: String = self.pieces.iter().map(|piece| piece.text.as_str()).collect();
        text.trim().into()
    }

    pub fn has(&self, part: Part) -> bool {
        self.pieces.iter().any(|piece| piece.part == part)
    }

    /// The places of the pieces that make up `bytes` of [`text`](Self::text).
    pub fn places_of(&self, bytes: &Range<usize>) -> Range<usize> {
        let indent =
            self.pieces.first().map_or(0, |first| first.text.len() - first.text.trim_start().len());
        let ends = self.pieces.iter().scan(0, |end, piece| {
            *end += piece.text.len();
            Some(*end)
        });
        let first = ends.clone().take_while(|&end| end <= bytes.start + indent).count();
        let last = ends.take_while(|&end| end < bytes.end + indent).count();
        first..self.pieces.len().min(last + 1)
    }

    /// The worst odds against an overlooked negation, from the word before `places` to the word after.
    pub fn negation_odds_around(&self, places: Range<usize>) -> f32 {
        let before =
            self.pieces[..places.start].iter().rev().take_while(|piece| piece.is_punctuation());
        let rest = &self.pieces[places.end..];
        let after =
            rest.iter().take(1 + rest.iter().take_while(|piece| piece.is_punctuation()).count());
        let around = before.chain(self.pieces.get(places.start)).chain(after);
        around.map(|piece| piece.evidence.negation_odds).fold(f32::INFINITY, f32::min)
    }

    /// The mean log probability of whisper's free choices.
    pub fn fluency(&self) -> f32 {
        let words =
            self.pieces.iter().filter(|piece| piece.part == Part::Free && !piece.is_punctuation());
        let (sum, count) = words
            .fold((0.0, 0), |(sum, count), word| (sum + word.evidence.log_probability, count + 1));
        sum / count.max(1) as f32
    }

    /// A barking dog or a slammed door gives nothing, or a few weak words such as "Thank you".
    pub fn is_like_noise(&self) -> bool {
        let words = plain_words(&self.text()).len();
        self.pieces.iter().all(|piece| piece.part == Part::Free)
            && (words == 0 || (words <= 3 && self.fluency() < -0.6))
    }

    /// Roughly, by runs of vowels.
    pub fn syllables(&self) -> usize {
        let in_word = |word: &String| match word.parse::<u32>() {
            Ok(0..=10 | 12) => 1,
            Ok(number @ 11..100) => 2 + usize::from(number > 20 && number % 10 != 0),
            Ok(_) => word.len(),
            Err(_) => {
                let is_vowel = |byte: &u8| b"aeiouy".contains(byte);
                let runs = word
                    .trim_end_matches('e')
                    .as_bytes()
                    .chunk_by(|a, b| is_vowel(a) == is_vowel(b));
                runs.filter(|run| is_vowel(&run[0])).count().max(1)
            }
        };
        plain_words(&self.text()).iter().map(in_word).sum()
    }

    pub fn append(&mut self, next: Transcript) {
        self.pieces.extend(next.pieces);
        self.cut_short |= next.cut_short;
        self.is_unclear |= next.is_unclear;
        self.odds_of_15 = self.odds_of_15.or(next.odds_of_15);
    }
}

impl Piece {
    pub fn is_punctuation(&self) -> bool {
        !self.text.contains(char::is_alphanumeric)
    }
}
