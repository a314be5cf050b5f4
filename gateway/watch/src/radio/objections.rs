//! "Negative", or another code, soon after a Code 15 or its read-back. The words do not say what
//! they deny, so it is the conversation that makes them a take-back.

use code15_phrasebook::{CODE_15, ClaimKind, Heard, Speaker, Withdrawal, plain_words};
use jiff::SignedDuration;

use crate::Watch;
use crate::alerts::Raise;
use crate::crew::Withdrawn;
use crate::phrases::comes_near;
use crate::records::{Alert, Moment, Speech};
use crate::words::Severity;

/// More than a reply and its read-back take together.
const EXCHANGE: SignedDuration = SignedDuration::from_mins(1);
/// Each may be a whole answer.
const DENIALS: &str = "no negative nope nah incorrect wrong";
/// These open a new clause, so the denial before them stands alone, unlike that of "no injuries".
const CLAUSE_OPENERS: &str =
    "i im ive we were weve you that thats it its he hes she shes they theyre not code send get";
/// These may stand before what a speaker has to say.
const PREAMBLE: &str = "uh um er ah oh sorry hey this is to from thats that a";
const QUESTION_WORDS: &str =
    "do does did are is was any anything need want can could will would have has what which how";
/// "Negative" to a question that holds one of these is no routine answer.
const WELFARE_WORDS: &str = "ok okay safe secure alright right good fine code correct";

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn is_code(words: &[String]) -> bool {
    matches!(words, [code, number, ..] if code == "code" && number.parse::<u64>().is_ok())
}

/// "I said Code 50" answers no other question.
fn corrects_code(clause: &[String]) -> bool {
    (1..clause.len()).any(|at| is_in("said meant", &clause[at - 1]) && is_code(&clause[at..]))
}

impl Watch {
    /// Looks at what was spoken since, too, because an objection may be transcribed first.
    pub(super) fn hear_objections(&mut self, spoken: Moment) {
        let last = Moment::end_of(spoken.at + self.settings.reply_window + EXCHANGE);
        for speech in self.recent.range(spoken..=last).cloned().collect::<Vec<_>>() {
            if let Some(unit) = self.objected_for(&speech) {
                let heard = speech.evidence();
                let remark = self.crew_speaking(&speech).is_none().then(|| {
                    self.names().reword("The speaker is not certain: it followed their Code 15.")
                });
                let raise = Raise::new("withdrawn", Some(&unit)).hearing(heard.clone());
                self.raise(Raise { remark, ..raise });
                self.undo(&unit, Withdrawn::Code15, &heard);
            }
        }
    }

    /// The crew whose clear this speech objects to, unless that has alerted already.
    fn objected_for(&self, speech: &Speech) -> Option<String> {
        let (heard, window) = (&speech.heard, self.settings.reply_window);
        let speaker = heard.speaker(speech.radio_id(), &self.roster);
        if speaker == Speaker::Dispatcher || self.cleared_by(speech).is_some() {
            return None;
        }
        let earlier = Moment::start_of(speech.moment.at - window - EXCHANGE)..speech.moment;
        let (clear, unit) = self.recent.range(earlier).rev().find_map(|it| {
            let unit = self.cleared_by(it).filter(|_| speech.moment.at <= it.ended() + window)?;
            let is_theirs = match speaker {
                Speaker::Crew(crew) => crew.name == unit,
                Speaker::Conflict { radio, call_sign } => {
                    radio.name == unit || call_sign.name == unit
                }
                _ => {
                    it.transmission.channel == speech.transmission.channel
                        && heard.named().iter().all(|named| *named == unit)
                }
            };
            is_theirs.then_some((it, unit))
        })?;
        let has_alerted = |Alert { rule, view, .. }: &Alert| {
            view.heard.as_ref().is_some_and(|cause| {
                (rule == "withdrawn" && cause.time >= clear.moment.at)
                    || (view.severity == Severity::Emergency && cause.time == speech.moment.at)
            })
        };
        let stands = !self.open_alerts(Some(&unit)).any(has_alerted);
        (stands && self.objects(speech, clear, &unit)).then_some(unit)
    }

