//! Bar charts, laid out here and drawn as SVG by `plot.html`.

use askama::Template;
use jiff::ToSpan;

use super::facts::{Fact, Figure, Rows};
use super::stretches::Stretch;
use crate::wording::zone;

const WIDTH: f64 = 520.0;
const BASELINE: f64 = 160.0;
const TALLEST: f64 = 138.0;
const WIDEST_BAR: f64 = 44.0;
const MOST_LABELS: usize = 8;
const MOST_TOTALS: usize = 16;
const NAMES_PLOTTED: usize = 6;
const LONGEST_LABEL_CHARS: usize = 11;

/// One bar: a solid part, and a dashed part on top of it.
pub struct Column {
    pub label: String,
    pub solid: f64,
    pub dashed: f64,
}

struct Bar {
    column: Column,
    x: f64,
    middle: f64,
    solid_top: f64,
    top: f64,
    has_label: bool,
    has_total: bool,
}

#[derive(Template)]
#[template(path = "plot.html")]
pub struct Plot {
    title: String,
    bars: Vec<Bar>,
    bar_width: f64,
    baseline: f64,
    /// The height of a line that the bars should stay under.
    limit: Option<f64>,
}

impl askama::filters::HtmlSafe for Plot {}

impl Column {
    fn total(&self) -> f64 {
        self.solid + self.dashed
    }

    fn total_text(&self) -> String {
        let scale = if self.total() < 1.0 { 100.0 } else { 10.0 };
        ((self.total() * scale).round() / scale).to_string()
    }

    /// A long name keeps its end, where its number is.
    fn short_label(&self) -> String {
        match self.label.chars().count().saturating_sub(LONGEST_LABEL_CHARS) {
            0 => self.label.clone(),
            over => "…".chars().chain(self.label.chars().skip(over + 1)).collect(),
        }
    }
}

impl Plot {
    fn is_empty(&self) -> bool {
        self.bars.iter().all(|bar| bar.column.total() == 0.0)
    }

    pub fn new(title: &str, columns: Vec<Column>, limit: Option<f64>) -> Self {
        let count = columns.len().max(1);
        let most = columns.iter().map(Column::total).fold(0.0, f64::max);
        let tallest = columns.iter().position(|column| column.total() == most);
        // Half a slot of margin on each side, for the outer labels.
        let slot = WIDTH / (count + 1) as f64;
        let bar_width = WIDEST_BAR.min(slot * 0.75);
        let scale = most.max(limit.unwrap_or(f64::MIN_POSITIVE));
        let y = |value: f64| BASELINE - TALLEST * value / scale;
        let bars = columns.into_iter().enumerate().map(|(place, column)| {
            let middle = slot * (place + 1) as f64;
            Bar {
                x: middle - bar_width / 2.0,
                middle,
                solid_top: y(column.solid),
                top: y(column.total()),
                has_label: place % count.div_ceil(MOST_LABELS) == 0,
                has_total: column.total() > 0.0 && (count <= MOST_TOTALS || tallest == Some(place)),
                column,
            }
        });
        let (title, bars) = (title.into(), bars.collect());
        Self { title, bars, bar_width, baseline: BASELINE, limit: limit.map(y) }
    }
}

/// A column for each hour, day or week, whichever suits the period.
pub fn over_time((from, to): Stretch, heights: impl Fn(Stretch) -> (f64, f64)) -> Vec<Column> {
    let first = from.to_zoned_datetime(zone());
    let hour = first.with().minute(0).second(0).subsec_nanosecond(0).build();
    let (start, step, format) = match to.duration_since(from).as_hours() {
        ..=36 => (hour, 1.hour(), "%H:%M"),
        37..=1500 => (first.start_of_day(), 1.day(), "%-d %b"),
        _ => (first.start_of_day(), 1.week(), "%-d %b"),
    };
    let (mut start, mut columns) = (start.unwrap_or(first), Vec::new());
    while let Some(end) = start.checked_add(step).ok().filter(|_| start.timestamp() < to) {
        let (solid, dashed) = heights((start.timestamp().max(from), end.timestamp().min(to)));
        columns.push(Column { label: start.strftime(format).to_string(), solid, dashed });
        start = end;
    }
    columns
}

/// Counts a figure's facts in any stretch of time.
pub fn counter(rows: &Rows, figure: Figure) -> impl Fn(Stretch) -> usize {
    let times: Vec<_> = rows.of(figure).map(|fact| fact.time).collect();
    move |(from, to)| times.partition_point(|it| *it < to) - times.partition_point(|it| *it < from)
}

pub fn counts_over_time(
    rows: &Rows,
    period: Stretch,
    solid: Figure,
    dashed: Figure,
) -> Vec<Column> {
    let (solid, dashed) = (counter(rows, solid), counter(rows, dashed));
    over_time(period, |stretch| (solid(stretch) as f64, dashed(stretch) as f64))
}

/// `edges` are the upper edge of each bar but the last, in seconds.
pub fn histogram<'a>(facts: impl Iterator<Item = &'a Fact>, edges: &[f64]) -> Vec<Column> {
    let labels = edges.iter().map(|edge| format!("≤ {edge} s")).chain(["longer".into()]);
    let mut columns: Vec<_> =
        labels.map(|label| Column { label, solid: 0.0, dashed: 0.0 }).collect();
    for seconds in facts.filter_map(|fact| fact.seconds) {
        columns[edges.partition_point(|edge| *edge < seconds)].solid += 1.0;
    }
    columns
}

/// A bar for each of the groups that have the most of `figure`.
pub fn worst(
    mut groups: Vec<Rows>,
    figure: Figure,
    heights: impl Fn(&Rows) -> (f64, f64),
) -> Vec<Column> {
    let column = |rows: &Rows| {
        let (solid, dashed) = heights(rows);
        Column { label: rows.name.into(), solid, dashed }
    };
    groups.sort_by_cached_key(|rows| std::cmp::Reverse(rows.number(figure)));
    let mut columns: Vec<_> = groups.iter().take(NAMES_PLOTTED).map(column).collect();
    columns.sort_by(|one, other| other.total().total_cmp(&one.total()));
    columns
}
