//! Everything but WAV: FLAC, MP3, AAC, M4A, Ogg and WebM, through symphonia.

use std::io::ErrorKind;
use std::time::Duration;

use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

use super::{AudioError, Decoder, Layout};

const OPUS_RATE: u32 = 48_000;
/// A packet holds 120 ms at most.
const MOST_OPUS_FRAMES: usize = OPUS_RATE as usize * 120 / 1_000;

/// A stream that was joined in the middle starts with a few packets that cannot be decoded, and
/// an archive may have the odd bad one. More than this in a row is damage.
const MAX_BAD_PACKETS: usize = 25;

/// How files start that hold audio, but not in a form that can be read here.
const FOREIGN_FORMATS: [(&[u8], &str); 8] = [
    (b"#!AMR", "the AMR codec"),
    (b"FORM", "the AIFF format"),
    (b".snd", "the Sun AU format"),
    (b"caff", "the Core Audio (CAF) format"),
    (b"riff", "the Wave64 format"),
    (b"wvpk", "the WavPack codec"),
    (b"\x30\x26\xB2\x75", "the Windows Media Audio (WMA) codec"),
    (b"\x0B\x77", "the AC-3 codec"),
];

pub(super) fn open(
    source: Box<dyn MediaSource>,
    magic: &[u8],
) -> Result<Box<dyn Decoder>, AudioError> {
    if let Some((_, name)) = FOREIGN_FORMATS.iter().find(|(start, _)| magic.starts_with(start)) {
        return Err(AudioError::Unsupported((*name).into()));
    }
    let is_marked = matches!(magic, [b'I', b'D', b'3', ..] | [0xFF, 0xE0..=0xFF, ..])
        || matches!(magic.get(..4), Some(b"fLaC" | b"OggS" | b"\x1A\x45\xDF\xA3"))
        || magic.get(4..8) == Some(b"ftyp");
    let stream = MediaSourceStream::new(source, Default::default());
    let format = symphonia::default::get_probe()
        .probe(&Default::default(), stream, Default::default(), Default::default())
        .map_err(|error| if is_marked { error.into() } else { AudioError::UnknownFormat })?;
    let track = Track::first_of(format.as_ref())?;
    Ok(Box::new(Container { format, track, is_marked, layout: None, bad_packets: 0 }))
}

struct Container {
    format: Box<dyn FormatReader>,
    track: Track,
    /// Whether the file began like audio. Other data often looks like MP3 somewhere inside.
    is_marked: bool,
    /// Of the last packet that decoded.
    layout: Option<Layout>,
    bad_packets: usize,
}

impl Container {
    fn failure(&self, error: AudioError) -> AudioError {
        if self.is_marked || self.layout.is_some() { error } else { AudioError::UnknownFormat }
    }
}

impl Decoder for Container {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Layout>, AudioError> {
        loop {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track.id => packet,
                Ok(Some(_)) => continue,
                Err(Error::ResetRequired) => {
                    self.track = Track::first_of(self.format.as_ref())?;
                    continue;
                }
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
                Ok(None) => break,
                Err(error) => return Err(self.failure(error.into())),
            };
            // A codec is tied to one layout, so a fresh one gets a second try: the file may have
            // been joined from several.
            let decoded = self.track.codec.decode(&packet, samples).or_else(|_| {
                self.track.codec = Codec::new(&self.track.parameters)?;
                self.track.codec.decode(&packet, samples)
            });
            match decoded {
                Ok(layout) => (self.layout, self.bad_packets) = (Some(layout), 0),
                Err(error) if self.bad_packets == MAX_BAD_PACKETS => {
                    return Err(self.failure(error));
                }
                Err(_) => {
                    self.bad_packets += 1;
                    // Silence as long as the last packet keeps later times right.
                    samples.fill(0.0);
                }
            }
            if self.layout.is_some() {
                return Ok(self.layout);
            }
        }
        match self.layout {
            Some(_) => Ok(None),
            None => Err(self.failure(AudioError::Damaged("it holds no complete audio".into()))),
        }
    }

    fn duration(&self) -> Option<Duration> {
        self.track.duration
    }
}

