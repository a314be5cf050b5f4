//! Any file is read or refused, within its limit, and gives only finite samples.

#![no_main]

#[allow(dead_code, unused_imports)]
#[path = "../../asr/src/audio/mod.rs"]
mod audio;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if let Ok(samples) = audio::decode_clip(file.into(), std::time::Duration::from_secs(2)) {
        assert!(samples.len() <= 2 * audio::SAMPLE_RATE as usize);
        assert!(samples.iter().all(|sample| sample.is_finite()));
    }
});
