//! One transmission in, its verified meaning out.

use crate::audio::decode_clip;
use crate::gate;
use crate::listener::{Channel, Listener};
use crate::whisper::{Model, Pause, RecognitionError, Whisper};
use code15_phrasebook::{Heard, Phrasebook, Roster, Verdict, plain_words};
use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hasher};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// Speech of up to this many samples may be a reply, which the tuned weights write best if their
/// mean log probability is at least the second.
const LONGEST_REPLY: usize = 5 * crate::audio::SAMPLE_RATE as usize;
const FAMILIAR: f32 = -0.2;
/// Hearings kept for the second stage, which may wait behind a burst of traffic.
const REMEMBERED: usize = 64;

/// Recognises and verifies speech. Keep one for each thread: they share the [`Model`].
pub struct Recognizer {
    /// It gives the verdicts, and has the tuned weights if there are any.
    first: Listener,
    /// Beside tuned weights, the stock ones give second opinions and write the record.
    stock: Option<Listener>,
    pause: Pause,
    draft: Option<Draft>,
    /// By the fingerprint of their samples, the newest first.
    recent: VecDeque<(u64, Hearing)>,
}

#[derive(Clone)]
struct Hearing {
    heard: Heard,
    /// The stock weights would write it no better.
    is_fit_for_record: bool,
}

/// The start of a transmission that was still on the air, and what it said.
struct Draft {
    samples: Vec<f32>,
    hearing: Hearing,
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
        let (first, stock) = match tuned {
            Some(tuned) => (Listener::tuned(tuned), Some(Listener::stock(stock))),
            None => (Listener::stock(stock), None),
        };
        Ok(Self { first, stock, pause, draft: None, recent: VecDeque::new() })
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
        let channel = self.tuned_to(phrasebook, roster);
        let hearing =
            match self.draft.take_if(|draft| gate::adds_only_quiet(samples, &draft.samples)) {
                Some(draft) => draft.hearing,
                None => self.hearing(samples, channel)?,
            };
        self.recent.truncate(REMEMBERED - 1);
        self.recent.push_front((fingerprint(samples), hearing.clone()));
        Ok(hearing.heard)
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
        let channel = self.tuned_to(phrasebook, roster);
        let hearing = self.hearing(&samples, channel);
        drop(self.replace_pause(usual));
        self.draft = hearing.ok().map(|hearing| Draft { samples, hearing });
    }

    /// The slow second stage: a better transcript for the record. It may hear an alarm that
    /// [`hear`](Self::hear) missed, but it never proves anything.
    pub fn hear_thoroughly(
        &mut self,
        samples: &[f32],
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        let channel = self.tuned_to(phrasebook, roster);
        let Some(speech) = gate::speech(samples) else {
            return Ok(Heard::no_speech());
        };
        let wanted = fingerprint(samples);
        let first = match self.recent.iter().find(|(known, _)| *known == wanted) {
            Some((_, hearing)) => Some(hearing.clone()),
            // What is broken by tones may be nothing else.
            None if self.stock.is_some() && (is_short(&speech) || speech.is_broken) => {
                Some(self.hearing(samples, channel)?)
            }
            None => None,
        };
        if let Some(first) = first.filter(|first| first.is_fit_for_record) {
            return Ok(proving_nothing(first.heard));
        }
        let writer = self.stock.as_mut().unwrap_or(&mut self.first);
        writer.write_record(&speech, channel).map(proving_nothing)
    }

    /// Forgets whatever was heard with other words or units.
    fn tuned_to<'a>(&mut self, phrasebook: &'a Phrasebook, roster: &'a Roster) -> Channel<'a> {
        let channel = Channel { phrasebook, roster };
        if self.first.learn(channel) {
            self.draft = None;
            self.recent.clear();
        }
        channel
    }

    fn hearing(&mut self, samples: &[f32], channel: Channel) -> Result<Hearing, RecognitionError> {
        let Some(speech) = gate::speech(samples) else {
            return Ok(Hearing { heard: Heard::no_speech(), is_fit_for_record: true });
        };
        let transcript = self.first.transcribe(&speech, channel)?;
        let is_familiar = is_short(&speech) && transcript.fluency() >= FAMILIAR;
        Ok(Hearing {
            heard: self.first.judge(&transcript, &speech, samples, self.stock.as_mut(), channel)?,
            // Stock weights invent words for noise.
            is_fit_for_record: self.stock.is_some() && (is_familiar || !transcript.has_words()),
        })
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
            _ if is_written && self.stock.is_none() => Ok(()),
            _ => Err(RecognitionError::SelfTest(heard.transcript().into())),
        }
    }
}

fn is_short(speech: &gate::Speech) -> bool {
    speech.samples.len() <= LONGEST_REPLY
}

fn proving_nothing(heard: Heard) -> Heard {
    if heard.is_speech() { heard.in_doubt() } else { heard }
}

fn fingerprint(samples: &[f32]) -> u64 {
    let mut hasher = DefaultHasher::new();
    samples.iter().for_each(|sample| hasher.write_u32(sample.to_bits()));
    hasher.finish()
}
