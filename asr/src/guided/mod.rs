//! Decoding that knows what is expected on the channel.
//!
//! Left alone, whisper writes "The FATCH, medical 4, cold 15". At each word this decoder scores the
//! roster's call signs and the phrasebook's wordings against the audio, and takes one if whisper
//! does not object too much. Elsewhere whisper chooses freely. It never leans towards 15.

mod code;
mod fifteen;
mod lexicon;
mod repeats;
mod search;
mod views;

pub(crate) use code::FAINTEST_CODE;
pub(crate) use lexicon::Lexicon;
pub(crate) use views::View;

use crate::transcript::{Evidence, Part, Piece, Transcript};
use crate::vocabulary::{Token, Vocabulary};
use crate::whisper::RecognitionError;
use search::{Found, Scorer};
use views::Next;

type Decoded<T> = Result<T, RecognitionError>;

/// How much regret (see [`Evidence`]) each expected reading may cost in a place.
struct Allowance {
    call_sign: f32,
    code: f32,
    wording: f32,
}

/// Where a caller says who they are.
const OPENING: Allowance = Allowance { call_sign: 8.0, code: 2.0, wording: 1.5 };
/// Straight after a call sign, where the message starts.
const MESSAGE: Allowance = Allowance { call_sign: 1.0, code: 4.0, wording: 3.5 };
/// After a code, where a crew may sign off or repeat it.
const AFTER_CODE: Allowance = Allowance { call_sign: 3.0, code: 2.0, wording: 1.0 };
/// Later in a call from a unit in the roster.
const KNOWN_CALLER: Allowance = Allowance { call_sign: 1.0, code: 1.5, wording: 2.5 };
const ELSEWHERE: Allowance = Allowance { call_sign: 1.0, code: 1.0, wording: 1.0 };
/// The first word is often clipped, so a call sign after it may vouch for a poor "Dispatch".
const DISPATCH_BEFORE_CALL_SIGN: f32 = 10.0;
const DISPATCH_ALONE: f32 = 3.0;
/// For "hot", "cold" or "Bravo" after a code's number.
const REST_OF_CODE: f32 = 4.5;

/// What is known of a stretch of speech before it is decoded.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub seconds: f32,
    /// The transmission starts with it.
    pub is_start: bool,
    /// From 0 to 1: see [`crate::gate::hiss`].
    pub hiss: f32,
}

pub(crate) fn decode(
    views: &mut [View],
    vocabulary: &Vocabulary,
    lexicon: &Lexicon,
    stretch: Stretch,
) -> Decoded<Transcript> {
    let Stretch { seconds, is_start, .. } = stretch;
    // Fast speech is 6 tokens a second; the rest is for searches.
    let steps_left = 40 + (seconds * 10.0) as usize;
    let scorer = Scorer { vocabulary, lexicon, views, steps_left, latest: Vec::new() };
    let mut decoder =
        Decoder { scorer, words: Vec::new(), transcript: Transcript::default(), stretch };
    if is_start {
        decoder.take_dispatch()?;
    }
    loop {
        if decoder.take_message()? {
            continue;
        }
        let next = decoder.scorer.next(&decoder.words)?;
        if repeats::is_looping(&decoder.transcript, vocabulary.text(next.best), seconds) {
            break;
        }
        if decoder.scorer.steps_left == 0 {
            decoder.transcript.cut_short = true;
            break;
        }
        if !decoder.take_expected(&next)? {
            if next.best == vocabulary.end() {
                decoder.write(String::new(), Part::Free, decoder.scorer.weigh_gap(&next));
                break;
            }
            decoder.take_freely(&next)?;
        }
    }
    repeats::drop_echoes(&mut decoder.transcript, seconds);
    Ok(decoder.transcript)
}

struct Decoder<'a, 'v> {
    scorer: Scorer<'a, 'v>,
    words: Vec<Token>,
    transcript: Transcript,
    stretch: Stretch,
}

