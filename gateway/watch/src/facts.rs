//! The facts that rules rest on: what each may hold, and the question to ask when it is missing.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::Value;

use crate::fields::{Fields, id, list, number, one_of, plain, text, yes_no};
use crate::words::{InputKind, spaced};
use crate::{Input, Refusal};

pub(crate) type Facts = BTreeMap<String, Value>;
pub(crate) type Vocabulary = BTreeMap<String, Fact>;

/// Known whichever profiles are on, so that a message means the same to every gateway.
pub(crate) static BUILTIN: LazyLock<Vocabulary> = LazyLock::new(|| {
    #[derive(Deserialize)]
    struct File {
        fact: Vocabulary,
    }
    let file = toml::from_str::<File>(include_str!("../rules/facts.toml"));
    file.expect("the built-in facts are tested").fact
});

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Owner {
    #[default]
    Incident,
    Unit,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fact {
    #[serde(rename = "type")]
    pub kind: InputKind,
    #[serde(default)]
    pub of: Owner,
    pub question: String,
    /// If it is missing, it is not so, and nobody is asked.
    #[serde(default)]
    pub optional: bool,
    #[serde(default)]
    choices: Vec<String>,
    /// Other words for a choice.
    #[serde(default)]
    also: BTreeMap<String, Vec<String>>,
}

impl Fact {
    fn read(&self, value: &Value) -> Result<Value, String> {
        let word = |value: &Value| {
            let given = plain(&id(value)?);
            let other_word = self.also.iter().find(|(_, words)| words.contains(&given));
            Ok(other_word.map_or(given, |(choice, _)| choice.clone()))
        };
        Ok(match self.kind {
            InputKind::Text if value.is_number() => value.to_string().into(),
            InputKind::Text => text(value)?.into(),
            InputKind::Number => number(value)?.into(),
            InputKind::YesNo => yes_no(value)?.into(),
            InputKind::Choice => {
                let known = word(value).ok().filter(|word| self.choices.contains(word));
                known.ok_or_else(|| one_of(&self.choices))?.into()
            }
            // An unforeseen hazard or exclusion still counts as one.
            InputKind::List => list(value, word)?.into_iter().filter(|it| it != "none").collect(),
        })
    }

    pub fn input(&self, name: &str, required: bool) -> Input {
        Input {
            field: name.into(),
            label: if self.of == Owner::Unit { spaced(name) } else { self.question.clone() },
            kind: self.kind,
            choices: self.choices.clone(),
            required,
        }
    }
}

/// Without one of these, a crew could go unchecked or walk into danger, with nobody told.
const SAFETY_FACTS: [&str; 6] =
    ["kind", "travel_minutes", "violent_history", "in_custody", "hazards", "supervisor_decision"];

/// Reads whichever of the vocabulary's facts the message has. A malformed one is set aside, unless
/// safety rests on it, as it may on any fact of a centre's own.
pub(crate) fn read_facts(
    fields: &mut Fields,
    vocabulary: &Vocabulary,
    of: Owner,
) -> Result<Facts, Refusal> {
    let mut facts = Facts::new();
    for name in fields.names() {
        let Some(fact) = vocabulary.get(name).filter(|fact| fact.of == of) else { continue };
        if BUILTIN.contains_key(name) && !SAFETY_FACTS.contains(&name.as_str()) {
            facts.extend(fields.if_valid(name, |it| fact.read(it)).map(|it| (name.clone(), it)));
        } else if let Some(value) = fields.given(name) {
            let value = fact.read(value).map_err(|problem| Refusal::invalid(name, problem))?;
            facts.insert(name.clone(), value);
        }
    }
    Ok(facts)
}

/// The same, but every malformed fact is set aside.
pub(crate) fn valid_facts(fields: &mut Fields, vocabulary: &Vocabulary, of: Owner) -> Facts {
    let names = fields.names();
    let read = |name: &String| {
        let fact = vocabulary.get(name).filter(|fact| fact.of == of)?;
        Some((name.clone(), fields.if_valid(name, |value| fact.read(value))?))
    };
    names.filter_map(read).collect()
}

/// Puts facts in place of `{name}`. It makes one pass, so braces in users' text stay as they are.
pub(crate) fn fill(template: &str, facts: &Facts) -> String {
    let mut pieces = template.split('{');
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |filled, piece| match piece.split_once('}') {
        Some((name, rest)) => filled + &facts.get(name).map_or("unknown".into(), shown) + rest,
        None => filled + "{" + piece,
    })
}

pub(crate) fn shown(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
        Value::Array(items) => {
            items.iter().map(|it| spaced(&shown(it))).collect::<Vec<_>>().join(", ")
        }
        other => other.as_f64().map_or_else(|| "unknown".into(), |number| number.to_string()),
    }
}

pub(crate) fn facts<const N: usize>(pairs: [(&str, Value); N]) -> Facts {
    pairs.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
