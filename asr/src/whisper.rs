//! The boundary with whisper.cpp: encode a clip once, then ask what could follow any tokens.

use crate::models::{self, ModelError, Progress};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use whisper_rs::{
    FullParams, SamplingStrategy, WhisperContext, WhisperContextParameters, WhisperState,
};

pub(crate) type Token = i32;

/// The encoder takes one position for each 20 ms.
pub(crate) const POSITIONS_PER_SECOND: usize = 50;
pub(crate) const FULL_WINDOW: usize = 30 * POSITIONS_PER_SECOND;

/// Why speech could not be recognised.
#[derive(Debug, thiserror::Error)]
pub enum RecognitionError {
    #[error("whisper failed: {0}")]
    Whisper(#[from] whisper_rs::WhisperError),
    #[error("whisper gave results that are not numbers: the model is damaged, so fetch it again")]
    NotNumbers,
    #[error("the recognizer failed its self-test: it heard {0:?}")]
    SelfTest(String),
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
    spellings: Vec<Vec<u8>>,
    tokens: HashMap<Vec<u8>, Token>,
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
        let tokens = spellings.iter().cloned().zip(0..).collect();
        Ok(Self(Arc::new(Loaded { path, context, spellings, tokens })))
    }

    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The token that ends a transcript. Text tokens come before it.
    pub(crate) fn end(&self) -> Token {
        self.0.context.token_eot()
    }

    pub(crate) fn spelling(&self, token: Token) -> &[u8] {
        self.0.spellings.get(token as usize).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn token(&self, spelling: &[u8]) -> Option<Token> {
        self.0.tokens.get(spelling).copied()
    }

    /// Byte-pair encoding, as whisper was trained: a token's number is the rank of its merge.
    /// whisper.cpp's own tokenizer takes the longest match instead, which the model finds strange.
    pub(crate) fn tokenize(&self, text: &str) -> Vec<Token> {
        let class = |byte: &u8| (byte.is_ascii_digit(), byte.is_ascii_punctuation());
        let pieces =
            (text.as_bytes()).chunk_by(|a, b| *b != b' ' && (*a == b' ' || class(a) == class(b)));
        let mut tokens = Vec::new();
        for piece in pieces {
            let mut cuts: Vec<usize> = (0..=piece.len()).collect();
            let merge = |cuts: &[usize]| {
                let pairs = cuts.windows(3).enumerate();
                pairs.filter_map(|(at, cut)| Some((self.token(&piece[cut[0]..cut[2]])?, at))).min()
            };
            while let Some((_, at)) = merge(&cuts) {
                cuts.remove(at + 1);
            }
            tokens.extend(cuts.windows(2).filter_map(|cut| self.token(&piece[cut[0]..cut[1]])));
        }
        tokens
    }

    /// What the decoder is given before the first word: any prompt, then "transcribe English".
    pub(crate) fn opening(&self, prompt: &str) -> Vec<Token> {
        let context = &self.0.context;
        let mut tokens = Vec::new();
        if !prompt.is_empty() {
            tokens.push(context.token_prev());
            tokens.extend(self.tokenize(prompt));
        }
        tokens.push(context.token_sot());
        if context.is_multilingual() {
            tokens.extend([context.token_lang(0), context.token_transcribe()]);
        }
        tokens.push(context.token_not());
        tokens
    }
}

/// One thread's use of a model. Its buffers are reused from clip to clip.
pub(crate) struct Whisper {
    pub model: Model,
    pub pause: Box<dyn Fn() + Send>,
    state: WhisperState,
    threads: usize,
    /// The tokens whose keys and values the decoder holds.
    decoded: Vec<Token>,
}

impl Whisper {
    pub fn new(model: &Model, threads: usize) -> Result<Self, RecognitionError> {
        let state = model.0.context.create_state()?;
        let pause = Box::new(|| {});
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
        (self.pause)();
        // Only `full` can set the window. Told to stop after 100 ms, it makes the spectrogram,
        // sets the window, and returns before it encodes or decodes anything.
        let mut parameters = FullParams::new(SamplingStrategy::Greedy { best_of: 1 });
        parameters.set_n_threads(self.threads as i32);
        parameters.set_audio_ctx(positions as i32);
        parameters.set_duration_ms(100);
        parameters.set_print_progress(false);
        self.state.full(parameters, samples)?;
        self.decoded.clear();
        Ok(self.state.encode(0, self.threads)?)
    }

    /// The log probability of each text token, and of the end, after `tokens`. Only the tokens that
    /// differ from the last call's are decoded.
    pub fn next(&mut self, tokens: &[Token]) -> Result<Vec<f32>, RecognitionError> {
        (self.pause)();
        let (&last, before) = tokens.split_last().expect("every sequence starts with an opening");
        let kept = before.iter().zip(&self.decoded).take_while(|(new, old)| new == old).count();
        self.decoded.truncate(kept);
        // whisper-rs shows only the first row of a batch, so the last token goes alone.
        if kept < before.len() {
            self.state.decode(&before[kept..], kept, self.threads)?;
        }
        self.state.decode(&[last], before.len(), self.threads)?;
        self.decoded.extend(&tokens[kept..]);
        log_softmax(&self.state.get_logits()?[..=self.model.end() as usize])
    }
}

fn log_softmax(logits: &[f32]) -> Result<Vec<f32>, RecognitionError> {
    /// Tokens this far below the best add nothing to the sum.
    const NEGLIGIBLE: f32 = -20.0;
    let best = logits.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    let relative = logits.iter().map(|logit| logit - best);
    let total: f32 = relative.filter(|x| *x > NEGLIGIBLE || x.is_nan()).map(f32::exp).sum();
    let offset = best + total.ln();
    if !offset.is_finite() {
        return Err(RecognitionError::NotNumbers);
    }
    Ok(logits.iter().map(|logit| logit - offset).collect())
}
