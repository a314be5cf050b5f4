//! What a transcript claims, before anything has been checked against the audio.
//!
//! [`scan`] finds the names and phrases, [`opening`] who speaks, and [`clause`] what bears on each
//! phrase. [`standing`], [`proof`], [`sequel`] and [`remarks`] then decide which phrases count, and
//! [`withdrawal`] what is taken back. [`stumbles`], [`contractions`] and [`victims`] reword what
//! would hide a call for help. [`replies`] adds what counts only straight after the question.
//!
//! Recognizers differ in how they punctuate, and some do not. So the grammar rests on the words.
//! Punctuation groups the digits of a number; beyond that it can add a doubt or a call for help,
//! and it never makes a proof.

mod clause;
mod contractions;
mod opening;
mod proof;
mod remarks;
mod replies;
mod scan;
mod sequel;
mod standing;
mod stumbles;
mod victims;
mod withdrawal;
mod writing;

use crate::heard::{Found, Heard, Withdrawal};
use crate::phrases::Kind;
use crate::words::{Word, words};
use crate::{GO_AHEAD, Phrasebook, Roster};
use opening::Caller;
use scan::Scan;
use std::ops::Range;

/// A call sign or a phrase, and where the transcript says it.
#[derive(Clone, Debug, PartialEq)]
pub struct Claim {
    pub kind: ClaimKind,
    /// The unit's name, or the phrase's.
    pub name: String,
    pub bytes: Range<usize>,
    /// A measure follows it, as in "200 metres".
    pub is_quantity: bool,
    number: Option<u64>,
    can_be_suggested: bool,
}

/// What would follow from believing a claim, and so how much evidence it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClaimKind {
    CallSign,
    /// Stops a timer or releases a crew.
    Proof,
    /// Raises an emergency.
    Alarm,
    /// Any other phrase.
    Notice,
}

/// What the audio says about a claim.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Support {
    pub verified: bool,
    /// From 0 to 1, kept as evidence.
    pub confidence: f32,
}

/// A transcript and its claims. See the crate's documentation.
#[derive(Clone, Debug)]
pub struct Reading {
    transcript: String,
    claims: Vec<Claim>,
    caller: Caller,
    short_call_sign: Option<String>,
    suggested: Vec<String>,
    withdrawn: Vec<Withdrawal>,
    only_manners: bool,
    /// The byte at which the centre is first named.
    centre_named_at: Option<usize>,
    could_be_dispatchers: bool,
    questioned: bool,
    contested: bool,
}

impl Phrasebook {
    /// Finds the call signs and phrases in a transcript.
    pub fn read(&self, transcript: &str, roster: &Roster) -> Reading {
        let reading = self.read_past_stumbles(transcript, roster);
        match self.of_replies() {
            Some(book) => reading.with_reply(book.read_past_stumbles(transcript, roster)),
            None => reading,
        }
    }

    fn read_past_stumbles(&self, transcript: &str, roster: &Roster) -> Reading {
        let (said, fluent) = (words(transcript), self.fluent_words(transcript));
        let stumbles = said.len() != fluent.len();
        let reading = self.read_words(transcript, said, roster);
        match stumbles {
            true => reading.with_fluent(self.read_words(transcript, fluent, roster)),
            false => reading,
        }
    }

    fn read_words(&self, transcript: &str, words: Vec<Word>, roster: &Roster) -> Reading {
        let scan = Scan::new(self, words, roster);
        let claim = |kind, name: &str, words: &Range<usize>, number| Claim {
            kind,
            name: name.into(),
            bytes: scan.words[words.start].bytes.start..scan.words[words.end - 1].bytes.end,
            is_quantity: scan.is_quantity(words.end),
            number,
            can_be_suggested: false,
        };
        let call_signs = (scan.call_signs.iter())
            .map(|said| claim(ClaimKind::CallSign, &said.unit.name, &said.words, None));
        let mut standing = scan.standing();
        standing.extend(scan.dangers_to_named_units(roster));
        let long_forms = scan.long_forms(roster);
        for danger in long_forms.iter().flat_map(|long| long.dangers(roster)) {
            if standing.iter().all(|said| said.place != danger.place) {
                standing.push(danger);
            }
        }
        let proofs = scan.proofs(&standing);
        standing.extend(proofs.standing);
        standing.sort_by_key(|said| said.words.start);
        let mut withdrawn = scan.withdrawals(&standing);
        for withdrawal in long_forms.iter().flat_map(|long| long.withdrawals(&standing)) {
            if !withdrawn.contains(&withdrawal) {
                withdrawn.push(withdrawal);
            }
        }
        let phrases = standing.iter().map(|said| {
            let kind = match said.phrase.kind {
                Kind::Proof => ClaimKind::Proof,
                Kind::Alarm => ClaimKind::Alarm,
                Kind::Danger | Kind::Request | Kind::Report => ClaimKind::Notice,
            };
            let claim = claim(kind, &said.phrase.name, &said.words, said.number);
            Claim { can_be_suggested: kind == ClaimKind::Proof && !said.phrase.code, ..claim }
        });
        let go_ahead =
            scan.go_ahead().map(|words| claim(ClaimKind::Notice, GO_AHEAD, &words, None));
        Reading {
            transcript: transcript.into(),
            claims: call_signs.chain(phrases).chain(go_ahead).collect(),
            caller: scan.caller(&standing),
            short_call_sign: scan.short_call_sign().map(|(_, digits)| digits),
            suggested: proofs.suggested,
            withdrawn,
            only_manners: scan.closing == 0 && !scan.words.is_empty(),
            centre_named_at: scan.dispatch.first().map(|name| scan.words[name.start].bytes.start),
            could_be_dispatchers: false,
            questioned: proofs.questioned,
            contested: proofs.contested,
        }
    }
}

impl Reading {
    /// The call signs in order, then the phrases in order.
    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    /// For text that a person typed or a scenario gives: there is no audio to doubt.
    pub fn taken_as_verified(self) -> Heard {
        self.verify(|_| Support { verified: true, confidence: 1.0 })
    }

    /// Asks `witness` about each claim. A phrase that it does not verify is kept only as a doubt.
    pub fn verify(self, mut witness: impl FnMut(&Claim) -> Support) -> Heard {
        let mut heard = Heard::of_speech(self.transcript);
        heard.addressed = self.centre_named_at.is_some();
        heard.could_be_dispatchers = self.could_be_dispatchers;
        heard.short_call_sign = self.short_call_sign;
        heard.suggested = self.suggested;
        heard.withdrawn = self.withdrawn;
        heard.only_manners = self.only_manners;
        heard.doubtful = self.questioned;
        heard.by_dispatcher = self.caller == Caller::Dispatcher;
        heard.ambiguous = matches!(self.caller, Caller::OneOf(_));
        for (place, claim) in self.claims.into_iter().enumerate() {
            let support = witness(&claim);
            let found = Found {
                name: claim.name,
                verified: support.verified,
                confidence: support.confidence,
                number: claim.number,
                is_proof: claim.kind == ClaimKind::Proof,
                can_be_suggested: claim.can_be_suggested,
            };
            if claim.kind == ClaimKind::CallSign {
                if matches!(&self.caller, Caller::Only(places) | Caller::OneOf(places) if places.contains(&place))
                {
                    heard.callers.push(found.clone());
                }
                heard.call_signs.push(found);
            } else {
                heard.found.push(found);
            }
        }
        heard
    }
}
