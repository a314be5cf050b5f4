//! Audio to words and evidence: decoding, the speech gate, whisper and verification.
//!
//! `docs/recognition.md` follows a transmission through these modules.

pub mod audio;
mod decoder;
mod gate;
mod hann;
mod listener;
pub mod models;
mod recognizer;
mod spectrogram;
mod transcript;
mod verify;
mod vocabulary;
mod whisper;

pub use recognizer::Recognizer;
pub use whisper::{Model, RecognitionError, is_tuned_build};
