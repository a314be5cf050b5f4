//! One transmission in, its verified meaning out.

use crate::audio::decode_clip;
use crate::gate::{self, Speech};
use crate::listener::{Listener, Window};
use crate::transcript::Transcript;
use crate::verify::{self, Witness};
use crate::whisper::{Model, Pause, RecognitionError, Whisper};
use code15_phrasebook::{ClaimKind, Heard, Phrasebook, Roster, Verdict, plain_words};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// Tuned weights have learnt to do with a window no longer than the speech.
const FITTED: Window = Window { narrowest: 0, longest_s: 10 };
/// Stock weights were made for 1,500 positions. They judge a reply well enough in the first of
/// these, and need the second to write whatever is said.
const NARROW: Window = Window { narrowest: 256, longest_s: 10 };
const WIDE: Window = Window { narrowest: 640, longest_s: 14 };
/// Speech of up to this many samples may be a reply, which the tuned weights write best if their
/// mean log probability is at least the second.
const LONGEST_REPLY: usize = 5 * crate::audio::SAMPLE_RATE as usize;
const FAMILIAR: f32 = -0.2;

/// Recognises and verifies speech. Keep one for each thread: they share the [`Model`].
pub struct Recognizer {
    /// Where there is one, it gives the verdicts.
    tuned: Option<Listener>,
    /// Beside a tuned listener, it checks doubtful alarms and writes the record.
    stock: Listener,
    pause: Pause,
    draft: Option<Draft>,
}

/// The start of a transmission that was still on the air, and what it said.
struct Draft {
    samples: Vec<f32>,
    heard: Heard,
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Verdict,
    Record,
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
        let (stock, tuned) = Whisper::both(model, threads, &pause)?;
        Ok(Self {
            tuned: tuned.map(|whisper| Listener::new(whisper, &verify::TUNED)),
            stock: Listener::new(stock, &verify::STOCK),
            pause,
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
        let is_same_channel =
            self.tuned.as_ref().unwrap_or(&self.stock).expects(phrasebook, roster);
        self.draft.take_if(|_| !is_same_channel);
        if let Some(draft) =
            self.draft.take_if(|draft| gate::adds_only_quiet(samples, &draft.samples))
        {
            return Ok(draft.heard);
        }
        let Some(speech) = gate::speech(samples) else {
            return Ok(Heard::no_speech());
        };
        let transcript = match &mut self.tuned {
            Some(tuned) => tuned.transcribe(&speech, FITTED, phrasebook, roster)?,
            None => self.stock.transcribe(&speech, NARROW, phrasebook, roster)?,
        };
        self.verified(
            &transcript,
            (Pass::Verdict, self.tuned.is_some()),
            &speech,
            phrasebook,
            roster,
        )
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
        let usual = self.replace_pause(Box::new(is_wanted));
        self.draft = None;
        let heard = self.hear(&samples, phrasebook, roster);
        drop(self.replace_pause(usual));
        self.draft = heard.ok().map(|heard| Draft { samples, heard });
    }

    /// The slow second stage: a better transcript for the record. It may hear an alarm that
    /// [`hear`](Self::hear) missed, but it never proves anything.
    pub fn hear_thoroughly(
        &mut self,
        samples: &[f32],
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        let Some(speech) = gate::speech(samples) else {
            return Ok(Heard::no_speech());
        };
        // It may be about to listen with another roster.
        self.draft = None;
        if let Some(tuned) = self.tuned.as_mut().filter(|_| speech.samples.len() <= LONGEST_REPLY) {
            let reply = tuned.transcribe(&speech, FITTED, phrasebook, roster)?;
            // Stock weights invent words for noise.
            if reply.fluency() >= FAMILIAR || !reply.has_words() {
                return self.verified(&reply, (Pass::Record, true), &speech, phrasebook, roster);
            }
        }
        let transcript = self.stock.transcribe(&speech, WIDE, phrasebook, roster)?;
        self.verified(&transcript, (Pass::Record, false), &speech, phrasebook, roster)
    }

    fn verified(
        &mut self,
        transcript: &Transcript,
        (pass, is_tuned): (Pass, bool),
        speech: &Speech,
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        if !transcript.has_words() {
            let is_garbled = transcript.has_lost_speech();
            return Ok(if is_garbled { Heard::unintelligible() } else { Heard::no_speech() });
        }
        let reading = phrasebook.read(&transcript.text(), roster).written_out();
        let claims = &reading.claims().to_vec();
        let limits = if is_tuned { &verify::TUNED } else { &verify::STOCK };
        let mut witness = Witness { transcript, claims, limits, second_opinions: Vec::new() };
        for claim in claims {
            if !witness.is_open(claim) {
                continue;
            }
            let views = |listener: &mut Listener, window| -> Result<Vec<_>, _> {
                let view = |&length| listener.weigh(claim, transcript, speech, window, length);
                limits.second_views.iter().map(view).collect()
            };
            let opinions = match (claim.kind, self.tuned.as_mut().filter(|_| is_tuned)) {
                (ClaimKind::Proof, _) if pass == Pass::Record => Vec::new(),
                (ClaimKind::Proof, Some(tuned)) => views(tuned, FITTED)?,
                (ClaimKind::Proof, None) => views(&mut self.stock, NARROW)?,
                (_, Some(_)) => vec![self.stock.weigh(claim, transcript, speech, NARROW, 1.0)?],
                (_, None) => Vec::new(),
            };
            witness.second_opinions.extend(opinions.into_iter().map(|opinion| (claim, opinion)));
        }
        let heard = reading.verify(|claim| witness.support(claim));
        tracing::trace!(speech.is_broken, transcript.is_incomplete, text = transcript.text());
        let has_gaps = speech.is_broken || transcript.is_incomplete || transcript.has_lost_speech();
        // In noise, stock weights are sure of numbers that were not said.
        let proves_nothing = has_gaps || pass == Pass::Record || (!is_tuned && speech.is_noisy);
        Ok(if proves_nothing { heard.in_doubt() } else { heard })
    }

    /// Checks that a known Code 15 is still heard.
    pub fn self_test(&mut self) -> Result<(), RecognitionError> {
        let clip = include_bytes!("../../audio-fixtures/clips/code-15.wav");
        let samples =
            decode_clip(clip.to_vec(), Duration::MAX).expect("the built-in clip is tested");
        let roster = Roster::from_csv(b"unit\nMedic 21\nMedic 31").expect("this roster is valid");
        let heard = self.hear(&samples, &Phrasebook::builtin(), &roster)?;
        let is_written = plain_words(heard.transcript()).join(" ").ends_with("21 code 15");
        match heard.judge("Medic 21", None, &roster, true) {
            Verdict::Safe(_) => Ok(()),
            // Stock weights are barely sure enough of any number, and processors round differently.
            _ if is_written && self.tuned.is_none() => Ok(()),
            _ => Err(RecognitionError::SelfTest(heard.transcript().into())),
        }
    }
}
