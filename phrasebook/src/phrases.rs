//! The phrase files: what can be said, and what may stand around it.

use crate::pattern::Pattern;
use serde::Deserialize;

const BUILTIN: &str = include_str!("../phrases.toml");
const MAX_BYTES: usize = 256 * 1024;

/// The phrases that a centre listens for. `phrases.toml` documents the format.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Phrasebook {
    #[serde(default)]
    pub(crate) words: WordLists,
    #[serde(default, rename = "phrase")]
    pub(crate) phrases: Vec<Phrase>,
}

/// Why a phrase file was refused.
#[derive(Debug, thiserror::Error)]
pub enum PhrasebookError {
    #[error("{0}")]
    Toml(#[from] toml::de::Error),
    #[error("a phrase file may hold at most {} KiB", MAX_BYTES / 1024)]
    TooLarge,
    #[error("phrase {name:?}: {problem}")]
    Phrase { name: String, problem: String },
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct WordLists {
    pub dispatch: Vec<Pattern>,
    pub lead: Vec<Pattern>,
    pub negations: Vec<Pattern>,
    pub retractions: Vec<Pattern>,
    pub distress: Vec<Pattern>,
    pub measures: Vec<Pattern>,
    pub code: Vec<Pattern>,
    pub not_code_after: Vec<Pattern>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Phrase {
    pub name: String,
    pub kind: Kind,
    pub say: Vec<Pattern>,
    #[serde(default)]
    pub code: bool,
    #[serde(default)]
    pub lead: Vec<Pattern>,
    #[serde(default)]
    pub not_after: Vec<Pattern>,
    #[serde(default)]
    pub not_before: Vec<Pattern>,
    #[serde(default)]
    pub not_with: Vec<Pattern>,
}

/// How much it takes for a phrase to count, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Alarm,
    Request,
    Report,
    Proof,
}

impl Phrasebook {
    /// The phrases of the Scene Safety Check procedure.
    pub fn builtin() -> Self {
        let mut book = Self::default();
        book.extend(BUILTIN).expect("the built-in phrases are tested");
        book
    }

    /// Adds a phrase file. A phrase replaces the one of the same name; word lists grow.
    /// On an error nothing changes.
    pub fn extend(&mut self, toml: &str) -> Result<(), PhrasebookError> {
        if toml.len() > MAX_BYTES {
            return Err(PhrasebookError::TooLarge);
        }
        let added: Self = toml::from_str(toml)?;
        for (place, phrase) in added.phrases.iter().enumerate() {
            self.admit(phrase, &added.phrases[..place]).map_err(|problem| {
                let name = phrase.name.clone();
                PhrasebookError::Phrase { name, problem: problem.into() }
            })?;
        }
        for phrase in added.phrases {
            match self.phrases.iter_mut().find(|old| old.name == phrase.name) {
                Some(old) => *old = phrase,
                None => self.phrases.push(phrase),
            }
        }
        self.words.extend(added.words);
        Ok(())
    }

    fn admit(&self, phrase: &Phrase, earlier: &[Phrase]) -> Result<(), &'static str> {
        let plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
        let weakens = |old: &Phrase| old.name == phrase.name && old.kind != phrase.kind;
        if phrase.name.is_empty() || !phrase.name.chars().all(plain) {
            Err("a name may hold only a-z, 0-9 and _")
        } else if phrase.say.is_empty() {
            Err("`say` needs at least one way to say it")
        } else if earlier.iter().any(|other| other.name == phrase.name) {
            Err("it is defined twice in this file")
        } else if self.phrases.iter().any(weakens) {
            Err("its `kind` cannot be changed, because the procedures rely on it")
        } else if phrase.kind == Kind::Proof
            && phrase.say.iter().any(|way| way.written.contains('*'))
        {
            Err("a proof cannot use `*`, which could skip a negation")
        } else {
            Ok(())
        }
    }

    /// The fixed wordings that a recognizer may lean towards: all but the proofs.
    pub fn wordings(&self) -> impl Iterator<Item = &str> {
        let phrases = self.phrases.iter().filter(|phrase| phrase.kind != Kind::Proof);
        let ways = phrases.flat_map(|phrase| &phrase.say);
        ways.filter(|way| way.is_literal()).map(|way| way.written.as_str())
    }

    /// What crews call the centre, besides the roster's names for it.
    pub fn dispatch_names(&self) -> impl Iterator<Item = &str> {
        self.words.dispatch.iter().map(|name| name.written.as_str())
    }

    /// The words that a recognizer must never overlook before a proof.
    pub fn negations(&self) -> impl Iterator<Item = &str> {
        self.words.negations.iter().map(|word| word.written.as_str())
    }
}

impl WordLists {
    fn extend(&mut self, added: Self) {
        self.dispatch.extend(added.dispatch);
        self.lead.extend(added.lead);
        self.negations.extend(added.negations);
        self.retractions.extend(added.retractions);
        self.distress.extend(added.distress);
        self.measures.extend(added.measures);
        self.code.extend(added.code);
        self.not_code_after.extend(added.not_code_after);
    }
}
