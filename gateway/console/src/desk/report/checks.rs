//! The facts of the checks and the other procedures, from events in time order.

use std::collections::HashMap;

use code15_journal::Stored;
use code15_watch::EventType;
use jiff::{SignedDuration, Timestamp};

use super::facts::{Fact, Figure};
use crate::desk::links::transmission_page;
use crate::names::own;
use crate::wording::{in_words, span};

/// Where a transmission was heard, and who spoke it.
struct Origin {
    channel: Option<String>,
    speaker: Option<String>,
}

#[derive(Default)]
pub struct Checks {
    /// How long after falling due a check is still on time.
    allowance: SignedDuration,
    facts: Vec<Fact>,
    /// By unit: the check that is due, and the last Unit Contact.
    due: HashMap<String, Fact>,
    asked: HashMap<String, Fact>,
    /// The same, kept when the next attempt falls due, which can be before it is found missed.
    last_asked: HashMap<String, Fact>,
    origins: HashMap<String, Origin>,
}

/// What any event says of itself.
pub fn fact_of(event: &Stored) -> Fact {
    Fact {
        time: event.time,
        unit: event.subject.clone(),
        channel: event.text("channel").map(String::from),
        dispatcher: event.text("by").map(String::from),
        incident: event.incident().map(String::from),
        page: event.transmission().map(transmission_page),
        ..Fact::default()
    }
}

impl Checks {
    pub fn new(allowance: SignedDuration) -> Self {
        Self { allowance, ..Self::default() }
    }

    pub fn add(&mut self, event: &Stored) {
        if event.is_speech() {
            return self.add_speech(event);
        }
        let unit = event.subject.as_deref().unwrap_or_default();
        let origin = event.transmission().and_then(|id| self.origins.get(id));
        let mut fact = fact_of(event);
        fact.channel = fact.channel.or_else(|| origin?.channel.clone());
        self.facts.extend(procedure(event, origin));
        match event.event_type {
            Some(EventType::CheckDue) => {
                self.give_up_on(unit, event.time);
                self.asked.remove(unit);
                self.due.insert(unit.into(), fact);
            }
            Some(EventType::CheckAsked) => {
                fact.dispatcher = fact.dispatcher.or_else(|| origin?.speaker.clone());
                self.settle(unit, &fact);
                self.last_asked.insert(unit.into(), fact.clone());
                self.asked.insert(unit.into(), fact);
            }
            Some(EventType::CheckConfirmed) => {
                let asker = self.asked.remove(unit).and_then(|asked| asked.dispatcher);
                fact.dispatcher = asker.or(fact.dispatcher);
                self.settle(unit, &fact);
                (fact.figures, fact.seconds) =
                    (vec![Figure::Confirmed], event.number("reply_seconds"));
                fact.text = event.text("transcript").map_or_else(|| own("Code 15"), String::from);
                self.facts.push(fact);
            }
            Some(EventType::CheckMissed) if event.flag("asked") == Some(true) => {
                let asked = self.last_asked.get(unit).cloned().unwrap_or(fact);
                let (figures, text) = (vec![Figure::Unanswered], own("No Code 15 followed"));
                self.facts.push(Fact { figures, text, ..asked });
            }
            Some(EventType::CheckCancelled | EventType::CheckDeferred) => {
                self.give_up_on(unit, event.time);
                self.asked.remove(unit);
            }
            _ => {}
        }
    }

    /// Counts the checks that were still waiting, and already late, at `end`.
    pub fn finish(mut self, end: Timestamp) -> Vec<Fact> {
        for unit in self.due.keys().cloned().collect::<Vec<_>>() {
            self.give_up_on(&unit, end);
        }
        self.facts
    }

    /// The check that was due was asked, or answered unasked.
    fn settle(&mut self, unit: &str, made: &Fact) {
        let Some(due) = self.due.remove(unit) else { return };
        let wait = made.time.duration_since(due.time);
        let figure = if wait <= self.allowance { Figure::OnTime } else { Figure::Late };
        self.facts.push(Fact {
            figures: vec![Figure::Due, figure],
            time: due.time,
            text: format!("Made {} after it fell due", span(wait.as_secs().max(0))),
            ..made.clone()
        });
    }

