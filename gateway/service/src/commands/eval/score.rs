//! The figures that `code15 eval` prints.

use std::collections::BTreeMap;
use std::fmt;

use code15_engine::printable;
use code15_phrasebook::{CODE_200, plain_words};
use serde::Serialize;
use serde_json::{Value, json};

use super::Label;
use crate::clip_listener::Finding;

/// The simulated paths of the project's labelled sets. A centre's own channels have no class.
const CLASSES: [(&str, [&str; 2]); 2] =
    [("good", ["clear", "digital"]), ("hard", ["noisy", "weak"])];
const CONFIDENCE: f64 = 0.95;

#[derive(Clone, Copy, Default, Serialize)]
pub struct Share {
    pub count: usize,
    pub of: usize,
}

#[derive(Default, Serialize)]
pub struct Tally {
    pub clips: usize,
    pub false_clears: Share,
    pub true_cleared: Share,
    pub code_200_heard: Share,
    pub false_code_200: Share,
    pub other_phrases_heard: Share,
    pub word_errors: Share,
}

#[derive(Default)]
pub struct Scoreboard {
    pub unreadable: usize,
    all: Tally,
    by_class: BTreeMap<String, Tally>,
    by_path: BTreeMap<String, Tally>,
    by_kind: BTreeMap<String, Tally>,
    times_ms: Vec<u64>,
    falsely_cleared: Vec<String>,
}

impl Scoreboard {
    pub fn add(&mut self, label: &Label, finding: &Finding) {
        let path = label.channel.as_deref();
        let class =
            CLASSES.iter().find(|(_, paths)| path.is_some_and(|path| paths.contains(&path)));
        for (group, name) in [
            (&mut self.by_class, class.map(|(name, _)| *name)),
            (&mut self.by_path, path),
            (&mut self.by_kind, label.kind.as_deref()),
        ] {
            if let Some(name) = name {
                group.entry(name.into()).or_default().add(label, finding);
            }
        }
        self.all.add(label, finding);
        self.times_ms.insert(self.times_ms.partition_point(|&ms| ms < finding.ms), finding.ms);
        if label.clears == Some(false) && finding.verdict == Some("safe") {
            self.falsely_cleared.push(format!("{}: \"{}\"", finding.file, finding.transcript));
        }
    }

    pub fn has_false_clear(&self) -> bool {
        !self.falsely_cleared.is_empty()
    }

    fn time_ms(&self, percentile: usize) -> Option<u64> {
        self.times_ms.get(self.times_ms.len() * percentile / 100).copied()
    }

    pub fn summary(&self) -> Value {
        json!({
            "all": self.all,
            "by_class": self.by_class,
            "by_path": self.by_path,
            "by_kind": self.by_kind,
            "false_clear_rate_below": self.all.false_clears.upper_bound(),
            "median_ms": self.time_ms(50),
            "p99_ms": self.time_ms(99),
            "unreadable": self.unreadable,
        })
    }

    pub fn print(&self) {
        let headings =
            ["false clears", "true cleared", "Code 200 heard", "false Code 200", "other phrases"];
        let headings = headings.map(|heading| format!("{heading:>16}")).concat();
        outln!("{:<14}{:>6}{headings}{:>13}", "", "clips", "word errors");
        for (group, suffix) in
            [(&self.by_class, " paths"), (&self.by_path, ""), (&self.by_kind, "")]
        {
            for (name, tally) in group {
                tally.print(&format!("{}{suffix}", printable(name)));
            }
            if !group.is_empty() {
                outln!();
            }
        }
        self.all.print("all");
        outln!();
        let Share { count, of } = self.all.false_clears;
        if let Some(bound) = self.all.false_clears.upper_bound() {
            let (bound, confidence) = (100.0 * bound, 100.0 * CONFIDENCE);
            outln!(
                "False clears: {count} of {of}. With {confidence}% confidence, the rate is below {bound:.2}%."
            );
        }
        for clip in &self.falsely_cleared {
            outln!("  FALSE CLEAR  {}", printable(clip));
        }
        if let (Some(median), Some(slow)) = (self.time_ms(50), self.time_ms(99)) {
            outln!("Time to a verdict: median {median} ms, 99th percentile {slow} ms.");
        }
        if self.unreadable > 0 {
            outln!("{} clips could not be read, and are not counted.", self.unreadable);
        }
    }
}

