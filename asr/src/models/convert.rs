//! Rebuilds the official ggml file, byte for byte, from the same weights in CTranslate2's form.

use super::ctranslate2::{self, Tensor};
use super::{ggml, invalid, mel_filters};
use half::f16;
use std::collections::HashMap;
use std::io::{self, Write};

/// The ggml file lists only these; whisper.cpp makes up the special tokens itself.
const TEXT_TOKENS: usize = 50257;
const HEAD_WIDTH: usize = 64;
const AUDIO_POSITIONS: usize = 1500;
const TEXT_POSITIONS: usize = 448;

/// Each layer of a block: its ggml name, its source, and which of how many parts of that it is.
const BLOCK: [(&str, &str, usize, usize); 13] = [
    ("mlp_ln", "ffn/layer_norm", 0, 1),
    ("mlp.0", "ffn/linear_0", 0, 1),
    ("mlp.2", "ffn/linear_1", 0, 1),
    ("attn_ln", "self_attention/layer_norm", 0, 1),
    ("attn.query", "self_attention/linear_0", 0, 3),
    ("attn.key", "self_attention/linear_0", 1, 3),
    ("attn.value", "self_attention/linear_0", 2, 3),
    ("attn.out", "self_attention/linear_1", 0, 1),
    ("cross_attn_ln", "attention/layer_norm", 0, 1),
    ("cross_attn.query", "attention/linear_0", 0, 1),
    ("cross_attn.key", "attention/linear_1", 0, 2),
    ("cross_attn.value", "attention/linear_1", 1, 2),
    ("cross_attn.out", "attention/linear_2", 0, 1),
];

pub(super) fn to_ggml(weights: &[u8], vocabulary: &[u8], out: &mut impl Write) -> io::Result<()> {
    let mut converter = Converter { tensors: ctranslate2::tensors(weights)?, out };
    let embedding = converter.source("decoder/embeddings/weight")?;
    let &[tokens, width] = embedding.shape.as_slice() else {
        return Err(invalid("the packaged embedding is not a matrix"));
    };
    let has_layer =
        |n: &usize| converter.source(&format!("encoder/layer_{n}/ffn/linear_0/weight")).is_ok();
    let layers = (0..).take_while(has_layer).count();
    let heads = width / HEAD_WIDTH;
    converter.numbers(&[ggml::MAGIC as usize, tokens, AUDIO_POSITIONS, width, heads, layers])?;
    converter.numbers(&[
        TEXT_POSITIONS,
        width,
        heads,
        layers,
        mel_filters::BANDS,
        ggml::F16 as usize,
    ])?;
    converter.numbers(&[mel_filters::BANDS, mel_filters::BINS])?;
    for weight in mel_filters::filters() {
        converter.out.write_all(&weight.to_le_bytes())?;
    }
    converter.vocabulary(vocabulary)?;
    for side in ["decoder", "encoder"] {
        let positions = converter.source(&format!("{side}/position_encodings/encodings"))?;
        converter.tensor(&format!("{side}.positional_embedding"), positions)?;
    }
    converter.tensor("decoder.token_embedding.weight", embedding)?;
    converter.blocks("decoder", layers)?;
    converter.layer("decoder.ln", "decoder/layer_norm", 0, 1)?;
    converter.layer("encoder.conv1", "encoder/conv1", 0, 1)?;
    converter.layer("encoder.conv2", "encoder/conv2", 0, 1)?;
    converter.blocks("encoder", layers)?;
    converter.layer("encoder.ln_post", "encoder/layer_norm", 0, 1)
}

struct Converter<'a, W> {
    tensors: HashMap<String, Tensor<'a>>,
    out: W,
}

impl<'a, W: Write> Converter<'a, W> {
    fn source(&self, name: &str) -> io::Result<Tensor<'a>> {
        self.tensors.get(name).cloned().ok_or_else(|| invalid(format!("the package lacks {name}")))
    }

    fn numbers(&mut self, numbers: &[usize]) -> io::Result<()> {
        numbers.iter().try_for_each(|&number| self.out.write_all(&(number as u32).to_le_bytes()))
    }

    /// GPT-2 writes each printable byte as itself, and the others as U+0100 onwards, in order.
    fn vocabulary(&mut self, lines: &[u8]) -> io::Result<()> {
        let printable = |byte: &u8| matches!(byte, b'!'..=b'~' | 0xA1..=0xAC | 0xAE..=0xFF);
        let moved: Vec<u8> = (0..=255).filter(|byte| !printable(byte)).collect();
        let to_byte =
            |c: char| u8::try_from(c).ok().or_else(|| moved.get(c as usize - 256).copied());
        self.numbers(&[TEXT_TOKENS])?;
        for line in String::from_utf8_lossy(lines).split('\n').take(TEXT_TOKENS) {
            let bytes: Option<Vec<u8>> = line.chars().map(to_byte).collect();
            let bytes = bytes.ok_or_else(|| invalid("the packaged vocabulary is damaged"))?;
            self.numbers(&[bytes.len()])?;
            self.out.write_all(&bytes)?;
        }
        Ok(())
    }

    fn blocks(&mut self, side: &str, layers: usize) -> io::Result<()> {
        for n in 0..layers {
            for (name, source, part, parts) in BLOCK {
                if side == "decoder" || !name.starts_with("cross") {
                    let source = format!("{side}/layer_{n}/{source}");
                    self.layer(&format!("{side}.blocks.{n}.{name}"), &source, part, parts)?;
                }
            }
        }
        Ok(())
    }

    fn layer(&mut self, name: &str, source: &str, part: usize, parts: usize) -> io::Result<()> {
        let (weight, bias) =
            if source.ends_with("layer_norm") { ("gamma", "beta") } else { ("weight", "bias") };
        let weight = self.source(&format!("{source}/{weight}"))?.part(part, parts);
        self.tensor(&format!("{name}.weight"), weight)?;
        if name.ends_with(".key") {
            return Ok(());
        }
        let mut bias = self.source(&format!("{source}/{bias}"))?.part(part, parts);
        if name.contains(".conv") {
            bias.shape.push(1);
        }
        self.tensor(&format!("{name}.bias"), bias)
    }

    fn tensor(&mut self, name: &str, mut tensor: Tensor) -> io::Result<()> {
        let halved = tensor.shape.len() > 1 && name.ends_with(".weight");
        self.numbers(&[tensor.shape.len(), name.len(), usize::from(halved)])?;
        tensor.shape.reverse();
        self.numbers(&tensor.shape)?;
        self.out.write_all(name.as_bytes())?;
        tensor.values()?.into_iter().try_for_each(|value| match halved {
            true => self.out.write_all(&f16::from_f32(value).to_le_bytes()),
            false => self.out.write_all(&value.to_le_bytes()),
        })
    }
}
