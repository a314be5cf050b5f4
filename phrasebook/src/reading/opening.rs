//! Who is called and who speaks. By convention a transmission opens "called, caller".

use super::scan::{Said, Scan};
use crate::UNIT_CONTACT;
use crate::lists::List;
use crate::phrases::Kind;
use std::ops::Range;

/// Call signs are given by their place in [`Scan::call_signs`].
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Caller {
    Unnamed,
    Dispatcher,
    /// These all name one unit.
    Only(Vec<usize>),
    /// Any of these could be the speaker or the one spoken to. Only a radio ID can tell.
    OneOf(Vec<usize>),
}

impl Scan<'_> {
    /// The end of the names and radio words with which the transmission opens.
    pub fn opening_end(&self) -> usize {
        let mut at = 0;
        while let Some(end) = [List::Lead, List::Radio, List::Copulas]
            .into_iter()
            .filter_map(|list| self.chart.after(list, at))
            .chain(self.name_or_link_end(at))
            .max()
        {
            at = end;
        }
        at
    }

    /// The end of the name at `at`, or of the "to" in "Medic 21 to Dispatch".
    pub fn name_or_link_end(&self, at: usize) -> Option<usize> {
        let is_link = matches!(&*self.words.get(at)?.text, "to" | "from" | "calling")
            && self.names().any(|name| name.end == at)
            && self.names().any(|name| name.start == at + 1);
        let name = self.names().find(|name| name.start == at);
        name.map(|name| name.end).or(is_link.then_some(at + 1))
    }

    /// The 21 of "Dispatch, 21, code 15", and its digits. It names no unit by itself.
    pub fn short_call_sign(&self) -> Option<(Range<usize>, String)> {
        let start = self.opening_end();
        let is_free = |&at: &usize| {
            self.is_number(at)
                && !self.is_taken(at)
                && !self.chart.starts(List::Radio, at)
                && !self.chart.starts(List::Quantities, at)
        };
        let end = (start..).take_while(is_free).last()? + 1;
        let digits = self.words[start..end].iter().map(|word| &*word.text).collect();
        self.call_signs.iter().all(|sign| sign.words.start > start).then_some((start..end, digits))
    }

    /// `standing` holds the phrases that count.
    pub fn caller(&self, standing: &[Said]) -> Caller {
        let opening_end = self.opening_end();
        let named: Vec<usize> = (0..self.call_signs.len())
            .filter(|&place| self.call_signs[place].words.start < opening_end)
            .collect();
        if standing.iter().any(|said| said.phrase.name == UNIT_CONTACT) {
            // With the answer in the same breath, this is a crew's echo or two speakers.
            let answers = |said: &Said| said.phrase.kind == Kind::Proof && said.phrase.code;
            let answered = self.phrases.iter().any(answers);
            return if answered { Caller::OneOf(named) } else { Caller::Dispatcher };
        }
        if self.dispatch.iter().any(|name| self.chart.precedes(List::Introductions, name.start)) {
            return Caller::Dispatcher;
        }
        let Some(first) = self.call_signs.first().filter(|_| !named.is_empty()) else {
            return self.signing_off(standing);
        };
        if named.iter().any(|&place| self.call_signs[place].unit.name != first.unit.name)
            || (opening_end..self.words.len()).any(|at| self.introduces_another(at))
        {
            return Caller::OneOf(named);
        }
        let Some(dispatch) = self.dispatch.first().filter(|name| name.start < opening_end) else {
            let may_be_dispatcher = self.is_read_back(&first.words, opening_end);
            return if may_be_dispatcher { Caller::OneOf(named) } else { Caller::Only(named) };
        };
        let centre_is_first = dispatch.start < first.words.start;
        let between = dispatch.end.min(first.words.end)..dispatch.start.max(first.words.start);
        let link = match &self.words[between] {
            [only] => only.text.as_str(),
            _ => "",
        };
        match (centre_is_first, link) {
            (true, "to" | "calling") | (false, "from") => Caller::Dispatcher,
            (true, _) | (false, "to" | "calling") => Caller::Only(named),
            (false, _) => Caller::OneOf(named),
        }
    }

    /// "10-4, Medic 21, code 15" and "Medic 21, copy code 15" are how the centre answers a crew.
    fn is_read_back(&self, call_sign: &Range<usize>, opening_end: usize) -> bool {
        let acknowledged = (0..call_sign.start)
            .any(|at| self.chart.starts(List::Acknowledgements, at))
            && !self.chart.precedes(List::Introductions, call_sign.start);
        let repeats = (call_sign.end..opening_end).any(|at| self.chart.starts(List::ReadBacks, at))
            && self.phrases.iter().any(|said| said.phrase.kind == Kind::Proof);
        acknowledged || repeats
    }

    /// "…, this is Engine 5", when the transmission opened with another unit's name.
    pub fn introduces_another(&self, at: usize) -> bool {
        self.chart.precedes(List::Introductions, at)
            && (self.other_unit_end(at).is_some()
                || (!self.is_taken(at) && self.chart.starts(List::Strangers, at - 1)))
    }

    /// The end of a call sign at `at`, in the roster or not, that is not the first unit named.
    pub fn other_unit_end(&self, at: usize) -> Option<usize> {
        match self.call_signs.iter().find(|sign| sign.words.contains(&at)) {
            Some(sign) => (sign.words.start == at
                && sign.unit.name != self.call_signs[0].unit.name)
                .then_some(sign.words.end),
            None => self.chart.after(List::OtherCallSigns, at),
        }
    }

    /// "Code 200! Medic 15!": the only call sign comes after what the speaker says of themselves.
    fn signing_off(&self, standing: &[Said]) -> Caller {
        let Some(first) = self.call_signs.first() else { return Caller::Unnamed };
        let Range { start, end } = first.words;
        let before = (self.phrase_before(start))
            .or_else(|| standing.iter().find(|said| said.words.end == start))
            .map(|said| said.phrase)
            // "Cancel Medic 21" is an order to that unit.
            .filter(|phrase| phrase.kind != Kind::Report || phrase.code || phrase.is_own());
        let signs = match before.map(|phrase| phrase.kind) {
            _ if self.chart.precedes(List::Introductions, start) => true,
            Some(Kind::Alarm | Kind::Danger) => !self.chart.starts(List::Copulas, end),
            Some(_) => start >= self.closing,
            None => self.phrase_before(self.closing).is_some() && start > self.closing,
        };
        if signs && self.call_signs.iter().all(|sign| sign.unit.name == first.unit.name) {
            Caller::Only((0..self.call_signs.len()).collect())
        } else {
            Caller::Unnamed
        }
    }
}
