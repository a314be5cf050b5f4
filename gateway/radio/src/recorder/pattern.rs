//! A regular expression that is compiled when it is first used.

use std::sync::LazyLock;

use regex_lite::Regex;

pub(super) type Pattern = LazyLock<Regex>;

pub(super) fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the patterns are tested")
}
