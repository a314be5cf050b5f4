//! Audio files as loggers save them, read as 16 kHz mono samples.
//!
//! A file is known by its content, never by its name. It passes through three stages, each of
//! which holds a bounded amount: a decoder ([`wav`] or [`container`]), the [`mixdown`] of its
//! channels, and the [`Resampler`]. Channels that hold different talk can be read apart, as [`Sides`].

mod container;
mod containment;
mod error;
mod mixdown;
mod resample;
mod sides;
#[cfg(test)]
mod tests;
mod wav;
mod wav_header;

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use symphonia::core::io::MediaSource;
use tempfile::NamedTempFile;

use containment::contained;
pub use containment::is_panic_contained;
pub use error::AudioError;
use mixdown::Mixdown;
pub use resample::Resampler;
pub use sides::Sides;
pub use wav::encode_wav;

/// Samples a second of all audio past this module.
pub const SAMPLE_RATE: u32 = 16_000;

const RATES_HZ: std::ops::RangeInclusive<u32> = 1_000..=768_000;
const MAX_CHANNELS: usize = 32;

/// How many bytes at the start of a file are enough to tell what kind it is.
const MAGIC_BYTES: u64 = 16;

/// Reads a whole file, refusing one that plays for longer than `limit`.
pub fn read_clip(path: impl AsRef<Path>, limit: Duration) -> Result<Vec<f32>, AudioError> {
    AudioReader::open(path)?.read_to_end(limit)
}

/// Like [`read_clip`], for a file that is already in memory.
pub fn decode_clip(bytes: Vec<u8>, limit: Duration) -> Result<Vec<f32>, AudioError> {
    AudioReader::from_source(Box::new(Cursor::new(bytes)))?.read_to_end(limit)
}

/// How samples are laid out in time. It may change within a file that was joined from several.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Layout {
    rate: u32,
    channels: usize,
}

impl Layout {
    fn new(rate: u32, channels: usize) -> Result<Self, AudioError> {
        if !Resampler::RATES.contains(&rate) {
            return Err(AudioError::SampleRate(rate));
        }
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(AudioError::Channels(channels));
        }
        Ok(Self { rate, channels })
    }
}

trait Decoder: Send {
    /// Replaces `samples` with the next interleaved samples. `None` at the end of the file.
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Layout>, AudioError>;

    fn duration(&self) -> Option<Duration>;
}

/// Audio that can be read from its start more than once.
enum Input {
    File(PathBuf),
    Piped(NamedTempFile),
    Memory(Arc<[u8]>),
}

