use code15_journal::{Batch, Error, Event, Journal, Recording, Role, Stage};
use serde_json::json;

use crate::{Folder, at, clip, event};

fn pair(key: &str, value: &str) -> (String, String) {
    (key.into(), value.into())
}

fn full_batch() -> Batch {
    let mut recording = clip(0, 0.5);
    recording.radio_id = Some("0021".into());
    Batch {
        events: vec![event(1, 0, "check.due", json!({})), event(5, 1, "check.asked", json!({}))],
        queue: vec![(recording.id.clone(), Some(Stage::Verdict))],
        recordings: vec![recording],
        state: vec![
            ("a".into(), Some("1".into())),
            ("b".into(), Some("2".into())),
            ("a".into(), None),
        ],
        receipts: vec![pair("key", "reply")],
    }
}

#[test]
fn a_batch_is_all_there_after_reopening() {
    let Folder { dir, journal } = Folder::new();
    let batch = full_batch();
    journal.commit(&batch).unwrap();
    drop(journal);

    let journal = Journal::open(dir.path()).unwrap();
    assert_eq!(journal.events_after(0, usize::MAX).unwrap(), batch.events);
    assert_eq!(journal.events_after(1, 10).unwrap(), batch.events[1..]);
    assert_eq!(journal.events_after(u64::MAX, 10).unwrap(), []);
    assert_eq!(journal.last_seq().unwrap(), 5);
    assert_eq!(journal.state().unwrap(), [pair("b", "2")]);
    assert_eq!(journal.receipt("key").unwrap().as_deref(), Some("reply"));
    assert_eq!(journal.waiting(Stage::Verdict, 10).unwrap(), batch.recordings);
    assert_eq!(journal.waiting_ids(Stage::Record).unwrap(), []);
}

#[test]
fn a_refused_batch_leaves_nothing() {
    let Folder { journal, dir: _dir } = Folder::new();
    for bad in [Event { seq: 9, json: "{".into() }, event(5, 2, "check.due", json!({}))] {
        let mut batch = full_batch();
        batch.events.push(bad);
        assert!(matches!(journal.commit(&batch), Err(Error::Invalid(_))));
        assert_eq!((journal.last_seq().unwrap(), journal.verify().unwrap().records), (0, 0));
        assert!(!journal.has_recording(&batch.recordings[0].id).unwrap());
    }
    journal.commit(&full_batch()).unwrap();
}

#[test]
fn duplicates_are_found_by_content_and_not_by_closeness() {
    let Folder { journal, dir: _dir } = Folder::new();
    let recordings = vec![clip(0, 0.5), clip(0, 0.5), clip(0, 0.25), clip(1, 0.5)];
    journal.commit(&Batch { recordings, ..Batch::default() }).unwrap();
    assert_eq!(journal.verify().unwrap().recordings, 3);
}

#[test]
fn audio_comes_back_to_within_one_step_and_overload_clips() {
    let recording = Recording::new("EMS 1", at(0), &[0.0, 0.5, -1.0, 7.0, f32::NAN]);
    assert_eq!(recording.samples(), [0.0, 0.5, -1.0, 32_767.0 / 32_768.0, 0.0]);
    assert_eq!(recording.wav().len(), 44 + 10);
}

#[test]
fn one_gateway_to_a_folder_but_tools_work_beside_it() {
    let Folder { dir, journal } = Folder::new();
    assert!(matches!(Journal::open(dir.path()), Err(Error::Locked(_))));
    Journal::attach(dir.path()).unwrap().audit("tool", "export", "").unwrap();
    journal.commit(&full_batch()).unwrap();
    assert_eq!(journal.verify().unwrap().records, 4);
    assert!(matches!(Journal::attach(dir.path().join("typo")), Err(Error::Missing(_))));
}

#[test]
fn a_reader_keeps_its_snapshot_and_does_not_hold_up_the_writer() {
    let folder = Folder::new();
    folder.add(0, "check.due", json!({}));
    let mut visited = 0;
    let visit = |_| {
        visited += 1;
        folder.add(1, "check.asked", json!({}));
        Ok::<_, Error>(())
    };
    folder.journal.for_each_event(at(0), at(10), visit).unwrap();
    assert_eq!((visited, folder.journal.last_seq().unwrap()), (1, 2));
}

#[test]
fn a_backup_taken_during_writes_verifies_and_opens() {
    let folder = Folder::new();
    folder.hear(0, json!({"transcript": "code 15"}));
    let copy = folder.dir.path().join("copy");
    std::thread::scope(|scope| {
        scope.spawn(|| (1..30).for_each(|second| folder.add(second, "check.due", json!({}))));
        folder.journal.backup(&copy).unwrap();
    });
    assert!(matches!(folder.journal.backup(&copy), Err(Error::Invalid(_))));
    assert_eq!(Journal::open(&copy).unwrap().verify().unwrap().recordings, 1);
}

#[test]
fn an_older_journal_is_migrated_and_keeps_its_contents() {
    let dir = tempfile::tempdir().unwrap();
    let old = rusqlite::Connection::open(dir.path().join("journal.db")).unwrap();
    old.execute_batch(include_str!("../../migrations/001_record.sql")).unwrap();
    old.execute_batch(
        "PRAGMA application_id = 0x4331354A; PRAGMA user_version = 1;
         INSERT INTO state VALUES ('timer', 'due')",
    )
    .unwrap();
    drop(old);

    let journal = Journal::open(dir.path()).unwrap();
    assert_eq!(journal.state().unwrap(), [pair("timer", "due")]);
    journal.add_user("eco1", Role::Eco, "a long password").unwrap();
}

#[test]
fn newer_and_foreign_files_are_refused_untouched() {
    let folder = Folder::new();
    folder.raw().pragma_update(None, "user_version", 99).unwrap();
    let error = Journal::attach(folder.dir.path()).unwrap_err();
    assert!(matches!(error, Error::Newer { found: 99, .. }), "{error}");

    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("journal.db");
    rusqlite::Connection::open(&path).unwrap().execute_batch("CREATE TABLE other (x)").unwrap();
    for contents in [std::fs::read(&path).unwrap(), b"some notes\n".repeat(100)] {
        std::fs::write(&path, &contents).unwrap();
        assert!(matches!(Journal::open(dir.path()), Err(Error::Foreign(_))));
        assert_eq!(std::fs::read(&path).unwrap(), contents);
    }
}

#[cfg(unix)]
#[test]
fn only_the_owner_can_read_the_journal() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    for file in std::fs::read_dir(folder.dir.path()).unwrap() {
        assert_eq!(file.unwrap().metadata().unwrap().permissions().mode() & 0o077, 0);
    }
}

#[test]
fn the_bytes_and_the_id_of_a_recording_never_change() {
    let recording =
        code15_journal::Recording::new("EMS 1", crate::at(0), &[0.0, 0.5, -1.0, 1.0, -2.0]);
    let header =
        "524946462e00000057415645666d74201000000001000100803e0000007d000002001000646174610a000000";
    assert_eq!(hex::encode(recording.wav()), format!("{header}000000400080ff7f0080"));
    assert_eq!(recording.id, "a25985a9dc06c3121c842867d32c0324");
}
