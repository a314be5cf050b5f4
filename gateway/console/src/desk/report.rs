//! The compliance report.

use std::collections::BTreeMap;

use askama::Template;
use axum::extract::{Query, State};
use code15_journal::{Journal, Search};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp, ToSpan};

use super::compliance::{Compliance, Tally, percentile};
use super::filters::Period;
use super::plot::{Column, Plot};
use crate::access::{Area, Visitor};
use crate::problem::{Outcome, Problem, render};
use crate::story::Stored;
use crate::{Console, export, wording};

const USUAL_DAYS: i64 = 7;
const LONGEST: SignedDuration = SignedDuration::from_hours(367 * 24);
/// The upper edge of each bar of reply times, in seconds.
const REPLY_BANDS: [f64; 7] = [2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 60.0];
const UNITS_PLOTTED: usize = 6;

/// What the reviewers made of the gateway's verdicts.
#[derive(Default)]
struct Reviewed {
    all: u32,
    false_clears: u32,
    false_alarms: u32,
}

#[derive(Template)]
#[template(path = "report.html")]
struct ReportPage {
    visitor: Visitor,
    from: Timestamp,
    to: Timestamp,
    now: Timestamp,
    figures: Compliance,
    reviewed: Reviewed,
    checks: Plot,
    replies: Plot,
    by_unit: Plot,
    by_channel: Plot,
}

pub async fn page(
    State(console): State<Console>,
    visitor: Visitor,
    Query(period): Query<Period>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    let now = console.gateway.now();
    let (from, to) = bounds(&period, now)?;
    let allowance = console.gateway.read(|watch| watch.settings().overdue_after).await;
    console
        .journal(move |journal| {
            let mut figures = Compliance::new(allowance);
            journal.for_each_event(from, to, |event| {
                figures.add(&Stored::parse(&event.json)?);
                anyhow::Ok(())
            })?;
            figures.finish(to.min(now));
            render(&ReportPage {
                visitor,
                from,
                to,
                now,
                reviewed: reviewed(journal, from, to)?,
                checks: Plot::new("Checks on time and late", checks_over_time(&figures, from, to)?),
                replies: Plot::new("Reply times", reply_times(&figures.all.reply_seconds)),
                by_unit: Plot::new("Doubtful replies by unit", doubtful(&figures.units)),
                by_channel: Plot::new("Doubtful replies by channel", doubtful(&figures.channels)),
                figures,
            })
        })
        .await
}

fn bounds(period: &Period, now: Timestamp) -> Outcome<(Timestamp, Timestamp)> {
    let (from, to) = period.bounds()?;
    let tonight = now.to_zoned_datetime(TimeZone::system()).tomorrow()?.start_of_day()?;
    let to = to.unwrap_or(tonight.timestamp());
    let from = match from {
        Some(from) => from,
        None => {
            to.to_zoned_datetime(TimeZone::system()).saturating_sub(USUAL_DAYS.days()).timestamp()
        }
    };
    if to <= from || to.duration_since(from) > LONGEST {
        return Err(Problem::invalid("A report starts before it ends, and covers at most a year."));
    }
    Ok((from, to))
}

fn reviewed(journal: &Journal, from: Timestamp, to: Timestamp) -> anyhow::Result<Reviewed> {
    let mut counts = Reviewed::default();
    let search =
        Search { only_reviewed: true, from: Some(from), to: Some(to), ..Search::default() };
    export::for_each_match(journal, search, |heard| {
        let (first, last) = (heard.verdict.as_deref(), super::final_verdict(&heard));
        counts.all += 1;
        counts.false_clears += u32::from(first == Some("safe") && last != first);
        counts.false_alarms += u32::from(first == Some("code_200") && last != first);
        Ok(())
    })?;
    Ok(counts)
}

/// By the hour, day or week, whichever suits the period.
fn checks_over_time(figures: &Compliance, from: Timestamp, to: Timestamp) -> Outcome<Vec<Column>> {
    let (step, format) = match to.duration_since(from).as_hours() {
        ..=36 => (1.hour(), "%H:%M"),
        37..=1500 => (1.day(), "%-d %b"),
        _ => (1.week(), "%-d %b"),
    };
    let (mut starts, mut columns) = (Vec::new(), Vec::new());
    let mut start = from.to_zoned_datetime(TimeZone::system());
    while start.timestamp() < to {
        starts.push(start.timestamp());
        columns.push(Column { label: start.strftime(format).to_string(), solid: 0, dashed: 0 });
        start = start.checked_add(step)?;
    }
    for (due, on_time) in &figures.checks {
        let column = &mut columns[starts.partition_point(|start| start <= due).saturating_sub(1)];
        *if *on_time { &mut column.solid } else { &mut column.dashed } += 1;
    }
    Ok(columns)
}

fn reply_times(seconds: &[f64]) -> Vec<Column> {
    let labels = REPLY_BANDS.iter().map(|edge| format!("≤ {edge} s")).chain(["longer".into()]);
    let mut columns: Vec<_> = labels.map(|label| Column { label, solid: 0, dashed: 0 }).collect();
    for reply in seconds {
        columns[REPLY_BANDS.partition_point(|edge| edge < reply)].solid += 1;
    }
    columns
}

/// Those with the most wrong or unclear replies, and how many of them were overruled.
fn doubtful(tallies: &BTreeMap<String, Tally>) -> Vec<Column> {
    let mut columns: Vec<_> = (tallies.iter())
        .filter(|(_, tally)| tally.deviations + tally.unclear > 0)
        .map(|(name, tally)| Column {
            label: name.chars().take(12).collect(),
            solid: (tally.deviations + tally.unclear).saturating_sub(tally.overruled),
            dashed: tally.overruled,
        })
        .collect();
    columns.sort_by_key(|column| std::cmp::Reverse(column.solid + column.dashed));
    columns.truncate(UNITS_PLOTTED);
    columns
}

fn median(seconds: &[f64]) -> String {
    in_seconds(percentile(seconds, 0.5))
}

fn slow(seconds: &[f64]) -> String {
    in_seconds(percentile(seconds, 0.9))
}

fn in_seconds(seconds: Option<f64>) -> String {
    seconds.map_or("–".into(), |seconds| format!("{seconds:.1} s"))
}
