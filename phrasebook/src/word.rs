//! One word of a transcript.

use std::ops::Range;

/// The strongest punctuation after a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pause {
    None,
    Comma,
    Stop,
    Question,
}

#[derive(Clone, Debug)]
pub(crate) struct Word {
    /// Lower case, without apostrophes. A number is its digits.
    pub text: String,
    /// Where it stands in the transcript.
    pub bytes: Range<usize>,
    pub pause: Pause,
}

impl Word {
    pub fn is_number(&self) -> bool {
        self.text.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// Apostrophes are all that the text of a word leaves out.
    pub fn has_apostrophe(&self) -> bool {
        !self.is_number() && self.bytes.len() > self.text.len()
    }
}
