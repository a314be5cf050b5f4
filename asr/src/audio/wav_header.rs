//! Finds the format and the samples in a RIFF, RIFX or RF64 file.
//!
//! Loggers write the header first and correct its lengths last, if they live that long. So a
//! length is believed only when the file agrees with it.

use std::io::{Read, Seek, SeekFrom};

use super::{AudioError, Layout};

const FORMAT_EXTENSIBLE: u16 = 0xFFFE;
const CHUNK_HEADER_BYTES: u64 = 8;
const ID3V1_TAG_BYTES: u64 = 128;

/// Real files have a handful of chunks before their samples.
const MAX_CHUNKS: usize = 1_000;

pub(super) struct Header {
    pub format_tag: u16,
    pub layout: Layout,
    /// Bytes in one frame of PCM, or in one block of a compressed format.
    pub block_bytes: usize,
    pub bits_per_sample: u16,
    pub big_endian: bool,
    pub data_bytes: u64,
}

pub(super) fn is_wav(magic: &[u8]) -> bool {
    matches!(magic.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && magic.get(8..12).is_none_or(|form| form == b"WAVE")
}

/// Leaves `source` at the first sample.
pub(super) fn read(source: &mut (impl Read + Seek)) -> Result<Header, AudioError> {
    let file_bytes = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let big_endian = read_array::<12>(source)?.starts_with(b"RIFX");
    let mut chunks = Chunks { source, file_bytes, big_endian };

    let (mut format, mut data, mut rf64_data_bytes) = (None, None, None);
    let mut position = 12;
    for _ in 0..MAX_CHUNKS {
        let Some((id, size)) = chunks.at(position)? else {
            break;
        };
        let body = position + CHUNK_HEADER_BYTES;
        match &id {
            b"fmt " => format = Some(chunks.format(size)?),
            b"ds64" => {
                let _riff_bytes = read_array::<8>(chunks.source)?;
                rf64_data_bytes = Some(u64::from_le_bytes(read_array(chunks.source)?));
            }
            b"data" => data = Some((body, rf64_data_bytes.unwrap_or(size))),
            _ => {}
        }
        if format.is_some() && data.is_some() {
            break;
        }
        position = chunks.next_after(body + size)?.unwrap_or(body + size + size % 2);
    }

    let missing = |what| AudioError::Damaged(format!("its WAV header has no {what} chunk"));
    let mut header = format.ok_or_else(|| missing("format"))?;
    let (start, stated) = data.ok_or_else(|| missing("data"))?;
    let available = file_bytes - start;
    let is_truthful = stated <= available
        && (chunks.next_after(start + stated)?.is_some()
            || stated > 0 && available - stated <= ID3V1_TAG_BYTES + 1);
    header.data_bytes = if is_truthful { stated } else { available };
    source.seek(SeekFrom::Start(start))?;
    Ok(header)
}

struct Chunks<'a, R> {
    source: &'a mut R,
    file_bytes: u64,
    big_endian: bool,
}

impl<R: Read + Seek> Chunks<'_, R> {
    /// The name and size of the chunk at `position`, leaving the source at its body.
    fn at(&mut self, position: u64) -> Result<Option<([u8; 4], u64)>, AudioError> {
        if position + CHUNK_HEADER_BYTES > self.file_bytes {
            return Ok(None);
        }
        self.source.seek(SeekFrom::Start(position))?;
        let id = read_array(self.source)?;
        let size = read_array::<4>(self.source)?;
        Ok(Some((id, self.number(&size).into())))
    }

    /// Where a believable chunk follows `end`. Not every writer pads odd chunks.
    fn next_after(&mut self, end: u64) -> Result<Option<u64>, AudioError> {
        for position in [end, end + 1] {
            if let Some((id, size)) = self.at(position)?
                && id.iter().all(|&c| c.is_ascii_alphanumeric() || b" _".contains(&c))
                && (&id == b"data" || position + size <= self.file_bytes)
            {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    fn format(&mut self, size: u64) -> Result<Header, AudioError> {
        let mut body = Vec::new();
        self.source.by_ref().take(size.min(40)).read_to_end(&mut body)?;
        let field = |at: usize, bytes: usize| match body.get(at..at + bytes) {
            Some(field) => Ok(self.number(field)),
            None => Err(AudioError::Damaged("its WAV header is cut short".into())),
        };
        let format_tag = match field(0, 2)? as u16 {
            FORMAT_EXTENSIBLE if self.big_endian => field(24, 2)?.max(field(26, 2)?) as u16,
            FORMAT_EXTENSIBLE => field(24, 2)? as u16,
            tag => tag,
        };
        Ok(Header {
            format_tag,
            layout: Layout::new(field(4, 4)?, field(2, 2)? as usize)?,
            block_bytes: field(12, 2)? as usize,
            bits_per_sample: field(14, 2)? as u16,
            big_endian: self.big_endian,
            data_bytes: 0,
        })
    }

    fn number(&self, bytes: &[u8]) -> u32 {
        let append = |number, &byte| number << 8 | u32::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }
}

fn read_array<const N: usize>(source: &mut impl Read) -> Result<[u8; N], AudioError> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes)?;
    Ok(bytes)
}
