//! The notices that the package ships.

use std::process::Command;

use crate::harness::{repository, succeed};

#[test]
fn they_cover_the_crates_the_bundled_c_the_model_and_its_data() {
    let notices = succeed(Command::new("python3").arg(repository("packaging/notices.py")));
    for words in [
        "\ncalamine ",
        "Mozilla Public License",
        "whisper.cpp/LICENSE",
        "Copyright 2024 Mozilla Foundation",
        "opus/COPYING",
        "SQLite is in the public domain",
        "Copyright (c) 2022 OpenAI",
        "LibriSpeech",
    ] {
        assert!(notices.contains(words), "{words}");
    }
    assert!(!notices.contains("\nproptest "), "a crate that only the tests use is listed");
}
