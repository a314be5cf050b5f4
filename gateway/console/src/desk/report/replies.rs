//! The facts of the replies: what the gateway made of each, and what a reviewer did.

use std::collections::{HashMap, HashSet};

use code15_journal::{Journal, Search, Stored};

use super::binomial::upper_bound;
use super::checks::fact_of;
use super::facts::{Fact, Figure, Rows, those};
use super::stretches::Stretch;
use crate::desk::finding::{CODE_200, Finding, SAFE};
use crate::desk::paging::for_each_match;

struct Reviewed {
    verdict: Option<String>,
    is_unplayed: bool,
    has_alerted: bool,
    is_overruled: bool,
}

pub struct Replies {
    reviewed: HashMap<String, Reviewed>,
    /// A recording that held two speakers has two events.
    seen: HashSet<String>,
}

impl Replies {
    pub fn new(journal: &Journal, (from, to): Stretch) -> anyhow::Result<Self> {
        let mut reviewed = HashMap::new();
        let search =
            Search { only_reviewed: true, from: Some(from), to: Some(to), ..Search::default() };
        for_each_match(journal, search, |heard| {
            let background = journal.background(&heard.id)?;
            if let Some(finding) = Finding::of(&heard, &background) {
                let review = Reviewed {
                    verdict: finding.verdict.map(String::from),
                    is_unplayed: finding.played == Some(false),
                    has_alerted: !background.alerts.is_empty(),
                    is_overruled: background.alerts.iter().any(|alert| alert.is_overruled()),
                };
                reviewed.insert(heard.id.clone(), review);
            }
            Ok(())
        })?;
        Ok(Self { reviewed, seen: HashSet::new() })
    }

    pub fn fact(&mut self, event: &Stored) -> Option<Fact> {
        let id = event.transmission().filter(|_| event.is_speech())?;
        let (review, first) = (self.reviewed.get(id), event.text("verdict"));
        let found = review.and_then(|review| review.verdict.as_deref());
        let (cleared, alarmed) = (first == Some(SAFE), first == Some(CODE_200));
        let (is_safe, is_danger) = (found == Some(SAFE), found == Some(CODE_200));
        if !(cleared || alarmed || is_danger) || !self.seen.insert(id.into()) {
            return None;
        }
        let false_clear = cleared && review.is_some() && !is_safe;
        let missed = !cleared && !alarmed && review.is_some_and(|review| !review.has_alerted);
        let false_alarm = alarmed && review.is_some() && !is_danger;
        // A review without listening is no evidence for the gateway, but a fault that it finds stands.
        let finds_fault = false_clear || false_alarm || missed;
        let unplayed = review.is_some_and(|review| review.is_unplayed) && !finds_fault;
        let counts = review.is_some() && !unplayed;
        let figures = those([
            (Figure::Reply, true),
            (Figure::Unclear, event.text("reason") == Some("unclear")),
            (Figure::Reviewed, counts),
            (Figure::Unreviewed, !counts),
            (Figure::Unplayed, unplayed),
            (Figure::Clear, cleared),
            (Figure::ReviewedClear, cleared && counts),
            (Figure::UnreviewedClear, cleared && !counts),
            (Figure::FalseClear, false_clear),
            (Figure::NotSafe, false_clear || counts && is_danger),
            (Figure::FalseAlarm, false_alarm),
            (Figure::Missed, missed),
            (Figure::WrongRuling, is_danger && review.is_some_and(|review| review.is_overruled)),
        ]);
        let unit = event.text("asked").or(event.text("unit")).map(String::from);
        // Without IDs, the unit that was asked is the best sign of whose microphone it was.
        let radio = event.text("radio_id").map(String::from);
        let radio = radio.or_else(|| Some(format!("No ID, {}", unit.as_ref()?)));
        Some(Fact {
            figures,
            unit,
            radio,
            text: event.field("transcript").into(),
            ..fact_of(event)
        })
    }
}

/// How often, at worst, the gateway clears a reply that is not Code 15.
pub struct FalseClearBounds {
    /// Over the reviewed replies that were not Code 15.
    pub reviewed: f64,
    /// Allowing for the clears that nobody has reviewed, which is where a false one would hide.
    pub overall: f64,
}

impl FalseClearBounds {
    /// `None` until a reply that was not Code 15 has been reviewed.
    pub fn of(rows: &Rows) -> Option<Self> {
        let (found, trials) = (rows.number(Figure::FalseClear), rows.number(Figure::NotSafe));
        let reviewed = (trials > 0).then(|| upper_bound(found, trials))?;
        let among_clears = upper_bound(found, rows.number(Figure::ReviewedClear));
        let hidden = (among_clears * rows.number(Figure::UnreviewedClear) as f64).ceil() as usize;
        Some(Self { reviewed, overall: upper_bound(found + hidden, trials + hidden) })
    }
}

/// Whether `some` have more unclear replies than the rest of `all`, by more than chance.
pub fn stands_out(some: &Rows, all: &Rows) -> bool {
    /// Among hundreds of radios, a few are unlucky twice.
    const FEWEST_UNCLEAR: usize = 3;
    let (unclear, replies) = (some.number(Figure::Unclear), some.number(Figure::Reply));
    let at_least = 1.0 - upper_bound(replies - unclear, replies);
    let others = || (all.number(Figure::Unclear) - unclear, all.number(Figure::Reply) - replies);
    unclear >= FEWEST_UNCLEAR && {
        let (unclear, replies) = others();
        at_least > upper_bound(unclear, replies)
    }
}
