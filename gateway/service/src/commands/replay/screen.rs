//! A replay's output: JSON Lines, or a timeline for a person.

use std::io::IsTerminal;

use ::console::{Style, Term, style};
use code15_cad::Published;
use code15_engine::printable;
use code15_phrasebook::Names;
use code15_watch::{Event, What};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::terminal::report;

const SUBJECT_WIDTH: usize = 12;
const LABEL_WIDTH: usize = 7;
/// Where the text begins: after the time, the subject, the label and two spaces for each.
const TEXT_COLUMN: usize = 8 + SUBJECT_WIDTH + LABEL_WIDTH + 6;

pub struct Screen {
    /// `None` is JSON.
    timeline: Option<Timeline>,
    pub progress: ProgressBar,
    pub errors: usize,
    pub names: Names,
}

/// How times are shown.
pub enum Times {
    Since(Timestamp),
    OfDay(TimeZone),
}

struct Timeline {
    times: Times,
    transmissions: usize,
    confirmed: usize,
    alerts: usize,
}

impl Screen {
    pub fn new(times: Option<Times>) -> Self {
        let timeline =
            times.map(|times| Timeline { times, transmissions: 0, confirmed: 0, alerts: 0 });
        Self { timeline, progress: ProgressBar::hidden(), errors: 0, names: Names::default() }
    }

    /// Shows a bar on standard error, if that is a terminal.
    pub fn expect(&self, steps: u64) {
        let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left");
        self.progress.set_style(style.expect("the template is valid"));
        self.progress.set_length(steps);
        self.progress.set_draw_target(ProgressDrawTarget::stderr());
    }

    pub fn show(&mut self, event: &Event, published: &Published) {
        let mut write = || match &mut self.timeline {
            Some(timeline) => timeline.show(event, &published.kind, &self.names),
            None => outln!("{}", published.json),
        };
        if !self.progress.is_hidden() && std::io::stdout().is_terminal() {
            self.progress.suspend(write);
        } else {
            write();
        }
    }

    pub fn report(&mut self, error: &anyhow::Error) {
        self.errors += 1;
        self.progress.suspend(|| report(format_args!("{error:#}")));
    }

    pub fn finish(&self) {
        self.progress.finish_and_clear();
        if let Some(Timeline { transmissions, confirmed, alerts, .. }) = self.timeline {
            let count =
                |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
            let (heard, confirmed) =
                (count(transmissions, "transmission"), count(confirmed, "check"));
            outln!("\n{heard} heard, {confirmed} confirmed, {} raised.", count(alerts, "alert"));
        }
    }
}

impl Timeline {
    fn show(&mut self, event: &Event, kind: &str, names: &Names) {
        self.transmissions += usize::from(kind == "transmission.heard");
        self.confirmed += usize::from(kind == "check.confirmed");
        self.alerts += usize::from(kind == "alert.raised");
        let (label, colour) = match kind {
            "transmission.heard" | "transmission.revised" => ("radio", Style::new()),
            "check.confirmed" => ("SAFE", Style::new().green().bold()),
            "alert.raised" | "alert.escalated" => ("ALERT", Style::new().red().bold()),
            "check.due" | "check.missed" => ("check", Style::new().yellow()),
            "comment.added" => ("comment", Style::new().cyan()),
            "advice.given" | "question.asked" => ("advice", Style::new().cyan()),
            "suggestion.made" => ("suggest", Style::new().cyan()),
            "procedure.logged" => ("log", Style::new().dim()),
            other => (other.split('.').next().unwrap_or(other), Style::new().dim()),
        };
        let subject =
            printable(event.subject.as_deref().or(event.incident.as_deref()).unwrap_or_default());
        let (time, label) = (style(self.time(event.time)).dim(), colour.apply_to(label));
        let text = colour.apply_to(wrapped(&event.summary_in(names), TEXT_COLUMN));
        outln!("{time}  {subject:<SUBJECT_WIDTH$}  {label:<LABEL_WIDTH$}  {text}");
        if let What::AlertRaised(alert) = &event.what {
            for (number, action) in (1..).zip(&alert.actions) {
                outln!("{:TEXT_COLUMN$}{number}. {}", "", wrapped(&action.text, TEXT_COLUMN + 3));
            }
        }
    }

    fn time(&self, time: Timestamp) -> String {
        match &self.times {
            Times::OfDay(zone) => zone.to_datetime(time).strftime("%H:%M:%S").to_string(),
            Times::Since(start) => {
                let seconds = time.duration_since(*start).as_secs();
                format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
            }
        }
    }
}

/// Folds text that starts at `column` to the terminal's width. In a pipe, an event stays one line.
fn wrapped(text: &str, column: usize) -> String {
    let width = Term::stdout().size_checked().map_or(usize::MAX, |(_, columns)| columns.into());
    let (mut folded, mut position) = (String::new(), column);
    for word in printable(text).split_inclusive(' ') {
        let length = word.chars().count();
        if position > column && position + length > width {
            folded += &format!("\n{:column$}", "");
            position = column;
        }
        folded += word;
        position += length;
    }
    folded
}
