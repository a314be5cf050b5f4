//! Proofs that a later transmission takes back. The phrasebook says what is withdrawn, this finds
//! whose proof that was, and the crew or the scene undoes it.

use code15_phrasebook::{
    CHECK_REPLY, CODE_15, CODE_200, DISTRESS_WORDS, Heard, Speaker, Withdrawal,
};
use jiff::{SignedDuration, Timestamp};

use super::codes::Voice;
use super::replies::PROMPT_REPLY;
use crate::Watch;
use crate::alerts::Raise;
use crate::crew::Withdrawn;
use crate::phrases::LEAVING;
use crate::records::{Moment, Speech};
use crate::views::Evidence;

/// How long after a transmission a bare "disregard" is taken to mean it.
const SOON: SignedDuration = SignedDuration::from_mins(3);

impl Watch {
    /// `has_alerted` is for a wrong reply, to which a withdrawn Code 15 adds nothing.
    pub(super) fn hear_withdrawals(&mut self, speech: &Speech, voice: &Voice, has_alerted: bool) {
        let heard = &speech.heard;
        if heard.withdrawals().is_empty() {
            return;
        }
        if let Some(unit) = voice.crew.as_deref() {
            self.end_questions(unit);
        }
        let named = named_in(heard, &Heard::no_speech());
        self.withdraw(&named, voice, &speech.evidence(), has_alerted || is_alarm(heard));
        self.withdraw_release(&named, speech);
        let last = self.last_before(speech).cloned();
        self.withdraw_status(
            heard,
            voice,
            &speech.evidence(),
            last.as_ref().map(|it| it.moment.at),
        );
        if let Some(last) = last {
            let has_alerted = has_alerted || (named.contains(&CODE_15) && voice.crew.is_some());
            self.withdraw_from(&last, speech, has_alerted);
        }
    }

    /// A take-back may be transcribed before the proof that it takes back.
    pub(super) fn hear_overtaking_withdrawals(&mut self, spoken: Moment) {
        let since = self.recent.range(spoken..).skip(1);
        let overtaking: Vec<Speech> =
            since.filter(|it| !it.heard.withdrawals().is_empty()).cloned().collect();
        for later in overtaking {
            let Some(proof) = &self.recent.get(&spoken).cloned() else { return };
            let named = named_in(&later.heard, &Heard::no_speech());
            if self.last_before(&later).is_some_and(|last| last.moment == proof.moment) {
                self.withdraw_from(proof, &later, named.contains(&CODE_15));
            }
            // A Code 15 that was withdrawn by name has alerted, and the older proof cannot pay it.
            let again: Vec<&str> =
                named.into_iter().filter(|it| *it != CODE_15 && proof.heard.has(it)).collect();
            self.withdraw(&again, &self.voice_of(&later, None), &later.evidence(), true);
            self.withdraw_release(&again, &later);
        }
    }

    /// MDT messages are not kept, so a bare "disregard" in one may mean any recent Code 15.
    pub(super) fn read_withdrawals(&mut self, heard: &Heard, voice: &Voice, evidence: &Evidence) {
        let mut proofs = named_in(heard, &Heard::no_speech());
        let safe = voice.crew.as_deref().and_then(|unit| self.last_code_15(unit));
        if heard.withdrawals().contains(&Withdrawal::Last) && safe >= Some(evidence.time - SOON) {
            proofs.push(CODE_15);
        }
        self.withdraw(&proofs, voice, evidence, voice.is_reply || is_alarm(heard));
        self.withdraw_status(heard, voice, evidence, None);
    }

    /// A bare "disregard" may mean a status that the crew has keyed since it last `spoke`.
    fn withdraw_status(
        &mut self,
        heard: &Heard,
        voice: &Voice,
        evidence: &Evidence,
        spoke: Option<Timestamp>,
    ) {
        let departed = voice.crew.as_deref().and_then(|unit| self.crews.get(unit)?.departed());
        let is_latest = departed >= Some(evidence.time - SOON) && departed >= spoke;
        if is_latest && heard.withdrawals().contains(&Withdrawal::Last) {
            self.withdraw(&LEAVING.map(|(phrase, _)| phrase), voice, evidence, true);
        }
    }

