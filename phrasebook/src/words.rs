//! A transcript as a row of words, with the punctuation between them.

use crate::numbers;
pub(crate) use crate::word::{Pause, Word};

/// The words of `text` in lower case, without punctuation, and with numbers as digits.
pub fn plain_words(text: &str) -> Vec<String> {
    words(text).into_iter().map(|word| word.text).collect()
}

pub(crate) fn words(text: &str) -> Vec<Word> {
    numbers::to_digits(split(text))
}

/// A number is made whole across the words that are left out: "sixty uh nine".
pub(crate) fn words_without(text: &str, is_left_out: impl Fn(&str) -> bool) -> Vec<Word> {
    numbers::to_digits(split(text).into_iter().filter(|word| !is_left_out(&word.text)).collect())
}

fn split(text: &str) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    for (at, c) in text.char_indices() {
        let end = at + c.len_utf8();
        let rest = &text[end..];
        let touching = words.last_mut().filter(|word| word.bytes.end == at);
        match touching {
            Some(word) if continues(&word.text, c, rest) => {
                if !matches!(c, '\'' | '’' | ',') {
                    word.text.extend(c.to_lowercase());
                }
                word.bytes.end = end;
            }
            _ if c.is_alphanumeric() => words.push(Word {
                text: c.to_lowercase().collect(),
                bytes: at..end,
                pause: Pause::None,
            }),
            _ => {
                if let Some(word) = words.last_mut() {
                    word.pause = word.pause.max(pause_of(c));
                }
            }
        }
    }
    words
}

/// Whether `c` belongs to the word that it touches. "Medic21" is two words; "1.5" and "15th"
/// are one each, so that neither can pass for a whole number.
fn continues(word: &str, c: char, rest: &str) -> bool {
    let letters_ahead = rest.chars().take_while(|c| c.is_alphabetic()).count();
    let digits_ahead = rest.chars().take_while(char::is_ascii_digit).count();
    if !word.ends_with(|last: char| last.is_ascii_digit()) {
        let inside_number = word.ends_with(['.', ':']);
        // "Twenty one's" keeps its number, as "21's" does.
        let is_apostrophe =
            matches!(c, '\'' | '’') && letters_ahead > 0 && numbers::value_of(word).is_none();
        return c.is_alphabetic() || inside_number || is_apostrophe;
    }
    match c {
        '0'..='9' => true,
        '.' | ':' => digits_ahead > 0,
        ',' => digits_ahead == 3,
        _ => {
            let ending =
                (c.to_ascii_lowercase(), rest.chars().next().map(|it| it.to_ascii_lowercase()));
            letters_ahead == 1
                && matches!(ending, ('s', Some('t')) | ('n' | 'r', Some('d')) | ('t', Some('h')))
        }
    }
}

fn pause_of(c: char) -> Pause {
    match c {
        ',' | ';' | ':' | '–' | '—' => Pause::Comma,
        '.' | '!' | '…' | '\n' => Pause::Stop,
        '?' => Pause::Question,
        _ => Pause::None,
    }
}
