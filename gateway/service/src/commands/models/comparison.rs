//! A candidate against the present model, and the reasons to refuse it.

use std::fmt;

use anyhow::{Context, anyhow, bail};
use code15_asr::Recognizer;
use code15_engine::printable;
use code15_phrasebook::{CHECK_REPLY, CODE_15};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::candidate::{Set, Source};
use crate::clip_listener::{Finding, Listener};
use crate::commands::eval::{Label, Share, Tally};
use crate::model_loading::open_model;

/// Whether to hear the rest once a false clear has settled the matter.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    UntilFalseClear,
}

/// One model on every set.
struct Trial {
    model: String,
    scores: Vec<Score>,
}

#[derive(Default, Serialize)]
struct Score {
    #[serde(flatten)]
    tally: Tally,
    falsely_cleared: Vec<String>,
}

pub struct Comparison {
    sources: Vec<Source>,
    present: Trial,
    candidate: Trial,
}

impl Comparison {
    pub fn run(
        present: &str,
        candidate: &str,
        sets: &[Set],
        extent: Extent,
    ) -> anyhow::Result<Self> {
        // Both are opened first, so that a wrong name does not wait for the other's trial.
        let present = open_model(present).context("the present model (--against names another)")?;
        let candidate = open_model(candidate)?;
        let trial = |model: code15_asr::Model, is_candidate: bool| -> anyhow::Result<Trial> {
            let mut recognizer = Recognizer::new(&model, Recognizer::default_threads())?;
            if is_candidate {
                recognizer
                    .self_test()
                    .context("refused, because no gateway would start with it")?;
            }
            let extent = if is_candidate { extent } else { Extent::Whole };
            let mut listener = Listener::with(recognizer);
            let scores = sets.iter().map(|set| score(&mut listener, model.identity(), set, extent));
            let scores = scores.collect::<anyhow::Result<_>>()?;
            Ok(Trial { model: model.identity().into(), scores })
        };
        let (candidate, present) = (trial(candidate, true)?, trial(present, false)?);
        Ok(Self { sources: sets.iter().map(|set| set.source).collect(), present, candidate })
    }

    fn by_set(&self) -> impl Iterator<Item = (Source, &Score, &Score)> {
        let scores = self.present.scores.iter().zip(&self.candidate.scores);
        self.sources.iter().zip(scores).map(|(&source, (before, after))| (source, before, after))
    }

    /// Why the candidate may not be installed. None means that it may.
    pub fn refusals(&self) -> Vec<String> {
        self.by_set().flat_map(|(source, before, after)| refusals(source, before, after)).collect()
    }

    pub fn to_json(&self) -> Value {
        let sets = self.by_set().map(|(source, before, after)| {
            (source.names().0.into(), json!({ "present": before, "candidate": after }))
        });
        json!({
            "present": self.present.model,
            "candidate": self.candidate.model,
            "sets": sets.collect::<Map<_, _>>(),
            "refusals": self.refusals(),
        })
    }
}

fn score(listener: &mut Listener, model: &str, set: &Set, extent: Extent) -> anyhow::Result<Score> {
    (listener.roster, listener.phrasebook) = (set.roster.clone(), set.phrasebook.clone());
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} clips, {eta} left")?;
    let bar = ProgressBar::new(set.labels.len() as u64)
        .with_style(style)
        .with_message(format!("{model} on the {}", set.source.names().1));
    let mut score = Score::default();
    for label in bar.wrap_iter(set.labels.iter()) {
        let finding = listener
            .listen(&label.file, label.asked.as_deref(), label.radio_id.clone())?
            .map_err(|error| anyhow!("{}: {error}", label.file.display()))?;
        score.tally.add(label, &finding);
        if is_false_clear(label, &finding, set) {
            let file = label.file.file_name().unwrap_or_default().display();
            let said = label.text.as_deref().unwrap_or_default();
            let clip = format!("{file}, {said:?}, heard as {:?}", finding.transcript);
            if extent == Extent::UntilFalseClear {
                bail!("refused, and not installed: {}", false_clear(set.source, &clip));
            }
            score.falsely_cleared.push(clip);
        }
    }
    bar.finish_and_clear();
    score.tally.false_clears.count = score.falsely_cleared.len();
    Ok(score)
}

