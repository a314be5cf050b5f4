//! Bar charts, laid out here and drawn as SVG by `plot.html`.

use askama::Template;

const WIDTH: f64 = 520.0;
const BASELINE: f64 = 160.0;
const TALLEST: f64 = 138.0;
const WIDEST_BAR: f64 = 44.0;
const MOST_LABELS: usize = 8;
const MOST_TOTALS: usize = 16;

/// One bar: a solid part, and a dashed part on top of it.
pub struct Column {
    pub label: String,
    pub solid: u32,
    pub dashed: u32,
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
    title: &'static str,
    bars: Vec<Bar>,
    bar_width: f64,
    baseline: f64,
}

impl askama::filters::HtmlSafe for Plot {}

impl Column {
    fn total(&self) -> u32 {
        self.solid + self.dashed
    }
}

impl Plot {
    fn is_empty(&self) -> bool {
        self.bars.iter().all(|bar| bar.column.total() == 0)
    }

    pub fn new(title: &'static str, columns: Vec<Column>) -> Self {
        let (count, most) =
            (columns.len().max(1), columns.iter().map(Column::total).max().unwrap_or(0));
        let tallest = columns.iter().position(|column| column.total() == most);
        // Half a slot of margin on each side, for the outer labels.
        let slot = WIDTH / (count + 1) as f64;
        let bar_width = WIDEST_BAR.min(slot * 0.75);
        let y = |value: u32| BASELINE - TALLEST * f64::from(value) / f64::from(most.max(1));
        let bars = columns.into_iter().enumerate().map(|(place, column)| {
            let middle = slot * (place + 1) as f64;
            Bar {
                x: middle - bar_width / 2.0,
                middle,
                solid_top: y(column.solid),
                top: y(column.total()),
                has_label: place % count.div_ceil(MOST_LABELS) == 0,
                has_total: column.total() > 0 && (count <= MOST_TOTALS || tallest == Some(place)),
                column,
            }
        });
        Self { title, bars: bars.collect(), bar_width, baseline: BASELINE }
    }
}
