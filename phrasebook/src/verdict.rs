//! What a transmission means as the reply to a Unit Contact (SWE-EMS-05 2.4 and 4.5).

use crate::{CHECK_REPLY, CODE_15, CODE_200, Heard, Proof, RadioId, Roster, Speaker};

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// A verified Code 15 from the asked unit, or an answer that counts only as its reply.
    Safe(Proof),
    /// Code 200 was said.
    Declared,
    /// The asked unit said something other than Code 15.
    Deviation,
    /// Speech whose number or speaker cannot be established.
    Unclear,
    /// Another unit, or the dispatcher.
    OtherUnit,
    /// Silence, hiss, tones or data.
    NoSpeech,
}

impl Verdict {
    /// `safe`, `code_200` or `no_reply`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Safe(_) => "safe",
            Self::Declared | Self::Deviation | Self::Unclear => "code_200",
            Self::OtherUnit | Self::NoSpeech => "no_reply",
        }
    }

    pub fn reason(&self) -> Option<&'static str> {
        match self {
            Self::Safe(_) => None,
            Self::Declared => Some("declared"),
            Self::Deviation => Some("deviation"),
            Self::Unclear => Some("unclear"),
            Self::OtherUnit => Some("other_unit"),
            Self::NoSpeech => Some("no_speech"),
        }
    }
}

impl Heard {
    /// Judges this as the reply of `asked`. Under `strict`, a Code 15 without "Dispatch" is a
    /// deviation.
    pub fn judge(
        &self,
        asked: &str,
        radio_id: Option<&RadioId>,
        roster: &Roster,
        strict: bool,
    ) -> Verdict {
        if !self.speech {
            return Verdict::NoSpeech;
        }
        if self.has(CODE_200) {
            return Verdict::Declared;
        }
        let asked = roster.unit(asked).map_or(asked, |unit| &unit.name);
        match self.speaker(radio_id, roster) {
            Speaker::Dispatcher => Verdict::OtherUnit,
            Speaker::Crew(unit) if unit.name != asked => Verdict::OtherUnit,
            Speaker::Conflict { .. } | Speaker::Unknown => Verdict::Unclear,
            Speaker::Crew(unit) => match self.proof_as_reply(radio_id, roster) {
                Some(_) if strict && !self.addressed => Verdict::Deviation,
                Some(proof) => Verdict::Safe(proof),
                None if self.doubtful || !self.doubted().is_empty() => Verdict::Unclear,
                None if self.has(CODE_15) && !self.short_call_sign_fits(unit) => Verdict::Unclear,
                None if self.has(CHECK_REPLY) => Verdict::Unclear,
                None => Verdict::Deviation,
            },
        }
    }
}
