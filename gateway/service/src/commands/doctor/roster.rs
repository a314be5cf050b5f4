//! The doctor's checks of the roster, and the one thing that it changes when asked: CAD's overrides.

use std::sync::Arc;

use anyhow::Context;
use code15_engine::WATCH_PREFIX;
use code15_journal::{Batch, Journal};
use code15_phrasebook::{Phrasebook, Roster};
use code15_watch::{Profiles, Watch};
use jiff::Timestamp;

use super::Findings;
use crate::config::Config;
use crate::control::{self, Request};
use crate::flags::shell_user;
use crate::roster_file::RosterFile;

#[derive(clap::Args)]
pub struct DropArgs {
    /// Forget CAD's change to this unit, so that the roster file counts again, and check no more
    #[arg(long, value_name = "UNIT")]
    drop_cad_change: Option<String>,
    /// Forget all of CAD's changes to the roster, and check no more
    #[arg(long, conflicts_with = "drop_cad_change")]
    drop_cad_changes: bool,
}

impl DropArgs {
    /// False if nothing was asked for.
    pub fn run(&self, config: &Config, findings: &mut Findings) -> bool {
        let is_asked = self.drop_cad_changes || self.drop_cad_change.is_some();
        match is_asked.then(|| drop_overrides(config, self.drop_cad_change.clone())) {
            Some(Ok(units)) if units.is_empty() => findings.ok("roster", "CAD has changed no unit"),
            Some(Ok(units)) => {
                findings
                    .ok("roster", format_args!("dropped CAD's changes to {}", units.join(", ")));
            }
            Some(Err(error)) => findings.fail("roster", format_args!("{error:#}")),
            None => {}
        }
        is_asked
    }
}

pub fn check(config: &Config, findings: &mut Findings) {
    let file = match config.roster.as_ref().map(Roster::open) {
        Some(Ok(roster)) => roster,
        Some(Err(error)) => return findings.fail("roster", error),
        None => {
            let remedy = "set `roster`, or add the units through CAD";
            findings
                .warn("roster", format_args!("there is none, so no call sign is known: {remedy}"));
            Roster::default()
        }
    };
    if config.roster.is_some() {
        let radios: usize = file.units().iter().map(|unit| unit.radio_ids.len()).sum();
        findings.ok("roster", format_args!("{} units, {radios} radios", file.units().len()));
    }
    file.notes().iter().for_each(|note| findings.ok("roster", note));
    file.warnings().iter().for_each(|warning| findings.warn("roster", warning));

    let watch = match Journal::attach(&config.data) {
        Err(code15_journal::Error::Missing(_)) => return,
        journal => journal.map_err(Into::into).and_then(|journal| saved_watch(&journal, file)),
    };
    match watch.map(|watch| watch.roster_overrides()) {
        Ok(overrides) => overrides.iter().for_each(|it| {
            let remedy = format!("To follow the file, add --drop-cad-change {:?}", it.unit);
            findings.warn("roster", format_args!("{}: {} {remedy}", it.unit, it.explain()));
        }),
        Err(error) => findings.warn("roster", format_args!("CAD's changes are unknown: {error:#}")),
    }
}

/// The watch as it was last saved. It is never given the time, so none of its timers fires.
fn saved_watch(journal: &Journal, file: Roster) -> anyhow::Result<Watch> {
    let phrasebook = Arc::new(Phrasebook::builtin());
    let mut watch = Watch::new(Default::default(), file.into(), phrasebook, Profiles::none());
    let records = journal.state()?.into_iter();
    watch.restore(
        records.filter_map(|(key, value)| Some((key.strip_prefix(WATCH_PREFIX)?.into(), value))),
    )?;
    Ok(watch)
}

fn drop_overrides(config: &Config, unit: Option<String>) -> anyhow::Result<Vec<String>> {
    let (journal, by) = (Journal::attach(&config.data)?, shell_user());
    let request = Request::DropRosterOverrides { by: by.clone(), unit: unit.clone() };
    let dropped = match control::ask(&config.data, &request)? {
        Some(dropped) => dropped,
        None => drop_while_stopped(config, unit.as_deref(), &by)?,
    };
    if !dropped.is_empty() {
        journal.audit(&by, "roster overrides dropped", &dropped.join(", "))?;
    }
    Ok(dropped)
}

fn drop_while_stopped(
    config: &Config,
    unit: Option<&str>,
    by: &str,
) -> anyhow::Result<Vec<String>> {
    let journal = Journal::open(&config.data)?;
    let file = config.roster.as_ref().map(|path| RosterFile::new(path, &config.data));
    let file = file.map(|file| Roster::open(file.first())).transpose()?.unwrap_or_default();
    let mut watch = saved_watch(&journal, file)?;
    let dropped = watch.drop_roster_overrides(Timestamp::now(), unit, by)?;
    let changes = watch.take_changes().into_iter();
    let state = changes.map(|it| (format!("{WATCH_PREFIX}{}", it.key), it.value)).collect();
    journal.commit(&Batch { state, ..Batch::default() }).context("saving the roster")?;
    Ok(dropped)
}
