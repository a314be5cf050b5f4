//! The trial report: can the centre rely on the gateway?

use std::cmp::Reverse;

use askama::Template;

use super::alarms::{self, Load};
use super::binomial::trials_for;
use super::deafness::{covered, is_outage};
use super::facts::Figure::{self, *};
use super::facts::{Rows, Split, percent_at_most, percent_rounded_up};
use super::period::{Gathered, Scope};
use super::plot::{self, Plot};
use super::replies::{FalseClearBounds, stands_out};
use super::stretches::{Stretch, clipped, seconds_within, union};
use crate::access::Visitor;
use crate::names::own;
use crate::wording::{self, zone};

/// In seconds.
const ACKNOWLEDGE_BANDS: [f64; 7] = [2.0, 5.0, 10.0, 20.0, 30.0, 60.0, 120.0];
/// The report says how much more review would bring the bound on false clears down to this.
const GOAL: f64 = 0.01;

/// A channel or a radio, with its replies.
struct Source<'a> {
    rows: Rows<'a>,
    stands_out: bool,
}

struct Desk<'a> {
    rows: Rows<'a>,
    load: Load,
}

#[derive(Template)]
#[template(path = "trial.html")]
pub struct TrialPage<'a> {
    visitor: Visitor,
    scope: &'a Scope,
    watched: Stretch,
    all: Rows<'a>,
    bounds: Option<FalseClearBounds>,
    sources: [(Split, Vec<Source<'a>>); 2],
    desks: Vec<Desk<'a>>,
    /// If one desk heard every alert.
    centre: Load,
    acknowledgements: [(Split, Vec<Rows<'a>>); 3],
    deaf_parts: Vec<Rows<'a>>,
    coverage: Plot,
    by_channel: Plot,
    by_radio: Plot,
    alarms: Plot,
    acknowledging: Plot,
    deafness: Plot,
}

impl<'a> TrialPage<'a> {
    pub fn new(visitor: Visitor, gathered: &'a Gathered) -> Self {
        let (all, scope, watched) = (gathered.rows(), &gathered.scope, gathered.watched);
        let (deaf, down) = (covered(all.of(Deaf)), covered(all.of(Deaf).filter(is_outage)));
        // No alarm can sound while the gateway is down.
        let seconds_up = |it: Stretch| seconds_within(&[watched], it) - seconds_within(&down, it);
        let desk = |rows: Rows<'a>| {
            let seconds = shifts_in_use(&rows, scope, watched).into_iter().map(seconds_up).sum();
            Desk { load: Load::of(&rows, DeskAlarm, seconds), rows }
        };
        let unclear_share = |split| {
            let percent = |rows: &Rows| rows.share(Unclear, Reply).map_or(0.0, percent_rounded_up);
            plot::worst(all.by(split, &[Reply]), Unclear, |rows| (percent(rows), 0.0))
        };
        let alarms = {
            let count = plot::counter(&all, AnyAlarm);
            plot::over_time(watched, |it| (alarms::per_window(count(it), seconds_up(it)), 0.0))
        };
        let deafness = plot::over_time(watched, |stretch| {
            let [deaf, down] = [&deaf, &down].map(|it| seconds_within(it, stretch) / 60.0);
            (deaf - down, down)
        });
        let coverage = plot::counts_over_time(&all, watched, Reviewed, Unreviewed);
        let acknowledging = plot::histogram(all.of(Acknowledged), &ACKNOWLEDGE_BANDS);
        Self {
            visitor,
            scope,
            watched,
            bounds: FalseClearBounds::of(&all),
            sources: [Split::Channel, Split::Radio].map(|split| (split, sources(&all, split))),
            desks: all.by(Split::Kind, &[DeskAlarm, DeskQuestion]).into_iter().map(desk).collect(),
            centre: Load::of(&all, AnyAlarm, seconds_up(watched)),
            acknowledgements: [Split::Kind, Split::Shift, Split::Dispatcher]
                .map(|split| (split, all.by(split, &[Alert, Skipped]))),
            deaf_parts: all.by(Split::Kind, &[Deaf]),
            coverage: Plot::new("Replies reviewed and not", coverage, None),
            by_channel: Plot::new(
                "Percent unclear by channel",
                unclear_share(Split::Channel),
                None,
            ),
            by_radio: Plot::new("Percent unclear by radio", unclear_share(Split::Radio), None),
            alarms: Plot::new("Alarms in ten minutes", alarms, Some(alarms::STEADY_LIMIT)),
            acknowledging: Plot::new("Times to acknowledge", acknowledging, None),
            deafness: Plot::new("Minutes deaf", deafness, None),
            all,
        }
    }

    /// Rounded up to a tenth.
    fn minutes_deaf(&self, rows: &Rows) -> f64 {
        (seconds_within(&covered(rows.of(Deaf)), self.watched) / 6.0).ceil() / 10.0
    }

    fn hours_watched(&self) -> f64 {
        seconds_within(&[self.watched], self.watched) / 3600.0
    }

    fn share_deaf(&self) -> String {
        let deaf = seconds_within(&covered(self.all.of(Deaf)), self.watched);
        percent_at_most(deaf / (self.hours_watched() * 3600.0).max(1.0))
    }

    /// How many more replies that are not Code 15 must be reviewed, and found not to have cleared.
    fn trials_wanted(&self) -> usize {
        trials_for(GOAL).saturating_sub(self.all.number(NotSafe))
    }

    /// The load of the desk that is worst off.
    fn worst_load(&self) -> &Load {
        let loads = self.desks.iter().map(|desk| &desk.load);
        loads.max_by(|one, other| one.average.total_cmp(&other.average)).unwrap_or(&self.centre)
    }

    /// The channels and radios that should be looked at.
    fn suspects(&self) -> String {
        let named = self.sources.iter().flat_map(|(split, sources)| {
            let suspects = sources.iter().filter(|source| source.stands_out);
            suspects.map(move |source| format!("{split} {}", source.rows.name))
        });
        named.collect::<Vec<_>>().join("; ")
    }
}

impl Source<'_> {
    fn units(&self) -> String {
        let units: Vec<_> = self.rows.by(Split::Unit, &[Reply]).iter().map(|it| it.name).collect();
        match units.len() {
            ..=3 => units.join(", "),
            many => format!("{many} units"),
        }
    }
}

/// Those that stand out, then those with the most unclear replies.
fn sources<'a>(all: &Rows<'a>, split: Split) -> Vec<Source<'a>> {
    let source = |rows: Rows<'a>| Source { stands_out: stands_out(&rows, all), rows };
    let mut sources: Vec<_> = all.by(split, &[Reply]).into_iter().map(source).collect();
    sources.sort_by_cached_key(|it| Reverse((it.stands_out, it.rows.number(Unclear))));
    sources
}

/// The shifts in which a desk sounded. The whole period would flatter one that is seldom open.
fn shifts_in_use(desk: &Rows, scope: &Scope, watched: Stretch) -> Vec<Stretch> {
    let (sounds, zone) = (desk.of(DeskAlarm).chain(desk.of(DeskQuestion)), zone());
    union(sounds.filter_map(|sound| clipped(scope.shifts.around(sound.time, &zone)?, watched)))
}

fn rate(rows: &Rows, part: Figure, whole: Figure) -> String {
    rows.share(part, whole).map_or("–".into(), percent_at_most)
}