    /// For a second transcript. `before` has been acted on already.
    pub(super) fn hear_named_withdrawals(
        &mut self,
        heard: &Heard,
        before: &Heard,
        voice: &Voice,
        evidence: &Evidence,
    ) {
        let mut named = named_in(heard, before);
        if named.contains(&CHECK_REPLY) && !named.contains(&CODE_15) {
            // The answer that cleared may have been another site's copy of this transmission.
            let at = evidence.time;
            let mut lately =
                self.recent.range(Moment::start_of(at - PROMPT_REPLY)..Moment::end_of(at));
            let is_it = |it: &Speech| {
                self.has_cleared_by_answer(it) && self.crew_speaking(it) == voice.crew
            };
            named.extend(lately.any(is_it).then_some(CODE_15));
        }
        self.withdraw(&named, voice, evidence, is_alarm(heard));
    }

    /// Undoes those proofs of `last` that `speech` takes back.
    fn withdraw_from(&mut self, last: &Speech, speech: &Speech, has_alerted: bool) {
        let takes_all = speech.heard.withdrawals().contains(&Withdrawal::Last);
        let named = named_in(&speech.heard, &Heard::no_speech());
        let said = last.heard.phrases().into_iter().chain(last.heard.suggestions());
        let taken_back = said.filter(|it| takes_all || named.contains(it));
        let proofs: Vec<&str> = taken_back.map(|it| self.stood_for(it, last)).collect();
        let has_alerted = has_alerted || is_alarm(&speech.heard);
        let (voice, has_alerted) = match Self::voice_ruled_for(last) {
            // The dispatcher's own words raise nothing, so nothing has alerted yet.
            Some(crew) => (crew, false),
            None => (self.voice_of(last, None), has_alerted),
        };
        self.withdraw(&proofs, &voice, &speech.evidence(), has_alerted);
        self.withdraw_release_in(last, &proofs, speech);
    }

    fn withdraw(&mut self, proofs: &[&str], voice: &Voice, heard: &Evidence, has_alerted: bool) {
        if voice.is_dispatcher {
            return;
        }
        let withdraws_code = proofs.contains(&CODE_15) && !has_alerted;
        if withdraws_code {
            self.raise(Raise::new("withdrawn", voice.subject.as_deref()).hearing(heard.clone()));
        }
        let Some(unit) = &voice.crew else { return };
        let leaving = LEAVING.into_iter().filter(|(phrase, _)| proofs.contains(phrase));
        for (_, status) in leaving {
            self.drop_suggestion_to_leave(unit, status, heard.time);
            self.undo(unit, Withdrawn::Leaving(status), heard);
        }
        if withdraws_code {
            self.undo(unit, Withdrawn::Code15, heard);
        }
    }

    /// What the same speaker last said to the same listener, passing over "copy" and "go ahead".
    fn last_before(&self, speech: &Speech) -> Option<&Speech> {
        let speaker = |it: &Speech| it.heard.speaker(it.radio_id(), &self.roster);
        let (own, named) = (speaker(speech), speech.heard.named());
        let is_theirs = |earlier: &&Speech| {
            let same_channel = earlier.transmission.channel == speech.transmission.channel;
            let others = earlier.heard.named();
            let shares_name = others.iter().any(|unit| named.contains(unit));
            let same_talk =
                shares_name || (same_channel && (named.is_empty() || others.is_empty()));
            match (own, speaker(earlier)) {
                (Speaker::Crew(_), theirs @ Speaker::Crew(_)) => own == theirs,
                (Speaker::Dispatcher, Speaker::Dispatcher) => same_talk,
                (Speaker::Dispatcher, Speaker::Crew(_))
                | (Speaker::Crew(_), Speaker::Dispatcher) => false,
                _ => match speech.radio_id().zip(earlier.radio_id()) {
                    Some((radio, other)) => radio == other,
                    None => shares_name || (same_channel && named.is_empty()),
                },
            }
        };
        let earlier = self.recent.range(Moment::start_of(speech.moment.at - SOON)..speech.moment);
        let matters = |it: &&Speech| !it.heard.is_only_manners() || self.has_cleared_by_answer(it);
        earlier.rev().filter(matters).find(is_theirs)
    }
}

/// The proofs that `heard` withdraws by name, and `before` did not.
fn named_in<'a>(heard: &'a Heard, before: &Heard) -> Vec<&'a str> {
    let new = heard.withdrawals().iter().filter(|it| !before.withdrawals().contains(it));
    new.filter_map(|withdrawal| match withdrawal {
        Withdrawal::Proof(name) => Some(name.as_str()),
        _ => None,
    })
    .collect()
}

fn is_alarm(heard: &Heard) -> bool {
    heard.has(CODE_200) || heard.has(DISTRESS_WORDS)
}
