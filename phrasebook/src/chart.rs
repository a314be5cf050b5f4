//! Finds every list and phrase wording that starts at every word, in one pass.
//!
//! All patterns share one tree. The pass runs from the last word to the first, so that a `{list}`
//! in the middle of a pattern has been looked for already. Its cost follows what is said, and not
//! the size of the phrasebook.

use crate::lists::{List, NAMES};
use crate::numbers;
use crate::open_class::{self, Affixes};
use crate::pattern::{Part, Pattern};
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
    stems: HashMap<String, usize>,
    lists: BTreeMap<usize, usize>,
    any_number: Option<usize>,
    skip: Option<usize>,
    completes: Vec<Rule>,
}

/// A key of a phrase that holds patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    Say,
    Lead,
    NotAfter,
    NotBefore,
    NotWith,
    Follow,
    Near,
    Contrary,
    Alone,
    Uncoded,
}

/// A phrasebook's patterns, ready to match.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    vocabulary: HashSet<String>,
    /// The stems that each form of a word may come from.
    stems_of: HashMap<String, Vec<String>>,
    clinical: Affixes,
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
    pub fn new<'a>(
        lists: &BTreeMap<String, Vec<Pattern>>,
        wanted: impl Fn(&str) -> bool,
        phrases: impl Iterator<Item = impl IntoIterator<Item = (Slot, &'a [Pattern])>>,
    ) -> Self {
        let mut places: HashMap<&str, usize> = NAMES.iter().copied().zip(0..).collect();
        for name in lists.keys() {
            let next = places.len();
            places.entry(name).or_insert(next);
        }
        let affixes = |list: List| {
            let patterns = lists.get(NAMES[list as usize]).into_iter().flatten();
            patterns.flat_map(Pattern::single_words).map(String::from).collect()
        };
        let clinical = Affixes {
            beginnings: affixes(List::ClinicalBeginnings),
            endings: affixes(List::ClinicalEndings),
        };
        let mut tree = Self { nodes: vec![Node::default()], clinical, ..Self::default() };
        for (name, patterns) in lists.iter().filter(|(name, _)| wanted(name)) {
            tree.add(Rule::List(places[name.as_str()]), patterns, &places);
        }
        for (place, slots) in phrases.enumerate() {
            for (slot, patterns) in slots {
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
                    Part::Stem(stem) => {
                        for form in open_class::inflections(stem) {
                            let stems = self.stems_of.entry(form.clone()).or_default();
                            if !stems.contains(stem) {
                                stems.push(stem.clone());
                            }
                            self.vocabulary.insert(form);
                        }
                        node.stems.entry(stem.clone()).or_insert(new)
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
        self.chart_with(words, true)
    }

    /// What matches when no word may stand as a `{term}`.
    pub fn chart_of_listed_words(&self, words: &[Word]) -> Chart {
        self.chart_with(words, false)
    }

    fn chart_with(&self, words: &[Word], terms: bool) -> Chart {
        let mut chart = Chart(vec![Vec::new(); words.len()]);
        for start in (0..words.len()).rev() {
            let words = &words[..words.len().min(start + LONGEST)];
            let mut pass = Pass { tree: self, words, chart: &chart, found: Vec::new() };
            let text = words[start].text.as_str();
            let single = |list: List| Span { rule: list.into(), end: start + 1, number: None };
            let by_ending = open_class::by_ending(text, self.vocabulary.contains(text));
            let clinical = self.clinical.fit(text).then_some(List::Clinical);
            let possessive = open_class::could_be_possessive(text).then_some(List::Possessive);
            pass.found.extend([by_ending, clinical, possessive].into_iter().flatten().map(single));
            pass.follow(0, start, None);
            pass.open_longer_patterns(0);
            let is_term = terms && open_class::could_be_term(text);
            if is_term && !pass.found.contains(&single(List::NotTerms)) {
                pass.found.push(single(List::Term));
                pass.open_longer_patterns(pass.found.len() - 1);
            }
            chart.0[start] = pass.found;
        }
        chart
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
    /// Each list found here, from that one on, may itself open a longer pattern.
    fn open_longer_patterns(&mut self, mut tried: usize) {
        while let Some(&span) = self.found.get(tried) {
            if let Some(next) = self.tree.nodes[0].after(span.rule) {
                self.follow(next, span.end, span.number);
            }
            tried += 1;
        }
    }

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
        if !node.stems.is_empty() {
            let stems = self.tree.stems_of.get(&word.text).into_iter().flatten();
            for &next in stems.filter_map(|stem| node.stems.get(stem)) {
                self.follow(next, at + 1, number);
            }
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
