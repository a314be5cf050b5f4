//! What the text indexes hold, and the queries that find it.
//!
//! Text is indexed as it was written, and again with its numbers as digits, so that "fifteen",
//! "one five" and "15" find each other. Filters are words of the index too ("tags").

use code15_phrasebook::plain_words;
use sha2::{Digest, Sha256};

use crate::{Error, Result};

const MAX_SEARCH_CHARS: usize = 200;
/// Looking for numbers in a longer one is slow, and it is still indexed as written.
const LONGEST_SPOKEN_WORD_BYTES: usize = 64;
/// The stemmer leaves this much of every word as it was.
const STEM_CHARS: usize = 2;
/// CAD writes a street's kind short, and people type it either way.
const STREET_WORDS: [[&str; 2]; 14] = [
    ["street", "st"],
    ["avenue", "ave"],
    ["road", "rd"],
    ["drive", "dr"],
    ["boulevard", "blvd"],
    ["crescent", "cres"],
    ["court", "ct"],
    ["place", "pl"],
    ["lane", "ln"],
    ["highway", "hwy"],
    ["terrace", "terr"],
    ["parkway", "pkwy"],
    ["square", "sq"],
    ["apartment", "apt"],
];
/// In order, from 1.
const ORDINALS: &str = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh \
    twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth";
/// In order, from 20.
const ORDINAL_TENS: &str =
    "twentieth thirtieth fortieth fiftieth sixtieth seventieth eightieth ninetieth";

fn as_written(text: &str) -> Vec<String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// "Medic21", "Medic twenty-one" and "Medic two one" are all `medic`, `21`. "Fifteenth" is `15th`.
fn in_digits(text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut after_digit = false;
    let spoken = text.split_whitespace().filter(|word| word.len() <= LONGEST_SPOKEN_WORD_BYTES);
    for word in as_written(&plain_words(&spoken.collect::<Vec<_>>().join(" ")).join(" ")) {
        let is_digit = matches!(word.as_bytes(), [b'0'..=b'9']);
        match (words.last_mut(), ordinal_value(&word)) {
            (Some(number), _) if is_digit && after_digit => number.push_str(&word),
            (Some(tens), Some(ones @ 1..=9)) if matches!(tens.as_bytes(), [b'2'..=b'9', b'0']) => {
                tens.replace_range(1.., &ordinal(ones));
            }
            (_, Some(value)) => words.push(ordinal(value)),
            _ => words.push(word),
        }
        after_digit = is_digit;
    }
    words
}

fn ordinal_value(word: &str) -> Option<usize> {
    let place = |list: &str| list.split(' ').position(|listed| listed == word);
    place(ORDINALS).map(|at| at + 1).or_else(|| place(ORDINAL_TENS).map(|at| (at + 2) * 10))
}

/// For a value that is one word.
fn ordinal(value: usize) -> String {
    let ending = ["st", "nd", "rd"].get(value - 1).unwrap_or(&"th");
    format!("{value}{ending}")
}

/// A tag for each two words in a row. A phrase of common words that was never said then fails on
/// one missing tag, rather than after a look at every row that has the words.
fn pairs(words: &[String]) -> impl Iterator<Item = String> {
    let start = |word: &str| word.chars().take(STEM_CHARS).collect::<String>();
    words.windows(2).map(move |pair| format!("{}9{}9", start(&pair[0]), start(&pair[1])))
}

/// A filter's value as one word that neither the tokenizer nor the stemmer alters.
fn tag(field: &str, value: &str) -> String {
    let digest = Sha256::digest(format!("{field}={}", value.trim().to_lowercase()));
    format!("{}0", hex::encode(&digest[..10]))
}

/// The same for a name, however it is spaced and its number written.
fn name_tag(field: &str, name: &str) -> String {
    let key = in_digits(name).concat();
    tag(field, if key.is_empty() { name } else { &key })
}

/// The two columns of one row of a text index.
#[derive(Default)]
pub(crate) struct Terms {
    lines: Vec<String>,
    tags: Vec<String>,
}

