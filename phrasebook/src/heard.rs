//! The meaning of one transmission, once its claims have been checked.

use crate::{CHECK_REPLY, CODE_15, GO_AHEAD, RadioId, Role, Roster, Unit};
use serde::{Deserialize, Serialize};

/// A call sign or a phrase, with what the audio said about it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Found {
    pub name: String,
    pub verified: bool,
    pub confidence: f32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub number: Option<u64>,
    #[serde(default)]
    pub is_proof: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub can_be_suggested: bool,
}

/// What was said in one transmission. Made by [`Reading::verify`](crate::Reading::verify).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Heard {
    pub(crate) transcript: String,
    pub(crate) speech: bool,
    pub(crate) call_signs: Vec<Found>,
    /// The call signs that stand where a speaker gives their own.
    pub(crate) callers: Vec<Found>,
    pub(crate) found: Vec<Found>,
    /// Proofs that were nearly said.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) suggested: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) withdrawn: Vec<Withdrawal>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) only_manners: bool,
    /// The number that the speaker gave in place of a call sign.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) short_call_sign: Option<String>,
    pub(crate) by_dispatcher: bool,
    /// The callers might as well be the ones spoken to.
    pub(crate) ambiguous: bool,
    pub(crate) addressed: bool,
    /// Its answer is worded as a dispatcher's acknowledgement may be: "Medic 21, 10-4".
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) could_be_dispatchers: bool,
    pub(crate) doubtful: bool,
}

/// Something that a speaker takes back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Withdrawal {
    /// The proof phrase of this name is denied, cancelled or contradicted.
    Proof(String),
    /// "Disregard": whatever the speaker said last.
    Last,
}

/// Who spoke, from the radio ID and the words together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Speaker<'a> {
    Crew(&'a Unit),
    Dispatcher,
    /// The radio belongs to one unit, and the words name another.
    Conflict {
        radio: &'a Unit,
        call_sign: &'a Unit,
    },
    Unknown,
}

/// Evidence that a unit said a phrase which stops a timer. Only [`Heard::proof`] makes one.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Proof {
    unit: String,
    phrase: String,
    confidence: f32,
}

impl Proof {
    pub fn unit(&self) -> &str {
        &self.unit
    }

    pub fn phrase(&self) -> &str {
        &self.phrase
    }

    /// From 0 to 1.
    pub fn confidence(&self) -> f32 {
        self.confidence
    }
}

impl Heard {
    /// Silence, hiss, tones or data.
    pub fn no_speech() -> Self {
        Self::default()
    }

    /// Speech that could not be made out, or that the recognizer failed on.
    pub fn unintelligible() -> Self {
        Self::of_speech(String::new()).in_doubt()
    }

    pub(crate) fn of_speech(transcript: String) -> Self {
        Self { transcript, speech: true, ..Self::default() }
    }

    /// The same, but it proves nothing: for a transmission that was cut, or only partly made out.
    /// Alarms and requests still stand.
    pub fn in_doubt(mut self) -> Self {
        self.doubtful = true;
        for found in &mut self.found {
            found.verified &= !found.is_proof;
        }
        self
    }

    /// The same, and it withdraws a proof phrase that a poorer recording of it seemed to hold.
    pub fn taking_back(mut self, phrase: &str) -> Self {
        self.withdrawn.push(Withdrawal::Proof(phrase.into()));
        self
    }

    pub fn transcript(&self) -> &str {
        &self.transcript
    }

    pub fn is_speech(&self) -> bool {
        self.speech
    }

    /// Whether the speaker called the centre by name.
    pub fn addresses_dispatch(&self) -> bool {
        self.addressed
    }

    /// The verified phrases, in order, once each.
    pub fn phrases(&self) -> Vec<&str> {
        distinct(self.found.iter().filter(|found| found.verified).map(|found| &found.name))
    }

    /// Phrases in the transcript that the audio did not bear out.
    pub fn doubted(&self) -> Vec<&str> {
        distinct(self.found.iter().map(|found| &found.name).filter(|name| !self.has(name)))
    }

    /// Proof phrases that were nearly said, or that the audio did not bear out. They stop nothing
    /// until a person accepts them. A code is never among them: the crew must say it.
    pub fn suggestions(&self) -> Vec<&str> {
        let unproven = self.found.iter().filter(|found| found.can_be_suggested);
        let all = self.suggested.iter().chain(unproven.map(|found| &found.name));
        distinct(all.filter(|name| !self.has(name)))
    }

