//! A crew's words that a recorder filed with the dispatcher's.
//!
//! A recorder that misses a change of talker leaves the reply under the dispatcher's radio, often
//! in one piece with the question. Taken as the dispatcher's, a wrong reply would pass unnoticed.

use code15_phrasebook::{
    CHECK_REPLY, CODE_15, Claim, ClaimKind, Heard, Phrasebook, RadioId, Role, Roster, Speaker,
    Support, UNIT_CONTACT, plain_words,
};

use super::copies::is_alarm;
use crate::speech::Label;

/// What one speaker said, and the radio that may vouch for it.
pub type Part = (Option<RadioId>, Heard);

pub struct Reader<'a> {
    pub phrasebook: &'a Phrasebook,
    pub roster: &'a Roster,
}

impl Reader<'_> {
    /// The transmission as its speakers said it, if that is not as it was filed. `is_awaited`
    /// says that a reply was due when it was spoken.
    pub fn refile(&self, label: &Label, heard: &Heard, is_awaited: bool) -> Option<Vec<Part>> {
        let reply = label.provenance.as_ref()?.reply.as_ref();
        let radio = label.radio_id.as_ref();
        let role = radio.and_then(|id| self.roster.by_radio(id)).map(|unit| unit.role);
        let is_dispatchers = role == Some(Role::Dispatch);
        let pieces = self.around_questions(heard.transcript());
        let is_crews = |text: &str| {
            let may_be_reply = is_dispatchers && (is_awaited || pieces.len() > 1);
            self.is_crews(text) || (may_be_reply && self.is_nameless_alarm(text))
        };
        if pieces.len() == 1 || !pieces.iter().any(|piece| is_crews(piece)) {
            let is_misfiled = is_dispatchers && is_crews(heard.transcript());
            return is_misfiled.then(|| vec![(None, heard.clone().in_doubt())]);
        }
        let part = |piece: &&str| {
            // Only the same words, heard in audio of their own, can prove anything.
            let by_itself = reply.filter(|it| plain_words(it.transcript()) == plain_words(piece));
            let said = by_itself.cloned().unwrap_or_else(|| self.hear_within(piece, &[heard]));
            let is_by_radio = match is_dispatchers {
                true => !is_crews(piece),
                false => !said.has(UNIT_CONTACT),
            };
            (radio.filter(|_| is_by_radio).cloned(), said)
        };
        let mut parts: Vec<Part> = pieces.iter().map(part).collect();
        // An alarm that only the whole holds must not be lost in the cutting.
        let alarms = heard.clone().in_doubt();
        if alarms.phrases().iter().any(|it| parts.iter().all(|(_, said)| !said.has(it))) {
            parts.push((None, alarms));
        }
        Some(parts)
    }

    /// Whether it reads as a question and then a crew's Code 15, which cannot be verified together.
    pub fn ends_in_code_15(&self, heard: &Heard) -> bool {
        let has_code = |text| {
            let form = self.phrasebook.read(text, self.roster).taken_as_verified();
            form.has(CODE_15) || form.has(CHECK_REPLY)
        };
        matches!(self.around_questions(heard.transcript())[..], [_, .., last] if self.is_crews(last) && has_code(last))
    }

    /// Cuts a transcript before and after each "Medic 21, Unit Contact".
    fn around_questions<'a>(&self, transcript: &'a str) -> Vec<&'a str> {
        let reading = self.phrasebook.read(transcript, self.roster);
        let claims = reading.claims();
        let mut cuts = vec![0, transcript.len()];
        for question in claims.iter().filter(|claim| claim.name == UNIT_CONTACT) {
            let called = claims.iter().rfind(|claim| {
                claim.kind == ClaimKind::CallSign && claim.bytes.end <= question.bytes.start
            });
            cuts.extend(called.into_iter().flat_map(|it| [it.bytes.start, question.bytes.end]));
        }
        cuts.sort_unstable();
        let pieces = cuts.windows(2).map(|cut| &transcript[cut[0]..cut[1]]);
        let pieces = pieces.map(|it| it.trim_start_matches(|c: char| !c.is_alphanumeric()));
        pieces.filter(|piece| !piece.is_empty()).collect()
    }

    /// "Dispatch, Medic 21, …", or nothing but a code. The dispatcher says neither, except to read
    /// a code back.
    fn is_crews(&self, text: &str) -> bool {
        let reading = self.phrasebook.read(text, self.roster);
        let mut rest = text.to_owned();
        for claim in reading.claims().iter().rev().filter(|it| it.kind == ClaimKind::CallSign) {
            rest.replace_range(claim.bytes.clone(), &" ".repeat(claim.bytes.len()));
        }
        let mut words = plain_words(&rest);
        words.retain(|word| word != "dispatch" && word.parse::<u64>().is_err());
        let form = reading.taken_as_verified();
        let is_bare_code = words == ["code"] && form.phrases().iter().all(|it| *it == CODE_15);
        match form.speaker(None, self.roster) {
            Speaker::Crew(_) => form.addresses_dispatch() || is_bare_code,
            Speaker::Unknown => is_bare_code && form.named().is_empty(),
            Speaker::Dispatcher | Speaker::Conflict { .. } => false,
        }
    }

    /// From the dispatcher it would pass as a warning, or as the read-back of another crew's alert.
    fn is_nameless_alarm(&self, text: &str) -> bool {
        let form = self.phrasebook.read(text, self.roster).taken_as_verified();
        is_alarm(&form) && form.named().is_empty()
    }

    /// Reads words with the evidence of the transmissions that they come from. It proves nothing.
    pub fn hear_within(&self, piece: &str, sources: &[&Heard]) -> Heard {
        let confidence = sources.iter().filter_map(|it| it.confidence()).reduce(f32::min);
        let support = |claim: &Claim| {
            let name = claim.name.as_str();
            let verified = match claim.kind {
                ClaimKind::CallSign => sources.iter().any(|it| it.named().contains(&name)),
                ClaimKind::Proof => false,
                ClaimKind::Alarm | ClaimKind::Notice => {
                    sources.iter().all(|it| !it.doubted().contains(&name))
                }
            };
            Support { verified, confidence: confidence.unwrap_or_default() }
        };
        self.phrasebook.read(piece, self.roster).verify(support).in_doubt()
    }
}
