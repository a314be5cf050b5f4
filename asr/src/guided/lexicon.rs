//! What is expected on this channel, as trees of tokens, so that readings share their prefixes.

use crate::vocabulary::{Token, Vocabulary};
use code15_phrasebook::{Phrasebook, Role, Roster, plain_words};
use std::collections::BTreeMap;

/// Words of call signs anywhere. One of these, well heard, is not bent into the roster's.
const CALL_SIGN_WORDS: &str = "Medic Rescue Engine Truck Ladder Squad Battalion Unit Car Chief Station \
    Tower Paramedic ambulance Alpha Bravo Charlie Delta Echo Golf Hotel India Juliet Lima Mike November \
    Oscar Papa Quebec Romeo Sierra Victor whiskey Adam Baker David";
/// Besides the phrasebook's negations. Before a number, whisper takes "negative" for a sign.
const DENIALS: [&str; 3] = ["-", "minus", "correction"];
const MAX_SPELLINGS: usize = 48;

/// Keyed by the first of each set of [alike](Vocabulary::alike) tokens.
#[derive(Default)]
pub(super) struct Tree {
    pub branches: BTreeMap<Token, Tree>,
    pub entry: Option<Entry>,
}

pub(super) struct Entry {
    /// As the transcript will show it.
    pub written: String,
    /// Entries with the same meaning are not rivals.
    pub meaning: usize,
}

pub(crate) struct Lexicon {
    pub(super) dispatch: Tree,
    pub(super) call_signs: Tree,
    pub(super) wordings: Tree,
    /// What may follow "code" in place of a number: the "H" of Code H.
    pub(super) code_words: Tree,
    /// What may follow "code" and each number: "hot" after 69.
    pub(super) after_code: BTreeMap<u32, Tree>,
    pub(super) call_sign_words: Vec<Token>,
    pub(super) negations: Vec<Token>,
    /// What it was made from. Holding the roster keeps its address from being reused.
    made_from: (Roster, Vec<String>),
}

impl Lexicon {
    pub fn new(vocabulary: &Vocabulary, phrasebook: &Phrasebook, roster: &Roster) -> Self {
        let (mut dispatch, mut call_signs, mut wordings) = <(Tree, Tree, Tree)>::default();
        let mut code_words = Tree::default();
        let mut after_code = BTreeMap::<u32, Tree>::new();
        let mut words: Vec<String> = CALL_SIGN_WORDS.split_whitespace().map(String::from).collect();
        for name in phrasebook.dispatch_names() {
            dispatch.add(vocabulary, name, 0);
        }
        for (place, unit) in roster.units().iter().enumerate() {
            for said in unit.call_signs() {
                match unit.role {
                    Role::Dispatch => dispatch.add(vocabulary, said, 0),
                    Role::Crew => call_signs.add(vocabulary, said, place),
                }
                words.extend(
                    plain_words(said).into_iter().filter(|word| word.len() > 3 && !is_number(word)),
                );
            }
        }
        for wording in phrasebook.wordings() {
            match wording.splitn(3, ' ').collect::<Vec<_>>()[..] {
                ["code", number, rest] if is_number(number) && !rest.contains(' ') => {
                    after_code
                        .entry(number.parse().unwrap_or(0))
                        .or_default()
                        .add(vocabulary, rest, 0);
                }
                ["code", word] if !is_number(word) => code_words.add(vocabulary, word, 0),
                // A single word has too many neighbours to lean towards it.
                [first, _, ..] if first != "code" => wordings.add(vocabulary, wording, 0),
                _ => {}
            }
        }
        Self {
            dispatch,
            call_signs,
            wordings,
            code_words,
            after_code,
            call_sign_words: whole_word_tokens(vocabulary, words.iter().map(String::as_str)),
            negations: whole_word_tokens(vocabulary, phrasebook.negations().chain(DENIALS)),
            made_from: (roster.clone(), sources(phrasebook).map(String::from).collect()),
        }
    }

    pub fn is_for(&self, phrasebook: &Phrasebook, roster: &Roster) -> bool {
        let (old, new) = (self.made_from.0.units(), roster.units());
        (std::ptr::eq(old, new) || old == new) && self.made_from.1.iter().eq(sources(phrasebook))
    }
}

fn sources(phrasebook: &Phrasebook) -> impl Iterator<Item = &str> {
    phrasebook.wordings().chain(phrasebook.dispatch_names()).chain(phrasebook.negations())
}

fn whole_word_tokens<'a>(
    vocabulary: &Vocabulary,
    words: impl Iterator<Item = &'a str>,
) -> Vec<Token> {
    let found = words
        .filter_map(|word| vocabulary.word(word).or_else(|| vocabulary.word(&capitalised(word))));
    let mut tokens: Vec<Token> = found.flat_map(|token| vocabulary.alike(token)).copied().collect();
    tokens.sort_unstable();
    tokens.dedup();
    tokens
}

impl Tree {
    fn add(&mut self, vocabulary: &Vocabulary, written: &str, meaning: usize) {
        for spelling in spellings(vocabulary, written) {
            let tokens =
                vocabulary.tokenize(&spelling).into_iter().map(|token| vocabulary.alike(token)[0]);
            let leaf =
                tokens.fold(&mut *self, |tree, token| tree.branches.entry(token).or_default());
            leaf.entry.get_or_insert_with(|| Entry { written: written.into(), meaning });
        }
    }
}

/// The ways in which whisper writes these words: "Medic 102", "medic 1-0-2" and so on.
fn spellings(vocabulary: &Vocabulary, written: &str) -> Vec<String> {
    let mut all = vec![String::new()];
    for word in plain_words(written) {
        let digits: Vec<String> = word.chars().map(String::from).collect();
        let ways = match word.trim_start_matches('0') {
            number if is_number(number) && word.len() > 1 => {
                let mut ways =
                    vec![number.into(), digits.join("-"), digits.join(", "), digits.join(" ")];
                if let (true, (head, tail)) = (word.len() > 2, word.split_at(word.len() - 2)) {
                    ways.extend([format!("{head}-{tail}"), format!("{head} {tail}")]);
                }
                ways
            }
            _ if vocabulary.word(&capitalised(&word)).and(vocabulary.word(&word)).is_some() => {
                vec![word]
            }
            _ => vec![capitalised(&word), word],
        };
        let longer =
            ways.iter().flat_map(|way| all.iter().map(move |so_far| format!("{so_far} {way}")));
        all = longer.take(MAX_SPELLINGS).collect();
    }
    all.push(format!(" {written}"));
    all
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
