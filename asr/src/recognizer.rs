//! One transmission in, its verified meaning out.

use crate::audio::{SAMPLE_RATE, decode_clip};
use crate::denoise::denoised;
use crate::guided::{self, Lexicon, Stretch, View};
use crate::transcript::{Part, Piece, Transcript};
use crate::whisper::{FULL_WINDOW, Model, POSITIONS_PER_SECOND, Pause, RecognitionError, Whisper};
use crate::{beam, gate, verify};
use code15_phrasebook::{CODE_15, CODE_200, Heard, Phrasebook, Roster, Verdict};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

const SECOND: usize = SAMPLE_RATE as usize;
/// Encoding costs more than in proportion to length, and cannot be paused, so longer speech is
/// heard in stretches.
const LONGEST_STRETCH: usize = 10 * SECOND;
/// Whisper's 30 s, less enough silence to show the end.
const LONGEST_IN_FULL_WINDOW: usize = 28 * SECOND;
/// Whisper's times are rough, so this much may seem to follow its last word.
const LONGEST_TAIL: usize = 2 * SECOND;
/// The least windows, in encoder positions. Below 256 accuracy falls away.
const NARROW_WINDOW: usize = 256;
const WIDE_WINDOW: usize = 384;
/// In this much hiss, denoised speech is the first view. Elsewhere it is the second.
const DENOISE_FIRST: f32 = 0.9;
/// A draft ends sooner after the last syllable, so with these odds of 15 it is not trusted.
const DOUBTFUL_DRAFT: Range<f32> = -4.0..2.0;
/// Odds of 15 between these get a second view.
const CLOSE_ODDS: Range<f32> = -1.0..2.0;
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
    draft: Option<Draft>,
}

