//! A data folder that an earlier release wrote.

use std::fs;

use code15_journal::Journal;
use serde_json::Value;

use crate::harness::{Setup, code15, of_type, repository, succeed};

fn fixture(name: &str) -> std::path::PathBuf {
    repository("tests/fixtures/state-1").join(name)
}

fn with_old_data() -> Setup {
    let setup = Setup::new().roster(&fs::read_to_string(fixture("roster.csv")).unwrap());
    fs::create_dir(setup.path("data")).unwrap();
    for file in ["data/journal.db", "data/last-sent"] {
        fs::copy(fixture(file), setup.path(file)).unwrap();
    }
    setup
}

#[test]
fn the_watchs_own_tests_use_the_records_of_this_folder() {
    let setup = with_old_data();
    let mut state = Journal::open(setup.path("data")).unwrap().state().unwrap();
    state.sort();
    let line =
        |(key, json): &(String, String)| Some(format!("{}\t{json}\n", key.strip_prefix("watch/")?));
    let records: String = state.iter().filter_map(line).collect();
    assert_eq!(records, fs::read_to_string(fixture("watch.tsv")).unwrap());
}

/// However long ago the folder was written: by now its checks may have run to their alerts.
#[test]
fn its_alerts_and_checks_are_back_and_stay_over_another_restart() {
    let mut gateway = with_old_data().start();
    for _ in 0..2 {
        let alerts = gateway.get_json("/api/v1/alerts");
        let button = alerts.as_array().unwrap().iter().find(|alert| alert["alert"] == 1).unwrap();
        assert_eq!(button["actions"][0]["done"]["by"], "ECO 1");
        let units = gateway.get_json("/api/v1/units");
        let is_watched = |unit: &&Value| unit["urgency"] != "idle";
        assert_eq!(units.as_array().unwrap().iter().filter(is_watched).count(), 13, "{units}");
        // Its answer comes once the migrated state is on disk too.
        gateway.cad(serde_json::json!({"type": "radio_check", "unit": "Medic 21"}));
        gateway.restart();
    }
    assert_eq!(of_type(&gateway.events(), "transmission.heard").len(), 1);
    succeed(code15().args(["journal", "verify", "--data"]).arg(gateway.setup.path("data")));
}
