//! Any bytes are a model or an error, for the converter and for the check made before loading.

#![no_main]

#[path = "../../asr/src/models/convert.rs"]
mod convert;
#[path = "../../asr/src/models/ctranslate2.rs"]
mod ctranslate2;
#[path = "../../asr/src/models/fields.rs"]
mod fields;
#[path = "../../asr/src/models/ggml.rs"]
mod ggml;
#[path = "../../asr/src/models/mel_filters.rs"]
mod mel_filters;

use fields::{Fields, invalid};

/// What the converter asks for in a model of one layer, less the ends of the names.
const PARTS: [&str; 15] = [
    "decoder/embeddings",
    "position_encodings",
    "layer_norm",
    "conv1",
    "conv2",
    "layer_0/ffn/layer_norm",
    "layer_0/ffn/linear_0",
    "layer_0/ffn/linear_1",
    "layer_0/self_attention/layer_norm",
    "layer_0/self_attention/linear_0",
    "layer_0/self_attention/linear_1",
    "layer_0/attention/layer_norm",
    "layer_0/attention/linear_0",
    "layer_0/attention/linear_1",
    "layer_0/attention/linear_2",
];

fn numbers(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn string(text: &str) -> Vec<u8> {
    [&(text.len() as u16 + 1).to_le_bytes(), text.as_bytes(), &[0]].concat()
}

/// A CTranslate2 file in which every name is there, with shapes, types and lengths from `script`.
fn packaged(script: &[u8]) -> Vec<u8> {
    let mut choices = script.as_chunks().0.iter().copied().chain(std::iter::repeat([2, 2, 0, 16]));
    let (mut tensors, mut count) = (Vec::new(), 0);
    for part in PARTS {
        for side in ["", "encoder/", "decoder/"] {
            for end in ["weight", "bias", "gamma", "beta", "encodings"] {
                let [rank, size, kind, length] = choices.next().unwrap();
                tensors.extend(string(&format!("{side}{part}/{end}")));
                tensors.push(rank % 4);
                tensors.extend(numbers(&vec![size.into(); usize::from(rank % 4)]));
                tensors.push(kind % 5);
                tensors.extend(numbers(&[length.into()]));
                tensors.extend(vec![size; length.into()]);
                count += 1;
            }
        }
    }
    [numbers(&[6]), string("WhisperSpec"), numbers(&[1, count]), tensors, numbers(&[0])].concat()
}

/// A ggml file that is sound up to its vocabulary.
fn with_ggml_header(rest: &[u8]) -> Vec<u8> {
    let header = numbers(&[ggml::MAGIC, 51865, 1500, 64, 1, 1, 448, 64, 1, 1, 80, 1, 80, 201]);
    [&header, &vec![0; 4 * 80 * 201], rest].concat()
}

// Random bytes seldom get past a header, so they are also tried behind a sound one.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = convert::to_ggml(bytes, b"a", &mut std::io::sink());
    let _ = convert::to_ggml(&packaged(bytes), bytes, &mut std::io::sink());
    let _ = ggml::quantised(&mut &bytes[..], ggml::Form::Whole);
    let _ = ggml::quantised(&mut &with_ggml_header(bytes)[..], ggml::Form::Whole);
});
