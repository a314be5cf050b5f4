//! Finds every list and phrase wording that starts at every word, in one pass.
//!
//! All patterns share one tree. The pass runs from the last word to the first, so that a `{list}`
//! in the middle of a pattern has been looked for already. Its cost follows what is said, and not
//! the size of the phrasebook.

use crate::lists::{List, NAMES};
use crate::numbers;
use crate::pattern::{Part, Pattern};
use crate::phrases::{Phrase, Slot};
use crate::words::Word;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

/// How many words a `*` may stand for.
const MAX_SKIPPED: usize = 3;
/// No pattern matches more words than this, which also bounds a list that refers to itself.
const LONGEST: usize = 24;

/// What a pattern belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    List(usize),
    /// A key of the phrase at this place in the phrasebook.
    Phrase(usize, Slot),
}

impl From<List> for Rule {
    fn from(list: List) -> Self {
        Self::List(list as usize)
    }
}

#[derive(Debug, Default)]
struct Node {
    words: HashMap<String, usize>,
    lists: BTreeMap<usize, usize>,
    any_number: Option<usize>,
    skip: Option<usize>,
    completes: Vec<Rule>,
}

/// A phrasebook's patterns, ready to match.
#[derive(Debug)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    vocabulary: HashSet<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub rule: Rule,
    pub end: usize,
    /// What its `#` stood for.
    pub number: Option<u64>,
}

/// The spans that start at each word.
pub(crate) struct Chart(Vec<Vec<Span>>);

impl Tree {
    pub fn new(lists: &BTreeMap<String, Vec<Pattern>>, phrases: &[Phrase]) -> Self {
        let mut places: HashMap<&str, usize> = NAMES.iter().copied().zip(0..).collect();
        for name in lists.keys() {
            let next = places.len();
            places.entry(name).or_insert(next);
        }
        let mut tree = Self { nodes: vec![Node::default()], vocabulary: HashSet::new() };
        for (name, patterns) in lists {
            tree.add(Rule::List(places[name.as_str()]), patterns, &places);
        }
        for (place, phrase) in phrases.iter().enumerate() {
            for (slot, patterns) in phrase.slots() {
                tree.add(Rule::Phrase(place, slot), patterns, &places);
            }
        }
        tree
    }

    fn add(&mut self, rule: Rule, patterns: &[Pattern], places: &HashMap<&str, usize>) {
        for form in patterns.iter().flat_map(|pattern| pattern.forms.iter()) {
            let mut at = 0;
            for part in form {
                let new = self.nodes.len();
                let node = &mut self.nodes[at];
                at = *match part {
                    Part::Word(text) => {
                        self.vocabulary.insert(text.clone());
                        node.words.entry(text.clone()).or_insert(new)
                    }
                    Part::List(name) => node.lists.entry(places[name.as_str()]).or_insert(new),
                    Part::AnyNumber => node.any_number.get_or_insert(new),
                    Part::Skip => node.skip.get_or_insert(new),
                };
                if at == new {
                    self.nodes.push(Node::default());
                }
            }
            self.nodes[at].completes.push(rule);
        }
    }

    pub fn chart(&self, words: &[Word]) -> Chart {
        let mut chart = Chart(vec![Vec::new(); words.len()]);
        for start in (0..words.len()).rev() {
            let words = &words[..words.len().min(start + LONGEST)];
            let mut pass = Pass { tree: self, words, chart: &chart, found: Vec::new() };
            let open_class = self.open_class(&words[start]);
            pass.found.extend(open_class.map(|list| Span {
                rule: list.into(),
                end: start + 1,
                number: None,
            }));
            pass.follow(0, start, None);
            // Each list found here may itself open a longer pattern.
            let mut tried = 0;
            while let Some(&span) = pass.found.get(tried) {
                if let Some(next) = self.nodes[0].after(span.rule) {
                    pass.follow(next, span.end, span.number);
                }
                tried += 1;
            }
            chart.0[start] = pass.found;
        }
        chart
    }