    fn cleared_by(&self, speech: &Speech) -> Option<String> {
        let proof = speech.heard.proof(CODE_15, speech.radio_id(), &self.roster);
        (speech.ruled_for.clone())
            .or_else(|| proof.map(|proof| proof.unit().to_owned()))
            .or_else(|| self.crew_speaking(speech).filter(|_| self.has_cleared_by_answer(speech)))
    }

    fn objects(&self, speech: &Speech, clear: &Speech, unit: &str) -> bool {
        let (heard, is_read_back) = (&speech.heard, clear.ruled_for.is_some());
        let clauses = self.clauses(heard, is_read_back);
        if clauses.iter().any(|clause| corrects_code(clause)) {
            return true;
        }
        let is_unknown = heard.speaker(speech.radio_id(), &self.roster) == Speaker::Unknown;
        let changes_subject = |it: &Speech| {
            let named = it.heard.named();
            let is_to_speaker = is_unknown || named.is_empty() || named.contains(&unit);
            let is_own = self.crew_speaking(it).as_deref() == Some(unit);
            let is_other_talk = !it.heard.is_only_manners() && !comes_near(&it.heard, CODE_15);
            (is_to_speaker && !is_own && self.asks_something_else(&it.heard))
                || (is_unknown && !is_read_back && is_other_talk)
        };
        let mut between = self.recent.range(clear.moment..speech.moment).skip(1);
        if between
            .any(|it| it.transmission.channel == speech.transmission.channel && changes_subject(it))
        {
            return false;
        }
        if !is_read_back {
            return self.opens_with_objection(&clauses);
        }
        // That Code 15 was never verified, so anything against it is enough.
        let denies = |word: &String| {
            is_in(DENIALS, word)
                || self.phrasebook.negations().any(|it| it.replace('\'', "") == *word)
        };
        let has_code = |words: &[String]| (0..words.len()).any(|at| is_code(&words[at..]));
        heard.withdrawals().contains(&Withdrawal::Last)
            || clauses.iter().any(|clause| clause.iter().any(denies) || has_code(clause))
    }

    fn opens_with_objection(&self, clauses: &[Vec<String>]) -> bool {
        let centre: Vec<String> = self.phrasebook.dispatch_names().flat_map(plain_words).collect();
        let opening = clauses.iter().find_map(|clause| {
            let at = clause.iter().position(|it| !is_in(PREAMBLE, it) && !centre.contains(it))?;
            Some(&clause[at..])
        });
        let Some(words @ [first, rest @ ..]) = opening else { return false };
        let stands_alone = rest.first().is_none_or(|next| {
            is_in(DENIALS, next) || is_in(CLAUSE_OPENERS, next) || centre.contains(next)
        });
        is_code(words) || (is_in(DENIALS, first) && stands_alone)
    }

    /// Whether it asks about anything but the crew's safety.
    fn asks_something_else(&self, heard: &Heard) -> bool {
        let transcript = heard.transcript();
        let reading = self.phrasebook.read(transcript, &self.roster);
        let code = reading.claims().iter().rfind(|claim| claim.name == CODE_15);
        let rest = transcript.get(code.map_or(0, |code| code.bytes.end)..).unwrap_or_default();
        let words = plain_words(rest);
        let is_marked = code.is_none() && rest.contains('?') && !heard.is_only_manners();
        let start = words.iter().position(|word| is_in(QUESTION_WORDS, word));
        start
            .or(is_marked.then_some(0))
            .is_some_and(|start| !words[start..].iter().any(|word| is_in(WELFARE_WORDS, word)))
    }

    /// Its words between pauses, without call signs and the safe code. Other known phrases mean
    /// what they say, and are left out as well unless `keeps_phrases`.
    fn clauses(&self, heard: &Heard, keeps_phrases: bool) -> Vec<Vec<String>> {
        let reading = self.phrasebook.read(heard.transcript(), &self.roster);
        let is_left_out = |at: usize| {
            let mut claims = reading.claims().iter().filter(|claim| claim.bytes.contains(&at));
            claims.any(|it| !keeps_phrases || it.kind == ClaimKind::CallSign || it.name == CODE_15)
        };
        let letters = heard.transcript().char_indices();
        let text: String = letters.map(|(at, it)| if is_left_out(at) { ',' } else { it }).collect();
        let clauses = text.split([',', '.', ';', '!', '?']).map(plain_words);
        clauses.filter(|clause| !clause.is_empty()).collect()
    }
}
