//! The codes and words of danger that count at any time, from anybody (2.9, 3, 4.5).

use code15_phrasebook::{CODE_200, DISTRESS_WORDS, Heard, Speaker};

use super::about::{About, about, victims};
use super::replies::Reply;
use crate::alerts::Raise;
use crate::crew::Input;
use crate::phrases::CODE_69;
use crate::records::{Alert, Speech};
use crate::views::Evidence;
use crate::{Watch, What};

/// Whom a code is about.
#[derive(Clone, Default)]
pub(super) struct Voice {
    /// The crew, or failing that the radio.
    pub subject: Option<String>,
    pub crew: Option<String>,
    pub is_dispatcher: bool,
    pub is_reply: bool,
    /// The words leave no doubt that the code is this crew's, now.
    is_firm: bool,
    /// How the crew was chosen, if that is open to doubt.
    remark: Option<String>,
}

impl Voice {
    pub fn of_crew(unit: &str, is_reply: bool) -> Self {
        Self { subject: Some(unit.into()), crew: Some(unit.into()), is_reply, ..Self::default() }
    }

    /// The same speaker, passing on the code of that unit, or of nobody in particular.
    fn relaying(&self, unit: Option<&str>) -> Self {
        let remark = match &self.subject {
            _ if self.is_dispatcher => self.remark.clone(),
            Some(speaker) => Some(format!("It was passed on by {speaker}.")),
            None => Some("It was passed on by an unknown speaker.".into()),
        };
        let unit = unit.map(String::from);
        Self { subject: unit.clone(), crew: unit, is_reply: false, remark, ..*self }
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
                let ask = &self.names().ask;
                (Some(unit), Some(format!("The speaker is unknown: it followed their {ask}.")))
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
            is_firm: false,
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
        if is_new(CODE_200) {
            for voice in self.concerned(heard, &[CODE_200], "declared", voice) {
                let input = match self.raise_heard("declared", &voice, evidence) {
                    Some(alert) => Input::Alert { alert, spoken: Some(evidence.time) },
                    None if voice.is_firm => Input::StillInDanger { at: evidence.time },
                    None => continue,
                };
                if let Some(unit) = &voice.crew {
                    self.tell_crew(unit, input, None);
                }
            }
        }
        for rule in self.alarms_in(heard, before) {
            self.raise_emergency(&rule, voice, evidence);
        }
        // From the dispatcher these words are a warning, and beside a Code 200 they add nothing.
        if is_new(DISTRESS_WORDS) && !voice.is_dispatcher && !heard.has(CODE_200) {
            // As a reply they are a wrong one, whose alert has taken over from the check.
            if voice.is_reply {
                self.raise_heard(DISTRESS_WORDS, voice, evidence);
            } else {
                self.raise_emergency(DISTRESS_WORDS, voice, evidence);
            }
            let reading = self.phrasebook.read(heard.transcript(), &self.roster);
            for unit in victims(&reading, &heard.named()) {
                if voice.crew.as_deref() != Some(unit) {
                    self.raise_emergency(DISTRESS_WORDS, &voice.relaying(Some(unit)), evidence);
                }
            }
        }
        let request = CODE_69.into_iter().find(|code| heard.has(code) || before.has(code));
        if let Some(code) = request.filter(|code| is_new(code)) {
            for voice in self.concerned(heard, &CODE_69, code, voice) {
                self.raise_heard(code, &voice, evidence);
            }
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

    /// 2.8: an alert, and a check at once.
    fn raise_emergency(&mut self, rule: &str, voice: &Voice, evidence: &Evidence) {
        if self.raise_heard(rule, voice, evidence).is_some()
            && let Some(unit) = &voice.crew
        {
            self.tell_crew(unit, Input::Emergency { at: evidence.time }, None);
        }
    }

    /// Whose code it is: the speaker's, unless the words give it to another unit.
    fn concerned(&self, heard: &Heard, phrases: &[&str], rule: &str, voice: &Voice) -> Vec<Voice> {
        let (transcript, named) = (heard.transcript(), heard.named());
        let reading = self.phrasebook.read(transcript, &self.roster);
        let is_open = |unit: Option<&str>| self.open_like(rule, unit).next().is_some();
        let mut voices: Vec<Voice> = Vec::new();
        for about in about(&self.phrasebook, transcript, &reading, phrases, &named) {
            let found = match about {
                About::Told { unit, .. } | About::Echoed(unit) if voice.is_dispatcher => {
                    vec![Voice { is_firm: true, ..voice.relaying(Some(unit)) }]
                }
                // "We have another Code 200" is no read-back, whoever it is about.
                About::Unsure { mentioned, is_further: true, .. } if voice.is_dispatcher => {
                    let unit = mentioned.filter(|unit| !is_open(Some(unit)));
                    vec![Voice { is_dispatcher: false, ..voice.relaying(unit) }]
                }
                // "Medic 31, stay off the air, we have a Code 200" is about the one that is open.
                About::Unsure { mentioned, listener, .. } if voice.is_dispatcher => {
                    let mentioned = mentioned.filter(|_| !named.iter().any(|it| is_open(Some(it))));
                    vec![voice.relaying(mentioned.or(listener.filter(|_| !is_open(None))))]
                }
                About::Told { unit, jointly } if voice.crew.as_deref() != Some(unit) => {
                    let is_own_too = voice.is_reply || (jointly && voice.subject.is_some());
                    let own = is_own_too.then(|| voice.clone());
                    own.into_iter().chain([voice.relaying(Some(unit))]).collect()
                }
                _ => vec![voice.clone()],
            };
            for found in found {
                if voices.iter().all(|earlier| earlier.subject != found.subject) {
                    voices.push(found);
                }
            }
        }
        voices
    }

    /// The open alerts of that rule's kind for the unit, or with `None` for anybody.
    fn open_like(&self, rule: &str, unit: Option<&str>) -> impl Iterator<Item = &Alert> {
        let kind = &self.profiles.alert_rules().alert[rule].kind;
        self.alerts.values().filter(move |alert| {
            let about_them = unit.is_none() || alert.view.unit.as_deref() == unit;
            alert.view.kind == *kind && alert.rule != "unclear" && about_them
        })
    }

    /// The dispatcher's read-back of an alert that is open raises no second one. If the crew has
    /// been safe since that alert, the same words are a new emergency.
    fn raise_heard(&mut self, rule: &str, voice: &Voice, evidence: &Evidence) -> Option<u64> {
        let safe = voice.crew.as_deref().and_then(|unit| self.last_code_15(unit));
        let is_over = |alert: &Alert| {
            let cause = alert.view.heard.as_ref().map_or(alert.last_at, |heard| heard.time);
            safe.is_some_and(|safe| cause < safe && safe < evidence.time)
        };
        let read_back = voice.is_dispatcher
            && self
                .open_like(rule, voice.crew.as_deref())
                .any(|it| !(voice.is_firm && is_over(it)));
        (!read_back).then(|| {
            let raise = Raise::new(rule, voice.subject.as_deref()).hearing(evidence.clone());
            self.raise(Raise { remark: voice.remark.clone(), is_reply: voice.is_reply, ..raise })
        })
    }
}
