//! Answers, such as "10-4", that show a crew safe only as its reply to the question. Crews say the
//! same words all day to acknowledge other things, so it must be plain what was being answered.

use code15_phrasebook::{CHECK_REPLY, CODE_15, Speaker, UNIT_CONTACT};

use super::replies::PROMPT_REPLY;
use crate::Watch;
use crate::records::{Moment, Speech};

impl Watch {
    /// Whether `speech` can only be answering the question that was put to `unit` at `asked`.
    pub(super) fn answers_only(&self, asked: Moment, unit: &str, speech: &Speech) -> bool {
        let is_here = |it: &&Speech| it.transmission.channel == speech.transmission.channel;
        let speaker = |it: &Speech| it.heard.speaker(it.radio_id(), &self.roster);
        let is_own = |it: &Speech| matches!(speaker(it), Speaker::Crew(crew) if crew.name == unit);
        let calls_it = |it: &Speech| it.heard.named().contains(&unit);
        // "Medic 21, the door is round the side", or a message to all units.
        let invites_acknowledgement = |it: &Speech| {
            let is_to_all = it.heard.named().is_empty() && !matches!(speaker(it), Speaker::Crew(_));
            !is_own(it)
                && !it.heard.has(UNIT_CONTACT)
                && !it.heard.is_only_manners()
                && (calls_it(it) || is_to_all)
        };
        let since = self.recent.range(asked..speech.moment).filter(|it| it.moment != asked);
        if since.filter(is_here).any(invites_acknowledgement) {
            return false;
        }
        // A question with no call sign is this crew's only if it was the one being talked to.
        let is_unaddressed = self.recent.get(&asked).is_some_and(|it| it.heard.named().is_empty());
        let before = self.recent.range(Moment::start_of(asked.at - PROMPT_REPLY)..asked);
        !is_unaddressed || before.rev().find(is_here).is_some_and(|it| is_own(it) || calls_it(it))
    }

    /// Whether this is such an answer, and the one that last cleared its speaker's check.
    pub(super) fn has_cleared_by_answer(&self, speech: &Speech) -> bool {
        speech.heard.has(CHECK_REPLY)
            && (self.crew_speaking(speech).and_then(|unit| self.last_code_15(&unit)))
                .is_some_and(|safe| safe == speech.moment.at)
    }

    /// Taking back an answer that cleared a check is taking back the code that it stood for.
    pub(super) fn stood_for<'a>(&self, phrase: &'a str, speech: &Speech) -> &'a str {
        if phrase == CHECK_REPLY && self.has_cleared_by_answer(speech) { CODE_15 } else { phrase }
    }
}
