//! The audit trail, day by day.

use askama::Template;
use axum::extract::{Query, State};
use code15_journal::AuditEntry;
use jiff::Timestamp;
use serde::Deserialize;

use super::audit_wording::{Told, tell};
use super::filters::Period;
use crate::access::{Area, Visitor};
use crate::problem::{Outcome, render};
use crate::{Console, wording};

const PAGE: usize = 100;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Wanted {
    user: String,
    before: Option<u64>,
}

struct Day {
    date: String,
    entries: Vec<(AuditEntry, Told)>,
}

#[derive(Template)]
#[template(path = "audit.html")]
struct AuditPage {
    visitor: Visitor,
    user: String,
    period: Period,
    days: Vec<Day>,
    older: Option<u64>,
}

pub async fn page(
    State(console): State<Console>,
    visitor: Visitor,
    Query(Wanted { user, before }): Query<Wanted>,
    Query(period): Query<Period>,
) -> Outcome {
    visitor.require(Area::Accounts)?;
    let (from, to) = period.bounds()?;
    let within = from.unwrap_or(Timestamp::MIN)..to.unwrap_or(Timestamp::MAX);
    console
        .journal(move |journal| {
            let name = Some(user.trim()).filter(|user| !user.is_empty());
            let mut entries = journal.audit_trail_within(within, name, before, PAGE + 1)?;
            let older = (entries.len() > PAGE).then(|| entries[PAGE - 1].link);
            entries.truncate(PAGE);
            let mut days: Vec<Day> = Vec::new();
            for entry in entries {
                let date = wording::local(entry.time, "%A %-d %B %Y");
                let told = tell(journal, &entry)?;
                match days.last_mut().filter(|day| day.date == date) {
                    Some(day) => day.entries.push((entry, told)),
                    None => days.push(Day { date, entries: vec![(entry, told)] }),
                }
            }
            render(&AuditPage { visitor, user, period, days, older })
        })
        .await
}
