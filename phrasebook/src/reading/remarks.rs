//! Whether the words after a code are routine (2.5). They are free unless they hold a sign of
//! trouble from `words/signs.toml`. If they do, each must belong to a clause whose shape
//! `words/remarks/` gives.
//!
//! Without punctuation nobody knows where a clause ends, so every division is tried at once, from
//! left to right. All that is carried from one clause to the next is who was last spoken of.

use super::contractions::VERBS;
use super::scan::{Said, Scan};
use crate::Phrasebook;
use crate::chart::{Chart, Rule};
use crate::lists::List;
use crate::phrases::{Kind, Slot};
use crate::words::Word;
use std::cell::OnceCell;
use std::ops::Range;

/// Who was last spoken of.
#[derive(Clone, Copy, PartialEq)]
enum Topic {
    /// Nobody since the code, so a time or a condition here would weaken the code itself.
    Code,
    Crew,
    Patient,
    Other,
}

#[derive(Clone, Copy, PartialEq)]
struct State {
    topic: Topic,
    /// An "and" or an "if" awaits its clause.
    is_open: bool,
}

struct Remarks<'a> {
    book: &'a Phrasebook,
    words: Vec<Word>,
    chart: Chart,
    /// The same chart without unknown nouns.
    listed: OnceCell<Chart>,
}

impl Scan<'_> {
    pub fn has_routine_sequel(&self, code: &Said) -> bool {
        // Whatever comes before a repeat of the code has to pass as the repeat's lead.
        let repeats = |it: &Said| it.place == code.place && it.words.start >= code.words.end;
        if code.words.end >= self.closing || self.phrases.iter().any(repeats) {
            return true;
        }
        let verbs = [None].into_iter().chain(VERBS.map(Some));
        let mut wordings: Vec<_> = verbs.map(|it| self.remark_words(code.words.end, it)).collect();
        wordings.dedup_by(|one, other| {
            one.iter().map(|word| &word.text).eq(other.iter().map(|word| &word.text))
        });
        let read = |words: Vec<Word>| {
            let chart = self.book.remark_tree().chart(&words);
            Remarks { book: self.book, chart, listed: OnceCell::new(), words }
        };
        let readings: Vec<Remarks> = wordings.into_iter().map(read).collect();
        !readings.iter().any(Remarks::hold_a_sign) || readings.iter().any(Remarks::are_routine)
    }

    /// The words from `at` on, without fillers, the centre's name or the speaker's. With a `verb`,
    /// each "'s" is written out.
    fn remark_words(&self, mut at: usize, verb: Option<&'static str>) -> Vec<Word> {
        let mut words = Vec::new();
        while let Some(word) = self.words.get(at) {
            let written = |text: &str| Word { text: text.into(), ..word.clone() };
            let introduced = (self.chart.ends(List::Introductions, at))
                .find(|&end| self.names().any(|name| name.start == end));
            if let Some(end) = introduced {
                at = end;
                continue;
            }
            let name = self.names().find(|name| name.start == at).map(|name| name.end);
            match name {
                // Any call sign on the roster reads as a plain one does.
                Some(_) if self.other_unit_end(at).is_some() => {
                    words.extend(["medic", "1"].map(written));
                }
                Some(end) if self.chart.starts(List::Copulas, end) => words.push(written("we")),
                Some(_) => {}
                None if self.chart.starts(List::Fillers, at) => {}
                None => {
                    let long = verb.and_then(|verb| self.noun_and_verb(at, verb));
                    words.extend(self.written_as(at, long));
                }
            }
            at = name.unwrap_or(at + 1);
        }
        words
    }
}

impl Remarks<'_> {
    /// Some words are a sign anywhere, and others only as the first thing said after the code.
    fn hold_a_sign(&self) -> bool {
        let chart = &self.chart;
        let starts =
            |list, at| chart.ends(list, at).any(|end| !chart.covers(List::NotSigns, at..end));
        let past_aside =
            |&at: &usize| chart.after(List::Radio, at).or(chart.after(List::Asides, at));
        std::iter::successors(Some(0), past_aside).any(|at| starts(List::CodeContinued, at))
            || (0..self.words.len()).any(|at| starts(List::Signs, at))
    }

    fn are_routine(&self) -> bool {
        let mut reached = vec![Vec::new(); self.words.len() + 1];
        reached[0].push(State { topic: Topic::Code, is_open: false });
        for at in 0..self.words.len() {
            for state in std::mem::take(&mut reached[at]) {
                for (end, next) in self.steps(at, state) {
                    if !reached[end].contains(&next) {
                        reached[end].push(next);
                    }
                }
            }
        }
        reached[self.words.len()].iter().any(|state| !state.is_open)
    }

    /// Everything that may stand at `at`: where it ends, and the state after it.
    fn steps(&self, at: usize, state: State) -> Vec<(usize, State)> {
        let closed = |topic| State { topic, is_open: false };
        let open = State { is_open: true, ..state };
        let same = closed(if state.topic == Topic::Code { Topic::Crew } else { state.topic });
        let follows_remark = state.topic != Topic::Code && !state.is_open;
        let rules = [
            (List::Radio, true, state),
            (List::Asides, true, state),
            (List::RemarkOpeners, true, open),
            (List::RemarkLinks, follows_remark, open),
            (List::RemarkExtras, follows_remark, state),
            (List::Remarks, true, same),
            (List::CrewRemarks, true, closed(Topic::Crew)),
            (List::PatientRemarks, true, closed(Topic::Patient)),
            (List::PatientPredicates, state.topic == Topic::Patient, same),
            (List::OthersRemarks, true, closed(Topic::Other)),
        ];
        let listed = (rules.into_iter().filter(|(_, applies, _)| *applies))
            .flat_map(|(list, _, next)| self.chart.ends(list, at).map(move |end| (end, next)));
        let unowned = (self.chart.ends(List::CrewPredicates, at))
            .filter(|&end| self.is_the_crews(at..end, state.topic));
        // A phrase that the centre listens for, such as 9 Bravo, is routine unless it is an alarm.
        let phrases = self.chart.spans(at).iter().filter_map(|span| match span.rule {
            Rule::Phrase(place, Slot::Say) => {
                let kind = self.book.phrases[place].kind;
                (!matches!(kind, Kind::Alarm | Kind::Danger)).then_some(span.end)
            }
            _ => None,
        });
        listed.chain(unowned.chain(phrases).map(|end| (end, same))).collect()
    }

    /// Whether words with no subject can be taken for the crew's. Where they may be somebody
    /// else's ("he's awake and getting a shovel") or an order ("put the brick down"), every noun
    /// must be a listed one.
    fn is_the_crews(&self, mut words: Range<usize>, topic: Topic) -> bool {
        let is_listed = || {
            let listed = || self.book.remark_tree().chart_of_listed_words(&self.words);
            let mut ends = self.listed.get_or_init(listed).ends(List::CrewPredicates, words.start);
            ends.any(|end| end == words.end)
        };
        match topic {
            Topic::Code | Topic::Crew => {
                self.chart.starts(List::Reporting, words.start) || is_listed()
            }
            Topic::Patient | Topic::Other => {
                is_listed() && !words.any(|at| self.chart.starts(List::Belongings, at))
            }
        }
    }
}
