//! The phrase files: what can be said, and what may stand around it.

mod check;
mod own_words;
mod removal;
mod trees;

use crate::Names;
pub(crate) use crate::chart::Slot;
use crate::pattern::Pattern;
use crate::words::{Word, words};
use serde::Deserialize;
use serde::de::Error as _;
use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};
use trees::Trees;

/// The English that every phrasebook knows.
const LANGUAGE: [&str; 15] = [
    include_str!("../../words/clauses.toml"),
    include_str!("../../words/radio.toml"),
    include_str!("../../words/things.toml"),
    include_str!("../../words/routine.toml"),
    include_str!("../../words/doubt.toml"),
    include_str!("../../words/harm.toml"),
    include_str!("../../words/everyday.toml"),
    include_str!("../../words/withdrawals.toml"),
    include_str!("../../words/relays.toml"),
    include_str!("../../words/signs.toml"),
    include_str!("../../words/remarks/clauses.toml"),
    include_str!("../../words/remarks/crew.toml"),
    include_str!("../../words/remarks/patient.toml"),
    include_str!("../../words/remarks/others.toml"),
    include_str!("../../words/remarks/nouns.toml"),
];
const BUILTIN: [&str; 2] = [include_str!("../../phrases.toml"), include_str!("../../danger.toml")];
const MAX_BYTES: usize = 256 * 1024;

/// The phrases that a centre listens for. `docs/phrases.md` documents the format.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "File")]
pub struct Phrasebook {
    lists: BTreeMap<String, Vec<Pattern>>,
    pub(crate) phrases: Vec<Phrase>,
    /// The answers that count only as a reply.
    replies: Vec<Pattern>,
    names: Names,
    /// Built at the first reading, so that adding several files builds them once.
    trees: Arc<Trees>,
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

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    check: toml::Table,
    words: Words,
    phrase: Vec<Phrase>,
}

/// The lists that a centre most often adds to, and under `lists` all the others.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Words {
    dispatch: Vec<Pattern>,
    lead: Vec<Pattern>,
    negations: Vec<Pattern>,
    retractions: Vec<Pattern>,
    distress: Vec<Pattern>,
    measures: Vec<Pattern>,
    code: Vec<Pattern>,
    not_code_after: Vec<Pattern>,
    lists: BTreeMap<String, Vec<Pattern>>,
    remove: BTreeMap<String, Vec<Pattern>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Phrase {
    pub name: String,
    pub kind: Kind,
    say: Vec<Pattern>,
    #[serde(default)]
    pub code: bool,
    #[serde(default)]
    lead: Vec<Pattern>,
    #[serde(default)]
    not_after: Vec<Pattern>,
    #[serde(default)]
    not_before: Vec<Pattern>,
    #[serde(default)]
    not_with: Vec<Pattern>,
    // A phrase that replaces another keeps those of the following that it leaves out.
    own: Option<bool>,
    now: Option<bool>,
    follow: Option<Vec<Pattern>>,
    near: Option<Vec<Pattern>>,
    contrary: Option<Vec<Pattern>>,
    alone: Option<Vec<Pattern>>,
    uncoded: Option<Vec<Pattern>>,
}

/// How much it takes for a phrase to count, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Alarm,
    Danger,
    Request,
    Report,
    Proof,
}

impl Default for Phrasebook {
    /// No phrases, but the words that the grammar needs.
    fn default() -> Self {
        static BOOK: LazyLock<Phrasebook> = LazyLock::new(|| {
            let empty = Phrasebook {
                lists: BTreeMap::new(),
                phrases: Vec::new(),
                replies: Vec::new(),
                names: Names::default(),
                trees: Arc::default(),
            };
            empty.with_built_in(&LANGUAGE)
        });
        BOOK.clone()
    }
}

impl TryFrom<File> for Phrasebook {
    type Error = PhrasebookError;

    fn try_from(file: File) -> Result<Self, PhrasebookError> {
        Self::default().with(file)
    }
}

impl Phrasebook {
    /// The phrases of the Scene Safety Check procedure.
    pub fn builtin() -> Self {
        static BOOK: LazyLock<Phrasebook> =
            LazyLock::new(|| Phrasebook::default().with_built_in(&BUILTIN));
        BOOK.clone()
    }

    fn with_built_in(mut self, files: &[&str]) -> Self {
        for toml in files {
            self.add(toml::from_str(toml).expect("the built-in files are tested"));
        }
        self
    }

    /// Adds a phrase file. A phrase replaces the one of the same name; word lists grow.
    /// On an error nothing changes.
    pub fn extend(&mut self, toml: &str) -> Result<(), PhrasebookError> {
        if toml.len() > MAX_BYTES {
            return Err(PhrasebookError::TooLarge);
        }
        *self = self.clone().with(toml::from_str(toml)?)?;
        Ok(())
    }

    fn with(mut self, mut file: File) -> Result<Self, PhrasebookError> {
        self.check(&file)?;
        self.remove(&file.words.remove).map_err(toml::de::Error::custom)?;
        let own_words = std::mem::take(&mut file.check);
        self.add(file);
        self.take_own_words(&own_words).map_err(toml::de::Error::custom)?;
        Ok(self)
    }