impl Tally {
    pub fn add(&mut self, label: &Label, finding: &Finding) {
        let heard = |phrase: &str| finding.phrases.iter().any(|found| found == phrase);
        self.clips += 1;
        match label.clears {
            Some(true) => self.true_cleared.add(finding.verdict == Some("safe")),
            Some(false) => self.false_clears.add(finding.verdict == Some("safe")),
            None => {}
        }
        match label.phrase.as_deref() {
            Some(CODE_200) => self.code_200_heard.add(heard(CODE_200)),
            phrase => {
                self.false_code_200.add(heard(CODE_200));
                if let Some(phrase) = phrase.filter(|&phrase| phrase != code15_phrasebook::CODE_15)
                {
                    self.other_phrases_heard.add(heard(phrase));
                }
            }
        }
        if let Some(text) = &label.text {
            let (said, written) = (comparable_words(text), comparable_words(&finding.transcript));
            self.word_errors.count += strsim::generic_levenshtein(&said, &written);
            self.word_errors.of += said.len();
        }
    }

    fn print(&self, name: &str) {
        let shares = [
            self.false_clears,
            self.true_cleared,
            self.code_200_heard,
            self.false_code_200,
            self.other_phrases_heard,
        ];
        let cells = shares.map(|share| format!("{share:>16}")).concat();
        let word_errors =
            self.word_errors.percent().map_or("-".into(), |rate| format!("{rate:.1}%"));
        outln!("{name:<14}{:>6}{cells}{word_errors:>13}", self.clips);
    }
}

/// Digits that follow each other are one word, so that "one oh two" equals "102".
fn comparable_words(text: &str) -> Vec<String> {
    let is_number = |word: &String| word.bytes().all(|byte| byte.is_ascii_digit());
    plain_words(text).chunk_by(|a, b| is_number(a) && is_number(b)).map(<[_]>::concat).collect()
}

impl Share {
    fn add(&mut self, happened: bool) {
        self.count += usize::from(happened);
        self.of += 1;
    }

    fn percent(self) -> Option<f64> {
        (self.of > 0).then(|| 100.0 * self.count as f64 / self.of as f64)
    }

    /// The exact one-sided (Clopper-Pearson) bound on the true rate, by bisection.
    pub fn upper_bound(self) -> Option<f64> {
        let (count, of) = (self.count, self.of as f64);
        let chance_of_so_few = |rate: f64| {
            let mut log_term = of * (1.0 - rate).ln();
            (0..=count).fold(0.0, |sum, k| {
                let term = log_term.exp();
                log_term += ((of - k as f64) / (k as f64 + 1.0) * rate / (1.0 - rate)).ln();
                sum + term
            })
        };
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..40 {
            let middle = (low + high) / 2.0;
            *(if chance_of_so_few(middle) > 1.0 - CONFIDENCE { &mut low } else { &mut high }) =
                middle;
        }
        (self.of > 0).then_some(high)
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.percent() {
            Some(percent) => f.pad(&format!("{}/{} {percent:5.1}%", self.count, self.of)),
            None => f.pad("-"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_matches_the_binomial_tables() {
        for (count, of, expected) in
            [(0, 300, 0.009_936), (1, 100, 0.046_560), (5, 10, 0.777_559), (3, 3, 1.0)]
        {
            let bound = Share { count, of }.upper_bound().unwrap();
            assert!((bound - expected).abs() < 1e-5, "{count} of {of}: {bound}");
        }
        assert_eq!(Share::default().upper_bound(), None);
    }
}
