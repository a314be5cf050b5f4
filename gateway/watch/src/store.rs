//! The watch's state as keyed JSON records, so that a journal need write only what changed.

use crate::Watch;
use crate::crew::Crew;
use crate::crew::version_1::SavedCrew;
use crate::records::{Asked, Counters, VERSION};
use crate::table::{Change, Record};

#[derive(Debug, thiserror::Error)]
pub enum RestoreError {
    #[error(
        "the saved state is of version {0}, and this gateway reads up to {VERSION}: upgrade it"
    )]
    Newer(u64),
    #[error("the saved record {key:?} cannot be read: {problem}")]
    Damaged { key: String, problem: String },
}

impl Watch {
    /// The records that changed since the last call; the first call on a new watch gives them all.
    /// Store them in the same transaction as the events.
    pub fn take_changes(&mut self) -> Vec<Change> {
        let mut changes = Vec::new();
        self.for_each_table(|table, _| table.take_changes(&mut changes));
        changes
    }

    /// Takes back the stored records, in any order. Call it once, straight after [`Watch::new`];
    /// what fell due meanwhile fires at the next `handle_*`.
    pub fn restore(
        &mut self,
        records: impl IntoIterator<Item = (String, String)>,
    ) -> Result<(), RestoreError> {
        let records: Vec<_> = records.into_iter().collect();
        let counters = format!("{}/{}", Counters::KIND, Counters::KEY);
        let version = (records.iter().find(|(key, _)| *key == counters))
            .and_then(|(_, json)| serde_json::from_str::<serde_json::Value>(json).ok())
            .and_then(|saved| saved["version"].as_u64());
        if let Some(newer) = version.filter(|&version| version > VERSION.into()) {
            return Err(RestoreError::Newer(newer));
        }
        let mut old_crews = Vec::new();
        for (key, json) in records {
            let kind = key.split('/').next().unwrap_or_default();
            let mut loaded = Err("it is of no known kind".to_owned());
            if version == Some(1) && kind == Crew::KIND {
                let crew = serde_json::from_str(&json).map_err(|error| error.to_string());
                loaded = crew.map(|crew| old_crews.push(crew));
            } else {
                self.for_each_table(|table, _| {
                    if table.kind() == kind {
                        loaded = table.load(&json).map_err(|error| error.to_string());
                    }
                });
            }
            loaded.map_err(|problem| RestoreError::Damaged { key, problem })?;
        }
        self.settle();
        self.for_each_table(|table, _| table.mark_saved());
        // What changes from here on is stored again, in one transaction with its version.
        if version != Some(VERSION.into()) {
            self.counters_mut().version = VERSION;
        }
        old_crews.into_iter().for_each(|crew| self.migrate(crew));
        self.index_alerts();
        self.restore_roster();
        self.index_spellings();
        self.plans_are_stale = true;
        self.settle();
        Ok(())
    }

    /// The highest number that an alert has been given.
    pub fn last_alert_number(&self) -> u64 {
        self.counters().alerts
    }

    /// Gives no later alert a number up to `used`: the restored records may not know of them all.
    pub fn skip_alert_numbers(&mut self, used: u64) {
        if used > self.counters().alerts {
            self.counters_mut().alerts = used;
        }
    }

    fn migrate(&mut self, mut saved: SavedCrew) {
        let (asks, plan) =
            (std::mem::take(&mut saved.asks), self.plan_of(saved.incident.as_deref()));
        let crew = saved.migrate(plan);
        if !asks.is_empty() {
            self.asked.insert(Asked { unit: crew.unit().into(), asks });
        }
        self.crews.insert(crew);
    }
}
