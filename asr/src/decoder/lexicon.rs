//! What is expected on this channel, as trees of tokens, so that readings share their prefixes.

use super::spellings::spellings;
use crate::vocabulary::{LOST, Token, Vocabulary};
use code15_phrasebook::{Phrasebook, Role, Roster};
use std::collections::BTreeMap;

/// Besides the phrasebook's negations. Before a number, stock whisper takes "negative" for a sign.
const DENIALS: [&str; 4] = [LOST, " correction", " minus", " -"];

/// Keyed by the first of each set of [alike](Vocabulary::alike) tokens.
#[derive(Default)]
pub(super) struct Tree {
    pub branches: BTreeMap<Token, Tree>,
    /// Set where a reading ends. Readings with the same meaning are not rivals.
    pub meaning: Option<usize>,
}

pub(crate) struct Lexicon {
    /// The call signs, and what crews call the centre.
    pub(super) names: Tree,
    pub(super) wordings: Tree,
    /// Tokens that would change the meaning of a proof if they stood beside it.
    pub(super) denials: Vec<Token>,
    /// What it was made from. Holding the roster keeps its address from being reused.
    made_from: (Roster, Vec<String>),
}

impl Lexicon {
    pub fn new(vocabulary: &Vocabulary, phrasebook: &Phrasebook, roster: &Roster) -> Self {
        let (mut names, mut wordings) = <(Tree, Tree)>::default();
        let centre = roster.units().len();
        for name in phrasebook.dispatch_names() {
            names.add(vocabulary, name, centre);
        }
        for (place, unit) in roster.units().iter().enumerate() {
            for said in unit.call_signs() {
                names.add(vocabulary, said, if unit.role == Role::Crew { place } else { centre });
            }
        }
        // A single word has too many neighbours to lean towards it.
        for wording in phrasebook.wordings().filter(|wording| wording.contains(' ')) {
            wordings.add(vocabulary, wording, 0);
        }
        let negations = phrasebook.negations().map(|word| format!(" {word}"));
        // "Aren't" is two tokens, and either may be what was passed over.
        let found = (negations.flat_map(|word| vocabulary.tokenize(&word).unwrap_or_default()))
            .chain(DENIALS.into_iter().filter_map(|word| vocabulary.token(word)));
        let mut denials: Vec<Token> =
            found.flat_map(|token| vocabulary.alike(token)).copied().collect();
        denials.sort_unstable();
        denials.dedup();
        let made_from = (roster.clone(), sources(phrasebook).map(String::from).collect());
        Self { names, wordings, denials, made_from }
    }

    pub fn is_for(&self, phrasebook: &Phrasebook, roster: &Roster) -> bool {
        let (old, new) = (self.made_from.0.units(), roster.units());
        (std::ptr::eq(old, new) || old == new) && self.made_from.1.iter().eq(sources(phrasebook))
    }
}

fn sources(phrasebook: &Phrasebook) -> impl Iterator<Item = &str> {
    phrasebook.wordings().chain(phrasebook.dispatch_names()).chain(phrasebook.negations())
}

impl Tree {
    fn add(&mut self, vocabulary: &Vocabulary, written: &str, meaning: usize) {
        for tokens in spellings(written).iter().filter_map(|spelling| vocabulary.tokenize(spelling))
        {
            let sounds = tokens.into_iter().map(|token| vocabulary.alike(token)[0]);
            let leaf =
                sounds.fold(&mut *self, |tree, sound| tree.branches.entry(sound).or_default());
            leaf.meaning.get_or_insert(meaning);
        }
    }
}
