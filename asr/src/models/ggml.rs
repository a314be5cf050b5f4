//! Checks a ggml file's structure, which whisper.cpp trusts blindly, and quantises it as it loads.
//!
//! Eight-bit weights (q8_0) are faster, and no less accurate on radio replies. Making them in
//! memory leaves the official file as the only one to store and to trust.

use super::{Fields, invalid};
use half::f16;
use half::slice::HalfFloatSliceExt;
use half::vec::HalfFloatVecExt;
use std::io::{self, Read};

pub(super) const MAGIC: u32 = 0x6767_6d6c;
const F32: u32 = 0;
pub(super) const F16: u32 = 1;
const Q8_0: u32 = 8;
/// The header's code for q8_0 weights, in version 2 of the quantised formats.
const MOSTLY_Q8_0: u32 = 2007;
const BLOCK_VALUES: usize = 32;
/// Added to a small float, this leaves it rounded in the lowest bits, far faster than a cast does.
const ROUNDER: f32 = (3 << 22) as f32;

/// A multilingual model's tokens that are not text: the end, and then the four that open a
/// transcript (start, English, transcribe, no times).
pub(crate) const CONTROL_TOKENS: [usize; 5] = [50257, 50258, 50259, 50359, 50363];

/// Changes the values of the tensor with that name.
type Change<'a> = &'a dyn Fn(&str, &mut [f32]) -> io::Result<()>;

#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Whole,
    /// Changed, and with only the tokens that a tuned model writes, followed by the control tokens.
    /// Half of the vocabulary goes, and with it a quarter of each decoding step.
    Plain(Change<'a>),
}

/// Lower-case words and their parts, the question mark, and the mark for lost speech.
/// `models/tuning/network.py` tunes on the same tokens.
fn is_plain(spelling: &[u8]) -> bool {
    let word = spelling.strip_prefix(b" ").unwrap_or(spelling);
    let is_word = !word.is_empty() && word.iter().all(|byte| matches!(byte, b'a'..=b'z' | b'\''));
    is_word || spelling == b"?" || spelling == b" ..."
}

pub(super) fn quantised(source: &mut impl Read, form: Form) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    if source.u32()? != MAGIC {
        return Err(invalid("it does not start as one"));
    }
    let mut header = [MAGIC; 12];
    for field in &mut header[1..] {
        *field = source.u32()?;
    }
    let tensors = tensor_count(&header)?;
    let quantise = header[11] == F16;
    if quantise {
        header[11] = MOSTLY_Q8_0;
    }
    let shape = [source.u32()?, source.u32()?];
    if shape != [header[10], 201] {
        return Err(invalid("its mel filters are damaged"));
    }
    let filters = source.exactly(4 * (shape[0] * shape[1]) as usize)?;

    let count = source.u32()?;
    let mut spelling = |_| match source.u32()? {
        length if length > 1024 || count > header[1] => Err(invalid("its vocabulary is damaged")),
        length => source.exactly(length as usize),
    };
    let spellings = (0..count).map(&mut spelling).collect::<io::Result<Vec<_>>>()?;
    let mut kept: Vec<usize> = (0..spellings.len()).collect();
    if let Form::Plain(_) = form {
        kept.retain(|&token| is_plain(&spellings[token]));
        kept.extend(CONTROL_TOKENS);
        header[1] = kept.len() as u32;
    }

    put(&mut out, &header);
    put(&mut out, &shape);
    out.extend(filters);
    put(&mut out, &[kept.len() as u32]);
    for &token in &kept {
        let spelling = spellings.get(token).map_or(&[][..], Vec::as_slice);
        put(&mut out, &[spelling.len() as u32]);
        out.extend(spelling);
    }
    for _ in 0..tensors {
        let mut tensor = Tensor::read(source)?;
        if let Form::Plain(change) = form {
            tensor.keep_tokens(&kept)?;
            tensor.change(change)?;
        }
        tensor.write(&mut out, quantise);
    }
    Ok(out)
}

/// How many tensors a model with this header has, if it is a whisper model at all.
fn tensor_count(header: &[u32; 12]) -> io::Result<u32> {
    let &[
        _,
        tokens,
        audio_positions,
        width,
        heads,
        encoder_layers,
        text_positions,
        text_width,
        text_heads,
        decoder_layers,
        bands,
        format,
    ] = header;
    let plausible = (51864..=51866).contains(&tokens)
        && (audio_positions, text_positions) == (1500, 448)
        && (text_width, text_heads) == (width, heads)
        && (1..=32).contains(&heads)
        && width == heads * 64
        && [encoder_layers, decoder_layers].iter().all(|layers| (1..=32).contains(layers))
        && matches!(bands, 80 | 128)
        && matches!(format % 1000, 0..=3 | 7..=14);
    let count = plausible.then(|| 11 + 15 * encoder_layers + 24 * decoder_layers);
    count.ok_or_else(|| invalid("its header is damaged"))
}

