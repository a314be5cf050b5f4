//! One transmission in, its verified meaning out.

use crate::audio::{SAMPLE_RATE, decode_clip};
use crate::denoise::denoised;
use crate::guided::{self, Lexicon, View};
use crate::transcript::{Evidence, Part, Piece, Transcript};
use crate::whisper::{FULL_WINDOW, Model, POSITIONS_PER_SECOND, Pause, RecognitionError, Whisper};
use crate::{gate, verify};
use code15_phrasebook::{Heard, Phrasebook, Roster, Verdict};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

const SECOND: usize = SAMPLE_RATE as usize;
/// Encoding costs more than in proportion to length, and cannot be paused, so longer speech is
/// heard in stretches.
const LONGEST_STRETCH: usize = 10 * SECOND;
/// The narrowest window of each view, in encoder positions. Below 256 accuracy falls away.
const FIRST_WINDOW: usize = 256;
const SECOND_WINDOW: usize = 384;
/// Silence before the second view, which also moves the speech against the encoder's positions.
const SECOND_VIEW_DELAY: usize = SECOND / 2;
/// A mean log probability under which whisper is guessing.
const GUESSING: f32 = -1.2;
/// Whisper's estimate of no speech, above which a few weak words are taken for noise.
const NO_SPEECH: f32 = 0.5;
/// Syllables a second under which a transcript may have left something out.
const TOO_FEW_SYLLABLES: f32 = 1.8;

/// Recognises and verifies speech. Keep one for each thread: they share the [`Model`].
pub struct Recognizer {
    model: Model,
    /// One for each view.
    whispers: [Whisper; 2],
    pause: Pause,
    lexicon: Option<Arc<Lexicon>>,
}

/// What speech is read against.
struct Channel<'a> {
    phrasebook: &'a Phrasebook,
    roster: &'a Roster,
    lexicon: Arc<Lexicon>,
}

impl Recognizer {
    /// `CODE15_THREADS`, or else the number of cores up to four: a reply is too short to use more.
    pub fn default_threads() -> usize {
        let asked = std::env::var("CODE15_THREADS").ok().and_then(|count| count.parse().ok());
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        asked.unwrap_or(4).clamp(1, cores)
    }

    pub fn new(model: &Model, threads: usize) -> Result<Self, RecognitionError> {
        let pause: Pause = Arc::new(Mutex::new(Box::new(|| {})));
        let whisper = || Whisper::new(model, threads, pause.clone());
        Ok(Self { model: model.clone(), whispers: [whisper()?, whisper()?], pause, lexicon: None })
    }

    /// `hook` is called between steps. While it blocks, this recognizer uses no processor time.
    pub fn pause_with(&mut self, hook: impl Fn() + Send + 'static) {
        *self.pause.lock().unwrap_or_else(PoisonError::into_inner) = Box::new(hook);
    }

    /// Hears one transmission of 16 kHz samples, quickly enough for a verdict.
    pub fn hear(
        &mut self,
        samples: &[f32],
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        let Some(speech) = gate::speech(samples) else {
            return Ok(Heard::no_speech());
        };
        let channel = self.channel(phrasebook, roster);
        let mut transcript = Transcript::default();
        for stretch in gate::stretches(&speech, LONGEST_STRETCH) {
            let is_start = transcript.pieces.is_empty();
            transcript.append(self.hear_stretch(stretch, is_start, &channel)?);
        }
        Ok(channel.verified(&transcript))
    }

    /// Spends a second view only on doubt.
    fn hear_stretch(
        &mut self,
        speech: &[f32],
        is_start: bool,
        channel: &Channel,
    ) -> Result<Transcript, RecognitionError> {
        let [first, second] = &mut self.whispers;
        let seconds = speech.len() as f32 / SECOND as f32;
        let decode = |views: &mut [View]| {
            guided::decode(views, self.model.vocabulary(), &channel.lexicon, seconds, is_start)
        };
        let mut views = vec![View::new(first, speech, window(speech.len(), FIRST_WINDOW))?];
        let transcript = decode(&mut views)?;
        if !channel.is_in_doubt(&transcript, seconds) {
            return Ok(transcript);
        }
        tracing::trace!(first = transcript.text(), "taking a second view");
        let other = [vec![0.0; SECOND_VIEW_DELAY], denoised(speech)].concat();
        views.push(View::new(second, &other, window(other.len(), SECOND_WINDOW))?);
        let reconsidered = decode(&mut views)?;
        if reconsidered.is_like_noise() && views[0].whisper.chance_of_no_speech()? > NO_SPEECH {
            return Ok(Transcript::default());
        }
        // An alarm that either decoding heard stands.
        let alarms =
            |transcript: &Transcript| channel.verified(transcript).has(code15_phrasebook::CODE_200);
        Ok(if alarms(&transcript) && !alarms(&reconsidered) { transcript } else { reconsidered })
    }

