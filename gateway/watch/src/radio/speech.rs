//! What one transmission, or one MDT message, sets in motion.

use code15_phrasebook::{CODE_15, Heard, RadioId, Roster, Speaker, UNIT_CONTACT, Unit, Verdict};
use jiff::Timestamp;

use super::Question;
use super::codes::Voice;
use super::replies::{PROMPT_REPLY, Reply};
use crate::crew::Crew;
use crate::event::rounded;
use crate::phrases::{LEAVING, comes_near, is_by_answer, tells_of_danger};
use crate::records::{Moment, Proposal, Speech};
use crate::views::Evidence;
use crate::words::How;
use crate::{Watch, What};

impl Watch {
    pub(super) fn hear(&mut self, speech: Speech, was_pending: bool) {
        self.adopt_question(&speech);
        let reply = self.reply_in(&speech);
        let crew = self.crew_speaking(&speech);
        if let Some(unit) = &crew {
            self.note_post(unit, Some(&speech.transmission.channel), None);
        }
        // A Code 15 counts at any time, asked for or not.
        let unasked = crew.as_deref().filter(|_| reply.is_none()).map(|unit| {
            speech.heard.judge(unit, speech.radio_id(), &self.roster, self.settings.strict)
        });
        let unasked = unasked.filter(counts_unasked);
        self.report(&speech, reply.as_ref(), unasked.as_ref());

        let voice = self.voice_of(&speech, reply.as_ref());
        let wrong_reply = reply.as_ref().is_some_and(|it| !matches!(it.verdict, Verdict::Safe(_)));
        if let Some(reply) = reply {
            self.take_reply(reply, &speech, true);
        } else if let Some((unit, verdict)) = crew.as_deref().zip(unasked) {
            self.act_on_reply(unit, verdict, How::Radio, speech.evidence());
        }
        self.hear_codes(&speech.heard, &Heard::no_speech(), &voice, &speech.evidence());
        if speech.heard.has(UNIT_CONTACT) {
            self.hear_question(&speech);
        }
        if !wrong_reply && !tells_of_danger(&speech.heard) {
            self.hear_leaving(&speech);
        }
        if speech.heard.has("radio_check") && !voice.is_dispatcher {
            let (radio_id, id) = (speech.transmission.radio_id.clone(), &speech.transmission.id);
            let what = What::RadioChecked { radio_id, transmission: Some(id.clone()), by: None };
            self.emit(speech.moment.at, voice.subject.as_deref(), what);
        }
        self.hear_for_profiles(&speech);
        self.hear_withdrawals(&speech, &voice, wrong_reply);
        let spoken = speech.moment;
        if speech.heard.is_speech() {
            self.recent.insert(speech);
            self.hear_overtaking_withdrawals(spoken);
        }
        if was_pending {
            self.release_held_replies(spoken);
        }
        self.hear_read_backs();
        self.hear_objections(spoken);
    }

    pub(super) fn hear_again(&mut self, speech: &Speech, first: &Heard) {
        let what = What::TransmissionRevised {
            transmission: speech.transmission.id.clone(),
            channel: speech.transmission.channel.clone(),
            transcript: speech.heard.transcript().into(),
            phrases: phrases(&speech.heard),
        };
        let mut voice = self.voice_of(speech, None);
        if voice.crew.is_none() {
            // The first pass was verified against the audio, and may know who it was.
            let first = self.voice_of(&Speech { heard: first.clone(), ..speech.clone() }, None);
            voice = if first.crew.is_some() { first } else { voice };
        }
        self.emit(speech.moment.at, voice.subject.as_deref(), what);
        self.hear_codes(&speech.heard, first, &voice, &speech.evidence());
        self.hear_named_withdrawals(&speech.heard, first, &voice, &speech.evidence());
    }

    pub(crate) fn crew_speaking(&self, speech: &Speech) -> Option<String> {
        match speech.heard.speaker(speech.radio_id(), &self.roster) {
            Speaker::Crew(unit) => Some(unit.name.clone()),
            _ => None,
        }
    }

