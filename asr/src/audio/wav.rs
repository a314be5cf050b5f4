//! WAV samples. Symphonia's own WAV reader refuses RF64, RIFX, GSM and wrong lengths, so the
//! blocks are cut here and handed to its codecs.

use std::io::{Read, Take};
use std::time::Duration;

use oxideav_gsm::{DecoderState, MSGSM_BLOCK_LEN, MSGSM_BLOCK_SAMPLES, UnpackedFrame};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::io::{MediaSource, ReadOnlySource};
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{self, Timestamp};

use super::wav_header::{self, Header};
use super::{AudioError, Decoder, Layout, SAMPLE_RATE, container};

const FORMAT_PCM: u16 = 0x01;
const FORMAT_MS_ADPCM: u16 = 0x02;
const FORMAT_FLOAT: u16 = 0x03;
const FORMAT_A_LAW: u16 = 0x06;
const FORMAT_MU_LAW: u16 = 0x07;
const FORMAT_IMA_ADPCM: u16 = 0x11;
const FORMAT_GSM: u16 = 0x31;
const FORMAT_MP3: u16 = 0x55;

const PCM_FRAMES_PER_READ: usize = 8_192;
const I16_FULL_SCALE: f32 = 32_768.0;

/// Writes 16 kHz mono samples as a 16-bit WAV file.
pub fn encode_wav(samples: &[f32]) -> Vec<u8> {
    let data_bytes = u32::try_from(samples.len() * 2).unwrap_or(u32::MAX);
    let mut file = Vec::with_capacity(44 + samples.len() * 2);
    file.extend(b"RIFF");
    file.extend(data_bytes.saturating_add(36).to_le_bytes());
    file.extend(b"WAVEfmt ");
    file.extend(16u32.to_le_bytes());
    file.extend([FORMAT_PCM, 1].map(u16::to_le_bytes).as_flattened());
    file.extend([SAMPLE_RATE, SAMPLE_RATE * 2].map(u32::to_le_bytes).as_flattened());
    file.extend([2, 16].map(u16::to_le_bytes).as_flattened());
    file.extend(b"data");
    file.extend(data_bytes.to_le_bytes());
    file.extend(samples.iter().flat_map(|s| ((s * I16_FULL_SCALE).round() as i16).to_le_bytes()));
    file
}

pub(super) fn open(mut source: Box<dyn MediaSource>) -> Result<Box<dyn Decoder>, AudioError> {
    let header = wav_header::read(&mut source)?;
    let data = source.take(header.data_bytes);
    if header.format_tag == FORMAT_MP3 {
        return container::open(Box::new(ReadOnlySource::new(data)), &[]);
    }
    let blocks = Blocks::of(&header)?;
    let frames = header.data_bytes / blocks.bytes as u64 * blocks.frames as u64;
    Ok(Box::new(Wav {
        data,
        layout: header.layout,
        duration: Duration::from_secs_f64(frames as f64 / f64::from(header.layout.rate)),
        blocks,
        bytes: Vec::new(),
    }))
}

struct Wav {
    data: Take<Box<dyn MediaSource>>,
    layout: Layout,
    duration: Duration,
    blocks: Blocks,
    bytes: Vec<u8>,
}

/// The smallest pieces that decode by themselves.
struct Blocks {
    codec: Codec,
    bytes: usize,
    frames: usize,
}

enum Codec {
    Pcm(Box<dyn AudioDecoder>),
    Adpcm(Box<dyn AudioDecoder>),
    Gsm(Box<DecoderState>),
}

impl Blocks {
    fn of(header: &Header) -> Result<Self, AudioError> {
        let channels = header.layout.channels;
        match header.format_tag {
            FORMAT_PCM | FORMAT_FLOAT | FORMAT_A_LAW | FORMAT_MU_LAW => {
                // 24-bit samples may sit in 32-bit slots, which only the block size shows.
                let width = usize::from(header.bits_per_sample.div_ceil(8))
                    .max(header.block_bytes / channels);
                let decoder = decoder_for(pcm_codec(header, width)?, header.layout, 1)?;
                Ok(Self { codec: Codec::Pcm(decoder), bytes: width * channels, frames: 1 })
            }
            FORMAT_IMA_ADPCM => Self::adpcm(header, CODEC_ID_ADPCM_IMA_WAV, 4, 1),
            FORMAT_MS_ADPCM => Self::adpcm(header, CODEC_ID_ADPCM_MS, 7, 2),
            FORMAT_GSM if channels == 1 => Ok(Self {
                codec: Codec::Gsm(Box::new(DecoderState::new())),
                bytes: MSGSM_BLOCK_LEN,
                frames: MSGSM_BLOCK_SAMPLES,
            }),
            tag => Err(AudioError::Unsupported(match codec_name(tag) {
                Some(name) => format!("the {name} codec (WAV format 0x{tag:04X})"),
                None => format!("the codec of WAV format 0x{tag:04X}"),
            })),
        }
    }

