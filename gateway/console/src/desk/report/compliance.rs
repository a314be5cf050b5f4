//! The compliance report: did the centre follow the procedure?

use askama::Template;

use super::facts::Figure::{self, *};
use super::facts::{Rows, Split};
use super::period::{Gathered, Scope};
use super::plot::{self, Plot};
use crate::access::Visitor;
use crate::names::own;
use crate::wording;

/// In seconds.
const REPLY_BANDS: [f64; 7] = [2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 60.0];
const OF_CHECKS: [Figure; 5] = [Due, Confirmed, Unanswered, Alert, Skipped];

#[derive(Template)]
#[template(path = "report.html")]
pub struct CompliancePage<'a> {
    visitor: Visitor,
    scope: &'a Scope,
    all: Rows<'a>,
    splits: [(Split, Vec<Rows<'a>>); 4],
    alerts: Vec<Rows<'a>>,
    procedures: Vec<Rows<'a>>,
    checks: Plot,
    replies: Plot,
    by_unit: Plot,
    by_channel: Plot,
}

impl<'a> CompliancePage<'a> {
    pub fn new(visitor: Visitor, gathered: &'a Gathered) -> Self {
        let (all, scope) = (gathered.rows(), &gathered.scope);
        let checks = plot::counts_over_time(&all, (scope.from, scope.to), OnTime, Late);
        let doubtful = |split| {
            plot::worst(all.by(split, &[WrongReply, UnclearAlert]), Alert, |rows| {
                let (raised, overruled) = (rows.number(Alert), rows.number(Overruled));
                ((raised - overruled) as f64, overruled as f64)
            })
        };
        Self {
            visitor,
            scope,
            splits: [Split::Shift, Split::Dispatcher, Split::Unit, Split::Channel]
                .map(|split| (split, all.by(split, &OF_CHECKS))),
            alerts: all.by(Split::Kind, &[Alert, Skipped]),
            procedures: all.by(Split::Kind, &[Advice, Question, Logged, ProcedureAlert]),
            checks: Plot::new("Checks on time and late", checks, None),
            replies: Plot::new(
                "Reply times",
                plot::histogram(all.of(Confirmed), &REPLY_BANDS),
                None,
            ),
            by_unit: Plot::new("Doubtful replies by unit", doubtful(Split::Unit), None),
            by_channel: Plot::new("Doubtful replies by channel", doubtful(Split::Channel), None),
            all,
        }
    }
}