    /// What it takes back. The audio need not bear this out, because it can only undo a proof.
    pub fn withdrawals(&self) -> &[Withdrawal] {
        &self.withdrawn
    }

    /// Whether it holds nothing but names and radio words, as "Dispatch, Medic 21, copy" does.
    pub fn is_only_manners(&self) -> bool {
        self.only_manners
    }

    /// Whether it is only words, such as "go ahead", that the centre waits through for a reply.
    pub fn is_waited_through(&self) -> bool {
        !self.doubtful && self.has(GO_AHEAD) && self.found.iter().all(|it| it.name == GO_AHEAD)
    }

    pub fn has(&self, phrase: &str) -> bool {
        self.verified(phrase).is_some()
    }

    /// The number that `#` stood for in a phrase.
    pub fn number(&self, phrase: &str) -> Option<u64> {
        self.verified(phrase)?.number
    }

    /// The units whose call signs were verified, in order, whether speaking or spoken to.
    pub fn named(&self) -> Vec<&str> {
        distinct(self.call_signs.iter().filter(|found| found.verified).map(|found| &found.name))
    }

    /// The lowest confidence of any call sign or phrase, from 0 to 1. `None` if there is none.
    pub fn confidence(&self) -> Option<f32> {
        let all = self.call_signs.iter().chain(&self.found);
        all.map(|found| found.confidence).reduce(f32::min)
    }

    fn verified(&self, phrase: &str) -> Option<&Found> {
        self.found.iter().find(|found| found.verified && found.name == phrase)
    }

    /// A radio ID that the roster lacks, such as a spare portable's, leaves it to the words.
    pub fn speaker<'a>(&self, radio_id: Option<&RadioId>, roster: &'a Roster) -> Speaker<'a> {
        let mut callers = self.callers.iter().filter_map(|found| roster.unit(&found.name));
        match radio_id.and_then(|id| roster.by_radio(id)) {
            Some(radio) if radio.role == Role::Dispatch => Speaker::Dispatcher,
            Some(radio) if self.callers.iter().any(|found| found.name == radio.name) => {
                Speaker::Crew(radio)
            }
            Some(radio) => match callers.next() {
                Some(call_sign) => Speaker::Conflict { radio, call_sign },
                None => Speaker::Crew(radio),
            },
            None if self.by_dispatcher => Speaker::Dispatcher,
            None if self.ambiguous || !self.callers.iter().any(|found| found.verified) => {
                Speaker::Unknown
            }
            None => callers.next().map_or(Speaker::Unknown, Speaker::Crew),
        }
    }

    /// A verified `proof` phrase from an established crew.
    pub fn proof(
        &self,
        phrase: &str,
        radio_id: Option<&RadioId>,
        roster: &Roster,
    ) -> Option<Proof> {
        let found = self.verified(phrase).filter(|found| found.is_proof)?;
        let is_known_radio = radio_id.is_some_and(|id| roster.by_radio(id).is_some());
        if phrase == CHECK_REPLY && self.could_be_dispatchers && !is_known_radio {
            return None;
        }
        // Words in the dispatcher's form prove nothing for a crew, whichever radio carried them.
        match self.speaker(radio_id, roster) {
            Speaker::Crew(unit) if !self.by_dispatcher && self.short_call_sign_fits(unit) => {
                Some(Proof {
                    unit: unit.name.clone(),
                    phrase: found.name.clone(),
                    confidence: found.confidence,
                })
            }
            _ => None,
        }
    }

    /// What would clear a check if this were the reply: the safe code, or an answer that counts
    /// only as a reply. [`Proof::phrase`] says which.
    pub fn proof_as_reply(&self, radio_id: Option<&RadioId>, roster: &Roster) -> Option<Proof> {
        [CODE_15, CHECK_REPLY].into_iter().find_map(|phrase| self.proof(phrase, radio_id, roster))
    }

    /// "Dispatch, 31, code 15" proves nothing for Medic 21, even on its radio.
    pub(crate) fn short_call_sign_fits(&self, unit: &Unit) -> bool {
        self.short_call_sign.as_ref().is_none_or(|digits| unit.has_number(digits))
    }
}

fn distinct<'a>(all: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut names = Vec::new();
    for name in all {
        if !names.contains(&name.as_str()) {
            names.push(name.as_str());
        }
    }
    names
}
