//! A transcript in tokens, each with what the audio said about it.

use crate::vocabulary::LOST;
use code15_phrasebook::plain_words;
use std::ops::Range;

/// Syllables a second, pauses and margins included. Words at this rate fill their audio, so
/// nobody could have said them again in that time.
const FILLS_THE_AUDIO: f32 = 7.0;

/// All in natural logarithms. Odds are positive when what was written is the likelier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    pub log_probability: f32,
    /// Against everything else that could have been said here.
    pub odds: f32,
    /// Of a number, against all other numbers together.
    pub number_odds: f32,
    /// Of a number from 13 to 19, against the likeliest other. Noise hides what tells them apart.
    pub teen_odds: f32,
    /// Against a negation, or lost speech, in its place.
    pub denial_odds: f32,
    /// Of the call sign that this is part of, against the next likeliest in the roster.
    pub unit_odds: Option<f32>,
}

impl Evidence {
    /// Of no tokens at all.
    pub const NONE: Self = Self {
        log_probability: 0.0,
        odds: f32::INFINITY,
        number_odds: f32::INFINITY,
        teen_odds: f32::INFINITY,
        denial_odds: f32::INFINITY,
        unit_odds: Some(f32::INFINITY),
    };

    /// Of all these tokens together, which are as weak as the weakest.
    pub fn of(each: impl IntoIterator<Item = Self>) -> Self {
        each.into_iter().fold(Self::NONE, |all, next| Self {
            log_probability: all.log_probability + next.log_probability,
            odds: all.odds.min(next.odds),
            number_odds: all.number_odds.min(next.number_odds),
            teen_odds: all.teen_odds.min(next.teen_odds),
            denial_odds: all.denial_odds.min(next.denial_odds),
            unit_odds: all.unit_odds.zip(next.unit_odds).map(|(all, next)| all.min(next)),
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// With the space before it, if it starts a word. Empty for the end of a stretch.
    pub text: String,
    /// The samples that were being transcribed.
    pub stretch: Range<usize>,
    pub evidence: Evidence,
}

#[derive(Debug, Default)]
pub(crate) struct Transcript {
    pub pieces: Vec<Piece>,
    /// Some of the audio is not accounted for by the words.
    pub is_incomplete: bool,
}

impl Transcript {
    pub fn text(&self) -> String {
        self.pieces.iter().map(|piece| piece.text.as_str()).collect::<String>().trim().into()
    }

    /// The mean log probability of its tokens.
    pub fn fluency(&self) -> f32 {
        let all = Evidence::of(self.pieces.iter().map(|piece| piece.evidence));
        all.log_probability / self.pieces.len().max(1) as f32
    }

    pub fn has_words(&self) -> bool {
        self.pieces.iter().any(Piece::is_word)
    }

    pub fn has_lost_speech(&self) -> bool {
        self.pieces.iter().any(|piece| piece.text == LOST)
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

    /// Of the pieces that make up `bytes` of the text.
    pub fn evidence(&self, bytes: &Range<usize>) -> Evidence {
        Evidence::of(self.pieces[self.places_of(bytes)].iter().map(|piece| piece.evidence))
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
        self.is_incomplete |= next.is_incomplete;
    }

    /// Whisper may miss the end of the speech and go round again. If the last words repeat more
    /// often than people do, or than `seconds` have room for, this keeps one round and says so.
    pub fn end_if_looping(&mut self, seconds: f32) -> bool {
        /// People say "mayday" three times, and a number may have four digits alike.
        fn most_rounds(period: usize) -> usize {
            if period == 1 { 4 } else { 3 }
        }
        let places: Vec<usize> =
            (0..self.pieces.len()).filter(|&at| self.pieces[at].is_word()).collect();
        let sounds: Vec<String> =
            places.iter().map(|&at| self.pieces[at].text.to_lowercase()).collect();
        let is_crowded = self.syllables() as f32 > FILLS_THE_AUDIO * seconds;
        for period in 1..=sounds.len() / 2 {
            let last = &sounds[sounds.len() - period..];
            let rounds = sounds.rchunks(period).take_while(|round| *round == last).count();
            if rounds > if is_crowded { 1 } else { most_rounds(period) } {
                self.pieces.truncate(places[sounds.len() - (rounds - 1) * period]);
                // Whatever followed the loop was never reached.
                self.is_incomplete = true;
                return true;
            }
        }
        false
    }
}

impl Piece {
    pub fn is_word(&self) -> bool {
        self.text.contains(char::is_alphanumeric)
    }

    pub fn is_number(&self) -> bool {
        self.evidence.number_odds.is_finite()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is left of `text` when it is written a word at a time.
    fn written(text: &str, seconds: f32) -> (String, bool) {
        let mut transcript = Transcript::default();
        for word in text.split(' ') {
            let (text, evidence) = (format!(" {word}"), Evidence::NONE);
            transcript.pieces.push(Piece { text, stretch: 0..0, evidence });
            if transcript.end_if_looping(seconds) {
                break;
            }
        }
        (transcript.text(), transcript.is_incomplete)
    }

    #[test]
    fn three_times_is_speech_and_a_fourth_is_a_loop() {
        let said = |times: usize| format!("help{}", " code two hundred".repeat(times));
        assert_eq!(written(&said(3), 9.0), (said(3), false));
        assert_eq!(written(&said(9), 9.0), (said(1), true));
        assert_eq!(written("one one one one", 9.0), ("one one one one".into(), false));
        assert_eq!(written("go no no no no no no", 9.0), ("go no".into(), true));
    }

    #[test]
    fn a_repeat_with_no_audio_left_for_it_is_a_loop() {
        let twice = "medic four copy that medic four copy that";
        assert_eq!(written(twice, 3.0), (twice.into(), false));
        assert_eq!(written(twice, 1.2), ("medic four copy that".into(), true));
    }
}