impl Input {
    fn at(path: &Path) -> Result<Self, AudioError> {
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            return Err(AudioError::Folder);
        }
        if metadata.is_file() {
            return Ok(Self::File(path.to_owned()));
        }
        // Decoders seek and a pipe cannot, so it is spooled first.
        const MAX_PIPED_BYTES: u64 = 1 << 30;
        let (mut pipe, mut spool) =
            (File::open(path)?.take(MAX_PIPED_BYTES), NamedTempFile::new()?);
        if std::io::copy(&mut pipe, &mut spool)? == MAX_PIPED_BYTES {
            return Err(AudioError::Unsupported("a pipe of 1 GiB or more".into()));
        }
        Ok(Self::Piped(spool))
    }

    fn reader(&self) -> Result<AudioReader, AudioError> {
        AudioReader::from_source(match self {
            Self::File(path) => Box::new(File::open(path)?),
            Self::Piped(spool) => Box::new(spool.reopen()?),
            Self::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }
}

/// Streams a file of any length as chunks of about a second.
pub struct AudioReader {
    decoder: Box<dyn Decoder>,
    /// The one channel to read, in place of the mix.
    side: Option<usize>,
    conversion: Option<Conversion>,
    decoded: Vec<f32>,
    ready: Vec<f32>,
    handed_out: usize,
    ended: bool,
    /// Reported after the audio that came before it, so that none of that is lost.
    failure: Option<AudioError>,
}

impl AudioReader {
    pub fn open(path: impl AsRef<Path>) -> Result<Self, AudioError> {
        Input::at(path.as_ref())?.reader()
    }

    fn from_source(mut source: Box<dyn MediaSource>) -> Result<Self, AudioError> {
        let mut magic = Vec::new();
        source.by_ref().take(MAGIC_BYTES).read_to_end(&mut magic)?;
        source.rewind()?;
        let decoder = if magic.is_empty() {
            return Err(AudioError::Empty);
        } else if wav_header::is_wav(&magic) {
            contained(|| wav::open(source))?
        } else {
            contained(|| container::open(source, &magic))?
        };
        Ok(Self {
            decoder,
            side: None,
            conversion: None,
            decoded: Vec::new(),
            ready: Vec::new(),
            handed_out: 0,
            ended: false,
            failure: None,
        })
    }

    /// The playing time that the file states, if it does: good for a progress bar.
    pub fn duration(&self) -> Option<Duration> {
        self.decoder.duration()
    }

    fn read_to_end(self, limit: Duration) -> Result<Vec<f32>, AudioError> {
        let most = (limit.as_secs_f64() * f64::from(SAMPLE_RATE)) as usize;
        let mut samples = Vec::new();
        for chunk in self {
            samples.extend(chunk?);
            if samples.len() > most {
                return Err(AudioError::TooLong(limit));
            }
        }
        Ok(samples)
    }

    /// Decodes one packet, and says whether the file goes on.
    fn advance(&mut self) -> Result<bool, AudioError> {
        let Some(mut layout) = contained(|| self.decoder.decode(&mut self.decoded))? else {
            return match self.conversion {
                Some(_) => Ok(false),
                None => Err(AudioError::NoAudio),
            };
        };
        if self.decoded.is_empty() {
            return Ok(true);
        }
        if let Some(side) = self.side {
            let frames = self.decoded.chunks_exact(layout.channels);
            self.decoded = frames.map(|frame| frame.get(side).copied().unwrap_or(0.0)).collect();
            layout.channels = 1;
        }
        if let Some(previous) = self.conversion.take_if(|current| current.layout != layout) {
            previous.finish(&mut self.ready);
        }
        let conversion = match &mut self.conversion {
            Some(conversion) => conversion,
            none => none.insert(Conversion::new(layout)?),
        };
        conversion.push(&mut self.decoded, &mut self.ready);
        Ok(true)
    }
}

impl Iterator for AudioReader {
    type Item = Result<Vec<f32>, AudioError>;

    fn next(&mut self) -> Option<Self::Item> {
        const CHUNK: usize = SAMPLE_RATE as usize;
        if self.ready.len() - self.handed_out < CHUNK {
            self.ready.drain(..std::mem::take(&mut self.handed_out));
            while !self.ended && self.ready.len() < CHUNK {
                match self.advance() {
                    Ok(true) => continue,
                    Ok(false) => {}
                    Err(error) => self.failure = Some(error),
                }
                self.ended = true;
                if let Some(conversion) = self.conversion.take() {
                    conversion.finish(&mut self.ready);
                }
            }
        }
        let rest = &self.ready[self.handed_out..];
        if rest.is_empty() {
            return self.failure.take().map(Err);
        }
        let chunk = rest[..rest.len().min(CHUNK)].to_vec();
        self.handed_out += chunk.len();
        Some(Ok(chunk))
    }
}

/// From one layout to 16 kHz mono.
struct Conversion {
    layout: Layout,
    mixdown: Mixdown,
    resampler: Resampler,
}

impl Conversion {
    fn new(layout: Layout) -> Result<Self, AudioError> {
        Ok(Self { layout, mixdown: Mixdown::new(layout), resampler: Resampler::new(layout.rate)? })
    }

    fn push(&mut self, interleaved: &mut [f32], output: &mut Vec<f32>) {
        silence_nonsense(interleaved);
        self.resampler.push(self.mixdown.push(interleaved), output);
    }

    fn finish(mut self, output: &mut Vec<f32>) {
        self.resampler.push(self.mixdown.flush(), output);
        self.resampler.finish(output);
    }
}

fn silence_nonsense(samples: &mut [f32]) {
    // Some tools write floats on the scale of 32-bit integers. Nothing real is larger.
    const LARGEST: f32 = i32::MAX as f32;
    for sample in samples {
        if !(-LARGEST..=LARGEST).contains(sample) {
            *sample = 0.0;
        }
    }
}
