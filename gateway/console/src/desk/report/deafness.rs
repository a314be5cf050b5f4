//! The facts of the gateway's faults, and the time for which a crew could have gone unheard.

use std::collections::HashMap;

use code15_engine::{Part, PartKind};
use code15_journal::Stored;
use code15_watch::EventType;

use super::facts::{Fact, Figure, those};
use super::stretches::{Stretch, clipped, union};

/// What a fault means for hearing a crew.
#[derive(PartialEq)]
enum Harm {
    /// While it lasts, speech or a button may go unheard, or be heard too late.
    Deafness,
    /// It tells afterwards of a time for which the gateway was down.
    Outage,
    /// It tells of some audio that is gone, and of no length of time.
    Loss,
    Other,
}

fn harm(part: &str) -> Harm {
    use PartKind::*;
    match part.parse::<Part>().map(|part| part.kind) {
        Ok(Outage) => Harm::Outage,
        Ok(Uploads | CutShort | NotRecognised) => Harm::Loss,
        Ok(Journal | CadSilence) => Harm::Other,
        Ok(kind) if kind.is_grave() || kind == StuckMicrophone => Harm::Deafness,
        _ => Harm::Other,
    }
}

fn fault(event: &Stored) -> Fact {
    let (part, message) = (event.field("part"), event.field("message"));
    let (kind, text) = (part.into(), format!("{part}: {message}"));
    Fact { time: event.time, kind, text, ..Fact::default() }
}

/// `faults` are all that the journal holds, since one may have begun long before the period, and
/// an outage is reported only after it.
pub fn facts(faults: &[Stored], period: Stretch) -> Vec<Fact> {
    let (mut facts, mut open, mut deaf) = (Vec::new(), HashMap::new(), Vec::new());
    for event in faults {
        let part = event.field("part");
        if event.is(EventType::FaultCleared) {
            deaf.extend(
                open.remove(part).map(|raised: &Stored| (raised, (raised.time, event.time))),
            );
        }
        if !event.is(EventType::FaultRaised) {
            continue;
        }
        let harm = harm(part);
        if (period.0..=period.1).contains(&event.time) {
            let figures = those([(Figure::Fault, true), (Figure::Lost, harm == Harm::Loss)]);
            facts.push(Fact { figures, ..fault(event) });
        }
        if harm == Harm::Outage {
            let down = event.timestamp("from").zip(event.timestamp("until"));
            deaf.extend(down.map(|down| (event, down)));
        } else if harm == Harm::Deafness {
            open.entry(part).or_insert(event);
        }
    }
    deaf.extend(open.into_values().map(|raised| (raised, (raised.time, period.1))));
    facts.extend(deaf.into_iter().filter_map(|(raised, stretch)| {
        let (time, until) = clipped(stretch, period)?;
        let seconds = Some(until.duration_since(time).as_secs_f64());
        Some(Fact { figures: vec![Figure::Deaf], time, seconds, ..fault(raised) })
    }));
    facts
}

/// The time that these facts cover, counting no instant twice.
pub fn covered<'a>(facts: impl Iterator<Item = &'a Fact>) -> Vec<Stretch> {
    let length = |fact: &Fact| jiff::SignedDuration::from_secs_f64(fact.seconds.unwrap_or(0.0));
    union(facts.map(|fact| (fact.time, fact.time + length(fact))))
}

pub fn is_outage(fact: &&Fact) -> bool {
    harm(&fact.kind) == Harm::Outage
}