    fn report(&mut self, speech: &Speech, reply: Option<&Reply>, unasked: Option<&Verdict>) {
        let (heard, transmission) = (&speech.heard, &speech.transmission);
        let crew = self.crew_speaking(speech);
        let verdict = reply.map(|reply| &reply.verdict).or(unasked);
        let safe = matches!(verdict, Some(Verdict::Safe(_)));
        let stale = (crew.as_ref().and_then(|unit| self.crews.get(unit))).is_some_and(|crew| {
            !crew.is_fresh(speech.moment.at, self.now, &self.settings_for(crew.unit(), None))
        });
        let notes = [
            ("no_speech", !heard.is_speech()),
            ("no_dispatch", safe && !heard.addresses_dispatch()),
            ("too_old_to_clear", safe && stale),
            (
                "unproven_code_15",
                !safe && (heard.has(CODE_15) || heard.doubted().contains(&CODE_15)),
            ),
        ];
        let subject = crew.clone().or_else(|| speech.radio_id().map(|id| self.subject_of(id)));
        let about = reply.map(|reply| reply.unit.as_str()).or(crew.as_deref());
        let incident = (about.into_iter().chain(heard.named()))
            .find_map(|unit| self.crews.get(unit)?.whereabouts().map(Into::into));
        let what = What::TransmissionHeard {
            transmission: transmission.id.clone(),
            channel: transmission.channel.clone(),
            radio_id: transmission.radio_id.clone(),
            transcript: heard.transcript().into(),
            phrases: phrases(heard),
            seconds: rounded(transmission.seconds),
            unit: crew,
            asked: reply.map(|reply| reply.unit.clone()),
            verdict: verdict.map(Verdict::name),
            reason: verdict.and_then(Verdict::reason),
            confidence: heard.confidence().map(rounded),
            notes: notes.into_iter().filter_map(|(note, holds)| holds.then_some(note)).collect(),
        };
        self.emit_event(crate::Event { time: speech.moment.at, subject, incident, what });
    }

    /// Another unit may relay the question, but a crew that repeats it is not asking itself.
    fn hear_question(&mut self, speech: &Speech) {
        let own = speech.radio_id().map(|id| self.subject_of(id));
        // "Medic 21, Unit Contact. Medic 31 is on its way to you" asks only the first.
        let (before, after) = match speech.heard.named()[..] {
            [only] => (vec![only.into()], Vec::new()),
            _ => self.named_around(speech, UNIT_CONTACT),
        };
        for unit in if before.is_empty() { after } else { before } {
            if own.as_ref() != Some(&unit) {
                self.ask(&unit, question_in(speech));
            }
        }
    }

    /// The units named before a phrase, and those named only after it. A call sign that came from
    /// the audio rather than the transcript has no place, and counts as before.
    pub(crate) fn named_around(&self, speech: &Speech, phrase: &str) -> (Vec<String>, Vec<String>) {
        let named = speech.heard.named().into_iter().map(String::from);
        let reading = self.phrasebook.read(speech.heard.transcript(), &self.roster);
        let places = |name: &str| {
            let claims = reading.claims().iter().filter(|claim| claim.name == name);
            claims.map(|claim| claim.bytes.start).collect::<Vec<_>>()
        };
        let last = places(phrase).pop().unwrap_or(usize::MAX);
        named.partition(|unit| places(unit).first().is_none_or(|&place| place < last))
    }

