//! The boundary with whisper.cpp: encode a clip once, then ask what could follow any tokens.

use crate::audio::SAMPLE_RATE;
use crate::models::{self, CONTROL_TOKENS, ModelError, Progress, Weights};
use crate::spectrogram;
use crate::vocabulary::{Token, Vocabulary};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use whisper_rs::{
    FullParams, SamplingStrategy, WhisperContext, WhisperContextParameters, WhisperState,
};

/// The encoder takes one position for each 20 ms.
const POSITIONS_PER_SECOND: usize = 50;
const FULL_WINDOW: usize = 30 * POSITIONS_PER_SECOND;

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
    identity: String,
    stock: Arc<Network>,
    tuned: Option<Arc<Network>>,
}

/// One set of weights, and how it writes.
struct Network {
    context: WhisperContext,
    /// Then it hears only the radio's band, and writes only plain words.
    is_tuned: bool,
    vocabulary: Arc<Vocabulary>,
    /// What the decoder is given before the first word: "transcribe English, with no times".
    /// There is never a prompt: on bad audio it comes back as the transcript, and it bends numbers.
    opening: Vec<Token>,
}

impl Network {
    fn load(weights: Vec<u8>, is_tuned: bool) -> Option<Self> {
        let mut parameters = WhisperContextParameters::default();
        // It is slower on a CPU, and reads past a fitted window into the previous clip.
        parameters.flash_attn(false);
        let context = WhisperContext::new_from_buffer_with_params(&weights, parameters).ok()?;
        let (start, untimed) = (context.token_sot(), context.token_not());
        let (end, opening) = if is_tuned {
            let end = context.n_vocab() - CONTROL_TOKENS.len() as Token;
            (end, (end + 1..context.n_vocab()).collect())
        } else if context.is_multilingual() {
            (
                context.token_eot(),
                vec![start, context.token_lang(0), context.token_transcribe(), untimed],
            )
        } else {
            (context.token_eot(), vec![start, untimed])
        };
        let spelling = |token| context.token_to_bytes(token).unwrap_or_default().to_vec();
        let vocabulary = Arc::new(Vocabulary::new((0..end).map(spelling).collect()));
        Some(Self { context, is_tuned, vocabulary, opening })
    }
}

impl Model {
    /// Opens a ggml file, an adapter's `.safetensors` file, or a model of the catalogue, which is
    /// fetched if the cache lacks it.
    pub fn open(name_or_path: &str) -> Result<Self, ModelError> {
        Self::open_with_progress(name_or_path, &|_| {})
    }

    pub fn open_with_progress(
        name_or_path: &str,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self, ModelError> {
        let weights = models::load(name_or_path, progress)?;
        let identity = weights.identity(name_or_path);
        let Weights { path, stock, tuned, .. } = weights;
        // Without a logging feature, this silences whisper.cpp.
        whisper_rs::install_logging_hooks();
        let load = |weights, is_tuned| {
            Network::load(weights, is_tuned).map(Arc::new).ok_or_else(|| ModelError::Unusable {
                path: path.clone(),
                problem: "whisper.cpp cannot load it".into(),
            })
        };
        let (stock, tuned) =
            (load(stock, false)?, tuned.map(|weights| load(weights, true)).transpose()?);
        Ok(Self(Arc::new(Loaded { path, identity, stock, tuned })))
    }

    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// Its name and the start of its adapter's or file's SHA-256, such as `radio@1a2b3c4d`.
    pub fn identity(&self) -> &str {
        &self.0.identity
    }
}

/// One encoded clip, and the decoder's place in it. Its buffers are reused from clip to clip.
pub(crate) struct Whisper {
    network: Arc<Network>,
    pause: Pause,
    state: WhisperState,
    threads: usize,
    /// The encoder positions that the state is set to.
    window: usize,
    /// The tokens whose keys and values the decoder holds.
    decoded: Vec<Token>,
}

impl Whisper {
    /// One for the model's stock weights and, if it has them, one for its tuned weights.
    pub fn both(
        model: &Model,
        threads: usize,
        pause: &Pause,
    ) -> Result<(Self, Option<Self>), RecognitionError> {
        let new = |network: &Arc<Network>| {
            network.context.create_state().map(|state| Self {
                network: network.clone(),
                pause: pause.clone(),
                state,
                threads: threads.max(1),
                window: 0,
                decoded: Vec::new(),
            })
        };
        Ok((new(&model.0.stock)?, model.0.tuned.as_ref().map(new).transpose()?))
    }

    pub fn vocabulary(&self) -> Arc<Vocabulary> {
        self.network.vocabulary.clone()
    }

    /// Encodes `samples` in a window of at least `narrowest` positions, padded with silence.
    pub fn encode(&mut self, samples: &[f32], narrowest: usize) -> Result<(), RecognitionError> {
        wait(&self.pause)?;
        let positions = samples.len() * POSITIONS_PER_SECOND / SAMPLE_RATE as usize;
        // Silence shows the end, and stock weights need more of it. The kernels work in eights.
        let silence = if self.network.is_tuned { 3 } else { 40 };
        let window = (positions + silence).max(narrowest).next_multiple_of(8).min(FULL_WINDOW);
        if !self.network.is_tuned {
            self.prepare(samples, window)?;
        } else {
            if window != self.window {
                self.prepare(&[0.0; 400], window)?;
            }
            self.state.set_mel(&spectrogram::of_radio_band(samples, 2 * window))?;
        }
        self.decoded.clear();
        Ok(self.state.encode(0, self.threads)?)
    }

    /// Only `full` can set the window. Told to stop after 100 ms, it makes the spectrogram, sets
    /// the window, and returns before it encodes or decodes anything.
    fn prepare(&mut self, samples: &[f32], window: usize) -> Result<(), RecognitionError> {
        let mut parameters = FullParams::new(SamplingStrategy::Greedy { best_of: 1 });
        parameters.set_n_threads(self.threads as i32);
        parameters.set_print_progress(false);
        parameters.set_audio_ctx(window as i32);
        parameters.set_duration_ms(100);
        self.state.full(parameters, samples)?;
        self.window = window;
        Ok(())
    }

    /// The logits of each text token, and of the end, after the words so far. It decodes only the
    /// tokens that differ from the last call's.
    pub fn logits_after(&mut self, words: &[Token]) -> Result<&[f32], RecognitionError> {
        wait(&self.pause)?;
        let tokens = [&self.network.opening, words].concat();
        let (&last, before) = tokens.split_last().expect("every sequence starts with an opening");
        let kept = before.iter().zip(&self.decoded).take_while(|(new, old)| new == old).count();
        self.decoded.truncate(kept);
        // whisper-rs shows only the first row of a batch, so the last token goes alone.
        if kept < before.len() {
            self.state.decode(&before[kept..], kept, self.threads)?;
        }
        self.state.decode(&[last], before.len(), self.threads)?;
        self.decoded.extend(&tokens[kept..]);
        Ok(&self.state.get_logits()?[..=self.network.vocabulary.end() as usize])
    }
}

fn wait(pause: &Pause) -> Result<(), RecognitionError> {
    let goes_on = pause.lock().unwrap_or_else(PoisonError::into_inner)();
    goes_on.then_some(()).ok_or(RecognitionError::Abandoned)
}
