//! The one mechanism behind every profile: a table of rules, of which the first that holds applies.
//!
//! A condition holds, fails, or cannot be told because a fact is missing. A rule applies only if no
//! rule above it that cannot be told would have come out otherwise. Then the missing facts are
//! asked for, so advice never rests on a guess.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use crate::facts::Facts;

pub(crate) type Conditions = BTreeMap<String, Test>;

/// What a table is worked out for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scope {
    #[default]
    Incident,
    Unit,
    Order,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RuleTable {
    /// Later tables can test its value under this name.
    pub topic: String,
    #[serde(default)]
    pub on: Scope,
    #[serde(default)]
    pub when: Conditions,
    /// For the rules that give none of their own.
    pub section: Option<String>,
    /// Whether its advice stays on the board once a unit is on scene.
    #[serde(default)]
    pub lasting: bool,
    #[serde(rename = "rule")]
    pub rules: Vec<Rule>,
    #[serde(skip)]
    pub profile: String,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rule {
    #[serde(default)]
    pub when: Conditions,
    pub value: Option<String>,
    pub section: Option<String>,
    pub advise: Option<String>,
    /// Something for the ECO to do.
    pub prompt: Option<String>,
    /// The fact that the prompt's button sets.
    pub done: Option<String>,
    /// Raised at once, or if there is a prompt, when that has stood too long.
    pub alert: Option<String>,
    pub comment: Option<String>,
    pub log: Option<String>,
    #[serde(default)]
    pub ask: Vec<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "a value, a list of values, or a test such as { above = 20 }")]
pub(crate) enum Test {
    Is(OneOf),
    Compare(Comparison),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
pub(crate) enum OneOf {
    One(Scalar),
    Many(Vec<Scalar>),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
pub(crate) enum Scalar {
    YesNo(bool),
    Number(f64),
    Word(String),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Comparison {
    Not(OneOf),
    Above(f64),
    AtLeast(f64),
    Below(f64),
    FirstWord(OneOf),
    /// Whether a list has anything in it.
    Any(bool),
    /// The one test that a missing fact never leaves open.
    Known(bool),
}

impl OneOf {
    /// Of a list, any item will do. Case does not count.
    fn includes(&self, value: &Value) -> bool {
        let choices = match self {
            Self::One(one) => std::slice::from_ref(one),
            Self::Many(many) => many,
        };
        choices.iter().any(|choice| match (choice, value) {
            (_, Value::Array(items)) => items.iter().any(|item| self.includes(item)),
            (Scalar::YesNo(yes), _) => value.as_bool() == Some(*yes),
            (Scalar::Number(number), _) => value.as_f64() == Some(*number),
            (Scalar::Word(word), _) => {
                value.as_str().is_some_and(|it| it.eq_ignore_ascii_case(word))
            }
        })
    }
}

pub(crate) fn first_word(text: &str) -> &str {
    text.split(|letter: char| !letter.is_alphabetic()).find(|word| !word.is_empty()).unwrap_or("")
}

impl Test {
    /// `None` if it cannot be told. An optional fact that is missing is null, and equals nothing.
    fn holds(&self, value: Option<&Value>, optional: bool) -> Option<bool> {
        let known = value.is_some();
        let always_told = optional || matches!(self, Self::Compare(Comparison::Known(_)));
        let value = value.or(always_told.then_some(&Value::Null))?;
        let number = value.as_f64();
        Some(match self {
            Self::Is(choices) => choices.includes(value),
            Self::Compare(comparison) => match comparison {
                Comparison::Not(choices) => !choices.includes(value),
                Comparison::Above(limit) => number.is_some_and(|number| number > *limit),
                Comparison::AtLeast(limit) => number.is_some_and(|number| number >= *limit),
                Comparison::Below(limit) => number.is_some_and(|number| number < *limit),
                Comparison::FirstWord(words) => {
                    value.as_str().is_some_and(|text| words.includes(&first_word(text).into()))
                }
                Comparison::Any(any) => value.as_array().is_some_and(|it| !it.is_empty()) == *any,
                Comparison::Known(wanted) => known == *wanted,
            },
        })
    }
}

pub(crate) enum Decision<'a> {
    Applies(&'a Rule),
    /// The facts to ask for, each with the rule that needs it.
    Open(Vec<(&'a str, &'a Rule)>),
    /// The table does not apply, or none of its rules do.
    Nothing,
}

/// `None` if a condition fails. Otherwise the facts that are missing: none if all of them hold.
fn missing<'a>(
    conditions: &'a Conditions,
    facts: &Facts,
    optional: &dyn Fn(&str) -> bool,
) -> Option<Vec<&'a str>> {
    let mut missing = Vec::new();
    for (name, test) in conditions {
        let value = facts.get(name);
        match test.holds(value, value.is_none() && optional(name)) {
            Some(true) => {}
            Some(false) => return None,
            None => missing.push(name.as_str()),
        }
    }
    Some(missing)
}

impl RuleTable {
    pub fn decide(&self, facts: &Facts, optional: &dyn Fn(&str) -> bool) -> Decision<'_> {
        let Some(gate) = missing(&self.when, facts, optional) else { return Decision::Nothing };
        if let Some(last) = self.rules.last().filter(|_| !gate.is_empty()) {
            return Decision::Open(gate.into_iter().map(|name| (name, last)).collect());
        }
        let mut open: Vec<(&str, &Rule)> = Vec::new();
        for rule in &self.rules {
            let Some(missing) = missing(&rule.when, facts, optional) else { continue };
            if missing.is_empty() && open.iter().all(|(_, above)| above.value == rule.value) {
                return Decision::Applies(rule);
            } else if missing.is_empty() {
                break;
            }
            open.extend(missing.into_iter().map(|name| (name, rule)));
        }
        // What later branches need may never matter, so only the first is asked about.
        let Some(&(_, first)) = open.first() else { return Decision::Nothing };
        let branch = open.iter().take_while(|(_, rule)| rule.value == first.value).count();
        open.truncate(branch);
        Decision::Open(open)
    }

    pub fn section_of<'a>(&'a self, rule: &'a Rule) -> &'a str {
        let any = || self.rules.iter().find_map(|rule| rule.section.as_ref());
        (rule.section.as_ref().or(self.section.as_ref()).or_else(any))
            .map_or(&self.profile, |it| it)
    }

    /// Every fact that it tests, asks for or sets.
    pub fn facts(&self) -> impl Iterator<Item = &String> {
        let of_rules =
            self.rules.iter().flat_map(|rule| rule.when.keys().chain(&rule.ask).chain(&rule.done));
        self.when.keys().chain(of_rules)
    }
}
