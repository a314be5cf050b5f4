//! One way of saying something, as written in the phrase files.

use crate::words::words;
use serde::Deserialize;
use std::sync::Arc;

const MARKS: [char; 10] = ['~', '#', '*', '{', '}', '[', ']', '(', ')', '|'];
const MAX_FORMS: usize = 1024;
const MAX_DEPTH: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Part {
    /// A word, or a number's digits.
    Word(String),
    /// `~load`: the word in any of its regular forms.
    Stem(String),
    /// `#`
    AnyNumber,
    /// `*`
    Skip,
    /// `{name}`
    List(String),
}

type Form = Vec<Part>;

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Pattern {
    pub written: Arc<str>,
    /// Every row of parts that its brackets allow.
    pub forms: Arc<[Form]>,
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        let forms = match choices(&mut written.as_str(), None, 0) {
            // In a file that uses no choices or lists, a stray bracket is only punctuation.
            Err(_) if !written.contains(['{', '|']) => {
                choices(&mut written.replace(['}', '[', ']', '(', ')'], " ").as_str(), None, 0)
            }
            parsed => parsed,
        };
        let forms = forms.map_err(|problem| format!("{written:?} {problem}"))?;
        let is_open = |end: Option<&Part>| matches!(end, None | Some(Part::Skip));
        if forms.iter().any(|form| is_open(form.first()) || is_open(form.last())) {
            return Err(format!("{written:?} must start and end with a word or a number"));
        }
        Ok(Self { written: written.into(), forms: forms.into() })
    }
}

impl Pattern {
    pub fn is_literal(&self) -> bool {
        !self.written.contains(MARKS)
    }

    /// The single words that it matches.
    pub fn single_words(&self) -> impl Iterator<Item = &str> {
        self.forms.iter().filter_map(|form| match &form[..] {
            [Part::Word(word)] => Some(word.as_str()),
            _ => None,
        })
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.forms.iter().flatten()
    }

    /// Whether the two have a wording in common.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.forms.iter().any(|form| other.has(form))
    }

    /// Its wordings but for those of `unwanted`, if any are left.
    pub fn without(&self, unwanted: &[Self]) -> Option<Self> {
        let kept = self.forms.iter().filter(|form| !unwanted.iter().any(|it| it.has(form)));
        let forms: Arc<[Form]> = kept.cloned().collect();
        (!forms.is_empty()).then(|| Self { written: self.written.clone(), forms })
    }

    /// A word and its `~stem` count as the same.
    fn has(&self, form: &Form) -> bool {
        let is_same = |pair: (&Part, &Part)| match pair {
            (Part::Word(one) | Part::Stem(one), Part::Word(other) | Part::Stem(other)) => {
                one == other
            }
            (one, other) => one == other,
        };
        self.forms.iter().any(|own| own.len() == form.len() && own.iter().zip(form).all(is_same))
    }

    /// The names of the lists that it refers to.
    pub fn lists(&self) -> impl Iterator<Item = &str> {
        self.parts().filter_map(|part| match part {
            Part::List(name) => Some(name.as_str()),
            _ => None,
        })
    }
}

/// Reads `a|b|c` from `rest`, up to and including `close`.
fn choices(rest: &mut &str, close: Option<char>, depth: usize) -> Result<Vec<Form>, &'static str> {
    const UNBALANCED: &str = "has a bracket without its partner";
    const TOO_MANY: &str = "has too many choices: move some of them into a list";
    let (mut done, mut forms) = (Vec::new(), vec![Form::new()]);
    loop {
        let (text, marked) = rest.split_at(rest.find(MARKS).unwrap_or(rest.len()));
        let plain = plain(text);
        forms.iter_mut().for_each(|form| form.extend_from_slice(&plain));
        let mark = marked.chars().next();
        *rest = marked.get(1..).unwrap_or_default();
        let endings = match mark {
            _ if mark == close => return Ok([done, forms].concat()),
            Some('|') => {
                done.append(&mut forms);
                forms.push(Form::new());
                continue;
            }
            Some('~') => {
                let length = rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len());
                let (stem, after) = rest.split_at(length);
                *rest = after;
                vec![(length > 0).then(|| Part::Stem(stem.to_lowercase())).into_iter().collect()]
            }
            Some('#') => vec![vec![Part::AnyNumber]],
            Some('*') => vec![vec![Part::Skip]],
            Some('{') => {
                let (name, after) = rest.split_once('}').ok_or(UNBALANCED)?;
                *rest = after;
                vec![vec![Part::List(name.into())]]
            }
            Some('(' | '[') if depth == MAX_DEPTH => return Err(TOO_MANY),
            Some('(') => choices(rest, Some(')'), depth + 1)?,
            Some('[') => [choices(rest, Some(']'), depth + 1)?, vec![Form::new()]].concat(),
            _ => return Err(UNBALANCED),
        };
        if done.len() + forms.len() * endings.len() > MAX_FORMS {
            return Err(TOO_MANY);
        }
        let longer = |form: &Form| endings.iter().map(|end| [&form[..], end].concat()).collect();
        forms = forms.iter().flat_map::<Vec<Form>, _>(longer).collect();
    }
}

/// Digits in a row are one number, so that "1 5" matches every way of saying 15.
fn plain(text: &str) -> Form {
    let words = words(text);
    let groups = words.chunk_by(|first, second| first.is_number() && second.is_number());
    groups.map(|group| Part::Word(group.iter().map(|word| &*word.text).collect())).collect()
}
