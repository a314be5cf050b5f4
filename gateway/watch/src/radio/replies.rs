//! Pairs each Unit Contact with its reply (2.3, 2.4, 4.5), in whichever order they are transcribed.
//!
//! The reply is the asked unit's first speech in the window, on any channel. Speech from nobody in
//! particular counts only on the channel of the question, as `unclear`, and leaves the window open.

use code15_phrasebook::{CODE_15, CODE_200, Speaker, UNIT_CONTACT, Verdict};
use jiff::{SignedDuration, Timestamp};

use crate::Watch;
use crate::alerts::Raise;
use crate::crew::{Clearance, Contact, Crew, Input};
use crate::phrases::is_by_answer;
use crate::records::{Ask, Asked, Moment, Pending, Speech, Transmission};
use crate::views::Evidence;
use crate::words::How;

/// How long a wrong reply is held while something spoken before it awaits its transcript.
const ORDER_GRACE: SignedDuration = SignedDuration::from_secs(10);
/// How soon a crew must speak for a Unit Contact with a garbled call sign to be taken as its own.
pub(super) const PROMPT_REPLY: SignedDuration = SignedDuration::from_secs(15);

/// A Unit Contact, heard or recorded by hand.
pub(crate) struct Question<'a> {
    pub moment: Moment,
    pub ended: Timestamp,
    pub transmission: Option<&'a Transmission>,
    pub by: Option<&'a str>,
}

/// Speech taken as the answer to a Unit Contact.
pub(super) struct Reply {
    pub unit: String,
    asked: Moment,
    pub verdict: Verdict,
    /// Whether the speaker is known to be that unit.
    is_own: bool,
}

impl Watch {
    pub(crate) fn ask(&mut self, unit: &str, question: Question) {
        let (moment, at) = (question.moment, question.moment.at);
        let reply_by = question.ended + self.settings.reply_window;
        // A Code 15 by phone or MDT since then has answered it.
        let answered = self.last_code_15(unit).filter(|&safe| safe > at).map(Moment::end_of);
        let channel = question.transmission.map(|transmission| transmission.channel.clone());
        self.note_post(unit, channel.as_deref(), None);
        if self.asked.get(unit).is_none() {
            self.asked.insert(Asked { unit: unit.into(), asks: Vec::new() });
        }
        let oldest = self.now - self.settings.late_speech;
        let asked = self.asked.get_mut(unit).expect("inserted above");
        asked.asks.retain(|ask| ask.reply_by >= oldest || ask.judge_by.is_some());
        asked.add(Ask { moment, reply_by, channel, answered, doubted: false, judge_by: None });

        let transmission = question.transmission.map(|transmission| transmission.id.as_str());
        self.tell_crew(
            unit,
            Input::UnitContact(Contact { at, reply_by, transmission }),
            question.by,
        );
        self.judge_window(unit, moment, true);
    }

    pub(super) fn last_code_15(&self, unit: &str) -> Option<Timestamp> {
        self.crews.get(unit).and_then(Crew::last_code_15)
    }

    fn asks_of(&self, unit: &str) -> &[Ask] {
        self.asked.get(unit).map_or(&[], |asked| &asked.asks)
    }

