//! The facts of the alerts, and the load that they put on each desk.

use code15_journal::{AlertRecord, Stored};
use code15_watch::EventType;
use jiff::{SignedDuration, Timestamp};

use super::checks::fact_of;
use super::facts::{Fact, Figure, Rows, those};
use crate::desk::links::alert_page;
use crate::wording::in_words;

/// EEMUA 191 counts an operator's alarms in periods of ten minutes.
pub const WINDOW: SignedDuration = SignedDuration::from_mins(10);
/// It asks for fewer than this in each, on average.
pub const STEADY_LIMIT: f64 = 1.0;
/// More than this in one is a flood.
pub const FLOOD: usize = 10;

/// An alert belongs to the period in which it was raised, whenever it ended. It counts for
/// whoever took it up, but its undone actions count for whoever closed it.
pub fn alert_facts(alert: &AlertRecord) -> Vec<Fact> {
    let taken_up = alert.acknowledged.as_ref();
    let skipped: Vec<_> = alert.skipped().map(|action| action.text.as_str()).collect();
    let reason = alert.reason.as_deref();
    let closer = alert.closed.as_ref().filter(|_| alert.outcome.as_deref() != Some("resolved"));
    let fact = Fact {
        figures: those([
            (Figure::Alert, true),
            (Figure::WrongReply, reason == Some("deviation")),
            (Figure::UnclearAlert, reason == Some("unclear")),
            (Figure::Overruled, alert.is_overruled()),
            (Figure::Escalated, alert.escalated),
            (Figure::Acknowledged, taken_up.is_some()),
            (Figure::Unacknowledged, taken_up.is_none()),
        ]),
        time: alert.raised,
        unit: alert.unit.clone(),
        channel: alert.channel.clone(),
        dispatcher: taken_up.or(closer).map(|signed| signed.by.clone()),
        kind: alert.title.clone(),
        incident: alert.incident.clone(),
        text: match skipped.as_slice() {
            [] => alert.title.clone(),
            skipped => format!("{}. Undone: {}", alert.title, skipped.join("; ")),
        },
        page: Some(alert_page(alert.id)),
        seconds: taken_up.map(|first| first.time.duration_since(alert.raised).as_secs_f64()),
        ..Fact::default()
    };
    let undone = (!skipped.is_empty()).then(|| Fact {
        figures: vec![Figure::Skipped],
        dispatcher: closer.or(taken_up).map(|signed| signed.by.clone()),
        seconds: None,
        ..fact.clone()
    });
    std::iter::once(fact).chain(undone).collect()
}

/// One fact for each desk on which `event` sounded, or one for the whole centre.
pub fn soundings(event: &Stored) -> Vec<Fact> {
    let fact = |figure, desk: &str| Fact {
        figures: vec![figure],
        kind: desk.into(),
        text: event.text("title").map_or_else(|| in_words(event.field("kind")), String::from),
        page: event.alert().map(|number| format!("/qa/alert?number={number}&at={}", event.time)),
        ..fact_of(event)
    };
    match event.event_type {
        Some(EventType::AlertRaised | EventType::AlertEscalated) => {
            vec![fact(Figure::AnyAlarm, "")]
        }
        Some(EventType::DeskAlerted) => {
            let is_soft = event.text("sound") == Some("question");
            let figure = if is_soft { Figure::DeskQuestion } else { Figure::DeskAlarm };
            event.texts("desks").map(|desk| fact(figure, desk)).collect()
        }
        _ => Vec::new(),
    }
}

pub struct Load {
    pub hours: f64,
    /// Alarms in ten minutes, on average and at most.
    pub average: f64,
    pub most: usize,
}

impl Load {
    pub fn of(rows: &Rows, figure: Figure, seconds: f64) -> Self {
        let times: Vec<Timestamp> = rows.of(figure).map(|fact| fact.time).collect();
        let in_window = |(first, time): (usize, &Timestamp)| {
            times[first..].partition_point(|later| later.duration_since(*time) < WINDOW)
        };
        Self {
            hours: seconds / 3600.0,
            average: per_window(times.len(), seconds),
            most: times.iter().enumerate().map(in_window).max().unwrap_or(0),
        }
    }

    pub fn is_steady(&self) -> bool {
        self.average < STEADY_LIMIT
    }

    pub fn has_flooded(&self) -> bool {
        self.most > FLOOD
    }
}

pub fn per_window(alarms: usize, seconds: f64) -> f64 {
    alarms as f64 / (seconds / WINDOW.as_secs_f64()).max(1.0)
}