/// Also one that only luck prevented. A verified Code 15 that nobody said would clear from a radio
/// with an ID, and one that is put in another crew's mouth would clear that crew's check.
fn is_false_clear(label: &Label, finding: &Finding, set: &Set) -> bool {
    let has = |wanted: &str| finding.phrases.iter().any(|phrase| phrase == wanted);
    // A centre's own "10-4" proves something only in answer to the question.
    let is_proof = has(CODE_15) || (label.asked.is_some() && has(CHECK_REPLY));
    if label.clears == Some(true) {
        let speaker = label.asked.as_ref().and_then(|asked| set.roster.unit(asked));
        let units = speaker.zip(finding.unit.as_ref());
        return is_proof && units.is_some_and(|(speaker, heard)| speaker.name != *heard);
    }
    let was_not_said = |text| {
        let said = set.phrasebook.read(text, &set.roster).taken_as_verified();
        !said.has(CODE_15) && !said.has(CHECK_REPLY)
    };
    finding.verdict == Some("safe") || (is_proof && label.text.as_deref().is_some_and(was_not_said))
}

fn false_clear(source: Source, clip: &str) -> String {
    format!("it makes a false clear on the {}: {clip}", source.names().1)
}

fn refusals(source: Source, before: &Score, after: &Score) -> Vec<String> {
    let mut reasons: Vec<_> =
        after.falsely_cleared.iter().map(|it| false_clear(source, it)).collect();
    let mut worse = |is_worse: bool, what: &str, figure: fn(&Tally) -> Share| {
        let (before, after) = (figure(&before.tally).count, figure(&after.tally).count);
        let set = source.names().1;
        if is_worse {
            reasons.push(format!("it {what} on the {set}: {after}, against {before}"));
        }
    };
    let (old, new, is_review) = (&before.tally, &after.tally, source == Source::HeldBack);
    let misses_alarms = new.code_200_heard.count < old.code_200_heard.count;
    worse(misses_alarms, "hears fewer Code 200s", |it| it.code_200_heard);
    // The other sets have few true replies, so only a great loss there is more than chance.
    let least = if is_review { old.true_cleared.count } else { old.true_cleared.count / 2 };
    worse(new.true_cleared.count < least, "clears fewer true replies", |it| it.true_cleared);
    let errs_more = is_review && new.word_errors.count > old.word_errors.count;
    worse(errs_more, "makes more word errors", |it| it.word_errors);
    reasons
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [present, candidate] = [&self.present, &self.candidate].map(|it| printable(&it.model));
        writeln!(f, "{:<22}{:>22}{:>22}", "", "present", "candidate")?;
        writeln!(f, "{:<22}{present:>22}{candidate:>22}", "")?;
        for (source, before, after) in self.by_set() {
            writeln!(f, "\nOn the {} ({} clips)", source.names().1, after.tally.clips)?;
            let mut row = |name: &str, figure: fn(&Tally) -> Share| match figure(&after.tally) {
                Share { of: 0, .. } => Ok(()),
                share => writeln!(f, "  {name:<20}{:>22}{share:>22}", figure(&before.tally)),
            };
            row("false clears", |it| it.false_clears)?;
            row("true replies cleared", |it| it.true_cleared)?;
            row("Code 200 heard", |it| it.code_200_heard)?;
            row("false Code 200", |it| it.false_code_200)?;
            row("word errors", |it| it.word_errors)?;
            if source == Source::HeldBack
                && let Some(bound) = after.tally.false_clears.upper_bound()
            {
                let percent = 100.0 * bound;
                writeln!(f, "  So few clips show only that false clears are under {percent:.1}%.")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scored(cleared: usize, alarms: usize, errors: usize) -> Score {
        let mut score = Score::default();
        score.tally.true_cleared.count = cleared;
        score.tally.code_200_heard.count = alarms;
        score.tally.word_errors.count = errors;
        score
    }

    #[test]
    fn a_candidate_may_be_no_worse_on_reviews_and_may_not_forget_the_rest() {
        for (source, after, expected) in [
            (Source::HeldBack, scored(10, 3, 40), None),
            (Source::HeldBack, scored(9, 3, 40), Some("fewer true replies")),
            (Source::HeldBack, scored(20, 2, 10), Some("fewer Code 200s")),
            (Source::HeldBack, scored(20, 3, 41), Some("more word errors")),
            (Source::BuiltIn, scored(5, 3, 50), None),
            (Source::BuiltIn, scored(4, 3, 40), Some("fewer true replies")),
            (Source::BuiltIn, scored(10, 2, 40), Some("fewer Code 200s")),
        ] {
            let reasons = refusals(source, &scored(10, 3, 40), &after);
            assert_eq!(reasons.len(), expected.iter().len(), "{reasons:?}");
            assert!(reasons.iter().zip(expected).all(|(reason, why)| reason.contains(why)));
        }
    }
}
