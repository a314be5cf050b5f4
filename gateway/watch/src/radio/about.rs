//! Which unit a call for help is about, when somebody passes it on.

use std::ops::Range;

use code15_phrasebook::{Claim, ClaimKind, DISTRESS_WORDS, Phrasebook, Reading, plain_words};

// Lists of the phrasebook's `words/relays.toml`, which explains them.
const TELLS_OF: &str = "relay_verbs";
const NEUTRAL: &str = "relay_fillers";
const CALLING: &str = "relay_openings";
const POINTS_ON: &str = "relay_pointers";
const FURTHER: &str = "relay_further";
const LISTENER: &str = "relay_listener";
const JOINTLY: &str = "relay_jointly";

#[derive(Debug, PartialEq)]
pub(super) enum About<'a> {
    /// "Rescue 7 is Code 200". `jointly` is for "we and Rescue 7 are".
    Told { unit: &'a str, jointly: bool },
    /// "Medic 21, copy your Code 200": said to that unit, and about it.
    Echoed(&'a str),
    /// The words do not say. The listener is a unit that the transmission opens by calling.
    Unsure { mentioned: Option<&'a str>, listener: Option<&'a str>, is_further: bool },
}

/// A transcript, and where its call signs stand.
struct Sentence<'a, 'text> {
    book: &'text Phrasebook,
    transcript: &'text str,
    units: Vec<(&'a str, Range<usize>)>,
}

/// One answer for each time that the code is said. `named` are the call signs that the audio bore
/// out.
pub(super) fn about<'a>(
    book: &Phrasebook,
    transcript: &str,
    reading: &Reading,
    phrases: &[&str],
    named: &[&'a str],
) -> Vec<About<'a>> {
    let (call_signs, others): (Vec<&Claim>, Vec<&Claim>) =
        reading.claims().iter().partition(|claim| claim.kind == ClaimKind::CallSign);
    let placed =
        |it: &Claim| Some((*named.iter().find(|unit| **unit == it.name)?, it.bytes.clone()));
    let mut units: Vec<_> = call_signs.into_iter().filter_map(placed).collect();
    units.sort_by_key(|(_, bytes)| bytes.start);
    let sentence = Sentence { book, transcript, units };
    let codes = others.into_iter().filter(|claim| phrases.contains(&claim.name.as_str()));
    let found: Vec<About> = codes.flat_map(|code| sentence.about(&code.bytes)).collect();
    if found.is_empty() {
        // The code came from the audio, and has no place in the words.
        let mentioned = named.last().copied();
        return vec![About::Unsure { mentioned, listener: None, is_further: false }];
    }
    found
}

/// The units that words of danger name as the ones in danger: "Rescue 7 is trapped".
pub(super) fn victims<'a>(reading: &Reading, named: &[&'a str]) -> Vec<&'a str> {
    let claims_of = |name: &'a str| reading.claims().iter().filter(move |it| it.name == name);
    let is_victim = |unit: &&'a str| {
        claims_of(unit)
            .any(|sign| claims_of(DISTRESS_WORDS).any(|it| it.bytes.contains(&sign.bytes.start)))
    };
    named.iter().copied().filter(is_victim).collect()
}

impl<'a> Sentence<'a, '_> {
    fn among(&self, word: &str, list: &str) -> bool {
        self.book.lists_word(list, word)
    }

    fn words(&self, bytes: Range<usize>) -> Vec<String> {
        plain_words(self.transcript.get(bytes).unwrap_or_default())
    }

    fn about(&self, code: &Range<usize>) -> Vec<About<'a>> {
        let (earlier, later) =
            self.units.split_at(self.units.partition_point(|(_, bytes)| bytes.end <= code.start));
        let link = earlier.last().map(|(_, bytes)| self.words(bytes.end..code.start));
        let link = link.unwrap_or_default();
        let is_linked =
            link.iter().all(|word| self.among(word, TELLS_OF) || self.among(word, NEUTRAL));
        if is_linked && link.iter().any(|word| self.among(word, TELLS_OF)) {
            return self.subjects(earlier);
        }
        if let Some((unit, bytes)) = later.first()
            && matches!(&self.words(code.end..bytes.start)[..], [word] if self.among(word, POINTS_ON))
        {
            return vec![About::Told { unit, jointly: true }];
        }
        // "Did you say Code 200", but not "hold your traffic, Code 200".
        let owner =
            link.iter().rfind(|word| !self.among(word, TELLS_OF) && !self.among(word, NEUTRAL));
        match earlier.last() {
            Some((unit, _)) if owner.is_none_or(|word| self.among(word, LISTENER)) => {
                vec![About::Echoed(unit)]
            }
            _ => vec![self.unsure(code)],
        }
    }

    /// The last of these units, and those joined to it by "and".
    fn subjects(&self, units: &[(&'a str, Range<usize>)]) -> Vec<About<'a>> {
        let mut subjects = Vec::new();
        for (place, (unit, bytes)) in units.iter().enumerate().rev() {
            let gap = self.words(units[..place].last().map_or(0, |(_, it)| it.end)..bytes.start);
            let jointly = gap.last().is_some_and(|word| self.among(word, JOINTLY));
            subjects.insert(0, About::Told { unit, jointly });
            if gap != ["and"] {
                break;
            }
        }
        subjects
    }

    fn unsure(&self, code: &Range<usize>) -> About<'a> {
        let mut end = 0;
        let is_called = |(_, bytes): &&(&str, Range<usize>)| {
            let gap = self.words(std::mem::replace(&mut end, bytes.end)..bytes.start);
            gap.iter().all(|word| self.among(word, NEUTRAL) || self.among(word, CALLING))
        };
        let (called, others) = self.units.split_at(self.units.iter().take_while(is_called).count());
        let mentioned =
            others.iter().rfind(|(_, bytes)| bytes.end <= code.start).or(others.first());
        About::Unsure {
            mentioned: mentioned.map(|(unit, _)| *unit),
            listener: called.first().map(|(unit, _)| *unit),
            is_further: self
                .words(0..code.start)
                .last()
                .is_some_and(|word| self.among(word, FURTHER)),
        }
    }
}