impl<'a> Decoder<'a, '_> {
    fn take_dispatch(&mut self) -> Decoded<()> {
        let (lexicon, vocabulary) = (self.scorer.lexicon, self.scorer.vocabulary);
        let Some(dispatch) =
            self.scorer.search(&[], &lexicon.dispatch, DISPATCH_BEFORE_CALL_SIGN)?
        else {
            return Ok(());
        };
        if dispatch.evidence.regret > DISPATCH_ALONE {
            let mut words = dispatch.tokens.clone();
            let after = self.scorer.next(&words)?.best;
            words.extend(vocabulary.punctuation.contains(&after).then_some(after));
            let Some(vouching) =
                self.scorer.search(&words, &lexicon.call_signs, OPENING.call_sign)?
            else {
                return Ok(());
            };
            // Whisper finds the call sign after an imposed word even when that word was not said.
            let alone =
                (dispatch.evidence.regret + vouching.evidence.regret).min(OPENING.call_sign);
            if self.scorer.search(&[], &lexicon.call_signs, alone)?.is_some() {
                return Ok(());
            }
        }
        self.take(dispatch, Part::Dispatch);
        Ok(())
    }

    /// After a call sign whisper may end the sentence, or go on with its number, and then misses
    /// the message. After a comma it listens for one.
    fn take_message(&mut self) -> Decoded<bool> {
        if self.transcript.pieces.last().is_none_or(|last| last.part != Part::CallSign) {
            return Ok(false);
        }
        let before = self.scorer.next(&self.words)?;
        if self.scorer.lexicon.negations.contains(&before.best) {
            return Ok(false);
        }
        self.take_token(&before, self.scorer.vocabulary.tokenize(",")[0], Part::Free);
        let next = self.scorer.next(&self.words)?;
        let is_taken = self.take_expected(&next)?;
        if !is_taken {
            self.words.pop();
            self.transcript.pieces.pop();
        }
        Ok(is_taken)
    }

    fn allowance(&self) -> &'static Allowance {
        let is_filler = |piece: &&Piece| {
            piece.is_punctuation()
                || ["this", "is", "we", "'re", "are"].contains(&&*piece.text.trim().to_lowercase())
        };
        let mut said = self.transcript.pieces.iter().rev().filter(|piece| !is_filler(piece));
        match (said.next().map(|piece| piece.part), said.next()) {
            (None | Some(Part::Dispatch), None) if self.stretch.is_start => &OPENING,
            (Some(Part::CallSign), _) => &MESSAGE,
            (Some(Part::CodeNumber), _) => &AFTER_CODE,
            _ if self.transcript.has(Part::CallSign) => &KNOWN_CALLER,
            _ => &ELSEWHERE,
        }
    }

    /// "This is" and "we are" are never written over: "we are not" starts the same way.
    fn is_lead_in(&mut self, next: &Next) -> Decoded<bool> {
        let word = |text: &str| text.trim().to_lowercase();
        let vocabulary = self.scorer.vocabulary;
        let last = self.transcript.pieces.last().map(|piece| word(&piece.text)).unwrap_or_default();
        let upcoming = word(vocabulary.text(next.best));
        let pair = match upcoming.as_str() {
            "this" | "we" => [upcoming, word(self.word_after(&[next.best])?)],
            _ => [last, upcoming],
        };
        Ok(matches!([&*pair[0], &*pair[1]], ["this", "is"] | ["we", "are" | "'re"]))
    }

    /// What whisper would write after the words so far and then `tokens`. Empty for the end.
    fn word_after(&mut self, tokens: &[Token]) -> Decoded<&'a str> {
        let best = self.scorer.next(&[&self.words, tokens].concat())?.best;
        Ok(self.scorer.vocabulary.text(best))
    }

    /// Takes a call sign, a code or a wording, if one fits here.
    fn take_expected(&mut self, next: &Next) -> Decoded<bool> {
        let (lexicon, vocabulary) = (self.scorer.lexicon, self.scorer.vocabulary);
        let (allowance, best) = (self.allowance(), vocabulary.text(next.best));
        let pieces = &self.transcript.pieces;
        let at_boundary =
            pieces.last().is_none_or(|last| last.part != Part::Free || last.is_punctuation());
        let mid_word = !best.is_empty() && !best.starts_with(' ') && !at_boundary;
        let is_negation = lexicon.negations.contains(&next.best);
        if next.best != next.best_word
            || mid_word
            || is_negation
            || best.starts_with('\'')
            || self.is_lead_in(next)?
        {
            return Ok(false);
        }
        let last_word = self.transcript.pieces.iter().rfind(|piece| !piece.is_punctuation());
        let number = last_word
            .filter(|piece| piece.part == Part::CodeNumber)
            .and_then(|piece| piece.text.trim().parse().ok());
        let rest_of_code = number.and_then(|number| lexicon.after_code.get(&number));
        let mut readings = Vec::new();
        for (tree, allowed, part) in [
            (rest_of_code.filter(|_| next.best != vocabulary.end()), REST_OF_CODE, Part::Wording),
            (Some(&lexicon.call_signs), allowance.call_sign, Part::CallSign),
            (Some(&lexicon.wordings), allowance.wording, Part::Wording),
        ] {
            // Nothing less likely than a reading already found is worth a search.
            let to_beat = readings
                .last()
                .map_or(allowed, |(found, _): &(Found, _)| found.evidence.regret.min(allowed));
            if let Some(tree) = tree {
                readings.extend(
                    self.scorer.search(&self.words, tree, to_beat)?.map(|found| (found, part)),
                );
            }
        }
        // A wording that is far from whisper's choice must at least end the sentence.
        if let Some((found, Part::Wording)) =
            readings.last().filter(|(found, _)| found.evidence.regret > allowance.wording)
            && !["", ".", "!", ","].contains(&self.word_after(&found.tokens.clone())?)
        {
            readings.pop();
        }
        let to_beat = readings.last().map_or(f32::INFINITY, |(found, _)| found.evidence.regret);
        if self.take_code(next, allowance.code, to_beat)? {
            return Ok(true);
        }
        Ok(readings.pop().map(|(found, part)| self.take(found, part)).is_some())
    }

    /// Whisper glues what follows to a number, as in "64.200" for "64, code 200", and then skips
    /// words. A comma keeps it to the words that were said.
    fn take_freely(&mut self, next: &Next) -> Decoded<()> {
        let vocabulary = self.scorer.vocabulary;
        let after = self.transcript.pieces.last().map(|last| last.part);
        let mut token = next.best;
        // "Two zero zero" comes out as 200, and then its zeros again.
        let is_200 = self.transcript.pieces.last().is_some_and(|last| last.text == " 200");
        if after == Some(Part::CodeNumber)
            && is_200
            && vocabulary.text(token).bytes().all(|byte| byte == b'0')
        {
            self.words.push(token);
            return Ok(());
        }
        let glue: &[&str] = match after {
            Some(Part::CallSign) => &["-", ".", ":"],
            Some(Part::CodeNumber) => &["-"],
            _ => &[],
        };
        if glue.contains(&vocabulary.text(token)) {
            let following = self.scorer.next(&[&self.words[..], &[token]].concat())?.best;
            let is_glued = match vocabulary.value(following) {
                _ if vocabulary.text(following).starts_with(' ') => false,
                // Any other number may be the rest of this one.
                Some(number) => after == Some(Part::CallSign) && [9, 15, 200].contains(&number),
                None => vocabulary.text(token) == "-",
            };
            if is_glued {
                token = vocabulary.tokenize(",")[0];
            }
        }
        self.take_token(next, token, Part::Free);
        Ok(())
    }

    fn take(&mut self, found: Found, part: Part) {
        self.words.extend(found.tokens);
        self.write(format!(" {}", found.written), part, found.evidence);
    }

    fn take_token(&mut self, next: &Next, token: Token, part: Part) {
        let vocabulary = self.scorer.vocabulary;
        let text = match (part, vocabulary.value(token)) {
            (Part::CodeNumber, Some(number)) => format!(" {number}"),
            (Part::Code, _) => " code".into(),
            _ => vocabulary.text(token).into(),
        };
        let is_punctuation = vocabulary.punctuation.contains(&token);
        let evidence = if is_punctuation {
            self.scorer.weigh_gap(next)
        } else {
            self.scorer.weigh(next, token)
        };
        self.words.push(token);
        self.write(text, part, evidence);
    }

    /// Puts commas between the parts of a call, so that "Rescue 7, 9 Bravo" is not read as 79.
    fn write(&mut self, text: String, part: Part, evidence: Evidence) {
        let pieces = &mut self.transcript.pieces;
        let after_name =
            pieces.last().is_some_and(|last| matches!(last.part, Part::Dispatch | Part::CallSign));
        let after_code = pieces.last().is_some_and(|last| last.part == Part::CodeNumber);
        if (after_name && part != Part::Free)
            || (after_code && matches!(part, Part::CallSign | Part::Code))
        {
            pieces.push(Piece { text: ",".into(), part: Part::Free, evidence: Evidence::NONE });
        }
        pieces.push(Piece { text, part, evidence });
    }
}
