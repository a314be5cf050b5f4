//! A beam search for the likeliest transcript, with no guidance.
//!
//! whisper.cpp's own draws its candidates at random, and makes more word errors. Whisper is made to
//! give the time of each sentence, because without that it skips whole ones.

use crate::audio::SAMPLE_RATE;
use crate::transcript::{Evidence, Part, Piece, Transcript};
use crate::vocabulary::{Token, Vocabulary};
use crate::whisper::{POSITIONS_PER_SECOND, RecognitionError, Whisper};

/// Readings kept at each step.
const WIDTH: usize = 4;
/// A reading this far behind the best, in log probability, is not worth its steps.
const TOO_FAR_BEHIND: f32 = 3.0;
/// Readings that end in the same sounds for this many tokens go on alike, so only the better is kept.
const REJOINED: usize = 3;

#[derive(Clone, Default)]
struct Reading {
    tokens: Vec<Token>,
    /// The tokens without regard to case or the spelling of numbers. Punctuation and times have none.
    sounds: Vec<Option<Token>>,
    /// The log probability of each token.
    chances: Vec<f32>,
}

/// Transcribes the `samples` that `whisper` has encoded, and says how many of them it reached.
pub(crate) fn decode(
    whisper: &mut Whisper,
    vocabulary: &Vocabulary,
    samples: usize,
) -> Result<(Transcript, usize), RecognitionError> {
    let first_time = whisper.first_time();
    let mut beam = vec![Reading::default().and(first_time, 0.0, vocabulary)];
    let mut ended = Vec::new();
    let is_ended = |reading: &Reading| reading.tokens.last() == Some(&vocabulary.end());
    // Fast speech is 6 tokens a second.
    for _ in 0..12 + 8 * samples / SAMPLE_RATE as usize {
        // Neighbours in this order share the most decoded tokens.
        beam.sort_by(|a, b| a.tokens.cmp(&b.tokens));
        let mut longer = Vec::new();
        for reading in &beam {
            let logits = whisper.timed_logits_after(&reading.tokens)?;
            let choices = choices(logits, &reading.tokens, vocabulary, first_time)?.into_iter();
            longer.extend(choices.map(|(token, chance)| reading.and(token, chance, vocabulary)));
        }
        beam = best_of(longer);
        let is_over = beam.first().is_none_or(is_ended);
        ended.extend(beam.extract_if(.., |reading| is_ended(reading)));
        if is_over {
            break;
        }
    }
    // By the mean, or the shortest reading would always win.
    let mean = |reading: &Reading| reading.chance() / reading.tokens.len() as f32;
    let cut_short = ended.is_empty();
    let best = if cut_short { beam } else { ended }
        .into_iter()
        .max_by(|a, b| mean(a).total_cmp(&mean(b)))
        .unwrap_or_default();
    let reached = match best.tokens[..] {
        [.., time, _] if time > first_time && !cut_short => {
            (time - first_time) as usize * SAMPLE_RATE as usize / POSITIONS_PER_SECOND
        }
        _ => samples,
    };
    let piece = |(&token, &log_probability)| Piece {
        text: vocabulary.text(token).into(),
        part: Part::Free,
        evidence: Evidence { log_probability, ..Evidence::NONE },
    };
    let words =
        best.tokens.iter().zip(&best.chances).filter(|(token, _)| **token < vocabulary.end());
    let pieces = words.map(piece).collect();
    Ok((Transcript { pieces, cut_short, ..Default::default() }, reached.min(samples)))
}

