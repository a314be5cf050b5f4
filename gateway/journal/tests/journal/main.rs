//! The journal through its public interface, on real files.

mod access;
mod desk;
mod integrity;
mod lists;
mod storage;

use code15_journal::{Batch, Event, Journal, Recording};
use jiff::Timestamp;
use serde_json::{Value, json};
use tempfile::TempDir;

struct Folder {
    dir: TempDir,
    journal: Journal,
}

impl Folder {
    fn new() -> Self {
        let dir = tempfile::tempdir().unwrap();
        let journal = Journal::open(dir.path()).unwrap();
        Self { dir, journal }
    }

    /// The file as anyone with SQLite would open it.
    fn raw(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.dir.path().join("journal.db")).unwrap()
    }

    fn add(&self, second: i64, kind: &str, data: Value) {
        let event = event(self.journal.last_seq().unwrap() + 1, second, kind, data);
        self.journal.commit(&Batch { events: vec![event], ..Batch::default() }).unwrap();
    }

    /// Stores a recording and its `transmission.heard` event. Returns the transmission's ID.
    fn hear(&self, second: i64, mut data: Value) -> String {
        let recording = clip(second, 0.25);
        let id = recording.id.clone();
        self.journal.commit(&Batch { recordings: vec![recording], ..Batch::default() }).unwrap();
        data["transmission"] = json!(id);
        self.add(second, "transmission.heard", data);
        id
    }
}

fn at(second: i64) -> Timestamp {
    Timestamp::from_second(1_800_000_000 + second).unwrap()
}

fn clip(second: i64, level: f32) -> Recording {
    Recording::new("EMS 1", at(second), &[level; 1600])
}

fn event(seq: u64, second: i64, kind: &str, data: Value) -> Event {
    let json = json!({
        "specversion": "1.0", "id": seq.to_string(), "source": "test",
        "type": format!("code15.{kind}"), "time": at(second), "data": data,
    });
    Event { seq, json: json.to_string() }
}