struct Tensor {
    name: String,
    kind: u32,
    /// The length of a row comes first.
    shape: Vec<u32>,
    data: Vec<u8>,
}

impl Tensor {
    fn read(source: &mut impl Read) -> io::Result<Self> {
        let [rank, name_length, kind] = [source.u32()?, source.u32()?, source.u32()?];
        if !(1..=3).contains(&rank) || name_length > 128 {
            return Err(damaged());
        }
        let shape = (0..rank).map(|_| source.u32()).collect::<io::Result<Vec<_>>>()?;
        let name =
            String::from_utf8(source.exactly(name_length as usize)?).map_err(|_| damaged())?;
        let values = shape.iter().try_fold(1u32, |count, &size| count.checked_mul(size));
        let (block_values, block_bytes) = block_size(kind).ok_or_else(damaged)?;
        let data =
            source.exactly(values.ok_or_else(damaged)? as usize / block_values * block_bytes)?;
        Ok(Self { name, kind, shape, data })
    }

    fn keep_tokens(&mut self, tokens: &[usize]) -> io::Result<()> {
        if let ("decoder.token_embedding.weight", [width, count]) =
            (&*self.name, &mut self.shape[..])
        {
            let bytes = 2 * *width as usize;
            let rows = tokens.iter().map(|token| self.data.get(token * bytes..(token + 1) * bytes));
            self.data = rows.collect::<Option<Vec<_>>>().ok_or_else(damaged)?.concat();
            *count = tokens.len() as u32;
        }
        Ok(())
    }

    fn change(&mut self, change: Change) -> io::Result<()> {
        if self.kind == F32 {
            let mut values: Vec<_> =
                self.data.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
            change(&self.name, &mut values)?;
            self.data = values.into_iter().flat_map(f32::to_le_bytes).collect();
        } else if !self.name.contains("embedding") {
            let mut values = from_halves(&self.data);
            change(&self.name, &mut values)?;
            self.data =
                Vec::from_f32_slice(&values).into_iter().flat_map(f16::to_le_bytes).collect();
        }
        Ok(())
    }

    fn write(self, out: &mut Vec<u8>, quantise: bool) {
        let Self { name, kind, shape, data } = self;
        let quantise = quantise && kind == F16 && shape.len() == 2 && name.ends_with(".weight");
        put(out, &[shape.len() as u32, name.len() as u32, if quantise { Q8_0 } else { kind }]);
        put(out, &shape);
        out.extend(name.as_bytes());
        if !quantise {
            return out.extend(data);
        }
        // A little at a time, because the whole embedding would take 100 MB as floats.
        for values in data.chunks(1024 * BLOCK_VALUES).map(from_halves) {
            for block in values.as_chunks::<BLOCK_VALUES>().0 {
                let step = block.iter().fold(0.0f32, |peak, value| peak.max(value.abs())) / 127.0;
                let per_step = if step > 0.0 { step.recip() } else { 0.0 };
                out.extend(f16::from_f32(step).to_le_bytes());
                out.extend(block.map(|value| (value * per_step + ROUNDER).to_bits() as u8));
            }
        }
    }
}

pub(super) fn from_halves(data: &[u8]) -> Vec<f32> {
    let halves: Vec<_> = data.as_chunks().0.iter().copied().map(f16::from_le_bytes).collect();
    halves.to_f32_vec()
}

fn damaged() -> io::Error {
    invalid("a tensor is damaged")
}

/// Values and bytes in one block of each ggml type.
fn block_size(kind: u32) -> Option<(usize, usize)> {
    Some(match kind {
        F32 => (1, 4),
        F16 => (1, 2),
        2 => (32, 18),
        3 => (32, 20),
        6 => (32, 22),
        7 => (32, 24),
        Q8_0 => (32, 34),
        10 => (256, 84),
        11 => (256, 110),
        12 => (256, 144),
        13 => (256, 176),
        14 => (256, 210),
        _ => return None,
    })
}

fn put(out: &mut Vec<u8>, numbers: &[u32]) {
    out.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
}