    /// The slow second stage: a better transcript for the record, from whisper's full window. It
    /// may hear an alarm that [`hear`](Self::hear) missed, but it never proves anything.
    pub fn hear_thoroughly(
        &mut self,
        samples: &[f32],
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        let Some(speech) = gate::speech(samples) else {
            return Ok(Heard::no_speech());
        };
        let channel = self.channel(phrasebook, roster);
        // A short call from a known unit gains more from the roster than from a beam search.
        let is_known_call = speech.len() <= LONGEST_STRETCH
            && self.hear_stretch(&speech, true, &channel)?.has(Part::CallSign);
        let (whisper, vocabulary) = (&mut self.whispers[0], self.model.vocabulary());
        let transcript = if is_known_call {
            let views = &mut [View::new(whisper, &speech, FULL_WINDOW)?];
            guided::decode(
                views,
                vocabulary,
                &channel.lexicon,
                speech.len() as f32 / SECOND as f32,
                true,
            )?
        } else {
            let piece = |(token, probability): (_, f32)| Piece {
                text: vocabulary.text(token).into(),
                part: Part::Free,
                evidence: Evidence { log_probability: probability.ln(), ..Evidence::NONE },
            };
            Transcript {
                pieces: whisper.transcribe(&speech)?.into_iter().map(piece).collect(),
                ..Default::default()
            }
        };
        Ok(channel.verified(&transcript).in_doubt())
    }

    fn channel<'a>(&mut self, phrasebook: &'a Phrasebook, roster: &'a Roster) -> Channel<'a> {
        self.lexicon.take_if(|lexicon| !lexicon.is_for(phrasebook, roster));
        let new = || Arc::new(Lexicon::new(self.model.vocabulary(), phrasebook, roster));
        Channel { phrasebook, roster, lexicon: self.lexicon.get_or_insert_with(new).clone() }
    }

    /// Checks that a known Code 15 still clears.
    pub fn self_test(&mut self) -> Result<(), RecognitionError> {
        let clip = include_bytes!("../../audio-fixtures/clips/code-15.wav");
        let samples =
            decode_clip(clip.to_vec(), Duration::MAX).expect("the built-in clip is tested");
        let roster = Roster::from_csv(b"unit\nMedic 21\nMedic 31").expect("this roster is valid");
        let heard = self.hear(&samples, &Phrasebook::builtin(), &roster)?;
        match heard.judge("Medic 21", None, &roster, true) {
            Verdict::Safe(_) => Ok(()),
            _ => Err(RecognitionError::SelfTest(heard.transcript().into())),
        }
    }
}

impl Channel<'_> {
    fn verified(&self, transcript: &Transcript) -> Heard {
        if transcript.pieces.iter().all(Piece::is_punctuation) {
            return Heard::no_speech();
        }
        let reading = self.phrasebook.read(&transcript.text(), self.roster);
        let heard = reading.verify(|claim| verify::support(claim, transcript));
        if transcript.cut_short || transcript.nearly_safe { heard.in_doubt() } else { heard }
    }

    fn is_in_doubt(&self, transcript: &Transcript, seconds: f32) -> bool {
        let heard = self.verified(transcript);
        let has_code = transcript.has(Part::Code);
        let might_be_a_reply = seconds < 6.0;
        !heard.has(code15_phrasebook::CODE_200)
            && (transcript.close_call
                || transcript.cut_short
                || transcript.is_like_noise()
                || (might_be_a_reply && transcript.text().contains("200"))
                || !heard.doubted().is_empty()
                || (heard.named().is_empty()
                    && (transcript.has(Part::CallSign)
                        || (has_code && transcript.fluency() < 0.0)))
                || (has_code && (transcript.syllables() as f32) < TOO_FEW_SYLLABLES * seconds)
                || (might_be_a_reply
                    && heard.phrases().is_empty()
                    && transcript.fluency() < GUESSING))
    }
}

/// Encoder positions for this many samples, with enough silence after them to show the end.
fn window(samples: usize, narrowest: usize) -> usize {
    const SILENCE_AFTER: usize = 40;
    let positions = samples * POSITIONS_PER_SECOND / SECOND + SILENCE_AFTER;
    positions.next_multiple_of(32).clamp(narrowest, FULL_WINDOW)
}
