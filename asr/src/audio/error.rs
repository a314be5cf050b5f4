use std::io;
use std::time::Duration;

use super::{MAX_CHANNELS, RATES_HZ};

const READABLE: &str = "WAV, FLAC, MP3, M4A, Ogg and WebM can be read";

/// Why audio could not be read. The caller adds the name of the file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AudioError {
    #[error("cannot be read: {0}")]
    Io(io::Error),
    #[error("this is a folder, not an audio file")]
    Folder,
    #[error("the file is empty")]
    Empty,
    #[error("the file is empty: it has a header but no audio")]
    NoAudio,
    #[error("not an audio file of a known format ({READABLE})")]
    UnknownFormat,
    #[error("{0} is not supported: convert it to PCM WAV or FLAC")]
    Unsupported(String),
    #[error("the file is damaged: {0}")]
    Damaged(String),
    #[error(
        "a sample rate of {0} Hz is outside the limits of {low} to {high} Hz",
        low = RATES_HZ.start(),
        high = RATES_HZ.end()
    )]
    SampleRate(u32),
    #[error("{0} channels is outside the limits of 1 to {MAX_CHANNELS}")]
    Channels(usize),
    #[error("the audio is too long: the limit for one clip is {} s", .0.as_secs())]
    TooLong(Duration),
}

impl From<io::Error> for AudioError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Damaged("it ends inside its header".into()),
            _ => Self::Io(error),
        }
    }
}

impl From<symphonia::core::errors::Error> for AudioError {
    fn from(error: symphonia::core::errors::Error) -> Self {
        use symphonia::core::errors::Error;
        match error {
            Error::IoError(error) => error.into(),
            Error::DecodeError(cause) | Error::Unsupported(cause) => Self::Damaged(cause.into()),
            other => Self::Damaged(other.to_string()),
        }
    }
}