    /// The Unit Contact that this speech answers, if any.
    pub(super) fn reply_in(&self, speech: &Speech) -> Option<Reply> {
        let heard = &speech.heard;
        let latest = |unit: &str, wanted: &dyn Fn(&Ask) -> bool| {
            let asked = self.asked.get(unit)?;
            let ask = asked.asks.iter().rfind(|ask| ask.awaits(speech.moment) && wanted(ask))?;
            Some((ask.moment, &asked.unit))
        };
        let alarm = heard.has(CODE_200);
        let undoubted = |ask: &Ask| alarm || !ask.doubted;
        let speaker = heard.speaker(speech.radio_id(), &self.roster);
        let (asked, unit) = match speaker {
            _ if !heard.is_speech() || heard.is_waited_through() => None,
            Speaker::Dispatcher => None,
            Speaker::Crew(unit) => latest(&unit.name, &|_| true),
            Speaker::Conflict { .. } | Speaker::Unknown if heard.has(UNIT_CONTACT) && !alarm => {
                None
            }
            Speaker::Conflict { radio, call_sign } => {
                latest(&call_sign.name, &undoubted).or(latest(&radio.name, &undoubted))
            }
            Speaker::Unknown => {
                let named = heard.named();
                // Without radio IDs, "Medic 31, Dispatch, respond to..." is all that tells the
                // dispatcher's other business from a reply.
                let claims_safety = heard.has(CODE_15) || heard.doubted().contains(&CODE_15);
                let anybody = (named.is_empty() || claims_safety).then(|| self.asked.values());
                let here = |ask: &Ask| undoubted(ask) && ask.is_on(&speech.transmission.channel);
                (named.iter().filter_map(|unit| latest(unit, &undoubted)).max())
                    .or_else(|| anybody?.filter_map(|asked| latest(&asked.unit, &here)).max())
            }
        }?;
        let mut verdict = heard.judge(unit, speech.radio_id(), &self.roster, self.settings.strict);
        if is_by_answer(&verdict) && !self.answers_only(asked, unit, speech) {
            verdict = Verdict::Unclear;
        }
        let is_own = matches!(speaker, Speaker::Crew(_));
        Some(Reply { unit: unit.clone(), asked, verdict, is_own })
    }

    /// Acts on a reply. A declared Code 200 is left to [`Watch::hear_codes`], which hears it anywhere.
    pub(super) fn take_reply(&mut self, reply: Reply, speech: &Speech, may_wait: bool) {
        let Reply { unit, asked, mut verdict, is_own } = reply;
        let Some(ask) = self.ask_at(&unit, asked) else { return };
        let wrong = matches!(verdict, Verdict::Deviation | Verdict::Unclear);
        // The true reply may be the one still in the queue, and this only the traffic after it.
        let is_early = wrong && self.is_pending(&unit, ask, speech.moment.at);
        // A "10-4" may acknowledge whatever is still in the queue.
        let is_unsure = is_by_answer(&verdict)
            && (self.is_pending(&unit, ask, speech.moment.at)
                || self.is_pending_between(asked, speech));
        if is_unsure {
            verdict = Verdict::Unclear;
        }
        let wait = may_wait && (is_early || is_unsure);
        let judge_by = self.now + ORDER_GRACE;
        let Some(ask) = self.ask_at_mut(&unit, asked) else { return };
        if wait {
            ask.judge_by.get_or_insert(judge_by);
            return;
        }
        ask.doubted |= !is_own;
        if is_own || verdict == Verdict::Declared {
            self.mark_answered(&unit, speech.moment);
        }
        if verdict == Verdict::Unclear
            && self.sounds_like_code_15(&unit, &speech.heard, speech.radio_id())
        {
            let raise = Raise::new("unclear", Some(&unit)).hearing(speech.evidence());
            let remark = Some(self.names().reword("It sounded like Code 15."));
            self.raise(Raise { is_reply: true, is_like_code_15: true, remark, ..raise });
        } else {
            self.act_on_reply(&unit, verdict, How::Radio, speech.evidence());
        }
    }

    pub(super) fn act_on_reply(&mut self, unit: &str, verdict: Verdict, how: How, heard: Evidence) {
        let spoken = heard.time;
        let rule = match verdict {
            Verdict::Safe(proof) => {
                return self.confirm(unit, spoken, &Clearance::Verified(how, proof), Some(&heard));
            }
            Verdict::Deviation => "deviation",
            Verdict::Unclear => "unclear",
            Verdict::Declared | Verdict::OtherUnit | Verdict::NoSpeech => return,
        };
        let raise = Raise { is_reply: true, ..Raise::new(rule, Some(unit)).hearing(heard) };
        // What was unclear may not have been the crew at all, so the attempts go on.
        if rule == "deviation" {
            self.raise_in_place_of_check(raise, Some(spoken));
        } else {
            self.raise(raise);
        }
    }

