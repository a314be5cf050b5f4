//! One set of weights turning speech into a transcript that accounts for all of it.

use crate::audio::SAMPLE_RATE;
use crate::decoder::{self, Decoder, Lexicon};
use crate::gate::{self, Speech};
use crate::transcript::{Evidence, Piece, Transcript};
use crate::verify::Limits;
use crate::vocabulary::Vocabulary;
use crate::whisper::{RecognitionError, Whisper};
use code15_phrasebook::{Claim, Phrasebook, Roster, plain_words};
use std::ops::Range;
use std::sync::Arc;

const SECOND: usize = SAMPLE_RATE as usize;
/// Seconds of speech for each syllable written. Over the first, words may have been left out; over
/// the second, they have been.
const SLOW_SPEECH: f32 = 0.21;
const IMPOSSIBLY_SLOW: f32 = 0.45;

/// How speech is fitted to the encoder.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    /// In encoder positions, of 20 ms each.
    pub narrowest: usize,
    /// Encoding costs more than in proportion to length, and cannot be paused, so longer speech is
    /// heard in stretches.
    pub longest_s: usize,
}

pub(crate) struct Listener {
    whisper: Whisper,
    vocabulary: Arc<Vocabulary>,
    limits: &'static Limits,
    lexicon: Option<Lexicon>,
}

impl Listener {
    pub fn new(whisper: Whisper, limits: &'static Limits) -> Self {
        Self { vocabulary: whisper.vocabulary(), whisper, limits, lexicon: None }
    }

    /// Whether its last transcript was made with these.
    pub fn expects(&self, phrasebook: &Phrasebook, roster: &Roster) -> bool {
        self.lexicon.as_ref().is_some_and(|lexicon| lexicon.is_for(phrasebook, roster))
    }

    pub fn transcribe(
        &mut self,
        speech: &Speech,
        window: Window,
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Transcript, RecognitionError> {
        self.lexicon.take_if(|lexicon| !lexicon.is_for(phrasebook, roster));
        let lexicon =
            self.lexicon.get_or_insert_with(|| Lexicon::new(&self.vocabulary, phrasebook, roster));
        let mut decode = |stretch: Range<usize>| {
            self.whisper.encode(&speech.samples[stretch.clone()], window.narrowest)?;
            Decoder::new(&mut self.whisper, &self.vocabulary, lexicon, self.limits)
                .transcribe(stretch)
        };
        let mut transcript = Transcript::default();
        for stretch in gate::stretches(&speech.samples, window.longest_s * SECOND) {
            transcript.append(whole_of(speech, stretch, &mut decode)?);
        }
        Ok(transcript)
    }

    /// What these weights make of a claim, with its speech played at `length` times its own.
    pub fn weigh(
        &mut self,
        claim: &Claim,
        transcript: &Transcript,
        speech: &Speech,
        window: Window,
        length: f32,
    ) -> Result<Evidence, RecognitionError> {
        let places = transcript.places_of(&claim.bytes);
        let stretch = &transcript.pieces[places.end - 1].stretch;
        let writes_digits = self.vocabulary.token(" 15").is_some();
        let written = |pieces: &[Piece]| -> String {
            let own = pieces.iter().filter(|piece| piece.stretch == *stretch);
            let text: String = own.map(|piece| &*piece.text).collect();
            match writes_digits {
                true => plain_words(&text).iter().map(|word| format!(" {word}")).collect(),
                false => text,
            }
        };
        let before = written(&transcript.pieces[..places.start]);
        let claimed = written(&transcript.pieces[places]);
        self.whisper.encode(&played(&speech.samples[stretch.clone()], length), window.narrowest)?;
        decoder::weigh(&mut self.whisper, &self.vocabulary, &before, &claimed)
    }
}

/// As a tape at another speed, which moves pitch and formants too. Radio speech fills only the
/// bottom half of the band, so straight lines between samples are near enough.
fn played(samples: &[f32], length: f32) -> Vec<f32> {
    let sample = |at: usize| {
        let place = at as f32 / length;
        let pair = samples.get(place as usize..place as usize + 2)?;
        Some(pair[0] + (pair[1] - pair[0]) * place.fract())
    };
    (0..).map_while(sample).collect()
}

/// Whisper may stop after one sentence. Where the words seem too few for the speech, it is heard
/// again in two halves.
fn whole_of(
    speech: &Speech,
    stretch: Range<usize>,
    decode: &mut impl FnMut(Range<usize>) -> Result<Transcript, RecognitionError>,
) -> Result<Transcript, RecognitionError> {
    let seconds = speech.seconds_spoken(&stretch);
    let pace = |transcript: &Transcript| seconds / (transcript.syllables() + 1) as f32;
    let mut whole = decode(stretch.clone())?;
    tracing::trace!(pace = pace(&whole));
    if (pace(&whole) > SLOW_SPEECH || whole.is_incomplete) && stretch.len() > 2 * SECOND {
        let mut halves = Transcript::default();
        for half in gate::halves(&speech.samples, stretch) {
            halves.append(decode(half)?);
        }
        // A cut through a word may add a syllable or two.
        if halves.syllables() > whole.syllables() + 2 {
            whole = halves;
        }
    }
    whole.is_incomplete |= pace(&whole) > IMPOSSIBLY_SLOW;
    Ok(whole)
}
