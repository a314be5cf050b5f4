//! The dispatcher's "Copy Medic 21, Code 15" as a ruling on a reply that was not verified.
//!
//! It clears a check, so it is accepted by what is allowed. Recognizers drop question marks, and
//! "Medic 21, Code 15" may well be a question: only words of acknowledgement make it a statement.

use std::ops::Bound;

use code15_phrasebook::{CHECK_REPLY, CODE_15, ClaimKind, Role, plain_words};
use jiff::SignedDuration;

use super::codes::Voice;
use crate::Watch;
use crate::records::{Alert, Moment, Pending, Speech, Transmission};

/// From the end of the reply to the latest start of its read-back.
const READ_BACK_WINDOW: SignedDuration = SignedDuration::from_secs(15);
/// Before the code there are only the call sign and these. The longer form comes first.
const ACKNOWLEDGEMENTS: [&str; 8] =
    ["copy that", "copy", "copied", "roger that", "roger", "10 4", "received", "understood"];
/// After it there is one of these. "Code 15, copy" is not among them: it asks "do you copy?"
const ENDINGS: [&str; 4] = ["", "thanks", "thank you", "out"];

impl Watch {
    /// Lets a dispatch radio's verified read-back settle a reply that sounded like Code 15.
    pub fn set_settle_by_read_back(&mut self, is_on: bool) {
        self.settles_by_read_back = is_on;
    }

    /// Looks at every such reply, because it and its read-back may be transcribed in either order.
    pub(super) fn hear_read_backs(&mut self) {
        if !self.settles_by_read_back {
            return;
        }
        let doubts = self.alerts.values().filter(|alert| alert.is_like_code_15);
        let found = doubts.filter_map(|alert| Some((alert.view.alert, self.read_back_of(alert)?)));
        for (alert, (unit, moment)) in found.collect::<Vec<_>>() {
            let Some(read_back) = self.recent.get_mut(&moment) else { continue };
            let Some(radio) = read_back.radio_id().cloned() else { continue };
            read_back.ruled_for = Some(unit);
            self.settle_by_read_back(alert, &format!("radio {radio}"));
            self.hear_overtaking_withdrawals(moment);
        }
    }

    /// The crew whose reply this speech settled, so that the dispatcher can take that back.
    pub(super) fn voice_ruled_for(speech: &Speech) -> Option<Voice> {
        speech.ruled_for.as_deref().map(|unit| Voice::of_crew(unit, false))
    }

    /// It is the next thing said on the channel or by the crew, but for the crew's own Code 15.
    fn read_back_of(&self, Alert { view, .. }: &Alert) -> Option<(String, Moment)> {
        let (unit, heard) = (view.unit.as_deref()?, view.heard.as_ref()?);
        // Once a person has taken it up, the ruling is theirs.
        if view.acknowledged.is_some() || view.count > 1 || self.is_in_emergency(unit) {
            return None;
        }
        let mut spoken =
            self.recent.range(Moment::start_of(heard.time)..=Moment::end_of(heard.time));
        let reply = spoken.find(|it| Some(&it.transmission.id) == heard.transmission.as_ref())?;
        let bears_on_it = |it: &Transmission| {
            let radio = it.radio_id.as_ref().and_then(|id| self.roster.by_radio(id));
            it.channel == reply.transmission.channel || radio.is_some_and(|it| it.name == unit)
        };
        let is_safe = |it: &Speech| {
            let proof = it.heard.proof(CODE_15, it.radio_id(), &self.roster);
            proof.is_some_and(|proof| proof.unit() == unit)
        };
        let last = Moment::end_of(reply.ended() + READ_BACK_WINDOW);
        let next = (self.recent.range((Bound::Excluded(reply.moment), Bound::Included(last))))
            .filter(|it| bears_on_it(&it.transmission) || it.heard.named().contains(&unit))
            .find(|it| !is_safe(it))?;
        let is_unheard = |Pending { moment, transmission }: &Pending| {
            (reply.moment..next.moment).contains(moment) && bears_on_it(transmission)
        };
        let is_next = bears_on_it(&next.transmission) && !self.pending.values().any(is_unheard);
        (is_next && self.reads_back(next, unit)).then(|| (unit.to_owned(), next.moment))
    }

    fn reads_back(&self, speech: &Speech, unit: &str) -> bool {
        let (heard, transcript) = (&speech.heard, speech.heard.transcript());
        let radio = speech.radio_id().and_then(|id| self.roster.by_radio(id));
        let reading = self.phrasebook.read(transcript, &self.roster);
        // A centre may take "10-4" as an answer. Here the words around the code are judged below.
        let claims: Vec<_> = reading.claims().iter().filter(|it| it.name != CHECK_REPLY).collect();
        let [call_sign, code] = claims[..] else { return false };
        let words = |text: Option<&str>| text.map(|text| plain_words(text).join(" "));
        let around = [0..call_sign.bytes.start, call_sign.bytes.end..code.bytes.start];
        let [Some(before), Some(between)] = around.map(|bytes| words(transcript.get(bytes))) else {
            return false;
        };
        radio.is_some_and(|radio| radio.role == Role::Dispatch)
            && heard.has(CODE_15)
            && heard.named() == [unit]
            && (call_sign.kind, code.name.as_str()) == (ClaimKind::CallSign, CODE_15)
            && !transcript.contains('?')
            && is_acknowledgement(format!("{before} {between}").trim())
            && words(transcript.get(code.bytes.end..)).is_some_and(|it| ENDINGS.contains(&&*it))
    }
}

/// Whether it is one or more acknowledgements, and nothing else.
fn is_acknowledgement(words: &str) -> bool {
    ACKNOWLEDGEMENTS.iter().any(|known| match words.strip_prefix(known) {
        Some("") => true,
        Some(rest) => rest.strip_prefix(' ').is_some_and(is_acknowledgement),
        None => false,
    })
}
