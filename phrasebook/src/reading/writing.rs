//! Spoken words as people expect to read them: numbers in digits, and units as the roster spells them.

use super::{ClaimKind, Reading};
use crate::words::{Word, words};
use std::ops::Range;

impl Reading {
    /// The same reading, but the [`Heard`](crate::Heard) that it becomes will show "Dispatch Medic 21
    /// code 15" for "dispatch medic twenty one code fifteen". Claims keep their places in the text
    /// that was read.
    pub fn written_out(mut self) -> Self {
        let (said, all) = (&self.transcript, words(&self.transcript));
        let mut written = String::new();
        let mut done = 0;
        let mut replace = |bytes: &Range<usize>, with: &str| {
            if bytes.start >= done {
                written.extend([&said[done..bytes.start], with]);
                done = bytes.end;
            }
        };
        for (at, word) in all.iter().enumerate() {
            let mut call_signs =
                self.claims.iter().filter(|claim| claim.kind == ClaimKind::CallSign);
            match call_signs.find(|claim| claim.bytes.start == word.bytes.start) {
                Some(unit) => {
                    // "Rescue 7 9 Bravo" would look like one number.
                    let runs_on = all
                        .iter()
                        .any(|next| next.bytes.start == unit.bytes.end + 1 && next.is_number());
                    replace(
                        &unit.bytes,
                        &format!("{}{}", unit.name, if runs_on { "," } else { "" }),
                    );
                }
                None if is_figure(&all, at, said) => replace(&word.bytes, &word.text),
                None if ["i", "i'm", "i'll", "i've", "i'd"]
                    .contains(&&said[word.bytes.clone()]) =>
                {
                    replace(&(word.bytes.start..word.bytes.start + 1), "I");
                }
                None => {}
            }
        }
        written.push_str(&said[done..]);
        let mut letters = written.chars();
        self.transcript =
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
        self
    }
}

/// "No one" and "a tree" are not figures, unless they stand among others.
fn is_figure(all: &[Word], at: usize, said: &str) -> bool {
    let mut near = all[at.saturating_sub(1)..]
        .iter()
        .take(2 + at.min(1))
        .filter(|word| word.bytes != all[at].bytes);
    all[at].is_number()
        && (!["one", "tree"].contains(&&*said[all[at].bytes.clone()].to_lowercase())
            || near.any(|word| word.is_number() || word.text == "code"))
}

#[cfg(test)]
mod tests {
    use crate::{Phrasebook, Roster};

    #[test]
    fn people_are_shown_digits_and_the_spelling_of_the_roster() {
        let roster = Roster::from_csv(b"unit\nMedic 102\n3 Bravo 9\nRescue 7").unwrap();
        for (said, shown) in [
            ("dispatch medic one oh two code fifteen", "Dispatch Medic 102 code 15"),
            ("three bravo nine code two hundred?", "3 Bravo 9 code 200?"),
            ("rescue seven nine bravo", "Rescue 7, 9 bravo"),
            (
                "i'm at one twenty oak ... no one is under the tree",
                "I'm at 1 20 oak ... no one is under the tree",
            ),
            ("Dispatch, medic 1-0-2, code 15.", "Dispatch, Medic 102, code 15."),
            ("", ""),
        ] {
            let heard = Phrasebook::builtin().read(said, &roster).written_out().taken_as_verified();
            assert_eq!(heard.transcript(), shown);
        }
    }
}
