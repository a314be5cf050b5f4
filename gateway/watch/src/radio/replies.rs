//! Pairs each Unit Contact with its reply (2.3, 2.4, 4.5), in whichever order they are transcribed.
//!
//! The reply is the asked unit's first speech in the window, on any channel. Speech from nobody in
//! particular counts only on the channel of the question, as `unclear`, and leaves the window open.

use code15_phrasebook::{CODE_15, CODE_200, Speaker, UNIT_CONTACT, Verdict};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Moment, Pending, Speech, Transmission};
use crate::alerts::{Evidence, Raise};
use crate::checks::{Check, Clearance, Crew};
use crate::event::rounded;
use crate::words::{Cause, How};
use crate::{Watch, What};

const MOST_ASKS: usize = 12;
/// How long a wrong reply is held while something spoken before it awaits its transcript.
const ORDER_GRACE: SignedDuration = SignedDuration::from_secs(10);

/// One Unit Contact and its reply window.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ask {
    pub moment: Moment,
    pub reply_by: Timestamp,
    /// `None` if a person recorded it.
    channel: Option<String>,
    /// When the unit first spoke after it, as far as is known.
    answered: Option<Moment>,
    /// Whether speech from nobody in particular has raised its one alert.
    doubted: bool,
    /// Set while a wrong reply is held.
    pub judge_by: Option<Timestamp>,
}

impl Ask {
    pub fn is_awaited(&self, now: Timestamp) -> bool {
        self.answered.is_none() && now <= self.reply_by
    }

    pub fn is_on(&self, channel: &str) -> bool {
        self.channel.as_deref().is_none_or(|own| own == channel)
    }

