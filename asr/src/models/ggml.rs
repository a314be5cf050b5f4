//! Checks a ggml file's structure, which whisper.cpp trusts blindly, and quantises it as it loads.
//!
//! Eight-bit weights (q8_0) are faster, and no less accurate on radio replies. Making them in
//! memory leaves the official file as the only one to store and to trust.

use super::{Fields, invalid};
use half::f16;
use half::slice::HalfFloatSliceExt;
use std::io::{self, Read};

pub(super) const MAGIC: u32 = 0x6767_6d6c;
const F32: u32 = 0;
pub(super) const F16: u32 = 1;
const Q8_0: u32 = 8;
/// The header's code for q8_0 weights, in version 2 of the quantised formats.
const MOSTLY_Q8_0: u32 = 2007;
const BLOCK_VALUES: usize = 32;

pub(super) fn quantised(source: &mut impl Read) -> io::Result<Vec<u8>> {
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
    put(&mut out, &header);

    let filters = [source.u32()?, source.u32()?];
    if filters != [header[10], 201] {
        return Err(invalid("its mel filters are damaged"));
    }
    put(&mut out, &filters);
    out.extend(source.exactly(4 * (filters[0] * filters[1]) as usize)?);

    let tokens = source.u32()?;
    put(&mut out, &[tokens]);
    for _ in 0..tokens {
        let length = source.u32()?;
        if length > 1024 || tokens > header[1] {
            return Err(invalid("its vocabulary is damaged"));
        }
        put(&mut out, &[length]);
        out.extend(source.exactly(length as usize)?);
    }
    (0..tensors).try_for_each(|_| copy_tensor(source, &mut out, quantise))?;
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

fn copy_tensor(source: &mut impl Read, out: &mut Vec<u8>, quantise: bool) -> io::Result<()> {
    let damaged = || invalid("a tensor is damaged");
    let [rank, name_length, kind] = [source.u32()?, source.u32()?, source.u32()?];
    if !(1..=3).contains(&rank) || name_length > 128 {
        return Err(damaged());
    }
    let shape = (0..rank).map(|_| source.u32()).collect::<io::Result<Vec<_>>>()?;
    let name = source.exactly(name_length as usize)?;
    let values = shape.iter().try_fold(1u32, |count, &size| count.checked_mul(size));
    let (block_values, block_bytes) = block_size(kind).ok_or_else(damaged)?;
    let data = source.exactly(values.ok_or_else(damaged)? as usize / block_values * block_bytes)?;

    let quantise = quantise && kind == F16 && rank == 2 && name.ends_with(b".weight");
    put(out, &[rank, name_length, if quantise { Q8_0 } else { kind }]);
    put(out, &shape);
    out.extend(name);
    if !quantise {
        out.extend(data);
        return Ok(());
    }
    for block in data.as_chunks::<{ 2 * BLOCK_VALUES }>().0 {
        let halves: [f16; BLOCK_VALUES] =
            std::array::from_fn(|at| f16::from_le_bytes([block[2 * at], block[2 * at + 1]]));
        let mut values = [0.0; BLOCK_VALUES];
        halves.convert_to_f32_slice(&mut values);
        let step = values.iter().fold(0.0f32, |peak, value| peak.max(value.abs())) / 127.0;
        let per_step = if step > 0.0 { step.recip() } else { 0.0 };
        out.extend(f16::from_f32(step).to_le_bytes());
        out.extend(values.map(|value| (value * per_step + 0.5f32.copysign(value)) as i8 as u8));
    }
    Ok(())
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
