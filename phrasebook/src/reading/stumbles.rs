//! People under stress hesitate, swear and repeat themselves in the middle of a phrase. So a
//! transmission that holds a stumble is read a second time without it. That reading can undo a
//! proof or add any other phrase, and it never makes a proof.

use super::{Claim, ClaimKind, Reading};
use crate::Phrasebook;
use crate::lists::{List, NAMES};
use crate::words::{Word, words_without};

/// The most words that a speaker goes back over: "he won't let, he won't let us leave".
const LONGEST_REPEAT: usize = 4;

impl Phrasebook {
    pub(super) fn fluent_words(&self, transcript: &str) -> Vec<Word> {
        let is_padding = |text: &str| self.lists_word(NAMES[List::Padding as usize], text);
        let mut fluent = Vec::new();
        for word in words_without(transcript, is_padding) {
            fluent.push(word);
            if let Some(length) = (1..=LONGEST_REPEAT).find(|&it| ends_in_repeat(&fluent, it)) {
                let second = fluent.len() - length;
                fluent.drain(second - length..second);
            }
        }
        fluent
    }
}

/// The "two two" of a call sign is no repeat. The first "two" of "code two two hundred" is.
fn ends_in_repeat(words: &[Word], length: usize) -> bool {
    if let ([.., code, cut, whole], 1) = (words, length)
        && code.text == "code"
        && cut.is_number()
    {
        let digit = cut.text.trim_end_matches('0');
        return digit.len() == 1 && whole.text.starts_with(digit);
    }
    let Some(start) = words.len().checked_sub(2 * length) else { return false };
    let (first, second) = words[start..].split_at(length);
    first.iter().zip(second).all(|(one, other)| one.text == other.text && !one.is_number())
}

impl Reading {
    pub(super) fn with_fluent(mut self, fluent: Self) -> Self {
        let is_sign = |claim: &Claim| claim.kind == ClaimKind::CallSign;
        let is_proof = |claim: &Claim| claim.kind == ClaimKind::Proof;
        let nearly = fluent.claims.iter().filter(|claim| claim.can_be_suggested);
        self.suggested.extend(nearly.map(|claim| claim.name.clone()));
        // A word that is merely missed undoes nothing: "on scene, scene is safe" is no stumble.
        self.claims.retain(|claim| !(is_proof(claim) && fluent.contested));

        // A proof stays with the speaker that it was read for.
        let takes_speaker =
            self.claims.iter().all(|it| !is_proof(it) && (!is_sign(it) || fluent.makes(it)));
        if takes_speaker {
            self.claims.retain(|claim| !is_sign(claim));
            (self.caller, self.short_call_sign) = (fluent.caller, fluent.short_call_sign);
        }
        let is_gained = |claim: &Claim| match claim.kind {
            ClaimKind::CallSign => takes_speaker,
            ClaimKind::Proof => false,
            ClaimKind::Alarm | ClaimKind::Notice => !self.makes(claim),
        };
        let gained: Vec<Claim> = fluent.claims.into_iter().filter(is_gained).collect();
        self.claims.extend(gained);
        self.claims.sort_by_key(|claim| (!is_sign(claim), claim.bytes.start));

        for withdrawal in fluent.withdrawn {
            if !self.withdrawn.contains(&withdrawal) {
                self.withdrawn.push(withdrawal);
            }
        }
        self.questioned |= fluent.questioned;
        self
    }

    fn makes(&self, claim: &Claim) -> bool {
        self.claims.iter().any(|own| own.kind == claim.kind && own.name == claim.name)
    }
}