/// The start of a transmission that was still on the air, and what it said.
struct Draft {
    samples: Vec<f32>,
    lexicon: Arc<Lexicon>,
    transcript: Transcript,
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
        let pause: Pause = Arc::new(Mutex::new(Box::new(|| true)));
        let whisper = || Whisper::new(model, threads, pause.clone());
        Ok(Self {
            model: model.clone(),
            whispers: [whisper()?, whisper()?],
            pause,
            lexicon: None,
            draft: None,
        })
    }

    /// `hook` is called between steps. While it blocks, this recognizer uses no processor time.
    pub fn pause_with(&mut self, hook: impl Fn() + Send + 'static) {
        drop(self.replace_pause(Box::new(move || {
            hook();
            true
        })));
    }

    fn replace_pause(&self, hook: Box<dyn Fn() -> bool + Send>) -> Box<dyn Fn() -> bool + Send> {
        std::mem::replace(&mut self.pause.lock().unwrap_or_else(PoisonError::into_inner), hook)
    }

    /// Hears one transmission of 16 kHz samples, quickly enough for a verdict.
    pub fn hear(
        &mut self,
        samples: &[f32],
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        let channel = self.channel(phrasebook, roster);
        let says_it_all = |draft: &mut Draft| {
            Arc::ptr_eq(&draft.lexicon, &channel.lexicon)
                && gate::adds_only_quiet(samples, &draft.samples)
        };
        let transcript = match self.draft.take_if(says_it_all) {
            Some(draft) => draft.transcript,
            None => self.transcribe(samples, &channel)?,
        };
        Ok(channel.verified(&transcript))
    }

    /// Starts on a transmission whose talker has fallen quiet but is still on the air, for as long
    /// as that `is_wanted`. If only quiet follows these samples, [`hear`](Self::hear) answers at once.
    pub fn anticipate(
        &mut self,
        samples: Vec<f32>,
        phrasebook: &Phrasebook,
        roster: &Roster,
        is_wanted: impl Fn() -> bool + Send + 'static,
    ) {
        let channel = self.channel(phrasebook, roster);
        let usual = self.replace_pause(Box::new(is_wanted));
        let transcript = self.transcribe(&samples, &channel).ok().filter(|transcript| {
            !transcript.odds_of_15.is_some_and(|odds| DOUBTFUL_DRAFT.contains(&odds))
        });
        drop(self.replace_pause(usual));
        self.draft =
            transcript.map(|transcript| Draft { samples, lexicon: channel.lexicon, transcript });
    }

    fn transcribe(
        &mut self,
        samples: &[f32],
        channel: &Channel,
    ) -> Result<Transcript, RecognitionError> {
        let mut transcript = Transcript::default();
        if let Some(speech) = gate::speech(samples) {
            for part in gate::stretches(&speech, LONGEST_STRETCH) {
                let is_start = transcript.pieces.is_empty();
                transcript.append(self.hear_stretch(part, is_start, channel)?);
            }
        }
        Ok(transcript)
    }

    /// Spends a second view only on doubt.
    fn hear_stretch(
        &mut self,
        speech: &[f32],
        is_start: bool,
        channel: &Channel,
    ) -> Result<Transcript, RecognitionError> {
        let [first, second] = &mut self.whispers;
        let stretch = stretch(speech, is_start);
        let decode = |views: &mut [View]| {
            guided::decode(views, self.model.vocabulary(), &channel.lexicon, stretch)
        };
        let cleaned = || gate::levelled(denoised(speech)).unwrap_or_else(|| speech.to_vec());
        let in_hiss = stretch.hiss >= DENOISE_FIRST;
        let likelier = if in_hiss { &cleaned() } else { speech };
        let mut views = vec![View::new(first, likelier, window(speech.len(), NARROW_WINDOW))?];
        let transcript = decode(&mut views)?;
        let before = channel.verified(&transcript);
        if !is_in_doubt(&transcript, &before, stretch.seconds) {
            return Ok(transcript);
        }
        tracing::trace!(first = transcript.text(), "taking a second view");
        let other = if in_hiss { speech } else { &cleaned() };
        views.push(wide_view(second, other)?);
        let mut reconsidered = decode(&mut views)?;
        if reconsidered.is_like_noise() && views[0].whisper.chance_of_no_speech()? > NO_SPEECH {
            return Ok(Transcript::default());
        }
        let after = channel.verified(&reconsidered);
        reconsidered.is_unclear |= after.has(CODE_15) && before.named() != after.named();
        // An alarm that either decoding heard stands.
        Ok(if before.has(CODE_200) && !after.has(CODE_200) { transcript } else { reconsidered })
    }

    /// The slow second stage: a better transcript for the record, from whisper's full window. It
    /// may hear an alarm that [`hear`](Self::hear) missed, but it never proves anything.
    pub fn hear_thoroughly(
        &mut self,
        samples: &[f32],
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        let channel = self.channel(phrasebook, roster);
        let (whisper, vocabulary) = (&mut self.whispers[0], self.model.vocabulary());
        let speech = gate::speech(samples).unwrap_or_default();
        let (mut transcript, mut rest) = (Transcript::default(), &speech[..]);
        while !rest.is_empty() {
            let part = gate::stretches(rest, LONGEST_IN_FULL_WINDOW)[0];
            let view = View::new(whisper, part, FULL_WINDOW)?;
            // A short call from a known unit gains more from the roster than from a beam search.
            if speech.len() <= LONGEST_STRETCH && part.len() == speech.len() {
                let call =
                    guided::decode(&mut [view], vocabulary, &channel.lexicon, stretch(part, true))?;
                if call.has(Part::CallSign) {
                    transcript = call;
                    break;
                }
            }
            let (words, reached) = beam::decode(whisper, vocabulary, part.len())?;
            if transcript.pieces.is_empty() || !words.is_like_noise() {
                transcript.append(words);
            }
            // Whisper may stop before the speech does.
            let has_more = reached >= SECOND
                && part.len() - reached > LONGEST_TAIL
                && gate::speech(&part[reached..]).is_some();
            rest = &rest[if has_more { reached } else { part.len() }..];
        }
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
        if transcript.cut_short || transcript.is_unclear { heard.in_doubt() } else { heard }
    }
}

/// Whether a second view could change what matters.
fn is_in_doubt(transcript: &Transcript, heard: &Heard, seconds: f32) -> bool {
    let narrow_clear = transcript.odds_of_15.is_some_and(|odds| CLOSE_ODDS.contains(&odds))
        || (heard.has(CODE_15) && (transcript.syllables() as f32) < TOO_FEW_SYLLABLES * seconds);
    let missed_alarm = !heard.has(CODE_200)
        && (transcript.nearly_alarm
            || (transcript.has(Part::CallSign) && transcript.text().contains("200")));
    narrow_clear || missed_alarm || transcript.is_like_noise()
}

/// Half a second of silence goes first, as whisper is used to.
fn wide_view<'a>(whisper: &'a mut Whisper, speech: &[f32]) -> Result<View<'a>, RecognitionError> {
    let delayed = [&[0.0; SECOND / 2], speech].concat();
    View::new(whisper, &delayed, window(delayed.len(), WIDE_WINDOW))
}

fn stretch(speech: &[f32], is_start: bool) -> Stretch {
    Stretch { seconds: speech.len() as f32 / SECOND as f32, is_start, hiss: gate::hiss(speech) }
}

/// Encoder positions for this many samples, with enough silence after them to show the end.
fn window(samples: usize, narrowest: usize) -> usize {
    const SILENCE_AFTER: usize = 40;
    let positions = samples * POSITIONS_PER_SECOND / SECOND + SILENCE_AFTER;
    positions.next_multiple_of(32).clamp(narrowest, FULL_WINDOW)
}
