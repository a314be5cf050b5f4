//! CAD's words for the values of one field, and ours.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::fields::{trimmed, whole};

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    /// By CAD's word in lower case.
    exact: BTreeMap<String, String>,
    /// The longest first.
    patterns: Vec<Pattern>,
}

/// `"M#" = "Medic #"`, where `#` stands for digits; or the same with `*`, for any text.
#[derive(Clone, Debug)]
struct Pattern {
    before: String,
    wildcard: char,
    after: String,
    ours: String,
}

impl Names {
    pub fn add(&mut self, theirs: &str, ours: &str) -> Result<(), String> {
        let (theirs, ours) = (theirs.trim().to_ascii_lowercase(), ours.trim().to_owned());
        if theirs.is_empty() || ours.is_empty() {
            return Err("is empty on one side".into());
        }
        let wildcards: Vec<_> = theirs.match_indices(['*', '#']).collect();
        match wildcards[..] {
            [] if self.exact.get(&theirs).is_some_and(|other| *other != ours) => {
                return Err("is there twice, with two meanings: case does not count".into());
            }
            [] => drop(self.exact.insert(theirs, ours)),
            [(at, mark)] => {
                let (before, after) = (theirs[..at].into(), theirs[at + 1..].into());
                let wildcard = if mark == "#" { '#' } else { '*' };
                self.patterns.push(Pattern { before, wildcard, after, ours });
                self.patterns.sort_by_key(|it| {
                    (std::cmp::Reverse(it.before.len() + it.after.len()), it.wildcard)
                });
            }
            _ => return Err("may have only one `*` or `#`".into()),
        }
        Ok(())
    }

    pub fn translate(&self, value: &mut Value, with_patterns: bool) {
        let given = match value {
            Value::Array(items) => {
                return items.iter_mut().for_each(|item| self.translate(item, with_patterns));
            }
            Value::String(text) => trimmed(text).to_owned(),
            Value::Number(_) | Value::Bool(_) => {
                whole(value).map_or(value.to_string(), |it| it.to_string())
            }
            Value::Null | Value::Object(_) => return,
        };
        let by_pattern = || self.patterns.iter().find_map(|pattern| pattern.apply(&given));
        let exact = self.exact.get(&given.to_ascii_lowercase()).cloned();
        if let Some(ours) = exact.or_else(|| with_patterns.then(by_pattern)?) {
            *value = ours.into();
        }
    }
}

impl Pattern {
    fn apply(&self, given: &str) -> Option<String> {
        let lower = given.to_ascii_lowercase();
        let length = lower.strip_prefix(&self.before)?.strip_suffix(&self.after)?.len();
        let middle = &given[self.before.len()..][..length];
        let fits = self.wildcard == '*' || middle.bytes().all(|byte| byte.is_ascii_digit());
        (fits && !middle.is_empty()).then(|| self.ours.replacen(self.wildcard, middle, 1))
    }
}