    /// Whether the unit's speech at that moment would be its first in the window.
    pub(super) fn awaits(&self, moment: Moment) -> bool {
        self.moment < moment
            && moment.at <= self.reply_by
            && self.answered.is_none_or(|answered| moment < answered)
    }
}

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
        let settings = self.settings.clone();
        let (at, reply_by) = (question.moment.at, question.ended + settings.reply_window);
        let oldest = self.now - settings.late_speech;
        let crew = self.crew_mut(unit);
        // A Code 15 by phone or MDT since then has answered it.
        let answered = crew.last_code_15.filter(|&safe| safe > at).map(Moment::end_of);
        let channel = question.transmission.map(|transmission| transmission.channel.clone());
        let (moment, doubted, judge_by) = (question.moment, false, None);
        crew.asks.retain(|ask| ask.reply_by >= oldest || ask.judge_by.is_some());
        if crew.asks.len() >= MOST_ASKS {
            crew.asks.remove(0);
        }
        let place = crew.asks.partition_point(|ask| ask.moment < moment);
        crew.asks.insert(place, Ask { moment, reply_by, channel, answered, doubted, judge_by });

        // Trying a crew that is known to be out of range does not shorten its time.
        let away = |check: &Check| check.cause == Cause::OutOfRange && !check.is_open();
        let (mut attempt, mut due) = (1, at);
        let counts = crew.is_current(at) && !crew.check.as_ref().is_some_and(away);
        if counts {
            let check = crew.check.get_or_insert(Check::new(Cause::Extra, at));
            if !check.is_open() {
                (check.due, check.attempt) = (at, 1);
            }
            let first = check.asks.is_empty();
            attempt = check.ask(at, reply_by, &settings);
            due = if check.halted_by.is_some() { at } else { check.due_of(attempt, &settings) };
            if first {
                crew.require_after(at);
            }
        }
        let what = What::CheckAsked {
            attempt,
            due,
            late_seconds: rounded(at.duration_since(due).as_secs_f64().max(0.0)),
            transmission: question.transmission.map(|transmission| transmission.id.clone()),
            by: question.by.map(Into::into),
        };
        self.emit(at, Some(unit), what);
        if counts {
            self.resolve(unit, "overdue", "Unit Contact was made");
        }
        self.judge_window(unit, moment, true);
    }

    /// The Unit Contact that this speech answers, if any.
    pub(super) fn reply_in(&self, speech: &Speech) -> Option<Reply> {
        let heard = &speech.heard;
        let latest = |unit: &str, wanted: &dyn Fn(&Ask) -> bool| {
            let crew = self.crews.get(unit)?;
            let ask = crew.asks.iter().rfind(|ask| ask.awaits(speech.moment) && wanted(ask))?;
            Some((ask.moment, &crew.unit))
        };
        let alarm = heard.has(CODE_200);
        let undoubted = |ask: &Ask| alarm || !ask.doubted;
        let speaker = heard.speaker(speech.radio_id(), &self.roster);
        let (asked, unit) = match speaker {
            _ if !heard.is_speech() => None,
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
                let anybody = (named.is_empty() || claims_safety).then(|| self.crews.values());
                let here = |ask: &Ask| undoubted(ask) && ask.is_on(&speech.transmission.channel);
                (named.iter().filter_map(|unit| latest(unit, &undoubted)).max()).or_else(|| {
                    let awaited =
                        |crew: &&Crew| crew.asks.iter().any(|ask| ask.awaits(speech.moment));
                    let asked = anybody?.filter(awaited);
                    asked.filter_map(|crew| latest(&crew.unit, &here)).max()
                })
            }
        }?;
        let verdict = heard.judge(unit, speech.radio_id(), &self.roster, self.settings.strict);
        let is_own = matches!(speaker, Speaker::Crew(_));
        Some(Reply { unit: unit.clone(), asked, verdict, is_own })
    }

    /// Acts on a reply. A declared Code 200 is left to [`Watch::hear_codes`], which hears it anywhere.
    pub(super) fn take_reply(&mut self, reply: Reply, speech: &Speech, may_wait: bool) {
        let Reply { unit, asked, verdict, is_own } = reply;
        let Some(ask) = self.ask_at(&unit, asked) else { return };
        let wrong = matches!(verdict, Verdict::Deviation | Verdict::Unclear);
        // The true reply may be the one still in the queue, and this only the traffic after it.
        let wait = wrong && may_wait && self.is_pending(&unit, ask, speech.moment.at);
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
        self.act_on_reply(&unit, verdict, How::Radio, speech.evidence());
    }

    pub(super) fn act_on_reply(&mut self, unit: &str, verdict: Verdict, how: How, heard: Evidence) {
        let spoken = heard.time;
        let rule = match verdict {
            Verdict::Safe(proof) => {
                return self.confirm(unit, spoken, Clearance::Verified(how, proof), Some(&heard));
            }
            Verdict::Deviation => "deviation",
            Verdict::Unclear => "unclear",
            Verdict::Declared | Verdict::OtherUnit | Verdict::NoSpeech => return,
        };
        let alert =
            self.raise(Raise { is_reply: true, ..Raise::new(rule, Some(unit)).hearing(heard) });
        // What was unclear may not have been the crew at all, so the attempts go on.
        if rule == "deviation" {
            self.halt(unit, alert, Some(spoken));
        }
    }

    pub(crate) fn mark_answered(&mut self, unit: &str, moment: Moment) {
        if self.is_awaited(unit, moment) {
            for ask in self.crew_mut(unit).asks.iter_mut().filter(|ask| ask.awaits(moment)) {
                ask.answered = Some(moment);
            }
        }
    }

    pub(super) fn is_awaited(&self, unit: &str, moment: Moment) -> bool {
        self.crews.get(unit).is_some_and(|crew| crew.asks.iter().any(|ask| ask.awaits(moment)))
    }

    /// Whether something that may be the reply, begun before `before`, awaits its transcript.
    pub(crate) fn is_pending(&self, unit: &str, ask: &Ask, before: Timestamp) -> bool {
        self.pending.values().any(|Pending { transmission, .. }| {
            let radio = transmission.radio_id.as_ref().and_then(|id| self.roster.by_radio(id));
            (ask.moment.at..before).contains(&transmission.started)
                && radio.map_or(ask.is_on(&transmission.channel), |radio| radio.name == unit)
        })
    }

    /// A transcript has come for something spoken at `spoken`, which held replies may have awaited.
    pub(super) fn release_held_replies(&mut self, spoken: Moment) {
        let mut held = Vec::new();
        for crew in self.crews.due_until(self.now + ORDER_GRACE) {
            let asks = crew.asks.iter().filter(|ask| ask.judge_by.is_some() && ask.moment < spoken);
            held.extend(asks.map(|ask| (crew.unit.clone(), ask.moment)));
        }
        for (unit, asked) in held {
            self.judge_window(&unit, asked, true);
        }
    }

    pub(crate) fn stop_waiting(&mut self, unit: &str, asked: Moment) {
        if let Some(ask) = self.ask_at_mut(unit, asked) {
            ask.judge_by = None;
        }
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
            let confirmed = self.crews.get(unit).and_then(|crew| crew.last_code_15);
            if matches!(reply.verdict, Verdict::Safe(_)) && confirmed >= Some(speech.moment.at) {
                self.mark_answered(unit, speech.moment);
            } else {
                self.take_reply(reply, &speech, may_wait);
            }
        }
    }

    fn ask_at(&self, unit: &str, asked: Moment) -> Option<&Ask> {
        self.crews.get(unit)?.asks.iter().find(|ask| ask.moment == asked)
    }

    fn ask_at_mut(&mut self, unit: &str, asked: Moment) -> Option<&mut Ask> {
        self.crews.get_mut(unit)?.asks.iter_mut().find(|ask| ask.moment == asked)
    }
}
