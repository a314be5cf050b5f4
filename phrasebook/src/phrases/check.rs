//! Refuses a phrase file that would not do what its author meant.

use super::{File, Kind, Phrase, Phrasebook, PhrasebookError, Slot};
use crate::lists::NAMES;
use crate::pattern::{Part, Pattern};
use serde::de::Error as _;

impl Phrasebook {
    pub(super) fn check(&self, file: &File) -> Result<(), PhrasebookError> {
        let is_known = |list: &str| NAMES.contains(&list) || self.lists.contains_key(list);
        let unknown_in = |patterns: &[Pattern]| {
            let mut lists = patterns.iter().flat_map(Pattern::lists);
            let unknown =
                lists.find(|&list| !is_known(list) && !file.words.lists.contains_key(list));
            unknown.map(|list| format!("there is no list named {list:?}"))
        };
        for (place, phrase) in file.phrase.iter().enumerate() {
            let problem = (self.problem_with(phrase, &file.phrase[..place]).map(String::from))
                .or_else(|| phrase.slots().into_iter().find_map(|(_, ways)| unknown_in(ways)));
            if let Some(problem) = problem {
                return Err(PhrasebookError::Phrase { name: phrase.name.clone(), problem });
            }
        }
        let of_phrases = file.phrase.iter().flat_map(|it| it.slots().map(|(_, ways)| ways));
        let all = of_phrases.chain(file.lists().map(|(_, patterns)| patterns)).flatten();
        let used: Vec<&str> = all.flat_map(Pattern::lists).collect();
        for (name, patterns) in file.lists() {
            let unused = (!is_known(name) && !used.contains(&name))
                .then(|| "nothing uses it, so its name may be misspelt".into());
            if let Some(problem) = unknown_in(patterns).or(unused) {
                return Err(toml::de::Error::custom(format!("list {name:?}: {problem}")).into());
            }
        }
        Ok(())
    }

    fn problem_with(&self, phrase: &Phrase, earlier: &[Phrase]) -> Option<&'static str> {
        let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
        let weakens = |old: &Phrase| old.name == phrase.name && old.kind != phrase.kind;
        let skips = |(slot, ways): (Slot, &[Pattern])| {
            matches!(slot, Slot::Say | Slot::Follow)
                && ways.iter().flat_map(Pattern::parts).any(|part| *part == Part::Skip)
        };
        Some(if phrase.name.is_empty() || !phrase.name.chars().all(plain) {
            "a name may hold only a-z, 0-9 and _"
        } else if phrase.say.is_empty() {
            "`say` needs at least one way to say it"
        } else if earlier.iter().any(|other| other.name == phrase.name) {
            "it is defined twice in this file"
        } else if self.phrases.iter().any(weakens) {
            "its `kind` cannot be changed, because the procedures rely on it"
        } else if phrase.kind == Kind::Proof && phrase.slots().into_iter().any(skips) {
            "a proof cannot use `*`, which could skip a negation"
        } else if phrase.kind != Kind::Proof && (phrase.follow.is_some() || phrase.near.is_some()) {
            "only a proof can have `follow` or `near`"
        } else if phrase.kind != Kind::Proof && phrase.contrary.is_some() {
            "only a proof can have `contrary`"
        } else if phrase.kind != Kind::Danger
            && (phrase.alone.is_some() || phrase.uncoded.is_some())
        {
            "only a phrase of the kind `danger` can have `alone` or `uncoded`"
        } else {
            return None;
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::phrases::{BUILTIN, LANGUAGE};

    #[test]
    fn the_built_in_files_pass_the_checks_and_fill_every_list() {
        let book = Phrasebook::builtin();
        for toml in LANGUAGE.into_iter().chain(BUILTIN) {
            book.check(&toml::from_str(toml).unwrap()).unwrap();
        }
        let is_empty = |name: &&str| book.lists.get(*name).is_none_or(Vec::is_empty);
        let of_the_transcript = ["name", "doing", "adverb", "term", "clinical", "possessive"];
        assert_eq!(
            NAMES.iter().copied().filter(is_empty).collect::<Vec<_>>(),
            [&of_the_transcript[..], &["wait_through", "other_codes"]].concat()
        );
    }
}