    pub(crate) fn mark_answered(&mut self, unit: &str, moment: Moment) {
        if self.is_awaited(unit, moment)
            && let Some(asked) = self.asked.get_mut(unit)
        {
            for ask in asked.asks.iter_mut().filter(|ask| ask.awaits(moment)) {
                ask.answered = Some(moment);
            }
        }
    }

    pub(super) fn is_awaited(&self, unit: &str, moment: Moment) -> bool {
        self.asks_of(unit).iter().any(|ask| ask.awaits(moment))
    }

    pub(crate) fn is_another_awaited(&self, unit: &str, at: Timestamp) -> bool {
        let mut others = self.asked.values().filter(|asked| asked.unit != unit);
        others.any(|asked| asked.asks.iter().any(|ask| ask.is_awaited(at)))
    }

    pub(crate) fn is_reply_pending(&self, unit: &str) -> bool {
        self.asks_of(unit).last().is_some_and(|ask| self.is_pending(unit, ask, ask.reply_by))
    }

    /// Whether something that may be the reply, begun before `before`, awaits its transcript.
    fn is_pending(&self, unit: &str, ask: &Ask, before: Timestamp) -> bool {
        self.pending.values().any(|Pending { transmission, .. }| {
            let radio = transmission.radio_id.as_ref().and_then(|id| self.roster.by_radio(id));
            (ask.moment.at..before).contains(&transmission.started)
                && radio.map_or(ask.is_on(&transmission.channel), |radio| radio.name == unit)
        })
    }

    /// Whether anybody's speech on that channel, since `asked`, awaits its transcript.
    fn is_pending_between(&self, asked: Moment, speech: &Speech) -> bool {
        self.pending.values().any(|Pending { moment, transmission }| {
            (asked..speech.moment).contains(moment)
                && transmission.channel == speech.transmission.channel
        })
    }

    /// A transcript has come for something spoken at `spoken`, which held replies may have awaited.
    pub(super) fn release_held_replies(&mut self, spoken: Moment) {
        let mut held = Vec::new();
        for asked in self.asked.due_until(self.now + ORDER_GRACE) {
            let asks =
                asked.asks.iter().filter(|ask| ask.judge_by.is_some() && ask.moment < spoken);
            held.extend(asks.map(|ask| (asked.unit.clone(), ask.moment)));
        }
        for (unit, asked) in held {
            self.judge_window(&unit, asked, true);
        }
    }

    pub(crate) fn stop_waiting(&mut self, unit: &str) {
        let now = self.now;
        let mut asks = self.asked.get_mut(unit).into_iter().flat_map(|asked| &mut asked.asks);
        let ask = asks.find(|ask| ask.judge_by.is_some_and(|by| by <= now));
        let ask = ask.expect("only a held reply sets this deadline");
        ask.judge_by = None;
        let asked = ask.moment;
        self.judge_window(unit, asked, false);
    }

    /// Goes through what has already been heard in a window, in the order that it was spoken.
    fn judge_window(&mut self, unit: &str, asked: Moment, may_wait: bool) {
        let Some(ask) = self.ask_at(unit, asked) else { return };
        let window = self.recent.range(asked..=Moment::end_of(ask.reply_by));
        for speech in window.cloned().collect::<Vec<_>>() {
            let Some(reply) = self.reply_in(&speech).filter(|reply| reply.unit == unit) else {
                continue;
            };
            let confirmed = self.last_code_15(unit);
            if matches!(reply.verdict, Verdict::Safe(_)) && confirmed >= Some(speech.moment.at) {
                self.mark_answered(unit, speech.moment);
            } else {
                self.take_reply(reply, &speech, may_wait);
            }
        }
    }

    fn ask_at(&self, unit: &str, asked: Moment) -> Option<&Ask> {
        self.asks_of(unit).iter().find(|ask| ask.moment == asked)
    }

    fn ask_at_mut(&mut self, unit: &str, asked: Moment) -> Option<&mut Ask> {
        self.asked.get_mut(unit)?.asks.iter_mut().find(|ask| ask.moment == asked)
    }
}