    /// A check that ended unmade counts against the centre only if it was late by then.
    fn give_up_on(&mut self, unit: &str, time: Timestamp) {
        let due = self.due.remove(unit);
        if let Some(due) = due.filter(|due| time.duration_since(due.time) > self.allowance) {
            let figures = vec![Figure::Due, Figure::Late];
            self.facts.push(Fact { figures, text: "Not made".into(), ..due });
        }
    }

    fn add_speech(&mut self, event: &Stored) {
        let matters = event.text("verdict").is_some() || event.texts("phrases").next().is_some();
        let Some(id) = event.transmission().filter(|_| matters) else { return };
        let speaker = match (event.text("unit"), event.text("radio_id")) {
            (Some(unit), Some(radio)) => Some(format!("{unit} (radio {radio})")),
            (None, Some(radio)) => Some(format!("Radio {radio}")),
            (unit, None) => unit.map(String::from),
        };
        let channel = event.text("channel").map(String::from);
        self.origins.insert(id.into(), Origin { channel, speaker });
    }
}

fn procedure(event: &Stored, origin: Option<&Origin>) -> Option<Fact> {
    let profile = in_words(event.text("profile")?);
    let figure = match event.event_type? {
        EventType::AdviceGiven => Figure::Advice,
        EventType::QuestionAsked => Figure::Question,
        EventType::ProcedureLogged | EventType::CommentAdded => Figure::Logged,
        EventType::AlertRaised => Figure::ProcedureAlert,
        _ => return None,
    };
    let topic = in_words(event.text("topic").or(event.text("title")).unwrap_or("CAD comment"));
    Some(Fact {
        figures: vec![figure],
        kind: format!("{profile} · {} · {topic}", event.field("section")),
        text: event.text("text").unwrap_or(event.field("why")).into(),
        channel: origin.and_then(|origin| origin.channel.clone()),
        ..fact_of(event)
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::facts::{Rows, Split};
    use super::*;

    #[test]
    fn a_check_is_on_time_late_or_excused() {
        let at = |second| Timestamp::from_second(second).unwrap();
        let spoken = json!({"transmission": "t", "channel": "EMS 1", "radio_id": "0001", "phrases": ["unit_contact"]});
        let mut checks = Checks::new(SignedDuration::from_mins(2));
        for (second, unit, kind, data) in [
            (0, "prompt", "check.due", json!({})),
            (0, "slow", "check.due", json!({})),
            (0, "left", "check.due", json!({})),
            (0, "forgotten", "check.due", json!({})),
            (30, "left", "check.cancelled", json!({})),
            (120, "0001", "transmission.heard", spoken),
            (120, "prompt", "check.asked", json!({"transmission": "t"})),
            (121, "slow", "check.asked", json!({"by": "eco1"})),
            (126, "prompt", "check.confirmed", json!({"reply_seconds": 4.0})),
            (150, "slow", "check.due", json!({})),
            (151, "slow", "check.cancelled", json!({})),
            (181, "slow", "check.missed", json!({"asked": true})),
            (300, "forgotten", "check.due", json!({})),
            (950, "just due", "check.due", json!({})),
        ] {
            let event = json!({"id": "1", "type": format!("code15.{kind}"), "time": at(second), "subject": unit, "data": data});
            checks.add(&Stored::parse(&event.to_string()).unwrap());
        }
        let facts = checks.finish(at(1000));
        let all = Rows::new(&facts, String::new());
        let figures = [Figure::OnTime, Figure::Late, Figure::Unanswered];
        let by = |split| -> Vec<_> {
            let groups = all.by(split, &figures).into_iter();
            groups.map(|rows| (rows.name, figures.map(|figure| rows.number(figure)))).collect()
        };
        assert_eq!(
            by(Split::Unit),
            [("forgotten", [0, 2, 0]), ("prompt", [1, 0, 0]), ("slow", [0, 1, 1])]
        );
        assert_eq!(by(Split::Channel), [("EMS 1", [1, 0, 0]), ("Not by radio", [0, 3, 1])]);
        assert_eq!(
            by(Split::Dispatcher),
            [("Nobody recorded", [0, 2, 0]), ("Radio 0001", [1, 0, 0]), ("eco1", [0, 1, 1])]
        );
        assert_eq!(all.percent_on_time(), Some(25));
    }
}