    /// A Unit Contact whose call sign was lost belongs to the crew that answers it straight away.
    /// Without this, its "we're fine" would pass as routine traffic.
    fn adopt_question(&mut self, speech: &Speech) {
        let Some(unit) = self.crew_speaking(speech) else { return };
        if self.is_awaited(&unit, speech.moment) {
            return;
        }
        let earlier = Moment::start_of(speech.moment.at - PROMPT_REPLY)..speech.moment;
        let channel = &speech.transmission.channel;
        let last = self.recent.range(earlier).rev().find(|it| it.transmission.channel == *channel);
        let unaddressed = last.filter(|last| {
            last.heard.has(UNIT_CONTACT)
                && last.heard.named().is_empty()
                && self.crew_speaking(last).is_none()
        });
        // It may have been meant for a crew whose check is due, or for one that is not on the roster.
        let plausible =
            !self.counters().has_statuses || self.crews.get(&unit).is_some_and(Crew::is_checked);
        if let Some(question) = unaddressed.filter(|_| plausible).cloned() {
            self.ask(&unit, question_in(&question));
        }
    }

    fn hear_leaving(&mut self, speech: &Speech) {
        for (phrase, status) in LEAVING {
            if let Some(proof) = speech.heard.proof(phrase, speech.radio_id(), &self.roster) {
                // "Clear of scene, transporting" is still on the call.
                return self.hear_status(
                    proof.unit(),
                    status,
                    speech.moment.at,
                    &speech.transmission.id,
                );
            }
        }
        let unit = self.crew_speaking(speech).or_else(|| match speech.heard.named()[..] {
            [only] => Some(only.into()),
            _ => None,
        });
        if let Some(unit) = unit {
            self.suggest_leaving(unit, &speech.heard, speech.evidence());
        }
    }

    fn suggest_leaving(&mut self, unit: String, heard: &Heard, evidence: Evidence) {
        if let Some((_, status)) = LEAVING.into_iter().find(|(it, _)| comes_near(heard, it)) {
            self.suggest(Proposal::Leave { unit, status }, evidence);
        }
    }

    /// 4.4. The terminal says whose message it is, as a radio ID does.
    pub(crate) fn read_mdt(&mut self, unit: &str, text: &str, sent: Timestamp) {
        let terminal = RadioId::mdc(0);
        let spoken = self.roster.unit(unit).map(|known| known.spoken.clone()).unwrap_or_default();
        let alone = |name: &str, spoken| {
            let radio_ids = vec![terminal.clone()];
            Roster::new(vec![Unit { name: name.into(), radio_ids, spoken, ..Unit::default() }])
        };
        let roster = (alone(unit, spoken).or_else(|_| alone("this unit", Vec::new())))
            .expect("that name is a valid call sign");
        let heard = self.phrasebook.read(text, &roster).taken_as_verified();
        let verdict = heard.judge(&roster.units()[0].name, Some(&terminal), &roster, false);
        // A Code 15 that was held up says nothing of the crew now. Anything else still does.
        let time = if matches!(verdict, Verdict::Safe(_)) { sent } else { self.now };
        let evidence = Evidence {
            transmission: None,
            transcript: text.into(),
            channel: None,
            radio_id: None,
            time,
        };

        let moment = self.moment(time);
        if heard.is_waited_through() {
            return;
        }
        let is_reply = self.is_awaited(unit, moment);
        self.mark_answered(unit, moment);
        if is_reply || counts_unasked(&verdict) {
            self.act_on_reply(unit, verdict, How::Mdt, evidence.clone());
        }
        let voice = Voice::of_crew(unit, is_reply);
        self.hear_codes(&heard, &Heard::no_speech(), &voice, &evidence);
        self.read_withdrawals(&heard, &voice, &evidence);
        if !tells_of_danger(&heard) {
            self.suggest_leaving(unit.into(), &heard, evidence);
        }
    }
}

fn counts_unasked(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Safe(_)) && !is_by_answer(verdict)
}

fn question_in(speech: &Speech) -> Question<'_> {
    let transmission = Some(&speech.transmission);
    Question { moment: speech.moment, ended: speech.ended(), transmission, by: None }
}

fn phrases(heard: &Heard) -> Vec<String> {
    heard.phrases().into_iter().map(Into::into).collect()
}
