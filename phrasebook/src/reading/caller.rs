//! Who the words say is speaking. By convention a call opens "called, caller".

use super::scan::Scan;
use crate::pattern::starting_at;
use crate::phrases::Kind;
use crate::words::Pause;
use crate::{CODE_15, UNIT_CONTACT};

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
    pub fn caller(&self) -> Caller {
        let mut opening_end = 0;
        while let Some(end) = self.opening_word_end(opening_end) {
            opening_end = end;
        }
        let named: Vec<usize> = (0..self.call_signs.len())
            .filter(|&place| self.call_signs[place].words.start < opening_end)
            .collect();
        let says = |name| self.phrases.iter().any(|said| said.phrase.name == name);
        if says(UNIT_CONTACT) {
            // With the answer in the same breath, this is a crew's echo or two speakers.
            return if says(CODE_15) { Caller::OneOf(named) } else { Caller::Dispatcher };
        }
        let Some(first) = self.call_signs.first().filter(|_| !named.is_empty()) else {
            return self.signing_off();
        };
        if named.iter().any(|&place| self.call_signs[place].unit.name != first.unit.name) {
            return Caller::OneOf(named);
        }
        let Some(dispatch) = self.dispatch.first().filter(|words| words.start < opening_end) else {
            return Caller::Only(named);
        };
        let between = |from: usize, to: usize| {
            let texts: Vec<&str> = self.words[from..to].iter().map(|word| &*word.text).collect();
            texts.join(" ")
        };
        if dispatch.start < first.words.start {
            let introduced = between(0, dispatch.start).ends_with("this is");
            match between(dispatch.end, first.words.start).as_str() {
                "to" | "calling" => Caller::Dispatcher,
                _ if introduced => Caller::Dispatcher,
                _ => Caller::Only(named),
            }
        } else {
            match between(first.words.end, dispatch.start).as_str() {
                "to" | "calling" => Caller::Only(named),
                "from" | "this is" | "its" => Caller::Dispatcher,
                _ => Caller::OneOf(named),
            }
        }
    }

    /// "Code 200! Medic 15!": the only call sign closes the transmission, straight after a phrase
    /// or a pause.
    fn signing_off(&self) -> Caller {
        let [only] = self.call_signs.as_slice() else {
            return Caller::Unnamed;
        };
        let after_phrase = self.phrases.iter().any(|said| said.words.end == only.words.start);
        let after_pause =
            (self.words[..only.words.start].last()).is_some_and(|word| word.pause != Pause::None);
        let alarm = self.phrases.iter().any(|said| said.phrase.kind == Kind::Alarm);
        let last = only.words.end == self.words.len();
        if (last && after_phrase) || (alarm && (after_phrase || after_pause)) {
            Caller::Only(vec![0])
        } else {
            Caller::Unnamed
        }
    }

    /// The end of the call sign, name of the centre, or lead word that starts at `at`.
    pub fn opening_word_end(&self, at: usize) -> Option<usize> {
        let names = || (self.call_signs.iter().map(|said| &said.words)).chain(&self.dispatch);
        let links_two_names = matches!(&*self.words.get(at)?.text, "to" | "from" | "calling")
            && names().any(|words| words.end == at)
            && names().any(|words| words.start == at + 1);
        (names().find(|words| words.start == at).map(|words| words.end))
            .or_else(|| starting_at(&self.book.words.lead, &self.words, at))
            .or(links_two_names.then_some(at + 1))
    }
}
