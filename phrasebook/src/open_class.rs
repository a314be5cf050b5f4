//! The lists that a word joins by its spelling alone.

use crate::lists::List;

/// A clinical beginning or ending must leave at least this many letters of the word.
const LEAST_ROOT: usize = 2;

/// `{doing}` is any word in -ing. Of the words that no pattern holds, `{adverb}` is one in -ly,
/// and `{name}` is any other but one in -ed, which says what happened.
pub(crate) fn by_ending(text: &str, is_known: bool) -> Option<List> {
    if text.len() > 4 && text.ends_with("ing") && !text.ends_with("thing") {
        return Some(List::Doing);
    }
    if !text.starts_with(char::is_alphabetic) || is_known {
        None
    } else if text.ends_with("ly") {
        Some(List::Adverb)
    } else {
        (!text.ends_with("ed") || text.ends_with("eed")).then_some(List::Name)
    }
}

/// Whether it is spelt like a noun or an adjective.
pub(crate) fn could_be_term(text: &str) -> bool {
    matches!(text, "bed" | "med" | "red") || by_ending(text, false) == Some(List::Name)
}

/// Whether it is spelt like "officer's", with or without the apostrophe.
pub(crate) fn could_be_possessive(text: &str) -> bool {
    text.len() > 3 && text.ends_with('s')
}

/// The beginnings and endings of medical words.
#[derive(Debug, Default)]
pub(crate) struct Affixes {
    pub beginnings: Vec<String>,
    pub endings: Vec<String>,
}

impl Affixes {
    pub fn fit(&self, text: &str) -> bool {
        let starts = self.beginnings.iter().filter_map(|it| text.strip_prefix(it.as_str()));
        let ends = self.endings.iter().filter_map(|it| text.strip_suffix(it.as_str()));
        starts.chain(ends).any(|root| root.len() >= LEAST_ROOT)
    }
}

/// Every regular form of a word, and some that English does not have.
pub(crate) fn inflections(stem: &str) -> Vec<String> {
    let last = stem.chars().next_back().unwrap_or_default();
    let short = stem.strip_suffix(['e', 'y']).unwrap_or(stem);
    let mut forms = vec![stem.to_owned(), format!("{stem}s")];
    forms.extend(match last {
        'e' => vec![format!("{short}ed"), format!("{short}ing")],
        'y' => ["ies", "ied", "yed", "ying"].map(|ending| format!("{short}{ending}")).into(),
        _ => {
            let doubled = ["ed", "ing"].map(|ending| format!("{stem}{last}{ending}"));
            let plain = ["es", "ed", "ing"].map(|ending| format!("{stem}{ending}"));
            plain.into_iter().chain(doubled).collect()
        }
    });
    forms
}