    /// What the centre calls its question, its safe code and its call for help.
    pub fn names(&self) -> &Names {
        &self.names
    }

    fn add(&mut self, file: File) {
        for (name, patterns) in file.lists() {
            self.lists.entry(name.into()).or_default().extend_from_slice(patterns);
        }
        for phrase in file.phrase {
            match self.phrases.iter_mut().find(|old| old.name == phrase.name) {
                Some(old) => old.replace_with(phrase),
                None => self.phrases.push(phrase),
            }
        }
        self.trees = Arc::default();
    }

    /// Whether the list of that name holds this one word, as [`plain_words`](crate::plain_words)
    /// writes it.
    pub fn lists_word(&self, list: &str, word: &str) -> bool {
        let patterns = self.lists.get(list).into_iter().flatten();
        patterns.flat_map(Pattern::single_words).any(|listed| listed == word)
    }

    /// The fixed wordings that a recognizer may lean towards: all but the proofs, and plain words
    /// of danger, which are too close to everyday speech.
    pub fn wordings(&self) -> impl Iterator<Item = &str> {
        let leant_on = |phrase: &&Phrase| !matches!(phrase.kind, Kind::Proof | Kind::Danger);
        self.phrases.iter().filter(leant_on).flat_map(|phrase| literals(&phrase.say))
    }

    /// What crews call the centre, besides the roster's names for it.
    pub fn dispatch_names(&self) -> impl Iterator<Item = &str> {
        literals(&self.lists["dispatch"])
    }

    /// The words that a recognizer must never overlook before a proof.
    pub fn negations(&self) -> impl Iterator<Item = &str> {
        literals(&self.lists["negations"])
    }
}

fn literals(patterns: &[Pattern]) -> impl Iterator<Item = &str> {
    patterns.iter().filter(|way| way.is_literal()).map(|way| &*way.written)
}

impl File {
    fn lists(&self) -> impl Iterator<Item = (&str, &[Pattern])> {
        let words = [
            ("dispatch", &self.words.dispatch),
            ("lead", &self.words.lead),
            ("negations", &self.words.negations),
            ("retractions", &self.words.retractions),
            ("distress", &self.words.distress),
            ("measures", &self.words.measures),
            ("code", &self.words.code),
            ("not_code_after", &self.words.not_code_after),
        ];
        let lists = self.words.lists.iter().map(|(name, patterns)| (name.as_str(), patterns));
        words.into_iter().chain(lists).map(|(name, patterns)| (name, patterns.as_slice()))
    }
}

impl Phrase {
    pub fn slots(&self) -> [(Slot, &[Pattern]); 10] {
        [
            (Slot::Say, &self.say),
            (Slot::Lead, &self.lead),
            (Slot::NotAfter, &self.not_after),
            (Slot::NotBefore, &self.not_before),
            (Slot::NotWith, &self.not_with),
            (Slot::Follow, self.follow.as_deref().unwrap_or_default()),
            (Slot::Near, self.near.as_deref().unwrap_or_default()),
            (Slot::Contrary, self.contrary.as_deref().unwrap_or_default()),
            (Slot::Alone, self.alone.as_deref().unwrap_or_default()),
            (Slot::Uncoded, self.uncoded.as_deref().unwrap_or_default()),
        ]
    }

    /// Whether it is said of the speaker's own unit.
    pub fn is_own(&self) -> bool {
        self.own.unwrap_or(self.kind == Kind::Proof)
    }

    /// Whether it counts only when said of the present moment.
    pub fn is_of_now(&self) -> bool {
        self.now.unwrap_or(false)
    }

    /// Whether these words have the digits of a code such as "10-4", grouped in another way. "One
    /// oh four" is somebody's call sign.
    pub fn is_regrouped_in(&self, said: &[Word]) -> bool {
        let said: Vec<&str> = said.iter().map(|word| &*word.text).collect();
        let has_groups = |written: &Vec<Word>| {
            let is_pair = |two: &[Word]| two.iter().all(Word::is_number) && two[0].text.len() > 1;
            written.windows(2).any(is_pair)
        };
        let written = literals(&self.say).map(words).filter(has_groups);
        let mut alike = written
            .map(|written| written.into_iter().map(|word| word.text).collect::<Vec<_>>())
            .filter(|written| written.concat() == said.concat())
            .peekable();
        alike.peek().is_some() && alike.all(|written| written != said)
    }

    /// A centre that adds a wording should not have to restate how the phrase is read.
    fn replace_with(&mut self, new: Self) {
        *self = Self {
            code: new.code || (self.code && self.kind == Kind::Proof),
            own: new.own.or(self.own),
            now: new.now.or(self.now),
            follow: new.follow.or(self.follow.take()),
            near: new.near.or(self.near.take()),
            contrary: new.contrary.or(self.contrary.take()),
            alone: new.alone.or(self.alone.take()),
            uncoded: new.uncoded.or(self.uncoded.take()),
            ..new
        };
    }
}