    /// Each channel's preamble holds the first frames. After it a byte is two samples.
    fn adpcm(
        header: &Header,
        codec: AudioCodecId,
        preamble_bytes: usize,
        preamble_frames: usize,
    ) -> Result<Self, AudioError> {
        let (bytes, channels) = (header.block_bytes, header.layout.channels);
        if header.bits_per_sample != 4 || channels > 2 {
            let bits = header.bits_per_sample;
            return Err(AudioError::Unsupported(format!("{bits}-bit {channels}-channel ADPCM")));
        }
        let body = (bytes / channels)
            .checked_sub(preamble_bytes)
            .ok_or_else(|| AudioError::Damaged(format!("ADPCM blocks of {bytes} bytes")))?;
        let frames = preamble_frames + body * 2;
        let codec = Codec::Adpcm(decoder_for(codec, header.layout, frames)?);
        Ok(Self { codec, bytes, frames })
    }
}

impl Decoder for Wav {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<Layout>, AudioError> {
        let Blocks { codec, bytes: block_bytes, frames } = &mut self.blocks;
        let wanted = match codec {
            Codec::Pcm(_) => *block_bytes * PCM_FRAMES_PER_READ,
            _ => *block_bytes,
        };
        self.bytes.clear();
        let read = self.data.by_ref().take(wanted as u64).read_to_end(&mut self.bytes)?;
        if read == 0 {
            return Ok(None);
        }
        samples.clear();
        match codec {
            Codec::Pcm(decoder) => {
                let packet = packet(&self.bytes, read / *block_bytes);
                decoder.decode_ref(&packet)?.copy_to_vec_interleaved(samples);
            }
            Codec::Adpcm(decoder) => {
                // A last block that is cut short still holds the end of the last word.
                self.bytes.resize(wanted, 0);
                let channels = self.layout.channels;
                let present = frames.saturating_sub(((wanted - read) * 2).div_ceil(channels));
                let decoded = decoder.decode_ref(&packet(&self.bytes, *frames));
                if read == wanted || decoded.is_ok() {
                    decoded?.copy_to_vec_interleaved(samples);
                }
                samples.truncate(present * channels);
            }
            Codec::Gsm(decoder) => {
                if let Ok((first, second)) = UnpackedFrame::pair_from_msgsm_block(&self.bytes) {
                    let decoded = [first, second].map(|frame| decoder.decode_frame(&frame));
                    let decoded = decoded.as_flattened().iter();
                    samples.extend(decoded.map(|&sample| f32::from(sample) / I16_FULL_SCALE));
                }
            }
        }
        Ok(Some(self.layout))
    }

    fn duration(&self) -> Option<Duration> {
        Some(self.duration)
    }
}

fn packet(bytes: &[u8], frames: usize) -> PacketRef<'_> {
    PacketRef::new(0, Timestamp::ZERO, units::Duration::new(frames as u64), bytes)
}

fn decoder_for(
    codec: AudioCodecId,
    layout: Layout,
    frames_per_block: usize,
) -> Result<Box<dyn AudioDecoder>, AudioError> {
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(codec)
        .with_sample_rate(layout.rate)
        .with_channels(Channels::Discrete(layout.channels as u16))
        .with_frames_per_block(frames_per_block as u64)
        .with_max_frames_per_packet(frames_per_block as u64);
    Ok(symphonia::default::get_codecs().make_audio_decoder(&parameters, &Default::default())?)
}

fn pcm_codec(header: &Header, width: usize) -> Result<AudioCodecId, AudioError> {
    let (little, big) = match (header.format_tag, width) {
        (FORMAT_PCM, 1) => return Ok(CODEC_ID_PCM_U8),
        (FORMAT_A_LAW, 1) => return Ok(CODEC_ID_PCM_ALAW),
        (FORMAT_MU_LAW, 1) => return Ok(CODEC_ID_PCM_MULAW),
        (FORMAT_PCM, 2) => (CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE),
        (FORMAT_PCM, 3) => (CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE),
        (FORMAT_PCM, 4) => (CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE),
        (FORMAT_FLOAT, 4) => (CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE),
        (FORMAT_FLOAT, 8) => (CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE),
        _ => return Err(AudioError::Unsupported(format!("{}-bit PCM", width * 8))),
    };
    Ok(if header.big_endian { big } else { little })
}

/// Codecs that telephone and radio loggers are known to put in WAV files.
fn codec_name(format_tag: u16) -> Option<&'static str> {
    Some(match format_tag {
        0x10 | 0x17 => "Dialogic (OKI) ADPCM",
        0x14 | 0x42 | 0x111 | 0xA100 => "G.723",
        0x22 => "DSP Group TrueSpeech",
        FORMAT_GSM => "multi-channel GSM 6.10",
        0x40 => "G.721",
        0x45 | 0x64 => "G.726",
        0x50 => "MPEG layer 2",
        0x57 | 0x58 => "AMR",
        0x65 | 0x28F => "G.722",
        0x83 | 0x133 => "G.729",
        0xFF | 0x1600 | 0x1610 => "AAC in WAV",
        0x0A | 0x160..=0x163 => "Windows Media Audio",
        0x2000 => "AC-3",
        0xA109 => "Speex",
        _ => return None,
    })
}
