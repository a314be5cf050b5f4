//! Audio to words and evidence: decoding, the speech gate, whisper and verification.

pub mod audio;