impl Terms {
    pub fn text<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) {
        for text in texts {
            self.add(as_written(text));
            self.add(in_digits(text));
        }
    }

    pub fn addresses<'a>(&mut self, addresses: impl IntoIterator<Item = &'a str>) {
        for address in addresses {
            self.text([address]);
            for form in [0, 1] {
                let spelt = |word: String| {
                    let known = STREET_WORDS.iter().find(|forms| forms.contains(&word.as_str()));
                    known.map_or(word, |forms| forms[form].into())
                };
                self.add(in_digits(address).into_iter().map(spelt).collect());
            }
        }
    }

    pub fn tags<'a>(&mut self, field: &str, values: impl IntoIterator<Item = &'a str>) {
        self.tags.extend(values.into_iter().map(|value| tag(field, value)));
    }

    pub fn names<'a>(&mut self, field: &str, names: impl IntoIterator<Item = &'a str>) {
        self.tags.extend(names.into_iter().map(|name| name_tag(field, name)));
    }

    fn add(&mut self, words: Vec<String>) {
        let line = words.join(" ");
        if !self.lines.contains(&line) {
            self.tags.extend(pairs(&words));
            self.lines.push(line);
        }
    }

    /// Its `words` and its `tags`.
    pub fn columns(mut self) -> (String, String) {
        self.tags.sort_unstable();
        self.tags.dedup();
        (self.lines.join("\n"), self.tags.join(" "))
    }
}

/// An FTS5 query. Every term is quoted, so nothing that a user types is syntax.
pub(crate) struct Query(Vec<String>);

impl Query {
    /// `has_pairs` is false while some rows may be from before pairs were indexed.
    pub fn new(text: &str, has_pairs: bool) -> Result<Self> {
        if text.chars().count() > MAX_SEARCH_CHARS {
            return Err(Error::Invalid(format!(
                "a search has at most {MAX_SEARCH_CHARS} characters"
            )));
        }
        let terms = typed_terms(text);
        let all: Vec<_> = terms.iter().map(|term| any_form(term, has_pairs)).collect();
        Ok(Self(match all.len() {
            0 | 1 => all,
            // A crew that does not say its call sign is found by it all the same.
            _ => vec![format!("({} OR \"{}\")", all.join(" AND "), name_tag("unit", text))],
        }))
    }

    pub fn tag(&mut self, field: &str, value: Option<&str>) {
        self.0.extend(value.map(|value| format!("\"{}\"", tag(field, value))));
    }

    /// Rows that await [`Journal::catch_up`](crate::Journal::catch_up) have the name as written.
    pub fn name(&mut self, field: &str, name: Option<&str>) {
        let either = |name| format!("(\"{}\" OR \"{}\")", name_tag(field, name), tag(field, name));
        self.0.extend(name.map(either));
    }

    /// `None` if everything matches.
    pub fn expression(&self) -> Option<String> {
        (!self.0.is_empty()).then(|| self.0.join(" AND "))
    }
}

/// Each phrase and each word, though the words of one number stay together.
fn typed_terms(text: &str) -> Vec<String> {
    let mut terms = Vec::new();
    for (position, part) in text.split(['"', '“', '”']).enumerate() {
        if position % 2 == 1 {
            terms.push(part.to_owned());
            continue;
        }
        let mut words: Vec<String> = Vec::new();
        for word in part.split_whitespace() {
            let length = |text: &str| in_digits(text).len();
            match words.last_mut() {
                Some(last) if length(&format!("{last} {word}")) < length(last) + length(word) => {
                    *last = format!("{last} {word}");
                }
                _ => words.push(word.into()),
            }
        }
        terms.extend(words);
    }
    terms.retain(|term| !as_written(term).is_empty());
    terms
}

fn any_form(term: &str, has_pairs: bool) -> String {
    let is_beginning = term.ends_with('*');
    let phrase = |words: &[String]| {
        let star = if is_beginning { "*" } else { "" };
        let whole = if has_pairs { &words[..words.len() - usize::from(is_beginning)] } else { &[] };
        let tags: String = pairs(whole).map(|pair| format!("\"{pair}\" AND ")).collect();
        format!("({tags}words:\"{}\"{star})", words.join(" "))
    };
    let (written, digits) = (as_written(term), in_digits(term));
    let mut forms = vec![phrase(&written)];
    if digits != written && !digits.is_empty() {
        forms.push(phrase(&digits));
    }
    if digits.len() > 1 {
        forms.push(format!("\"{}\"", name_tag("unit", term)));
    }
    format!("({})", forms.join(" OR "))
}
