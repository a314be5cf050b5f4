//! The codes that count at any time, from anybody (2.9, 3).

use code15_phrasebook::{CODE_200, Heard, Speaker};

use super::Speech;
use super::replies::Reply;
use crate::alerts::{Evidence, Raise};
use crate::{Watch, What};

/// Each is both a phrase and an alert rule. The most pressing comes first.
const CODE_69: [&str; 3] = ["code_69_hot", "code_69_cold", "code_69"];

/// Whom a code is about.
#[derive(Default)]
pub(super) struct Voice {
    /// The crew, or failing that the radio.
    pub subject: Option<String>,
    pub crew: Option<String>,
    pub is_dispatcher: bool,
    is_reply: bool,
    /// How the crew was chosen, if that is open to doubt.
    remark: Option<String>,
}

impl Voice {
    pub fn of_crew(unit: &str, is_reply: bool) -> Self {
        Self { subject: Some(unit.into()), crew: Some(unit.into()), is_reply, ..Self::default() }
    }
}

impl Watch {
    pub(super) fn voice_of(&self, speech: &Speech, reply: Option<&Reply>) -> Voice {
        let speaker = speech.heard.speaker(speech.radio_id(), &self.roster);
        let named = speech.heard.named();
        let asked = reply.map(|reply| reply.unit.as_str());
        let (crew, remark) = match (speaker, asked, named.as_slice()) {
            (Speaker::Crew(unit), ..) => (Some(&*unit.name), None),
            (Speaker::Conflict { radio, call_sign }, ..) => {
                let (radio, said) = (&radio.name, &call_sign.name);
                let remark = format!("The radio is that of {radio}, and the call sign was {said}.");
                (asked.or(Some(said)), Some(remark))
            }
            (Speaker::Dispatcher, _, [unit]) => {
                (Some(*unit), Some("The dispatcher said it.".into()))
            }
            (Speaker::Dispatcher, ..) => (None, Some("The dispatcher said it.".into())),
            (Speaker::Unknown, _, [unit]) if asked.is_none_or(|asked| asked == *unit) => {
                (Some(*unit), None)
            }
            (Speaker::Unknown, Some(unit), _) => {
                (Some(unit), Some("The speaker is unknown: it followed their Unit Contact.".into()))
            }
            (Speaker::Unknown, None, []) => (None, None),
            (Speaker::Unknown, None, _) => (None, Some(format!("Named: {}.", named.join(", ")))),
        };
        let is_dispatcher = speaker == Speaker::Dispatcher;
        let radio = speech.radio_id().filter(|_| !is_dispatcher).map(|id| self.subject_of(id));
        let crew = crew.map(str::to_owned);
        Voice {
            subject: crew.clone().or(radio),
            crew,
            is_dispatcher,
            is_reply: reply.is_some(),
            remark,
        }
    }

    /// Acts on the codes in `heard` that were not already acted on in `before`.
    pub(super) fn hear_codes(
        &mut self,
        heard: &Heard,
        before: &Heard,
        voice: &Voice,
        evidence: &Evidence,
    ) {
        let is_new = |phrase: &str| heard.has(phrase) && !before.has(phrase);
        if is_new(CODE_200)
            && let Some(alert) = self.raise_heard("declared", voice, evidence)
            && let Some(unit) = &voice.crew
        {
            self.halt(unit, alert, Some(evidence.time));
        }
        for rule in self.alarms_in(heard, before) {
            if self.raise_heard(&rule, voice, evidence).is_some()
                && let Some(unit) = &voice.crew
            {
                self.check_after_emergency(unit, evidence.time);
            }
        }
        let request = CODE_69.into_iter().find(|code| heard.has(code) || before.has(code));
        if let Some(code) = request.filter(|code| is_new(code)) {
            self.raise_heard(code, voice, evidence);
        }
        if is_new("code_9_bravo") && !voice.is_dispatcher {
            let by = voice.crew.as_deref().unwrap_or("an unidentified crew");
            let what = What::CommentAdded {
                text: format!("9 Bravo: death on scene, reported by {by}"),
                section: "SWE-EMS-05 3.2".into(),
                profile: None,
                transmission: evidence.transmission.clone(),
            };
            self.emit(evidence.time, voice.subject.as_deref(), what);
        }
    }

    /// The dispatcher's read-back of an alert that is open raises no second one.
    fn raise_heard(&mut self, rule: &str, voice: &Voice, evidence: &Evidence) -> Option<u64> {
        let kind = &self.profiles.alert_rules().alert[rule].kind;
        let read_back = voice.is_dispatcher
            && self.alerts.values().any(|alert| {
                let about_them = voice.crew.is_none() || alert.view.unit == voice.crew;
                alert.view.kind == *kind && alert.rule != "unclear" && about_them
            });
        (!read_back).then(|| {
            let raise = Raise::new(rule, voice.subject.as_deref()).hearing(evidence.clone());
            self.raise(Raise { remark: voice.remark.clone(), is_reply: voice.is_reply, ..raise })
        })
    }
}
