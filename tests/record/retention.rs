//! Retention under a system clock that jumps.

use std::fs;
use std::process::Command;

use code15_journal::Journal;
use serde_json::Value;

use crate::harness::calls::status;
use crate::harness::{Gateway, Setup, code15, fail, of_type, succeed, wait_for};

/// A gateway that keeps its record for 30 days, on a clock that the test sets.
struct Centre {
    gateway: Gateway,
    environment: [(&'static str, String); 4],
}

impl Centre {
    fn start() -> Self {
        let mut setup = Setup::new().config("[retention]\naudio_days = 30\ntext_days = 30");
        fs::write(setup.path("offset"), "+0").unwrap();
        let library = succeed(Command::new("faketime").args(["now", "printenv", "LD_PRELOAD"]));
        let environment = [
            ("LD_PRELOAD", library.trim().to_owned()),
            ("FAKETIME_TIMESTAMP_FILE", setup.path("offset").display().to_string()),
            ("FAKETIME_NO_CACHE", "1".into()),
            ("FAKETIME_DONT_FAKE_MONOTONIC", "1".into()),
        ];
        for (name, value) in &environment {
            setup = setup.env(name, value);
        }
        let centre = Self { gateway: setup.start(), environment };
        centre.wait_for_a_count(0);
        centre
    }

    fn set_clock(&self, days_ahead: i64) {
        let path = |name| self.gateway.setup.path(name);
        fs::write(path("offset.new"), format!("{days_ahead:+}d")).unwrap();
        fs::rename(path("offset.new"), path("offset")).unwrap();
    }

    fn jump(&self, days_ahead: i64) {
        self.set_clock(days_ahead);
        self.wait_for_a_count(days_ahead);
    }

    fn restart(&mut self, days_ahead: i64) {
        self.gateway.kill();
        self.set_clock(days_ahead);
        self.gateway.restart();
        self.wait_for_a_count(days_ahead);
    }

    fn wait_for_a_count(&self, uncounted_days: i64) {
        let journal = self.journal();
        wait_for("the gateway to look at the clock", || {
            let hours = journal.uncounted_time().unwrap().as_hours();
            ((hours - 24 * uncounted_days).abs() <= 1).then_some(())
        });
    }

    fn journal(&self) -> Journal {
        Journal::attach(self.gateway.setup.path("data")).unwrap()
    }

    fn command(&self, words: &str) -> Command {
        let mut command = code15();
        command.current_dir(self.gateway.setup.path("")).envs(self.environment.clone());
        command.args(words.split(' ')).args(["--config", "code15.toml", "--data", "data"]);
        command
    }

    /// Stores an event that [`Self::kept`] knows by `name`.
    fn record(&self, name: &str) {
        let mut message = status("Medic 4", "dispatched");
        message["incident"] = name.into();
        self.gateway.cad(message);
        wait_for("the event to be stored", || self.kept().contains(&name.into()).then_some(()));
    }

    fn kept(&self) -> Vec<String> {
        let stored = self.journal().events_after(0, 1000).unwrap();
        let events: Vec<Value> =
            stored.iter().map(|event| serde_json::from_str(&event.json).unwrap()).collect();
        let statuses = of_type(&events, "unit.status_changed").into_iter();
        let dispatches = statuses.filter(|event| event["data"]["status"] == "dispatched");
        dispatches.map(|event| event["data"]["incident"].as_str().unwrap().into()).collect()
    }

    /// Retention removes what it may before it reports, so this also waits for that.
    fn wait_for_fault(&self, is_open: bool) {
        let is_shown = || self.gateway.get_json("/healthz").to_string().contains("\"retention\"");
        wait_for("the retention fault", || (is_shown() == is_open).then_some(()));
    }
}

#[test]
fn a_wrong_clock_removes_nothing_and_its_records_age_like_any_other() {
    let mut centre = Centre::start();
    centre.record("before");
    centre.restart(730);
    let fault =
        centre.gateway.wait_for_event("fault.raised", |event| event["data"]["part"] == "retention");
    let message = fault["data"]["message"].as_str().unwrap();
    assert!(message.contains("730.0 days") && message.contains("retention --time-passed"));
    centre.record("while fast");
    for days_ahead in [730, 731, 1500] {
        centre.restart(days_ahead);
    }
    assert!(succeed(&mut centre.command("journal retention")).contains("1500.0 days"));

    centre.restart(0);
    centre.wait_for_fault(false);
    assert_eq!(centre.kept(), ["before", "while fast"]);

    centre.restart(40);
    centre.wait_for_fault(true);
    centre.record("after");
    succeed(&mut centre.command("journal retention --time-passed --by IT"));
    centre.wait_for_fault(false);
    assert_eq!(centre.kept(), ["after"]);
}

#[test]
fn after_a_long_shutdown_a_named_person_lets_retention_go_on() {
    let mut centre = Centre::start();
    centre.record("before");
    centre.restart(100);
    centre.wait_for_fault(true);
    centre.record("after");
    assert!(fail(&mut centre.command("journal retention --time-passed")).contains("--by"));
    assert_eq!(centre.kept(), ["before", "after"]);

    succeed(&mut centre.command("journal retention --time-passed --by IT"));
    centre.wait_for_fault(false);
    assert_eq!(centre.kept(), ["after"]);
    let entry = &centre.journal().audit_trail(Some("IT"), None, 1).unwrap()[0];
    assert_eq!((&*entry.action, &*entry.detail), ("retention", "100.0 days really passed"));
    succeed(&mut centre.command("journal verify"));
}

#[test]
fn a_jump_while_running_removes_nothing_whichever_clock_was_right() {
    let centre = Centre::start();
    centre.record("before");
    centre.jump(-3650);
    centre.record("while slow");
    centre.jump(0);
    centre.jump(730);
    centre.wait_for_fault(true);
    succeed(&mut centre.command("journal retention --clock-corrected --by IT"));
    centre.wait_for_fault(false);
    assert_eq!(centre.kept(), ["before", "while slow"]);
}
