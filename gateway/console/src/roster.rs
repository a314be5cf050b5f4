//! The roster page: the units in use, how the file was read, and where CAD overrides it.

use askama::Template;
use axum::extract::{Form, State};
use axum::http::StatusCode;
use code15_engine::PartKind;
use code15_phrasebook::{Level, Role, Unit};
use code15_watch::RosterOverride;
use serde::Deserialize;

use crate::Console;
use crate::access::{Area, Visitor};
use crate::problem::{Outcome, Problem, render};
use crate::wording::capitalised;

#[derive(Template)]
#[template(path = "roster.html")]
struct RosterPage {
    visitor: Visitor,
    may_drop: bool,
    done: String,
    faults: Vec<String>,
    warnings: Vec<String>,
    notes: Vec<String>,
    overrides: Vec<RosterOverride>,
    rows: Vec<Row>,
}

struct Row {
    name: String,
    radios: String,
    spoken: String,
    kind: &'static str,
    source: &'static str,
}

pub async fn page(State(console): State<Console>, visitor: Visitor) -> Outcome {
    visitor.require(Area::Desk)?;
    show(&console, visitor, String::new()).await
}

async fn show(console: &Console, visitor: Visitor, done: String) -> Outcome {
    let look = console.gateway.read(|watch| {
        let rosters = (watch.roster().clone(), watch.roster_file().clone());
        (rosters, watch.roster_overrides(), watch.kept_units())
    });
    let ((roster, file), overrides, kept) = look.await;
    let row = |unit: &Unit| {
        // They come in the order of their names.
        let changed = overrides.binary_search_by(|it| it.unit.cmp(&unit.name));
        let source = match changed.is_ok_and(|at| overrides[at].is_in_effect) {
            _ if kept.contains(&unit.name) => "Off the roster, kept until its call ends",
            true => "CAD",
            false => "File",
        };
        Row::new(unit, source)
    };
    let faults = console.gateway.faults().into_iter().filter(|it| it.part.kind == PartKind::Roster);
    let sentences = |texts: &[String]| texts.iter().map(|text| capitalised(text)).collect();
    render(&RosterPage {
        may_drop: visitor.may(Area::Board),
        visitor,
        done,
        faults: faults.map(|fault| fault.message).collect(),
        warnings: sentences(&file.warnings()),
        notes: sentences(file.notes()),
        rows: roster.units().iter().map(row).collect(),
        overrides,
    })
}

impl Row {
    fn new(unit: &Unit, source: &'static str) -> Self {
        let radios: Vec<_> = unit.radio_ids.iter().map(|id| id.as_str()).collect();
        let kind = match (unit.role, unit.level) {
            (Role::Dispatch, _) => "Dispatch",
            (Role::Crew, Some(Level::Als)) => "ALS crew",
            (Role::Crew, Some(Level::Bls)) => "BLS crew",
            (Role::Crew, None) => "Crew",
        };
        let (name, spoken) = (unit.name.clone(), unit.spoken.join("; "));
        Self { name, radios: radios.join(", "), spoken, kind, source }
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct DropForm {
    csrf: String,
    unit: Option<String>,
    all: bool,
}

pub async fn drop_overrides(
    State(console): State<Console>,
    visitor: Visitor,
    Form(DropForm { csrf, unit, all }): Form<DropForm>,
) -> Outcome {
    visitor.require(Area::Desk)?;
    visitor.require(Area::Board)?;
    visitor.check_csrf(&csrf)?;
    if unit.is_some() == all {
        return Err(Problem::invalid("Choose one unit, or all of them."));
    }
    let by = visitor.user.name.clone();
    let gateway = &console.gateway;
    let dropped =
        gateway.update(move |it, now| it.drop_roster_overrides(now, unit.as_deref(), &by));
    let dropped = dropped.await.map_err(|refusal| Problem::new(StatusCode::NOT_FOUND, refusal))?;
    if dropped.is_empty() {
        return show(&console, visitor, "CAD has changed no unit".into()).await;
    }
    console.audit(&visitor.user.name, "roster overrides dropped", dropped.join(", ")).await;
    show(&console, visitor, format!("Dropped CAD's changes to {}", dropped.join(", "))).await
}
