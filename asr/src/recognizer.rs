//! One transmission in, its verified meaning out.

use crate::audio::{SAMPLE_RATE, decode_clip};
use crate::gate;
use crate::whisper::{FULL_WINDOW, Model, POSITIONS_PER_SECOND, RecognitionError, Whisper};
use code15_phrasebook::{ClaimKind, Heard, Phrasebook, Roster, Support, Verdict};
use std::time::Duration;

/// Recognises and verifies speech. Keep one for each thread: they share the [`Model`].
pub struct Recognizer {
    whisper: Whisper,
}

impl Recognizer {
    /// `CODE15_THREADS`, or else the number of cores up to four: a reply is too short to use more.
    pub fn default_threads() -> usize {
        let asked = std::env::var("CODE15_THREADS").ok().and_then(|count| count.parse().ok());
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        asked.unwrap_or(4).clamp(1, cores)
    }

    pub fn new(model: &Model, threads: usize) -> Result<Self, RecognitionError> {
        Ok(Self { whisper: Whisper::new(model, threads)? })
    }

    /// `hook` is called between steps. While it blocks, this recognizer uses no processor time.
    pub fn pause_with(&mut self, hook: impl Fn() + Send + 'static) {
        self.whisper.pause = Box::new(hook);
    }

    /// Hears one transmission of 16 kHz samples, quickly enough for a verdict.
    pub fn hear(
        &mut self,
        samples: &[f32],
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        let Some(samples) = &gate::speech(samples) else {
            return Ok(Heard::no_speech());
        };
        let model = self.whisper.model.clone();
        let positions = samples.len() * POSITIONS_PER_SECOND / SAMPLE_RATE as usize;
        self.whisper.encode(samples, (positions + 128).clamp(256, FULL_WINDOW))?;
        let mut tokens = model.opening(" Dispatch, Medic 4, code 7. Ambulance 3, unit contact.");
        let (mut text, mut steps) = (Vec::new(), Vec::new());
        while steps.len() < 16 + positions / 8 {
            let next = self.whisper.next(&tokens)?;
            let best =
                (0..=model.end()).max_by(|&a, &b| next[a as usize].total_cmp(&next[b as usize]));
            let Some(token) = best.filter(|&token| token != model.end()) else { break };
            tokens.push(token);
            text.extend(model.spelling(token));
            steps.push((text.len(), next[token as usize]));
        }
        let text = String::from_utf8_lossy(&text);
        Ok(phrasebook.read(text.trim(), roster).verify(|claim| {
            let last = steps.iter().find(|(end, _)| *end > claim.bytes.end);
            let confidence = last.map_or(0.0, |(_, log)| log.exp());
            let needed = if claim.kind == ClaimKind::Proof { 0.85 } else { 0.3 };
            Support { verified: confidence > needed, confidence }
        }))
    }

    /// The slow second stage: a better transcript for the record. It may hear an alarm that
    /// [`hear`](Self::hear) missed, but it never proves anything.
    pub fn hear_thoroughly(
        &mut self,
        samples: &[f32],
        phrasebook: &Phrasebook,
        roster: &Roster,
    ) -> Result<Heard, RecognitionError> {
        Ok(self.hear(samples, phrasebook, roster)?.in_doubt())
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
