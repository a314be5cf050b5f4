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

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = convert::to_ggml(bytes, bytes, &mut std::io::sink());
    let _ = ggml::quantised(&mut &bytes[..]);
});
