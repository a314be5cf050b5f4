//! The boundary with whisper.cpp: encode a clip once, then ask what could follow any tokens.

use crate::models::{self, ModelError, Progress};
use crate::vocabulary::{Token, Vocabulary};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use whisper_rs::{
    FullParams, SamplingStrategy, WhisperContext, WhisperContextParameters, WhisperState,
};

/// The encoder takes one position for each 20 ms.
pub(crate) const POSITIONS_PER_SECOND: usize = 50;
pub(crate) const FULL_WINDOW: usize = 30 * POSITIONS_PER_SECOND;

/// Called between steps, so that background work can stand aside. It says whether to go on.
pub(crate) type Pause = Arc<Mutex<Box<dyn Fn() -> bool + Send>>>;

/// Why speech could not be recognised.
#[derive(Debug, thiserror::Error)]
pub enum RecognitionError {
    #[error("whisper failed: {0}")]
    Whisper(#[from] whisper_rs::WhisperError),
    #[error("whisper gave results that are not numbers: the model is damaged, so fetch it again")]
    NotNumbers,
    #[error("the recognizer failed its self-test: it heard {0:?}")]
    SelfTest(String),
    #[error("the work was no longer wanted")]
    Abandoned,
}

/// Whether whisper.cpp was built with tinyBLAS, which recognises about a third faster.
pub fn is_tuned_build() -> bool {
    whisper_rs::print_system_info().contains("LLAMAFILE = 1")
}

/// Whisper's weights in memory. Clones share them.
#[derive(Clone)]
pub struct Model(Arc<Loaded>);

struct Loaded {
    path: PathBuf,
    context: WhisperContext,
    vocabulary: Vocabulary,
}

impl Model {
    /// Opens a ggml file, or a model of the catalogue, which is fetched if the cache lacks it.
    pub fn open(name_or_path: &str) -> Result<Self, ModelError> {
        Self::open_with_progress(name_or_path, &|_| {})
    }

    pub fn open_with_progress(
        name_or_path: &str,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self, ModelError> {
        let (path, weights) = models::load(name_or_path, progress)?;
        // Without a logging feature, this silences whisper.cpp.
        whisper_rs::install_logging_hooks();
        let unusable = |problem: String| ModelError::Unusable { path: path.clone(), problem };
        let mut parameters = WhisperContextParameters::default();
        // It is slower on a CPU, and reads past a fitted window into the previous clip.
        parameters.flash_attn(false);
        let context = WhisperContext::new_from_buffer_with_params(&weights, parameters)
            .map_err(|_| unusable("whisper.cpp cannot load it".into()))?;
        let spellings: Vec<Vec<u8>> = (0..context.token_eot())
            .map(|token| context.token_to_bytes(token).unwrap_or_default().to_vec())
            .collect();
        Ok(Self(Arc::new(Loaded { path, context, vocabulary: Vocabulary::new(spellings) })))
    }

    pub fn path(&self) -> &Path {
        &self.0.path
    }

    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        &self.0.vocabulary
    }

    /// What the decoder is given before the first word: "transcribe English".
    /// There is never a prompt: on bad audio it comes back as the transcript, and it bends numbers.
    fn opening(&self) -> Vec<Token> {
        let context = &self.0.context;
        let mut tokens = vec![context.token_sot()];
        if context.is_multilingual() {
            tokens.extend([context.token_lang(0), context.token_transcribe()]);
        }
        tokens
    }
}

/// One encoded clip, and the decoder's place in it. Its buffers are reused from clip to clip.
pub(crate) struct Whisper {
    model: Model,
    pause: Pause,
    state: WhisperState,
    threads: usize,
    /// The tokens whose keys and values the decoder holds.
    decoded: Vec<Token>,
}

impl Whisper {
    pub fn new(model: &Model, threads: usize, pause: Pause) -> Result<Self, RecognitionError> {
        let state = model.0.context.create_state()?;
        Ok(Self {
            model: model.clone(),
            pause,
            state,
            threads: threads.max(1),
            decoded: Vec::new(),
        })
    }

    /// Encodes `samples` in a window of `positions`, padded with silence.
    pub fn encode(&mut self, samples: &[f32], positions: usize) -> Result<(), RecognitionError> {
        wait(&self.pause)?;
        // Only `full` can set the window. Told to stop after 100 ms, it makes the spectrogram,
        // sets the window, and returns before it encodes or decodes anything.
        let mut parameters = FullParams::new(SamplingStrategy::Greedy { best_of: 1 });
        parameters.set_n_threads(self.threads as i32);
        parameters.set_print_progress(false);
        parameters.set_audio_ctx(positions as i32);
        parameters.set_duration_ms(100);
        self.state.full(parameters, samples)?;
        self.decoded.clear();
        Ok(self.state.encode(0, self.threads)?)
    }

    /// The logits of each text token, and of the end, after the words so far.
    pub fn logits_after(&mut self, words: &[Token]) -> Result<&[f32], RecognitionError> {
        let end = self.model.vocabulary().end();
        let without_times = [self.model.0.context.token_not()];
        Ok(&self.decode(&[&self.model.opening(), &without_times[..], words].concat())?
            [..=end as usize])
    }

    /// The token for the clip's start. The times of later positions follow it, in order.
    pub fn first_time(&self) -> Token {
        self.model.0.context.token_beg()
    }

    /// The logits of every token, in a transcript that has a time before and after each sentence.
    pub fn timed_logits_after(&mut self, tokens: &[Token]) -> Result<&[f32], RecognitionError> {
        self.decode(&[&self.model.opening(), tokens].concat())
    }

    /// Whisper's own estimate that the clip holds no speech.
    pub fn chance_of_no_speech(&mut self) -> Result<f32, RecognitionError> {
        let (start, no_speech) =
            (self.model.0.context.token_sot(), self.model.0.context.token_nosp());
        let logits = self.decode(&[start])?;
        Ok(logits
            .iter()
            .map(|logit| (logit - logits[no_speech as usize]).exp())
            .sum::<f32>()
            .recip())
    }

    /// Decodes only the tokens that differ from the last call's.
    fn decode(&mut self, tokens: &[Token]) -> Result<&[f32], RecognitionError> {
        wait(&self.pause)?;
        let (&last, before) = tokens.split_last().expect("every sequence starts with an opening");
        let kept = before.iter().zip(&self.decoded).take_while(|(new, old)| new == old).count();
        self.decoded.truncate(kept);
        // whisper-rs shows only the first row of a batch, so the last token goes alone.
        if kept < before.len() {
            self.state.decode(&before[kept..], kept, self.threads)?;
        }
        self.state.decode(&[last], before.len(), self.threads)?;
        self.decoded.extend(&tokens[kept..]);
        Ok(self.state.get_logits()?)
    }
}

fn wait(pause: &Pause) -> Result<(), RecognitionError> {
    let goes_on = pause.lock().unwrap_or_else(PoisonError::into_inner)();
    goes_on.then_some(()).ok_or(RecognitionError::Abandoned)
}
