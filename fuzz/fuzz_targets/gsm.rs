//! Any run of GSM 6.10 blocks decodes without a panic. In `audio_files`, few inputs get this far.

#![no_main]

use oxideav_gsm::{DecoderState, MSGSM_BLOCK_LEN, UnpackedFrame};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut decoder = DecoderState::new();
    for block in data.chunks(MSGSM_BLOCK_LEN) {
        let frames = UnpackedFrame::pair_from_msgsm_block(block);
        // A WAV file would silently lose the time of a whole block that was refused.
        assert_eq!(frames.is_ok(), block.len() == MSGSM_BLOCK_LEN);
        for frame in frames.into_iter().flat_map(<[_; 2]>::from) {
            std::hint::black_box(decoder.decode_frame(&frame));
        }
    }
});