struct Track {
    id: u32,
    parameters: AudioCodecParameters,
    codec: Codec,
    duration: Option<Duration>,
}

impl Track {
    fn first_of(format: &dyn FormatReader) -> Result<Self, AudioError> {
        let unknown =
            || AudioError::Unsupported("a file with no audio track of a known codec".into());
        let track = format.default_track(TrackType::Audio).ok_or_else(unknown)?;
        let parameters = track.codec_params.as_ref().and_then(|codec| codec.audio());
        let parameters = parameters.ok_or_else(unknown)?.clone();
        let duration = track.num_frames.zip(parameters.sample_rate).and_then(|(frames, rate)| {
            Duration::try_from_secs_f64(frames as f64 / f64::from(rate)).ok()
        });
        Ok(Self { id: track.id, codec: Codec::new(&parameters)?, parameters, duration })
    }
}

enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(opus::Decoder, Layout),
}

impl Codec {
    fn new(parameters: &AudioCodecParameters) -> Result<Self, AudioError> {
        let unsupported = || AudioError::Unsupported(codec_name(parameters.codec));
        if parameters.codec == CODEC_ID_OPUS {
            let channels = parameters.channels.as_ref().map_or(1, |channels| channels.count());
            let sides = match channels {
                1 => opus::Channels::Mono,
                2 => opus::Channels::Stereo,
                _ => return Err(unsupported()),
            };
            let decoder = opus::Decoder::new(OPUS_RATE, sides).map_err(|_| unsupported())?;
            return Ok(Self::Opus(decoder, Layout::new(OPUS_RATE, channels)?));
        }
        match symphonia::default::get_codecs().make_audio_decoder(parameters, &Default::default()) {
            Ok(decoder) => Ok(Self::Symphonia(decoder)),
            Err(Error::Unsupported(_)) => Err(unsupported()),
            Err(error) => Err(error.into()),
        }
    }

    /// Leaves `samples` as long as it was if the packet is bad.
    fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Result<Layout, AudioError> {
        match self {
            Self::Symphonia(decoder) => {
                let audio = decoder.decode(packet)?;
                let layout = Layout::new(audio.spec().rate(), audio.spec().channels().count())?;
                audio.copy_to_vec_interleaved(samples);
                Ok(layout)
            }
            // libopus would take it for a lost packet, and make up sound in its place.
            Self::Opus(..) if packet.data.is_empty() => {
                Err(AudioError::Damaged("Opus: an empty packet".into()))
            }
            Self::Opus(decoder, layout) => {
                let mut decoded = vec![0.0; MOST_OPUS_FRAMES * layout.channels];
                let frames = decoder
                    .decode_float(&packet.data, &mut decoded, false)
                    .map_err(|error| AudioError::Damaged(format!("Opus: {error}")))?;
                let end = frames.saturating_sub(packet.trim_end.get() as usize);
                let start = end.min(packet.trim_start.get() as usize);
                samples.clear();
                samples.extend(&decoded[start * layout.channels..end * layout.channels]);
                Ok(*layout)
            }
        }
    }
}

fn codec_name(codec: AudioCodecId) -> String {
    let name = match codec {
        CODEC_ID_AAC => "HE-AAC or multi-channel AAC",
        CODEC_ID_OPUS => "multi-channel Opus",
        CODEC_ID_ALAC => "Apple Lossless (ALAC)",
        CODEC_ID_AC3 | CODEC_ID_EAC3 => "AC-3",
        CODEC_ID_MP1 | CODEC_ID_MP2 => "MPEG layer 1 or 2 (MP2)",
        CODEC_ID_SPEEX => "Speex",
        CODEC_ID_WMA => "Windows Media Audio (WMA)",
        other => return format!("the codec {other}"),
    };
    format!("the {name} codec")
}