/// The likeliest tokens that may follow `tokens`, with their log probabilities.
fn choices(
    logits: &[f32],
    tokens: &[Token],
    vocabulary: &Vocabulary,
    first_time: Token,
) -> Result<Vec<(Token, f32)>, RecognitionError> {
    let scored = |token: Token| (token, logits[token as usize]);
    let times_running = tokens.iter().rev().take_while(|&&token| token >= first_time).count();
    let opens_sentence = times_running == 2 || tokens.len() == 1;
    let closes_sentence = times_running == 1 && !opens_sentence;
    let mut choices: Vec<_> = match closes_sentence {
        true => vec![scored(vocabulary.end())],
        false => {
            vocabulary.words.iter().chain(&vocabulary.punctuation).copied().map(scored).collect()
        }
    };
    // Times never run back, and all of them count as one choice.
    let earliest = tokens.iter().max().unwrap_or(&first_time) + Token::from(!closes_sentence);
    let times: Vec<_> = (earliest..logits.len() as Token).map(scored).collect();
    let likeliest_time = times.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    choices.extend(likeliest_time.filter(|_| !opens_sentence).map(|time| (time.0, total(&times))));

    let all = total(&choices);
    let best = choices.iter().fold(f32::NEG_INFINITY, |best, choice| best.max(choice.1));
    // Stopping early costs a reading nothing more, so the end must be the likeliest choice.
    choices.retain(|&(token, logit)| {
        logit == best || (token != vocabulary.end() && logit > best - TOO_FAR_BEHIND)
    });
    choices.sort_by(|a, b| b.1.total_cmp(&a.1));
    let few = choices.into_iter().take(WIDTH).map(|(token, logit)| (token, logit - all));
    all.is_finite().then(|| few.collect()).ok_or(RecognitionError::NotNumbers)
}

/// The logit of any one of these.
fn total(choices: &[(Token, f32)]) -> f32 {
    let best = choices.iter().fold(f32::NEG_INFINITY, |best, choice| best.max(choice.1));
    best + choices.iter().map(|choice| (choice.1 - best).exp()).sum::<f32>().ln()
}

/// The readings to go on with, best first.
fn best_of(mut readings: Vec<Reading>) -> Vec<Reading> {
    readings.retain(|reading| !is_looping(&reading.sounds));
    readings.sort_by(|a, b| b.chance().total_cmp(&a.chance()));
    let least = readings.first().map_or(0.0, Reading::chance) - TOO_FAR_BEHIND;
    let mut kept: Vec<Reading> = Vec::new();
    for reading in readings.into_iter().take_while(|reading| reading.chance() > least) {
        let tail = &reading.sounds[reading.sounds.len().saturating_sub(REJOINED)..];
        if kept.len() < WIDTH && !kept.iter().any(|better| better.sounds.ends_with(tail)) {
            kept.push(reading);
        }
    }
    kept
}

/// Whether the same tokens are starting for a fourth time running. People say things three times.
fn is_looping(tokens: &[impl PartialEq]) -> bool {
    /// A number such as 1,000,000 repeats too, but not for this many tokens.
    const SHORTEST: usize = 8;
    (1..=tokens.len() / 3).any(|period| {
        let length = (3 * period + 2).max(SHORTEST);
        let tail = tokens.len().checked_sub(length).map(|start| &tokens[start..]);
        tail.is_some_and(|tail| tail[period..] == tail[..length - period])
    })
}

impl Reading {
    fn and(&self, token: Token, chance: f32, vocabulary: &Vocabulary) -> Self {
        let has_sound = token <= vocabulary.end() && !vocabulary.punctuation.contains(&token);
        let sound = has_sound.then(|| vocabulary.alike(token)[0]);
        Self {
            tokens: [&self.tokens[..], &[token]].concat(),
            sounds: [&self.sounds[..], &[sound]].concat(),
            chances: [&self.chances[..], &[chance]].concat(),
        }
    }

    fn chance(&self) -> f32 {
        self.chances.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reading(tokens: &[Token], chance: f32) -> Reading {
        let sounds = tokens.iter().copied().map(Some).collect();
        Reading { tokens: tokens.into(), sounds, chances: vec![chance] }
    }

    #[test]
    fn three_times_is_speech_and_a_fourth_is_a_loop() {
        let said = |times: usize, then: &[Token]| [&[9], &*[1, 2, 3].repeat(times), then].concat();
        assert!(!is_looping(&said(3, &[])));
        assert!(!is_looping(&said(3, &[1, 7])));
        assert!(is_looping(&said(3, &[1, 2])));
        assert!(!is_looping(&[5; 7]));
        assert!(is_looping(&[5; 8]));
    }

    #[test]
    fn the_beam_drops_what_has_rejoined_or_fallen_behind() {
        let kept = best_of(vec![
            reading(&[7, 1, 2, 3], -2.0),
            reading(&[8, 1, 2, 3], -1.0),
            reading(&[8, 1, 2, 4], -3.0),
            reading(&[8, 1, 2, 5], -6.0),
        ]);
        let tokens: Vec<_> = kept.into_iter().map(|reading| reading.tokens).collect();
        assert_eq!(tokens, [[8, 1, 2, 3], [8, 1, 2, 4]]);
    }
}
