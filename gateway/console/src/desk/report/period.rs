//! The period of a report, and every fact in it.

use axum::http::HeaderMap;
use code15_journal::{Journal, Search, Stored};
use jiff::{SignedDuration, Timestamp, ToSpan};
use serde::Deserialize;

use super::checks::Checks;
use super::facts::{Fact, Rows};
use super::replies::Replies;
use super::shifts::{Shifts, USUAL_SHIFTS};
use super::stretches::Stretch;
use super::{alarms, deafness};
use crate::desk::filters::Period;
use crate::desk::paging::for_each_alert;
use crate::problem::{Outcome, Problem};
use crate::wording::{encoded, zone};

const LONGEST: SignedDuration = SignedDuration::from_hours(367 * 24);
const SHIFTS_COOKIE: &str = "code15_shifts";
const COOKIE_LIFE_SECONDS: u32 = 400 * 24 * 3600;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Choice {
    #[serde(flatten)]
    period: Period,
    shifts: String,
}

pub struct Scope {
    pub from: Timestamp,
    pub to: Timestamp,
    pub now: Timestamp,
    pub shifts: Shifts,
    /// As they were typed.
    pub shifts_text: String,
    /// How long after falling due a check is still on time.
    pub allowance: SignedDuration,
}

/// Every fact of a period, in time order.
pub struct Gathered {
    pub scope: Scope,
    facts: Vec<Fact>,
    /// The part of the period that the journal covers, up to now.
    pub watched: Stretch,
}

fn remembered_shifts(headers: &HeaderMap) -> Option<String> {
    let lines = headers.get_all("cookie").iter().filter_map(|line| line.to_str().ok());
    let mut cookies = (lines.flat_map(|line| line.split(';')))
        .flat_map(|cookie| form_urlencoded::parse(cookie.trim().as_bytes()));
    let text = cookies.find(|(name, _)| name == SHIFTS_COOKIE)?.1.into_owned();
    Shifts::parse(&text).is_ok().then_some(text)
}

impl Scope {
    pub fn new(
        choice: &Choice,
        headers: &HeaderMap,
        usual_days: i64,
        now: Timestamp,
        allowance: SignedDuration,
    ) -> Outcome<Self> {
        let (from, to) = choice.period.bounds()?;
        let tonight = now.to_zoned_datetime(zone()).tomorrow()?.start_of_day()?;
        let to = to.unwrap_or(tonight.timestamp());
        let usual = || to.to_zoned_datetime(zone()).saturating_sub(usual_days.days()).timestamp();
        let from = from.unwrap_or_else(usual);
        if to <= from || to.duration_since(from) > LONGEST {
            return Err(Problem::invalid(
                "A report starts before it ends, and covers at most a year.",
            ));
        }
        let shifts_text = match choice.shifts.trim() {
            "" => remembered_shifts(headers).unwrap_or(USUAL_SHIFTS.into()),
            given => given.into(),
        };
        let shifts = Shifts::parse(&shifts_text).map_err(Problem::invalid)?;
        Ok(Self { from, to, now, shifts, shifts_text, allowance })
    }

    /// As a URL's query.
    pub fn query(&self) -> String {
        format!("from={}&to={}&shifts={}", self.from, self.to, encoded(&self.shifts_text))
    }

    /// Makes these the shifts of this browser's next report.
    pub fn cookie(&self) -> String {
        let shifts = encoded(&self.shifts_text);
        format!(
            "{SHIFTS_COOKIE}={shifts}; Path=/qa/report; Max-Age={COOKIE_LIFE_SECONDS}; HttpOnly; SameSite=Lax"
        )
    }

    pub fn gather(self, journal: &Journal) -> anyhow::Result<Gathered> {
        let (from, to, end) = (self.from, self.to, self.to.min(self.now));
        let mut checks = Checks::new(self.allowance);
        let mut replies = Replies::new(journal, (from, to))?;
        let mut facts = deafness::facts(&journal.fault_events()?, (from, end));
        journal.for_each_event(from, to, |event| {
            let event = Stored::parse(&event.json)?;
            if !event.is_drill() {
                checks.add(&event);
                facts.extend(replies.fact(&event));
                facts.extend(alarms::soundings(&event));
            }
            anyhow::Ok(())
        })?;
        facts.extend(checks.finish(end));
        for_each_alert(
            journal,
            Search { from: Some(from), to: Some(to), ..Search::default() },
            |alert| {
                if !alert.is_drill {
                    facts.extend(alarms::alert_facts(&alert));
                }
                Ok(())
            },
        )?;
        let zone = zone();
        facts.iter_mut().for_each(|fact| fact.shift = self.shifts.at(fact.time, &zone).into());
        facts.sort_by_key(|fact| fact.time);

        // Days before the gateway was installed would make every rate look better.
        let oldest = journal.events_after(0, 1)?.pop().map(|event| Stored::parse(&event.json));
        let oldest = oldest.transpose()?.map_or(end, |event| event.time);
        let start = facts.first().map_or(oldest, |first| first.time.min(oldest)).max(from);
        Ok(Gathered { scope: self, facts, watched: (start, end.max(start)) })
    }
}

impl Gathered {
    pub fn rows(&self) -> Rows<'_> {
        Rows::new(&self.facts, self.scope.query())
    }
}