    /// `{doing}` is any word in -ing. Of the words that no pattern holds, `{adverb}` is one in -ly,
    /// and `{name}` is any other but one in -ed, which says what happened.
    fn open_class(&self, word: &Word) -> Option<List> {
        let text = word.text.as_str();
        if text.len() > 4 && text.ends_with("ing") && !text.ends_with("thing") {
            return Some(List::Doing);
        }
        if !text.starts_with(char::is_alphabetic) || self.vocabulary.contains(text) {
            None
        } else if text.ends_with("ly") {
            Some(List::Adverb)
        } else {
            (!text.ends_with("ed") || text.ends_with("eed")).then_some(List::Name)
        }
    }
}

impl Node {
    fn after(&self, rule: Rule) -> Option<usize> {
        match rule {
            Rule::List(list) => self.lists.get(&list).copied(),
            Rule::Phrase(..) => None,
        }
    }
}

/// The search from one word.
struct Pass<'a> {
    tree: &'a Tree,
    words: &'a [Word],
    chart: &'a Chart,
    found: Vec<Span>,
}

impl Pass<'_> {
    fn follow(&mut self, node: usize, at: usize, number: Option<u64>) {
        let (node, words, chart) = (&self.tree.nodes[node], self.words, self.chart);
        for &rule in &node.completes {
            let span = Span { rule, end: at, number };
            if !self.found.contains(&span) {
                self.found.push(span);
            }
        }
        let Some(word) = words.get(at) else { return };
        if word.is_number() {
            for (digits, length) in numbers::joined(&words[at..]) {
                if let Some(&next) = node.words.get(&digits) {
                    self.follow(next, at + length, number);
                }
                // Only digits said one by one make a single `#`: "5 10 4" is not 5104.
                if let Some(next) =
                    node.any_number.filter(|_| length == 1 || digits.len() == length)
                {
                    self.follow(next, at + length, number.or(digits.parse().ok()));
                }
            }
        } else if let Some(&next) = node.words.get(&word.text) {
            self.follow(next, at + 1, number);
        }
        if !node.lists.is_empty() {
            for span in chart.spans(at).iter().filter(|span| span.end <= words.len()) {
                if let Some(next) = node.after(span.rule) {
                    self.follow(next, span.end, number.or(span.number));
                }
            }
        }
        if let Some(next) = node.skip {
            for resume in at..words.len().min(at + MAX_SKIPPED + 1) {
                self.follow(next, resume, number);
                if chart.starts(List::Negations, resume) {
                    break;
                }
            }
        }
    }
}

impl Chart {
    pub fn spans(&self, at: usize) -> &[Span] {
        self.0.get(at).map_or(&[], Vec::as_slice)
    }

    /// The ends of the matches that start at word `at`.
    pub fn ends(&self, rule: impl Into<Rule>, at: usize) -> impl Iterator<Item = usize> {
        let rule = rule.into();
        self.spans(at).iter().filter(move |span| span.rule == rule).map(|span| span.end)
    }

    pub fn starts(&self, rule: impl Into<Rule>, at: usize) -> bool {
        self.ends(rule, at).next().is_some()
    }

    /// The end of the longest match that starts at word `at`.
    pub fn after(&self, rule: impl Into<Rule>, at: usize) -> Option<usize> {
        self.ends(rule, at).max()
    }

    /// The start of the longest match that ends just before word `end`.
    pub fn before(&self, rule: impl Into<Rule>, end: usize) -> Option<usize> {
        let rule = rule.into();
        (end.saturating_sub(LONGEST)..end).find(|&at| self.ends(rule, at).any(|it| it == end))
    }

    pub fn precedes(&self, rule: impl Into<Rule>, at: usize) -> bool {
        self.before(rule, at).is_some()
    }

    /// Whether one match holds all of `words`.
    pub fn covers(&self, rule: impl Into<Rule>, words: Range<usize>) -> bool {
        let rule = rule.into();
        (words.end.saturating_sub(LONGEST)..=words.start)
            .any(|at| self.after(rule, at) >= Some(words.end))
    }
}
