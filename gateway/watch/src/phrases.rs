//! What the phrases of a transmission amount to, whoever spoke it and whenever.

use code15_phrasebook::{CHECK_REPLY, CODE_200, DISTRESS_WORDS, Heard, Verdict};

use crate::words::Status;

/// Each is both a phrase and an alert rule. The most pressing comes first.
pub(crate) const CODE_69: [&str; 3] = ["code_69_hot", "code_69_cold", "code_69"];

/// 2.6: the phrases that end the checks. Both need the same proof as Code 15.
pub(crate) const LEAVING: [(&str, Status); 2] =
    [("transporting", Status::Transporting), ("clear_of_scene", Status::Cleared)];

/// Whether a transmission calls for help in any way.
pub(crate) fn tells_of_danger(heard: &Heard) -> bool {
    [CODE_200, DISTRESS_WORDS].iter().chain(&CODE_69).any(|phrase| heard.has(phrase))
}

/// Whether it has a proof phrase, or something like one, whether or not that counts.
pub(crate) fn comes_near(heard: &Heard, phrase: &str) -> bool {
    heard.has(phrase) || heard.suggestions().contains(&phrase) || heard.doubted().contains(&phrase)
}

pub(crate) fn is_by_answer(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Safe(proof) if proof.phrase() == CHECK_REPLY)
}
