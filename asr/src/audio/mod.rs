//! Audio files as loggers save them, read as 16 kHz mono samples.
//!
//! A file is known by its content, never by its name. It passes through three stages, each of
//! which holds a bounded amount: a decoder ([`wav`] or [`container`]), the [`mixdown`] of its
//! channels, and the [`Resampler`].

mod container;
mod containment;
mod error;
mod mixdown;
mod resample;
#[cfg(test)]
mod tests;
mod wav;
mod wav_header;

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::Path;
use std::time::Duration;

use symphonia::core::io::MediaSource;

use containment::contained;
pub use containment::is_panic_contained;
pub use error::AudioError;
use mixdown::Mixdown;
pub use resample::Resampler;
pub use wav::encode_wav;

/// Samples a second of all audio past this module.
pub const SAMPLE_RATE: u32 = 16_000;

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

/// Streams a file of any length as chunks of about a second.
pub struct AudioReader {
    decoder: Box<dyn Decoder>,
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
        let path = path.as_ref();
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            return Err(AudioError::Folder);
        }
        let file = File::open(path)?;
        if metadata.is_file() {
            return Self::from_source(Box::new(file));
        }
        // Decoders seek and a pipe cannot, so it is spooled first.
        const MAX_PIPED_BYTES: u64 = 1 << 30;
        let mut spool = tempfile::tempfile()?;
        if std::io::copy(&mut file.take(MAX_PIPED_BYTES), &mut spool)? == MAX_PIPED_BYTES {
            return Err(AudioError::Unsupported("a pipe of 1 GiB or more".into()));
        }
        spool.rewind()?;
        Self::from_source(Box::new(spool))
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
        let Some(layout) = contained(|| self.decoder.decode(&mut self.decoded))? else {
            return match self.conversion {
                Some(_) => Ok(false),
                None => Err(AudioError::NoAudio),
            };
        };
        if self.decoded.is_empty() {
            return Ok(true);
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
        // Some tools write floats on the scale of 32-bit integers. Nothing real is larger.
        const LARGEST: f32 = i32::MAX as f32;
        for sample in &mut *interleaved {
            if !(-LARGEST..=LARGEST).contains(sample) {
                *sample = 0.0;
            }
        }
        self.resampler.push(self.mixdown.push(interleaved), output);
    }

    fn finish(mut self, output: &mut Vec<f32>) {
        self.resampler.push(self.mixdown.flush(), output);
        self.resampler.finish(output);
    }
}
