//! Words of danger about a unit that is named. "Medic 21 is trapped" is read as "we are trapped",
//! so that each wording is listed once.

use super::scan::{Said, Scan};
use crate::Roster;
use crate::phrases::Kind;
use crate::words::Word;

impl<'a> Scan<'a> {
    /// Each takes in the call sign of the unit that it is about.
    pub fn dangers_to_named_units(&self, roster: &'a Roster) -> Vec<Said<'a>> {
        // `places` holds, for each new word, the words that it stands for.
        let (mut words, mut places, mut stand_ins) = (Vec::new(), Vec::new(), Vec::new());
        let mut at = 0;
        while let Some(word) = self.words.get(at) {
            let sign = self.call_signs.iter().find(|sign| sign.words.start == at);
            let (texts, end) = match sign.map(|sign| (sign.words.end, self.plural(sign.words.end)))
            {
                Some((end, Some(verb))) => (Some(["we", verb]), end + 1),
                Some((end, None)) if at >= self.opening_end() => (Some(["that", "crew"]), end),
                _ => (None, at + 1),
            };
            for text in texts.as_ref().map_or(&[&*word.text][..], |texts| texts) {
                stand_ins.extend(texts.map(|_| words.len()));
                words.push(Word { text: (*text).into(), ..self.words[end - 1].clone() });
                places.push(at..end);
            }
            at = end;
        }
        if stand_ins.is_empty() {
            return Vec::new();
        }
        let is_theirs = |said: &Said| {
            let (first, last) = (said.words.start, said.words.end - 1);
            said.phrase.kind == Kind::Danger
                && (stand_ins.contains(&first) || stand_ins.contains(&last))
        };
        let dangers = Scan::new(self.book, words, roster).standing().into_iter().filter(is_theirs);
        let placed = |said: Said<'a>| {
            let words = places[said.words.start].start..places[said.words.end - 1].end;
            Said { words, ..said }
        };
        dangers.map(placed).collect()
    }

    /// The form that the word at `at` takes after "we", if it makes a call sign its subject.
    fn plural(&self, at: usize) -> Option<&'static str> {
        let text = |at: usize| self.words.get(at).map(|word| word.text.as_str());
        match text(at)? {
            "s" if text(at + 1) == Some("been") => Some("have"),
            "s" | "is" | "are" => Some("are"),
            "has" | "have" => Some("have"),
            "was" | "were" => Some("were"),
            "just" => Some("just"),
            "got" => Some("got"),
            _ => None,
        }
    }
}
